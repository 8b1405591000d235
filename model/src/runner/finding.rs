//! A step that the spec does not allow, and the history that leads to it.

use std::fmt;

use permfuzz_spec::{Spec, Violation, valid_state};
use permfuzz_types::{Escaped, Outcome, Scenario, State, Step};

use crate::panics::Panic;
use crate::shrink::Scope;
use crate::{guess, reachable, tell};

/// A counterexample to Lemma 1 or Theorem 1, or a monitor's panic. It displays as a story.
#[derive(Clone)]
pub struct Finding(Box<Parts>);

#[derive(Clone)]
struct Parts {
    /// Each step expects what the monitor answered, right or wrong.
    recorded: Scenario,
    clause: String,
    reason: String,
    violation: Option<Violation>,
    /// The state before the last step, if that was answered, or the one that a reset gave.
    before: Option<State>,
    /// The state after it, if the monitor told it.
    after: Option<State>,
    /// What may be shrunk, which depends on the world that it came from.
    scope: Scope,
}

impl Finding {
    fn new(recorded: Scenario, clause: String, reason: String) -> Self {
        Self(Box::new(Parts {
            recorded,
            clause,
            reason,
            violation: None,
            before: None,
            after: None,
            scope: Scope::everything(),
        }))
    }

    pub(super) fn at_step(
        recorded: Scenario,
        violation: Violation,
        before: &Spec,
        after: Option<&State>,
    ) -> Self {
        let reason = violation.describe(before, &recorded.names);
        let mut finding = Self::new(recorded, violation.clause().to_string(), reason);
        (finding.0.before, finding.0.after) = (Some(before.state().clone()), after.cloned());
        finding.0.violation = Some(violation);
        finding
    }

    pub(super) fn at_reset(recorded: Scenario, reported: &State) -> Self {
        let mut device = recorded.device.clone();
        let given = std::mem::replace(&mut device.state, reported.clone());
        let reason = match valid_state(&device) {
            Ok(()) => "the monitor reports another state than the one it was given".to_owned(),
            Err(invalid) => format!(
                "the monitor reports a state that breaks valid_state: {}",
                invalid.describe(&recorded.names)
            ),
        };
        let mut finding = Self::new(recorded, "reset: the first state".into(), reason);
        (finding.0.before, finding.0.after) = (Some(given), Some(device.state));
        finding
    }

    /// If there are steps, the last is the one that panicked, and it expects nothing.
    pub(super) fn of_panic(recorded: Scenario, panic: Panic) -> Self {
        let when = match recorded.steps.is_empty() {
            true => "as it booted",
            false => "in the last step",
        };
        let clause = format!("panic at {}", Escaped(&panic.place));
        let reason = format!("the monitor panicked {when}: {}", Escaped(&panic.message));
        Self::new(recorded, clause, reason)
    }

    /// As [`of_panic`](Self::of_panic), for a monitor in another process.
    pub(super) fn of_crash(recorded: Scenario, how: &str) -> Self {
        let at = recorded
            .actions()
            .last()
            .map_or("reset", |it| it.kind().name());
        let reason = format!("the monitor gave no reply: {}", Escaped(how));
        Self::new(recorded, format!("crash at {at}"), reason)
    }

    /// The spec at the state before the last step, if that was answered.
    pub(crate) fn before(&self) -> Option<Spec> {
        let state = self
            .0
            .before
            .clone()
            .filter(|_| self.0.violation.is_some())?;
        Spec::lenient(crate::device_at(&self.0.recorded.device, state)).ok()
    }

    /// The state after the last step, if the monitor told it.
    pub(crate) fn after(&self) -> Option<&State> {
        self.0.after.as_ref()
    }

    /// An answer and a state that the spec allows for the last step.
    pub(crate) fn expected(&self) -> Option<(Outcome, State)> {
        let (before, last) = (self.before()?, self.0.recorded.steps.last()?);
        // With the monitor's own choices, where those are allowed.
        let given = crate::expected(last)?;
        let followed = guess::follow(&before, &last.action, given);
        let allowed = |(outcome, after): &(Outcome, State)| {
            before.judge(&last.action, *outcome, after).is_ok()
        };
        (followed.map(|after| (given, after.state().clone())))
            .or_else(|| guess::draft(&before, &last.action).filter(allowed))
    }

    /// What the spec expected of the last step, beside what the monitor gave.
    fn beside(&self) -> Option<String> {
        let (names, (outcome, state)) = (&*self.0.recorded.names, self.expected()?);
        let given = crate::expected(self.0.recorded.steps.last()?)?;
        let mut text = String::new();
        if outcome != given {
            let [expected, given] = [outcome, given].map(|it| tell::outcome(it, names));
            text += &format!("The spec expected: {expected}\nThe monitor gave:  {given}\n");
        }
        if let Some(after) = self.after().filter(|&after| *after != state) {
            text += "The state that the spec expected (-), beside the monitor's (+):\n";
            text += &tell::diff(&state, after, names);
        }
        Some(text)
    }

    /// None for a panic, and for a wrong state after a reset.
    pub(crate) fn violation(&self) -> Option<&Violation> {
        self.0.violation.as_ref()
    }

    pub(crate) fn scope(&self) -> &Scope {
        &self.0.scope
    }

    pub(crate) fn within(mut self, scope: Scope) -> Self {
        self.0.scope = scope;
        self
    }

    /// The clause that was broken. Findings with the same one are likely to have the same cause.
    pub fn clause(&self) -> &str {
        &self.0.clause
    }

    /// Whether the monitor panicked or crashed, and so gave no answer to the last step.
    pub fn is_panic(&self) -> bool {
        self.0.before.is_none()
    }

    /// What was wrong with the last step, what it changed and what it should have, without the history.
    pub fn details(&self) -> String {
        let recorded = &self.0.recorded;
        let mut text = format!("What is wrong: {}.\n", self.0.reason);
        if let Some((before, after)) = self.0.before.as_ref().zip(self.after()) {
            let diff = tell::diff(before, after, &recorded.names);
            text += match diff.is_empty() {
                true => "The state did not change.\n",
                false => "What changed in the state:\n",
            };
            text += &diff;
        }
        text.extend(self.beside());
        if let Some(oddity) = reachable::oddity(&recorded.device, &recorded.names) {
            text += &format!("No history gives this first state, though it is valid: {oddity}.\n");
        }
        text
    }

    /// The steps as the monitor answered them. The last is the wrong one.
    pub fn recorded(&self) -> &Scenario {
        &self.0.recorded
    }

    /// The scenario to keep. It expects nothing, so it fails exactly while a monitor breaks the spec.
    pub fn scenario(&self) -> Scenario {
        let mut scenario = self.0.recorded.clone();
        scenario.name = Some(self.0.clause.clone());
        scenario.steps = self.0.recorded.actions().cloned().map(Step::from).collect();
        scenario
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "Broken: {}\n", self.0.clause)?;
        writeln!(f, "{}", tell::recorded(&self.0.recorded))?;
        f.write_str(&self.details())
    }
}

/// The story too, since that is what `unwrap` and `?` in a test print.
impl fmt::Debug for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Finding {}
