//! The features of a step: the facts about an action and a state on which a monitor could go wrong.
//!
//! A feature is the hash of a few related facts. They guide a search and decide no verdict.

use std::hash::{BuildHasher, Hash};

use permfuzz_spec::{Spec, matches};
use permfuzz_types::{
    Access, Action, ActionKind, AppId, CmpId, Data, GroupId, Guard, Intent, Level, Manifest,
    Package, Permission, Rules, Sent, Uri,
};
use rustc_hash::FxBuildHasher;

use super::suspects;
use super::trail::{Thing, Trail, things};

struct Features<'a> {
    spec: &'a Spec,
    out: &'a mut Vec<u64>,
    kind: ActionKind,
}

/// Fills `out` with the features of `action` in the state of `spec`.
pub fn situation(spec: &Spec, trail: &Trail, action: &Action, out: &mut Vec<u64>) {
    out.clear();
    let codes: Vec<_> = spec
        .refusals(action)
        .iter()
        .map(|refusal| refusal.code)
        .collect();
    let mut features = Features {
        spec,
        out,
        kind: action.kind(),
    };
    let state = spec.state();
    let named = things(spec, action);
    let apps = named.iter().filter_map(|&thing| {
        if let Thing::App(app) = thing {
            Some(app)
        } else {
            None
        }
    });
    let standing = apps
        .map(|app| {
            (
                state.perms.contains_key(app),
                state.manifests.contains_key(app),
            )
        })
        .next();
    features.add(
        "codes",
        (
            &codes,
            standing.filter(|_| codes.len() < 3 && action.sending().is_none()),
        ),
    );
    // With two conditions failing, an error in one of them would not show.
    if codes.len() > 1 {
        return;
    }
    for thing in named {
        let past = trail.by_thing.get(&thing).copied().unwrap_or_default();
        features.add(
            "after",
            (std::mem::discriminant(&thing), past[0], codes.is_empty()),
        );
        if codes.is_empty() && matches!(action.kind(), ActionKind::Uninstall | ActionKind::Install)
        {
            features.add(
                "between",
                (std::mem::discriminant(&thing), past[0], trail.last),
            );
        }
        if !matches!(thing, Thing::App(_)) && action.sending().is_none() {
            features.add(
                "long after",
                (std::mem::discriminant(&thing), past, codes.is_empty()),
            );
        }
    }
    if let Action::Uninstall { app } = *action {
        for name in state
            .def_perms
            .get(app)
            .into_iter()
            .flat_map(|names| names.iter())
        {
            let held = state
                .perms
                .iter()
                .any(|(other, names)| other != app && names.contains(name));
            features.add(
                "orphans",
                (
                    held,
                    trail
                        .by_thing
                        .get(&Thing::Permission(name))
                        .filter(|_| held),
                    codes.is_empty(),
                ),
            );
        }
    }
    if let Action::Grant { app, permission } | Action::Revoke { app, permission } = *action
        && codes.is_empty()
    {
        let leaver = spec
            .definition(permission)
            .and_then(|(definer, _)| definer)
            .filter(|&definer| definer != app && state.manifests.contains_key(definer));
        let holders = state
            .perms
            .values()
            .filter(|names| names.contains(permission))
            .count();
        features.add(
            "may be orphaned",
            leaver.map(|_| {
                (
                    trail.by_thing.get(&Thing::Permission(permission)),
                    holders.min(3),
                )
            }),
        );
    }
    features.action(action, codes.is_empty());
}

