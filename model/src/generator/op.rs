//! The steps of a case: a variant for each action, with its arguments still to be resolved.

use arbitrary::Arbitrary;
use permfuzz_types::ActionKind;

use super::choice::{Argument, Chance, Pick};
use super::edit::Edit;
use super::manifest::{DataChoice, GuardChoice};

/// One step. `resolve/` says what fits each [`Argument`]. A step for which nothing fits is skipped.
#[derive(Arbitrary, Clone, Copy, Debug)]
pub enum Op {
    Install {
        app: Argument,
        /// It takes the components and authorities of another app that is absent.
        as_other: Chance,
        /// Under the same names, it has the contents of another app.
        reshaped: Chance,
        /// Its first component is started at once.
        start: Chance,
        edits: [Edit; 2],
    },
    Update {
        app: Argument,
        /// The new version starts from the app's first manifest, not from its current one.
        from_first: Chance,
        reshaped: Chance,
        edits: [Edit; 2],
    },
    Uninstall {
        app: Argument,
        stop_first: Chance,
    },
    Grant(AppPermission),
    Revoke(AppPermission),
    /// Of the group that the permission is in.
    GrantPermGroup(AppPermission),
    RevokePermGroup(AppPermission),
    HasPermission(AppPermission),
    RequestPermission {
        of: AppPermission,
        allow: Chance,
    },
    Read(UriUse),
    Write {
        at: UriUse,
        value: Pick,
    },
    GrantP {
        at: UriUse,
        app: Argument,
        access: Pick,
        prefix: Chance,
    },
    RevokeDel {
        at: UriUse,
        access: Pick,
    },
    StartActivity(Send),
    StartActivityForResult {
        send: Send,
        token: Pick,
    },
    StartService(Send),
    SendBroadcast(Send),
    SendOrderedBroadcast(Send),
    SendStickyBroadcast(Send),
    ResolveIntent {
        intent: Argument,
        app: Argument,
    },
    ReceiveIntent {
        intent: Argument,
        sender: Argument,
        app: Argument,
    },
    Stop {
        instance: Argument,
    },
    Call {
        instance: Argument,
        call: Argument,
    },
    Launch {
        app: Argument,
        activity: Argument,
    },
    /// One of the last actions, once more.
    Again {
        which: Pick,
    },
    /// The opposite of one of the last changes.
    Undo {
        which: Pick,
    },
    /// In a large case, a loop over earlier steps: it fills a table, or runs up a counter.
    Repeat {
        body: Body,
        turns: Pick,
    },
}

/// An app and a permission.
#[derive(Arbitrary, Clone, Copy, Debug)]
pub struct AppPermission {
    pub app: Argument,
    pub permission: Argument,
}

/// A running instance, and a provider with one of its URIs.
#[derive(Arbitrary, Clone, Copy, Debug)]
pub struct UriUse {
    pub instance: Argument,
    pub uri: Argument,
    /// The instance is of the provider's app, or else of an app that was lent the URI.
    pub by_owner: Chance,
    pub by_holder: Chance,
}

/// A running instance, and the intent that it sends.
#[derive(Arbitrary, Clone, Copy, Debug)]
pub struct Send {
    /// The sender, and the URI that an explicit intent may carry.
    pub from: UriUse,
    pub target: Argument,
    /// It names no target, and matches `filter` of the target or only just misses it.
    pub implicit: Chance,
    pub filter: Pick,
    pub action: Pick,
    pub categories: Pick,
    pub miss: Pick,
    pub data: DataChoice,
    pub carries_uri: Chance,
    pub access: Pick,
    pub no_grant: Chance,
    pub prefix: Chance,
    /// What a broadcast asks of its receiver.
    pub guard: GuardChoice,
    /// A wrong kind, id or guard.
    pub flaw: Pick,
    /// The steps that resolve and receive it follow at once.
    pub deliver: Chance,
}

/// What a loop repeats.
#[derive(Arbitrary, Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Body {
    /// The last accepted step, each time with the next arguments that fit.
    Last,
    /// The last action as it was, even if it was refused.
    Same,
    /// Undoing and redoing the last change.
    UndoRedo,
    /// All accepted steps so far, each time with the next arguments that fit.
    All,
}

impl Op {
    /// The action that it stands for, if it always stands for the same one.
    pub fn kind(&self) -> Option<ActionKind> {
        Some(match self {
            Self::Install { .. } => ActionKind::Install,
            Self::Update { .. } => ActionKind::Update,
            Self::Uninstall { .. } => ActionKind::Uninstall,
            Self::Grant(_) => ActionKind::Grant,
            Self::Revoke(_) => ActionKind::Revoke,
            Self::GrantPermGroup(_) => ActionKind::GrantPermGroup,
            Self::RevokePermGroup(_) => ActionKind::RevokePermGroup,
            Self::HasPermission(_) => ActionKind::HasPermission,
            Self::RequestPermission { .. } => ActionKind::RequestPermission,
            Self::Read(_) => ActionKind::Read,
            Self::Write { .. } => ActionKind::Write,
            Self::GrantP { .. } => ActionKind::GrantP,
            Self::RevokeDel { .. } => ActionKind::RevokeDel,
            Self::StartActivity(_) => ActionKind::StartActivity,
            Self::StartActivityForResult { .. } => ActionKind::StartActivityForResult,
            Self::StartService(_) => ActionKind::StartService,
            Self::SendBroadcast(_) => ActionKind::SendBroadcast,
            Self::SendOrderedBroadcast(_) => ActionKind::SendOrderedBroadcast,
            Self::SendStickyBroadcast(_) => ActionKind::SendStickyBroadcast,
            Self::ResolveIntent { .. } => ActionKind::ResolveIntent,
            Self::ReceiveIntent { .. } => ActionKind::ReceiveIntent,
            Self::Stop { .. } => ActionKind::Stop,
            Self::Call { .. } => ActionKind::Call,
            Self::Launch { .. } => ActionKind::Launch,
            Self::Again { .. } | Self::Undo { .. } | Self::Repeat { .. } => return None,
        })
    }
}
