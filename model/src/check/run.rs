//! One history of one monitor, judged step by step.

use std::sync::Arc;

use permfuzz_spec::{Spec, Violation};
use permfuzz_types::{Action, Device, Names, Outcome, Scenario, State, Step};

use super::blind;
use super::finding::Finding;
use super::subject::Driver;

/// How many states a monitor that only answers may be in before its history is given up.
const MOST_GUESSES: usize = 256;

/// A history in progress.
pub struct Run<'a, D> {
    driver: &'a mut D,
    names: &'a Arc<Names>,
    first: Device,
    /// The state that the monitor is in.
    spec: Spec,
    /// Other states that it may be in, if it has made choices that its answers do not show.
    rivals: Vec<Spec>,
    reported: State,
    /// The last reply had no state.
    blind: bool,
    steps: Vec<Step>,
}

impl<'a, D: Driver> Run<'a, D> {
    /// Resets the monitor to the state of `spec`. It is a finding if it then reports another.
    pub fn start(
        driver: &'a mut D,
        spec: Spec,
        names: &'a Arc<Names>,
    ) -> Result<Result<Self, Finding>, D::Error> {
        let mut reported = State::default();
        let told = driver.reset(spec.device(), names, &mut reported)?;
        let first = spec.device().clone();
        let run = Self {
            driver,
            names,
            first,
            spec,
            rivals: Vec::new(),
            reported,
            blind: !told,
            steps: Vec::with_capacity(96),
        };
        if told && run.reported != *run.spec.state() {
            return Ok(Err(Finding::at_reset(run.scenario(), &run.reported)));
        }
        Ok(Ok(run))
    }

    /// The current state.
    pub fn spec(&self) -> &Spec {
        &self.spec
    }

    /// What the monitor answered to the last step, right or wrong; `Ok(None)` before the first.
    pub fn last_outcome(&self) -> Outcome {
        self.steps
            .last()
            .and_then(crate::expected)
            .unwrap_or(Ok(None))
    }

    pub(super) fn last_action(&self) -> &Action {
        &self.steps[self.steps.len() - 1].action
    }

    pub(super) fn is_blind(&self) -> bool {
        self.blind
    }

    /// Whether the monitor has hidden so many choices that the run should end here.
    pub(super) fn is_unsure(&self) -> bool {
        self.rivals.len() >= MOST_GUESSES
    }

    /// Performs and judges `action`. After a finding the run is over.
    pub fn step(&mut self, action: Action) -> Result<Result<Outcome, Finding>, D::Error> {
        let reply = self.driver.step(&action, &mut self.reported)?;
        self.blind = !reply.told_state;
        let verdict = if reply.told_state && self.rivals.is_empty() {
            self.spec
                .advance(&action, reply.outcome, &mut self.reported)
                .map(drop)
        } else {
            self.advance_guesses(&action, reply.outcome, reply.told_state)
        };
        self.steps.push(Step::expecting(action, reply.outcome));
        Ok(verdict.map(|()| reply.outcome).map_err(|violation| {
            Finding::at_step(
                self.scenario(),
                &violation,
                &self.spec,
                reply.told_state.then_some(&self.reported),
            )
        }))
    }

    /// Keeps each state that the spec allows after one that the monitor may have been in.
    fn advance_guesses(
        &mut self,
        action: &Action,
        outcome: Outcome,
        told_state: bool,
    ) -> Result<(), Violation> {
        let (mut kept, mut objection): (Vec<Spec>, _) = (Vec::new(), None);
        for before in [&self.spec].into_iter().chain(&self.rivals) {
            let guesses = if told_state {
                vec![self.reported.clone()]
            } else {
                blind::successors(before, action, outcome)
            };
            for mut guess in guesses {
                let mut after = before.clone();
                match after.advance(action, outcome, &mut guess) {
                    Ok(_) if kept.iter().any(|known| known.state() == after.state()) => {}
                    Ok(_) => kept.push(after),
                    Err(violation) => _ = objection.get_or_insert(violation),
                }
            }
        }
        let mut kept = kept.into_iter();
        match (kept.next(), objection) {
            (None, Some(violation)) => return Err(violation),
            (Some(first), _) => (self.spec, self.rivals) = (first, kept.collect()),
            (None, None) => unreachable!("there is always a guess"),
        }
        Ok(())
    }

    fn scenario(&self) -> Scenario {
        let names = self
            .driver
            .names()
            .map_or_else(|| self.names.clone(), |names| Arc::new(names.clone()));
        let mut scenario = Scenario::new(names, self.first.clone());
        scenario.steps = self.steps.clone();
        scenario
    }
}
