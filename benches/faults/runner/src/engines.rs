//! One trial of one engine on one fault.

use std::time::{Duration, Instant};

use clap::ValueEnum;
use permfuzz_faults::{Fault, Faulty, switch_on};
use permfuzz_model::Scenario;
use permfuzz_model::check::{Checker, Finding, InProcess};
use permfuzz_model::generate::{Case, Start, World};
use permfuzz_model::shrink::Scope;
use permfuzz_proptests::{with_proptest, with_quickcheck};

use crate::naive;
use crate::processes::Programs;

/// The budget of `permfuzz check` and of the searches that stand for it.
pub const CHECK_STEPS: u64 = 20_000;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Engine {
    /// The `step` target, from an empty corpus and without a sanitizer
    Libfuzzer,
    Proptest,
    Quickcheck,
    /// Actions derived on raw names, from random bytes
    Naive,
    /// `permfuzz check` on an adapter, for 20,000 steps
    Check,
    /// The same on an adapter that hides its state
    CheckBlind,
    /// The search of `check`, in this process
    Search,
    /// The search of `check-blind`, in this process
    SearchBlind,
}

impl Engine {
    pub fn name(self) -> String {
        self.to_possible_value()
            .map(|value| value.get_name().to_owned())
            .unwrap_or_default()
    }
}

/// A trial that found the fault. Steps and time are those up to the first failure.
#[derive(Clone, Copy)]
pub struct Trial {
    pub steps: u64,
    pub time: Duration,
    pub shrunk: usize,
}

pub struct Bench(Programs);

type Tester<const TELLS: bool = true> = Checker<InProcess<Faulty<TELLS>>>;

impl Bench {
    pub fn prepare(engines: &[Engine]) -> anyhow::Result<Self> {
        Programs::build(engines).map(Self)
    }

    pub fn trial(
        &self,
        engine: Engine,
        fault: &Fault,
        seed: u64,
        limit: Duration,
    ) -> anyhow::Result<Option<Trial>> {
        switch_on(fault.name);
        // Like the `step` target, the general engines are not told which rules the fault is in.
        let (world, scope) = (World::new(), Scope::everything());
        Ok(match engine {
            Engine::Libfuzzer => self.0.libfuzzer(fault, seed, limit)?,
            Engine::Check | Engine::CheckBlind => {
                self.0.check(fault, seed, engine == Engine::CheckBlind)?
            }
            Engine::Proptest => property(seed, limit, |seed, holds| {
                with_proptest(&world, &scope, seed, BATCH, holds)
            }),
            Engine::Quickcheck => property(seed, limit, |seed, holds| {
                with_quickcheck(&world, &scope, seed, BATCH, holds)
            }),
            Engine::Naive => baseline(&world, seed, limit),
            Engine::Search => search::<true>(fault, seed),
            Engine::SearchBlind => search::<false>(fault, seed),
        })
    }
}

/// The engines know no deadline, so they are run in batches of this many cases.
const BATCH: u32 = 1000;

type Holds<'a> = &'a mut dyn FnMut(&Scenario) -> bool;

fn property(
    seed: u64,
    limit: Duration,
    engine: impl Fn(u64, Holds<'_>) -> Option<Scenario>,
) -> Option<Trial> {
    let (start, mut tester, mut first) = (Instant::now(), <Tester>::new(InProcess::new()), None);
    let mut holds = |scenario: &Scenario| {
        let Ok(finding) = tester.scenario(scenario);
        if finding.is_some() {
            first.get_or_insert((tester.steps(), start.elapsed()));
        }
        finding.is_none()
    };
    let shrunk = (seed << 32..)
        .take_while(|_| start.elapsed() < limit)
        .find_map(|seed| engine(seed, &mut holds))?;
    first.map(|(steps, time)| Trial {
        steps,
        time,
        shrunk: shrunk.steps.len(),
    })
}

fn finish<const TELLS: bool>(mut tester: Tester<TELLS>, finding: Finding, start: Instant) -> Trial {
    let (steps, time) = (tester.steps(), start.elapsed());
    let Ok(shrunk) = tester.shrink(finding);
    Trial {
        steps,
        time,
        shrunk: shrunk.recorded().steps.len(),
    }
}

fn baseline(world: &World, seed: u64, limit: Duration) -> Option<Trial> {
    let (start, mut tester) = (Instant::now(), <Tester>::new(InProcess::new()));
    let mut scenarios = naive::scenarios(world, seed).take_while(|_| start.elapsed() < limit);
    let finding = scenarios.find_map(|scenario| tester.scenario(&scenario).ok().flatten())?;
    Some(finish(tester, finding, start))
}

fn search<const TELLS: bool>(fault: &Fault, seed: u64) -> Option<Trial> {
    let (start, mut tester) = (Instant::now(), Tester::<TELLS>::new(InProcess::new()));
    let Ok(report) = tester.search(
        &World::new().rules(fault.rules).small_ids(),
        seed,
        CHECK_STEPS,
    );
    Some(finish(tester, report.finding?, start))
}

/// The fewest steps that were seen to show a fault on a fresh device: the best of 30 shrunk findings.
pub fn depth(fault: &Fault) -> Option<usize> {
    switch_on(fault.name);
    let (world, mut tester) = (
        World::new().rules(fault.rules).start(Start::Fresh),
        <Tester>::new(InProcess::new()),
    );
    let shrunk = Case::stream(0).take(100_000).filter_map(|case| {
        let finding = tester.case(&world, &case).ok()??;
        tester.shrink_within(finding, &Scope::history()).ok()
    });
    shrunk
        .take(30)
        .map(|finding| finding.recorded().steps.len())
        .min()
}
