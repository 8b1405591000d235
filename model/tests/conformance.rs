//! The answers recorded from the authors' prototype, which was extracted from Coq.

use permfuzz_model::coverage::Coverage;
use permfuzz_model::{History, Monitor, Rules, Scenario, format};

fn scenarios() -> Vec<Scenario> {
    let path = concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/../corpus/conformance/certified.jsonl"
    );
    format::read_file(path).unwrap()
}

#[test]
fn the_monitor_gives_the_recorded_answers_and_final_states() {
    let scenarios = scenarios();
    assert_eq!(scenarios.len(), 100);
    for scenario in scenarios {
        let mut trace = Monitor::new(&scenario.device).trace(scenario.actions());
        for (step, (outcome, _)) in scenario.steps.iter().zip(&trace) {
            let expected = step.expect.unwrap().map(|()| step.returns);
            assert_eq!(*outcome, expected, "{:?}: {step:?}", scenario.name);
        }
        assert_eq!(
            trace.pop().map(|(_, last)| last),
            scenario.final_state,
            "{:?}",
            scenario.name
        );
    }
}

#[test]
fn the_spec_allows_every_recorded_step_and_they_cover_all_pairs() {
    let mut coverage = Coverage::default();
    for scenario in scenarios() {
        let mut history = History::new(&scenario.device, &scenario.names).unwrap();
        for action in scenario.actions() {
            history.step(action).unwrap();
        }
        coverage.add(&scenario);
    }
    assert_eq!(coverage.steps(), 12_000);
    assert_eq!(
        coverage
            .pairs(Rules::Certified)
            .filter(|pair| pair.2 > 0)
            .count(),
        87
    );
}
