//! What the fuzz targets need from libFuzzer's side: seeds, readable inputs and saved findings.

mod feedback;

use std::fmt;
use std::fs;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::path::{Path, PathBuf};

use arbitrary::{Arbitrary, Unstructured};
use permfuzz_model::check::Finding;
use permfuzz_model::generate::{Case, Start, World};
use permfuzz_model::{Monitor, Scenario, format, tell};

pub use feedback::Watched;

/// A case that `cargo fuzz fmt` shows as a story. With `ANY`, every first state is of [`Start::Any`].
pub struct Input<const ANY: bool> {
    /// The setting of the case.
    pub world: World,
    /// The choices.
    pub case: Case,
}

impl<'a, const ANY: bool> Arbitrary<'a> for Input<ANY> {
    fn arbitrary(bytes: &mut Unstructured<'a>) -> arbitrary::Result<Self> {
        let world = if ANY {
            World::new().start(Start::Any)
        } else {
            World::new()
        };
        Ok(Self {
            world,
            case: bytes.arbitrary()?,
        })
    }
}

impl<const ANY: bool> fmt::Debug for Input<ANY> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&tell::story(&self.world.scenario(&self.case)))
    }
}

/// Copies the committed `corpus/TARGET` into `fuzz/corpus/TARGET`, if the run uses that folder.
///
/// That is the one which cargo-fuzz passes by default, and which it writes to and replaces.
/// A run that is given any other folder starts from just that.
pub fn seed(target: &str) {
    let scratch = Path::new("fuzz/corpus").join(target);
    for folder in std::env::args_os()
        .map(PathBuf::from)
        .filter(|argument| argument.ends_with(&scratch))
    {
        let committed = folder.join("../../../corpus").join(target);
        let copied = fs::read_dir(&committed).and_then(|mut seeds| {
            seeds.try_for_each(|seed| {
                seed.and_then(|seed| fs::copy(seed.path(), folder.join(seed.file_name())))
                    .map(drop)
            })
        });
        if let Err(error) = copied {
            eprintln!("warning: no seeds from {}: {error}", committed.display());
        }
    }
}

/// Makes two flags the default for a target that takes a [`Case`], by starting again with them.
///
/// Random cases hit most edges some new number of times. With libFuzzer's own defaults it keeps
/// thousands of them, and spends nine tenths of its time on ranking their features.
pub fn tune() {
    #[cfg(unix)]
    {
        use std::os::unix::process::CommandExt;
        let given = |flag: &str| {
            std::env::args_os()
                .any(|argument| argument.as_encoded_bytes().starts_with(flag.as_bytes()))
        };
        let missing: Vec<String> = ["-use_counters=", "-entropic="]
            .into_iter()
            .filter(|flag| !given(flag))
            .map(|flag| format!("{flag}0"))
            .collect();
        if let (false, Ok(program)) = (missing.is_empty(), std::env::current_exe()) {
            let error = std::process::Command::new(program)
                .args(missing)
                .args(std::env::args_os().skip(1))
                .exec();
            eprintln!("warning: going on with libFuzzer's default flags: {error}");
        }
    }
}

/// Ends the run on a finding: tells it, and saves its scenario beside libFuzzer's artifact.
pub fn report(verdict: Result<(), Finding>) {
    let Err(finding) = verdict else {
        return;
    };
    eprintln!("\n{finding}");
    let text = format::write(&finding.scenario());
    let name = format!(
        "finding-{:016x}.json",
        BuildHasherDefault::<DefaultHasher>::new().hash_one(&text)
    );
    let prefix = std::env::args_os().rev().find_map(|argument| {
        Some(
            argument
                .to_str()?
                .strip_prefix("-artifact_prefix=")?
                .to_owned(),
        )
    });
    // On fuzzing infrastructure only the temporary folder is writable.
    let places = prefix
        .map(|prefix| PathBuf::from(prefix + &name))
        .into_iter()
        .chain([std::env::temp_dir().join(&name)]);
    match places
        .into_iter()
        .find(|path| fs::write(path, &text).is_ok())
    {
        Some(path) => eprintln!(
            "Reproduce with: cargo run --bin permfuzz replay {}\n",
            path.display()
        ),
        None => eprintln!("The scenario could not be saved. It is:\n{text}"),
    }
    panic!("{}", finding.clause());
}

/// Asserts that a scenario, once written and read, is written the same and gets the same answers.
pub fn round_trip(scenario: &Scenario) {
    let text = format::write(scenario);
    let again = format::read(text.as_bytes()).unwrap_or_else(|error| panic!("{error}\n{text}"));
    assert_eq!(again.iter().map(format::write).collect::<Vec<_>>(), [text]);
    let answers = |scenario: &Scenario| {
        let mut monitor = Monitor::new(&scenario.device);
        let outcomes: Vec<_> = scenario
            .actions()
            .map(|action| monitor.step(action))
            .collect();
        format::report(scenario, &outcomes, &monitor.state())
    };
    assert_eq!(answers(&again[0]), answers(scenario));
}
