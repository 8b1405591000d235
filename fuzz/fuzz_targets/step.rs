//! Histories of the monitor under both rule sets. After every step, `valid_state` holds (Lemma 1)
//! and the transition is one that the spec allows (Theorem 1).

#![no_main]

use libfuzzer_sys::{fuzz_mutator, fuzz_target};
use permfuzz_fuzz::{Input, Watched, report, seed, tune};
use permfuzz_model::{Monitor, check, generate};

fuzz_target!(init: { tune(); seed("step") }, |input: Input<false>| {
    report(check::case::<Watched<Monitor>>(&input.world, &input.case));
});

fuzz_mutator!(|data: &mut [u8], size: usize, max_size: usize, seed: u32| {
    generate::mutate(data, size, max_size, seed.into())
});
