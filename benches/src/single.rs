//! One step of each action, accepted and refused, each with a monitor in the state that it meets.

use std::collections::BTreeMap;

use permfuzz_model::{Action, ActionKind, Monitor, Rules};

use crate::workload::workload;

/// A step, and a monitor that is about to take it.
pub struct Single {
    /// The monitor.
    pub monitor: Monitor,
    /// The step.
    pub action: Action,
}

/// For each action, and whether it is accepted: up to `count` steps of the mixed sequence at 10 apps.
pub fn singles(rules: Rules, count: usize) -> BTreeMap<(ActionKind, bool), Vec<Single>> {
    let scenario = workload(rules, 10, 150_000);
    let mut monitor = Monitor::new(&scenario.device);
    let mut found = BTreeMap::<_, Vec<Single>>::new();
    // The first steps fill the monitor's tables.
    for (number, step) in scenario.steps.iter().enumerate() {
        let same = found
            .entry((step.action.kind(), step.expect == Some(Ok(()))))
            .or_default();
        if same.len() < count && number >= 500 {
            same.push(Single {
                monitor: monitor.clone(),
                action: step.action.clone(),
            });
        }
        _ = monitor.step(&step.action);
    }
    found
}
