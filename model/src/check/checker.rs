//! Runs cases, scenarios and searches on one monitor, and shrinks what they find.

use permfuzz_spec::Spec;
use permfuzz_types::Scenario;

use super::finding::Finding;
use super::guide::Guide;
use super::run::Run;
use super::subject::Driver;
use crate::coverage::Coverage;
use crate::generate::{Case, World};
use crate::shrink::{self, Renaming, Scope};

/// The result of a search.
#[derive(Debug)]
#[non_exhaustive]
pub struct Report {
    /// What the steps covered.
    pub coverage: Coverage,
    /// The first finding, not yet shrunk.
    pub finding: Option<Finding>,
}

/// Tests the monitor behind a [`Driver`]. An `Err` is a failure of the driver, never a finding.
pub struct Checker<D> {
    driver: D,
    steps: u64,
}

/// Ends a run at its first finding.
macro_rules! judged {
    ($result:expr) => {
        match $result? {
            Ok(value) => value,
            Err(finding) => return Ok(Some(finding)),
        }
    };
}

impl<D: Driver> Checker<D> {
    /// A checker for the monitor behind `driver`.
    pub fn new(driver: D) -> Self {
        Self { driver, steps: 0 }
    }

    /// The driver.
    pub fn driver(&mut self) -> &mut D {
        &mut self.driver
    }

    /// How many steps the monitor has been asked for.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// Runs one case. Its choices follow the monitor's own state.
    pub fn case(&mut self, world: &World, case: &Case) -> Result<Option<Finding>, D::Error> {
        let (spec, mut script) = world.begin(case);
        let mut run = judged!(Run::start(&mut self.driver, spec, world.names()));
        while let Some(action) = script.next(run.spec()).filter(|_| !run.is_unsure()) {
            self.steps += 1;
            let outcome = judged!(run.step(action));
            script.note(run.last_action(), outcome, run.spec());
        }
        Ok(None)
    }

    /// Runs the steps of a scenario, whose first state must be valid.
    ///
    /// What the steps expect is not compared. But where one `returns` an instance and the monitor
    /// picks another id, later steps go by the monitor's.
    pub fn scenario(&mut self, scenario: &Scenario) -> Result<Option<Finding>, D::Error> {
        let spec =
            Spec::new(scenario.device.clone()).expect("a scenario starts from a valid state");
        let mut run = judged!(Run::start(&mut self.driver, spec, &scenario.names));
        let mut renaming = Renaming::default();
        for step in &scenario.steps {
            if run.is_unsure() {
                break;
            }
            self.steps += 1;
            let outcome = judged!(run.step(renaming.apply(&step.action)));
            renaming.learn(step, outcome);
        }
        Ok(None)
    }

    /// Runs generated cases until one fails or `steps` are used up.
    ///
    /// It is made for monitors whose steps are dear: of several candidates for each step, it takes
    /// the one whose situation it has met least often.
    pub fn search(&mut self, world: &World, seed: u64, steps: u64) -> Result<Report, D::Error> {
        let (mut coverage, mut guide) = (Coverage::default(), Guide::new(seed));
        let end = self.steps.saturating_add(steps);
        let mut finding = None;
        while finding.is_none() && self.steps < end {
            finding = self.explore(world, end, &mut guide, &mut coverage)?;
        }
        Ok(Report { coverage, finding })
    }

    fn explore(
        &mut self,
        world: &World,
        end: u64,
        guide: &mut Guide,
        coverage: &mut Coverage,
    ) -> Result<Option<Finding>, D::Error> {
        let case = guide.begin(world);
        let (spec, mut script) = world.begin(&case);
        let mut run = judged!(Run::start(&mut self.driver, spec, world.names()));
        while let Some(drawn) = script.next(run.spec()) {
            for action in guide.plan(drawn, &script, run.spec(), run.is_blind()) {
                if self.steps == end || run.is_unsure() {
                    return Ok(None);
                }
                guide.note(run.spec(), &action);
                coverage.note_ways(run.spec(), &action);
                self.steps += 1;
                let outcome = judged!(run.step(action));
                coverage.note_response(run.spec().device().rules, run.last_action(), outcome);
                script.note(run.last_action(), outcome, run.spec());
            }
        }
        Ok(None)
    }

    /// Shrinks a finding to one that breaks the same clause, and from which nothing can be removed.
    pub fn shrink(&mut self, finding: Finding) -> Result<Finding, D::Error> {
        self.shrink_within(finding, &Scope::everything())
    }

    /// Shrinks only what `scope` permits.
    pub fn shrink_within(&mut self, finding: Finding, scope: &Scope) -> Result<Finding, D::Error> {
        let mut best = finding;
        shrink::try_shrink(best.recorded().clone(), scope, |candidate| {
            let same = self
                .scenario(candidate)?
                .filter(|found| found.clause() == best.clause());
            Ok(same.map(|found| {
                best = found;
                best.recorded().clone()
            }))
        })?;
        Ok(best)
    }
}
