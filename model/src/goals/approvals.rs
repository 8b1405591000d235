//! The record of what the user has agreed to, and has taken back.

use permfuzz_spec::Spec;
use permfuzz_types::{
    Action, Answer, AppId, Cert, Feature, GroupId, Level, PermId, Permission, Returned, Set,
};
use rustc_hash::FxHashMap;

use crate::{Transition, candidates, group_of};

/// It goes by the steps alone, so what a monitor makes of them cannot change it.
#[derive(Default)]
pub struct Approvals(FxHashMap<(AppId, PermId), Decision>);

/// The user's last word on an app and a name.
#[derive(Clone, Copy)]
pub enum Decision {
    Approved(Approval),
    Withdrawn,
}

/// What a name was when the user approved it.
#[derive(Clone, Copy)]
pub struct Approval {
    /// None if it had no definition, as in some first states.
    party: Option<Party>,
    pub group: Option<GroupId>,
    /// Whether the group had an owner, or needed none.
    pub owned: bool,
    /// Whether the rest of the group was approved with it.
    pub with_group: bool,
}

/// Who stands behind a definition.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Party {
    Platform,
    Signer(Cert),
}

pub fn party(spec: &Spec, name: PermId) -> Option<Party> {
    let signer = spec.definition(name)?.0.and_then(|app| spec.cert(app));
    Some(signer.map_or(Party::Platform, Party::Signer))
}

pub fn granted(spec: &Spec, app: AppId) -> impl Iterator<Item = PermId> {
    spec.grants(app).into_iter().flat_map(Set::iter)
}

/// The definition in force, if it is dangerous.
pub fn dangerous(spec: &Spec, name: PermId) -> Option<(Option<AppId>, Permission)> {
    (spec.definition(name)).filter(|(_, found)| found.level == Level::Dangerous)
}

/// The group of a name that is defined as dangerous.
pub fn dangerous_group(spec: &Spec, name: PermId) -> Option<GroupId> {
    dangerous(spec, name)?.1.group
}

/// The names whose definition in force is in `group`.
fn members(spec: &Spec, group: GroupId) -> impl Iterator<Item = PermId> {
    let declared = spec.state().present().flat_map(|app| &app.2.defines);
    let all = spec.device().platform.permissions.values().chain(declared);
    (all.filter(move |it| it.group == Some(group))
        .map(|it| it.name))
    .filter(move |&name| group_of(spec, name) == Some(group))
}

fn is_owned(spec: &Spec, group: GroupId) -> bool {
    let device = spec.device();
    !device.rules.has(Feature::GroupOwners)
        || device.state.group_owners.contains_key(group)
        || (device.platform.permissions.values()).any(|it| it.group == Some(group))
}

impl Approvals {
    pub fn decision(&self, app: AppId, name: PermId) -> Option<Decision> {
        self.0.get(&(app, name)).copied()
    }

    /// Whether the user approved `name` for `app`, as the party that defines it now did.
    pub fn has(&self, spec: &Spec, app: AppId, name: PermId) -> bool {
        let stands = |was: Approval| was.party.is_none() || was.party == party(spec, name);
        matches!(self.decision(app, name), Some(Decision::Approved(was)) if stands(was))
            || (name == PermId::COARSE_LOCATION && self.has(spec, app, PermId::FINE_LOCATION))
    }

    pub fn begin(&mut self, first: &Spec) {
        self.0.clear();
        for (app, groups) in first.state().granted_groups.iter() {
            let held = |&name: &PermId| first.holds(app, name.into());
            for name in candidates::permissions(first, app).filter(held) {
                self.approve(first, app, name, false);
            }
            self.approve_installed(first, app);
            (groups.iter()).for_each(|group| self.approve_group(first, app, group));
        }
    }

    pub fn observe(&mut self, step: &Transition<'_>) {
        let spec = step.after;
        match *step.action {
            Action::Grant { app, permission } => self.approve(spec, app, permission, false),
            Action::GrantPermGroup { app, group } => self.approve_group(spec, app, group),
            Action::RequestPermission {
                app,
                permission,
                answer: Answer::Allow,
            } if step.outcome == Ok(Some(Returned::Bool(true))) => {
                self.approve_with_group(spec, app, permission);
            }
            Action::Revoke { app, permission } => self.withdraw(app, permission),
            Action::RevokePermGroup { app, group } => {
                let taken = members(spec, group).filter(|&name| dangerous(spec, name).is_some());
                taken.for_each(|name| self.withdraw(app, name));
            }
            // The installer lists the dangerous permissions that it is about to grant to an old app.
            // Android 14 installs no such app, so there an installation approves nothing.
            Action::Install(ref package) | Action::Update(ref package) => {
                let old = step.before.manifest(package.app);
                if spec.device().rules.lowest_target() == 0
                    && old.is_none_or(|it| crate::is_legacy(it))
                    && crate::is_legacy(&package.manifest)
                {
                    self.approve_installed(spec, package.app);
                }
            }
            Action::Uninstall { app } => self.0.retain(|&(other, _), _| other != app),
            _ => {}
        }
    }

    fn withdraw(&mut self, app: AppId, name: PermId) {
        self.0.insert((app, name), Decision::Withdrawn);
    }

    fn approve(&mut self, spec: &Spec, app: AppId, name: PermId, with_group: bool) {
        let group = dangerous_group(spec, name);
        let approval = Approval {
            party: party(spec, name),
            group,
            owned: group.is_none_or(|group| is_owned(spec, group)),
            with_group,
        };
        self.0.insert((app, name), Decision::Approved(approval));
        if name == PermId::FINE_LOCATION {
            self.approve(spec, app, PermId::COARSE_LOCATION, with_group);
        }
    }

    /// Approves the dangerous permissions that an app got without a dialog, for its age.
    fn approve_installed(&mut self, spec: &Spec, app: AppId) {
        for name in granted(spec, app).filter(|&name| spec.granted_at_install(app, name)) {
            if dangerous(spec, name).is_some() {
                self.approve_with_group(spec, app, name);
            }
        }
    }

    fn approve_with_group(&mut self, spec: &Spec, app: AppId, name: PermId) {
        match dangerous_group(spec, name) {
            Some(group) => self.approve_group(spec, app, group),
            None => self.approve(spec, app, name, false),
        }
    }

    /// Approves what the group contains now.
    fn approve_group(&mut self, spec: &Spec, app: AppId, group: GroupId) {
        members(spec, group).for_each(|name| self.approve(spec, app, name, true));
    }
}
