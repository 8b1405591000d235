//! The planted faults are all there, are all found, and are the only faults in the copy.

use permfuzz_faults::{FAULTS, Faulty, switch_on};
use permfuzz_model::check;
use permfuzz_model::generate::{Case, World};

#[test]
fn every_fault_still_has_its_place_in_the_monitor() {
    let lost: Vec<&str> = FAULTS
        .iter()
        .filter(|fault| !fault.planted)
        .map(|fault| fault.name)
        .collect();
    assert!(
        lost.is_empty(),
        "the monitor has changed; update `find` in catalog/ for {lost:?}"
    );
}

#[test]
fn without_a_fault_the_copy_is_sound() {
    assert!(switch_on("").is_none());
    let world = World::new();
    for case in Case::stream(1).take(2000) {
        check::case::<Faulty>(&world, &case).unwrap();
    }
}

#[test]
fn a_search_finds_every_fault_and_tells_it_in_a_few_steps() {
    let mut missed = Vec::new();
    for fault in FAULTS.iter().filter(|fault| fault.planted) {
        switch_on(fault.name);
        match check::search::<Faulty>(&World::new().rules(fault.rules).small_ids(), 0, 20_000) {
            Ok(_) => missed.push(fault.name),
            Err(finding) => assert!(
                finding.scenario().steps.len() <= 8,
                "{}: {finding}",
                fault.name
            ),
        }
    }
    assert_eq!(missed, [""; 0]);
}
