//! Platforms and first states, built directly: no monitor has a hand in them.

use std::sync::Arc;

use arbitrary::Arbitrary;
use permfuzz_spec::{Spec, valid_state};
use permfuzz_types::{
    ComponentKind, Device, Feature, Level, NameFlag, Package, PermId, Permission, Platform, Set,
    Split, State, SystemApp, Value,
};

use super::additions::{Addition, signer};
use super::choice::{Chance, Pick};
use super::config::{Config, ConfigChoice, Many};
use super::manifest::{AppChoice, undeclare};
use super::optional::Optional;
use super::settings::{self as odds, ADDITIONS, APPS, CUSTOM};
use super::world::Start;

/// The choices behind a platform, a first state and the apps that may arrive later.
#[derive(Arbitrary, Clone, Copy, Debug)]
pub struct DeviceChoice {
    pub config: ConfigChoice,
    /// What each call needs.
    calls: [Pick; 2],
    /// The level below which a split applies, and whether it is of a name that is not dangerous.
    split_below: Pick,
    split_single: Chance,
    pub apps: [AppChoice; APPS],
    present: Pick,
    system: Pick,
    /// The order of installation need not be that of the names.
    first: Pick,
    /// For each app: how many instances it has, and whether it is privileged.
    running: [Pick; APPS],
    privileged: [Chance; APPS],
    /// The system apps are older than a user app can be, and how old.
    legacy: Chance,
    legacy_level: Pick,
    additions: [Addition; ADDITIONS],
}

