//! A closing table of this run: nanoseconds and floors a step. Criterion compares runs, not benchmarks.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::SystemTime;
use std::{env, fs};

use serde_json::Value;

pub fn print(started: SystemTime, scenario_steps: Option<usize>) {
    let default = || Path::new(env!("CARGO_TARGET_TMPDIR")).with_file_name("criterion");
    let mut times = BTreeMap::new();
    collect(
        &env::var_os("CRITERION_HOME").map_or_else(default, PathBuf::from),
        started,
        &mut times,
    );
    if let (Some(time), Some(steps)) = (times.get_mut("scenario"), scenario_steps) {
        *time /= steps.max(1) as f64;
    }
    if times.is_empty() {
        return;
    }
    println!(
        "\n{:<48}{:>12}{:>16}{:>10}",
        "median of this run", "ns a step", "steps a second", "floors"
    );
    let floor = times.get("floor/lookup");
    for (name, time) in &times {
        let floors = floor.map_or("-".into(), |floor| format!("{:.1}", time / floor));
        println!("{name:<48}{time:>12.1}{:>16.0}{floors:>10}", 1e9 / time);
    }
}

fn collect(folder: &Path, started: SystemTime, times: &mut BTreeMap<String, f64>) {
    times.extend(estimate(&folder.join("new"), started));
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        collect(&entry.path(), started, times);
    }
}

fn estimate(folder: &Path, started: SystemTime) -> Option<(String, f64)> {
    let read = |name| serde_json::from_slice::<Value>(&fs::read(folder.join(name)).ok()?).ok();
    let fresh = folder
        .join("estimates.json")
        .metadata()
        .ok()?
        .modified()
        .ok()?
        >= started;
    let (about, estimates) = (read("benchmark.json")?, read("estimates.json")?);
    let time = estimates["median"]["point_estimate"].as_f64()?
        / about["throughput"]["Elements"].as_f64().unwrap_or(1.0);
    fresh.then_some((about["full_id"].as_str()?.to_owned(), time))
}
