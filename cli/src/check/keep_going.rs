//! `permfuzz check --keep-going`.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};
use permfuzz_model::check::{Checker, Difference, Differences, Histories};
use permfuzz_model::coverage::Coverage;
use permfuzz_model::generate::World;
use permfuzz_model::{Scenario, format};

use super::Args;
use crate::adapter::{self, Adapter};
use crate::{Status, input, output};

pub fn run(args: &Args, world: &World, given: Option<&[Scenario]>) -> anyhow::Result<Status> {
    let accepted = accepted(args, given.is_none())?;
    if let Some(out) = &args.out {
        output::check_target(out, &Vec::from_iter(accepted.iter().map(|it| it.0.clone())))?;
    }
    if let Some(folder) = &args.out_dir {
        std::fs::create_dir_all(folder).with_context(|| folder.display().to_string())?;
    }
    let mut checker = Checker::new(args.adapter.start(&args.command)?);
    checker.driver().restarts = true;
    let mut differences = Differences::new();
    let mut search = |checker: &mut Checker<Adapter>| -> anyhow::Result<Option<Coverage>> {
        for (file, scenario) in &accepted {
            if !checker.accept(args.adapter.history(scenario), &mut differences)? {
                output::note(format_args!(
                    "note: {} shows no difference any more",
                    output::shown(file)
                ));
            }
        }
        let all = given.map_or_else(
            || vec![Histories::search(world, args.seed, args.steps)],
            |given| given.iter().map(|it| args.adapter.history(it)).collect(),
        );
        let mut coverage = None;
        for histories in all {
            coverage = checker.differences(histories, &mut differences)?;
        }
        checker.driver().expect_silence().map(|()| coverage)
    };
    let searched = search(&mut checker);
    checker.driver().finish();

    let found = differences.found();
    let (known, new): (Vec<_>, Vec<_>) = found.iter().partition(|it| it.accepted);
    tell(args, &new)?;
    for Difference { finding, met, .. } in &known {
        output::print(format_args!(
            "Accepted, met {}: {}\n",
            times(*met),
            finding.clause()
        ))?;
    }
    let (coverage, steps) = (searched?, differences.steps());
    ensure!(
        steps > 0 || args.steps == 0 || given.is_some() || !found.is_empty(),
        adapter::NO_STEPS
    );
    output::print(match (new.len(), known.len()) {
        (0, 0) => format!("The spec allows all {steps} steps.\n"),
        (new, 0) => format!("Distinct differences in {steps} steps: {new}.\n"),
        (new, known) => {
            format!("Distinct differences in {steps} steps: {new} new, {known} accepted.\n")
        }
    })?;
    if let Some(coverage) = coverage.filter(|_| steps > 0) {
        output::print(format_args!("Covered: {coverage}"))?;
    }
    Ok(Status::found_if(!new.is_empty()))
}

/// The scenarios of `--accept`, each after its file.
fn accepted(args: &Args, generated: bool) -> anyhow::Result<Vec<(PathBuf, Scenario)>> {
    let mut all = Vec::new();
    for path in &args.accept {
        for file in input::scenario_files(path)? {
            for scenario in input::scenarios(&file)? {
                input::ensure_rules(&scenario, Some(args.rules).filter(|_| generated), &file)?;
                all.push((file.clone(), scenario));
            }
        }
    }
    Ok(all)
}

fn times(count: u64) -> String {
    match count {
        1 => "once".to_owned(),
        _ => format!("{count} times"),
    }
}

fn tell(args: &Args, differences: &[&Difference]) -> anyhow::Result<()> {
    let mut all = String::new();
    for (
        number,
        Difference {
            finding, met, also, ..
        },
    ) in (1..).zip(differences)
    {
        let (count, text) = (differences.len(), format::write(&finding.scenario()));
        output::print(format_args!(
            "Difference {number} of {count}, met {}\n{finding}\n",
            times(*met)
        ))?;
        if !also.is_empty() {
            output::print(format_args!("Taken for the same: {}.\n\n", also.join("; ")))?;
        }
        if let Some(folder) = &args.out_dir {
            let file = file_for(folder, finding.clause(), &text);
            output::save(&file, &text)?;
            output::print(
                args.adapter
                    .again("check --scenario", &output::shown(&file))
                    + "\n",
            )?;
        }
        all += &text;
    }
    let out = args.out.as_ref().filter(|_| !all.is_empty());
    out.map_or(Ok(()), |out| output::save(out, &all))
}

/// The name depends on the contents, so a later run replaces no story of an earlier one.
fn file_for(folder: &Path, clause: &str, contents: &str) -> PathBuf {
    let words = clause.split(|it: char| !it.is_ascii_alphanumeric() && it != '_');
    let words: Vec<&str> = words.filter(|it| !it.is_empty()).take(6).collect();
    let mut hasher = DefaultHasher::new();
    contents.hash(&mut hasher);
    folder.join(format!(
        "{}-{:08x}.json",
        words.join("-"),
        hasher.finish() as u32
    ))
}
