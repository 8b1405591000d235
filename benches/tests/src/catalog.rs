//! The planted faults are all there, are all found, and are the only faults in the copy.

use std::collections::HashSet;
use std::ops::Range;

use permfuzz_faults::{FAULTS, Fault, Faulty, Kind, all, switch_on};
use permfuzz_model::check::{self, Checker, Chooser, InProcess};
use permfuzz_model::generate::{Case, World};
use permfuzz_model::{Monitor, Rules, Scenario};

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
fn names_are_distinct_and_a_third_of_each_kind_of_wrapper_is_held_out() {
    let names: HashSet<&str> = all().iter().map(|fault| fault.name).collect();
    assert_eq!(names.len(), all().len());
    for &kind in Kind::ALL
        .iter()
        .filter(|&&kind| ![Kind::Rule, Kind::Real].contains(&kind))
    {
        let faults = all().iter().filter(|fault| fault.kind == kind);
        let held_out = faults.clone().filter(|fault| fault.held_out).count();
        assert_eq!(held_out, faults.count() / 3, "{kind:?}");
    }
}

#[test]
fn without_a_fault_the_copy_is_sound() {
    assert!(switch_on("").is_none());
    let world = World::new();
    for case in Case::stream(1).take(2000) {
        check::case::<Faulty>(&world, &case).unwrap();
    }
}

/// Whether `history` shows `fault`. If so, it must shrink to a few steps.
fn shows(history: &Scenario, fault: &Fault) -> bool {
    switch_on(fault.name);
    let mut checker = Checker::new(InProcess::<Faulty>::new());
    let Ok(Some(finding)) = checker.scenario(history) else {
        return false;
    };
    // A full table or a counter that wraps takes as many steps as it has room for.
    if fault.kind != Kind::Capacity {
        let Ok(shrunk) = checker.shrink(finding);
        let most = if fault.kind == Kind::Rule { 8 } else { 12 };
        assert!(
            shrunk.scenario().steps.len() <= most,
            "{}: {shrunk}",
            fault.name
        );
    }
    true
}

/// The search of `check` takes the same steps on every monitor until one fails, so it is run once for
/// all faults. It has its default budget for each of `seeds`; how soon it finds each is the benchmark's business.
fn a_search_finds_and_tells_in_a_few_steps(mut open: Vec<&Fault>, rules: Rules, seeds: Range<u64>) {
    open.retain(|fault| fault.planted && fault.rules == rules && !fault.held_out);
    let mut checker = Checker::new(InProcess::<Monitor>::new()).choosing(Chooser::Guided);
    for seed in seeds {
        let Ok(ended) = checker.falsify(&World::new().rules(rules), seed, 20_000, |history| {
            open.retain(|fault| !shows(history, fault));
            !open.is_empty()
        });
        if ended.unwrap().is_some() {
            return;
        }
    }
    panic!("not found: {open:?}");
}

#[test]
fn the_faults_of_every_rule_set_are_found() {
    for &rules in Rules::ALL {
        let faults = all().iter().filter(|fault| fault.rules == rules);
        let faults: Vec<&Fault> = faults
            .filter(|fault| ![Kind::Deep, Kind::Real].contains(&fault.kind))
            .collect();
        assert!(faults.len() >= 25, "{rules} has too few faults");
        a_search_finds_and_tells_in_a_few_steps(faults, rules, 0..8);
    }
}

#[test]
#[ignore = "takes a minute"]
fn nightly_the_deep_faults_are_found_too() {
    let seed: u64 = std::env::var("PERMFUZZ_SEED").map_or(1, |seed| seed.parse().unwrap());
    for &rules in Rules::ALL {
        a_search_finds_and_tells_in_a_few_steps(all().iter().collect(), rules, seed..seed + 64);
    }
}
