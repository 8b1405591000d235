//! Platforms and first states, built directly: no monitor has a hand in them.

use std::sync::Arc;

use arbitrary::Arbitrary;
use permfuzz_spec::{Spec, requested, valid_state};
use permfuzz_types::{
    ComponentKind, Device, Feature, Level, Manifest, Package, PermId, Permission, Platform, Set,
    Split, State, SystemApp, Value,
};

use super::additions::{Addition, definer};
use super::choice::{Chance, Pick};
use super::config::{Config, ConfigChoice, Crowd};
use super::manifest::{AppChoice, undeclare};
use super::settings::{self as odds, ADDITIONS, APPS, CUSTOM};
use super::world::Start;

/// The choices behind a platform, a first state and the apps that may arrive later.
#[derive(Arbitrary, Clone, Copy, Debug)]
pub struct DeviceChoice {
    pub config: ConfigChoice,
    /// What each call needs.
    calls: [Pick; 2],
    splits: Pick,
    pub apps: [AppChoice; APPS],
    present: Pick,
    system: Pick,
    /// The order of installation need not be that of the names.
    first: Pick,
    /// For each app: how many instances it has, and whether it is privileged.
    running: [Pick; APPS],
    privileged: [Chance; APPS],
    /// The system apps are older than a user app can be.
    legacy: Chance,
    additions: [Addition; ADDITIONS],
}

