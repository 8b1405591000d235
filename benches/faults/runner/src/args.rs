//! The command line: which faults, which engines, and for how long.

use std::path::PathBuf;
use std::time::Duration;

use anyhow::{bail, ensure};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Parser, ValueEnum, value_parser};
use permfuzz_faults::{Fault, Kind, all};

use crate::trial::{Budget, Engine};

/// The default budget of `permfuzz check`, and so of the searches that stand for it.
const CHECK_STEPS: u64 = 20_000;
/// That of `permfuzz hunt` on an adapter.
const HUNT_STEPS: u64 = 100_000;

#[derive(Parser)]
/// Print, for each planted fault and engine, the steps and time to failure.
pub struct Args {
    /// Only the faults whose names contain one of these
    filters: Vec<String>,
    /// Only the faults of these kinds
    #[arg(long, alias = "kinds", value_delimiter = ',', value_parser = kinds())]
    kind: Vec<Kind>,
    /// Run the held-out faults too, and give their totals apart
    #[arg(long, num_args = 0..=1, require_equals = true, default_missing_value = "too")]
    held_out: Option<HeldOut>,
    /// Name each held-out fault. Whoever reads that should no longer tune the generators
    #[arg(long, requires = "held_out")]
    reveal: bool,
    /// The engines to try
    #[arg(
        long,
        value_delimiter = ',',
        default_value = "libfuzzer,proptest,quickcheck,random"
    )]
    pub engines: Vec<Engine>,
    /// Trials of each; a fault is solved only if every one finds it
    #[arg(long, default_value_t = 5, value_parser = value_parser!(u64).range(1..=1_000_000))]
    pub trials: u64,
    /// Steps for a trial [default: 20000 for check and search, 100000 for hunt]
    #[arg(long, value_parser = value_parser!(u64).range(1..))]
    steps: Option<u64>,
    /// Seconds for a trial, except of check, search and hunt [default: 30, or none with --steps]
    #[arg(long)]
    limit: Option<u64>,
    /// Deprecated: has no effect
    #[arg(long, hide = true)]
    naive_limit: Option<u64>,
    /// Shrink each finding, and give its length
    #[arg(long)]
    pub shrink: bool,
    /// Print a tab-separated line for each fault and engine. The totals go to standard error
    #[arg(long)]
    pub tsv: bool,
    /// Write the chart to this SVG file
    #[arg(long, value_name = "FILE")]
    pub chart: Option<PathBuf>,
    /// Deprecated: stands for --engines random,libfuzzer --steps 500000
    #[arg(long, hide = true, conflicts_with = "engines")]
    feedback: bool,
    /// List the faults, each wrong rule with the fewest steps in which a search shows it on a fresh device
    #[arg(long)]
    pub list: bool,
    /// Be an adapter that has this fault, and any wrong rules that follow it
    #[arg(long, value_name = "FAULT,…", value_delimiter = ',')]
    pub serve: Vec<String>,
    /// With --serve: leave the state out of the replies
    #[arg(long, requires = "serve")]
    pub answers_only: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum HeldOut {
    /// Beside the others
    Too,
    /// Without the others
    Only,
}

fn kinds() -> impl TypedValueParser<Value = Kind> {
    PossibleValuesParser::new(Kind::ALL.iter().map(|kind| kind.name())).try_map(|name| {
        let found = Kind::ALL.iter().find(|kind| kind.name() == name);
        found.copied().ok_or("no such kind")
    })
}

impl Args {
    /// With each deprecated flag replaced by what it stands for.
    pub fn forwarded(mut self) -> Self {
        if self.feedback {
            self.engines = vec![Engine::Random, Engine::Libfuzzer];
            self.steps.get_or_insert(500_000);
        }
        // `naive` is another name of `random`.
        self.engines.dedup();
        self
    }

    /// The faults that are selected.
    pub fn faults(&self) -> anyhow::Result<Vec<&'static Fault>> {
        let selected = |fault: &&Fault| {
            let in_set = match self.held_out {
                None => !fault.held_out,
                Some(HeldOut::Too) => true,
                Some(HeldOut::Only) => fault.held_out,
            };
            let named = self.filters.iter().any(|part| fault.name.contains(part));
            in_set
                && (self.filters.is_empty() || named)
                && (self.kind.is_empty() || self.kind.contains(&fault.kind))
        };
        let faults: Vec<&Fault> = all().iter().filter(selected).collect();
        ensure!(
            !faults.is_empty(),
            "no fault has such a name and kind; see --list"
        );
        if let Some(lost) = faults.iter().find(|fault| !fault.planted) {
            bail!(
                "the code of {} is no longer in the monitor; update benches/faults/catalog",
                lost.name
            );
        }
        Ok(faults)
    }

    /// Whether `fault` gets a line of its own.
    pub fn shows(&self, fault: &Fault) -> bool {
        !fault.held_out || self.reveal
    }

    pub fn budget(&self, engine: Engine) -> Budget {
        match engine {
            Engine::Check | Engine::CheckBlind | Engine::Search | Engine::SearchBlind => Budget {
                steps: self.steps.or(Some(CHECK_STEPS)),
                time: None,
            },
            Engine::Hunt | Engine::HuntBlind => Budget {
                steps: self.steps.or(Some(HUNT_STEPS)),
                time: None,
            },
            Engine::Libfuzzer | Engine::Random | Engine::Proptest | Engine::Quickcheck => Budget {
                steps: self.steps,
                time: (self.limit.or(self.steps.is_none().then_some(30))).map(Duration::from_secs),
            },
        }
    }
}
