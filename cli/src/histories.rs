//! The folder of scenarios that `--out` names.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use permfuzz_model::{Scenario, format};

use crate::output;

/// `GOAL.json` for the first history of a goal, and `GOAL.2.json` and so on for further ones.
pub fn file_names<'a>(goals: impl Iterator<Item = &'a str>) -> impl Iterator<Item = String> {
    let mut counts: HashMap<&str, usize> = HashMap::new();
    goals.map(
        move |goal| match *counts.entry(goal).and_modify(|it| *it += 1).or_insert(1) {
            1 => format!("{goal}.json"),
            number => format!("{goal}.{number}.json"),
        },
    )
}

/// Writes each history under its [name](file_names). If one would replace an input, none is written.
pub fn save<'a>(
    folder: &Path,
    histories: impl Iterator<Item = (&'a str, &'a Scenario)>,
    inputs: &[PathBuf],
) -> anyhow::Result<()> {
    let (goals, scenarios): (Vec<&str>, Vec<&Scenario>) = histories.unzip();
    let files: Vec<PathBuf> = file_names(goals.into_iter())
        .map(|it| folder.join(it))
        .collect();
    (files.iter()).try_for_each(|file| output::check_target(file, inputs))?;
    let mut both = files.iter().zip(scenarios);
    both.try_for_each(|(file, scenario)| output::save(file, &format::write(scenario)))
}
