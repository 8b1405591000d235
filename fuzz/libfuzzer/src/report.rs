//! The end of a run that has found something.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::path::PathBuf;
use std::{env, fs, process};

use permfuzz_model::check::Finding;
use permfuzz_model::format;

use crate::oracle::Failure;
use crate::{arguments, clause, minimize};

/// Ends the run on a shrunk finding, in a target that does not take a case.
pub fn report(verdict: Result<(), Finding>, replay_command: &str) {
    if let Some(failure) = verdict
        .err()
        .map(Failure::Finding)
        .filter(minimize::is_wanted)
    {
        crash(&failure, Some(replay_command));
    }
}

/// Tells `failure` and aborts, upon which libFuzzer saves the input.
pub fn crash(failure: &Failure, replay_command: Option<&str>) -> ! {
    tell(failure, replay_command);
    // A panic would add a backtrace that says nothing about the cause.
    process::abort()
}

/// Prints `failure`, and saves its scenario beside libFuzzer's artifacts.
pub fn tell(failure: &Failure, replay_command: Option<&str>) {
    if minimize::keeps_a_clause() {
        // libFuzzer compares these, and so does not follow a smaller input to a crash of another kind.
        eprintln!("DEDUP_TOKEN: {}", failure.clause());
    }
    // Fuzzing services keep the log and throw the file away.
    let (name, text) = file(failure);
    eprintln!("\nThe scenario:\n{text}\n{failure}");
    match (save(&name, &text), replay_command) {
        (Some(path), Some(command)) => {
            eprintln!("Reproduce with: {command} {}", arguments::quoted(&path));
        }
        (Some(path), None) => eprintln!("The scenario is in {}", path.display()),
        (None, _) => eprintln!("The scenario could not be saved. It is printed above."),
    }
    eprintln!("\n{}", clause::line(failure.clause()));
}

/// A name for the scenario of `failure`, and its text.
pub fn file(failure: &Failure) -> (String, String) {
    let text = format::write(&failure.scenario());
    let hash = BuildHasherDefault::<DefaultHasher>::new().hash_one(&text);
    (format!("finding-{hash:016x}.json"), text)
}

fn save(name: &str, text: &str) -> Option<PathBuf> {
    let beside_artifact = arguments::flag("artifact_prefix").map(|mut prefix| {
        prefix.push(name);
        PathBuf::from(prefix)
    });
    // On fuzzing services only the temporary folder is writable.
    (beside_artifact.into_iter())
        .chain([env::temp_dir().join(name)])
        .find(|path| fs::write(path, text).is_ok())
}
