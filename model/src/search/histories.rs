//! A search, a case or a scenario, as the input of a run.

use permfuzz_types::Scenario;

use super::{Chooser, Oracle, search};
use crate::generator::{Case, World};
use crate::runner::{Runner, Session, Stop};
use crate::shrink::Scope;

/// Where the histories of a run come from.
#[derive(Clone, Copy)]
pub struct Histories<'a>(Origin<'a>);

#[derive(Clone, Copy)]
enum Origin<'a> {
    Search(&'a World, u64, u64),
    Case(&'a World, &'a Case),
    /// With whether the monitor can only start at boot.
    Scenario(&'a Scenario, bool),
}

impl<'a> Histories<'a> {
    /// A search of `world` that takes at most `steps` steps, apart from those of shrinking.
    pub fn search(world: &'a World, seed: u64, steps: u64) -> Self {
        Self(Origin::Search(world, seed, steps))
    }

    /// The one history of a case, as a fuzz target has it.
    pub fn case(world: &'a World, case: &'a Case) -> Self {
        Self(Origin::Case(world, case))
    }

    /// The steps of a scenario, whose first state must be valid.
    pub fn scenario(scenario: &'a Scenario) -> Self {
        Self(Origin::Scenario(scenario, false))
    }

    /// As [`scenario`](Self::scenario), for a monitor that cannot load a state: a first state at
    /// [boot](crate::generate::Start::Boot) stays one when it is shrunk.
    pub fn scenario_from_boot(scenario: &'a Scenario) -> Self {
        Self(Origin::Scenario(scenario, true))
    }

    pub(crate) fn world(self) -> Option<&'a World> {
        match self.0 {
            Origin::Search(world, ..) | Origin::Case(world, _) => Some(world),
            Origin::Scenario(..) => None,
        }
    }

    /// The world, if they are a search.
    pub(crate) fn searched(self) -> Option<&'a World> {
        self.world()
            .filter(|_| matches!(self.0, Origin::Search(..)))
    }

    /// The same search, of another world.
    pub(crate) fn within(mut self, other: &'a World) -> Self {
        if let Origin::Search(world, ..) = &mut self.0 {
            *world = other;
        }
        self
    }

    /// `scope`, within the world that they come from.
    pub(crate) fn limit(self, scope: Scope) -> Scope {
        match self.0 {
            Origin::Search(world, ..) | Origin::Case(world, _) => scope.of(world),
            Origin::Scenario(_, true) => Scope::from_boot(),
            Origin::Scenario(_, false) => scope,
        }
    }

    /// Runs them, and has `oracle` judge each.
    pub(crate) fn run(
        self,
        session: &mut Session<'_, '_>,
        chooser: Chooser,
        oracle: &mut dyn Oracle,
    ) -> Result<(), Stop> {
        let history = match self.0 {
            Origin::Search(world, seed, steps) => {
                return search(session, (chooser, world, seed), oracle, steps);
            }
            Origin::Case(world, case) => {
                let (spec, mut actions) = world.begin(case);
                let mut history = Runner::new(spec, actions.names());
                session.run(&mut history, &mut actions, oracle.observer())?;
                history
            }
            Origin::Scenario(scenario, _) => session.replay(scenario, oracle.observer())?,
        };
        (oracle.judge(session, &history, history.steps.len() as u64)).map(drop)
    }
}
