//! A monitor, without its driver's type: runs histories on it, and shrinks what they find.

use permfuzz_types::Scenario;

use super::{Connection, Finding, Observer, Replay, Runner, Source, Stop};
use crate::reachable;
use crate::shrink::{self, Scope};

pub struct Session<'a, 'b> {
    pub driver: &'a mut Connection<'b>,
    /// How many steps the monitor has been asked for.
    pub steps: &'a mut u64,
    /// See [`Runner::keeps_going`].
    pub keeps_going: bool,
}

impl Session<'_, '_> {
    pub fn run(
        &mut self,
        history: &mut Runner,
        source: &mut dyn Source,
        observer: &mut dyn Observer,
    ) -> Result<(), Stop> {
        history.keeps_going = self.keeps_going;
        let verdict = history.run(self.driver, source, observer);
        *self.steps += history.steps.len() as u64;
        verdict
    }

    /// Gives the steps of `scenario` as the monitor answered them.
    pub fn replay(
        &mut self,
        scenario: &Scenario,
        observer: &mut dyn Observer,
    ) -> Result<Runner, Stop> {
        let (mut history, mut steps) = Replay::of(scenario);
        self.run(&mut history, &mut steps, observer)?;
        Ok(history)
    }

    /// As [`replay`](Self::replay), for a candidate of the shrinker: None if the spec refuses it.
    pub fn attempt(
        &mut self,
        scenario: &Scenario,
        observer: &mut dyn Observer,
    ) -> Result<Option<Scenario>, Stop> {
        match self.replay(scenario, observer) {
            Ok(history) => Ok(Some(history.scenario(self.driver))),
            Err(Stop::Found(_)) => Ok(None),
            Err(lost) => Err(lost),
        }
    }

    /// The findings on `scenario`: at most one, unless the session keeps going.
    pub fn findings(&mut self, scenario: &Scenario) -> Result<Vec<Finding>, Stop> {
        match self.replay(scenario, &mut ()) {
            Ok(history) => Ok(history.differences),
            Err(Stop::Found(finding)) => Ok(vec![finding]),
            Err(lost) => Err(lost),
        }
    }

    pub fn shrink(&mut self, best: &mut Finding, scope: &Scope) -> Result<(), Stop> {
        let is_odd = |it: &Scenario| reachable::oddity(&it.device, &it.names).is_some();
        let mut odd = is_odd(best.recorded());
        let shrunk = shrink::try_shrink(best.recorded().clone(), scope, &mut |candidate| {
            // A first state that a history may give is not traded for one that none does.
            if !odd && is_odd(candidate) {
                return Ok(None);
            }
            let mut findings = self.findings(candidate)?.into_iter();
            let alike = findings.find(|found| found.clause() == best.clause());
            Ok(alike.map(|found| {
                (odd, *best) = (odd && is_odd(candidate), found);
                best.recorded().clone()
            }))
        });
        shrunk.map(drop)
    }
}
