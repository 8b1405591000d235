//! What findings of one fault tend to have in common.

use std::cmp::Ordering;

use permfuzz_spec::Clause;
use permfuzz_types::exhaustive::{ActionKind as Each, Name, Table};
use permfuzz_types::{Action, ActionKind, ErrorCode, Part, Returned, State};

use crate::runner::Finding;

/// Two shrunk findings with the same signature are told as one difference.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Signature {
    last: Last,
    /// The kinds of the earlier steps, where no first state could stand in for them.
    earlier: Vec<ActionKind>,
}

/// What is wrong with the last step.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Last {
    /// A panic, a crash or a wrong reset, by its clause.
    Other(String),
    /// It did not happen again on the same steps.
    Unsteady,
    /// It was accepted, though conditions with these codes fail.
    Accepted(ActionKind, Vec<ErrorCode>),
    /// It was refused with a code that no condition gives it.
    Refused(ActionKind, ErrorCode),
    /// It returned something else, which for a truth value is this.
    Returned(ActionKind, Option<bool>),
    /// These parts of the state are wrong after it, with whether each has more rows than it should.
    State(ActionKind, Vec<(Part, Ordering)>),
}

/// One kind for those that have most of their conditions in common.
fn family(action: &Action) -> ActionKind {
    match action.kind().exhaustive() {
        _ if action.sending().is_some() => ActionKind::StartActivity,
        Each::Update => ActionKind::Install,
        Each::Write => ActionKind::Read,
        _ => action.kind(),
    }
}

fn rows(table: &dyn Table) -> Vec<Vec<Name>> {
    let mut rows = Vec::new();
    table.rows(&mut |row| rows.push(row.to_vec()));
    rows
}

/// The parts that differ, with whether `given` has more rows of each.
fn wrong_parts(expected: &State, given: &State) -> Vec<(Part, Ordering)> {
    let parts = expected.tables().into_iter().zip(given.tables());
    let wrong = parts.filter_map(|((part, ours), (_, theirs))| {
        let (ours, theirs) = (rows(ours), rows(theirs));
        (ours != theirs).then(|| (part, theirs.len().cmp(&ours.len())))
    });
    wrong.collect()
}

fn last(finding: &Finding) -> Option<Last> {
    let (step, clause) = (
        finding.recorded().steps.last()?,
        finding.violation()?.clause(),
    );
    let (action, given) = (&step.action, crate::expected(step)?);
    let (failing, family) = (finding.before()?.failing(action), family(action));
    Some(match (given, clause) {
        (Ok(_), _) if !failing.is_empty() => Last::Accepted(family, failing.iter().collect()),
        (Err(code), Clause::Refused | Clause::ErrorMsg) => Last::Refused(family, code),
        (Ok(returned), Clause::Returns) => {
            let truth = |it| match it {
                Returned::Bool(truth) => Some(truth),
                _ => None,
            };
            Last::Returned(family, returned.and_then(truth))
        }
        _ => {
            let kind = if action.sending().is_some() {
                family
            } else {
                action.kind()
            };
            Last::State(kind, wrong_parts(&finding.expected()?.1, finding.after()?))
        }
    })
}

impl Signature {
    /// With `folded`, the shrinker has replaced every step that it could by a first state.
    pub fn of(finding: &Finding, folded: bool) -> Self {
        let steps = &finding.recorded().steps;
        let earlier = steps
            .split_last()
            .filter(|_| folded)
            .map_or(&[][..], |it| it.1);
        let mut earlier: Vec<ActionKind> = earlier.iter().map(|it| family(&it.action)).collect();
        crate::canonical(&mut earlier);
        Self {
            last: last(finding).unwrap_or_else(|| Last::Other(finding.clause().to_owned())),
            earlier,
        }
    }

    pub fn unsteady() -> Self {
        Self {
            last: Last::Unsteady,
            earlier: Vec::new(),
        }
    }
}
