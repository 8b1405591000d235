//! Every point on which the rule sets differ. Another Android version is another constant.

use permfuzz_types::Rules;

#[derive(Clone, Copy, Debug)]
pub struct Policy {
    /// Grants are stored by name when packages arrive, and outlive their definition.
    /// Otherwise they follow from the definition in force at each check.
    pub stored_grants: bool,
    /// Apps of one certificate may declare the same name.
    pub shared_declarations: bool,
    /// A filter exports a component, and an old target a provider.
    /// Otherwise the lack of a filter does, and either old SDK level.
    pub filters_export: bool,
    /// A component falls back on its own app's manifest guard, unless it is an alias or its guard
    /// is `""`. Otherwise it falls back on the calling app's.
    pub own_manifest_guard: bool,
    /// No two providers have the same authority or URI.
    pub unique_authorities: bool,
    /// Uninstalling stops an app. Otherwise it is refused while the app runs.
    pub uninstall_stops: bool,
    /// A pending intent remembers the app that sent it. Otherwise only the instance's id.
    pub sender_is_app: bool,
    /// Kinds must agree, implicit activities need `DEFAULT`, and services must be named.
    pub strict_intents: bool,
    /// A URI is delegated only to an app that needs it, on the provider that passed the check.
    pub delegate_on_need: bool,
    /// Only direct access revokes other apps' delegations, and it reaches the URIs below.
    pub scoped_revocation: bool,
    /// `update`, `request_permission` and `launch` exist.
    pub user_actions: bool,
}

const CERTIFIED: Policy = Policy {
    stored_grants: false,
    shared_declarations: false,
    filters_export: false,
    own_manifest_guard: false,
    unique_authorities: false,
    uninstall_stops: false,
    sender_is_app: false,
    strict_intents: false,
    delegate_on_need: false,
    scoped_revocation: false,
    user_actions: false,
};

const ANDROID6: Policy = Policy {
    stored_grants: true,
    shared_declarations: true,
    filters_export: true,
    own_manifest_guard: true,
    unique_authorities: true,
    uninstall_stops: true,
    sender_is_app: true,
    strict_intents: true,
    delegate_on_need: true,
    scoped_revocation: true,
    user_actions: true,
};

impl Policy {
    pub fn of(rules: Rules) -> Self {
        match rules {
            Rules::Certified => CERTIFIED,
            _ => ANDROID6,
        }
    }
}
