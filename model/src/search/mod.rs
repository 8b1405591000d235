//! The one search. A chooser says which history comes next, the runner takes its steps on any
//! monitor, and an oracle looks at them.
//!
//! | Oracle | Looks for | Is run by |
//! |---|---|---|
//! | The spec | A step that breaks Lemma 1 or Theorem 1. The runner asks it in every search | [`Checker::search`](crate::check::Checker::search) |
//! | Goals | A history that the spec allows and a goal does not | [`Checker::hunt`](crate::check::Checker::hunt) |
//! | A property | A history of which a predicate is false | [`Checker::falsify`](crate::check::Checker::falsify) |

mod corpus;
mod guided;
mod histories;
mod leads;
mod probes;
mod questions;
mod rarity;

use std::sync::Arc;

pub use histories::Histories;
use permfuzz_spec::Spec;
use permfuzz_types::Names;
pub use questions::questions;

use crate::generator::{Case, World};
use crate::runner::{Observer, Runner, Session, Source, Stop};

/// A search ends once so many histories in a row have had no step: its world allows none.
const MOST_EMPTY: u32 = 200;

/// How a search chooses its histories.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Chooser {
    /// A new random case each time. It takes the most steps a second.
    Random,
    /// Goes back to a case that reached a rare state, and on from there. It is for what takes many
    /// particular steps.
    Corpus,
    /// Of several candidates for each step, takes the one whose features it has met least often,
    /// and asks questions around it. It is for monitors whose steps are slow.
    Guided,
}

/// Runs a history from a first state, with these texts of its names and this source of actions.
type Run<'a> = &'a mut dyn FnMut(Spec, Arc<Names>, &mut dyn Source) -> Result<(), Stop>;

/// What is behind a [`Chooser`].
trait Choose {
    /// Hands the next history to `run`.
    fn choose(&mut self, run: Run<'_>) -> Result<(), Stop>;
}

impl<I: Iterator<Item = Case>> Choose for (&World, I) {
    fn choose(&mut self, run: Run<'_>) -> Result<(), Stop> {
        let case = self.1.next().expect("there is no end of random cases");
        let (spec, mut actions) = self.0.begin(&case);
        run(spec, actions.names(), &mut actions)
    }
}

pub trait Oracle {
    /// What looks at each step.
    fn observer(&mut self) -> &mut dyn Observer;

    /// Whether a step that the spec does not allow is a good place to search on from.
    fn follows_differences(&self) -> bool {
        false
    }

    /// `history` has ended, and the search has taken `steps` in all. Gives whether to go on. The
    /// monitor is free for shrinking.
    fn judge(&mut self, _: &mut Session, _history: &Runner, _steps: u64) -> Result<bool, Stop> {
        Ok(true)
    }
}

/// Runs histories of `world` until `budget` steps are used up, the spec refuses one, or `oracle` has seen enough.
pub fn search(
    session: &mut Session<'_, '_>,
    (chooser, world, seed): (Chooser, &World, u64),
    oracle: &mut dyn Oracle,
    budget: u64,
) -> Result<(), Stop> {
    let mut chooser: Box<dyn Choose> = match chooser {
        Chooser::Random => Box::new((world, Case::stream(seed))),
        Chooser::Corpus => Box::new(corpus::Corpus::new(world, seed)),
        Chooser::Guided => Box::new(guided::Guided::new(
            world,
            seed,
            oracle.follows_differences(),
        )),
    };
    let (mut steps, mut empty, mut goes_on) = (0, 0, true);
    while goes_on && steps < budget && empty < MOST_EMPTY {
        chooser.choose(&mut |spec, names, source| {
            let mut history = Runner::new(spec, names);
            history.most_steps = budget - steps;
            let verdict = session.run(&mut history, source, oracle.observer());
            verdict.map_err(|stop| stop.within(world))?;
            steps += history.steps.len() as u64;
            empty = u32::from(history.steps.is_empty()) * (empty + 1);
            goes_on = oracle.judge(session, &history, steps)?;
            Ok(())
        })?;
    }
    Ok(())
}
