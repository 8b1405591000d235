//! Judges a monitor by the spec: after every step, `valid_state` holds (Lemma 1) and the transition
//! is one that the spec allows (Theorem 1).
//!
//! To test a monitor of your own, implement [`Subject`] for it. This one forgets to stop an instance:
//!
//! ```
//! use std::sync::Arc;
//! use permfuzz_model::check::{self, Subject};
//! use permfuzz_model::{Action, Device, Monitor, Names, Outcome, Rules, generate::World};
//!
//! struct Mine(Monitor);
//!
//! impl Subject for Mine {
//!     fn boot(device: &Device, _: &Arc<Names>) -> Self { Self(Monitor::new(device)) }
//!     fn step(&mut self, action: &Action) -> Outcome {
//!         match action {
//!             Action::Stop { .. } => self.0.clone().step(action),
//!             _ => self.0.step(action),
//!         }
//!     }
//! }
//!
//! let world = World::new().rules(Rules::Certified);
//! let finding = check::search::<Mine>(&world, 1, 20_000).unwrap_err();
//! assert!(finding.to_string().contains("1. stop: "));
//! ```
//!
//! For a monitor that cannot load any state, or lacks some actions, see [`World::start`] and [`World::actions`].

mod checker;
mod differences;
mod needs;
mod property;
mod run;
mod signature;
mod tally;
mod trace;

pub use checker::{Checker, Report};
pub use differences::{Difference, Differences};
use permfuzz_types::Scenario;
pub use run::Run;
pub use trace::trace;

use crate::coverage::Coverage;
use crate::generator::{Case, World};
pub use crate::runner::{Driver, Finding, InProcess, Reply, Stateless, Subject};
pub use crate::search::{Chooser, Histories};

/// Tests `S` on at most `steps` generated steps. Gives what they covered, or a shrunk finding.
pub fn search<S: Subject>(world: &World, seed: u64, steps: u64) -> Result<Coverage, Finding> {
    let mut checker = Checker::new(InProcess::<S>::new());
    let Ok(Report { coverage, finding }) = checker.search(world, seed, steps);
    shrunk(&mut checker, finding).map(|()| coverage)
}

/// Tests `S` on one case, as a fuzz target does. A finding is shrunk.
pub fn case<S: Subject>(world: &World, case: &Case) -> Result<(), Finding> {
    let mut checker = Checker::new(InProcess::<S>::new());
    let Ok(finding) = checker.case(world, case);
    shrunk(&mut checker, finding)
}

/// Tests `S` on the steps of a scenario. A finding is shrunk.
pub fn scenario<S: Subject>(scenario: &Scenario) -> Result<(), Finding> {
    let mut checker = Checker::new(InProcess::<S>::new());
    let Ok(finding) = checker.scenario(scenario);
    shrunk(&mut checker, finding)
}

fn shrunk<S: Subject>(
    checker: &mut Checker<InProcess<S>>,
    finding: Option<Finding>,
) -> Result<(), Finding> {
    let Ok(finding) = finding.map(|finding| checker.shrink(finding)).transpose();
    finding.map_or(Ok(()), Err)
}
