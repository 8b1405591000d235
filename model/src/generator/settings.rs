//! The sizes and odds of generated cases, each with its reason.
//!
//! A change here changes what fuzzer inputs mean, so run `corpus/rebuild` after it.

use std::ops::RangeInclusive;

use permfuzz_types::{ActionKind, ComponentKind, Level, Scheme};

use super::special::AppsNames;

/// Odds out of 100.
pub type Percent = usize;
/// Values, each after its weight.
pub type Weights<T> = &'static [(usize, T)];

// Sizes. Names are few on purpose: bugs live where two things meet over one name.

/// App names: up to four present, and one to install.
pub const APPS: usize = 5;
/// Activities, services and receivers of an app: enough for one of each.
pub const STARTABLE: usize = 3;
/// Providers of an app: two can compete for a URI.
pub const PROVIDERS: usize = 2;
/// Permissions that apps declare.
pub const CUSTOM: usize = 3;
/// Those, and four of the platform: two of one group, and two others.
pub const PERMISSIONS: usize = CUSTOM + 4;
/// Grants, delegations and pending intents in an arbitrary first state.
pub const ADDITIONS: usize = 8;
/// Steps of a random case. About a third of them give an action.
pub const STEPS: RangeInclusive<usize> = 48..=200;
/// The most steps that are read from an input. A fuzzer's own cases mostly have those of so many
/// random steps that the case's odds let through, since it pays much for each input.
pub const MAX_STEPS: usize = 470;
/// A fuzzer's next input is a random one, and not a mutation, which repeats many steps of its parent.
pub const FRESH: Percent = 75;
/// The most actions of a case, loops included.
pub const MAX_ACTIONS: usize = 1500;
/// How many of the last actions a step can repeat or undo.
pub const REMEMBERED: usize = 6;
/// A list of more entries than this is one of a large case.
pub const LONG_LIST: usize = 16;

// The sources of an argument. With about two arguments a step, one step in five has a wrong one.

pub const FITTING: usize = 44;
/// Coming back to the same thing is what probes an effect, and what builds a chain of steps.
pub const RECENT: usize = 45;
pub const STALE: usize = 4;
pub const ANY: usize = 7;

// The mix of actions.

/// The odds that a step of this kind is taken, and its family. A derived enum is uniform, so this
/// evens out that six actions send an intent, and that some can seldom be tried at all.
pub fn share(kind: ActionKind) -> (Percent, usize) {
    use permfuzz_types::exhaustive::ActionKind::*;
    let (packages, grants, providers, intents) = (0, 1, 2, 3);
    match kind.exhaustive() {
        Install | Update => (75, packages),
        Uninstall => (50, packages),
        Stop => (45, packages),
        Launch => (30, packages),
        Grant | Revoke | GrantPermGroup | RevokePermGroup | RequestPermission => (100, grants),
        HasPermission => (60, grants),
        Call => (30, grants),
        Read | GrantP => (90, providers),
        Write | RevokeDel => (55, providers),
        StartActivity => (70, intents),
        StartService | SendBroadcast => (22, intents),
        ResolveIntent => (35, intents),
        ReceiveIntent => (80, intents),
        StartActivityForResult | SendOrderedBroadcast | SendStickyBroadcast => (12, intents),
    }
}
/// Each case takes a family's steps at this share of their odds. Leaving some out lets the others
/// go deeper (swarm testing).
pub const FAMILY: Weights<Percent> = &[(3, 100), (1, 30), (1, 0)];
/// In a large case most steps are about the many things.
pub const FOR_PERMISSIONS: [Percent; 4] = [40, 100, 0, 0];
pub const FOR_URIS: [Percent; 4] = [50, 0, 100, 20];
pub const FOR_INTENTS: [Percent; 4] = [10, 0, 0, 100];
/// The same question after a change, or the same change twice, is how stale caches show.
pub const AGAIN: Percent = 90;
/// Doing, undoing and doing again finds records that were left behind.
pub const UNDO: Percent = 70;
/// A loop in a large case. One or two are all that it has room for.
pub const REPEAT: Percent = 40;
/// An intent is delivered at once. The others stay pending, while their sender may stop.
pub const DELIVERED: &[Percent] = &[90, 75, 50, 25];
/// An app's instances are stopped first, where they would keep it from being uninstalled.
pub const STOP_FIRST: Percent = 80;

// Arguments.

