//! A fuzz target: what it does at the start, with each input, and to mutate one.

use std::path::PathBuf;
use std::sync::{LazyLock, Mutex, OnceLock};
use std::{fmt, process};

use arbitrary::{Arbitrary, Unstructured};
use permfuzz_model::check::{self, Checker, Finding, Histories, InProcess, Subject};
use permfuzz_model::generate::{Case, Mutator, Start, World};
use permfuzz_model::goals::Goal;
use permfuzz_model::{Scenario, format, tell};

use crate::oracle::{self, Failure, Oracle};
use crate::{arguments, feedback, minimize, regressions, report, story};

/// The default flags. Random cases hit most edges some new number of times. With libFuzzer's own
/// defaults it keeps thousands of them, and spends nine tenths of its time on ranking their features.
/// Naming each function that is newly reached starts a symbolizer, which takes longer than most faults do.
/// The mutator makes several changes at once, and must run each parent that is new to it.
pub const FLAGS: &[&str] = &[
    "-use_counters=0",
    "-entropic=0",
    "-max_len=16384",
    "-print_funcs=0",
    "-mutate_depth=1",
];

/// A monitor and the world to test it in. Give it to [`fuzz_monitor!`](crate::fuzz_monitor).
pub struct Target {
    world: World,
    regressions: Option<PathBuf>,
    replay_command: Option<&'static str>,
    oracle: Oracle,
    // These hide the monitor's type, so that the target can be kept in a static.
    run: fn(&World, &Case) -> Option<Finding>,
    shrink: fn(Finding) -> Finding,
    replay: fn(&Scenario) -> Result<(), Finding>,
    tell: fn(&World, &Case) -> String,
    start: fn(&mut Oracle, bool) -> Result<(), String>,
    judge: fn(&Oracle, Histories<'_>) -> Option<Failure>,
}

impl Target {
    /// Tests `S` on the cases of `world`.
    pub fn new<S: Subject>(world: World) -> Self {
        Self {
            world,
            regressions: None,
            replay_command: None,
            oracle: Oracle::default(),
            run: feedback::run::<S>,
            shrink: |finding| {
                let Ok(shrunk) = Checker::new(InProcess::<S>::new()).shrink(finding);
                shrunk
            },
            replay: check::scenario::<S>,
            tell: story::tell::<S>,
            start: Oracle::start::<S>,
            judge: Oracle::judge::<S>,
        }
    }

    /// Replays the scenario files under `folder` at the start of each fuzzing run, and stops if one
    /// fails. The variable `PERMFUZZ_REGRESSIONS` names another folder, or none if it is empty.
    pub fn regressions(mut self, folder: impl Into<PathBuf>) -> Self {
        self.regressions = Some(folder.into());
        self
    }

    /// A command that replays a scenario file on this monitor. A failure ends with it and the file.
    pub fn replay_command(mut self, command: &'static str) -> Self {
        self.replay_command = Some(command);
        self
    }

    /// Judges the monitor by these goals alone, as `permfuzz hunt -- COMMAND` does: only a breach that
    /// the built-in monitor does not commit fails. [`goals::all`](permfuzz_model::goals::all) gives the
    /// built-in ones. The stories are plainest in a world of [fresh](Start::Fresh) states.
    pub fn goals(mut self, goals: fn() -> Vec<Box<dyn Goal>>) -> Self {
        self.oracle.goals = Some(goals);
        self
    }

    /// Accepts the differences from the spec that the scenario files under `folder` show, as
    /// `permfuzz check --accept` does, so that only a new one fails.
    pub fn accept(mut self, folder: impl Into<PathBuf>) -> Self {
        self.oracle.accepted = Some(folder.into());
        self
    }

    /// Tells each distinct difference from the spec, saves it in `folder`, and goes on. So the run
    /// does not fail, and ends only at libFuzzer's limits, such as `-max_total_time`.
    pub fn keep_going(mut self, folder: impl Into<PathBuf>) -> Self {
        self.oracle.kept = Some(folder.into());
        self
    }

    fn is_at_boot(&self) -> bool {
        self.world.starts() == Some(Start::Boot)
    }

