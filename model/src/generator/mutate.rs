//! Mutation of fuzzer inputs by whole steps.

use super::Case;
use super::settings::{FRESH, MAX_STEPS, STEPS};

/// Mutates the input in `buffer[..size]` and returns its new size, at most `max_size`.
///
/// An engine's own mutations insert and erase single bytes, which shifts every later choice.
/// This one keeps the steps aligned, and keeps a prefix that reached something new.
pub fn mutate(buffer: &mut [u8], size: usize, max_size: usize, seed: u64) -> usize {
    let mut rng = fastrand::Rng::with_seed(seed);
    let room = max_size.min(buffer.len());
    let steps_in = |size: usize| size.saturating_sub(Case::DEVICE_BYTES) / Case::STEP_BYTES;
    let most_steps = steps_in(room).min(MAX_STEPS);
    if most_steps == 0 {
        // Too little room for a case, so the bytes are a seed.
        let size = room.min(8);
        rng.fill(&mut buffer[..size]);
        return size;
    }
    let end = |steps: usize| Case::DEVICE_BYTES + steps * Case::STEP_BYTES;
    let steps = steps_in(size).min(most_steps);
    // An engine keeps most large cases, and would spend its time on their descendants.
    if steps == 0 || rng.usize(..100) < FRESH || Case::is_large(buffer) {
        rng.fill(&mut buffer[..end(0)]);
        // A large case costs as much as many others, so two in three are drawn again.
        if Case::is_large(buffer) && rng.u8(..3) > 0 {
            rng.fill(&mut buffer[..end(0)]);
        }
        // Those that stay are short. So are a few others, so that a minimised corpus is small.
        let short = Case::is_large(buffer) || rng.u8(..8) == 0;
        let steps = if short { rng.usize(STEPS) } else { MAX_STEPS };
        let size = end(steps.min(most_steps));
        rng.fill(&mut buffer[end(0)..size]);
        return size;
    }
    match rng.u8(..3) {
        // New steps after some of the old ones.
        0 => {
            let kept = rng.usize(..=steps);
            let total = (kept + 2 * rng.usize(STEPS)).min(most_steps);
            rng.fill(&mut buffer[end(kept)..end(total)]);
            return end(total);
        }
        // The same steps on a slightly different device.
        1 => scramble(&mut buffer[..end(0)], &mut rng),
        _ => scramble(&mut buffer[end(0)..end(steps)], &mut rng),
    }
    end(steps)
}

fn scramble(bytes: &mut [u8], rng: &mut fastrand::Rng) {
    for _ in 0..rng.usize(1..=48) {
        bytes[rng.usize(..bytes.len())] = rng.u8(..);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn stays_within_any_size_limit() {
        let mut buffer = vec![0; 20_000];
        let shortest = Case::DEVICE_BYTES + Case::STEP_BYTES;
        for max_size in [0, 1, shortest - 1, shortest, 2000, 20_000] {
            let mut size = 20_000;
            for seed in 0..200 {
                size = mutate(&mut buffer, size, max_size, seed);
                assert!(size <= max_size);
            }
        }
    }
}
