//! The hunt for every cause, on all cores.

use std::collections::BTreeSet;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use permfuzz_monitor::Monitor;

use super::hunt::{self, Hunt, Hunted};
use super::samples::Samples;
use super::{Goal, Watch};
use crate::check::{Checker, Finding, InProcess};
use crate::generator::World;
use crate::runner::{Session, Stop};
use crate::search::{Chooser, search};

/// A hunt is split into searches of about this many steps, whatever the number of cores.
const STEPS_OF_SEARCH: u64 = 750_000;
const MOST_SEARCHES: u64 = 64;

/// Gives what `work` makes of each number below `count`, in order, or the first finding in that order.
fn in_parallel<T: Send>(
    count: usize,
    work: impl Fn(usize, &mut Session) -> Result<T, Stop> + Sync,
) -> Result<Vec<T>, Finding> {
    let (next, results) = (AtomicUsize::new(0), Mutex::new(Vec::new()));
    let worker = || {
        let mut checker = Checker::new(InProcess::<Monitor>::new());
        let numbers = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        for number in numbers.take_while(|&number| number < count) {
            let mut made = None;
            let Ok(finding) =
                checker.with(&mut |session| work(number, session).map(|it| made = Some(it)));
            // Every lower number has been taken already.
            next.fetch_max(finding.as_ref().map_or(0, |_| count), Ordering::Relaxed);
            let result = finding.map(Err).or(made.map(Ok));
            results
                .lock()
                .expect("no worker panics with it")
                .push((number, result));
        }
    };
    let cores = thread::available_parallelism().map_or(1, usize::from);
    thread::scope(|scope| (0..cores.min(count)).for_each(|_| _ = scope.spawn(worker)));
    let mut results = results.into_inner().expect("no worker panics with it");
    results.sort_by_key(|it| it.0);
    results.into_iter().filter_map(|it| it.1).collect()
}

pub fn every_cause(
    world: &World,
    goals: &(dyn Fn() -> Vec<Box<dyn Goal>> + Sync),
    seed: u64,
    steps: u64,
    progress: &mut (dyn FnMut(u64, usize) + Send),
) -> Result<Hunted, Finding> {
    let count = steps.div_ceil(STEPS_OF_SEARCH).min(MOST_SEARCHES);
    let mut seeds = fastrand::Rng::with_seed(seed);
    let seeds: Vec<u64> = (0..count).map(|_| seeds.u64(..)).collect();
    let so_far = Mutex::new((progress, 0, BTreeSet::new()));
    let searches = in_parallel(seeds.len(), |number, session| {
        let (mut goals, mut told) = (goals(), 0);
        let mut tell = |steps: u64, samples: &Samples| {
            let (progress, all, causes) = &mut *so_far.lock().expect("`progress` has panicked");
            *all += steps - std::mem::replace(&mut told, steps);
            causes.extend(samples.0.keys().map(|it| (it.goal, it.place, it.cause)));
            progress(*all, causes.len());
        };
        let mut hunt = Hunt::new(world, Watch::of_all(&mut goals), true, &mut tell);
        let share = steps / count + u64::from((number as u64) < steps % count);
        search(
            session,
            (Chooser::Corpus, world, seeds[number]),
            &mut hunt,
            share,
        )?;
        Ok((hunt.samples, hunt.steps))
    })?;

    let (mut samples, mut hunted) = (Hunt::no_samples(world), Hunted::default());
    for (found, steps) in searches {
        samples.absorb(found, hunted.steps);
        hunted.steps += steps;
    }
    let samples: Vec<_> = (samples.0.iter())
        .flat_map(|(kind, kept)| {
            kept.smallest
                .iter()
                .map(move |it| (kind, it, kept.found_after))
        })
        .collect();
    let shrunk = in_parallel(samples.len(), |number, session| {
        let ((kind, sample, found_after), mut goals) = (samples[number], goals());
        let found = (kind, sample.clone(), found_after);
        let witness = hunt::witness(found, world, session, &mut Watch::of_all(&mut goals))?;
        Ok((kind.clone(), witness))
    })?;
    hunted.witnesses = hunt::best(shrunk, true);
    Ok(hunted)
}
