//! The one loop that steps a monitor, judges each step by the spec, and shows it to an observer.
//!
//! Nothing here is generic. So it is compiled once, in this crate, and a fuzz target neither
//! rebuilds nor instruments it.

mod finding;
mod replay;
mod session;
mod subject;

use std::sync::Arc;

pub use finding::Finding;
use permfuzz_spec::{Spec, Violation};
use permfuzz_types::{Action, Device, Names, Outcome, Scenario, State, Step};
pub use replay::Replay;
pub use session::Session;
pub use subject::{Driver, InProcess, Reply, Stateless, Subject, connect};

use crate::generator::World;
use crate::panics::Panic;
use crate::shrink::Scope;
use crate::{boot, guess, panics};

/// How many states a monitor that only answers may be in before its history is given up.
const MOST_GUESSES: usize = 256;

/// A history that goes on after differences ends at this many.
const MOST_DIFFERENCES: usize = 32;

/// Why a history ended before its steps did.
pub enum Stop {
    /// The driver failed. [`connect`] has its error.
    Lost,
    /// The monitor ended in this way. The runner makes a finding of it.
    Crashed(String),
    Found(Finding),
}

impl Stop {
    /// A finding is to be shrunk within the world that it came from.
    pub fn within(self, world: &World) -> Self {
        match self {
            Self::Found(finding) => Self::Found(finding.within(Scope::everything().of(world))),
            other => other,
        }
    }
}

/// A finding, none, or a failure of the driver.
pub type Checked<D> = Result<Option<Finding>, <D as Driver>::Error>;

pub type Connection<'a> = dyn Driver<Error = Stop> + 'a;

/// Where the actions of a history come from.
pub trait Source {
    /// The next action in the state of `spec`. `answers_only` says that the monitor hides its state.
    fn next(&mut self, spec: &Spec, answers_only: bool) -> Option<Action>;

    /// `action` got `outcome`, and `spec` is in the state after it.
    fn note(&mut self, action: &Action, outcome: Outcome, spec: &Spec);

    /// The step that was just noted is one that the spec does not allow, and the history goes on.
    fn differs(&mut self, _finding: &Finding) {}
}

/// What looks on: coverage or goals.
pub trait Observer {
    /// A history starts in the state of `spec`.
    fn begin(&mut self, _spec: &Spec, _names: &Arc<Names>) {}

    /// `action` is about to be tried in the state of `spec`.
    fn before(&mut self, _spec: &Spec, _action: &Action) {}

    /// `action` got `outcome`, and `spec` is in the state after it.
    fn after(&mut self, _spec: &Spec, _action: &Action, _outcome: Outcome) {}
}

impl Observer for () {}

/// One history of one monitor.
pub struct Runner {
    names: Arc<Names>,
    first: Device,
    /// The state that the monitor is in.
    pub spec: Spec,
    /// Other states that it may be in, if it has made choices that its answers do not show.
    rivals: Vec<Spec>,
    /// A buffer for the monitor's state. After a finding it has the state that was judged.
    pub reported: State,
    /// Whether the last reply had a state.
    pub told: bool,
    /// Each expects what the monitor answered, right or wrong.
    pub steps: Vec<Step>,
    /// [`run`](Self::run) takes no more steps than this.
    pub most_steps: u64,
    /// Whether [`run`](Self::run) goes on after a finding, from the state that the monitor tells or is
    /// likeliest to be in.
    pub keeps_going: bool,
    /// The findings that it has gone on from, or has ended at.
    pub differences: Vec<Finding>,
}

impl Runner {
    /// A history from the state of `spec`. It begins with [`reset`](Self::reset) or [`run`](Self::run).
    pub fn new(spec: Spec, names: Arc<Names>) -> Self {
        Self {
            names,
            first: spec.device().clone(),
            spec,
            rivals: Vec::new(),
            reported: State::default(),
            told: false,
            steps: Vec::with_capacity(256),
            most_steps: u64::MAX,
            keeps_going: false,
            differences: Vec::new(),
        }
    }

    /// Resets the monitor, and takes the steps of `source` until they end or one fails.
    pub fn run(
        &mut self,
        driver: &mut Connection<'_>,
        source: &mut dyn Source,
        observer: &mut dyn Observer,
    ) -> Result<(), Stop> {
        if let Err(stop) = self.reset(driver)
            && !self.follow(stop)?
        {
            return Ok(());
        }
        observer.begin(&self.spec, &self.names);
        while self.rivals.len() < MOST_GUESSES
            && (self.steps.len() as u64) < self.most_steps
            && let Some(action) = source.next(&self.spec, !self.told)
        {
            observer.before(&self.spec, &action);
            let stop = self.step(driver, action).err();
            let differs = stop.is_some();
            if !stop.map_or(Ok(true), |stop| self.follow(stop))? {
                break;
            }
            let action = &self.steps[self.steps.len() - 1].action;
            let outcome = self.last_outcome().expect("the step was answered");
            source.note(action, outcome, &self.spec);
            observer.after(&self.spec, action, outcome);
            if let Some(finding) = self.differences.last().filter(|_| differs) {
                source.differs(finding);
            }
        }
        Ok(())
    }

