//! Runs cases, scenarios and searches on one monitor, and shrinks what they find.

use std::ops::ControlFlow;

use permfuzz_types::Scenario;

use super::differences::{Differences, KeepGoing};
use super::property::Property;
use crate::coverage::{Coverage, Numbered};
use crate::generator::{Case, World};
use crate::goals::{Goal, Hunt, Hunted, Outside, Samples, Watch, ground};
use crate::runner::{Checked, Driver, Finding, Observer, Runner, Session, Stop, connect};
use crate::search::{Chooser, Histories, Oracle, search};
use crate::shrink::Scope;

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
    chooser: Option<Chooser>,
}

impl<D: Driver> Checker<D> {
    /// A checker for the monitor behind `driver`.
    pub fn new(driver: D) -> Self {
        Self {
            driver,
            steps: 0,
            chooser: None,
        }
    }

    /// Has every search choose its histories in this way, and not in the one that suits its oracle.
    pub fn choosing(mut self, chooser: Chooser) -> Self {
        self.chooser = Some(chooser);
        self
    }

    /// The driver.
    pub fn driver(&mut self) -> &mut D {
        &mut self.driver
    }

    /// How many steps the monitor has been asked for.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    pub(crate) fn with(
        &mut self,
        work: &mut dyn FnMut(&mut Session) -> Result<(), Stop>,
    ) -> Checked<D> {
        let steps = &mut self.steps;
        connect(&mut self.driver, &mut |driver| {
            work(&mut Session {
                driver,
                steps,
                keeps_going: false,
            })
        })
    }

    /// Runs one case. Its choices follow the monitor's own state.
    pub fn case(&mut self, world: &World, case: &Case) -> Result<Option<Finding>, D::Error> {
        self.with(&mut |session| run_case(session, world, case, &mut (), None))
    }

    /// As [`case`](Self::case), and reports a number for each (action, response) pair and each way
    /// through the rules that a step takes, for a coverage-guided engine to count as it counts edges.
    /// They may change from release to release.
    pub fn case_with(
        &mut self,
        world: &World,
        case: &Case,
        mut feature: impl FnMut(u32),
    ) -> Result<Option<Finding>, D::Error> {
        self.with(&mut |session| run_case(session, world, case, &mut Numbered(&mut feature), None))
    }

    /// As [`case`](Self::case), and gives its history too. Each step expects what the monitor answered.
    pub fn record(
        &mut self,
        world: &World,
        case: &Case,
    ) -> Result<(Scenario, Option<Finding>), D::Error> {
        let mut history = None;
        let finding =
            self.with(&mut |session| run_case(session, world, case, &mut (), Some(&mut history)))?;
        Ok((history.expect("every case has a history"), finding))
    }

    /// Runs the steps of a scenario, whose first state must be valid.
    ///
    /// What the steps expect is not compared. But where one `returns` an instance and the monitor
    /// picks another id, later steps go by the monitor's.
    pub fn scenario(&mut self, scenario: &Scenario) -> Result<Option<Finding>, D::Error> {
        self.with(&mut |session| session.replay(scenario, &mut ()).map(drop))
    }

    /// Runs generated histories until one fails or `steps` are used up.
    ///
    /// Its chooser is [`Chooser::Guided`].
    pub fn search(&mut self, world: &World, seed: u64, steps: u64) -> Result<Report, D::Error> {
        let mut coverage = Coverage::of(world);
        let finding = self.ask(&mut coverage, (Chooser::Guided, world, seed), steps)?;
        Ok(Report { coverage, finding })
    }

    /// Goes on after each finding, and adds the distinct ones to `differences`, shrunk. An `Err` leaves
    /// that as far as it got. Gives what a search has covered.
    ///
    /// Its chooser is [`Chooser::Guided`].
    pub fn differences(
        &mut self,
        histories: Histories<'_>,
        differences: &mut Differences,
    ) -> Result<Option<Coverage>, D::Error> {
        let mut coverage = histories.searched().map(Coverage::of);
        match &mut coverage {
            Some(coverage) => self.keep_going(histories, differences, coverage, false)?,
            None => self.keep_going(histories, differences, &mut (), false)?,
        };
        Ok(coverage)
    }

    /// Has `differences` mark as [accepted](super::Difference::accepted) what is like a finding on
    /// `histories`, such as a saved scenario. Call it first. Gives whether there was a finding.
    pub fn accept(
        &mut self,
        histories: Histories<'_>,
        differences: &mut Differences,
    ) -> Result<bool, D::Error> {
        Ok(self.keep_going(histories, differences, &mut (), true)? > 0)
    }

    fn keep_going(
        &mut self,
        histories: Histories<'_>,
        differences: &mut Differences,
        observer: &mut dyn Observer,
        accepts: bool,
    ) -> Result<usize, D::Error> {
        let mut oracle = KeepGoing {
            differences,
            scope: histories.limit(Scope::everything()),
            world: histories.world(),
            observer,
            accepts,
            steps: 0,
            findings: 0,
        };
        let chooser = self.chooser.unwrap_or(Chooser::Guided);
        self.with(&mut |session| {
            session.keeps_going = true;
            histories.run(session, chooser, &mut oracle)
        })?;
        Ok(oracle.findings)
    }

    /// Runs histories from fresh states for about `steps` steps, or until every goal is broken, and gives
    /// one witness for each. `progress` is told the steps and witnesses so far. A finding means that the monitor broke the spec on the way.
    ///
    /// Its chooser is [`Chooser::Corpus`].
    pub fn hunt(
        &mut self,
        world: &World,
        goals: &mut [Box<dyn Goal>],
        seed: u64,
        steps: u64,
        mut progress: impl FnMut(u64, usize),
    ) -> Result<Result<Hunted, Finding>, D::Error> {
        let (world, chooser) = (ground(world), self.chooser.unwrap_or(Chooser::Corpus));
        let mut hunted = Hunted::default();
        let finding = self.with(&mut |session| {
            let mut tell = |steps, samples: &Samples| progress(steps, samples.places());
            let mut hunt = Hunt::new(&world, Watch::of_all(goals), false, &mut tell);
            search(session, (chooser, &world, seed), &mut hunt, steps)?;
            hunt.finish(session).map(|it| hunted = it)
        })?;
        Ok(finding.map_or(Ok(hunted), Err))
    }

    /// Judges the monitor by `goals` alone, and adds what it finds to `hunted`, which an `Err` leaves
    /// as far as it got. A finding is a panic or a crash of the monitor, and ends the run.
    ///
    /// A breach is [known](Hunted::known) if the built-in monitor commits the same one on the same
    /// history. Of the others there is a witness for each cause and each way of differing from the
    /// spec. `goes_on` is asked after each history.
    ///
    /// A search starts from fresh states, or at boot. Its chooser is [`Chooser::Guided`], which here also goes back to steps that differ from the spec.
    pub fn breaches(
        &mut self,
        histories: Histories<'_>,
        goals: &mut [Box<dyn Goal>],
        hunted: &mut Hunted,
        mut goes_on: impl FnMut(&Hunted) -> ControlFlow<()>,
    ) -> Result<Option<Finding>, D::Error> {
        let world = histories.searched().map(ground);
        let histories = world.as_ref().map_or(histories, |it| histories.within(it));
        let chooser = self.chooser.unwrap_or(Chooser::Guided);
        self.with(&mut |session| {
            session.keeps_going = true;
            let scope = histories.limit(Scope::after_setup());
            let mut oracle = Outside::new(Watch::of_all(goals), scope, hunted, &mut goes_on);
            histories.run(session, chooser, &mut oracle)?;
            oracle.finish(session)
        })
    }

    /// Runs histories for at most `steps` steps, and gives a shrunk one of which `holds` is false.
    /// A finding means that the monitor broke the spec on the way.
    ///
    /// Its chooser is [`Chooser::Random`].
    pub fn falsify(
        &mut self,
        world: &World,
        seed: u64,
        steps: u64,
        mut holds: impl FnMut(&Scenario) -> bool,
    ) -> Result<Result<Option<Scenario>, Finding>, D::Error> {
        let mut property = Property {
            holds: &mut holds,
            scope: Scope::everything().of(world),
            counterexample: None,
        };
        let finding = self.ask(&mut property, (Chooser::Random, world, seed), steps)?;
        Ok(finding.map_or(Ok(property.counterexample), Err))
    }

    fn ask(
        &mut self,
        oracle: &mut dyn Oracle,
        (usual, world, seed): (Chooser, &World, u64),
        steps: u64,
    ) -> Checked<D> {
        let histories = (self.chooser.unwrap_or(usual), world, seed);
        self.with(&mut |session| search(session, histories, oracle, steps))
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
        self.with(&mut |session| session.shrink(&mut best, scope))?;
        Ok(best.within(scope.clone()))
    }
}

fn run_case(
    session: &mut Session<'_, '_>,
    world: &World,
    case: &Case,
    observer: &mut dyn Observer,
    record: Option<&mut Option<Scenario>>,
) -> Result<(), Stop> {
    let (spec, mut actions) = world.begin(case);
    let mut history = Runner::new(spec, actions.names());
    let verdict = session.run(&mut history, &mut actions, observer);
    if let Some(record) = record {
        *record = Some(history.scenario(session.driver));
    }
    verdict.map_err(|stop| stop.within(world))
}
