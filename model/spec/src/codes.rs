//! The error codes of each action: the range of `ErrorMsg`.

use permfuzz_types::{ActionKind, ErrorCode, Rules, exhaustive};

use crate::policy::{Grants, Policy};

const _: () = assert!(ErrorCode::ALL.len() <= u64::BITS as usize);

/// A set of error codes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Codes(u64);

impl Codes {
    /// Whether there is none.
    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    /// Whether `code` is one of them.
    pub fn contains(self, code: ErrorCode) -> bool {
        self.0 >> code as u32 & 1 == 1
    }

    /// The codes, in the order of [`ErrorCode::ALL`].
    pub fn iter(mut self) -> impl Iterator<Item = ErrorCode> {
        std::iter::from_fn(move || {
            let code = ErrorCode::ALL.get(self.0.trailing_zeros() as usize)?;
            self.0 &= self.0 - 1;
            Some(*code)
        })
    }

    #[inline]
    pub(crate) fn insert(&mut self, code: ErrorCode) {
        self.0 |= 1 << code as u32;
    }

    /// Whether an action whose conditions fail with these codes may be refused with `code`.
    pub(crate) fn justifies(self, code: ErrorCode) -> bool {
        self.contains(code) || code == ErrorCode::Refused && !self.is_empty()
    }
}

/// The codes with which an action's first failing condition can fail, in the order of the
/// conditions. With `ok` they make 87 pairs under `certified`. An action that the rule set lacks
/// has only `unsupported_action`.
pub fn codes(rules: Rules, kind: ActionKind) -> &'static [ErrorCode] {
    use ErrorCode::*;
    use exhaustive::ActionKind as A;

    let policy = Policy::of(rules);
    match kind.exhaustive() {
        _ if !rules.actions().contains(&kind) => &[UnsupportedAction],
        A::Install if policy.sdk_limits => &[
            AppAlreadyInstalled,
            SdkTooNew,
            NameTooLong,
            MissingExported,
            DeprecatedSdk,
            GroupAlreadyDefined,
            DuplicatedCmpId,
            DuplicatedPermId,
            CmpAlreadyDefined,
            PermAlreadyDefined,
            BadPermGroup,
            FaultyIntentFilter,
            AuthorityAlreadyDefined,
        ],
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
        A::Update if policy.sdk_limits => &[
            NoSuchApp,
            SdkTooNew,
            NameTooLong,
            MissingExported,
            DeprecatedSdk,
            CertMismatch,
            GroupAlreadyDefined,
            DuplicatedCmpId,
            DuplicatedPermId,
            CmpAlreadyDefined,
            PermAlreadyDefined,
            BadPermGroup,
            FaultyIntentFilter,
            AuthorityAlreadyDefined,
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
        A::Grant if policy.grants == Grants::OneKind => &[
            PermNotInUse,
            NoSuchPerm,
            PermAlreadyGranted,
            PermNotDangerous,
            LegacyApp,
        ],
        A::Grant if policy.grants == Grants::TwoKinds => &[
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
        // Where the definition tells the kind, a runtime grant is always of a dangerous name.
        A::Revoke if policy.grants == Grants::TwoKinds => {
            &[PermWasntGranted, NoSuchPerm, PermNotDangerous]
        }
        A::Revoke => &[PermWasntGranted],
        A::GrantPermGroup if policy.stores_grants() => {
            &[NoSuchApp, LegacyApp, GroupAlreadyGranted, GroupNotInUse]
        }
        A::GrantPermGroup => &[NoSuchApp, GroupAlreadyGranted, GroupNotInUse],
        A::RevokePermGroup if policy.grants == Grants::TwoKinds => &[GroupWasntGranted, LegacyApp],
        A::RevokePermGroup => &[GroupWasntGranted],
        A::RequestPermission => &[PermNotInUse, NoSuchPerm, PermNotDangerous, LegacyApp],
        A::HasPermission => &[],
        A::RevokeDel if policy.scoped_revocation => &[NoSuchRes, InstanceNotRunning],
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
        A::SendBroadcast | A::SendOrderedBroadcast | A::SendStickyBroadcast
            if policy.protected_broadcasts =>
        {
            &[
                IncorrectIntentType,
                FaultyIntent,
                InstanceNotRunning,
                IntentAlreadySent,
                ProtectedBroadcast,
            ]
        }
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
    }
}
