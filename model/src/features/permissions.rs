//! Features of guards and grants.

use permfuzz_types::{
    ActionKind, AppId, Feature, GroupId, Guard, Id, Level, Manifest, Map, PermId, Set,
};

use super::Step;
use crate::has;

/// Whether `part` has another pair whose texts, among some twins, join to the same as those of `app` and `id`.
fn is_joined_alike<T: Id>(part: &Map<AppId, Set<T>>, app: AppId, id: T) -> bool {
    let mut others = part.iter().filter(|&(other, _)| other != app);
    others.any(|(other, ids)| {
        ids.iter()
            .any(|it| other.index() + it.index() == app.index() + id.index())
    })
}

impl Step<'_> {
    /// How many of the rules' SDK thresholds an app's target has reached.
    pub fn target(&self, manifest: &Manifest) -> usize {
        let target = crate::target(manifest);
        self.spec
            .device()
            .rules
            .sdk_thresholds()
            .partition_point(|&level| Some(level) <= target)
    }

    /// How many apps but `app` have a grant of `name`, up to two.
    pub fn other_holders(&self, app: AppId, name: PermId) -> usize {
        let holders = self.spec.state().perms.iter();
        holders
            .filter(|&(other, names)| other != app && names.contains(name))
            .take(2)
            .count()
    }

    pub fn guard(&mut self, role: &str, app: AppId, guard: Option<Guard>) -> Option<()> {
        let (spec, guard) = (self.spec, guard?);
        let (held, found) = (
            spec.holds(app, guard),
            spec.definition(guard.name).map(|found| found.1),
        );
        let pin = guard.pin.zip(found).map(|(pin, found)| {
            (
                pin.level == found.level,
                pin.group.map(|group| Some(group) == found.group),
                found.group.is_some(),
            )
        });
        self.add(role, (held, spec.holds(app, guard.name.into()), pin));
        self.add(role, (held, found.map(|found| found.level)));
        self.add_in_setting(role, held);
        Some(())
    }

    /// Everything that bears on whether `app` holds `name`, or gets it.
    pub fn asked(&mut self, app: AppId, name: PermId) {
        let (spec, state) = (self.spec, self.spec.state());
        let requested = spec.requested(app).map(|names| names.contains(name));
        let (granted, user) = (
            has(&state.perms, app, name),
            state.manifests.contains_key(app),
        );
        let (definer, found) = spec.definition(name).unzip();
        let (level, group) = (
            found.map(|found| found.level),
            found.and_then(|found| found.group),
        );
        let by_group = group.map(|group| !granted && has(&state.granted_groups, app, group));
        let (held, others) = (spec.holds(app, name.into()), self.other_holders(app, name));
        let leaves =
            definer.map(|definer| definer.map(|definer| state.manifests.contains_key(definer)));
        self.add("holders", (granted, held, others, leaves));
        if name <= PermId::ACROSS_USERS && spec.device().rules.has(Feature::Splits) {
            let listed = spec
                .manifest(app)
                .map(|manifest| (self.target(manifest), manifest.uses.contains(name)));
            self.add("special", (name, listed.filter(|listed| !listed.1), held));
        }
        if self.kind != ActionKind::HasPermission {
            let members = self.members(app, group);
            self.add(
                "route",
                (
                    requested,
                    granted,
                    user,
                    level,
                    by_group,
                    has(&state.install_time, app, name),
                ),
            );
            let listed = spec
                .manifest(app)
                .map(|manifest| (self.target(manifest), manifest.uses.contains(name)));
            // The rules single out the first few names and groups.
            let special = group.filter(|&group| group <= GroupId::STORAGE);
            self.add(
                "dialog",
                (self.ok && spec.device().rules.has(Feature::Splits))
                    .then_some((listed, special, members)),
            );
            let more = state
                .perms
                .get(app)
                .is_some_and(|all| all.len() > usize::from(granted));
            self.add_in_setting(
                "others",
                (others > 0, more, is_joined_alike(&state.perms, app, name)),
            );
            return self.add("members", members);
        }
        let signer = definer
            .flatten()
            .map(|definer| (definer == app, user, spec.cert(definer) == spec.cert(app)));
        let manufacturer = spec.cert(app) == Some(spec.device().platform.manufacturer_cert);
        self.add(
            "route",
            (
                requested,
                granted,
                held,
                level,
                signer,
                by_group,
                manufacturer && !granted,
            ),
        );
        let has_any = |part: Option<usize>| part.is_some_and(|count| count > 0);
        let near = [
            others > 0,
            has_any(state.perms.get(app).map(|all| all.len())),
            has_any(state.granted_groups.get(app).map(|all| all.len())),
        ];
        self.add_in_setting("joined", !held && is_joined_alike(&state.perms, app, name));
        let foreign =
            level.filter(|&level| level >= Level::Signature && requested == Some(true) && !held);
        self.add_in_setting("signer", foreign.map(|level| (level, signer.is_some())));
        self.add_in_setting(
            "route",
            (
                held,
                requested,
                level,
                (!held && level == Some(Level::Dangerous)).then_some(near),
            ),
        );
    }

    /// Whether `app` requests members of `group` that it has, that it lacks, that are marked, or that an app defines.
    fn members(&self, app: AppId, group: Option<GroupId>) -> [bool; 4] {
        let (spec, state, mut seen) = (self.spec, self.spec.state(), [false; 4]);
        let requested = spec
            .requested(app)
            .into_iter()
            .flat_map(|names| names.iter());
        for (definer, found) in requested.filter_map(|name| spec.definition(name)) {
            if found.group == group && group.is_some() && found.level == Level::Dangerous {
                seen[usize::from(!has(&state.perms, app, found.name))] = true;
                seen[2] |= has(&state.provisional, app, found.name);
                seen[3] |= definer.is_some();
            }
        }
        seen
    }

    pub fn group(&mut self, app: AppId, group: GroupId) {
        let (spec, all) = (self.spec, &self.spec.state().granted_groups);
        let others = all
            .get(app)
            .is_some_and(|groups| groups.iter().any(|other| other != group));
        let shared = all
            .iter()
            .any(|(other, groups)| other != app && groups.contains(group));
        let requested = spec
            .requested(app)
            .into_iter()
            .flat_map(|names| names.iter());
        let in_group = requested
            .filter_map(|name| spec.definition(name))
            .filter(|found| found.1.group == Some(group));
        self.add(
            "groups",
            (others, shared, in_group.map(|found| found.1.level).min()),
        );
        self.add(
            "members",
            (
                self.members(app, Some(group)),
                spec.manifest(app).map(|manifest| self.target(manifest)),
            ),
        );
        self.add_in_setting("groups", (others, shared, is_joined_alike(all, app, group)));
    }
}
