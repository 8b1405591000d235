//! The switches on which the rule sets differ. The spec has switches of the same names.

use permfuzz_types::{Rules, exhaustive};

/// How grants are kept and settled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Grants {
    /// They follow from the definition in force at each check. Only the user's are stored.
    Derived,
    /// They are stored when packages arrive, each as an install-time or a runtime grant.
    TwoKinds,
    /// They are stored when packages arrive, and those that came with a split are marked.
    OneKind,
}

/// Which names an app requests without listing them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Splits {
    None,
    /// `READ_EXTERNAL_STORAGE`, if it lists `WRITE_EXTERNAL_STORAGE`.
    Storage,
    /// `POST_NOTIFICATIONS` for an old target, and what the platform's splits add.
    Platform,
}

#[derive(Clone, Copy, Debug)]
pub struct Policy {
    pub grants: Grants,
    pub splits: Splits,
    /// Apps of one certificate may declare the same name.
    pub dormant_definitions: bool,
    /// Other apps keep their grants of an uninstalled app's definitions.
    pub grants_outlive_definitions: bool,
    /// Groups have owners, and a group without one has no members.
    pub group_owners: bool,
    /// The dialog grants every member of a group. Otherwise, the names that were asked for.
    pub whole_group_dialog: bool,
    /// A package must be neither too new nor legacy. Otherwise an update must not turn legacy.
    pub sdk_limits: bool,
    /// From target 31, a component with a filter must say whether it is exported.
    pub explicit_exports: bool,
    /// Uninstalling stops an app. Otherwise it is refused while the app runs.
    pub uninstall_stops: bool,
    /// A filter exports a component, and an old target a provider. A service's filter needs no
    /// action. Otherwise the lack of a filter exports, and either old SDK level.
    pub filters_export: bool,
    /// A component falls back on its own app's manifest guard, unless it is an alias or its guard
    /// is `""`. Otherwise it falls back on the calling app's.
    pub guard_chains: bool,
    /// A provider's path guards apply.
    pub path_guards: bool,
    /// No two providers have the same authority or URI.
    pub unique_authorities: bool,
    /// A pending intent remembers the app that sent it. Otherwise only the instance's id.
    pub records_sender_app: bool,
    /// From target 21, an intent for a service must name it.
    pub explicit_services: bool,
    /// An implicit intent reaches an activity only through a filter that lists `DEFAULT`.
    pub default_category: bool,
    /// An intent is delivered only to a component of its kind.
    pub typed_delivery: bool,
    /// No app may broadcast the platform's protected actions.
    pub protected_broadcasts: bool,
    /// Implicit intents skip some private components, background receivers and capture activities.
    pub restricts_implicit_intents: bool,
    /// A URI is delegated only to an app that needs it, on the provider that passed the check.
    pub delegates_on_need: bool,
    /// A delegation may also cover the URIs below its own.
    pub prefix_delegations: bool,
    /// A provider may insist on delegations, even for apps that have direct access.
    pub force_grants: bool,
    /// Anyone may revoke, on a URI and those below it, but only an owner revokes others' delegations.
    pub scoped_revocation: bool,
    /// Doubled slashes are reduced, a repeated declaration counts once, and a long name is refused.
    pub normalises_names: bool,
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
};

impl Policy {
    pub fn of(rules: Rules) -> Self {
        match rules.exhaustive() {
            exhaustive::Rules::Certified => CERTIFIED,
            exhaustive::Rules::Android6 => ANDROID6,
            exhaustive::Rules::Android14 => ANDROID14,
        }
    }
}
