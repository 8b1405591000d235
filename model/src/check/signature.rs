//! What findings of one fault tend to have in common.

use std::cmp::Ordering;

use permfuzz_spec::Clause;
use permfuzz_types::exhaustive::{ActionKind as Each, Name, Table};
use permfuzz_types::{Action, ActionKind, ErrorCode, Part, Returned, Set, State};

use super::needs::{Needs, manifests};
use crate::runner::{Finding, Session, Stop};

/// Two shrunk findings with [like](Self::is_like) signatures are told as one difference.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Signature {
    last: Last,
    /// The kinds of the earlier steps, where no first state could stand in for them.
    earlier: Vec<ActionKind>,
    needs: Needs,
    /// The highest SDK level that an app targets, if that is above the plainest.
    target: Option<u64>,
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
    /// It was refused with a code that no condition gives it. Conditions with the other codes fail.
    Refused(ActionKind, ErrorCode, Vec<ErrorCode>),
    /// It returned something else, which for a truth value is this.
    Returned(ActionKind, Option<bool>),
    /// These parts of the state are wrong after it.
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

/// The parts that differ. The tables of delegations count as one, and so do those of grants, with
/// whether `given` has more of them.
fn wrong_parts(expected: &State, given: &State) -> Vec<(Part, Ordering)> {
    let count = |state: &State| state.perms.values().map(Set::len).sum::<usize>();
    let parts = expected.tables().into_iter().zip(given.tables());
    let wrong = parts.filter(|((_, ours), (_, theirs))| rows(*ours) != rows(*theirs));
    let sort = |part: Part| match part {
        Part::DelTPerms | Part::DelPPrefixes | Part::DelTPrefixes => {
            (Part::DelPPerms, Ordering::Equal)
        }
        Part::Perms | Part::InstallTime | Part::Provisional => {
            (Part::Perms, count(given).cmp(&count(expected)))
        }
        other => (other, Ordering::Equal),
    };
    let mut parts: Vec<_> = wrong.map(|((part, _), _)| sort(part)).collect();
    crate::canonical(&mut parts);
    parts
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
        (Err(code), Clause::Refused | Clause::ErrorMsg) => {
            Last::Refused(family, code, failing.iter().collect())
        }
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
            needs: Needs::default(),
            target: None,
        }
    }

    /// As [`of`](Self::of), with what only a shrunk finding says.
    pub fn of_shrunk(
        finding: &Finding,
        folded: bool,
        session: &mut Session<'_, '_>,
    ) -> Result<Self, Stop> {
        let targets = manifests(finding.recorded()).filter_map(|it| it.target_sdk);
        Ok(Self {
            needs: Needs::of(finding, session)?,
            target: targets.filter(|&it| it > 23).max(),
            ..Self::of(finding, folded)
        })
    }

    /// Whether `other` is likely to be of the fault that this one is of, which needs no more than it.
    pub fn is_like(&self, other: &Self) -> bool {
        if !self.needs.0.is_empty() && self.needs_no_more_than(other) {
            return true;
        }
        // A wrong code comes from a condition that is missed, or from one too many.
        let last = match (&self.last, &other.last) {
            (Last::Refused(a, code, failing), Last::Refused(b, other_code, others)) => {
                a == b && (code == other_code || !failing.is_empty() && failing == others)
            }
            (
                Last::Accepted(a, missed),
                Last::Accepted(b, failing) | Last::Refused(b, _, failing),
            ) => a == b && missed.iter().all(|code| failing.contains(code)),
            (ours, theirs) => ours == theirs,
        };
        // Most codes stand for one condition, so what else a finding needs is beside the point.
        let is_telling = |code: &ErrorCode| {
            !matches!(code, ErrorCode::NotEnoughPermissions | ErrorCode::Refused)
        };
        let telling = match &self.last {
            Last::Accepted(_, missed) => missed.iter().all(is_telling),
            Last::Refused(_, code, _) => is_telling(code),
            _ => false,
        };
        let needs = (&self.needs, self.target) == (&other.needs, other.target);
        let earlier = match self.earlier[..] {
            [] => other.earlier.is_empty(),
            _ => self.earlier.iter().all(|kind| other.earlier.contains(kind)),
        };
        last && (telling || needs) && earlier
    }

    pub fn needs_no_more_than(&self, other: &Self) -> bool {
        self.needs.0.is_subset(&other.needs.0)
    }

    /// Whether they differ at most in what they need.
    pub fn has_steps_of(&self, other: &Self) -> bool {
        (&self.last, &self.earlier) == (&other.last, &other.earlier)
    }

    /// Lower is likelier to show a fault by itself.
    pub fn rank(&self) -> impl Ord + use<> {
        let failing = match &self.last {
            Last::Accepted(_, failing) => (0, failing.len()),
            Last::Refused(_, _, failing) => (failing.len().min(1), failing.len()),
            _ => (0, 0),
        };
        (self.needs.0.len(), failing, self.earlier.len())
    }

    pub fn unsteady() -> Self {
        Self {
            last: Last::Unsteady,
            earlier: Vec::new(),
            needs: Needs::default(),
            target: None,
        }
    }
}
