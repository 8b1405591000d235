//! The steps that install, update and remove apps.

use std::sync::Arc;

use permfuzz_types::{Action, ActionKind, AppId, Manifest, Package};

use super::Turn;
use crate::generate::vocabulary::{APPS, COMPONENTS};

impl Turn<'_> {
    pub fn install(&mut self) -> Package {
        let absent = |app: &AppId| self.spec.manifest(*app).is_none();
        if let Some(victim) = self
            .what
            .find(self.script.victims, |victim| absent(&victim.app))
            .filter(|_| self.how.odds(1, 2))
        {
            return victim.clone();
        }
        let apps = &self.theme.words.apps;
        let back = Some(&self.focus.app).filter(|app| absent(app) && self.who.odds(2, 3));
        let app = back.or_else(|| self.who.find(apps, |app| self.slip.who || absent(app)));
        let slot = apps
            .iter()
            .position(|known| Some(known) == app)
            .unwrap_or_default();
        let mut package = self.version(slot);
        // Another app may take over the components and authorities of one that has left.
        if let Some(&heir) = self.who.find(apps, absent).filter(|_| self.who.odds(1, 6)) {
            package.app = heir;
        }
        let manifest = Arc::make_mut(&mut package.manifest);
        if self.theme.contested && self.how.odds(1, 2) {
            let name = self.focus.permission;
            manifest.defines.retain(|declared| declared.name != name);
            manifest
                .defines
                .push(self.theme.definition(name, &mut self.how));
            manifest.defines.sort();
            manifest.guard = self.how.maybe(2, 3, |_| name.into());
            // It is a newcomer more often than one that comes back.
            package.app = self.who.find(apps, absent).copied().unwrap_or(package.app);
        }
        if self.slip.how {
            self.theme.spoil(slot, manifest, &mut self.how);
        }
        if !self.slip.what {
            let shared = self.theme.android().then_some(package.cert);
            let definer = |name| {
                self.spec
                    .definition(name)
                    .and_then(|(definer, _)| self.spec.cert(definer?))
            };
            manifest
                .defines
                .retain(|declared| definer(declared.name).is_none_or(|cert| Some(cert) == shared));
        }
        package
    }

    /// The app of `slot` as it first was, or with other permissions, or with another identity.
    pub fn version(&mut self, slot: usize) -> Package {
        let mut choice = self.script.setup.apps[slot];
        let noise = (self.how.roll(1 << 30) as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        match self.how.roll(6) {
            0 | 1 => choice.permissions ^= noise,
            2 => {
                (choice.identity, choice.permissions) = (
                    choice.identity ^ noise,
                    choice.permissions ^ noise.rotate_left(20),
                )
            }
            3 => choice.components[self.how.roll(COMPONENTS)].detail ^= noise,
            _ => {}
        }
        let mut package = self.theme.package(slot, &choice);
        // Shapes that no first state has: a provider may come first, or be all there is.
        match self.how.roll(16) {
            0 | 1 => Arc::make_mut(&mut package.manifest).components.reverse(),
            2 => _ = Arc::make_mut(&mut package.manifest).components.remove(0),
            _ => {}
        }
        package
    }

    pub fn update(&mut self) -> Option<Package> {
        let app = self.app()?;
        let user = self.state.manifests.contains_key(app) || self.slip.who;
        let app = if user {
            app
        } else {
            *self
                .who
                .find(&self.state.apps, |&app| self.script.acts(app))?
        };
        let slot = self.theme.words.apps.iter().position(|&known| known == app);
        let mut package = self.version(slot.unwrap_or(APPS - 1));
        package.app = app;
        if let Some(current) = self
            .spec
            .manifest(app)
            .filter(|_| slot.is_none() || self.what.odds(2, 3))
        {
            let mut manifest = Manifest::clone(current);
            self.theme.revise(&mut manifest, &mut self.what);
            package.manifest = Arc::new(manifest);
            let had = self
                .state
                .res_cont
                .keys()
                .filter(|key| key.0 == app)
                .map(|key| key.1);
            package.resources = self.how.subset(had.chain(self.theme.words.resources), 7, 8);
        }
        if self.slip.how {
            self.theme.spoil(
                slot.unwrap_or_default(),
                Arc::make_mut(&mut package.manifest),
                &mut self.how,
            );
        }
        package.cert = self
            .spec
            .cert(app)
            .filter(|_| !self.slip.what)
            .unwrap_or(package.cert);
        Some(package)
    }

    pub fn uninstall(&mut self) -> Option<Action> {
        if self.slip.who || self.slip.what {
            return Some(Action::Uninstall { app: self.app()? });
        }
        // An app that others depend on leaves the most behind.
        let owner = self
            .focus
            .resource
            .and_then(|(provider, _)| self.spec.component(provider))
            .map(|(owner, _)| owner);
        let definer = self
            .spec
            .definition(self.focus.permission)
            .and_then(|(definer, _)| definer);
        let wanted = match self.script.last {
            Some(ActionKind::Grant | ActionKind::Revoke | ActionKind::RequestPermission) => {
                self.what.of([definer, definer, definer, None])
            }
            _ => self.what.of([
                Some(self.focus.app),
                Some(self.focus.app),
                owner,
                definer,
                None,
            ]),
        };
        let removable =
            |&app: &AppId| self.state.manifests.contains_key(app) && self.script.acts(app);
        let app = wanted
            .filter(removable)
            .or_else(|| { self.who }.find(&self.state.apps, removable).copied())?;
        match self.actor(|other| other == app) {
            Some(instance) if !self.theme.android() && !self.slip.how => self
                .actor(|other| other != app)
                .map(|_| Action::Stop { instance }),
            _ => Some(Action::Uninstall { app }),
        }
    }
}
