//! The two fronts generate what they are asked for, and shrink all the way.

use permfuzz_model::generate::World;
use permfuzz_model::shrink::{Scope, candidates, rerun};
use permfuzz_model::{ActionKind, Scenario, format};
use permfuzz_proptests::{with_proptest, with_quickcheck};

type Front = fn(&Scope, u64, u32, &mut dyn FnMut(&Scenario) -> bool) -> Option<Scenario>;

const FRONTS: [Front; 2] = [
    |scope, seed, cases, holds| with_proptest(&World::new(), scope, seed, cases, holds),
    |scope, seed, cases, holds| with_quickcheck(&World::new(), scope, seed, cases, holds),
];

fn never_revokes(scenario: &Scenario) -> bool {
    !(scenario.steps.iter())
        .any(|step| step.action.kind() == ActionKind::Revoke && step.expect == Some(Ok(())))
}

/// The files of the scenarios that a passing run meets.
fn generated(front: Front, seed: u64, cases: u32) -> Vec<String> {
    let mut files: Vec<String> = Vec::new();
    let failure = front(&Scope::everything(), seed, cases, &mut |scenario| {
        files.push(format::write(scenario));
        true
    });
    assert!(failure.is_none());
    files
}

#[test]
fn a_passing_run_meets_that_many_distinct_cases() {
    for front in FRONTS {
        let mut files = generated(front, 1, 100);
        assert_eq!(files.len(), 100);
        files.sort();
        files.dedup();
        assert_eq!(files.len(), 100);
    }
}

#[test]
fn the_seed_decides_the_cases() {
    for front in FRONTS {
        assert_eq!(generated(front, 1, 5), generated(front, 1, 5));
        assert_ne!(generated(front, 1, 5), generated(front, 2, 5));
    }
}

#[test]
fn no_single_edit_of_a_shrunk_scenario_keeps_the_failure() {
    for front in FRONTS {
        for (seed, scope) in (0..).zip([Scope::everything(), Scope::history()]) {
            let shrunk =
                front(&scope, seed, 10_000, &mut never_revokes).expect("some case revokes");
            assert!(!never_revokes(&shrunk));
            let smaller: Vec<Scenario> = candidates(shrunk, scope).collect();
            assert!(!smaller.is_empty());
            assert!(smaller.iter().all(|smaller| never_revokes(&rerun(smaller))));
        }
    }
}

#[test]
fn a_failure_that_needs_one_step_shrinks_to_one() {
    for front in FRONTS {
        let shrunk = front(&Scope::everything(), 7, 10_000, &mut never_revokes);
        assert_eq!(shrunk.expect("some case revokes").steps.len(), 1);
    }
}

#[test]
fn a_panic_is_a_failure_and_is_shrunk() {
    for front in FRONTS {
        let shrunk = front(&Scope::everything(), 1, 100, &mut |scenario| {
            assert!(scenario.steps.is_empty());
            true
        });
        assert_eq!(shrunk.expect("some case has a step").steps.len(), 1);
    }
}
