//! The `step` target with the fault that `PERMFUZZ_FAULT` names. For the fault benchmark, it prints
//! the steps that it took once it has found it, and then the shrunk length.

#![no_main]

use std::sync::atomic::{AtomicU64, Ordering};

use libfuzzer_sys::{fuzz_mutator, fuzz_target};
use permfuzz_faults::{Faulty, switch_on};
use permfuzz_model::check::{Checker, InProcess};
use permfuzz_model::generate::{self, Case, World};

static STEPS: AtomicU64 = AtomicU64::new(0);

fuzz_target!(
    init: {
        permfuzz_fuzz::tune();
        switch_on(&std::env::var("PERMFUZZ_FAULT").unwrap_or_default()).expect("PERMFUZZ_FAULT names a fault");
    },
    |case: Case| {
        let mut checker = Checker::new(InProcess::<Faulty>::new());
        let Ok(finding) = checker.case(&World::new(), &case);
        STEPS.fetch_add(checker.steps(), Ordering::Relaxed);
        if let Some(finding) = finding {
            println!("{}", STEPS.load(Ordering::Relaxed));
            let Ok(shrunk) = checker.shrink(finding);
            println!("{}", shrunk.recorded().steps.len());
            std::process::exit(1);
        }
    }
);

fuzz_mutator!(|data: &mut [u8], size: usize, max_size: usize, seed: u32| {
    generate::mutate(data, size, max_size, seed.into())
});
