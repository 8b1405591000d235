//! Saved scenarios, replayed before fuzzing starts.

use std::path::{Path, PathBuf};
use std::{env, fs, process};

use permfuzz_model::{Escaped, Scenario, format};

use crate::oracle::Failure;
use crate::report;

/// Each scenario under `folder`, with its file. Hidden files and Markdown notes are left out.
pub fn read(folder: &Path) -> Result<Vec<(PathBuf, Scenario)>, String> {
    let mut paths: Vec<PathBuf> = fs::read_dir(folder)
        .and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect())
        .map_err(|error| format!("{}: {error}", shown(folder)))?;
    paths.sort();
    let mut scenarios = Vec::new();
    for path in paths {
        let name = path.file_name().unwrap_or_default().as_encoded_bytes();
        if name.starts_with(b".") || name.ends_with(b".md") {
            continue;
        }
        if path.is_dir() {
            scenarios.extend(read(&path)?);
        } else {
            let in_file = format::read_file(&path).map_err(|error| error.to_string())?;
            scenarios.extend(in_file.into_iter().map(|scenario| (path.clone(), scenario)));
        }
    }
    Ok(scenarios)
}

/// Ends the process with status 1 if a scenario fails `check`, or 2 if one cannot be read.
pub fn replay(
    default: &Path,
    check: impl Fn(&Scenario) -> Option<Failure>,
    replay_command: Option<&str>,
) {
    let folder = match env::var_os("PERMFUZZ_REGRESSIONS") {
        Some(named) if named.is_empty() => return,
        Some(named) => PathBuf::from(named),
        None if default.exists() => default.to_owned(),
        // Fuzzing services run a target away from its checkout.
        None => return eprintln!("permfuzz: no regressions, as {} is missing", shown(default)),
    };
    let scenarios = read(&folder).unwrap_or_else(|error| {
        eprintln!("error: {error}");
        process::exit(2)
    });
    let mut failed = false;
    for (path, scenario) in &scenarios {
        if let Some(failure) = check(scenario) {
            report::tell(&failure, replay_command);
            eprintln!("The regression {} fails.", shown(path));
            failed = true;
        }
    }
    if failed {
        process::exit(1);
    }
    eprintln!("permfuzz: regression scenarios passed: {}", scenarios.len());
}

pub fn shown(path: &Path) -> String {
    Escaped(&path.to_string_lossy()).to_string()
}
