//! Features of sending, resolving and receiving.

use permfuzz_spec::matches;
use permfuzz_types::{Action, ActionKind, AppId, CmpId, Data, Intent, Rules, Sent};

use super::Features;

impl Features<'_> {
    /// A send is as novel as the delivery that it prepares.
    pub fn sending(&mut self, action: &Action, ok: bool) {
        let (spec, Some(sending)) = (self.spec, action.sending()) else {
            return;
        };
        let app = spec
            .app_of(sending.instance)
            .filter(|_| spec.device().rules != Rules::Certified);
        let mut sent = Sent::new(sending.instance, app, sending.intent.clone());
        if let Action::SendBroadcast(_, guard) | Action::SendOrderedBroadcast(_, guard) = *action {
            sent.intent.guard = guard;
        }
        let manifest = spec
            .app_of(sending.instance)
            .and_then(|app| spec.manifest(app));
        let target = manifest
            .and_then(|manifest| manifest.target_sdk.or(manifest.min_sdk))
            .filter(|_| sent.intent.target.is_none());
        self.add(
            "kind",
            (ok, sent.intent.kind, sending.intent.guard.is_some()),
        );
        self.add(
            "sent",
            (
                ok,
                target,
                sent.intent.guard.map(|guard| guard.pin.is_some()),
            ),
        );
        if !ok {
            return;
        }
        self.kind = ActionKind::StartActivity;
        match sent
            .intent
            .target
            .map(|target| (target, spec.component(target)))
        {
            Some((target, Some((owner, _)))) => {
                let starts = spec
                    .app_of(sending.instance)
                    .is_some_and(|app| spec.can_start(app, target));
                self.receiving(&sent, owner, starts);
            }
            Some(_) => {}
            None => spec
                .state()
                .perms
                .keys()
                .for_each(|app| self.resolving(&sent, app)),
        }
    }

    pub fn starting(&mut self, sent: &Sent, target: CmpId) -> Option<()> {
        let spec = self.spec;
        let caller = sent.app.or(spec.app_of(sent.sender))?;
        let (owner, component) = spec
            .component(target)
            .filter(|&(owner, _)| owner != caller)?;
        let guards = [
            component.guard,
            spec.manifest(owner)?.guard,
            spec.manifest(caller)?.guard,
        ];
        let held = guards.map(|guard| guard.map(|guard| spec.holds(caller, guard)));
        self.add(
            "export",
            (
                component.kind,
                component.exported,
                component.filters.is_empty(),
                !held.contains(&Some(false)),
            ),
        );
        if spec.exported(target) {
            self.add("guards", (held, component.alias_of.is_some()));
            self.add(
                "fallback",
                (
                    held[0].is_none(),
                    held[1],
                    component.alias_of.is_some(),
                    component.kind,
                ),
            );
            self.guard("start", caller, component.guard);
        }
        Some(())
    }

    pub fn resolving(&mut self, sent: &Sent, app: AppId) {
        let (spec, intent) = (self.spec, &sent.intent);
        let caller = sent.app.or(spec.app_of(sent.sender));
        for component in spec
            .manifest(app)
            .into_iter()
            .flat_map(|manifest| &manifest.components)
        {
            let startable = caller.is_some_and(|caller| spec.can_start(caller, component.name));
            for (position, filter) in component.filters.iter().enumerate() {
                let fits = matches(intent, filter);
                self.add(
                    "candidate",
                    (
                        intent.kind,
                        component.kind,
                        fits,
                        startable,
                        position,
                        intent.target.is_some(),
                    ),
                );
                let action = intent
                    .action
                    .map(|action| filter.actions.contains(action))
                    .ok_or(filter.actions.is_empty());
                let categories = (
                    intent.categories.is_subset(&filter.categories),
                    intent
                        .categories
                        .iter()
                        .any(|category| filter.categories.contains(category)),
                );
                if startable && component.kind as u8 == intent.kind as u8 && intent.target.is_none()
                {
                    let data = intent.data;
                    let like = |entry: &Data| {
                        (
                            entry.uri.map(|uri| Some(uri) == data.uri),
                            entry.mime == data.mime,
                            entry.scheme == data.scheme,
                        )
                    };
                    let alike: Vec<_> = filter.data.iter().map(like).collect();
                    let mut plain = Intent::new(intent.kind, None);
                    plain.data = data;
                    self.add("names", (action, categories, matches(&plain, filter)));
                    if action.is_ok_and(|listed| listed) && categories.0 {
                        self.add(
                            "data",
                            (data.uri.is_some(), data.mime.is_some(), data.scheme, alike),
                        );
                    }
                }
            }
        }
    }

    pub fn receiving(&mut self, sent: &Sent, app: AppId, ok: bool) {
        let (spec, intent) = (self.spec, &sent.intent);
        let caller = sent.app.or(spec.app_of(sent.sender));
        let kind = intent
            .target
            .and_then(|target| spec.component(target))
            .map(|(_, component)| component.kind);
        self.add(
            "kinds",
            (
                ok,
                intent.kind,
                kind,
                intent.data.uri.is_some(),
                spec.app_of(sent.sender) == caller,
            ),
        );
        intent.target.and_then(|target| self.starting(sent, target));
        if let Some(guard) = intent.guard {
            self.add(
                "guarded",
                (
                    intent.kind,
                    spec.holds(app, guard),
                    caller.map(|caller| spec.holds(caller, guard)),
                ),
            );
            self.guard("broadcast", app, Some(guard));
        }
        if let Some((uri, caller)) = intent.data.uri.zip(caller) {
            let components = spec
                .state()
                .present()
                .flat_map(|(_, _, manifest)| &manifest.components);
            let serving: Vec<CmpId> = components
                .map(|component| component.name)
                .filter(|&name| spec.serves(name, uri))
                .collect();
            let mut servers: Vec<_> = serving
                .iter()
                .map(|&name| {
                    (
                        spec.grantable(name, uri),
                        spec.may(caller, name, uri, intent.access),
                        spec.direct(caller, name, uri, intent.access),
                        spec.direct(app, name, uri, intent.access),
                    )
                })
                .collect();
            servers.sort_unstable();
            servers.dedup();
            servers.truncate(2);
            self.add("handover", (ok, intent.kind, intent.no_grant, servers));
            if ok {
                let how = |app| {
                    let permanent = spec
                        .state()
                        .del_p_perms
                        .keys()
                        .any(|key| (key.0, key.2) == (app, uri));
                    let temporary = spec
                        .state()
                        .del_t_perms
                        .keys()
                        .any(|key| key.2 == uri && spec.app_of(key.0) == Some(app));
                    let direct = |&name: &CmpId| spec.direct(app, name, uri, intent.access);
                    (permanent, temporary, serving.iter().any(direct))
                };
                self.add(
                    "passed",
                    (intent.kind, how(caller), how(app), caller == app),
                );
            }
        }
    }
}