impl Features<'_> {
    fn add(&mut self, what: &str, facts: impl Hash) {
        self.out
            .push(FxBuildHasher.hash_one((self.spec.device().rules, self.kind, what, facts)));
    }

    fn action(&mut self, action: &Action, ok: bool) {
        let (spec, state) = (self.spec, self.spec.state());
        match *action {
            Action::Install(ref package) | Action::Update(ref package) => self.package(package, ok),
            Action::Uninstall { app } => self.leaving(app, ok),
            Action::Grant { app, permission }
            | Action::Revoke { app, permission }
            | Action::HasPermission { app, permission }
            | Action::RequestPermission {
                app, permission, ..
            } => self.guard("asked", app, Some(permission.into())),
            Action::Read {
                instance,
                provider,
                uri,
            } => self.access(spec.app_of(instance), provider, uri, Access::Read),
            Action::Write {
                instance,
                provider,
                uri,
                ..
            } => self.access(spec.app_of(instance), provider, uri, Access::Write),
            Action::GrantP {
                instance,
                provider,
                uri,
                app,
                access,
            } => {
                self.access(spec.app_of(instance), provider, uri, access);
                self.add(
                    "joins",
                    (
                        ok,
                        spec.delegated(app, provider, uri, access),
                        spec.direct(app, provider, uri, access),
                        state
                            .running
                            .keys()
                            .any(|other| spec.app_of(other) == Some(app)),
                    ),
                );
                self.add(
                    "adds",
                    (
                        ok,
                        access,
                        state.del_p_perms.get((app, provider, uri)),
                        spec.direct(app, provider, uri, access),
                    ),
                );
            }
            Action::RevokeDel {
                instance,
                provider,
                uri,
                access,
            } => {
                self.access(spec.app_of(instance), provider, uri, access);
                let direct = spec
                    .app_of(instance)
                    .is_some_and(|app| spec.direct(app, provider, uri, access));
                let permanent = state
                    .del_p_perms
                    .iter()
                    .map(|((app, on, at), &held)| (false, Some(app), on, at, held));
                let temporary = state
                    .del_t_perms
                    .iter()
                    .map(|((holder, on, at), &held)| (true, spec.app_of(holder), on, at, held));
                for (temporary, holder, on, at, held) in permanent.chain(temporary).filter(|_| ok) {
                    self.add(
                        "takes",
                        (temporary, on == provider, at == uri, held, access),
                    );
                    self.add(
                        "from",
                        (
                            temporary,
                            on == provider,
                            at == uri,
                            direct,
                            holder == spec.app_of(instance),
                        ),
                    );
                }
            }
            Action::ResolveIntent { intent, app } => state
                .sent_intents
                .get(intent)
                .into_iter()
                .for_each(|sent| self.resolving(sent, app)),
            Action::ReceiveIntent { intent, app, .. } => state
                .sent_intents
                .get(intent)
                .into_iter()
                .for_each(|sent| self.receiving(sent, app, ok)),
            Action::Stop { instance } => {
                let handed = state.del_t_perms.keys().any(|key| key.0 == instance);
                let sent = state
                    .sent_intents
                    .values()
                    .any(|sent| sent.sender == instance);
                for ((_, provider, uri), &access) in state
                    .del_t_perms
                    .iter()
                    .filter(|(key, _)| key.0 == instance)
                {
                    let app = spec.app_of(instance);
                    let permanent =
                        app.is_some_and(|app| state.del_p_perms.contains_key((app, provider, uri)));
                    let twin = state
                        .del_t_perms
                        .keys()
                        .find(|key| key.0 != instance && (key.1, key.2) == (provider, uri));
                    let direct = app.is_some_and(|app| spec.direct(app, provider, uri, access));
                    let sibling = state
                        .running
                        .keys()
                        .any(|other| other != instance && spec.app_of(other) == app);
                    self.add(
                        "ends",
                        (
                            permanent,
                            twin.map(|key| spec.app_of(key.0) == app),
                            direct,
                            sibling,
                        ),
                    );
                }
                self.add(
                    "leaves",
                    (
                        ok,
                        handed,
                        sent,
                        state.running.keys().last() == Some(instance),
                    ),
                );
            }
            Action::Call { instance, call } => {
                let needs = spec
                    .device()
                    .platform
                    .calls
                    .get(call)
                    .into_iter()
                    .flat_map(|needs| needs.iter());
                let held: Vec<bool> = needs
                    .map(|name| {
                        spec.app_of(instance)
                            .is_some_and(|app| spec.holds(app, name.into()))
                    })
                    .collect();
                self.add("needs", held);
            }
            Action::GrantPermGroup { app, group } | Action::RevokePermGroup { app, group } => {
                self.group(app, group, ok)
            }
            _ => self.sending(action, ok),
        }
    }

    fn group(&mut self, app: AppId, group: GroupId, ok: bool) {
        let (spec, state) = (self.spec, self.spec.state());
        let others = state
            .granted_groups
            .get(app)
            .is_some_and(|groups| groups.iter().any(|other| other != group));
        let shared = state
            .granted_groups
            .iter()
            .any(|(other, groups)| other != app && groups.contains(group));
        self.add(
            "groups",
            (
                ok,
                others,
                shared,
                state.perms.get(app).is_some_and(|names| !names.is_empty()),
            ),
        );
        let used = spec
            .manifest(app)
            .into_iter()
            .flat_map(|manifest| manifest.uses.iter())
            .filter_map(|name| spec.definition(name));
        let mut members: Vec<_> = used
            .filter(|(_, found)| found.group == Some(group))
            .map(|(definer, found)| (found.level, definer.is_some()))
            .collect();
        members.sort_unstable();
        self.add("members", (ok, members.first(), members.len().min(2)));
    }

    /// A send is as novel as the delivery that it prepares.
    fn sending(&mut self, action: &Action, ok: bool) {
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

    /// Everything that bears on whether `app` meets `guard`.
    fn guard(&mut self, role: &str, app: AppId, guard: Option<Guard>) {
        let (spec, state) = (self.spec, self.spec.state());
        let Some(guard) = guard else {
            return;
        };
        let held = spec.holds(app, guard);
        let found = spec.definition(guard.name);
        let pin = guard.pin.zip(found).map(|(pin, (_, found))| {
            (
                pin.level == found.level,
                pin.group.map(|group| Some(group) == found.group),
                found.group.is_some(),
            )
        });
        self.add(role, (held, spec.holds(app, guard.name.into()), pin));
        self.add(role, (held, found.map(|(_, found)| found.level)));
        if role != "asked" {
            return;
        }
        let uses = spec
            .manifest(app)
            .map(|manifest| manifest.uses.contains(guard.name));
        let granted = state
            .perms
            .get(app)
            .is_some_and(|names| names.contains(guard.name));
        let user = state.manifests.contains_key(app);
        let route = found.map(|(definer, found)| {
            let signer =
                definer.map(|definer| (definer == app, spec.cert(definer) == spec.cert(app)));
            let group = found.group.map(|group| {
                state
                    .granted_groups
                    .get(app)
                    .is_some_and(|groups| groups.contains(group))
            });
            (
                found.level,
                signer,
                group.filter(|_| !granted),
                definer == Some(app) && user,
            )
        });
        let others = state
            .perms
            .iter()
            .filter(|&(other, names)| other != app && names.contains(guard.name))
            .count();
        self.add(
            "holders",
            (
                granted,
                others.min(2),
                found.map(|(definer, _)| {
                    definer.map(|definer| state.manifests.contains_key(definer))
                }),
            ),
        );
        let manufacturer = spec.cert(app) == Some(spec.device().platform.manufacturer_cert);
        if self.kind == ActionKind::HasPermission {
            self.add("route", (uses, granted, route, manufacturer && !granted));
        } else {
            self.add(
                "route",
                (uses, granted, user, route.map(|route| (route.0, route.2))),
            );
        }
    }

    fn access(&mut self, app: Option<AppId>, provider: CmpId, uri: Uri, access: Access) {
        let (spec, state) = (self.spec, self.spec.state());
        let Some((app, (owner, component))) = app.zip(spec.component(provider)) else {
            return;
        };
        let (Some(attributes), Some(manifest)) = (&component.provider, spec.manifest(owner)) else {
            return;
        };
        let direct = [Access::Read, Access::Write]
            .map(|operation| spec.direct(app, provider, uri, operation));
        let permanent = state.del_p_perms.get((app, provider, uri));
        let temporary = state.del_t_perms.iter().find(|((holder, on, at), _)| {
            (*on, *at) == (provider, uri) && spec.app_of(*holder) == Some(app)
        });
        let nearby = state.del_p_perms.keys().any(|key| {
            (key.0 == app) as u8 + (key.1 == provider) as u8 + (key.2 == uri) as u8 == 2
        });
        self.add(
            "rights",
            (
                access,
                app == owner,
                direct,
                permanent,
                temporary.map(|(_, held)| held),
                nearby && direct != [true; 2],
            ),
        );
        self.add(
            "grantable",
            (
                attributes.grant_all,
                attributes.grant_uris.is_empty(),
                attributes.grant_uris.contains(uri),
                spec.serves(provider, uri),
            ),
        );
        if app != owner && !spec.delegated(app, provider, uri, access) {
            let guards = [
                attributes.read_guard,
                attributes.write_guard,
                component.guard,
                manifest.guard,
            ];
            if spec.exported(provider) {
                let own = if access == Access::Read {
                    guards[0]
                } else {
                    guards[1]
                };
                self.guard("provider", app, own.or(guards[2]).or(guards[3]));
                let on_path = attributes
                    .path_guards
                    .iter()
                    .any(|path| path.uris.contains(uri));
                self.add(
                    "guards",
                    (
                        access,
                        on_path,
                        guards.map(|guard| guard.map(|guard| spec.holds(app, guard))),
                    ),
                );
            }
            let passes = guards.iter().flatten().all(|&guard| spec.holds(app, guard));
            let old = [manifest.min_sdk, manifest.target_sdk]
                .map(|level| level.map(|level| level.clamp(15, 18)));
            self.add("export", (passes, component.exported.ok_or(old)));
        }
    }

    fn starting(&mut self, sent: &Sent, target: CmpId) -> Option<()> {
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

    fn resolving(&mut self, sent: &Sent, app: AppId) {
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

    fn receiving(&mut self, sent: &Sent, app: AppId, ok: bool) {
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
            let mut servers: Vec<_> = (components
                .map(|component| component.name)
                .filter(|&name| spec.serves(name, uri)))
            .map(|name| {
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
                    let components = spec
                        .state()
                        .present()
                        .flat_map(|(_, _, manifest)| &manifest.components);
                    (
                        permanent,
                        temporary,
                        components
                            .filter(|c| spec.serves(c.name, uri))
                            .any(|c| spec.direct(app, c.name, uri, intent.access)),
                    )
                };
                self.add(
                    "passed",
                    (intent.kind, how(caller), how(app), caller == app),
                );
            }
        }
    }

    fn package(&mut self, package: &Package, ok: bool) {
        let (spec, state, app) = (self.spec, self.spec.state(), package.app);
        self.add(
            "over",
            (
                ok,
                spec.manifest(app).is_some(),
                state.manifests.contains_key(app),
                state.del_p_perms.keys().any(|key| key.0 == app),
            ),
        );
        for declared in &package.manifest.defines {
            let found = spec.definition(declared.name);
            let definer = found.map(|(definer, _)| {
                definer.map(|other| {
                    (
                        other == app,
                        state.manifests.contains_key(other),
                        spec.cert(other) == Some(package.cert),
                    )
                })
            });
            let twins = package
                .manifest
                .defines
                .iter()
                .filter(|other| other.name == declared.name);
            self.add(
                "declared twice",
                (
                    twins.clone().count(),
                    twins.filter(|&other| other == declared).count(),
                    found.map(|(definer, _)| definer.is_some()),
                ),
            );
            self.add("declares", (ok, definer));
            let held = state
                .perms
                .iter()
                .any(|(other, names)| other != app && names.contains(declared.name));
            self.add(
                "redefines",
                (
                    ok,
                    held,
                    found.map(|(_, found)| found.level).filter(|_| held),
                    declared.level,
                ),
            );
        }
        if ok && spec.device().rules != Rules::Certified {
            self.settling(package);
        }
        for (position, component) in package.manifest.components.iter().enumerate() {
            let earlier = &package.manifest.components[..position];
            let twin = earlier
                .iter()
                .rposition(|other| other.name == component.name);
            self.add(
                "twin",
                twin.map(|at| (at + 1 == position, earlier[at].kind == component.kind)),
            );
            let taken = spec.component(component.name).map(|(owner, other)| {
                (
                    state.manifests.contains_key(owner),
                    other.kind == component.kind,
                )
            });
            let bare = component
                .filters
                .iter()
                .find(|filter| filter.actions.is_empty())
                .map(|filter| {
                    (
                        component.kind,
                        filter.data.is_empty(),
                        filter.categories.is_empty(),
                    )
                });
            self.add("component", (ok, taken, bare));
        }
    }

    /// Each grant that the arrival of `package` settles.
    fn settling(&mut self, package: &Package) {
        let (spec, state) = (self.spec, self.spec.state());
        let mut settle = |app: AppId, cert, manifest: &Manifest, found: Permission, signer| {
            let had = (
                state
                    .perms
                    .get(app)
                    .is_some_and(|names| names.contains(found.name)),
                state
                    .install_time
                    .get(app)
                    .is_some_and(|names| names.contains(found.name)),
            );
            let origin = state
                .system_image
                .iter()
                .find(|system| system.app == app)
                .map(|system| system.privileged);
            let legacy = manifest.target_sdk.or(manifest.min_sdk) < Some(23);
            let signed = Some(cert) == signer || cert == spec.device().platform.manufacturer_cert;
            self.add(
                "settles",
                (
                    app == package.app,
                    found.level,
                    origin.is_some(),
                    legacy,
                    had,
                    signed && found.level >= Level::Signature,
                ),
            );
            if found.level >= Level::Signature && !signed {
                self.add("qualifies", (found.level, found.flags, origin, legacy));
            }
        };
        for name in package.manifest.uses.iter() {
            if let Some((definer, found)) = spec.definition(name) {
                settle(
                    package.app,
                    package.cert,
                    &package.manifest,
                    found,
                    definer.and_then(|definer| spec.cert(definer)),
                );
            }
        }
        let fresh = |declared: &&Permission| {
            spec.definition(declared.name)
                .is_none_or(|(definer, _)| definer == Some(package.app))
        };
        for &declared in package.manifest.defines.iter().filter(fresh) {
            for (app, cert, manifest) in state
                .present()
                .filter(|(_, _, manifest)| manifest.uses.contains(declared.name))
            {
                settle(app, cert, manifest, declared, Some(package.cert));
            }
        }
    }

    fn leaving(&mut self, app: AppId, ok: bool) {
        let (spec, state) = (self.spec, self.spec.state());
        let own = |provider| {
            spec.component(provider)
                .is_some_and(|(owner, _)| owner == app)
        };
        let defined = |name| {
            spec.definition(name)
                .is_some_and(|(definer, _)| definer == Some(app))
        };
        let holders = state
            .perms
            .iter()
            .filter(|&(other, names)| other != app && names.iter().any(defined));
        let mut running = state
            .running
            .values()
            .filter_map(|&name| spec.component(name))
            .filter(|&(owner, _)| owner == app);
        if let (Some((_, only)), None, Some(manifest)) =
            (running.next(), running.next(), state.manifests.get(app))
        {
            self.add(
                "runs",
                (
                    only.kind,
                    manifest
                        .components
                        .first()
                        .is_some_and(|first| first.name == only.name),
                ),
            );
        }
        self.add(
            "suspects",
            suspects::of(spec, &Action::Uninstall { app })
                .iter()
                .map(std::mem::discriminant)
                .next(),
        );
        let ties = [
            state.del_p_perms.keys().any(|key| key.0 == app),
            state
                .del_p_perms
                .keys()
                .any(|key| key.0 != app && own(key.1)),
            state.del_t_perms.keys().any(|key| own(key.1)),
            holders
                .clone()
                .any(|(other, _)| state.manifests.contains_key(other)),
            holders
                .clone()
                .any(|(other, _)| !state.manifests.contains_key(other)),
            state
                .granted_groups
                .iter()
                .any(|(other, groups)| other != app && !groups.is_empty()),
            state
                .granted_groups
                .get(app)
                .is_some_and(|groups| !groups.is_empty()),
            state
                .sent_intents
                .values()
                .any(|sent| sent.intent.target.is_some_and(own)),
            state
                .sent_intents
                .values()
                .any(|sent| sent.app == Some(app)),
        ];
        for tie in ties.into_iter().enumerate() {
            self.add("tie", (ok, tie));
        }
    }
}
