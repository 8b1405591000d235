//! Definitions, grants, and who holds what.

use permfuzz_types::{AppId, GroupId, Guard, Level, Manifest, PermId, Permission, Pin, Platform};

use crate::Spec;
use crate::index::{Index, Origin};
use crate::policy::Policy;

/// A stored grant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Grant {
    InstallTime,
    Runtime,
}

/// Why an app does not hold a guard.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Lack {
    Absent,
    Undefined,
    Pin(Pin),
    Unused,
    Ungranted,
    Group(GroupId),
    /// It is not signed as this definer is, which may be the platform.
    Signature(Option<AppId>, Level),
}

/// The definition in force: the platform's, else that of the app that defines the name.
#[inline]
pub(crate) fn definition(
    platform: &Platform,
    index: &Index,
    name: PermId,
) -> Option<(Option<AppId>, Permission)> {
    if let Some(&permission) = platform.permissions.get(name) {
        return Some((None, permission));
    }
    let defined = index.definitions.get(name)?;
    Some((Some(defined.app), defined.permission?))
}

fn implies_read_storage(policy: &Policy, manifest: &Manifest) -> bool {
    policy.split_storage && manifest.uses.contains(PermId::WRITE_STORAGE)
}

/// Whether a manifest requests `name`.
#[inline]
pub(crate) fn requests(policy: &Policy, manifest: &Manifest, name: PermId) -> bool {
    manifest.uses.contains(name)
        || name == PermId::READ_STORAGE && implies_read_storage(policy, manifest)
}

/// The names that a manifest requests, perhaps one of them twice.
pub(crate) fn requested(policy: &Policy, manifest: &Manifest) -> impl Iterator<Item = PermId> {
    let implied = implies_read_storage(policy, manifest).then_some(PermId::READ_STORAGE);
    manifest.uses.iter().chain(implied)
}

impl Spec {
    /// The definition in force for a name, and the app that defines it, unless the platform does.
    #[inline]
    pub fn definition(&self, name: PermId) -> Option<(Option<AppId>, Permission)> {
        definition(&self.device.platform, &self.index, name)
    }

    /// Whether `app` holds `guard`: the paper's `appHasPermission`.
    #[inline]
    pub fn holds(&self, app: AppId, guard: Guard) -> bool {
        self.holding(app, guard).is_ok()
    }

    /// *holds*, with the reason where it does not.
    pub(crate) fn holding(&self, app: AppId, guard: Guard) -> Result<(), Lack> {
        if self.policy.stored_grants {
            self.holding_by_grant(app, guard.name)
        } else {
            self.holding_by_definition(app, guard)
        }
    }

    /// The app has a grant of the name, or of the fine location where the coarse one is asked.
    fn holding_by_grant(&self, app: AppId, name: PermId) -> Result<(), Lack> {
        let granted = self.state().perms.get(app).ok_or(Lack::Absent)?;
        let held = granted.contains(name)
            || name == PermId::COARSE_LOCATION && granted.contains(PermId::FINE_LOCATION);
        held.then_some(()).ok_or(Lack::Ungranted)
    }

    /// The name is defined as the guard pins it. It is granted individually; or the app uses it,
    /// and is the user app that defines it or meets its level.
    fn holding_by_definition(&self, name: AppId, guard: Guard) -> Result<(), Lack> {
        let app = self.app(name).ok_or(Lack::Absent)?;
        let (definer, permission) = self.definition(guard.name).ok_or(Lack::Undefined)?;
        let Permission { level, group, .. } = permission;
        if let Some(pin) = guard.pin.filter(|&pin| pin != Pin { level, group }) {
            return Err(Lack::Pin(pin));
        }
        if self.is_granted(name, guard.name) {
            return Ok(());
        }
        if !app.manifest.uses.contains(guard.name) {
            return Err(Lack::Unused);
        }
        if app.origin == Origin::User && definer == Some(name) {
            return Ok(());
        }
        let signed_alike = || definer.and_then(|definer| self.cert(definer)) == Some(app.cert);
        let manufacturers = app.cert == self.device.platform.manufacturer_cert;
        match (level, group) {
            (Level::Normal, _) => Ok(()),
            (Level::Dangerous, Some(group)) if self.has_group(name, group) => Ok(()),
            (Level::Dangerous, Some(group)) => Err(Lack::Group(group)),
            (Level::Dangerous, None) => Err(Lack::Ungranted),
            (Level::Signature, _) if signed_alike() => Ok(()),
            (Level::SignatureOrSystem, _) if signed_alike() || manufacturers => Ok(()),
            _ => Err(Lack::Signature(definer, level)),
        }
    }

    pub(crate) fn requests(&self, app: AppId, name: PermId) -> bool {
        (self.manifest(app)).is_some_and(|manifest| requests(&self.policy, manifest, name))
    }

    pub(crate) fn is_granted(&self, app: AppId, name: PermId) -> bool {
        (self.state().perms.get(app)).is_some_and(|granted| granted.contains(name))
    }

    pub(crate) fn has_group(&self, app: AppId, group: GroupId) -> bool {
        (self.state().granted_groups.get(app)).is_some_and(|groups| groups.contains(group))
    }

    /// The app's grant of a name. Where grants are not stored, each is the user's to take back.
    pub(crate) fn grant_of(&self, app: AppId, name: PermId) -> Option<Grant> {
        self.is_granted(app, name).then(|| {
            let install_time = self.policy.stored_grants
                && (self.state().install_time.get(app)).is_some_and(|names| names.contains(name));
            if install_time {
                Grant::InstallTime
            } else {
                Grant::Runtime
            }
        })
    }

    /// Whether the app requests `name`, and its definition is dangerous and in `group`.
    pub(crate) fn is_member(&self, app: AppId, group: GroupId, name: PermId) -> bool {
        self.requests(app, name) && self.is_dangerous_in(group, name)
    }

    /// The members of a group, for an app.
    pub(crate) fn members(&self, app: AppId, group: GroupId) -> impl Iterator<Item = PermId> {
        (self.manifest(app).into_iter())
            .flat_map(|manifest| requested(&self.policy, manifest))
            .filter(move |&name| self.is_dangerous_in(group, name))
    }

    fn is_dangerous_in(&self, group: GroupId, name: PermId) -> bool {
        (self.definition(name))
            .is_some_and(|(_, p)| p.level == Level::Dangerous && p.group == Some(group))
    }
}
