//! What a trial is given, and what comes of it.

use std::time::{Duration, Instant};

use clap::ValueEnum;
use permfuzz_faults::Fault;
use permfuzz_model::Scenario;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Engine {
    /// The `step` target, from an empty corpus and without a sanitizer
    Libfuzzer,
    /// The same generator without feedback or mutation: a new random case each time
    #[value(alias = "naive")]
    Random,
    Proptest,
    Quickcheck,
    /// `permfuzz check` on an adapter
    Check,
    /// The same on an adapter that hides its state
    CheckBlind,
    /// The search of `check`, in this process
    Search,
    /// The search of `check-blind`, in this process
    SearchBlind,
    /// The search of `permfuzz hunt` on an adapter, in this process: only the goals judge
    Hunt,
    /// The same on a monitor that hides its state
    HuntBlind,
}

impl Engine {
    pub fn name(self) -> String {
        self.to_possible_value()
            .map(|value| value.get_name().to_owned())
            .unwrap_or_default()
    }
}

/// A trial ends at whichever of these comes first.
#[derive(Clone, Copy)]
pub struct Budget {
    pub steps: Option<u64>,
    pub time: Option<Duration>,
}

impl Budget {
    /// The most steps that a trial may take.
    pub fn most_steps(self) -> u64 {
        self.steps.unwrap_or(u64::MAX)
    }

    pub fn is_spent(self, steps: u64, start: Instant) -> bool {
        steps >= self.most_steps() || self.time.is_some_and(|time| start.elapsed() >= time)
    }
}

/// A trial that found the fault. Steps and time are those up to the first failure.
#[derive(Clone, Copy)]
pub struct Trial {
    pub steps: u64,
    pub time: Duration,
    pub shrunk: Option<u64>,
}

/// A trial and its failing scenario, which libFuzzer is stopped too early to give.
pub type Found = (Trial, Option<Scenario>);

/// The trials of one engine on one fault.
pub struct Row {
    pub fault: &'static Fault,
    pub engine: Engine,
    /// None for a trial that missed.
    pub trials: Vec<Option<Trial>>,
}

impl Row {
    pub fn is_solved(&self) -> bool {
        self.trials.iter().all(Option::is_some)
    }

    pub fn found(&self) -> impl Iterator<Item = &Trial> + Clone {
        self.trials.iter().flatten()
    }

    pub fn median_time(&self) -> Option<Duration> {
        median(self.found().map(|trial| trial.time)).filter(|_| self.is_solved())
    }
}

/// Of two values in the middle, the higher.
pub fn median<T: Ord + Copy>(values: impl Iterator<Item = T>) -> Option<T> {
    let mut values: Vec<T> = values.collect();
    values.sort_unstable();
    values.get(values.len() / 2).copied()
}

/// The name of the set that a fault is in.
pub fn set_name(held_out: bool) -> &'static str {
    if held_out { "held-out" } else { "tuning" }
}
