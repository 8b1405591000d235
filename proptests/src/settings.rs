//! The seed and the size of a run, and the command that repeats it.

use std::fmt::Display;
use std::num::NonZeroU32;
use std::str::FromStr;
use std::{env, thread};

use crate::{Cause, Failure};

const SEED: &str = "PERMFUZZ_SEED";
const CASES: &str = "PERMFUZZ_CASES";

/// All that decides a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Settings {
    /// The engine's seed.
    pub seed: u64,
    /// How many cases a property is tested on.
    pub cases: u32,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            seed: 1,
            cases: 1000,
        }
    }
}

impl Settings {
    /// The defaults, or what `PERMFUZZ_SEED` and `PERMFUZZ_CASES` say.
    pub fn from_env() -> Result<Self, Failure> {
        let read = |name: &str| env::var_os(name).map(|text| text.to_string_lossy().into_owned());
        Self::parse(read(SEED).as_deref(), read(CASES).as_deref())
    }

    fn parse(seed: Option<&str>, cases: Option<&str>) -> Result<Self, Failure> {
        let default = Self::default();
        let seed: Option<u64> = number(SEED, seed, 0, u64::MAX)?;
        let cases: Option<NonZeroU32> = number(CASES, cases, 1, u32::MAX)?;
        Ok(Self {
            seed: seed.unwrap_or(default.seed),
            cases: cases.map_or(default.cases, NonZeroU32::get),
        })
    }

    /// The shell command that runs the current test again with these settings.
    pub(crate) fn reproduction(self) -> String {
        let Self { seed, cases } = self;
        let mut line = format!("{SEED}={seed} {CASES}={cases} cargo test");
        if let Ok(package) = env::var("CARGO_PKG_NAME") {
            line += &format!(" -p {package}");
        }
        // Cargo names a test's binary `TARGET-HASH`, and the harness names its thread after the test.
        let binary = env::current_exe().unwrap_or_default();
        let stem = binary.file_stem().unwrap_or_default().to_string_lossy();
        if let Some((target, _hash)) = stem.rsplit_once('-') {
            line += &format!(" --test {target}");
        }
        if let Some(test) = thread::current().name().filter(|&name| name != "main") {
            line += &format!(" -- --exact {test}");
        }
        line
    }
}

/// An empty variable counts as unset, which is how CI systems pass an input that was left out.
fn number<T: FromStr>(
    name: &str,
    text: Option<&str>,
    least: u8,
    most: impl Display,
) -> Result<Option<T>, Failure> {
    let Some(text) = text.filter(|text| !text.is_empty()) else {
        return Ok(None);
    };
    text.parse().map(Some).map_err(|_| {
        let message = format!("{name} must be a whole number from {least} to {most}, not {text:?}");
        Failure::new(Cause::Settings, message)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn unset_and_empty_variables_give_the_defaults() {
        assert_eq!(
            Settings::parse(None, Some("")).unwrap(),
            Settings::default()
        );
    }

    #[test]
    fn a_bad_value_is_named() {
        for (seed, cases, expected) in [
            ("-1", "5", "PERMFUZZ_SEED must be a whole number from 0 to"),
            ("1", "0", "PERMFUZZ_CASES must be a whole number from 1 to"),
            ("1", "many", "4294967295, not \"many\""),
        ] {
            let failure = Settings::parse(Some(seed), Some(cases)).unwrap_err();
            assert_eq!(failure.cause(), Cause::Settings);
            assert!(failure.to_string().contains(expected), "{failure}");
        }
    }
}
