//! The built-in monitor against the spec and `valid_state`, and against nothing else.
//! These tests alone judge the mutants of `cargo mutants`.

mod common;

use permfuzz_model::check::{self, Stateless};
use permfuzz_model::generate::{Case, Start, World};
use permfuzz_model::{Monitor, format};

/// One test, so that a mutant's run ends at its first violation.
#[test]
fn the_monitor_is_sound_on_the_corpus_and_on_seeded_cases() {
    let (world, any) = (World::new(), World::new().start(Start::Any));
    for case in common::cases("step") {
        check::case::<Monitor>(&world, &case).unwrap();
    }
    for case in common::cases("any_state").chain(Case::stream(1).take(500)) {
        check::case::<Stateless>(&any, &case).unwrap();
    }
    for file in common::files("scenario") {
        for scenario in format::read_file(file).unwrap() {
            check::scenario::<Monitor>(&scenario).unwrap();
        }
    }
    for case in Case::stream(2).take(20_000) {
        check::case::<Monitor>(&world, &case).unwrap();
    }
}