    /// Keeps a finding, if the history [keeps going](Self::keeps_going). Gives whether it can.
    #[cold]
    fn follow(&mut self, stop: Stop) -> Result<bool, Stop> {
        let finding = match stop {
            Stop::Found(finding) if self.keeps_going => finding,
            other => return Err(other),
        };
        let answered = !finding.is_panic();
        self.differences.push(finding);
        if !answered || self.differences.len() > MOST_DIFFERENCES {
            return Ok(false);
        }
        let state = match self.steps.last().zip(self.last_outcome()) {
            Some((step, outcome)) if !self.told => guess::forced(&self.spec, &step.action, outcome),
            _ => self.reported.clone(),
        };
        self.rivals.clear();
        let followed = Spec::lenient(crate::device_at(&self.first, state));
        Ok(followed.map(|spec| self.spec = spec).is_ok())
    }

    /// What a call of the driver gave, with a panic or a crash as a finding.
    fn answer<T>(
        &self,
        driver: &Connection<'_>,
        got: Result<Result<T, Stop>, Panic>,
    ) -> Result<T, Stop> {
        let finding = match got {
            Ok(Err(Stop::Crashed(how))) => Finding::of_crash(self.scenario(driver), &how),
            Ok(reply) => return reply,
            Err(panic) => Finding::of_panic(self.scenario(driver), panic),
        };
        Err(Stop::Found(finding))
    }

    /// It is a finding if the monitor then reports another state than the one it was given. At boot it
    /// may have given the system apps their first grants.
    pub fn reset(&mut self, driver: &mut Connection<'_>) -> Result<(), Stop> {
        let told = panics::catch(|| driver.reset(&self.first, &self.names, &mut self.reported));
        self.told = self.answer(driver, told)?;
        if !self.told {
            self.rivals = boot::first_boots(&self.spec);
        } else if self.reported != self.first.state {
            let mut booted = boot::first_boots(&self.spec).into_iter();
            let booted = booted.find(|spec| *spec.state() == self.reported);
            let wrong = || Stop::Found(Finding::at_reset(self.scenario(driver), &self.reported));
            self.spec = booted.ok_or_else(wrong)?;
        }
        Ok(())
    }

    /// Performs and judges `action`.
    pub fn step(&mut self, driver: &mut Connection<'_>, action: Action) -> Result<Outcome, Stop> {
        let reply = match panics::catch(|| driver.step(&action, &mut self.reported)) {
            Ok(Ok(reply)) => reply,
            failed => {
                self.steps.push(action.into());
                return self.answer(driver, failed).map(|reply| reply.outcome);
            }
        };
        let outcome = reply.outcome;
        self.told = reply.told_state;
        let verdict = match self.told && self.rivals.is_empty() {
            true => (self.spec.advance(&action, outcome, &mut self.reported)).map(drop),
            false => self.advance_guesses(&action, outcome),
        };
        self.steps.push(Step::expecting(action, outcome));
        verdict.map(|()| outcome).map_err(|violation| {
            let (recorded, after) = (self.scenario(driver), self.told.then_some(&self.reported));
            Stop::Found(Finding::at_step(recorded, violation, &self.spec, after))
        })
    }

    /// As [`step`](Self::step), for a caller that has a loop of its own.
    pub fn step_on<D: Driver>(&mut self, on: &mut D, action: &Action) -> Checked<D> {
        connect(on, &mut |on| self.step(on, action.clone()).map(drop))
    }

    /// The device that the monitor was given.
    pub fn first(&self) -> &Device {
        &self.first
    }

    pub fn last_outcome(&self) -> Option<Outcome> {
        self.steps.last().and_then(crate::expected)
    }

    /// Keeps each state that the spec allows after one that the monitor may have been in.
    fn advance_guesses(&mut self, action: &Action, outcome: Outcome) -> Result<(), Violation> {
        let (mut kept, mut objection): (Vec<Spec>, _) = (Vec::new(), None);
        for before in [&self.spec].into_iter().chain(&self.rivals) {
            let guesses = match self.told {
                true => vec![self.reported.clone()],
                false => guess::successors(before, action, outcome),
            };
            for guess in guesses {
                match guess::judged(before, action, outcome, guess) {
                    Ok(after) if kept.iter().any(|known| known.state() == after.state()) => {}
                    Ok(after) => kept.push(after),
                    Err(violation) => _ = objection.get_or_insert(violation),
                }
            }
        }
        if kept.is_empty() {
            return Err(objection.expect("there is always a guess"));
        }
        (self.spec, self.rivals) = (kept.remove(0), kept);
        Ok(())
    }

    /// The history so far, with any names that the monitor has brought in.
    pub fn scenario(&self, driver: &Connection<'_>) -> Scenario {
        let grown = driver.names().map(|names| Arc::new(names.clone()));
        let names = grown.unwrap_or_else(|| self.names.clone());
        let mut scenario = Scenario::new(names, self.first.clone());
        scenario.steps.clone_from(&self.steps);
        scenario
    }
}
