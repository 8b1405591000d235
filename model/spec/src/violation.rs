//! How a step can fall outside the spec.

use permfuzz_types::{Action, Outcome, Part, Returned};

use crate::{Condition, Invalid};

/// The clause of the paper that a step breaks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Clause {
    /// The state after the step breaks this condition of `valid_state`.
    ValidState(Condition),
    /// The action was accepted though `Pre` fails.
    Pre,
    /// The action was refused though `Pre` holds.
    Refused,
    /// The action was refused with the code of no failing condition.
    ErrorMsg,
    /// A refusal changed this part.
    Unchanged(Part),
    /// This part is not as `Post` demands.
    Post(Part),
    /// The returned value is not as `Post` demands.
    Returns,
}

/// A clause, with what it takes to explain it.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Fault {
    Invalid(Invalid),
    Accepted,
    Refused,
    WrongCode,
    RefusalChanged(Part),
    /// The action's effect on this part is wrong.
    Effect(Part),
    /// The action has no effect on this part, yet it changed.
    Stray(Part),
    /// The action should have returned this.
    Returns(Option<Returned>),
}

/// A step that the spec does not allow.
#[derive(Clone, Debug)]
pub struct Violation(pub(crate) Box<Step>);

/// Boxed, so that a passing verdict is small.
#[derive(Clone, Debug)]
pub(crate) struct Step {
    pub action: Action,
    pub outcome: Outcome,
    pub fault: Fault,
}

impl Violation {
    #[cold]
    pub(crate) fn new(action: &Action, outcome: Outcome, fault: Fault) -> Self {
        Self(Box::new(Step {
            action: action.clone(),
            outcome,
            fault,
        }))
    }

    /// The clause that the step breaks.
    pub fn clause(&self) -> Clause {
        match self.0.fault {
            Fault::Invalid(invalid) => Clause::ValidState(invalid.condition),
            Fault::Accepted => Clause::Pre,
            Fault::Refused => Clause::Refused,
            Fault::WrongCode => Clause::ErrorMsg,
            Fault::RefusalChanged(part) => Clause::Unchanged(part),
            Fault::Effect(part) | Fault::Stray(part) => Clause::Post(part),
            Fault::Returns(_) => Clause::Returns,
        }
    }
}
