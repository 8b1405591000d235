//! Features of guards and grants.

use permfuzz_types::{ActionKind, AppId, GroupId, Guard};

use super::Features;

impl Features<'_> {
    pub fn group(&mut self, app: AppId, group: GroupId, ok: bool) {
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

    /// Everything that bears on whether `app` meets `guard`.
    pub fn guard(&mut self, role: &str, app: AppId, guard: Option<Guard>) {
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
        let granted = crate::has(&state.perms, app, guard.name);
        let user = state.manifests.contains_key(app);
        let route = found.map(|(definer, found)| {
            let signer =
                definer.map(|definer| (definer == app, spec.cert(definer) == spec.cert(app)));
            let group = found
                .group
                .map(|group| crate::has(&state.granted_groups, app, group));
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
}
