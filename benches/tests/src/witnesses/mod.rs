//! Each wrapper has a history that shows it, so none is equivalent to the right monitor.
//! No search is given these.

mod held_out;
mod script;
mod tuning;

use std::collections::HashMap;
use std::panic::{AssertUnwindSafe, catch_unwind};

use permfuzz_faults::{Faulty, Kind, all, switch_on};
use permfuzz_model::Scenario;
use permfuzz_model::check::{Checker, InProcess};

/// Whether the spec rejects the monitor on `scenario`, or the monitor panics.
fn fails(scenario: &Scenario) -> bool {
    let run = || Checker::new(InProcess::<Faulty>::new()).scenario(scenario);
    !matches!(catch_unwind(AssertUnwindSafe(run)), Ok(Ok(None)))
}

#[test]
fn each_wrapper_fails_at_the_last_step_of_its_witness() {
    let mut witnesses: HashMap<_, _> = tuning::witnesses().into_iter().collect();
    witnesses.extend(held_out::witnesses());
    let mut wrong = Vec::new();
    for fault in all()
        .iter()
        .filter(|fault| ![Kind::Rule, Kind::Real].contains(&fault.kind))
    {
        let script = witnesses.remove(fault.name).expect(fault.name);
        let mut scenario = script::scenario(fault.rules, &script);
        switch_on("");
        assert!(!fails(&scenario), "{}: the right monitor fails", fault.name);
        switch_on(fault.name);
        if !fails(&scenario) {
            wrong.push((fault.name, "passes"));
        }
        assert!(fault.kind != Kind::Deep || scenario.steps.len() >= 4);
        scenario.steps.pop();
        if fails(&scenario) {
            wrong.push((fault.name, "fails early"));
        }
    }
    assert_eq!(wrong, []);
    assert!(witnesses.is_empty(), "no such faults: {witnesses:?}");
}
