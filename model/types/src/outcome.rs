//! What a monitor answers.

use crate::{CmpId, Instance, Value};

spelled! {
    /// Why an action was refused: the paper's 28 codes, then those of `android6` and `android14`.
    #[non_exhaustive]
    ErrorCode {
        AppAlreadyInstalled = "app_already_installed",
        DuplicatedCmpId = "duplicated_cmp_id",
        DuplicatedPermId = "duplicated_perm_id",
        CmpAlreadyDefined = "cmp_already_defined",
        PermAlreadyDefined = "perm_already_defined",
        FaultyIntentFilter = "faulty_intent_filter",
        NoSuchApp = "no_such_app",
        AppIsRunning = "app_is_running",
        PermNotInUse = "perm_not_in_use",
        NoSuchPerm = "no_such_perm",
        PermAlreadyGranted = "perm_already_granted",
        PermNotDangerous = "perm_not_dangerous",
        PermIsGrouped = "perm_is_grouped",
        PermWasntGranted = "perm_wasnt_granted",
        GroupAlreadyGranted = "group_already_granted",
        GroupNotInUse = "group_not_in_use",
        GroupWasntGranted = "group_wasnt_granted",
        NoSuchRes = "no_such_res",
        InstanceNotRunning = "instance_not_running",
        NotEnoughPermissions = "not_enough_permissions",
        IncorrectIntentType = "incorrect_intent_type",
        FaultyIntent = "faulty_intent",
        IntentAlreadySent = "intent_already_sent",
        NoSuchIntt = "no_such_intt",
        CmpIsCprovider = "cmp_is_cprovider",
        ACantStartB = "a_cant_start_b",
        NoCproviderFits = "no_cprovider_fits",
        CproviderNotGrantable = "cprovider_not_grantable",
        AuthorityAlreadyDefined = "authority_already_defined",
        CertMismatch = "cert_mismatch",
        SdkDowngrade = "sdk_downgrade",
        LegacyApp = "legacy_app",
        ImplicitService = "implicit_service",
        NoSuchActivity = "no_such_activity",
        NotLaunchable = "not_launchable",
        /// The rule set lacks the action. A scenario file with such a step is not read at all.
        UnsupportedAction = "unsupported_action",
        SdkTooNew = "sdk_too_new",
        MissingExported = "missing_exported",
        DeprecatedSdk = "deprecated_sdk",
        GroupAlreadyDefined = "group_already_defined",
        BadPermGroup = "bad_perm_group",
        ProtectedBroadcast = "protected_broadcast",
        /// It stands for any code: the answer of an adapter that has none. The monitor never gives it.
        Refused = "refused",
        NameTooLong = "name_too_long",
    }
}

impl ErrorCode {
    /// Whether a refusal with the code `actual` is what this code says.
    pub fn admits(self, actual: Self) -> bool {
        self == actual || self == Self::Refused
    }
}

impl std::error::Error for ErrorCode {}

/// The value that an accepted action returns.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Returned {
    /// From `has_permission`, and from `request_permission` whether a dialog was shown.
    Bool(bool),
    /// From `read`.
    Value(Value),
    /// From `resolve_intent`.
    Component(CmpId),
    /// From `receive_intent` and `launch`.
    Instance(Instance),
}

/// The paper's `Response`: `ok` or an error.
pub type Response = Result<(), ErrorCode>;

/// A response, with the returned value where the action has one.
pub type Outcome = Result<Option<Returned>, ErrorCode>;
