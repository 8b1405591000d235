//! A counter for each (action, response) pair and each way through the rules. Many of these run the
//! same code, so by edges alone libFuzzer would reach them and then throw their inputs away.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::sync::LazyLock;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU8, AtomicU64};
use std::time::Instant;

use permfuzz_model::check::{Checker, Finding, InProcess, Subject};
use permfuzz_model::generate::{Case, World};

/// More than there are pairs and ways. libFuzzer reads and clears them all for each input.
const COUNTERS: usize = 1 << 12;

/// libFuzzer takes each byte of this section for one more edge, and clears it before each input.
#[cfg_attr(
    target_os = "linux",
    unsafe(link_section = "__libfuzzer_extra_counters")
)]
#[allow(unsafe_code, reason = "libFuzzer's hook for counters is a section")]
#[used]
static REACHED: [AtomicU8; COUNTERS] = [const { AtomicU8::new(0) }; COUNTERS];

static STEPS: AtomicU64 = AtomicU64::new(0);
static START: LazyLock<Instant> = LazyLock::new(Instant::now);

/// Checks one case, and shows libFuzzer what it reached. A finding is not yet shrunk.
pub fn run<S: Subject>(world: &World, case: &Case) -> Option<Finding> {
    LazyLock::force(&START);
    let mut checker = Checker::new(InProcess::<S>::new());
    let Ok(finding) = checker.case_with(world, case, count);
    add_steps(checker.steps());
    // Where a finding does not end the run, it is a good place to go on from.
    (finding.iter()).for_each(|it| {
        count(BuildHasherDefault::<DefaultHasher>::new().hash_one(it.clause()) as u32)
    });
    finding
}

fn count(number: u32) {
    REACHED[number as usize % COUNTERS].store(1, Relaxed);
}

/// Prints the rate each time that the total passes a power of two, from a million on.
fn add_steps(more: u64) {
    let before = STEPS.fetch_add(more, Relaxed);
    let total = before + more;
    if total >= 1 << 20 && total.leading_zeros() < before.leading_zeros() {
        let rate = total as f64 / START.elapsed().as_secs_f64();
        eprintln!("permfuzz: {total} checked steps, {rate:.0} a second");
    }
}

/// How many steps this process has checked.
pub fn steps() -> u64 {
    STEPS.load(Relaxed)
}
