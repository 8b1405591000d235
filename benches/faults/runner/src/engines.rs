//! Runs the trials of an engine on a fault.

use std::ops::{ControlFlow, RangeInclusive};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Instant;

use anyhow::Context;
use permfuzz_faults::{Fault, Faulty, switch_on};
use permfuzz_model::Scenario;
use permfuzz_model::check::{self, Checker, Finding, Histories, InProcess};
use permfuzz_model::generate::{Case, Start, World};
use permfuzz_model::goals::{self, Hunted};
use permfuzz_model::shrink::Scope;
use permfuzz_proptests::{with_proptest, with_quickcheck};

use crate::processes::Programs;
use crate::trial::{Budget, Engine, Found, Row, Trial};

/// proptest and quickcheck know no budget, so they are run in batches of this many cases.
const BATCH: u32 = 1000;

type Tester<const TELLS: bool = true> = Checker<InProcess<Faulty<TELLS>>>;
type Holds<'a> = &'a mut dyn FnMut(&Scenario) -> bool;

pub struct Bench {
    programs: Programs,
    shrinks: bool,
}

impl Bench {
    pub fn prepare(engines: &[Engine], shrinks: bool) -> anyhow::Result<Self> {
        Ok(Self {
            programs: Programs::build(engines)?,
            shrinks,
        })
    }

    /// A trial for each seed. Without a budget of steps, the first that misses is the last.
    pub fn row(
        &self,
        engine: Engine,
        fault: &'static Fault,
        seeds: RangeInclusive<u64>,
        budget: Budget,
    ) -> anyhow::Result<Row> {
        let mut trials = Vec::new();
        for seed in seeds {
            switch_on(fault.name);
            // An engine that panics has told nothing, so that is a miss.
            let run = AssertUnwindSafe(|| self.trial(engine, fault, seed, budget));
            let found = catch_unwind(run).unwrap_or(Ok(None))?;
            let (trial, scenario) = found.unzip();
            if let Some(scenario) = scenario.flatten() {
                confirm(&scenario)
                    .with_context(|| format!("a false alarm from {}", engine.name()))?;
            }
            // Most engines finish the case in which the budget runs out.
            trials.push(trial.filter(|trial| trial.steps <= budget.most_steps()));
            if trial.is_none() && budget.steps.is_none() {
                break;
            }
        }
        Ok(Row {
            fault,
            engine,
            trials,
        })
    }

    fn trial(
        &self,
        engine: Engine,
        fault: &Fault,
        seed: u64,
        budget: Budget,
    ) -> anyhow::Result<Option<Found>> {
        // Like the `step` target, the general engines are not told which rules the fault is in.
        let (world, scope) = (World::new(), Scope::everything());
        let steps = budget.most_steps();
        Ok(match engine {
            Engine::Libfuzzer => self.programs.libfuzzer(fault, seed, budget, self.shrinks)?,
            Engine::Check => self.programs.check(fault, seed, steps, false)?,
            Engine::CheckBlind => self.programs.check(fault, seed, steps, true)?,
            Engine::Proptest => self.property(seed, budget, |seed, holds| {
                with_proptest(&world, &scope, seed, BATCH, holds)
            }),
            Engine::Quickcheck => self.property(seed, budget, |seed, holds| {
                with_quickcheck(&world, &scope, seed, BATCH, holds)
            }),
            Engine::Random => self.random(&world, seed, budget),
            Engine::Search => self.search::<true>(fault, seed, steps),
            Engine::SearchBlind => self.search::<false>(fault, seed, steps),
            Engine::Hunt => self.hunt::<true>(fault, seed, steps),
            Engine::HuntBlind => self.hunt::<false>(fault, seed, steps),
        })
    }

    /// The time includes shrinking.
    fn hunt<const TELLS: bool>(&self, fault: &Fault, seed: u64, steps: u64) -> Option<Found> {
        let (start, mut tester) = (Instant::now(), Tester::<TELLS>::new(InProcess::new()));
        let (world, mut hunted) = (adapters_world(fault), Hunted::default());
        let until_first = |hunted: &Hunted| match hunted.witnesses.is_empty() {
            true => ControlFlow::Continue(()),
            false => ControlFlow::Break(()),
        };
        let histories = Histories::search(&world, seed, steps);
        let Ok(_) = tester.breaches(histories, &mut goals::all(), &mut hunted, until_first);
        let witness = hunted.witnesses.into_iter().next()?;
        let trial = Trial {
            steps: witness.found_after,
            time: start.elapsed(),
            shrunk: Some(witness.scenario.steps.len() as u64),
        };
        Some((trial, Some(witness.scenario)))
    }

    fn property(
        &self,
        seed: u64,
        budget: Budget,
        engine: impl Fn(u64, Holds<'_>) -> Option<Scenario>,
    ) -> Option<Found> {
        let (start, mut tester) = (Instant::now(), <Tester>::new(InProcess::new()));
        let mut first = None;
        for seed in seed << 32.. {
            let shrunk = engine(seed, &mut |scenario| {
                let done = match first {
                    Some(_) => !self.shrinks,
                    None => budget.is_spent(tester.steps(), start),
                };
                if done {
                    return true;
                }
                let Ok(finding) = tester.scenario(scenario);
                if finding.is_some() {
                    first.get_or_insert((tester.steps(), start.elapsed()));
                }
                finding.is_none()
            });
            if let Some(scenario) = shrunk {
                let shrunk = self.shrinks.then_some(scenario.steps.len() as u64);
                return first.map(|(steps, time)| {
                    (
                        Trial {
                            steps,
                            time,
                            shrunk,
                        },
                        Some(scenario),
                    )
                });
            } else if budget.is_spent(tester.steps(), start) {
                break;
            }
        }
        None
    }

    fn random(&self, world: &World, seed: u64, budget: Budget) -> Option<Found> {
        let (start, mut tester) = (Instant::now(), <Tester>::new(InProcess::new()));
        for case in Case::stream(seed) {
            if let Ok(Some(finding)) = tester.case(world, &case) {
                return Some(self.finish(tester, finding, start));
            } else if budget.is_spent(tester.steps(), start) {
                break;
            }
        }
        None
    }

    fn search<const TELLS: bool>(&self, fault: &Fault, seed: u64, steps: u64) -> Option<Found> {
        let (start, mut tester) = (Instant::now(), Tester::<TELLS>::new(InProcess::new()));
        let world = adapters_world(fault);
        let Ok(report) = tester.search(&world, seed, steps);
        Some(self.finish(tester, report.finding?, start))
    }

    fn finish<const TELLS: bool>(
        &self,
        mut tester: Tester<TELLS>,
        finding: Finding,
        start: Instant,
    ) -> Found {
        let (steps, time) = (tester.steps(), start.elapsed());
        let scenario = finding.scenario();
        let shrunk = self.shrinks.then(|| {
            let Ok(shrunk) = tester.shrink(finding);
            shrunk.recorded().steps.len() as u64
        });
        (
            Trial {
                steps,
                time,
                shrunk,
            },
            Some(scenario),
        )
    }
}

/// The world of `permfuzz check`, and of `permfuzz hunt` on an adapter.
fn adapters_world(fault: &Fault) -> World {
    World::new().rules(fault.rules).max_id(1 << 63)
}

/// Checks that it is the fault that makes `scenario` fail.
fn confirm(scenario: &Scenario) -> anyhow::Result<()> {
    switch_on("");
    check::scenario::<Faulty>(scenario).context("the monitor fails without the fault")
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
