//! Reading files and arguments that several commands share.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use anyhow::Context;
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
    if path == Path::new("-")
        || path
            .extension()
            .is_some_and(|extension| extension == "json" || extension == "jsonl")
    {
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
