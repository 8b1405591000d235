//! The spec as the oracle of a search that goes on after a finding.

use permfuzz_spec::Clause;
use permfuzz_types::{Action, ActionKind};
use rustc_hash::FxHashMap;

use super::signature::Signature;
use crate::generator::World;
use crate::runner::{Finding, Observer, Runner, Session, Stop};
use crate::search::{Oracle, questions};
use crate::shrink::Scope;

/// Of findings that look alike before shrinking, so many are shrunk, and then one each time that
/// their number has doubled.
const FIRST: u64 = 4;

/// What [`Checker::differences`](super::Checker::differences) has found so far.
#[derive(Clone, Debug, Default)]
pub struct Differences {
    found: Vec<Difference>,
    accepted: Vec<Signature>,
    /// For findings that look alike and are the first of their history or not: how many there were,
    /// and the difference that the last to be shrunk came to.
    met: FxHashMap<(Signature, bool), (u64, usize)>,
    steps: u64,
}

/// One way in which a monitor differs from the spec.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Difference {
    /// The shortest of its findings, shrunk.
    pub finding: Finding,
    /// How often it was met. A finding that was not shrunk counts for the last like it that was.
    pub met: u64,
    /// Whether a scenario that was [accepted](super::Checker::accept) shows it too.
    pub accepted: bool,
    signature: Signature,
}

impl Differences {
    /// None so far, and none accepted.
    pub fn new() -> Self {
        Self::default()
    }

    /// The differences, in the order in which they were found.
    pub fn found(&self) -> &[Difference] {
        &self.found
    }

    /// How many steps were taken, apart from those of shrinking.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// Keeps `finding` if it is new or the shortest of its difference, and gives the place of that.
    fn keep(&mut self, finding: Finding, signature: Signature) -> usize {
        let size = |it: &Finding| (it.recorded().steps.len(), it.to_string().len());
        let Some(at) = self.found.iter().position(|it| it.signature == signature) else {
            self.found.push(Difference {
                finding,
                met: 0,
                accepted: self.accepted.contains(&signature),
                signature,
            });
            return self.found.len() - 1;
        };
        if size(&finding) < size(&self.found[at].finding) {
            self.found[at].finding = finding;
        }
        at
    }
}

pub struct KeepGoing<'a> {
    pub differences: &'a mut Differences,
    pub scope: Scope,
    /// It says which actions the monitor has. For a scenario that is not known.
    pub world: Option<&'a World>,
    pub observer: &'a mut dyn Observer,
    /// Whether what it finds is to be accepted, and not told.
    pub accepts: bool,
    /// The steps and findings of this run.
    pub steps: u64,
    pub findings: usize,
}

impl KeepGoing<'_> {
    /// Shrinks `finding` to the first difference of its history, at the plainest step that shows it.
    fn shrink(&self, session: &mut Session, finding: &mut Finding) -> Result<Signature, Stop> {
        let again = session.findings(finding.recorded())?;
        if !again.iter().any(|it| it.clause() == finding.clause()) {
            return Ok(Signature::unsteady());
        }
        session.shrink(finding, &self.scope)?;
        // What needs an earlier difference is a result of that one.
        let first = session.findings(finding.recorded())?.into_iter().next();
        let length = |it: &Finding| it.recorded().steps.len();
        if let Some(first) = first.filter(|it| length(it) < length(finding)) {
            *finding = first;
            session.shrink(finding, &self.scope)?;
        }
        let rules = finding.recorded().device.rules;
        let sends = |kind| self.world.is_some_and(|world| world.allows(rules, kind));
        if let Some(plainer) = as_question(session, finding, sends)? {
            *finding = plainer;
            session.shrink(finding, &self.scope)?;
        }
        Ok(Signature::of(finding, self.scope.folds()))
    }
}

/// A wrong belief about who holds or may use what shows in many actions. This is the finding with the
/// question in place of the last step, if that gets a wrong answer too.
fn as_question(
    session: &mut Session,
    finding: &Finding,
    sends: impl Fn(ActionKind) -> bool,
) -> Result<Option<Finding>, Stop> {
    let is_verdict = |it: &Finding| {
        let clause = it.violation().map(|it| it.clause());
        let asks = matches!(
            it.recorded().actions().last(),
            Some(Action::HasPermission { .. })
        );
        matches!(clause, Some(Clause::Pre | Clause::Refused))
            || asks && clause == Some(Clause::Returns)
    };
    let Some(before) = finding.before().filter(|_| is_verdict(finding)) else {
        return Ok(None);
    };
    let mut scenario = finding.recorded().clone();
    let length = scenario.steps.len();
    for (question, _) in questions(&before)
        .into_iter()
        .filter_map(|it| it.ask(&before))
    {
        if question == finding.recorded().steps[length - 1].action {
            break;
        }
        if !sends(question.kind()) {
            continue;
        }
        scenario.steps[length - 1] = question.into();
        let found = session.findings(&scenario)?.into_iter().next();
        if let Some(found) =
            found.filter(|it| it.recorded().steps.len() == length && is_verdict(it))
        {
            return Ok(Some(found));
        }
    }
    Ok(None)
}

impl Oracle for KeepGoing<'_> {
    fn observer(&mut self) -> &mut dyn Observer {
        self.observer
    }

    fn judge(&mut self, session: &mut Session, history: &Runner, steps: u64) -> Result<bool, Stop> {
        if !self.accepts {
            self.differences.steps += steps - std::mem::replace(&mut self.steps, steps);
        }
        self.findings += history.differences.len();
        for (number, finding) in history.differences.iter().enumerate() {
            let like = (Signature::of(finding, false), number == 0);
            let (met, mut at) = self.differences.met.get(&like).copied().unwrap_or_default();
            if self.accepts {
                let signature = self.shrink(session, &mut finding.clone())?;
                let as_given = Signature::of(finding, self.scope.folds());
                self.differences.accepted.extend([signature, as_given]);
                continue;
            }
            if met < if number == 0 { FIRST } else { 1 } || met.is_power_of_two() {
                let mut shrunk = finding.clone();
                match self.shrink(session, &mut shrunk) {
                    Ok(signature) => {
                        at = self
                            .differences
                            .keep(shrunk.within(self.scope.clone()), signature)
                    }
                    Err(lost) if met > 0 => return Err(lost),
                    Err(lost) => {
                        at = self.differences.keep(shrunk, like.0);
                        self.differences.found[at].met += 1;
                        return Err(lost);
                    }
                }
            }
            self.differences.met.insert(like, (met + 1, at));
            self.differences.found[at].met += 1;
        }
        Ok(true)
    }
}
