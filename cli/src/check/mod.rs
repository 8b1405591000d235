//! `permfuzz check`.

mod keep_going;

use std::ffi::OsString;
use std::path::PathBuf;

use anyhow::ensure;
use permfuzz_model::check::{Checker, Finding};
use permfuzz_model::generate::World;
use permfuzz_model::shrink::Scope;
use permfuzz_model::{Rules, format};

use crate::{Status, adapter, input, output};

#[derive(clap::Args)]
pub struct Args {
    /// The rule set that the adapter implements
    #[arg(long, default_value = "certified", value_parser = input::rules())]
    rules: Rules,
    #[arg(long, default_value_t = 0, value_name = "N")]
    /// The seed of the generated steps
    seed: u64,
    /// The most steps to try, apart from shrinking [with --keep-going: 50000]
    #[arg(
        long,
        default_value_t = 20_000,
        default_value_if("keep_going", "true", "50000"),
        value_name = "N"
    )]
    steps: u64,
    /// Write the shrunk scenario to this file
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Run the scenarios of this file in place of generated steps
    #[arg(long, value_name = "FILE", conflicts_with_all = ["rules", "seed", "steps", "actions", "without", "plain", "max_id"])]
    scenario: Option<PathBuf>,
    /// Go on after a finding, and tell each distinct difference; an adapter that dies is started again
    #[arg(long)]
    keep_going: bool,
    /// Write a scenario for each difference into this folder
    #[arg(long, value_name = "DIR", requires = "keep_going")]
    out_dir: Option<PathBuf>,
    /// Accept the differences that these saved scenarios show: a file or a folder; may be repeated
    #[arg(long, value_name = "PATH", requires = "keep_going")]
    accept: Vec<PathBuf>,
    /// The adapter and its arguments
    #[arg(last = true, required = true)]
    command: Vec<OsString>,
    #[command(flatten)]
    adapter: adapter::Options,
}

pub fn run(args: &Args) -> anyhow::Result<Status> {
    if let Some(out) = &args.out {
        output::check_target(out, args.scenario.as_slice())?;
    }
    let world = (args.adapter).limit(World::new().rules(args.rules), args.rules)?;
    let scenarios = args.scenario.as_deref().map(input::scenarios).transpose()?;
    if args.keep_going {
        return keep_going::run(args, &world, scenarios.as_deref());
    }
    let mut checker = Checker::new(args.adapter.start(&args.command)?);
    let (finding, covered) = match scenarios {
        Some(scenarios) => {
            let first = scenarios
                .iter()
                .find_map(|scenario| checker.scenario(scenario).transpose());
            (first.transpose()?, String::new())
        }
        None => {
            let report = checker.search(&world, args.seed, args.steps)?;
            ensure!(
                report.finding.is_some() || args.steps == 0 || checker.steps() > 0,
                adapter::NO_STEPS
            );
            (report.finding, format!("Covered: {}", report.coverage))
        }
    };
    // A wrong answer means little if the replies are out of step with the requests.
    checker.driver().expect_silence()?;
    let steps = checker.steps();
    let Some(finding) = finding else {
        checker.driver().finish();
        output::print(format_args!(
            "The spec allows all {steps} steps.\n{}",
            if steps == 0 { "" } else { &covered }
        ))?;
        return Ok(Status::Fine);
    };
    let shrunk = match args.adapter.from_boot && args.scenario.is_some() {
        true => checker.shrink_within(finding.clone(), &Scope::from_boot()),
        false => checker.shrink(finding.clone()),
    };
    checker.driver().finish();
    report(shrunk.as_ref().unwrap_or(&finding), args)?;
    // The gaps of a search that was cut short mean nothing.
    let summary = covered
        .lines()
        .next()
        .filter(|_| steps > 1)
        .map(|line| format!("{line}\n"));
    output::print(format_args!(
        "\nFound after {steps} steps.\n{}",
        summary.unwrap_or_default()
    ))?;
    shrunk
        .map(|_| Status::Found)
        .map_err(|error| error.context("the finding above is not shrunk"))
}

fn report(finding: &Finding, args: &Args) -> anyhow::Result<()> {
    output::print(finding)?;
    if let Some(out) = &args.out {
        output::save(out, &format::write(&finding.scenario()))?;
        let again = args.adapter.again("check --scenario", &output::shown(out));
        output::print(format_args!("\n{again}"))?;
    }
    Ok(())
}
