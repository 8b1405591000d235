//! One pass of the monitor over many steps.

use std::hint::black_box;

use criterion::{BatchSize, Bencher, Criterion, Throughput};
use permfuzz_benches::workload::workload;
use permfuzz_model::{Action, Monitor, Rules, Scenario, format};

const STEPS: usize = 10_000;

/// Each pass has a fresh copy of the monitor, made and dropped outside the timing. Booting one
/// anew would walk every manifest of the device, and so push the steps themselves out of the cache.
pub fn pass(bencher: &mut Bencher<'_>, scenarios: &[Scenario]) {
    let actions: Vec<Vec<Action>> = scenarios
        .iter()
        .map(|scenario| scenario.actions().cloned().collect())
        .collect();
    let booted: Vec<Monitor> = scenarios
        .iter()
        .map(|scenario| Monitor::new(&scenario.device))
        .collect();
    let run = |monitors: &mut Vec<Monitor>| {
        for (monitor, actions) in monitors.iter_mut().zip(&actions) {
            actions
                .iter()
                .for_each(|action| _ = black_box(monitor.step(action)));
        }
    };
    bencher.iter_batched_ref(|| booted.clone(), run, BatchSize::PerIteration);
}

pub fn sizes(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("mixed");
    group.throughput(Throughput::Elements(STEPS as u64));
    for &rules in Rules::ALL {
        for apps in [10, 100, 1000] {
            let scenario = std::cell::LazyCell::new(|| [workload(rules, apps, STEPS)]);
            group.bench_function(format!("{rules}/{apps}"), |bencher| {
                pass(bencher, &*scenario)
            });
        }
    }
}

/// The file that `PERMFUZZ_SCENARIO` names, relative to the root of the checkout.
///
/// Gives its number of steps, since criterion takes a throughput only under a name of two parts.
pub fn scenario(criterion: &mut Criterion) -> Option<usize> {
    let path = std::env::var_os("PERMFUZZ_SCENARIO")?;
    let root = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).with_file_name("");
    let scenarios = format::read_file(root.join(path)).unwrap_or_else(|error| {
        eprintln!("error: PERMFUZZ_SCENARIO: {error}");
        std::process::exit(2);
    });
    let steps: usize = scenarios.iter().map(|scenario| scenario.steps.len()).sum();
    println!("scenario: one iteration is {steps} steps");
    criterion.bench_function("scenario", |bencher| pass(bencher, &scenarios));
    Some(steps)
}
