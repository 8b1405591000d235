//! Reading files and arguments that several commands share.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use permfuzz_model::format;
use permfuzz_model::{Rules, Scenario};

pub fn rules() -> impl TypedValueParser<Value = Rules> {
    PossibleValuesParser::new(Rules::ALL.iter().map(|rules| rules.name()))
        .try_map(|name| Rules::from_name(&name).ok_or("unknown rule set"))
}

/// The scenarios of a file, or of standard input for `-`.
pub fn scenarios(path: &Path) -> Result<Vec<Scenario>, format::Error> {
    if path == Path::new("-") {
        format::read_from(io::stdin(), "standard input")
    } else {
        format::read_file(path)
    }
}

/// `path`, or if it is a folder its `.json` and `.jsonl` files, in order.
pub fn scenario_files(path: &Path) -> anyhow::Result<Vec<PathBuf>> {
    if !path.is_dir() {
        return Ok(vec![path.to_owned()]);
    }
    let entries = std::fs::read_dir(path).and_then(|all| all.map(|it| Ok(it?.path())).collect());
    let mut files: Vec<PathBuf> = entries.with_context(|| path.display().to_string())?;
    files.retain(|file| is_json(file));
    files.sort();
    Ok(files)
}

fn is_json(path: &Path) -> bool {
    (path.extension()).is_some_and(|extension| extension == "json" || extension == "jsonl")
}

/// Refuses a scenario of `file` whose rules are not those that `--rules` has `asked` for.
pub fn ensure_rules(scenario: &Scenario, asked: Option<Rules>, file: &Path) -> anyhow::Result<()> {
    let rules = scenario.device.rules;
    ensure!(
        asked.is_none_or(|asked| asked == rules),
        "{}: is judged by the {rules} rules, not those of --rules",
        file.display()
    );
    Ok(())
}

/// The first `count` bytes of a file.
pub fn head(path: &Path, count: usize) -> anyhow::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(count as u64).read_to_end(&mut bytes))
        .with_context(|| path.display().to_string())?;
    Ok(bytes)
}

/// Whether a file is meant as a scenario: by its name, or because it starts as a JSON object does.
pub fn is_scenario(path: &Path) -> anyhow::Result<bool> {
    if path == Path::new("-") || is_json(path) {
        return Ok(true);
    }
    let ignored =
        |byte: &u8| byte.is_ascii_whitespace() || [0, 0xef, 0xbb, 0xbf, 0xfe, 0xff].contains(byte);
    let start: Vec<u8> = head(path, 4096)?
        .into_iter()
        .filter(|byte| !ignored(byte))
        .take(5)
        .collect();
    Ok(start.starts_with(b"{\"") && start[2..].iter().all(u8::is_ascii_lowercase))
}
