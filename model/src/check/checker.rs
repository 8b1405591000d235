//! Runs cases, scenarios and searches on one monitor, and shrinks what they find.

use permfuzz_types::Scenario;

use super::guided::Guided;
use super::search::Search;
use crate::coverage::Coverage;
use crate::features::Reporting;
use crate::generator::{Case, World};
use crate::reachable;
use crate::runner::{Connection, Driver, Finding, Observer, Replay, Runner, Source, Stop, connect};
use crate::shrink::{self, Scope};

/// A search ends once so many histories in a row have had no step: its world allows none.
const MOST_EMPTY: u32 = 200;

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

    fn with(
        &mut self,
        mut work: impl FnMut(Session<'_, '_>) -> Result<(), Stop>,
    ) -> Result<Option<Finding>, D::Error> {
        let steps = &mut self.steps;
        connect(&mut self.driver, &mut |driver| {
            work(Session { driver, steps })
        })
    }

    /// Runs one case. Its choices follow the monitor's own state.
    pub fn case(&mut self, world: &World, case: &Case) -> Result<Option<Finding>, D::Error> {
        self.with(|mut session| session.case(world, case, None))
    }

    /// As [`case`](Self::case), and reports features: hashes of what its steps have brought about, for
    /// a coverage-guided engine to count as it counts edges. They may change from release to release.
    pub fn case_with(
        &mut self,
        world: &World,
        case: &Case,
        mut feature: impl FnMut(u32),
    ) -> Result<Option<Finding>, D::Error> {
        self.with(|mut session| session.case(world, case, Some(&mut |hash, _| feature(hash))))
    }

    /// Runs the steps of a scenario, whose first state must be valid.
    ///
    /// What the steps expect is not compared. But where one `returns` an instance and the monitor
    /// picks another id, later steps go by the monitor's.
    pub fn scenario(&mut self, scenario: &Scenario) -> Result<Option<Finding>, D::Error> {
        self.with(|mut session| session.scenario(scenario))
    }

    /// Runs generated histories until one fails or `steps` are used up.
    ///
    /// It is made for monitors whose steps are slow: of several candidates for each step, it takes
    /// the one whose features it has met least often.
    pub fn search(&mut self, world: &World, seed: u64, steps: u64) -> Result<Report, D::Error> {
        let mut coverage = Coverage::default();
        let finding = self.with(|mut session| session.search(world, seed, steps, &mut coverage))?;
        Ok(Report { coverage, finding })
    }

    /// Shrinks a finding to one that breaks the same clause, and from which nothing can be removed.
    /// It stays within the world that it came from.
    pub fn shrink(&mut self, finding: Finding) -> Result<Finding, D::Error> {
        let scope = finding.scope().clone();
        self.shrink_within(finding, &scope)
    }

    /// Shrinks only what `scope` permits.
    pub fn shrink_within(&mut self, finding: Finding, scope: &Scope) -> Result<Finding, D::Error> {
        let mut best = finding;
        self.with(|mut session| session.shrink(&mut best, scope))?;
        Ok(best.within(scope.clone()))
    }
}

/// The work of a [`Checker`], without the driver's type.
struct Session<'a, 'b> {
    driver: &'a mut Connection<'b>,
    steps: &'a mut u64,
}

impl Session<'_, '_> {
    fn run(
        &mut self,
        mut runner: Runner,
        source: &mut dyn Source,
        observer: &mut dyn Observer,
        world: Option<&World>,
    ) -> Result<(), Stop> {
        let verdict = runner.run(self.driver, source, observer);
        *self.steps += runner.steps.len() as u64;
        match (verdict, world) {
            (Err(Stop::Found(finding)), Some(world)) => {
                Err(Stop::Found(finding.within(Scope::everything().of(world))))
            }
            (verdict, _) => verdict,
        }
    }

    fn case(
        &mut self,
        world: &World,
        case: &Case,
        report: Option<&mut dyn FnMut(u32, usize)>,
    ) -> Result<(), Stop> {
        let (spec, mut actions) = world.begin(case);
        let runner = Runner::new(spec, actions.names());
        match report {
            Some(report) => self.run(
                runner,
                &mut Reporting(actions, report),
                &mut (),
                Some(world),
            ),
            None => self.run(runner, &mut actions, &mut (), Some(world)),
        }
    }

    fn scenario(&mut self, scenario: &Scenario) -> Result<(), Stop> {
        let (runner, mut steps) = Replay::of(scenario);
        self.run(runner, &mut steps, &mut (), None)
    }

    fn search(
        &mut self,
        world: &World,
        seed: u64,
        steps: u64,
        coverage: &mut Coverage,
    ) -> Result<(), Stop> {
        let (mut search, mut empty) = (Search::new(seed, steps), 0);
        while !search.is_spent() && empty < MOST_EMPTY {
            let ((aim, case), before) = (search.case(world), search.steps);
            let (spec, actions) = world.begin(&case);
            let runner = Runner::new(spec, actions.names());
            self.run(
                runner,
                &mut Guided::new(&mut search, aim, world, actions),
                coverage,
                Some(world),
            )?;
            empty = if search.steps == before { empty + 1 } else { 0 };
        }
        Ok(())
    }

    fn shrink(&mut self, best: &mut Finding, scope: &Scope) -> Result<(), Stop> {
        let is_odd =
            |scenario: &Scenario| reachable::oddity(&scenario.device, &scenario.names).is_some();
        let mut odd = is_odd(best.recorded());
        let shrunk = shrink::try_shrink(best.recorded().clone(), scope, |candidate| {
            // A first state that a history may give is not traded for one that none does.
            let candidate_is_odd = is_odd(candidate);
            if candidate_is_odd && !odd {
                return Ok(None);
            }
            match self.scenario(candidate) {
                Err(Stop::Found(found)) if found.clause() == best.clause() => {
                    (odd, *best) = (candidate_is_odd, found);
                    Ok(Some(best.recorded().clone()))
                }
                Err(Stop::Lost) => Err(Stop::Lost),
                _ => Ok(None),
            }
        });
        shrunk.map(drop)
    }
}
