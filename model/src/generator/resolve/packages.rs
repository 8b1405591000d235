//! The arguments of the steps that install, update and remove apps.

use std::sync::Arc;

use permfuzz_types::{Action, AppId, ErrorCode, Feature, Instance, Package};

use super::Resolver;
use crate::generator::choice::{Argument, Chance, Pick, Source};
use crate::generator::edit::Edit;
use crate::generator::manifest::undeclare;
use crate::generator::settings as odds;
use crate::generator::world::package_of;

impl Resolver<'_> {
    fn slot(&self, app: AppId) -> Option<usize> {
        self.config
            .words
            .apps
            .iter()
            .position(|&known| known == app)
    }

    /// The package with the names of the app that is number `slot`, and its own contents or those of `shape`.
    fn first_package(&self, slot: usize, shape: Option<Pick>) -> Package {
        match shape {
            Some(shape) => self
                .config
                .package(slot, &self.packages.0.apps[shape.below(odds::APPS)]),
            None => self.packages.get(slot, self.config),
        }
    }

    /// An app that is absent. The recent one is one that has just left.
    pub(super) fn install(
        &self,
        app: Argument,
        [as_other, reshaped]: [Chance; 2],
        edits: [Edit; 2],
    ) -> Option<Package> {
        let config = self.config;
        let absent = |app: &AppId| self.spec.manifest(*app).is_none();
        let victims = config
            .world
            .victims()
            .iter()
            .filter(|victim| absent(&victim.app));
        let held = || {
            self.spec
                .state()
                .perms
                .values()
                .any(|names| names.contains(config.permissions[0].0))
        };
        let arrives = as_other.is(if config.victims_wait && !held() {
            odds::UNUSUAL
        } else {
            odds::EVEN
        });
        if let Some(victim) = app.pick.among(victims).filter(|_| arrives) {
            return Some(victim.clone());
        }
        let names = config.words.apps.into_iter();
        let name = self.choose(
            app,
            Some(self.recent.app),
            names.clone().filter(absent),
            |pick| pick.among(names.clone()),
        );
        let Some(slot) = name.and_then(|name| self.slot(name)) else {
            // A loop goes on when the usual names have run out.
            let mut spare = config.spare.iter().filter(|filler| absent(&filler.app));
            return spare
                .next()
                .filter(|_| self.turn > 0)
                .map(|filler| config.filler_app(filler));
        };
        let other = names
            .clone()
            .rfind(absent)
            .filter(|_| as_other.is(odds::AS_OTHER));
        let named = other.and_then(|other| self.slot(other)).unwrap_or(slot);
        let mut package = self.first_package(named, reshaped.is(odds::UNUSUAL).then_some(app.pick));
        package.app = config.words.apps[slot];
        Some(self.edited(package, edits))
    }

    pub(super) fn update(
        &self,
        app: Argument,
        [from_first, reshaped]: [Chance; 2],
        edits: [Edit; 2],
    ) -> Option<Package> {
        let shape = reshaped.is(odds::UNUSUAL).then_some(app.pick);
        let app = self.user_app(app)?;
        let current = package_of(self.spec.state(), app);
        let first = self
            .slot(app)
            .filter(|_| current.is_none() || shape.is_some() || from_first.is(odds::UNUSUAL));
        let mut package = first
            .map(|slot| self.first_package(slot, shape))
            .or(current)?;
        package.cert = self.spec.cert(app).unwrap_or(package.cert);
        Some(self.edited(package, edits))
    }

    /// `package` after the edits, and without the declarations that are another app's.
    fn edited(&self, mut package: Package, edits: [Edit; 2]) -> Package {
        for edit in edits {
            let own = package
                .manifest
                .defines
                .iter()
                .filter(|_| edit.permission.pick.0 >= 128);
            let name = match edit.permission.source {
                Source::Recent | Source::Stale => self.recent.permission,
                _ => edit
                    .permission
                    .pick
                    .among(own)
                    .map_or(self.config.permission(edit.permission.pick).0, |own| {
                        own.name
                    }),
            };
            edit.apply(&mut package, name, self.config, self.spec);
        }
        let (app, shared) = (
            package.app,
            self.config.has(Feature::Dormant).then_some(package.cert),
        );
        let taken = |name| {
            let definer = self.spec.definition(name).and_then(|(definer, _)| definer);
            definer.is_some_and(|definer| definer != app && self.spec.cert(definer) != shared)
        };
        while !edits.iter().any(|edit| edit.takes_permissions())
            && let Some(name) = package
                .manifest
                .defines
                .iter()
                .map(|p| p.name)
                .find(|&name| taken(name))
        {
            undeclare(Arc::make_mut(&mut package.manifest), name);
        }
        package
    }

    /// The recent one may also be an app that the recent permission or URI depends on, since such an
    /// app leaves the most behind.
    pub(super) fn user_app(&self, argument: Argument) -> Option<AppId> {
        let definer = self
            .spec
            .definition(self.recent.permission)
            .and_then(|(definer, _)| definer);
        let owner = self
            .recent
            .uri
            .and_then(|(provider, _)| Some(self.spec.component(provider)?.0));
        let recent = Pick(argument.pick.0 / 8)
            .of(&[None, definer, definer, owner])
            .unwrap_or(self.recent.app);
        self.app(argument, recent, |app| {
            self.spec.state().manifests.contains_key(app)
        })
    }

    /// An instance that keeps `app` from being uninstalled, unless no other app would be left running.
    pub(super) fn in_the_way(&self, app: AppId) -> Option<Instance> {
        let blocked = self
            .spec
            .error_msg(&Action::Uninstall { app }, ErrorCode::AppIsRunning);
        let mut running = self.running().filter(|_| blocked);
        running.clone().find(|&(_, other)| other != app)?;
        running
            .find(|&(_, other)| other == app)
            .map(|found| found.0)
    }
}
