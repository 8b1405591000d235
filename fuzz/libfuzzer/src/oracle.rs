//! What counts as a failure: any step that the spec does not allow, a new one, or a new breach of a goal.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::{fmt, fs};

use permfuzz_model::Scenario;
use permfuzz_model::check::{Checker, Differences, Finding, Histories, InProcess, Subject};
use permfuzz_model::goals::{Goal, Hunted, Witness};

use crate::{regressions, report};

type Goals = fn() -> Vec<Box<dyn Goal>>;

pub enum Failure {
    Finding(Finding),
    Breach(Box<Witness>),
}

impl Failure {
    pub fn clause(&self) -> &str {
        match self {
            Self::Finding(finding) => finding.clause(),
            Self::Breach(witness) => &witness.goal,
        }
    }

    pub fn scenario(&self) -> Scenario {
        match self {
            Self::Finding(finding) => finding.scenario(),
            Self::Breach(witness) => witness.to_keep(),
        }
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Finding(finding) => finding.fmt(f),
            Self::Breach(witness) => witness.fmt(f),
        }
    }
}

#[derive(Default)]
pub struct Oracle {
    pub goals: Option<Goals>,
    /// The folder of the differences that are accepted, and the one that new ones go to.
    pub accepted: Option<PathBuf>,
    pub kept: Option<PathBuf>,
    seen: Mutex<Seen>,
}

#[derive(Default)]
struct Seen {
    /// As it was before the first input.
    at_start: Differences,
    differences: Differences,
    told: usize,
}

impl Oracle {
    /// Whether each finding is a failure.
    pub fn is_spec(&self) -> bool {
        self.goals.is_none() && self.accepted.is_none() && self.kept.is_none()
    }

    /// Reads and makes the folders.
    pub fn start<S: Subject>(&mut self, from_boot: bool) -> Result<(), String> {
        if self.goals.is_some() && (self.accepted.is_some() || self.kept.is_some()) {
            return Err("a target with `goals` has no use for `accept` or `keep_going`".into());
        }
        if let Some(folder) = &self.kept {
            fs::create_dir_all(folder)
                .map_err(|error| format!("{}: {error}", regressions::shown(folder)))?;
        }
        let (mut seen, mut checker) = (Seen::default(), Checker::new(InProcess::<S>::new()));
        for (_, scenario) in self
            .accepted
            .as_deref()
            .map_or(Ok(Vec::new()), regressions::read)?
        {
            let Ok(_) = checker.accept(history(&scenario, from_boot), &mut seen.at_start);
        }
        seen.differences = seen.at_start.clone();
        self.seen = Mutex::new(seen);
        Ok(())
    }

    /// Judges a history on which `S` differs from the spec. A failure is shrunk.
    pub fn judge<S: Subject>(&self, history: Histories<'_>) -> Option<Failure> {
        let mut checker = Checker::new(InProcess::<S>::new());
        if let Some(goals) = self.goals {
            let (mut hunted, goes_on) = (Hunted::default(), |_: &Hunted| ControlFlow::Continue(()));
            let Ok(panic) = checker.breaches(history, &mut goals(), &mut hunted, goes_on);
            let Ok(panic) = panic.map(|it| checker.shrink(it)).transpose();
            let first = hunted.witnesses.into_iter().next();
            return first
                .map(|it| Failure::Breach(it.into()))
                .or(panic.map(Failure::Finding));
        }
        let seen = &mut *self.seen.lock().expect("a panic here ends the process");
        let earlier = seen.differences.steps();
        let Ok(_) = checker.differences(history, &mut seen.differences);
        // Only shrinking, which takes steps of its own, can have brought a new difference.
        (checker.steps() > seen.differences.steps() - earlier).then_some(())?;
        let mut new = seen.differences.found();
        new.retain(|it| !it.accepted);
        // The newest has been met least.
        let failure = Failure::Finding(new.get(seen.told..)?.last()?.finding.clone());
        match &self.kept {
            Some(folder) => keep(&failure, folder, &mut seen.told),
            None => seen.differences = seen.at_start.clone(),
        }
        self.kept.is_none().then_some(failure)
    }
}

pub fn history(scenario: &Scenario, from_boot: bool) -> Histories<'_> {
    match from_boot {
        true => Histories::scenario_from_boot(scenario),
        false => Histories::scenario(scenario),
    }
}

fn keep(failure: &Failure, folder: &Path, told: &mut usize) {
    *told += 1;
    eprintln!("\nDifference {told}\n{failure}");
    let (name, text) = report::file(failure);
    let file = folder.join(name);
    match fs::write(&file, &text) {
        Ok(()) => eprintln!("The scenario is in {}\n", regressions::shown(&file)),
        Err(error) => eprintln!("{text}\n{}: {error}\n", regressions::shown(&file)),
    }
}
