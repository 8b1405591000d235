//! The committed corpus passes, and still reaches what it was built to reach.

use std::fs;
use std::path::{Path, PathBuf};

use permfuzz_model::check::{self, Stateless, Subject};
use permfuzz_model::coverage::Coverage;
use permfuzz_model::generate::{Case, Start, World};
use permfuzz_model::{Monitor, Rules, format};

fn files(target: &str) -> Vec<PathBuf> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../corpus");
    fs::read_dir(folder.join(target))
        .unwrap_or_else(|error| panic!("corpus/{target}: {error}; run corpus/rebuild"))
        .map(|entry| entry.unwrap().path())
        .collect()
}

fn passes_without_gaps<S: Subject>(target: &str, world: &World) {
    let mut coverage = Coverage::default();
    for file in files(target) {
        let case = Case::from_bytes(&fs::read(&file).unwrap());
        if let Err(finding) = check::case::<S>(world, &case) {
            panic!("{}\n{finding}", file.display());
        }
        coverage.add(&world.scenario(&case));
    }
    for &rules in Rules::ALL {
        let gaps = coverage.gaps(rules);
        assert!(
            gaps.is_empty(),
            "corpus/{target} misses {gaps:?} under {rules}. \
             After a change to the generators or the rules, run corpus/rebuild."
        );
    }
}

#[test]
fn the_step_corpus_passes_and_has_no_gap() {
    passes_without_gaps::<Monitor>("step", &World::new());
}

#[test]
fn the_any_state_corpus_passes_and_has_no_gap() {
    passes_without_gaps::<Stateless>("any_state", &World::new().start(Start::Any));
}

#[test]
fn the_scenario_seeds_are_read_and_pass() {
    let files = files("scenario");
    assert!(!files.is_empty());
    for file in files {
        for scenario in format::read_file(&file).unwrap() {
            if let Err(finding) = check::scenario::<Monitor>(&scenario) {
                panic!("{}\n{finding}", file.display());
            }
        }
    }
}
