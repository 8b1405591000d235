//! A failing condition of an action, and what it is about.

use permfuzz_types::{
    Access, ActionKind, AppId, Authority, CallId, CmpId, ErrorCode, GroupId, Guard, Instance,
    IntentAction, IntentId, IntentKind, PermId, Permission, Uri,
};

use crate::questions::{Reach, Request};

/// A condition of an action that fails.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Refusal {
    /// The condition's error code.
    pub code: ErrorCode,
    pub(crate) why: Why,
}

/// The subject of a failing condition. The wording asks the state for the rest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Why {
    Unsupported(ActionKind),

    Present(AppId),
    Absent(AppId),
    NoUserApp(AppId),
    Runs(AppId, Instance),
    ComponentTwice(CmpId),
    DeclaredTwice(PermId),
    ComponentTaken(CmpId),
    NameTaken(PermId),
    FilterWithoutAction(CmpId),
    /// A claim of the package, and the present provider that has it, unless its own has.
    Claimed(Claim, Option<CmpId>),
    OtherCert(AppId),
    Downgrade(AppId),
    NeedsSdk(u64),
    Overlong(PermId),
    TargetsSdk(u64),
    ExportedUnsaid(CmpId),
    GroupTaken(GroupId),
    ForeignGroup(PermId, GroupId),

    NotRequested(AppId, PermId),
    Undefined(PermId),
    Granted(AppId, PermId),
    NotDangerous(Permission),
    Grouped(PermId, GroupId),
    NotRevocable(AppId, PermId),
    Legacy(AppId),
    GroupGranted(AppId, GroupId),
    NoMember(AppId, GroupId),
    GroupNotRevocable(AppId, GroupId),

    NotServed(CmpId, Uri),
    NotGrantable(CmpId, Uri),
    MayNot(Use),
    CannotPass(AppId, Request),

    NotRunning(Instance),
    UnlistedCall(CallId),
    CallNeeds(AppId, CallId, PermId),
    NoActivity(AppId, CmpId),
    NotLaunchable(CmpId),

    /// The intent's kind, and the one that the action sends.
    WrongKind(IntentKind, IntentKind),
    OwnGuard(Guard),
    Pending(IntentId),
    Implicit(AppId),
    Protected(IntentAction),
    Unresolvable(IntentId, AppId),
    Undeliverable(IntentId, Instance, AppId),
    TargetIsProvider(CmpId),
    CannotStart(AppId, CmpId),
    BroadcastGuard(AppId, Guard),
    NoProviderFits(AppId, Uri, Access, Reach),
}

/// Why an implicit intent skips a component that matches it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Restriction {
    /// From target 34, the sender reaches no unexported activity or receiver, not even its own.
    Unexported,
    /// From target 26, a receiver gets only broadcasts with a plain signature guard.
    Background,
    /// Only a system app's activity captures an image or a video.
    Capture,
}

/// What only one provider may have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Claim {
    Authority(Authority),
    Uri(Uri),
}

/// An app's access to a URI of a provider.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Use(pub AppId, pub CmpId, pub Uri, pub Access);
