//! The `permfuzz` command: a thin front on `permfuzz-model`.

mod adapter;
mod audit;
mod check;
mod coverage;
mod explain;
mod histories;
mod hunt;
mod import;
mod input;
mod output;
mod replay;
mod sarif;
mod serve;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use permfuzz_model::format;

/// Fuzzing and property testing for Android's permission model.
#[derive(Parser)]
#[command(
    version,
    after_help = "Exit status: 0, all is well; 1, something was found; 2, the input or the call is at fault."
)]
enum Command {
    /// Run scenarios, checking each step against the spec and against what the file expects
    Replay(replay::Args),
    /// Tell a fuzzer's input as a story, shrunk if it fails
    Explain(explain::Args),
    /// Find who can reach each component of an app, and whether it installs
    Audit(audit::Args),
    /// Search for histories that break security goals, on generated devices, around real apps or on an adapter
    Hunt(hunt::Args),
    /// Test a monitor in any language against the spec, through the adapter protocol
    Check(check::Args),
    /// Be the built-in monitor, as an adapter on standard input and output
    Serve(serve::Args),
    /// Print a scenario in which these APKs, manifests or Gradle projects are installed
    Import {
        #[arg(required = true, value_name = "FILE")]
        files: Vec<PathBuf>,
        /// The rule set, and with it the platform
        #[arg(long, default_value = "android6", value_parser = input::rules())]
        rules: permfuzz_model::Rules,
        #[command(flatten)]
        options: import::Options,
    },
    /// Report which responses, and which ways through the rules, scenarios and fuzzer inputs reach
    Coverage(coverage::Args),
}

/// How a command ended. The worst of several counts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Fine = 0,
    Found = 1,
    Fault = 2,
}

impl Status {
    fn found_if(found: bool) -> Self {
        if found { Self::Found } else { Self::Fine }
    }
}

fn run(command: Command) -> anyhow::Result<Status> {
    match command {
        Command::Replay(args) => replay::run(&args),
        Command::Explain(args) => explain::run(&args),
        Command::Audit(args) => audit::run(&args),
        Command::Hunt(args) => hunt::run(&args),
        Command::Check(args) => check::run(&args),
        Command::Serve(args) => serve::run(&args),
        Command::Coverage(args) => coverage::run(&args),
        Command::Import {
            files,
            rules,
            options,
        } => {
            output::print(format::write(
                &import::load(&files, &options, rules)?.scenario,
            ))?;
            Ok(Status::Fine)
        }
    }
}

fn main() -> ExitCode {
    let status = run(Command::parse()).unwrap_or_else(|error| {
        output::error(&error);
        Status::Fault
    });
    ExitCode::from(status as u8)
}
