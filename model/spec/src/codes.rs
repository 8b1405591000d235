//! The error codes of each action: the range of `ErrorMsg`.

use permfuzz_types::{ActionKind, ErrorCode, Rules};

use crate::policy::Policy;

/// The codes that an action can answer, in the order of its conditions. With `ok` they make 87
/// pairs under `certified`. An action that the rule set lacks has only `unsupported_action`.
pub fn codes(rules: Rules, kind: ActionKind) -> &'static [ErrorCode] {
    use ActionKind as A;
    use ErrorCode::*;

    let policy = Policy::of(rules);
    match kind {
        _ if !rules.actions().contains(&kind) => &[UnsupportedAction],
        A::Install if policy.unique_authorities => &[
            AppAlreadyInstalled,
            DuplicatedCmpId,
            DuplicatedPermId,
            CmpAlreadyDefined,
            PermAlreadyDefined,
            FaultyIntentFilter,
            AuthorityAlreadyDefined,
        ],
        A::Install => &[
            AppAlreadyInstalled,
            DuplicatedCmpId,
            DuplicatedPermId,
            CmpAlreadyDefined,
            PermAlreadyDefined,
            FaultyIntentFilter,
        ],
        A::Update => &[
            NoSuchApp,
            CertMismatch,
            SdkDowngrade,
            DuplicatedCmpId,
            DuplicatedPermId,
            CmpAlreadyDefined,
            PermAlreadyDefined,
            FaultyIntentFilter,
            AuthorityAlreadyDefined,
        ],
        A::Uninstall if policy.uninstall_stops => &[NoSuchApp],
        A::Uninstall => &[NoSuchApp, AppIsRunning],
        A::Grant if policy.stored_grants => &[
            PermNotInUse,
            NoSuchPerm,
            PermAlreadyGranted,
            PermNotDangerous,
        ],
        A::Grant => &[
            PermNotInUse,
            NoSuchPerm,
            PermAlreadyGranted,
            PermNotDangerous,
            PermIsGrouped,
        ],
        A::Revoke if policy.stored_grants => &[PermWasntGranted, NoSuchPerm, PermNotDangerous],
        A::Revoke => &[PermWasntGranted],
        A::GrantPermGroup if policy.stored_grants => {
            &[NoSuchApp, LegacyApp, GroupAlreadyGranted, GroupNotInUse]
        }
        A::GrantPermGroup => &[NoSuchApp, GroupAlreadyGranted, GroupNotInUse],
        A::RevokePermGroup => &[GroupWasntGranted],
        A::RequestPermission => &[PermNotInUse, NoSuchPerm, PermNotDangerous, LegacyApp],
        A::HasPermission => &[],
        A::Read | A::Write | A::RevokeDel => &[NoSuchRes, InstanceNotRunning, NotEnoughPermissions],
        A::GrantP => &[
            CproviderNotGrantable,
            NoSuchRes,
            NoSuchApp,
            InstanceNotRunning,
            NotEnoughPermissions,
        ],
        A::StartService if policy.explicit_services => &[
            IncorrectIntentType,
            FaultyIntent,
            InstanceNotRunning,
            IntentAlreadySent,
            ImplicitService,
        ],
        A::StartActivity
        | A::StartActivityForResult
        | A::StartService
        | A::SendBroadcast
        | A::SendOrderedBroadcast
        | A::SendStickyBroadcast => &[
            IncorrectIntentType,
            FaultyIntent,
            InstanceNotRunning,
            IntentAlreadySent,
        ],
        A::ResolveIntent => &[NoSuchIntt],
        A::ReceiveIntent if policy.typed_delivery && policy.records_sender_app => &[
            NoSuchIntt,
            ACantStartB,
            NotEnoughPermissions,
            NoCproviderFits,
        ],
        A::ReceiveIntent => &[
            NoSuchIntt,
            CmpIsCprovider,
            InstanceNotRunning,
            ACantStartB,
            NotEnoughPermissions,
            NoCproviderFits,
        ],
        A::Launch => &[NoSuchActivity, NotLaunchable],
        A::Stop => &[InstanceNotRunning],
        A::Call => &[InstanceNotRunning, NotEnoughPermissions],
        _ => &[UnsupportedAction],
    }
}
