//! What counts as new to a search. A feature is the hash of a few facts about a step, such as "a `read`
//! that is accepted, by an app with a temporary delegation on the URI". Features decide no verdict.
//!
//! No rule and no action has features of its own. They follow from the kinds of an action's arguments:
//! `things` looks those up, `facts` describes each, `step` combines the facts, and `chains`
//! relates steps that share one.

mod chains;
mod facts;
mod footprint;
mod states;
mod step;
mod things;

use std::hash::{BuildHasher, Hash};

pub use chains::{Chains, Event};
pub use facts::of_step as facts;
pub use footprint::{Footprint, changes_grants, is_question};
use permfuzz_types::{Action, ActionKind};
pub use states::States;
pub use step::of_step;
pub use things::Things;

/// The kind of an action, where the six that send an intent count as one.
fn sort(action: &Action) -> Option<ActionKind> {
    action.sending().map_or(Some(action.kind()), |_| None)
}

pub fn hash(facts: impl Hash) -> u64 {
    rustc_hash::FxBuildHasher.hash_one(facts)
}
