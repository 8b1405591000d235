//! Goals as the only oracle, on a monitor that may differ from the spec.

use std::ops::ControlFlow;

use super::Witness;
use super::hunt::Hunted;
use super::known::{self, Sorted};
use super::samples::{Kind, Sample, Samples};
use super::watch::Watch;
use crate::runner::{Observer, Runner, Session, Stop};
use crate::search::Oracle;
use crate::shrink::Scope;

/// The samples of each kind that are shrunk at the end, beside the first. The monitor may be slow.
const SAMPLES: usize = 2;

pub struct Outside<'a> {
    watch: Watch<'a>,
    scope: Scope,
    /// It is kept up to date, so that a failure of the driver loses nothing.
    hunted: &'a mut Hunted,
    goes_on: &'a mut dyn FnMut(&Hunted) -> ControlFlow<()>,
    new: Samples,
    /// The steps that `hunted` had counted before this run.
    earlier: u64,
}

impl<'a> Outside<'a> {
    pub fn new(
        watch: Watch<'a>,
        scope: Scope,
        hunted: &'a mut Hunted,
        goes_on: &'a mut dyn FnMut(&Hunted) -> ControlFlow<()>,
    ) -> Self {
        Self {
            watch: watch.on_faulty_monitor(),
            scope,
            earlier: hunted.steps,
            hunted,
            goes_on,
            new: Samples::of_at_most(SAMPLES),
        }
    }

    /// Shrinks the smallest samples of each kind that was met more than once.
    pub fn finish(mut self, session: &mut Session<'_, '_>) -> Result<(), Stop> {
        let kinds = std::mem::take(&mut self.new.0).into_iter();
        for (kind, kept) in kinds.filter(|it| it.1.met > 1) {
            for sample in kept.smallest {
                self.tell(&kind, sample, kept.found_after, session)?;
            }
        }
        self.sort();
        Ok(())
    }

    /// Puts first the witnesses of causes that the rules were not seen to have on any history.
    fn sort(&mut self) {
        let Hunted {
            witnesses, known, ..
        } = &mut *self.hunted;
        witnesses.sort_by_cached_key(|it| {
            let is_alike =
                |other: &Witness| (&other.goal, other.breach.cause) == (&it.goal, it.breach.cause);
            let place = (self.watch.goals.iter()).position(|goal| goal.0.name() == it.goal);
            (known.iter().any(is_alike), place, it.rank())
        });
    }

    /// Shrinks a sample, and keeps it if it is the best for its goal, its cause and its difference.
    fn tell(
        &mut self,
        kind: &Kind,
        sample: Sample,
        found_after: u64,
        session: &mut Session,
    ) -> Result<(), Stop> {
        let whole = sample.clone().witness(&self.watch, kind.goal, found_after);
        let witness = match sample.shrunk(kind, session, &mut self.watch, &self.scope) {
            Ok((shrunk, difference)) => Witness {
                difference,
                ..shrunk.witness(&self.watch, kind.goal, found_after)
            },
            Err(lost) => {
                if !self.hunted.witnesses.iter().any(|it| it.goal == whole.goal) {
                    self.hunted.witnesses.push(whole);
                }
                return Err(lost);
            }
        };
        let witnesses = &mut self.hunted.witnesses;
        match witnesses.iter_mut().find(|it| it.is_like(&witness)) {
            Some(rival) if rival.rank() <= witness.rank() => {}
            Some(rival) => {
                let found_after = rival.found_after;
                *rival = Witness {
                    found_after,
                    ..witness
                };
            }
            None => witnesses.push(witness),
        }
        self.sort();
        Ok(())
    }
}

impl Oracle for Outside<'_> {
    fn observer(&mut self) -> &mut dyn Observer {
        &mut self.watch
    }

    fn follows_differences(&self) -> bool {
        true
    }

    fn judge(&mut self, session: &mut Session, history: &Runner, steps: u64) -> Result<bool, Stop> {
        let steps = self.earlier + steps;
        self.hunted.steps = steps;
        self.hunted.differences += history.differences.len() as u64;
        let Sorted { known, new } = known::sorted(&mut self.watch, history, session);
        for broken in known {
            let (goal, cause) = (&*self.watch.goals[broken.goal].0, broken.breach.cause);
            let is_like = |it: &Witness| (&*it.goal, it.breach.cause) == (goal.name(), cause);
            if !self.hunted.known.iter().any(is_like) {
                let mut scenario = history.scenario(session.driver);
                scenario.steps.truncate(broken.length);
                (self.hunted.known).push(Witness::new(goal, scenario, broken.breach, steps));
            }
        }
        let mut seen: Vec<(usize, &str)> = Vec::new();
        for broken in new {
            // A breach that lasts is reported again at later steps, which adds nothing.
            if seen.contains(&(broken.goal, broken.breach.cause)) {
                continue;
            }
            seen.push((broken.goal, broken.breach.cause));
            let mut before = history.differences.iter().rev();
            let last = before.find(|it| it.recorded().steps.len() <= broken.length);
            let kind = Kind {
                difference: last.map(|it| it.clause().to_owned()),
                ..Kind::of(&broken, history)
            };
            self.new
                .offer(kind.clone(), broken, history, session, steps);
            if let Some(kept) = self.new.0.get(&kind).filter(|kept| kept.met == 1) {
                self.tell(&kind, kept.smallest[0].clone(), steps, session)?;
            }
        }
        match history.differences.last().filter(|it| it.is_panic()) {
            Some(panic) => Err(Stop::Found(panic.clone())),
            None => Ok((self.goes_on)(self.hunted).is_continue()),
        }
    }
}
