//! The arguments of the steps that install, update and remove apps.

use std::sync::Arc;

use permfuzz_types::{Action, AppId, ErrorCode, Feature, Instance, Package};

use super::{Plan, Resolver};
use crate::generator::choice::Source;
use crate::generator::manifest::undeclare;
use crate::generator::op::{Contents, Install, Update, UserApp};
use crate::generator::settings as odds;
use crate::generator::world::package_of;

impl Resolver<'_> {
    /// The package with the names of the app that is number `slot`.
    fn first_package(&self, slot: usize, contents: &Contents) -> Package {
        let other = &self.packages.0.apps[contents.shape.below(odds::APPS)];
        match contents.reshaped.is(odds::UNUSUAL) {
            true => self.config.package(slot, other),
            false => self.packages.get(slot, self.config),
        }
    }

    /// An app that is absent. The recent one is one that has just left.
    pub(super) fn install(&self, install: &Install) -> Option<Plan> {
        let (config, app) = (self.config, install.app);
        let absent = |app: &AppId| self.spec.manifest(*app).is_none();
        let given = config.world.victims().iter();
        let given = app.pick.among(given.filter(|given| absent(&given.app)));
        if let Some(given) =
            given.filter(|_| install.given.is(config.choice.arrives.of(odds::ARRIVES)))
        {
            return Some(Plan::Act(Action::Install(given.clone())));
        }
        let any = || Some(app.pick.of(&config.words.apps));
        let name = self.choose(
            app,
            Some(self.recent.app),
            (config.words.apps.into_iter(), &|app| absent(&app)),
            any,
        );
        let package = if let Some(slot) = name.and_then(|name| config.words.slot(name)) {
            let other = config.words.apps.into_iter().rfind(absent);
            let other = other.filter(|_| install.as_other.is(odds::AS_OTHER));
            let named = other.and_then(|other| config.words.slot(other));
            let mut package = self.first_package(named.unwrap_or(slot), &install.contents);
            package.app = config.words.apps[slot];
            self.edited(package, &install.contents)
        } else {
            // A loop goes on when the usual names have run out.
            let mut spare = config.spare.iter().filter(|_| self.turn > 0);
            config.extra_app(spare.find(|extra| absent(&extra.app))?)
        };
        Some(match install.start.is(odds::EVEN) {
            true => Plan::InstallAndStart(package),
            false => Plan::Act(Action::Install(package)),
        })
    }

    pub(super) fn update(&self, update: &Update) -> Option<Action> {
        let (app, contents) = (self.user_app(update.app)?, &update.contents);
        let current = package_of(self.spec.state(), app);
        let anew = contents.reshaped.is(odds::UNUSUAL) || update.from_first.is(odds::UNUSUAL);
        let slot = (self.config.words.slot(app)).filter(|_| anew || current.is_none());
        let first = slot.map(|slot| self.first_package(slot, contents));
        let mut package = first.or(current)?;
        package.cert = self.spec.cert(app).unwrap_or(package.cert);
        Some(Action::Update(self.edited(package, contents)))
    }

    /// `package` after the edits, and without the declarations that are another app's.
    fn edited(&self, mut package: Package, Contents { edits, .. }: &Contents) -> Package {
        for edit in edits {
            let (pick, declared) = (edit.permission.pick, &package.manifest.defines);
            let name = match (edit.permission.source, pick.among(declared.iter())) {
                (Source::Recent | Source::Stale, _) => self.recent.permission,
                (_, Some(own)) if edit.own.is(odds::EVEN) => own.name,
                _ => self.config.permission(pick).0,
            };
            edit.apply(&mut package, name, self.config, self.spec);
        }
        let shared = self.config.has(Feature::Dormant).then_some(package.cert);
        for declared in &package.manifest.clone().defines {
            let definer = self.spec.definition(declared.name).and_then(|it| it.0);
            let taken =
                definer.is_some_and(|app| app != package.app && self.spec.cert(app) != shared);
            if taken && !edits.iter().any(|edit| edit.takes_permissions()) {
                undeclare(Arc::make_mut(&mut package.manifest), declared.name);
            }
        }
        self.config.world.trim(package)
    }

    pub(super) fn user_app(&self, UserApp { app, related }: UserApp) -> Option<AppId> {
        let (spec, recent) = (self.spec, self.recent);
        let definer = spec.definition(recent.permission).and_then(|found| found.0);
        let owner = recent.uri.and_then(|at| Some(spec.component(at.0)?.0));
        let recent = (related.of(&[None, definer, definer, owner])).unwrap_or(recent.app);
        self.app(app, recent, &|app| spec.state().manifests.contains_key(app))
    }

    /// An instance that keeps `app` from being uninstalled, unless no other app would be left running.
    pub(super) fn in_the_way(&self, app: AppId) -> Option<Instance> {
        let failing = self.spec.failing(&Action::Uninstall { app });
        let mut running = (self.running()).filter(|_| failing.contains(ErrorCode::AppIsRunning));
        running.clone().find(|&(_, other)| other != app)?;
        Some(running.find(|&(_, other)| other == app)?.0)
    }
}
