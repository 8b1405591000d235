//! One pass of the monitor over the steps of some scenarios.

use std::hint::black_box;
use std::path::Path;

use permfuzz_model::{Action, Monitor, Rules, Scenario, format};

use crate::workload::workload;

/// The numbers of apps that the mixed sequence is timed on.
pub const MIXED_APPS: [usize; 3] = [10, 100, 1000];
/// Its length.
pub const MIXED_STEPS: usize = 10_000;

/// Booted monitors, each with its steps.
pub struct Pass {
    booted: Vec<Monitor>,
    actions: Vec<Vec<Action>>,
}

impl Pass {
    /// From the first state of each scenario.
    fn new(scenarios: &[Scenario]) -> Self {
        let parts = |scenario: &Scenario| {
            let actions = scenario.actions().cloned().collect();
            (Monitor::new(&scenario.device), actions)
        };
        let (booted, actions) = scenarios.iter().map(parts).unzip();
        Self { booted, actions }
    }

    /// The mixed sequence on a device of `apps` apps.
    pub fn mixed(rules: Rules, apps: usize) -> Self {
        Self::new(&[workload(rules, apps, MIXED_STEPS)])
    }

    /// The scenarios of a file, relative to the root of the checkout. A bad file ends the program.
    pub fn read(path: impl AsRef<Path>) -> Self {
        let root = Path::new(env!("CARGO_MANIFEST_DIR")).with_file_name("");
        let scenarios = format::read_file(root.join(path)).unwrap_or_else(|error| {
            eprintln!("error: {error}");
            std::process::exit(2);
        });
        Self::new(&scenarios)
    }

    /// How many steps it takes.
    pub fn steps(&self) -> usize {
        self.actions.iter().map(Vec::len).sum()
    }

    /// The set-up: fresh copies of the monitors. Booting them anew would walk every manifest of
    /// the device, and so push the steps themselves out of the cache.
    pub fn monitors(&self) -> Vec<Monitor> {
        self.booted.clone()
    }

    /// What is timed.
    pub fn run(&self, monitors: &mut [Monitor]) {
        for (monitor, actions) in monitors.iter_mut().zip(&self.actions) {
            for action in actions {
                _ = black_box(monitor.step(action));
            }
        }
    }
}
