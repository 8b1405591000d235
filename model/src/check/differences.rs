//! The spec as the oracle of a search that goes on after a finding.

use std::cmp::Reverse;

use permfuzz_spec::Clause;
use permfuzz_types::{Action, ActionKind};
use rustc_hash::FxHashMap;

use super::signature::Signature;
use super::tally::{self, Tally};
use crate::generator::World;
use crate::runner::{Finding, Observer, Runner, Session, Stop};
use crate::search::{Oracle, questions};
use crate::shrink::Scope;

/// So many findings that differ only in what they need are taken for one difference.
const VARIANTS: usize = 4;

/// What [`Checker::differences`](super::Checker::differences) has found so far.
#[derive(Clone, Debug, Default)]
pub struct Differences {
    /// One for each signature.
    found: Vec<Difference>,
    accepted: Vec<Signature>,
    /// For the findings that look alike before shrinking, and are the first of their history or not.
    tallies: FxHashMap<(Signature, bool), Tally>,
    steps: u64,
}

/// One way in which a monitor differs from the spec.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Difference {
    /// The shortest of its findings, shrunk.
    pub finding: Finding,
    /// How often it was met. A finding that was not shrunk counts for one like it that was.
    pub met: u64,
    /// The clauses of the findings that are taken for other ways in which it shows.
    pub also: Vec<String>,
    /// Whether a scenario that was [accepted](super::Checker::accept) shows it too.
    pub accepted: bool,
    signature: Signature,
}

fn size(finding: &Finding) -> (usize, usize) {
    (finding.recorded().steps.len(), finding.to_string().len())
}

impl Differences {
    /// None so far, and none accepted.
    pub fn new() -> Self {
        Self::default()
    }

    /// The differences, those that were met most often first.
    pub fn found(&self) -> Vec<Difference> {
        let mut all: Vec<&Difference> = self.found.iter().collect();
        all.sort_by_cached_key(|it| (it.signature.rank(), size(&it.finding)));
        let mut distinct: Vec<Difference> = Vec::new();
        for each in all {
            let same_step =
                (self.found.iter()).filter(|it| it.signature.has_steps_of(&each.signature));
            let varies = same_step.count() >= VARIANTS;
            let is_like = |it: &Signature| {
                it.is_like(&each.signature) || varies && it.has_steps_of(&each.signature)
            };
            let Some(like) = distinct.iter_mut().find(|it| is_like(&it.signature)) else {
                distinct.push(each.clone());
                continue;
            };
            let clause = each.finding.clause().to_owned();
            like.also
                .extend((clause != like.finding.clause()).then_some(clause));
            crate::canonical(&mut like.also);
            like.met += each.met;
            like.accepted |= each.accepted;
        }
        distinct.sort_by_key(|it| Reverse(it.met));
        distinct
    }

    /// How many steps were taken, apart from those of shrinking.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// Keeps `finding` if it is new or the shortest of its difference, and gives the place of that.
    fn keep(&mut self, finding: Finding, signature: Signature) -> usize {
        let Some(at) = self.found.iter().position(|it| it.signature == signature) else {
            self.found.push(Difference {
                finding,
                met: 0,
                also: Vec::new(),
                accepted: self
                    .accepted
                    .iter()
                    .any(|it| it.is_like(&signature) || signature.is_like(it)),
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
    /// Counts `finding` for its difference, and shrinks it if that is in doubt.
    fn count(
        &mut self,
        session: &mut Session,
        finding: &Finding,
        is_first: bool,
    ) -> Result<(), Stop> {
        let (like, facts) = (
            (Signature::of(finding, false), is_first),
            tally::facts(finding),
        );
        let tally = self.differences.tallies.entry(like.clone()).or_default();
        if let Some(at) = tally.meet(&facts, is_first) {
            self.differences.found[at].met += 1;
            return Ok(());
        }
        let (is_new, mut shrunk) = (tally.is_new(), finding.clone());
        let (signature, result) = match self.shrink(session, &mut shrunk) {
            Ok(signature) => (signature, Ok(())),
            // It is kept as far as it got.
            Err(lost) if is_new => (like.0.clone(), Err(lost)),
            Err(lost) => return Err(lost),
        };
        let at = (self.differences).keep(shrunk.within(self.scope.clone()), signature);
        self.differences.found[at].met += 1;
        self.differences
            .tallies
            .entry(like)
            .or_default()
            .learn(facts, at);
        result
    }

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
        let signature = Signature::of_shrunk(finding, self.scope.folds(), session)?;
        let Some(mut plainer) = as_question(session, finding, sends)? else {
            return Ok(signature);
        };
        session.shrink(&mut plainer, &self.scope)?;
        let asked = Signature::of_shrunk(&plainer, self.scope.folds(), session)?;
        // A wrong answer that needs less is likelier to be another fault's.
        if !signature.needs_no_more_than(&asked) {
            return Ok(signature);
        }
        *finding = plainer;
        Ok(asked)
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
    let Some(before) = finding.before() else {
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
            if self.accepts {
                let signature = self.shrink(session, &mut finding.clone())?;
                let as_given = Signature::of_shrunk(finding, self.scope.folds(), session)?;
                self.differences.accepted.extend([signature, as_given]);
            } else {
                self.count(session, finding, number == 0)?;
            }
        }
        Ok(true)
    }
}
