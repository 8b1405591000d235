//! Every way in which the rule sets differ.
//!
//! The rules ask a [`Policy`] and never which rule set is in force, so another version of Android
//! is another constant here, and a new field for each thing that it changes. The monitor's switches
//! have the same names.

use permfuzz_types::{Rules, exhaustive};

use crate::valid::{Condition, Conditions};

/// How grants are kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Grants {
    /// *holds* derives most grants from the definition in force, and groups are stored.
    Derived,
    /// Every grant is stored, as an install-time or a runtime one, and settled when a package
    /// arrives. A group stands for its members.
    TwoKinds,
    /// As `TwoKinds`, but the definition tells the kind of a grant, nothing turns dangerous, grants
    /// are also settled when a package leaves, and those that come with a split are marked.
    OneKind,
}

/// The names that an app requests without listing them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Splits {
    None,
    /// `READ_EXTERNAL_STORAGE`, with `WRITE_EXTERNAL_STORAGE`.
    Storage,
    /// `POST_NOTIFICATIONS` below target 33, and what the platform's splits add.
    Platform,
}

/// The switches of one rule set. `certified` has them all off.
#[derive(Debug)]
pub(crate) struct Policy {
    pub grants: Grants,
    pub splits: Splits,
    /// An app may declare a name that another with its certificate defines.
    pub dormant_definitions: bool,
    /// Other apps keep all their grants of an uninstalled app's definitions.
    pub grants_outlive_definitions: bool,
    /// A group has an owner, or else no members.
    pub group_owners: bool,
    /// `request_permission` grants all members of the group. Off: only the names asked for.
    pub whole_group_dialog: bool,
    /// A package must run on SDK 34 and target 23 or more. Off: it must not become legacy.
    pub sdk_limits: bool,
    /// From target 31, a component with a filter must say whether it is exported.
    pub explicit_exports: bool,
    /// `uninstall` stops the app's instances. Off: it is refused while any runs.
    pub uninstall_stops: bool,
    /// A filter exports its component, and an old target a provider; only a service keeps a filter
    /// without an action. Off: the lack of a filter exports, and a provider's app must give both
    /// SDK levels.
    pub filters_export: bool,
    /// A component falls back on its own app's manifest guard, an alias on none, and the name `""`
    /// lifts a guard. Off: it falls back on the *caller's* manifest guard.
    pub guard_chains: bool,
    /// Path guards apply to the URIs that they list.
    pub path_guards: bool,
    /// An authority or URI belongs to one provider.
    pub unique_authorities: bool,
    /// A pending intent acts for the app that sent it. Off: for its sender, while that runs.
    pub records_sender_app: bool,
    /// An app that targets more than SDK 20 must name the service that it starts.
    pub explicit_services: bool,
    /// An implicit intent reaches an activity only through a filter that lists `DEFAULT`.
    pub default_category: bool,
    /// An intent is delivered only to a component of its kind. Off: to any but a provider.
    pub typed_delivery: bool,
    /// No app may broadcast an action that the platform protects.
    pub protected_broadcasts: bool,
    /// Implicit intents skip some components that match them, by the SDK levels and the action.
    pub restricts_implicit_intents: bool,
    /// Delegating asks *can_pass*, and is skipped where it is needless; service intents delegate
    /// too. Off: it asks *may*, and always takes place.
    pub delegates_on_need: bool,
    /// A delegation may be for a URI and all below it.
    pub prefix_delegations: bool,
    /// A provider may keep to its own app the right to start a delegation.
    pub force_grants: bool,
    /// `revoke_del` asks no right and reaches the URIs below, but others' delegations only if the
    /// caller owns the URI. Off: it asks *may*, and reaches everybody's on the one URI.
    pub scoped_revocation: bool,
    /// `read` and `write` reduce doubled slashes, a declaration may be repeated, and a requested name
    /// has a limit of length.
    pub normalises_names: bool,
    /// The conditions of `valid_state`.
    pub conditions: Conditions,
}

const CERTIFIED: Policy = Policy {
    grants: Grants::Derived,
    splits: Splits::None,
    dormant_definitions: false,
    grants_outlive_definitions: false,
    group_owners: false,
    whole_group_dialog: false,
    sdk_limits: false,
    explicit_exports: false,
    uninstall_stops: false,
    filters_export: false,
    guard_chains: false,
    path_guards: false,
    unique_authorities: false,
    records_sender_app: false,
    explicit_services: false,
    default_category: false,
    typed_delivery: false,
    protected_broadcasts: false,
    restricts_implicit_intents: false,
    delegates_on_need: false,
    prefix_delegations: false,
    force_grants: false,
    scoped_revocation: false,
    normalises_names: false,
    conditions: Conditions::through(Condition::DistinctIntents).with(Condition::NoAndroid14Parts),
};

const ANDROID6: Policy = Policy {
    grants: Grants::TwoKinds,
    splits: Splits::Storage,
    dormant_definitions: true,
    grants_outlive_definitions: true,
    group_owners: false,
    whole_group_dialog: true,
    sdk_limits: false,
    explicit_exports: false,
    uninstall_stops: true,
    filters_export: true,
    guard_chains: true,
    path_guards: true,
    unique_authorities: true,
    records_sender_app: true,
    explicit_services: true,
    default_category: true,
    typed_delivery: true,
    protected_broadcasts: false,
    restricts_implicit_intents: false,
    delegates_on_need: true,
    prefix_delegations: false,
    force_grants: false,
    scoped_revocation: true,
    normalises_names: false,
    conditions: Conditions::through(Condition::SendersPresent)
        .with(Condition::NoAndroid14Parts)
        .without(Conditions::of(&[Condition::GrantedPermissionsExist])),
};

const ANDROID14: Policy = Policy {
    grants: Grants::OneKind,
    splits: Splits::Platform,
    dormant_definitions: true,
    grants_outlive_definitions: false,
    group_owners: true,
    whole_group_dialog: false,
    sdk_limits: true,
    explicit_exports: true,
    uninstall_stops: true,
    filters_export: true,
    guard_chains: true,
    path_guards: true,
    unique_authorities: true,
    records_sender_app: true,
    explicit_services: true,
    default_category: true,
    typed_delivery: true,
    protected_broadcasts: true,
    restricts_implicit_intents: true,
    delegates_on_need: true,
    prefix_delegations: true,
    force_grants: true,
    scoped_revocation: true,
    normalises_names: true,
    conditions: Conditions::through(Condition::LivePrefixDelegations)
        .without(Conditions::of(&[Condition::GrantedPermissionsExist])),
};

impl Policy {
    /// The policy of `rules`.
    pub fn of(rules: Rules) -> &'static Self {
        match rules.exhaustive() {
            exhaustive::Rules::Certified => &CERTIFIED,
            exhaustive::Rules::Android6 => &ANDROID6,
            exhaustive::Rules::Android14 => &ANDROID14,
        }
    }

    /// Whether every grant is stored.
    pub fn stores_grants(&self) -> bool {
        self.grants != Grants::Derived
    }
}
