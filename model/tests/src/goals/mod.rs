//! The goals, and the stories in which their breaches are told.

mod recordings;
mod stories;

use permfuzz_model::goals::{self, first_breach};
use permfuzz_model::{Monitor, Rules, format};

use crate::inputs::corpus;

/// Of the goals that a hunt tries by default, those that no history breaks.
fn holds_under(rules: Rules) -> Vec<&'static str> {
    let android = [
        "private-by-default",
        "app-guard",
        "true-sender",
        "own-revocation",
        "no-wider-grant",
    ];
    match rules {
        Rules::Certified => Vec::new(),
        Rules::Android6 => [&android[..], &["no-amplification"]].concat(),
        Rules::Android14 => [&android[..], &["no-silent-upgrade", "no-dangling-grant"]].concat(),
        _ => panic!("no verdicts for {rules}"),
    }
}

/// The scenarios in `corpus/goals` are also format 1 as it was released, so they are never rewritten.
#[test]
fn each_scenario_breaks_its_goal_at_its_last_step_and_needs_every_step() {
    for &rules in Rules::ALL {
        for mut goal in goals::for_rules(rules) {
            if holds_under(rules).contains(&goal.name()) {
                continue;
            }
            let file = corpus(&format!("goals/{rules}/{}.json", goal.name()));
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
