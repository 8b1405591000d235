//! The fault benchmark, in the manner of Etna: how soon does each engine find each planted fault?

mod chart;
mod engines;
mod naive;
mod processes;
mod table;

use std::io;
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, ensure};
use clap::Parser;
use engines::{Bench, Engine};
use permfuzz_faults::{FAULTS, Fault, Faulty, switch_on};
use permfuzz_model::adapter::Server;
use table::Row;

#[derive(Parser)]
/// Print, for each planted fault and engine, the steps and time to failure and the shrunk length.
struct Args {
    /// Only the faults whose names contain one of these
    filters: Vec<String>,
    #[arg(
        long,
        value_delimiter = ',',
        default_value = "libfuzzer,proptest,quickcheck,naive"
    )]
    /// The engines to try
    engines: Vec<Engine>,
    /// Trials of each; a fault is solved only if every one finds it
    #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u64).range(1..))]
    trials: u64,
    /// Seconds for a trial
    #[arg(long, default_value_t = 30)]
    limit: u64,
    /// Seconds for a trial of the naive baseline, which would use up the limit on many faults
    #[arg(long, default_value_t = 3)]
    naive_limit: u64,
    /// Write the chart to this SVG file
    #[arg(long, value_name = "FILE")]
    chart: Option<PathBuf>,
    /// List the faults, each with the fewest steps in which a search shows it on a fresh device
    #[arg(long)]
    list: bool,
    /// Be an adapter that has this fault
    #[arg(long, value_name = "FAULT")]
    serve: Option<String>,
    /// With --serve: leave the state out of the replies
    #[arg(long, requires = "serve")]
    answers_only: bool,
}

fn main() -> anyhow::Result<()> {
    let args = Args::parse();
    if let Some(name) = &args.serve {
        switch_on(name).with_context(|| format!("no fault is called {name:?}"))?;
        return Ok(Server::<Faulty>::new(!args.answers_only)
            .serve(io::stdin().lock(), io::stdout().lock())?);
    }
    let chosen = |fault: &&Fault| {
        args.filters.is_empty() || args.filters.iter().any(|part| fault.name.contains(part))
    };
    let faults: Vec<&Fault> = FAULTS.iter().filter(chosen).collect();
    ensure!(!faults.is_empty(), "no fault has such a name; see --list");
    if let Some(lost) = faults.iter().find(|fault| !fault.planted) {
        anyhow::bail!(
            "the code of {} is no longer in the monitor; update benches/faults/catalog",
            lost.name
        );
    }
    if args.list {
        return Ok(table::list(&faults)?);
    }

    let bench = Bench::prepare(&args.engines)?;
    let mut rows = Vec::new();
    table::header()?;
    for fault in faults {
        for &engine in &args.engines {
            let limit = Duration::from_secs(if engine == Engine::Naive {
                args.naive_limit
            } else {
                args.limit
            });
            // One miss leaves the fault unsolved, so the other trials are spared.
            let found =
                (1..=args.trials).map(|seed| bench.trial(engine, fault, seed, limit).transpose());
            let trials = found
                .map_while(|trial| trial)
                .collect::<anyhow::Result<Vec<_>>>()?;
            let row = Row {
                fault,
                engine,
                solved: trials.len() as u64 == args.trials,
                trials,
            };
            row.print()?;
            rows.push(row);
        }
    }
    table::summary(&rows, &args.engines)?;
    if let Some(path) = &args.chart {
        std::fs::write(path, chart::svg(&rows, &args.engines))
            .with_context(|| path.display().to_string())?;
    }
    Ok(())
}
