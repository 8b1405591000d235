//! Android 14's rules on what a package declares: they keep it from giving old grants a new meaning.

use std::sync::Arc;

use permfuzz_types::{AppId, GroupId, Level, Manifest, Map, NameFlag, Package, PermId, Permission};

use crate::declared::is_legacy;
use crate::monitor::Monitor;
use crate::store::App;

impl Monitor {
    /// The package's manifest, with each declaration once, and as the device takes it.
    pub(crate) fn correct_declarations(&self, package: &Package) -> Arc<Manifest> {
        let mut manifest = package.manifest.clone();
        let corrected = |&declared: &Permission| self.corrected(package, declared);
        let defines = &package.manifest.defines;
        let mut changed = defines
            .iter()
            .filter(|&declared| corrected(declared) != Some(*declared))
            .peekable();
        if changed.peek().is_some() {
            let manifest = Arc::make_mut(&mut manifest);
            changed.for_each(|declared| _ = manifest.known_certs.remove(declared.name));
            manifest.defines = defines.iter().filter_map(corrected).collect();
        }
        if manifest.defines.windows(2).any(|pair| pair[0] == pair[1]) {
            Arc::make_mut(&mut manifest).defines.dedup();
        }
        manifest
    }

    /// Only the manufacturer may declare a platform name, and no name turns dangerous.
    fn corrected(&self, package: &Package, mut declared: Permission) -> Option<Permission> {
        let Some(in_force) = self.definitions.get(declared.name) else {
            return Some(declared);
        };
        let Permission { level, flags, .. } = in_force.permission;
        if declared.level == Level::Dangerous && level != Level::Dangerous {
            (declared.level, declared.flags) = (level, flags);
        }
        let dropped = in_force.definer.is_none() && package.cert != self.manufacturer_cert;
        (!dropped).then_some(declared)
    }

    /// Gives an arriving app the free groups that it declares, and finds its loose declarations.
    pub(crate) fn claim_groups(&mut self, id: AppId, app: &mut App) {
        for group in app.manifest.groups.iter() {
            if !self.has_owner(group) {
                self.group_owners.insert(group, id);
            }
        }
        let is_loose =
            |declared: &&Permission| declared.group.is_some_and(|group| !self.has_owner(group));
        let loose = app.manifest.defines.iter().filter(is_loose);
        *app.own.flagged_mut(NameFlag::Loose) = loose.map(|declared| declared.name).collect();
    }

    /// Takes the grants of the names that `old` defined and that have no definition now.
    pub(crate) fn revoke_removed(&mut self, old: &App) {
        for declared in &old.manifest.defines {
            if old.defined.contains(declared.name) && self.definitions.get(declared.name).is_none()
            {
                self.revoke_from_all(declared);
            }
        }
    }

    /// Takes the runtime grants of each name that an update has moved into a group.
    pub(super) fn revoke_regrouped(&mut self, id: AppId, old: &App) -> Option<()> {
        let before: Map<PermId, GroupId> = self
            .grouped(old)
            .map(|(declared, group)| (declared.name, group))
            .collect();
        let moved: Vec<Permission> = self
            .grouped(self.apps.get(id)?)
            .filter(|(declared, group)| {
                declared.level == Level::Dangerous && before.get(declared.name) != Some(group)
            })
            .map(|(declared, _)| declared)
            .collect();
        moved
            .iter()
            .for_each(|declared| self.revoke_from_all(declared));
        Some(())
    }

    /// Takes a name from every app. A legacy app never loses a dangerous one.
    fn revoke_from_all(&mut self, declared: &Permission) {
        for id in self.requesters(declared.name) {
            let keeps = |app: &App| declared.level == Level::Dangerous && is_legacy(app.target);
            if !self.apps.get(id).is_some_and(keeps) {
                self.take_back(id, [declared.name]);
            }
        }
    }

    /// An app's declarations that have a group and are not loose, each with that group.
    fn grouped<'a>(&'a self, app: &'a App) -> impl Iterator<Item = (Permission, GroupId)> {
        let holder = self.apps.holder(app);
        let declarations = app.manifest.defines.iter();
        declarations
            .filter(|declared| !holder.has_flag(declared.name, NameFlag::Loose))
            .filter_map(|&declared| Some((declared, declared.group?)))
    }
}