impl Config<'_> {
    /// The package of the app name that is number `slot`, in a case of any size.
    pub fn first_package(&self, slot: usize, choice: &DeviceChoice) -> Package {
        let mut package = self.package(slot, &choice.apps[slot]);
        self.enlarge_package(slot, &mut package);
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
        let boot = self.start == Start::Boot;
        let some = choice.system.weighted(odds::SYSTEM);
        let (count, system) = match self.world.lacks(Optional::SystemApps) {
            true => (if boot { 0 } else { count }, 0),
            false => (count, if boot { count } else { some }),
        };
        if self.many == Some(Many::Apps) {
            let system = (boot || self.choice.size.variant.is(odds::UNUSUAL)).then_some(false);
            let system = system.filter(|_| !self.world.lacks(Optional::SystemApps));
            for extra in self.extras.iter().filter(|_| system.is_some() || !boot) {
                self.add_app(&mut device, self.extra_app(extra), system, 0);
            }
        }
        for place in 0..count {
            let slot = (place + choice.first.below(count)) % count;
            let privileged = self.has(Feature::Flags) && choice.privileged[slot].is(odds::EVEN);
            // Without `launch`, a device on which nothing runs stays so.
            let least = usize::from(place == 0);
            let mut running = choice.running[slot].weighted(odds::RUNNING).max(least);
            if self.many == Some(Many::Instances) && (place == count - 1 || self.variant()) {
                let apps = if self.variant() { count } else { 1 };
                running = self.extras.len().div_ceil(apps);
            }
            let mut package = package(slot);
            if place < system && self.rules.lowest_target() > 0 && choice.legacy.is(odds::DECLARES)
            {
                let (manifest, rules) = (Arc::make_mut(&mut package.manifest), self.rules);
                let above =
                    (choice.legacy_level).of(&[rules.lowest_target(), rules.sdk_thresholds()[0]]);
                (manifest.target_sdk, manifest.min_sdk) = (Some(above - 1), None);
            }
            let system = (place < system).then_some(privileged);
            self.add_app(&mut device, package, system, running);
        }
        if self.has(Feature::StoredGrants) && !boot {
            device.state = crate::boot::with_first_grants(&valid(device.clone()));
        }
        if self.start != Start::Any {
            return valid(device);
        }
        // The additions know nothing of `valid_state`. Mostly all of them pass it.
        let mut all = device.clone();
        self.add_many(&mut all.state, choice.additions[0]);
        for addition in choice.additions {
            self.add(&mut all.state, addition);
        }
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
        let split_from = self.platform_group.split_from;
        for (at, &(name, definition)) in self.permissions[CUSTOM..].iter().enumerate() {
            let dangerous = |group| (Permission::new(name, Level::Dangerous, Some(group)), None);
            let (mut permission, known) = match name {
                _ if at < 2 => dangerous(self.groups[0]),
                _ if split_from.is_some_and(|split| split.0 == name) => {
                    (Permission::new(name, Level::Normal, None), None)
                }
                PermId::POST_NOTIFICATIONS => dangerous(self.words.notifications),
                _ => self.define(name, definition),
            };
            // A group that the platform names is its own, and the apps need groups too.
            let is_apps = |it| it != self.words.special.undefined && self.groups[1..].contains(&it);
            permission.group.take_if(|it| is_apps(*it));
            platform.permissions.insert(name, permission);
            (platform.known_certs).extend(known.map(|certs| (name, certs)));
        }
        // The first call hangs on one permission that the user decides.
        let dangerous = (platform.permissions.values()).filter(|p| p.level == Level::Dangerous);
        let needs = [
            dangerous.last().map(|p| p.name).into_iter().collect(),
            Set::from_iter(names.get(choice.calls[0].below(5)).copied()),
            choice.calls[1].subset(names),
        ];
        platform.calls = self.words.calls.into_iter().zip(needs).collect();
        if self.has(Feature::Splits) {
            let below = choice.split_below.of(&[None, Some(29), Some(31)]);
            let single =
                (platform.permissions.get(names[2])).filter(|p| p.level != Level::Dangerous);
            platform.splits = match (names[0], single, split_from) {
                (.., Some((from, members, below))) => {
                    let split = |&to| Split::new(from, to, Some(below));
                    names[..members].iter().map(split).collect()
                }
                (PermId::FINE_LOCATION | PermId::WRITE_STORAGE, ..) => {
                    vec![Split::new(names[0], names[1], None)]
                }
                (_, Some(old), _) if choice.split_single.is(odds::SPLIT_SINGLE) => {
                    Vec::from([0, 1].map(|to| Split::new(old.name, names[to], below)))
                }
                _ => vec![Split::new(names[0], names[1], below)],
            };
        }
        if self.has(Feature::NameNormalisation) {
            platform.reduced.clone_from(&self.words.reduced);
        }
        if self.has(Feature::ProtectedBroadcasts) {
            platform.protected_broadcasts.insert(self.words.actions[2]);
        }
        self.enlarge_platform(&mut platform);
        platform
    }

    /// Adds an app with `running` instances, less the declarations that `install` would refuse.
    /// A system app is privileged or not.
    fn add_app(&self, device: &mut Device, package: Package, system: Option<bool>, running: usize) {
        let (app, cert, mut manifest) = (package.app, package.cert, package.manifest);
        let (state, platform) = (&mut device.state, &device.platform);
        if system.is_none() && crate::target(&manifest).unwrap_or(0) < self.rules.lowest_target() {
            Arc::make_mut(&mut manifest).target_sdk = Some(self.rules.lowest_target());
        }
        let mut own = Set::new();
        for Permission { name, .. } in manifest.clone().defines.iter().copied() {
            let allowed = match signer(state, name) {
                _ if platform.permissions.contains_key(name) => {
                    !self.has(Feature::GroupOwners) || cert == platform.manufacturer_cert
                }
                Some(signer) => self.has(Feature::Dormant) && signer == cert,
                None => {
                    own.insert(name);
                    true
                }
            };
            if !allowed {
                undeclare(Arc::make_mut(&mut manifest), name);
            }
        }
        let is_platforms = |group| {
            platform
                .permissions
                .values()
                .any(|it| it.group == Some(group))
        };
        for group in manifest.groups.iter() {
            if !is_platforms(group) && !state.group_owners.contains_key(group) {
                state.group_owners.insert(group, app);
            }
        }
        let owned = |group| state.group_owners.contains_key(group) || is_platforms(group);
        let defines = manifest.defines.iter();
        let loose =
            defines.filter(|p| self.has(Feature::GroupOwners) && !p.group.is_none_or(owned));
        let loose: Set<PermId> = loose.map(|p| p.name).collect();
        let loose = (!loose.is_empty()).then_some((app, loose));
        state.flagged_mut(NameFlag::Loose).extend(loose);
        let startable = (manifest.components.iter()).filter(|c| c.kind != ComponentKind::Provider);
        for component in startable.rev().cycle().take(running) {
            let id = self.instance(state.running.len());
            state.running.insert(id, component.name);
        }
        let resources = package.resources.iter();
        (state.res_cont).extend(resources.map(|resource| ((app, resource), Value::EMPTY)));
        match system {
            Some(privileged) => {
                let mut app = SystemApp::new(app, cert, manifest, own);
                app.privileged = privileged;
                state.add_system_app(app);
            }
            None => state.add_user_app(app, cert, manifest, own),
        }
    }
}
