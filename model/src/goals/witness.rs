//! A history that breaks a goal, and how it is told.

use std::fmt;

use permfuzz_types::{Action, AppId, Scenario, Set, Step};

use super::samples::is_privileged;
use super::{Breach, Goal};
use crate::runner::Finding;
use crate::{candidates, tell};

/// A shrunk history that breaks a goal. It displays as a story.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Witness {
    /// The goal's name.
    pub goal: String,
    /// The goal's statement.
    pub statement: String,
    /// The history. Each step expects what the monitor answered, and the last breaks the goal.
    pub scenario: Scenario,
    /// How it does.
    pub breach: Breach,
    /// How many steps the search had taken when it first broke the goal in this place.
    pub found_after: u64,
    /// For a breach that the rules do not have, the first step of the history that they do not allow.
    pub difference: Option<Finding>,
    /// The apps that the user gave, if the device was not generated. The story need not show them.
    pub(super) given: Option<Set<AppId>>,
}

impl Witness {
    pub(super) fn new(
        goal: &dyn Goal,
        mut scenario: Scenario,
        breach: Breach,
        found_after: u64,
    ) -> Self {
        scenario.name = Some(goal.name().to_owned());
        Self {
            goal: goal.name().to_owned(),
            statement: goal.statement().to_owned(),
            scenario,
            breach,
            found_after,
            difference: None,
            given: None,
        }
    }

    /// The scenario to keep. That of a monitor which differs from the rules expects nothing, so that it
    /// can be run on a mended one too.
    pub fn to_keep(&self) -> Scenario {
        let mut scenario = self.scenario.clone();
        if self.difference.is_some() {
            scenario.steps = self.scenario.actions().cloned().map(Step::from).collect();
        }
        scenario
    }

    /// Whether an app that takes part is a system app, or has the manufacturer's certificate. On a
    /// given device, only the app that gets something counts.
    pub fn needs_privilege(&self) -> bool {
        let Scenario { device, steps, .. } = &self.scenario;
        let is_privileged = |app| is_privileged(device, steps, app);
        match self.given.is_some() {
            true => self.breach.app.is_some_and(is_privileged),
            false => self.taking_part().iter().any(is_privileged),
        }
    }

    /// Whether both tell the same goal, cause and difference.
    pub(super) fn is_like(&self, other: &Self) -> bool {
        let clause = |it: &'_ Self| it.difference.as_ref().map(|it| it.clause().to_owned());
        (&self.goal, self.breach.cause, clause(self))
            == (&other.goal, other.breach.cause, clause(other))
    }

    /// How many apps take part.
    pub fn apps(&self) -> usize {
        self.taking_part().len()
    }

    fn taking_part(&self) -> Set<AppId> {
        let installed = self.scenario.actions().filter_map(|action| match action {
            Action::Install(package) => Some(package.app),
            _ => None,
        });
        let present = candidates::apps(&self.scenario.device.state);
        present.chain(installed).collect()
    }

    /// Lower is better to tell: it needs no privilege, gets round a permission, and is small.
    pub(super) fn rank(&self) -> impl Ord + use<> {
        let size = (self.scenario.steps.len(), self.apps(), self.steps().len());
        (
            self.needs_privilege(),
            self.breach.permission.is_none(),
            size,
        )
    }

    /// The steps in words, after the device if that was generated.
    pub fn steps(&self) -> String {
        self.given.as_ref().map_or_else(
            || tell::story(&self.scenario),
            |given| tell::steps_of(&self.scenario, given),
        )
    }
}

impl fmt::Display for Witness {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "Broken: {}. {}", self.goal, self.statement)?;
        writeln!(f, "{}\n{}", self.steps().trim_end(), self.breach.story)?;
        if let Some(difference) = &self.difference {
            match difference.recorded().steps.len() {
                0 => writeln!(
                    f,
                    "The rules do not allow this. The monitor differs from them as it boots."
                )?,
                step => writeln!(
                    f,
                    "The rules do not allow this. The monitor differs from them at step {step}."
                )?,
            }
            return f.write_str(&difference.details());
        }
        (self.breach.advice.iter()).try_for_each(|advice| writeln!(f, "Fix: {advice}"))
    }
}
