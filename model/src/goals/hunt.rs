//! Goals as the oracle of a search on a monitor that keeps to the spec.

use permfuzz_types::Set;

use super::Witness;
use super::samples::{Kept, Kind, Sample, Samples};
use super::watch::Watch;
use crate::generator::{Start, World};
use crate::runner::{Observer, Runner, Session, Stop};
use crate::search::Oracle;
use crate::shrink::Scope;

/// The samples of each kind that are shrunk. A given app can have hundreds of components.
const SAMPLES: usize = 24;
const SAMPLES_IN_GIVEN_APP: usize = 3;
/// A hunt for one breach of each goal has enough of a goal after so many, or so many steps after the first.
const ENOUGH: (usize, u64) = (48, 100_000);

/// The result of a [`hunt`](super::hunt).
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Hunted {
    /// The shrunk histories, in the order of the goals; but of an outside monitor, those come last whose
    /// cause is also [known](Self::known). The function that gives them says how many there are of each goal.
    /// In a hunt around given apps, there is one for each of their components
    /// on which a goal is broken.
    pub witnesses: Vec<Witness>,
    /// Of [`Checker::breaches`](crate::check::Checker::breaches): one for each cause of a breach that
    /// the built-in monitor commits too. They are not shrunk.
    pub known: Vec<Witness>,
    /// How many steps were taken. A goal without a witness held for all of them.
    pub steps: u64,
    /// How many of them the spec does not allow.
    pub differences: u64,
}

/// The world of a hunt. A goal takes what a first state has for approved, so steps must bring it about.
pub fn ground(world: &World) -> World {
    let boot = world.start.filter(|&start| start == Start::Boot);
    world.clone().start(boot.unwrap_or(Start::Fresh))
}

pub struct Hunt<'a> {
    world: &'a World,
    pub watch: Watch<'a>,
    /// Is told the steps so far, and the kinds of breach.
    progress: &'a mut dyn FnMut(u64, &Samples),
    /// Whether it goes on after every goal is broken.
    every_cause: bool,
    pub samples: Samples,
    pub steps: u64,
}

impl<'a> Hunt<'a> {
    pub fn new(
        world: &'a World,
        watch: Watch<'a>,
        every_cause: bool,
        progress: &'a mut dyn FnMut(u64, &Samples),
    ) -> Self {
        Self {
            world,
            watch,
            progress,
            every_cause,
            samples: Self::no_samples(world),
            steps: 0,
        }
    }

    pub fn no_samples(world: &World) -> Samples {
        Samples::of_at_most(match world.victims() {
            [] => SAMPLES,
            _ => SAMPLES_IN_GIVEN_APP,
        })
    }

    /// Shrinks the samples, and keeps the best of each goal.
    pub fn finish(mut self, session: &mut Session<'_, '_>) -> Result<Hunted, Stop> {
        let mut shrunk = Vec::new();
        for (kind, kept) in self.samples.0 {
            for sample in kept.smallest {
                let found = (&kind, sample, kept.found_after);
                shrunk.push((
                    kind.clone(),
                    witness(found, self.world, session, &mut self.watch)?,
                ));
            }
        }
        Ok(Hunted {
            witnesses: best(shrunk, false),
            steps: self.steps,
            ..Hunted::default()
        })
    }
}

/// Shrinks a sample of some kind, of which the first was found after so many steps.
pub fn witness(
    (kind, sample, found_after): (&Kind, Sample, u64),
    world: &World,
    session: &mut Session<'_, '_>,
    watch: &mut Watch<'_>,
) -> Result<Witness, Stop> {
    let victims = world.victims().iter().map(|it| it.app);
    let given = world.given.as_ref().map(|_| victims.collect::<Set<_>>());
    let scope = (given.clone()).map_or_else(|| Scope::after_setup().of(world), Scope::steps);
    let (shrunk, _) = sample.shrunk(kind, session, watch, &scope)?;
    Ok(Witness {
        given,
        ..shrunk.witness(watch, kind.goal, found_after)
    })
}

/// The best witness of each goal, or of each cause; in given apps, of each goal and component.
pub fn best(mut shrunk: Vec<(Kind, Witness)>, every_cause: bool) -> Vec<Witness> {
    let group = |kind: &Kind| {
        let cause = Some(kind.cause).filter(|_| every_cause && kind.place.is_none());
        (kind.goal, kind.place, cause)
    };
    shrunk.sort_by_cached_key(|(kind, it)| (group(kind), it.rank()));
    shrunk.dedup_by(|later, first| {
        let same = group(&later.0) == group(&first.0);
        if same {
            first.1.found_after = first.1.found_after.min(later.1.found_after);
        }
        same
    });
    shrunk.sort_by_cached_key(|(kind, it)| (kind.goal, kind.place, it.rank()));
    shrunk.into_iter().map(|it| it.1).collect()
}

impl Oracle for Hunt<'_> {
    fn observer(&mut self) -> &mut dyn Observer {
        &mut self.watch
    }

    fn judge(&mut self, session: &mut Session, history: &Runner, steps: u64) -> Result<bool, Stop> {
        self.steps = steps;
        let victims = self.world.victims();
        for broken in std::mem::take(&mut self.watch.broken) {
            let place = broken.breach.component.filter(|_| !victims.is_empty());
            let mut components = victims.iter().flat_map(|app| &app.manifest.components);
            if victims.is_empty() || components.any(|it| Some(it.name) == place) {
                let kind = Kind {
                    place,
                    ..Kind::of(&broken, history)
                };
                self.samples.offer(kind, broken, history, session, steps);
            }
        }
        (self.progress)(steps, &self.samples);
        if self.every_cause || !victims.is_empty() {
            return Ok(true);
        }
        let enough = |kept: &Kept| kept.met >= ENOUGH.0 || steps > kept.found_after + ENOUGH.1;
        let mut goes_on = false;
        for (goal, (_, watched)) in self.watch.goals.iter_mut().enumerate() {
            let kinds = (self.samples.0.iter()).filter(|it| it.0.goal == goal && enough(it.1));
            let best = kinds
                .map(|(kind, _)| (kind.privileged, kind.unguarded))
                .min();
            // While the search goes on for other goals, a better kind of breach may still come by.
            *watched = best != Some((false, false));
            goes_on |= best.is_none();
        }
        Ok(goes_on)
    }
}