/// An app arrives with the names of another that is absent, and finds whatever that one left behind.
pub const AS_OTHER: Percent = 25;
/// An install is of an app that the user gave. Each case draws its own, so some have them arrive late.
pub const ARRIVES: &[Percent] = &[50, 14];
/// Grants of one group bear on each other.
pub const SIBLING: Percent = 37;
/// A wrong permission mostly fails the first condition, so some are chosen to fail any one.
pub const NEAR_MISS: Percent = 22;
/// An intent that is aimed at a filter has no action.
pub const NO_ACTION: Percent = 19;
/// An intent has no target, and is aimed at a filter.
pub const IMPLICIT: Percent = 33;
/// An explicit intent carries a URI.
pub const CARRIES_URI: Percent = 50;
/// Only `content` hands a URI over on Android.
pub const SCHEMES: Weights<Scheme> = &[(4, Scheme::Content), (1, Scheme::File), (1, Scheme::Other)];
/// The provider's own app issues a delegation. Few others may.
pub const BY_OWNER: Percent = 45;
/// A delegation is a prefix one, where there are such.
pub const PREFIX: Percent = 35;
/// In an arbitrary state, a grant has a flag, and a delegation names what is absent.
pub const FLAGGED: Percent = 30;
pub const STRAY: Percent = 30;
/// An option that changes which rule applies, and so must not be the usual case.
pub const UNUSUAL: Percent = 14;
/// An option that is as likely as not.
pub const EVEN: Percent = 50;
/// What an action mostly needs in order to be accepted.
pub const USUAL: Percent = 75;

// Manifests. Each case draws its own odds from these lists, since features hide each other: with
// many guards, few intents are delivered.

pub const GUARDED: &[Percent] = &[12, 35, 50, 85];
pub const HAS_PROVIDER: &[Percent] = &[0, 25, 45, 70];
pub const USES: &[Percent] = &[40, 60, 75, 90];
pub const SAYS_EXPORTED: &[Percent] = &[25, 60, 85];
/// How many of the permissions most guards and steps name. With few, apps meet over them.
pub const BREADTH: &[usize] = &[1, 1, 2, CUSTOM, PERMISSIONS, PERMISSIONS];
/// All permissions that apps declare have the same level and group.
pub const ALIKE: Percent = 33;
/// An app declares a given permission.
pub const DECLARES: Percent = 30;
/// It also declares the group of that permission, where groups have owners.
pub const DECLARES_GROUP: Percent = 60;
/// Dangerous names are split from one that is not, and else from another of their group.
pub const SPLIT_SINGLE: Percent = 62;
/// The platform's group, by its place in `special.rs`, where the rules have splits. Half are the
/// two that have rules of their own.
pub const PLATFORM_GROUPS: Weights<usize> = &[(6, 0), (6, 1), (6, 2), (3, 3), (2, 4), (1, 5)];
/// The rules treat all of these alike, so the special ones hide no other fault.
pub const APPS_NAMES: Weights<AppsNames> = &[
    (3, AppsNames::Plain),
    (3, AppsNames::Undefined),
    (1, AppsNames::PaddedGroup),
    (1, AppsNames::PaddedPermission),
];
/// Dangerous ones have the most actions.
pub const LEVELS: Weights<Level> = &[
    (4, Level::Normal),
    (7, Level::Dangerous),
    (3, Level::Signature),
    (2, Level::SignatureOrSystem),
    (1, Level::Internal),
];
/// Activities take URIs under every rule set.
pub const KINDS: Weights<ComponentKind> = &[
    (2, ComponentKind::Activity),
    (1, ComponentKind::Service),
    (1, ComponentKind::Receiver),
];
/// The paths that a provider maps, a bit for each. Most have a URI below another, and some two
/// spellings of one.
pub const PATH_SETS: &[u8] = &[
    1, 2, 3, 3, 5, 6, 7, 10, 10, 11, 14, 18, 18, 19, 23, 26, 27, 30, 34, 35, 38, 33,
];
/// A filter lists nothing.
pub const EMPTY_FILTER: Percent = 6;
/// Filters of a component, data entries of a filter, and path guards of a provider.
pub const FEW: Weights<usize> = &[(2, 0), (2, 1), (1, 2)];
/// Apps in a first state, and the system apps among them.
pub const PRESENT: Weights<usize> = &[(1, 1), (2, 2), (3, 3), (2, 4)];
pub const SYSTEM: Weights<usize> = &[(2, 0), (3, 1), (1, 2)];
/// Instances of an app in a first state.
pub const RUNNING: Weights<usize> = &[(1, 0), (3, 1), (1, 2)];

// The wider world.

/// The names of a case are near twins. They change no answer, but building them takes time.
pub const ODD_NAMES: Percent = 20;
/// One of them is a word such as "" or "null". It is then no twin of the others.
pub const SPECIAL_WORD: Percent = 40;
/// Instance ids lie at the edge of an integer type, or are equal in their low bits.
pub const WIDE_IDS: Percent = 20;
/// The widths of integers, signed and not, and of the fraction of a double.
pub const INTEGER_BITS: &[u32] = &[7, 8, 15, 16, 31, 32, 32, 53, 63, 64];
/// A case is large. Each of its steps then costs tens of times more to check.
pub const LARGE: Percent = 1;
/// The sizes at which words and tables fill up. A large case is a little below or above one.
pub const CAPACITIES: Weights<usize> = &[(1, 8), (1, 16), (2, 32), (3, 64), (1, 128), (3, 256)];
/// The turns of a loop: a few past the usual limits.
pub const TURNS: &[usize] = &[20, 70, 270];
/// The most things of one kind. It is past 256, with room to grow by steps.
pub const MAX_COUNT: usize = 300;
