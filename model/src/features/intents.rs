//! Features of sending, resolving and receiving.

use permfuzz_spec::matches;
use permfuzz_types::{Action, ActionKind, AppId, CmpId, Data, Sent};

use super::Step;

impl Step<'_> {
    /// A send is as new as the delivery that it prepares.
    pub fn sending(&mut self, action: &Action) -> Option<()> {
        let (spec, sending) = (self.spec, action.sending()?);
        let app = spec.app_of(sending.instance)?;
        let mut sent = Sent::new(sending.instance, Some(app), sending.intent.clone());
        if let Action::SendBroadcast(_, guard) | Action::SendOrderedBroadcast(_, guard) = *action {
            sent.intent.guard = guard;
        }
        let implicit = sent
            .intent
            .target
            .is_none()
            .then_some(self.target(spec.manifest(app)?));
        self.add(
            "sent",
            (
                sent.intent.kind,
                implicit,
                sent.intent.guard.map(|guard| guard.pin.is_some()),
            ),
        );
        self.ok.then_some(())?;
        self.kind = ActionKind::StartActivity;
        let Some(target) = sent.intent.target else {
            spec.state()
                .perms
                .keys()
                .take(6)
                .for_each(|app| _ = self.resolving(&sent, app));
            return None;
        };
        self.ok = spec.can_start(app, target);
        self.receiving(&sent, spec.component(target)?.0)
    }

    /// `caller`, or else the launcher, starts a component of `owner`.
    pub fn starting(&mut self, caller: Option<AppId>, owner: AppId, target: CmpId) -> Option<()> {
        let spec = self.spec;
        let (_, component) = spec.component(target).filter(|_| caller != Some(owner))?;
        let callers_guard = caller.and_then(|caller| spec.manifest(caller)?.guard);
        let guards = [component.guard, spec.manifest(owner)?.guard, callers_guard];
        let held = guards
            .map(|guard| guard.map(|guard| caller.is_some_and(|caller| spec.holds(caller, guard))));
        let filter = component
            .filters
            .last()
            .map(|filter| filter.actions.is_empty());
        self.add(
            "export",
            (
                component.kind,
                component.exported,
                filter,
                held.contains(&Some(false)),
            ),
        );
        self.add_in_setting("export", spec.exported(target));
        spec.exported(target).then_some(())?;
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
        self.guard("start", caller?, component.guard)
    }

    pub fn resolving(&mut self, sent: &Sent, app: AppId) -> Option<()> {
        let (spec, intent, data) = (self.spec, &sent.intent, sent.intent.data);
        let (caller, manifest) = (sent.app.or(spec.app_of(sent.sender))?, spec.manifest(app)?);
        for component in manifest.components.iter().rev().take(6) {
            let startable = spec.can_start(caller, component.name);
            for (position, filter) in component.filters.iter().rev().take(2).enumerate() {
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
                if !startable
                    || component.kind as u8 != intent.kind as u8
                    || intent.target.is_some()
                {
                    continue;
                }
                let action = intent
                    .action
                    .map(|action| filter.actions.contains(action))
                    .ok_or(filter.actions.is_empty());
                let categories = intent.categories.is_subset(&filter.categories);
                let some_category = intent
                    .categories
                    .iter()
                    .any(|category| filter.categories.contains(category));
                self.add("names", (action, categories, some_category, fits));
                self.add_in_setting(
                    "names",
                    (
                        action == Ok(false),
                        categories,
                        fits,
                        data.mime.is_some(),
                        component.filters.len() + filter.data.len() > 4,
                    ),
                );
                if action != Ok(false) && categories {
                    let like = |entry: &Data| {
                        (
                            entry.uri.map(|uri| Some(uri) == data.uri),
                            entry.mime == data.mime,
                            entry.scheme == data.scheme,
                        )
                    };
                    let alike = [filter.data.first().map(like), filter.data.get(1).map(like)];
                    let differs = filter
                        .data
                        .first()
                        .map(like)
                        .filter(|_| !fits)
                        .map(|same| (same.0 == Some(false), !same.1));
                    self.add_in_setting("data", differs);
                    self.add(
                        "data",
                        (data.uri.is_some(), data.mime.is_some(), data.scheme, alike),
                    );
                }
                if fits {
                    let guard = intent
                        .guard
                        .map(|guard| spec.definition(guard.name).map(|found| found.1.level));
                    let new = [
                        self.target(manifest) > 3,
                        self.target(spec.manifest(caller)?) > 8,
                    ];
                    let capture = intent.action.is_some_and(|action| {
                        permfuzz_types::IntentAction::CAPTURE.contains(&action)
                    });
                    self.add(
                        "fits",
                        (
                            intent.kind,
                            spec.exported(component.name),
                            guard,
                            new,
                            capture,
                        ),
                    );
                }
            }
        }
        Some(())
    }

    pub fn receiving(&mut self, sent: &Sent, app: AppId) -> Option<()> {
        let (spec, intent) = (self.spec, &sent.intent);
        let caller = sent.app.or(spec.app_of(sent.sender))?;
        let kind = spec
            .component(intent.target?)
            .map(|(_, component)| component.kind);
        let sender = spec.app_of(sent.sender).map(|now| now == caller);
        self.add(
            "kinds",
            (intent.kind, kind, intent.data.uri.is_some(), sender),
        );
        self.starting(Some(caller), app, intent.target?);
        let held = intent
            .guard
            .map(|guard| [app, caller].map(|app| spec.holds(app, guard)));
        self.add("guarded", (intent.kind, held));
        self.guard("broadcast", app, intent.guard);
        let (uri, access) = (intent.data.uri?, intent.access);
        let mut serving = crate::servers(spec, uri);
        let servers = [serving.next(), serving.next()];
        let rights = |name| {
            let direct = [caller, app].map(|app| spec.direct(app, name, uri, access));
            (
                spec.grantable(name, uri),
                spec.may(caller, name, uri, access),
                direct,
            )
        };
        self.add(
            "handover",
            (
                intent.kind,
                intent.no_grant,
                intent.prefix,
                servers.map(|name| name.map(rights)),
            ),
        );
        self.ok.then_some(())?;
        self.delegating((caller, app), servers[0]?, uri, access, intent.prefix);
        Some(())
    }
}
