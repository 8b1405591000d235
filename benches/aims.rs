//! `cargo bench --bench aims [-- FILE…]`: the ratios that have aims, on a machine whose speed wanders.
//!
//! Criterion times one benchmark after another, so a busy neighbour can halve or double a ratio.
//! Here everything is timed briefly in each of many rounds, and ratios are taken within a round.

use std::hint::black_box;
use std::time::Instant;

use permfuzz_benches::floor;
use permfuzz_benches::pass::{MIXED_APPS, Pass};
use permfuzz_benches::single::singles;
use permfuzz_model::generate::{Case, World};
use permfuzz_model::{ActionKind, Monitor, Rules, check};

const ROUNDS: usize = 100;

struct Aim {
    name: String,
    /// Gives nanoseconds a step.
    time: Box<dyn FnMut() -> f64>,
    /// The aim that this one is also compared with.
    base: Option<usize>,
}

fn each_of(steps: usize, work: impl FnOnce()) -> f64 {
    let start = Instant::now();
    work();
    start.elapsed().as_nanos() as f64 / steps.max(1) as f64
}

fn floor_time() -> f64 {
    const LOOKUPS: usize = 50_000;
    let lookup = floor::lookup();
    each_of(LOOKUPS, || {
        (0..LOOKUPS).for_each(|_| _ = black_box(lookup()))
    })
}

fn aim(name: String, time: impl FnMut() -> f64 + 'static) -> Aim {
    Aim {
        name,
        time: Box::new(time),
        base: None,
    }
}

/// Adds passes, of which the later ones are compared with the first.
fn add_passes(aims: &mut Vec<Aim>, passes: impl Iterator<Item = (String, Pass)>) {
    let first = aims.len();
    for (name, pass) in passes {
        let mut timed = aim(name, move || {
            let mut monitors = pass.monitors();
            each_of(pass.steps(), || pass.run(&mut monitors))
        });
        timed.base = (aims.len() > first).then_some(first);
        aims.push(timed);
    }
}

fn add_queries(aims: &mut Vec<Aim>, rules: Rules) {
    use ActionKind::{Call, HasPermission, Read};
    const REPEATS: usize = 1000;
    for ((kind, accepted), mut steps) in singles(rules, 16) {
        if matches!(kind, HasPermission | Read | Call) {
            let answer = if accepted { "accepted" } else { "refused" };
            aims.push(aim(format!("{rules}/{kind}/{answer}"), move || {
                each_of(REPEATS * steps.len(), || {
                    for _ in 0..REPEATS {
                        for step in &mut steps {
                            _ = black_box(step.monitor.step(black_box(&step.action)));
                        }
                    }
                })
            }));
        }
    }
}

fn checked(rules: Rules) -> Aim {
    let world = World::new().rules(rules);
    let inputs: Vec<Vec<u8>> = (0..64).map(Case::bytes).collect();
    let length = |bytes: &Vec<u8>| world.scenario(&Case::from_bytes(bytes)).steps.len();
    let steps: usize = inputs.iter().map(length).sum();
    aim(format!("checked_{rules}/whole"), move || {
        each_of(steps, || {
            for bytes in &inputs {
                check::case::<Monitor>(&world, &Case::from_bytes(bytes))
                    .expect("the monitor is sound");
            }
        })
    })
}

fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// For each aim, its time and that of a floor just before and after.
fn round(aims: &mut [Aim]) -> Vec<(f64, f64)> {
    let sample = |aim: &mut Aim| {
        // The other aims have had the cache since the last round.
        (0..3).for_each(|_| _ = (aim.time)());
        let before = floor_time();
        let time = median((0..3).map(|_| (aim.time)()));
        (time, (before + floor_time()) / 2.0)
    };
    aims.iter_mut().map(sample).collect()
}

fn main() {
    // Cargo passes `--bench`, unless it only wants to see the program start.
    let (flags, files): (Vec<_>, Vec<_>) = std::env::args_os()
        .skip(1)
        .partition(|word| word == "--bench");
    let mut aims: Vec<Aim> = Vec::new();
    let read = |file: &std::ffi::OsString| (file.display().to_string(), Pass::read(file));
    add_passes(&mut aims, files.iter().map(read));
    for &rules in Rules::ALL {
        add_queries(&mut aims, rules);
        let mixed = |apps| (format!("mixed/{rules}/{apps}"), Pass::mixed(rules, apps));
        add_passes(&mut aims, MIXED_APPS.into_iter().map(mixed));
        aims.push(checked(rules));
    }

    let count = if flags.is_empty() { 1 } else { ROUNDS };
    let rounds: Vec<Vec<(f64, f64)>> = (0..count).map(|_| round(&mut aims)).collect();
    let floor = median(rounds.iter().flatten().map(|sample| sample.1));
    let title = format!("median of {count} rounds; a floor is {floor:.1} ns");
    println!(
        "{title:<48}{:>12}{:>10}{:>18}",
        "ns a step", "floors", "times the first"
    );
    for (at, aim) in aims.iter().enumerate() {
        let time = median(rounds.iter().map(|round| round[at].0));
        let floors = median(rounds.iter().map(|round| round[at].0 / round[at].1));
        let growth = aim.base.map_or(String::new(), |base| {
            let ratio = median(rounds.iter().map(|round| round[at].0 / round[base].0));
            format!("{ratio:>18.2}")
        });
        println!(
            "{:<48}{time:>12.1}{floors:>10.1}{growth}",
            aim.name.escape_debug().to_string()
        );
    }
}
