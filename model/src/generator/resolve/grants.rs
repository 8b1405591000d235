//! The arguments of grants, revocations, and questions about permissions.

use permfuzz_types::{Action, Answer, AppId, GroupId, PermId};

use super::Resolver;
use crate::candidates;
use crate::generator::choice::{Argument, Pick, Source};
use crate::generator::op::AppPermission;
use crate::generator::settings as odds;

impl Resolver<'_> {
    /// Some permission of `all` that `fits`. A wrong one is any of the case's.
    fn permission(
        &self,
        of: AppPermission,
        (all, fits): (
            impl Iterator<Item = PermId> + Clone,
            &dyn Fn(PermId) -> bool,
        ),
    ) -> Option<PermId> {
        let (argument, recent) = (of.permission, self.recent.permission);
        let group = |name| crate::group_of(self.spec, name);
        let wanted = group(recent).filter(|_| of.sibling.is(odds::SIBLING));
        let names = self.config.permissions.iter().map(|found| found.0);
        let siblings =
            names.filter(|&name| wanted.is_some() && name != recent && group(name) == wanted);
        let recent = argument.pick.among(siblings).unwrap_or(recent);
        let wrong = || Some(argument.pick.of(&self.config.permissions).0);
        self.choose(argument, Some(recent), (all, fits), wrong)
    }

    /// An app and a permission for which the action that `make` gives is accepted.
    fn on_permission(
        &self,
        of: AppPermission,
        make: &dyn Fn(AppId, PermId) -> Option<Action>,
    ) -> Option<Action> {
        let misses = of.permission.source == Source::Fitting && of.near_miss.is(odds::NEAR_MISS);
        let fits = |action| self.spec.failing(&action).iter().count() == usize::from(misses);
        let fits = |app, name| make(app, name).is_some_and(fits);
        let names = |app| candidates::permissions(self.spec, app);
        let has_one = |app| of.permission.is_wrong() || names(app).any(|name| fits(app, name));
        let app = self.app(of.app, self.recent.app, &has_one)?;
        let otherwise = of.app.is_wrong().then_some(self.recent.permission);
        let name = self.permission(of, (names(app), &|name| fits(app, name)));
        make(app, name.or(otherwise)?)
    }

    pub(super) fn on_name(
        &self,
        of: AppPermission,
        make: &dyn Fn(AppId, PermId) -> Action,
    ) -> Option<Action> {
        self.on_permission(of, &|app, name| Some(make(app, name)))
    }

    pub(super) fn on_group(
        &self,
        of: AppPermission,
        make: &dyn Fn(AppId, GroupId) -> Action,
    ) -> Option<Action> {
        let Argument { source, pick, .. } = of.permission;
        let wrong = (source == Source::Any).then(|| pick.of(&self.config.groups));
        let group = |name| wrong.or_else(|| crate::group_of(self.spec, name));
        self.on_permission(of, &|app, name| Some(make(app, group(name)?)))
    }

    pub(super) fn request_permission(&self, of: AppPermission, answer: Pick) -> Option<Action> {
        let answer = answer.of(Answer::ALL);
        self.on_name(of, &|app, permission| Action::RequestPermission {
            app,
            permission,
            answer,
        })
    }

    pub(super) fn has_permission(&self, of: AppPermission) -> Option<Action> {
        let app = self.app(of.app, self.recent.app, &|_| true)?;
        let other = self.config.permission(of.permission.flaw).0;
        let all = candidates::permissions(self.spec, app).chain([other]);
        let permission = self.permission(of, (all, &|_| true))?;
        Some(Action::HasPermission { app, permission })
    }

    /// The recent call is one that needs the recent permission.
    pub(super) fn call(&self, instance: Argument, call: Argument) -> Option<Action> {
        let calls = &self.spec.device().platform.calls;
        let recent = (calls.iter()).find(|(_, needs)| needs.contains(self.recent.permission));
        // A scenario file may name only the calls that the platform lists.
        let any = || call.pick.among(calls.keys());
        let call = self.choose(
            call,
            recent.map(|found| found.0),
            (calls.keys(), &|_| true),
            any,
        )?;
        let instance = self.instance(instance, None)?;
        Some(Action::Call { instance, call })
    }
}
