//! The scenarios in `corpus/goals`, which `permfuzz hunt` found. They are also format 1 as it was
//! first released, so they are never rewritten.

use std::path::Path;

use permfuzz_model::goals::{self, first_breach};
use permfuzz_model::{Monitor, Rules, format};

/// The goals that real Android keeps.
const KEPT: [&str; 5] = [
    "private-by-default",
    "app-guard",
    "no-amplification",
    "true-sender",
    "own-revocation",
];

#[test]
fn each_scenario_breaks_its_goal_at_its_last_step_and_needs_every_step() {
    for &rules in Rules::ALL {
        for mut goal in goals::for_rules(rules) {
            if rules == Rules::Android6 && KEPT.contains(&goal.name()) {
                continue;
            }
            let file = Path::new(env!("CARGO_MANIFEST_DIR"))
                .join(format!("../corpus/goals/{rules}/{}.json", goal.name()));
            let scenario = format::read_file(&file).unwrap().remove(0);
            let mut monitor = Monitor::new(&scenario.device);
            assert!(
                scenario
                    .steps
                    .iter()
                    .all(|step| monitor.step(&step.action) == Ok(step.returns)),
                "{file:?}"
            );
            assert_eq!(
                first_breach(&mut *goal, &scenario).map(|found| found.0 + 1),
                Some(scenario.steps.len()),
                "{file:?}"
            );
            for gone in 0..scenario.steps.len() {
                let mut shorter = scenario.clone();
                shorter.steps.remove(gone);
                assert!(
                    first_breach(&mut *goal, &shorter).is_none(),
                    "{file:?} without step {gone}"
                );
            }
        }
    }
}