    fn check_scenario(&self, scenario: &Scenario) -> Option<Failure> {
        match self.oracle.is_spec() {
            true => (self.replay)(scenario).err().map(Failure::Finding),
            false => (self.judge)(&self.oracle, oracle::history(scenario, self.is_at_boot())),
        }
    }

    fn check(&self, bytes: &[u8]) -> Option<Failure> {
        if let Some(scenarios) = as_scenarios(bytes) {
            return scenarios.iter().find_map(|it| self.check_scenario(it));
        }
        // A history that the spec allows has no new difference and no new breach.
        let case = Case::from_bytes(bytes);
        let finding = (self.run)(&self.world, &case)?;
        match self.oracle.is_spec() {
            true => Some(Failure::Finding(finding)),
            false => (self.judge)(&self.oracle, Histories::case(&self.world, &case)),
        }
    }
}

/// An input may be a scenario file. cargo-fuzz takes each new file beside an artifact for an input,
/// and tells how to run it.
fn as_scenarios(bytes: &[u8]) -> Option<Vec<Scenario>> {
    bytes.starts_with(b"{").then(|| format::read(bytes).ok())?
}

static TARGET: OnceLock<Target> = OnceLock::new();

fn target() -> &'static Target {
    TARGET.get().expect("libFuzzer initialises a target first")
}

/// Makes `target` the one that this process runs.
pub fn start(mut target: Target) {
    arguments::restart_with(FLAGS);
    let from_boot = target.is_at_boot();
    if let Err(error) = (target.start)(&mut target.oracle, from_boot) {
        eprintln!("error: {error}");
        process::exit(2);
    }
    if let (Some(folder), true) = (&target.regressions, arguments::is_fuzzing()) {
        regressions::replay(
            folder,
            |it| target.check_scenario(it),
            target.replay_command,
        );
    }
    assert!(TARGET.set(target).is_ok(), "a binary has one fuzz target");
}

/// The bytes of a case or of a scenario file. `cargo fuzz fmt` shows their `Debug` form, which is a story.
pub struct Input<'a>(&'a [u8]);

impl Input<'_> {
    /// Checks the case, and ends the process if it fails.
    pub fn run(self) {
        let target = target();
        if let Some(failure) = target.check(self.0).filter(minimize::is_wanted) {
            eprintln!("\nFound after {} generated steps.", feedback::steps());
            let shrunk = match failure {
                Failure::Finding(it) if target.oracle.is_spec() => {
                    Failure::Finding((target.shrink)(it))
                }
                shrunk => shrunk,
            };
            let length = shrunk.scenario().steps.len();
            eprintln!(
                "Shrunk to {length} step{}.",
                if length == 1 { "" } else { "s" }
            );
            report::crash(&shrunk, target.replay_command);
        }
    }
}

impl<'a> Arbitrary<'a> for Input<'a> {
    fn arbitrary(bytes: &mut Unstructured<'a>) -> arbitrary::Result<Self> {
        bytes.bytes(bytes.len()).map(Self)
    }
}

impl fmt::Debug for Input<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let target = target();
        if let Some(breach) = target.oracle.goals.and_then(|_| target.check(self.0)) {
            return write!(f, "{breach}");
        }
        let Some(scenarios) = as_scenarios(self.0) else {
            return f.write_str(&(target.tell)(&target.world, &Case::from_bytes(self.0)));
        };
        (scenarios.iter()).try_for_each(|scenario| match (target.replay)(scenario) {
            Ok(()) => f.write_str(&tell::story(scenario)),
            Err(finding) => write!(f, "{finding}"),
        })
    }
}

/// libFuzzer's custom mutator. It does the crossover too, so that libFuzzer's hook for that stays the user's.
pub fn mutate(data: &mut [u8], size: usize, max_size: usize, seed: u32) -> usize {
    if minimize::keeps_a_clause() {
        let fails = |bytes: &[u8]| target().check(bytes).filter(minimize::is_wanted).is_some();
        return minimize::in_place(&mut data[..size], fails);
    }
    static MUTATOR: LazyLock<Mutex<Mutator>> =
        LazyLock::new(|| Mutex::new(Mutator::new(target().world.clone())));
    let mut mutator = MUTATOR.lock().expect("a panic in it ends the process");
    let child = mutator.mutate(&data[..size], max_size.min(data.len()), seed.into());
    data[..child.len()].copy_from_slice(&child);
    child.len()
}
