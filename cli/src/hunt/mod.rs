//! `permfuzz hunt`.

mod grounds;
mod log;
mod searches;
mod summary;

use std::collections::HashSet;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use anyhow::Context;
use clap::builder::PossibleValuesParser;
use permfuzz_model::goals::{self, Goal, Hunted, Witness};
use permfuzz_model::{Rules, Scenario};

use crate::import::{self, Origin};
use crate::{Status, adapter, histories, input, output, sarif};

/// Android 6 breaks this goal for every signature guard, so it marks no mistake in a manifest.
const PLATFORM_FLAW: &str = "signature-guard";

#[derive(clap::Args)]
pub struct Args {
    /// APKs or manifests to attack, or scenario files whose devices to start from [default: generated devices]
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// The rule set [default: that of the files, else certified; for apps, android6]
    #[arg(long, value_parser = input::rules())]
    rules: Option<Rules>,
    /// Try only this goal; may be repeated
    #[arg(long = "goal", value_name = "GOAL", value_parser = goal_names())]
    goals: Vec<String>,
    /// The seed of the search
    #[arg(long, default_value_t = 0, value_name = "N")]
    seed: u64,
    /// The most steps to search for, on each device [default: 3000000; 100000 on an adapter; less on given devices and apps]
    #[arg(long, value_name = "N")]
    steps: Option<u64>,
    /// Write DIR/GOAL.json, a scenario, for each broken goal, and GOAL.2.json and so on for its other causes
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Write the findings to this file as SARIF; without a file, print them so
    #[arg(long, value_name = "FILE", num_args = 0..=1, default_missing_value = "-")]
    sarif: Option<PathBuf>,
    #[command(flatten)]
    import: import::Options,
    /// An adapter and its arguments, to be judged by the goals alone [default: the built-in monitor]
    #[arg(last = true)]
    command: Vec<OsString>,
    #[command(flatten)]
    adapter: adapter::Options,
}

fn goal_names() -> PossibleValuesParser {
    PossibleValuesParser::new(goals::all().iter().map(|goal| goal.name().to_owned()))
}

pub fn run(args: &Args) -> anyhow::Result<Status> {
    let sarif_file = sarif::target(args.sarif.as_deref())?;
    let (grounds, origins) = grounds::of(args)?;
    let mut goals = goals::all();
    let tried: Vec<Box<dyn Goal>> = grounds.iter().flat_map(|ground| ground.goals()).collect();
    goals.retain(|goal| tried.iter().any(|it| it.name() == goal.name()));
    if let Some(folder) = &args.out {
        std::fs::create_dir_all(folder).with_context(|| folder.display().to_string())?;
        for goal in &goals {
            output::check_target(&folder.join(format!("{}.json", goal.name())), &args.files)?;
        }
    }
    if let Some(path) = sarif_file {
        output::check_target(path, &args.files)?;
    }

    let mut hunted = Hunted::default();
    let ended = match args.command.is_empty() {
        true => Ok(searches::built_in(args, &grounds, &mut hunted)),
        false => searches::on_adapter(args, &grounds, &mut hunted),
    };
    if let Ok(Some(finding)) = ended {
        return output::print(finding).map(|()| Status::Found);
    }
    if origins.is_empty() && args.command.is_empty() {
        keep_shortest(&mut hunted.witnesses, &goals);
    } else if !origins.is_empty() && args.goals.is_empty() {
        let flaws = (hunted.witnesses).extract_if(.., |witness| witness.goal == PLATFORM_FLAW);
        flaws.for_each(|witness| mention(&witness));
        goals.retain(|goal| goal.name() != PLATFORM_FLAW);
    }
    if ended.is_ok() || !hunted.witnesses.is_empty() {
        report(args, &goals, &hunted, &origins)?;
    }
    ended.map(|_| Status::found_if(!hunted.witnesses.is_empty()))
}

fn report(
    args: &Args,
    goals: &[Box<dyn Goal>],
    hunted: &Hunted,
    origins: &[Origin],
) -> anyhow::Result<()> {
    let sarif_file = sarif::target(args.sarif.as_deref())?;
    if let Some(folder) = &args.out {
        let kept: Vec<Scenario> = hunted.witnesses.iter().map(Witness::to_keep).collect();
        let found = hunted.witnesses.iter().map(|it| &*it.goal).zip(&kept);
        histories::save(folder, found, &args.files)?;
    }
    if args.sarif.is_some() {
        // A finding that is in no app is placed in its saved scenario, or else in the file that the
        // search began from, or else at the name that `--out` would give it.
        let given = args.files.iter().find(|&path| path != Path::new("-"));
        let fallback = |name: String| match (&args.out, given) {
            (None, Some(given)) => given.clone(),
            (folder, _) => folder.clone().unwrap_or_default().join(name),
        };
        let names = histories::file_names(hunted.witnesses.iter().map(|it| &*it.goal));
        let fallbacks: Vec<PathBuf> = names.map(fallback).collect();
        log::write(sarif_file, goals, &hunted.witnesses, origins, &fallbacks)?;
    }
    if args.sarif.is_none() || sarif_file.is_some() {
        output::print(summary::text(goals, hunted, !origins.is_empty()))?;
        let saved = args.out.as_ref().zip(hunted.witnesses.first());
        if let Some((folder, first)) = saved.filter(|_| !args.command.is_empty()) {
            let file = output::shown(&folder.join(format!("{}.json", first.goal)));
            output::print(args.adapter.again("hunt --steps 0", &file))?;
        }
    }
    Ok(())
}

/// Of the witnesses of several devices, keeps the shortest for each cause.
fn keep_shortest(witnesses: &mut Vec<Witness>, goals: &[Box<dyn Goal>]) {
    witnesses.sort_by_key(|it| {
        let goal = goals.iter().position(|goal| goal.name() == it.goal);
        (
            goal,
            it.needs_privilege(),
            it.breach.permission.is_none(),
            it.scenario.steps.len(),
        )
    });
    let mut told = HashSet::new();
    witnesses.retain(|it| told.insert((it.goal.clone(), it.breach.cause)));
}

fn mention(witness: &Witness) {
    let names = &witness.scenario.names;
    if let Some((component, permission)) = witness.breach.component.zip(witness.breach.permission) {
        output::note(format_args!(
            "note: {} is rightly guarded by {}, but Android 6 itself lets an app installed \
             earlier keep a grant of that name; see --goal {PLATFORM_FLAW}",
            names.show(component),
            names.show(permission),
        ));
    }
}
