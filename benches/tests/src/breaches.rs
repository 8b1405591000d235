//! The goals alone, and the search that keeps going, on monitors with planted faults.

use std::ops::ControlFlow;
use std::path::Path;

use permfuzz_faults::{FAULTS, Faulty, Kind, switch_on, switch_on_too};
use permfuzz_model::check::{Checker, Differences, Histories, InProcess};
use permfuzz_model::generate::World;
use permfuzz_model::goals::{self, Hunted};
use permfuzz_model::{Rules, Scenario, format};

fn hunted<const TELLS: bool>(fault: &str, histories: Histories<'_>) -> Hunted {
    switch_on(fault);
    let (mut checker, mut hunted) = (
        Checker::new(InProcess::<Faulty<TELLS>>::new()),
        Hunted::default(),
    );
    let until_first = |hunted: &Hunted| match hunted.witnesses.is_empty() {
        true => ControlFlow::Continue(()),
        false => ControlFlow::Break(()),
    };
    let Ok(panic) = checker.breaches(histories, &mut goals::all(), &mut hunted, until_first);
    assert!(panic.is_none(), "{panic:?}");
    hunted
}

/// Each `FAULT.GOAL.json` of `benches/faults/breaches`.
fn written() -> Vec<(String, String, Scenario)> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../faults/breaches");
    let files = folder.read_dir().unwrap().map(|it| it.unwrap().path());
    let read = files.map(|file| {
        let stem = file.file_stem().unwrap().to_str().unwrap();
        let (fault, goal) = stem.split_once('.').unwrap();
        (
            fault.into(),
            goal.into(),
            format::read_file(&file).unwrap().remove(0),
        )
    });
    read.collect()
}

#[test]
fn each_written_history_breaks_its_goal_with_its_fault_and_not_without() {
    for (fault, goal, scenario) in written() {
        let with = hunted::<true>(&fault, Histories::scenario(&scenario));
        assert!(
            with.witnesses.iter().any(|it| it.goal == goal),
            "{fault}: {with:?}"
        );
        let without = hunted::<true>("", Histories::scenario(&scenario));
        assert!(
            without.witnesses.is_empty() && without.differences == 0,
            "{fault}"
        );
    }
}

#[test]
fn every_goal_has_been_seen_to_fail_on_android() {
    let corpus = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../corpus/goals");
    let written = written();
    for goal in goals::all() {
        let by_rules = |rules| {
            corpus
                .join(format!("{rules}/{}.json", goal.name()))
                .exists()
        };
        let by_fault = written.iter().any(|it| it.1 == goal.name());
        assert!(
            by_fault || by_rules("android6") && by_rules("android14"),
            "{}",
            goal.name()
        );
    }
    // No goal is about the size of a name.
    let real = FAULTS
        .iter()
        .filter(|it| it.kind == Kind::Real && it.name != "A-259942609");
    real.for_each(|bug| assert!(written.iter().any(|it| it.0 == bug.name), "{}", bug.name));
}

#[test]
fn a_search_flags_a_real_bug_with_the_state_and_without() {
    let world = World::new().rules(Rules::Android14);
    let search = Histories::search(&world, 1, 20_000);
    for found in [hunted::<true>, hunted::<false>].map(|it| it("CVE-2021-0307", search)) {
        let story = found.witnesses[0].to_string();
        assert!(story.contains("differs from them at step"), "{story}");
        assert!(found.witnesses[0].scenario.steps.len() <= 6, "{story}");
    }
}

#[test]
fn a_monitor_that_only_refuses_more_has_no_breach_of_its_own() {
    let world = World::new().rules(Rules::Android14).plain();
    let found = hunted::<true>("deprecated-sdk-at-23", Histories::search(&world, 1, 3000));
    assert!(found.differences > 10 && !found.known.is_empty());
    assert!(found.witnesses.is_empty(), "{}", found.witnesses[0]);
}

const FIVE: [&str; 5] = [
    "update-any-certificate",
    "launch-guarded",
    "uninstall-keeps-sent-intents",
    "empty-guard-is-a-name",
    "request-grants-one",
];

fn differences(faults: &[&str], accepted: &[Scenario], seed: u64) -> Differences {
    switch_on("");
    faults.iter().for_each(|it| _ = switch_on_too(it).unwrap());
    let (mut checker, mut found) = (Checker::new(InProcess::<Faulty>::new()), Differences::new());
    for scenario in accepted {
        assert_eq!(
            checker.accept(Histories::scenario(scenario), &mut found),
            Ok(true)
        );
    }
    let world = World::new().rules(Rules::Android6).plain();
    let Ok(_) = checker.differences(Histories::search(&world, seed, 4000), &mut found);
    found
}

fn shows(scenario: &Scenario, fault: &str) -> bool {
    switch_on(fault);
    let Ok(finding) = Checker::new(InProcess::<Faulty>::new()).scenario(scenario);
    finding.is_some()
}

#[test]
fn five_faults_are_told_in_a_few_stories_and_only_a_sixth_is_new() {
    let found = differences(&FIVE, &[], 1).found();
    let stories: Vec<Scenario> = found.iter().map(|it| it.finding.scenario()).collect();
    assert!(stories.len() <= 10, "{found:?}");
    for fault in FIVE {
        assert!(
            stories.iter().any(|it| shows(it, fault)),
            "{fault}: {found:?}"
        );
    }
    let sixth = "update-resets-resources";
    let again = differences(&[&FIVE[..], &[sixth]].concat(), &stories, 2).found();
    let (accepted, new): (Vec<_>, Vec<_>) = again.iter().partition(|it| it.accepted);
    assert!(accepted.len() >= 4 && !new.is_empty());
    assert!(
        new.iter().all(|it| shows(&it.finding.scenario(), sixth)),
        "{new:?}"
    );
}
