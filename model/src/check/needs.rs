//! The uncommon things that a shrunk finding needs. One fault may show in many actions, but it tends
//! to need the same of these in all of them.

use std::collections::BTreeSet;

use permfuzz_types::exhaustive::Argument;
use permfuzz_types::{
    Action, Component, Flag, Guard, Id, Intent, Level, Manifest, PermId, Permission, Platform,
    Scenario,
};

use crate::runner::{Finding, Session, Stop};
use crate::{candidates, format};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Need {
    /// A name that the rules single out.
    Name(PermId),
    Flag(Flag),
    MinSdk,
    /// A target from before runtime permissions.
    OldTarget(u64),
    PinnedGuard,
    Alias,
    PathGuard,
    ForceGrants,
    Prefix,
    NoGrant,
    KnownCerts,
    Internal,
    ProtectedBroadcast,
    DoubledSlash,
    /// An app declares a name of the platform.
    PlatformName,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Needs(pub BTreeSet<Need>);

/// Each manifest of the first state and of the steps.
pub fn manifests(scenario: &Scenario) -> impl Iterator<Item = &Manifest> {
    let arriving = scenario.actions().filter_map(|action| match action {
        Action::Install(package) | Action::Update(package) => Some(&*package.manifest),
        _ => None,
    });
    (scenario.device.state.present().map(|it| &**it.2)).chain(arriving)
}

impl Needs {
    pub fn of(finding: &Finding, session: &mut Session<'_, '_>) -> Result<Self, Stop> {
        let (scenario, mut needs) = (finding.recorded(), Self::default());
        let (platform, state) = (&scenario.device.platform, &scenario.device.state);
        needs.platform(platform);
        manifests(scenario).for_each(|it| needs.manifest(it, platform));
        let pending = state.sent_intents.values();
        pending.for_each(|sent| needs.intent(&sent.intent));
        let prefixes = state.del_p_prefixes.len() + state.del_t_prefixes.len();
        needs.add(Need::Prefix, prefixes > 0);
        let doubled = |uri| platform.reduced.contains_key(uri);
        needs.add(
            Need::DoubledSlash,
            candidates::uris(state).any(|it| doubled(it.1)),
        );
        for action in scenario.actions() {
            needs.add(Need::Prefix, matches!(action, Action::GrantPPrefix { .. }));
            action.arguments(&mut |argument| match argument {
                Argument::Intent(intent) => needs.intent(intent),
                Argument::Guard(&guard) => needs.guard(guard),
                Argument::Uri(_, &uri) => needs.add(Need::DoubledSlash, doubled(uri)),
                _ => {}
            });
        }
        // The shrinker does not rename, so each is tried under a plain name.
        let text = format::write(scenario);
        for name in (1..=PermId::ACROSS_USERS.index()).map(PermId::from_index) {
            let quoted = format!("\"{}\"", scenario.names.text(name));
            let renamed = text
                .contains(&quoted)
                .then(|| text.replace(&quoted, "\"RENAMED\""));
            if let Some(Ok(renamed)) = renamed.map(|it| format::read(it.as_bytes())) {
                needs.add(Need::Name(name), session.findings(&renamed[0])?.is_empty());
            }
        }
        Ok(needs)
    }

    fn add(&mut self, need: Need, is_there: bool) {
        self.0.extend(is_there.then_some(need));
    }

    fn platform(&mut self, platform: &Platform) {
        (platform.permissions.values()).for_each(|it| self.permission(it));
        self.add(Need::KnownCerts, !platform.known_certs.is_empty());
        self.add(
            Need::ProtectedBroadcast,
            !platform.protected_broadcasts.is_empty(),
        );
    }

    fn permission(&mut self, permission: &Permission) {
        self.0.extend(permission.flags.iter().map(Need::Flag));
        self.add(Need::Internal, permission.level == Level::Internal);
    }

    fn manifest(&mut self, manifest: &Manifest, platform: &Platform) {
        self.add(
            Need::MinSdk,
            manifest.min_sdk.is_some() && manifest.target_sdk.is_none(),
        );
        (self.0).extend(
            manifest
                .target_sdk
                .filter(|&it| it < 23)
                .map(Need::OldTarget),
        );
        self.add(Need::KnownCerts, !manifest.known_certs.is_empty());
        self.guard(manifest.guard);
        for declared in &manifest.defines {
            self.permission(declared);
            self.add(
                Need::PlatformName,
                platform.permissions.contains_key(declared.name),
            );
        }
        manifest.components.iter().for_each(|it| self.component(it));
    }

    fn component(&mut self, component: &Component) {
        self.guard(component.guard);
        self.add(Need::Alias, component.alias_of.is_some());
        if let Some(provider) = &component.provider {
            self.guard(provider.read_guard);
            self.guard(provider.write_guard);
            self.add(Need::PathGuard, !provider.path_guards.is_empty());
            self.add(Need::ForceGrants, provider.force_grants);
        }
    }

    fn intent(&mut self, intent: &Intent) {
        self.guard(intent.guard);
        self.add(Need::Prefix, intent.prefix);
        self.add(Need::NoGrant, intent.no_grant);
    }

    fn guard(&mut self, guard: Option<Guard>) {
        self.add(Need::PinnedGuard, guard.is_some_and(|it| it.pin.is_some()));
        self.add(
            Need::Name(PermId::EMPTY),
            guard.is_some_and(|it| it.name == PermId::EMPTY),
        );
    }
}
