//! Features of access to providers, and of what becomes of delegations.

use permfuzz_types::{Access, AppId, CmpId, Instance, Uri};

use super::Features;

impl Features<'_> {
    pub fn access(&mut self, app: Option<AppId>, provider: CmpId, uri: Uri, access: Access) {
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

    pub fn delegating(
        &mut self,
        instance: Instance,
        (app, provider, uri): (AppId, CmpId, Uri),
        access: Access,
        ok: bool,
    ) {
        let (spec, state) = (self.spec, self.spec.state());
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

    pub fn revoking(
        &mut self,
        instance: Instance,
        provider: CmpId,
        uri: Uri,
        access: Access,
        ok: bool,
    ) {
        let (spec, state) = (self.spec, self.spec.state());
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

    pub fn stopping(&mut self, instance: Instance, ok: bool) {
        let (spec, state) = (self.spec, self.spec.state());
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
}
