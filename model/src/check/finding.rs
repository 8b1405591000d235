//! A step that the spec does not allow, and the history that leads to it.

use std::fmt;

use permfuzz_spec::{Spec, Violation, valid_state};
use permfuzz_types::{Device, Scenario, State, Step};

use crate::tell;

/// A counterexample to Lemma 1 or Theorem 1. It displays as a story.
#[derive(Clone)]
pub struct Finding(Box<Parts>);

#[derive(Clone)]
struct Parts {
    /// Each step expects what the monitor answered, right or wrong.
    recorded: Scenario,
    clause: String,
    reason: String,
    /// The states around the last step, if the monitor told them.
    change: Option<(State, State)>,
}

impl Finding {
    pub(super) fn at_step(
        recorded: Scenario,
        violation: &Violation,
        before: &Spec,
        after: Option<&State>,
    ) -> Self {
        let reason = violation.describe(before, &recorded.names);
        let change = after.map(|after| (before.state().clone(), after.clone()));
        Self(Box::new(Parts {
            recorded,
            clause: violation.clause().to_string(),
            reason,
            change,
        }))
    }

    pub(super) fn at_reset(recorded: Scenario, reported: &State) -> Self {
        let Device {
            rules,
            platform,
            state,
            ..
        } = &recorded.device;
        let reason = match valid_state(&Device::new(*rules, platform.clone(), reported.clone())) {
            Ok(()) => "the monitor reports another state than the one it was given".to_owned(),
            Err(invalid) => format!(
                "the monitor reports a state that breaks valid_state: {}",
                invalid.describe(&recorded.names)
            ),
        };
        let change = Some((state.clone(), reported.clone()));
        Self(Box::new(Parts {
            recorded,
            clause: "reset: the first state".to_owned(),
            reason,
            change,
        }))
    }

    /// The clause that was broken. Findings with the same one are likely to have the same cause.
    pub fn clause(&self) -> &str {
        &self.0.clause
    }

    /// What was wrong with the last step, and what it changed, without the history.
    pub fn details(&self) -> String {
        let Parts {
            recorded,
            reason,
            change,
            ..
        } = &*self.0;
        let mut text = format!("What is wrong: {reason}.\n");
        if let Some((before, after)) = change {
            let diff = tell::diff(before, after, &recorded.names);
            text += if diff.is_empty() {
                "The state did not change.\n"
            } else {
                "What changed in the state:\n"
            };
            text += &diff;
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
        writeln!(f, "{}", tell::story(&self.0.recorded))?;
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
