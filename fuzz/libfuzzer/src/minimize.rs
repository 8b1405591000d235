//! `cargo fuzz tmin`, kept to the clause that the first input breaks.
//!
//! libFuzzer takes any smaller input that crashes. So the first process notes the clause in the
//! environment, and in those that it starts no other finding counts.

use std::sync::LazyLock;
use std::{env, process};

use permfuzz_model::generate::Case;

use crate::clause;
use crate::oracle::Failure;

/// Holds the hash of the clause to keep.
pub const VARIABLE: &str = "PERMFUZZ_MINIMIZE";

static KEPT: LazyLock<Option<String>> = LazyLock::new(|| env::var(VARIABLE).ok());

/// Whether this process is minimising an input that breaks a clause.
pub fn keeps_a_clause() -> bool {
    KEPT.is_some()
}

/// Whether `failure` counts as a crash.
pub fn is_wanted(failure: &Failure) -> bool {
    (KEPT.as_ref()).is_none_or(|kept| *kept == clause::hash(failure.clause()))
}

/// Cuts `data` down, and gives its new length. If nothing can go, libFuzzer is told so by status 0.
pub fn in_place(data: &mut [u8], fails: impl Fn(&[u8]) -> bool) -> usize {
    let least = cut(data, fails);
    if least.len() == data.len() {
        process::exit(0);
    }
    data[..least.len()].copy_from_slice(&least);
    least.len()
}

/// Removes runs of whole steps while the rest `fails`, longest first.
///
/// The device and one step stay: a shorter input is the seed of an unrelated case.
fn cut(bytes: &[u8], fails: impl Fn(&[u8]) -> bool) -> Vec<u8> {
    if bytes.len() < Case::DEVICE_BYTES + Case::STEP_BYTES {
        return bytes.to_vec();
    }
    let (device, steps) = bytes.split_at(Case::DEVICE_BYTES);
    let input = |steps: &[&[u8]]| [device, &steps.concat()].concat();
    let mut steps: Vec<&[u8]> = steps.chunks_exact(Case::STEP_BYTES).collect();
    // A scenario file has no such steps, and needs its last bytes.
    if !fails(&input(&steps)) {
        return bytes.to_vec();
    }
    let mut width = steps.len() / 2;
    while width > 0 {
        let mut end = steps.len();
        while end >= width && steps.len() > width {
            let fewer = [&steps[..end - width], &steps[end..]].concat();
            if fails(&input(&fewer)) {
                steps = fewer;
            }
            end -= width;
        }
        width /= 2;
    }
    input(&steps)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A device, and steps that are each filled with their number.
    fn input(steps: impl IntoIterator<Item = u8>) -> Vec<u8> {
        let steps = steps.into_iter().flat_map(|step| [step; Case::STEP_BYTES]);
        [u8::MAX; Case::DEVICE_BYTES]
            .into_iter()
            .chain(steps)
            .collect()
    }

    #[test]
    fn keeps_only_the_steps_that_the_failure_needs() {
        let both = |bytes: &[u8]| bytes.contains(&7) && bytes.contains(&40);
        let with_a_tail = [input(0..51), vec![99]].concat();
        assert_eq!(cut(&with_a_tail, both), input([7, 40]));
    }

    #[test]
    fn never_makes_a_seed_of_a_case_nor_another_of_a_seed() {
        assert_eq!(cut(&input(0..9), |_| true), input([0]));
        assert_eq!(cut(b"a seed", |_| true), b"a seed");
    }

    #[test]
    fn leaves_an_input_that_needs_all_its_bytes() {
        let file = [input(0..3), vec![b'}']].concat();
        assert_eq!(cut(&file, |bytes| bytes.ends_with(b"}")), file);
    }
}
