//! First states with apps and instances, built directly: no monitor has a hand in them.

use std::sync::Arc;

use permfuzz_types::{
    AppId, Cert, ComponentKind, Device, Instance, Level, Package, PermId, Permission, Platform,
    Set, State, SystemApp, Value,
};

use super::case::Setup;
use super::dice::Dice;
use super::theme::Theme;

/// A definition in force, with the certificate of the app behind it.
pub type Defined = (Permission, Option<Cert>);

impl Theme<'_> {
    /// A fresh device, and the definitions in force on it.
    pub fn device(&self, setup: &Setup) -> (Device, Vec<Defined>) {
        let platform = self.platform(setup);
        let mut defined: Vec<Defined> = platform
            .permissions
            .values()
            .map(|&own| (own, None))
            .collect();
        let mut dice = Dice::from(setup.layout);
        let mut state = State::default();
        let count = dice.of([1, 2, 2, 3, 3, 3, 4, 4]);
        let system = dice.of([0, 0, 1, 1, 1, 2]);
        // The order of installation need not be that of the names.
        let turn = dice.roll(count);
        let mut instance = dice.of([1, 1, 1, 0, 2]);
        for place in 0..count {
            let slot = (place + turn) % count;
            let mut package = self.package(slot, &setup.apps[slot]);
            let own = self.declare(&mut package, &mut defined);
            let Package {
                app,
                cert,
                manifest,
                resources,
                ..
            } = package;
            let runnable = manifest
                .components
                .iter()
                .filter(|c| c.kind != ComponentKind::Provider);
            // Under `certified` a device without an instance is dead.
            for component in runnable.take(dice.of([0, 1, 1, 1, 2]).max(usize::from(place == 0))) {
                state.running.insert(Instance(instance), component.name);
                instance += dice.of([1, 1, 1, 2]);
            }
            state.res_cont.extend(
                resources
                    .iter()
                    .map(|resource| ((app, resource), Value::EMPTY)),
            );
            if place < system {
                let mut app = SystemApp::new(app, cert, manifest, own);
                app.privileged = self.android() && dice.odds(1, 2);
                state.add_system_app(app);
            } else {
                state.add_user_app(app, cert, manifest, own);
            }
        }
        if self.android() {
            install_time_grants(&mut state, &platform, &defined);
        }
        (Device::new(self.rules, platform, state), defined)
    }

    /// Drops the declarations that `install` would refuse, and gives the names that take effect.
    fn declare(&self, package: &mut Package, defined: &mut Vec<Defined>) -> Set<PermId> {
        let mut own = Set::new();
        Arc::make_mut(&mut package.manifest)
            .defines
            .retain(|&declared| {
                match defined
                    .iter()
                    .find(|(known, _)| known.name == declared.name)
                {
                    Some(&(_, signer)) => {
                        signer.is_none_or(|signer| self.android() && signer == package.cert)
                    }
                    None => {
                        defined.push((declared, Some(package.cert)));
                        own.insert(declared.name);
                        true
                    }
                }
            });
        own
    }
}

/// The plainest of the grants that an app would have been given on installation.
fn install_time_grants(state: &mut State, platform: &Platform, defined: &[Defined]) {
    let grants: Vec<(AppId, Set<PermId>)> = (state.present())
        .map(|(app, cert, manifest)| {
            let given = defined.iter().filter(|(permission, signer)| {
                manifest.uses.contains(permission.name)
                    && match permission.level {
                        Level::Normal => true,
                        Level::Dangerous => manifest.target_sdk.or(manifest.min_sdk) < Some(23),
                        _ => *signer == Some(cert) || cert == platform.manufacturer_cert,
                    }
            });
            (app, given.map(|(permission, _)| permission.name).collect())
        })
        .collect();
    for (app, names) in grants.into_iter().filter(|(_, names)| !names.is_empty()) {
        state.perms.insert(app, names.clone());
        state.install_time.insert(app, names);
    }
}