impl Config<'_> {
    /// The package of the app name that is number `slot`, in a case of any size.
    pub fn first_package(&self, slot: usize, choice: &DeviceChoice) -> Package {
        let mut package = self.package(slot, &choice.apps[slot]);
        self.crowd_package(slot, &mut package);
        package
    }

    /// The first state. `package` gives [`Self::first_package`].
    pub fn device(&self, choice: &DeviceChoice, package: impl Fn(usize) -> Package) -> Spec {
        let valid = |device| Spec::new(device).expect("a history starts from a valid state");
        if let Some(given) = &self.world.given {
            return valid(given.device.clone());
        }
        let mut device = Device::new(self.rules, self.platform(choice), State::default());
        let count = choice.present.weighted(odds::PRESENT);
        let system = if self.start == Start::Boot {
            count
        } else {
            choice.system.weighted(odds::SYSTEM)
        };
        if self.crowd == Some(Crowd::Apps) {
            let system = self.start == Start::Boot || self.choice.size.variant.is(odds::UNUSUAL);
            for filler in self.fillers {
                self.add_app(
                    &mut device,
                    self.filler_app(filler),
                    system.then_some(false),
                    0,
                );
            }
        }
        for place in 0..count {
            let slot = (place + choice.first.below(count)) % count;
            let privileged = self.has(Feature::Flags) && choice.privileged[slot].is(odds::EVEN);
            // Without `launch`, a device on which nothing runs stays so.
            let mut running = choice.running[slot]
                .weighted(odds::RUNNING)
                .max(usize::from(place == 0));
            if self.crowd == Some(Crowd::Instances) && (place == count - 1 || self.variant()) {
                running = self
                    .fillers
                    .len()
                    .div_ceil(if self.variant() { count } else { 1 });
            }
            let mut package = package(slot);
            if place < system && self.rules.lowest_target() > 0 && choice.legacy.is(odds::DECLARES)
            {
                Arc::make_mut(&mut package.manifest).target_sdk = Some(choice.first.of(&[
                    self.rules.lowest_target() - 1,
                    self.rules.sdk_thresholds()[0] - 1,
                ]));
                Arc::make_mut(&mut package.manifest).min_sdk = None;
            }
            self.add_app(
                &mut device,
                package,
                (place < system).then_some(privileged),
                running,
            );
        }
        if self.has(Feature::StoredGrants) {
            self.give_install_time_grants(&mut device);
        }
        if self.start != Start::Any {
            return valid(device);
        }
        // The additions know nothing of `valid_state`. Mostly all of them pass it.
        let mut all = device.clone();
        self.add_many(&mut all.state, choice.additions[0]);
        choice
            .additions
            .iter()
            .for_each(|&addition| _ = self.add(&mut all.state, addition));
        Spec::new(all).unwrap_or_else(|_| {
            for &addition in &choice.additions {
                let before = device.state.clone();
                if self.add(&mut device.state, addition).is_some() && valid_state(&device).is_err()
                {
                    device.state = before;
                }
            }
            valid(device)
        })
    }

    fn platform(&self, choice: &DeviceChoice) -> Platform {
        let mut platform = Platform::new(self.words.manufacturer, []);
        let names: [PermId; 4] = std::array::from_fn(|at| self.permissions[CUSTOM + at].0);
        for (at, &(name, definition)) in self.permissions[CUSTOM..].iter().enumerate() {
            let dangerous = |group| (Permission::new(name, Level::Dangerous, Some(group)), None);
            let (mut permission, known) = match name {
                _ if at < 2 => dangerous(self.groups[0]),
                PermId::POST_NOTIFICATIONS => dangerous(self.words.notifications),
                _ => self.define(name, definition),
            };
            // A group that the platform names is its own, and the apps need groups too.
            permission.group = permission
                .group
                .filter(|group| !self.groups[1..].contains(group));
            platform.permissions.insert(name, permission);
            platform
                .known_certs
                .extend(known.map(|certs| (name, certs)));
        }
        // The first call hangs on one permission that the user decides.
        let dangerous = platform
            .permissions
            .values()
            .filter(|p| p.level == Level::Dangerous);
        let needs = [
            dangerous.last().map(|p| p.name).into_iter().collect(),
            Pick(choice.calls[0].0 & choice.calls[0].0 >> 4).subset(names),
            choice.calls[1].subset(names),
        ];
        platform.calls = self.words.calls.into_iter().zip(needs).collect();
        if self.has(Feature::Splits) {
            let below = choice.splits.of(&[None, Some(29), Some(31)]);
            let single = platform
                .permissions
                .get(names[2])
                .filter(|p| p.level != Level::Dangerous);
            platform.splits = match (names[0], single) {
                (PermId::FINE_LOCATION | PermId::WRITE_STORAGE, _) => {
                    vec![Split::new(names[0], names[1], None)]
                }
                (_, Some(old)) if choice.splits.0 < 160 => [0, 1]
                    .map(|to| Split::new(old.name, names[to], below))
                    .into(),
                _ => vec![Split::new(names[0], names[1], below)],
            };
        }
        if self.has(Feature::ProtectedBroadcasts) {
            platform.protected_broadcasts.insert(self.words.actions[2]);
        }
        self.crowd_platform(&mut platform);
        platform
    }

    /// Adds an app with `running` instances, less the declarations that `install` would refuse.
    /// A system app is privileged or not.
    fn add_app(&self, device: &mut Device, package: Package, system: Option<bool>, running: usize) {
        let Package {
            app,
            cert,
            mut manifest,
            resources,
            ..
        } = package;
        let Device {
            state, platform, ..
        } = device;
        if system.is_none() && crate::target(&manifest).unwrap_or(0) < self.rules.lowest_target() {
            Arc::make_mut(&mut manifest).target_sdk = Some(self.rules.lowest_target());
        }
        let mut own = Set::new();
        for Permission { name, .. } in manifest.clone().defines.iter().copied() {
            let allowed = match definer(state, name) {
                _ if platform.permissions.contains_key(name) => {
                    !self.has(Feature::GroupOwners) || cert == platform.manufacturer_cert
                }
                Some((_, signer)) => self.has(Feature::Dormant) && signer == cert,
                None => {
                    own.insert(name);
                    true
                }
            };
            if !allowed {
                undeclare(Arc::make_mut(&mut manifest), name);
            }
        }
        for group in manifest.groups.iter() {
            if group != self.groups[0] && !state.group_owners.contains_key(group) {
                state.group_owners.insert(group, app);
            }
        }
        let owned = |group| group == self.groups[0] || state.group_owners.contains_key(group);
        let loose = manifest
            .defines
            .iter()
            .filter(|p| self.has(Feature::GroupOwners) && !p.group.is_none_or(owned));
        let loose: Set<PermId> = loose.map(|p| p.name).collect();
        state
            .loose
            .extend((!loose.is_empty()).then_some((app, loose)));
        let startable = manifest
            .components
            .iter()
            .filter(|c| c.kind != ComponentKind::Provider);
        for component in startable.rev().cycle().take(running) {
            state
                .running
                .insert(self.instance(state.running.len()), component.name);
        }
        state.res_cont.extend(
            resources
                .iter()
                .map(|resource| ((app, resource), Value::EMPTY)),
        );
        match system {
            Some(privileged) => {
                let mut app = SystemApp::new(app, cert, manifest, own);
                app.privileged = privileged;
                state.add_system_app(app);
            }
            None => state.add_user_app(app, cert, manifest, own),
        }
    }

    /// Gives each app what its installation would have. At boot, apps ask for nothing of that kind:
    /// then it is all one whether a monitor loads the grants or works them out.
    fn give_install_time_grants(&self, device: &mut Device) {
        let Device {
            state, platform, ..
        } = device;
        let apps: Vec<_> = state
            .present()
            .map(|(app, cert, manifest)| (app, cert, manifest.clone()))
            .collect();
        for (at, (app, cert, manifest)) in apps.into_iter().enumerate() {
            let legacy = crate::target(&manifest) < Some(23);
            let is_given = |&name: &PermId| {
                let of_platform = platform
                    .permissions
                    .get(name)
                    .map(|&p| (p, platform.manufacturer_cert));
                of_platform
                    .or_else(|| definer(state, name))
                    .is_some_and(|(permission, signer)| match permission.level {
                        Level::Normal => true,
                        Level::Dangerous => legacy,
                        _ if self.start == Start::Boot => true,
                        Level::Internal => false,
                        _ => cert == signer || cert == platform.manufacturer_cert,
                    })
            };
            let names: Set<PermId> = requested(self.rules, platform, &manifest)
                .iter()
                .filter(is_given)
                .collect();
            if self.start == Start::Boot {
                let manifest: &mut Manifest = Arc::make_mut(&mut state.system_image[at].manifest);
                names.iter().for_each(|name| manifest.uses.remove(name));
            } else if !names.is_empty() {
                state
                    .install_time
                    .extend(self.has(Feature::InstallTime).then(|| (app, names.clone())));
                state.perms.insert(app, names);
            }
        }
    }
}
