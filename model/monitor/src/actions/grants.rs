//! `grant`, `revoke`, their forms for groups, `request_permission` and `call`.

use permfuzz_types::ErrorCode::{
    self, GroupAlreadyGranted, GroupNotInUse, GroupWasntGranted, LegacyApp, NoSuchApp, NoSuchPerm,
    NotEnoughPermissions, PermAlreadyGranted, PermIsGrouped, PermNotDangerous, PermNotInUse,
    PermWasntGranted, UnsupportedAction,
};
use permfuzz_types::{
    Answer, AppId, CallId, GroupId, Instance, Level, PermId, Permission, Response,
};

use super::require;
use crate::declared::is_legacy;
use crate::monitor::Monitor;
use crate::settle::Grant;
use crate::store::{App, Definition, Table};

type Definitions = Table<PermId, Definition>;

impl Monitor {
    #[inline(never)]
    pub(crate) fn grant(&mut self, id: AppId, name: PermId) -> Response {
        let app = self
            .apps
            .get_mut(id)
            .filter(|app| app.requested.contains(name))
            .ok_or(PermNotInUse)?;
        let permission = defined(&self.definitions, name)?;
        require(!app.granted.contains(name), PermAlreadyGranted)?;
        require(permission.level == Level::Dangerous, PermNotDangerous)?;
        require(
            self.policy.stored_grants || permission.group.is_none(),
            PermIsGrouped,
        )?;

        app.granted.insert(name);
        self.depend(id, name);
        Ok(())
    }

    #[inline(never)]
    pub(crate) fn revoke(&mut self, id: AppId, name: PermId) -> Response {
        let app = self
            .apps
            .get_mut(id)
            .filter(|app| by_user(app, name))
            .ok_or(PermWasntGranted)?;
        if self.policy.stored_grants {
            require(
                defined(&self.definitions, name)?.level == Level::Dangerous,
                PermNotDangerous,
            )?;
        }

        app.granted.remove(name);
        Ok(())
    }

    #[inline(never)]
    pub(crate) fn grant_perm_group(&mut self, id: AppId, group: GroupId) -> Response {
        let app = self.apps.get_mut(id).ok_or(NoSuchApp)?;
        if self.policy.stored_grants {
            require(!is_legacy(app.target), LegacyApp)?;
            require(
                !has_member(&self.definitions, app, group),
                GroupAlreadyGranted,
            )?;
        } else {
            require(!app.groups.contains(group), GroupAlreadyGranted)?;
        }
        require(
            app.requested
                .iter()
                .any(member_of(&self.definitions, group)),
            GroupNotInUse,
        )?;

        if self.policy.stored_grants {
            grant_members(&self.definitions, app, group);
        } else {
            app.groups.insert(group);
        }
        Ok(())
    }

    #[inline(never)]
    pub(crate) fn revoke_perm_group(&mut self, id: AppId, group: GroupId) -> Response {
        let app = self.apps.get_mut(id).ok_or(GroupWasntGranted)?;
        if self.policy.stored_grants {
            let is_member = member_of(&self.definitions, group);
            let revocable = |name| is_member(name) && by_user(app, name);
            require(app.granted.iter().any(revocable), GroupWasntGranted)?;

            app.granted = app
                .granted
                .iter()
                .filter(|&name| !revocable(name))
                .collect();
        } else {
            require(app.groups.contains(group), GroupWasntGranted)?;

            app.groups.remove(group);
        }
        Ok(())
    }

    /// Returns whether a dialog was shown.
    #[inline(never)]
    pub(crate) fn request_permission(
        &mut self,
        id: AppId,
        name: PermId,
        answer: Answer,
    ) -> Result<bool, ErrorCode> {
        require(self.policy.user_actions, UnsupportedAction)?;
        let app = self
            .apps
            .get_mut(id)
            .filter(|app| app.requested.contains(name))
            .ok_or(PermNotInUse)?;
        let asked = defined(&self.definitions, name)?;
        require(asked.level == Level::Dangerous, PermNotDangerous)?;
        require(!is_legacy(app.target), LegacyApp)?;

        let dialog = match asked.group {
            Some(group) => !has_member(&self.definitions, app, group),
            None => !app.granted.contains(name),
        };
        if !dialog || answer == Answer::Allow {
            match asked.group {
                Some(group) => grant_members(&self.definitions, app, group),
                None => app.granted.insert(name),
            }
        }
        Ok(dialog)
    }

    #[inline(never)]
    pub(crate) fn call(&self, instance: Instance, call: CallId) -> Response {
        let app = self.running(instance)?;
        let needs = self.calls.get(call).ok_or(NotEnoughPermissions)?;
        require(
            needs.iter().all(|name| self.holds(app, name.into())),
            NotEnoughPermissions,
        )
    }
}

fn defined(definitions: &Definitions, name: PermId) -> Result<Permission, ErrorCode> {
    definitions
        .get(name)
        .map(|definition| definition.permission)
        .ok_or(NoSuchPerm)
}

/// Whether the app has a grant that the user can take back.
fn by_user(app: &App, name: PermId) -> bool {
    app.grant_of(name) == Some(Grant::Runtime)
}

/// A test for the names that are defined as dangerous and in `group`.
fn member_of(definitions: &Definitions, group: GroupId) -> impl Fn(PermId) -> bool {
    move |name| {
        defined(definitions, name)
            .is_ok_and(|found| found.level == Level::Dangerous && found.group == Some(group))
    }
}

fn has_member(definitions: &Definitions, app: &App, group: GroupId) -> bool {
    app.granted.iter().any(member_of(definitions, group))
}

fn grant_members(definitions: &Definitions, app: &mut App, group: GroupId) {
    let is_member = member_of(definitions, group);
    for name in app.requested.iter().filter(|&name| is_member(name)) {
        app.granted.insert(name);
    }
}
