//! `permfuzz explain`.

use std::path::{Path, PathBuf};

use anyhow::ensure;
use permfuzz_model::check::{self, Stateless};
use permfuzz_model::format::{self, limits};
use permfuzz_model::generate::{Case, Start, World};
use permfuzz_model::{Monitor, Scenario, tell};

use crate::{Status, input, output};

#[derive(clap::Args)]
pub struct Args {
    /// An input of the `step` or `any_state` fuzz target, or a file with one scenario
    artifact: PathBuf,
    /// The fuzz target that it is for [default: any_state in a folder of that name, else step]
    #[arg(long)]
    target: Option<Target>,
    /// Write the scenario to this file
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Print the scenario; the story goes to standard error
    #[arg(long)]
    json: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
#[value(rename_all = "snake_case")]
pub enum Target {
    Step,
    AnyState,
}

/// The scenarios in a scenario file, or the one that a fuzzer's input stands for.
pub fn load(path: &Path, target: Option<Target>) -> anyhow::Result<Vec<Scenario>> {
    if input::is_scenario(path)? {
        return Ok(input::scenarios(path)?);
    }
    let bytes = input::head(path, limits::FILE_BYTES + 1)?;
    ensure!(
        bytes.len() <= limits::FILE_BYTES,
        "{}: larger than the limit of {} MiB",
        path.display(),
        limits::FILE_BYTES >> 20
    );
    let by_folder = path
        .parent()
        .is_some_and(|folder| folder.ends_with("any_state"));
    let world = match target.unwrap_or(if by_folder {
        Target::AnyState
    } else {
        Target::Step
    }) {
        Target::Step => World::new(),
        Target::AnyState => World::new().start(Start::Any),
    };
    Ok(vec![world.scenario(&Case::from_bytes(&bytes))])
}

pub fn run(args: &Args) -> anyhow::Result<Status> {
    if let Some(out) = &args.out {
        output::check_target(out, std::slice::from_ref(&args.artifact))?;
    }
    let mut scenarios = load(&args.artifact, args.target)?;
    ensure!(
        scenarios.len() == 1,
        "{}: holds {} scenarios; explain takes one",
        args.artifact.display(),
        scenarios.len()
    );
    let scenario = scenarios.remove(0);
    let finding = check::scenario::<Monitor>(&scenario)
        .and_then(|()| check::scenario::<Stateless>(&scenario))
        .err();
    let (story, scenario) = match &finding {
        Some(finding) => (finding.to_string(), finding.scenario()),
        None => (
            format!(
                "{}Every step keeps valid_state, and the spec allows it.\n",
                tell::story(&scenario)
            ),
            scenario,
        ),
    };
    if args.json {
        output::note(story.trim_end());
        output::print(format::write(&scenario))?;
    } else {
        output::print(story)?;
    }
    if let Some(out) = &args.out {
        output::save(out, &format::write(&scenario))?;
    }
    Ok(Status::found_if(finding.is_some()))
}
