//! The rule sets, each described once: which actions, fields and SDK levels it has.
//!
//! The file format, the generators, the shrinker, coverage and the goals ask this description and
//! never compare a [`Rules`] with a variant. It says what exists, not what is allowed: that is
//! decided by the monitor and, apart from it, by the spec.

use crate::ActionKind;

spelled! {
    /// A rule set.
    #[non_exhaustive]
    #[derive(Default)]
    Rules as ExhaustiveRules {
        /// The paper's rules, flaws included.
        #[default]
        Certified = "certified",
        /// What Android 6 really does.
        Android6 = "android6",
        /// What the first release of Android 14 really does.
        Android14 = "android14",
    }
}

spelled! {
    /// Data that only some rule sets have. A rule set without it ignores it, so a scenario file
    /// must not have it.
    #[non_exhaustive]
    Feature as ExhaustiveFeature {
        /// `State::granted_groups`: a group is granted as a whole.
        GrantedGroups = "granted_groups",
        /// `State::perms` has every grant, also those made at installation. Without this it has
        /// only what the user granted, and the rest follows from the definitions.
        StoredGrants = "stored_grants",
        /// `State::install_time`.
        InstallTime = "install_time",
        /// Declarations that are not in force, as `State::def_perms` tells.
        Dormant = "dormant",
        /// `Permission::flags` and `SystemApp::privileged`.
        Flags = "flags",
        /// `Component::alias_of`.
        Aliases = "aliases",
        /// `Provider::authorities` and `Provider::above`: the text of a URI has a meaning.
        Authorities = "authorities",
        /// `Provider::path_guards`.
        PathGuards = "path_guards",
        /// `Intent::no_grant`.
        NoGrant = "no_grant",
        /// `Sent::app`.
        SenderApp = "sender_app",
        /// `Platform::splits` and `State::provisional`.
        Splits = "splits",
        /// `Level::Internal`, and `known_certs` in a manifest or the platform.
        KnownCerts = "known_certs",
        /// `Manifest::groups`, `State::group_owners` and `State::loose`.
        GroupOwners = "group_owners",
        /// `Platform::protected_broadcasts`.
        ProtectedBroadcasts = "protected_broadcasts",
        /// `Provider::force_grants`.
        ForceGrants = "force_grants",
        /// `Action::GrantPPrefix`, `Intent::prefix` and the state's prefix delegations.
        Prefixes = "prefixes",
        /// `Platform::reduced` and `Manifest::overlong`.
        NameNormalisation = "name_normalisation",
    }
}

struct Description {
    actions: &'static [ActionKind],
    features: &'static [Feature],
    sdk: Option<u64>,
    sdk_thresholds: &'static [u64],
    lowest_target: u64,
}

const PAPER_ACTIONS: &[ActionKind] = ActionKind::ALL.split_at(ActionKind::Call as usize + 1).0;
const ANDROID_ACTIONS: &[ActionKind] = ActionKind::ALL.split_at(ActionKind::Launch as usize + 1).0;

// An action that no rule set has would be refused everywhere, and never generated.
const _: () = {
    let (mut listed, mut sets) = (0_u64, Rules::ALL);
    while let [rules, rest @ ..] = sets {
        let mut kinds = rules.description().actions;
        while let [kind, later @ ..] = kinds {
            (listed, kinds) = (listed | 1 << *kind as u32, later);
        }
        sets = rest;
    }
    assert!(
        listed.count_ones() as usize == ActionKind::ALL.len(),
        "give the new action to a rule set"
    );
};

impl Rules {
    const fn description(self) -> Description {
        use Feature::*;
        match self {
            Self::Certified => Description {
                actions: PAPER_ACTIONS,
                features: &[GrantedGroups],
                sdk: None,
                sdk_thresholds: &[17],
                lowest_target: 0,
            },
            Self::Android6 => Description {
                actions: ANDROID_ACTIONS,
                features: &[
                    StoredGrants,
                    InstallTime,
                    Dormant,
                    Flags,
                    Aliases,
                    Authorities,
                    PathGuards,
                    NoGrant,
                    SenderApp,
                ],
                sdk: Some(23),
                sdk_thresholds: &[17, 21, 23],
                lowest_target: 0,
            },
            Self::Android14 => Description {
                actions: ANDROID_ACTIONS,
                features: &[
                    StoredGrants,
                    Dormant,
                    Flags,
                    Aliases,
                    Authorities,
                    PathGuards,
                    NoGrant,
                    SenderApp,
                    Splits,
                    KnownCerts,
                    GroupOwners,
                    ProtectedBroadcasts,
                    ForceGrants,
                    Prefixes,
                    NameNormalisation,
                ],
                sdk: Some(34),
                sdk_thresholds: &[17, 21, 23, 26, 29, 30, 31, 33, 34, 35],
                lowest_target: 23,
            },
        }
    }

    /// The actions that a scenario under these rules may contain.
    pub fn actions(self) -> &'static [ActionKind] {
        self.description().actions
    }

    /// Whether these rules have `feature`.
    #[inline]
    pub fn has(self, feature: Feature) -> bool {
        self.description().features.contains(&feature)
    }

    /// The SDK level of the Android release that these rules follow, if they follow one.
    pub const fn sdk(self) -> Option<u64> {
        self.description().sdk
    }

    /// The lowest SDK level that a user app can target.
    pub const fn lowest_target(self) -> u64 {
        self.description().lowest_target
    }

    /// In ascending order, each SDK level that these rules treat otherwise than the one below it.
    pub const fn sdk_thresholds(self) -> &'static [u64] {
        self.description().sdk_thresholds
    }
}
