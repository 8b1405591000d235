//! The fault benchmark, in the manner of Etna: how soon does each engine find each planted fault?

mod args;
mod chart;
mod engines;
mod processes;
mod serve;
mod table;
mod trial;

use std::io::{self, ErrorKind};

use anyhow::Context;
use args::Args;
use clap::Parser;
use engines::Bench;
use permfuzz_faults::{Fault, switch_on, switch_on_too};

fn main() -> anyhow::Result<()> {
    let closed = |error: &io::Error| error.kind() == ErrorKind::BrokenPipe;
    match run(&Args::parse().forwarded()) {
        // The reader has had enough, as `head` does.
        Err(error) if error.downcast_ref().is_some_and(closed) => Ok(()),
        result => result,
    }
}

fn run(args: &Args) -> anyhow::Result<()> {
    if let [name, others @ ..] = &args.serve[..] {
        switch_on(name).with_context(|| format!("no fault is called {name:?}"))?;
        for name in others {
            switch_on_too(name).with_context(|| format!("no wrong rule is called {name:?}"))?;
        }
        return serve::serve(!args.answers_only);
    }
    let faults = args.faults()?;
    if args.list {
        let shown: Vec<&Fault> = faults
            .into_iter()
            .filter(|fault| args.shows(fault))
            .collect();
        Ok(table::list(&shown)?)
    } else {
        benchmark(args, &faults)
    }
}

fn benchmark(args: &Args, faults: &[&'static Fault]) -> anyhow::Result<()> {
    let bench = Bench::prepare(&args.engines, args.shrink)?;
    let mut rows = Vec::new();
    table::header(args.tsv)?;
    for &fault in faults {
        for &engine in &args.engines {
            let row = bench.row(engine, fault, 1..=args.trials, args.budget(engine))?;
            if args.shows(fault) {
                table::row(&row, args.tsv)?;
            }
            rows.push(row);
        }
    }
    if args.tsv {
        table::summary(io::stderr(), &rows, &args.engines)?;
    } else {
        table::summary(io::stdout(), &rows, &args.engines)?;
    }
    if let Some(path) = &args.chart {
        std::fs::write(path, chart::svg(&rows, &args.engines))
            .with_context(|| path.display().to_string())?;
    }
    Ok(())
}
