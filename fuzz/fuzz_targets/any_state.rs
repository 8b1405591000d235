//! The same theorems on any valid state, reachable or not. Each step is taken by a monitor that
//! was built from the state alone.

#![no_main]

use libfuzzer_sys::{fuzz_mutator, fuzz_target};
use permfuzz_fuzz::{Input, Watched, report, seed, tune};
use permfuzz_model::check::{self, Stateless};
use permfuzz_model::generate;

fuzz_target!(init: { tune(); seed("any_state") }, |input: Input<true>| {
    report(check::case::<Watched<Stateless>>(&input.world, &input.case));
});

fuzz_mutator!(|data: &mut [u8], size: usize, max_size: usize, seed: u32| {
    generate::mutate(data, size, max_size, seed.into())
});
