//! Mutation of fuzzer inputs by whole choices.

use super::Case;
use super::case::{CHOICE_BYTES, MAX_STEPS, SETUP_BYTES};

/// Mutates the input in `buffer[..size]` and returns its new size, at most `max_size`.
///
/// An engine's own mutations insert and erase single bytes, which scrambles every later choice.
/// This one keeps the steps aligned, and keeps a prefix that reached something new.
pub fn mutate(buffer: &mut [u8], size: usize, max_size: usize, seed: u64) -> usize {
    let mut rng = fastrand::Rng::with_seed(seed);
    let room = max_size.min(buffer.len());
    let Some(most_steps @ 1..) = room
        .checked_sub(SETUP_BYTES)
        .map(|rest| (rest / CHOICE_BYTES).min(MAX_STEPS))
    else {
        // Too little room for a case, so the bytes are a seed.
        let size = room.min(8);
        rng.fill(&mut buffer[..size]);
        return size;
    };
    let end = |steps: usize| SETUP_BYTES + steps * CHOICE_BYTES;
    let steps = (size.saturating_sub(SETUP_BYTES) / CHOICE_BYTES).min(most_steps);
    if steps == 0 || rng.u8(..4) == 0 {
        let fresh = Case::bytes(rng.u64(..));
        let size = fresh.len().min(end(most_steps));
        buffer[..size].copy_from_slice(&fresh[..size]);
        return size;
    }
    match rng.u8(..3) {
        // Another future for a past that was worth keeping.
        0 => {
            let kept = rng.usize(..=steps);
            let total = (kept + rng.usize(16..64)).min(most_steps);
            rng.fill(&mut buffer[end(kept)..end(total)]);
            return end(total);
        }
        // The same steps on a slightly different device.
        1 => scramble(&mut buffer[..SETUP_BYTES], &mut rng),
        _ => scramble(&mut buffer[SETUP_BYTES..end(steps)], &mut rng),
    }
    end(steps)
}

fn scramble(bytes: &mut [u8], rng: &mut fastrand::Rng) {
    for _ in 0..rng.usize(1..=12) {
        bytes[rng.usize(..bytes.len())] = rng.u8(..);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn stays_within_any_size_limit() {
        let mut buffer = vec![0; 5000];
        for max_size in [0, 1, SETUP_BYTES, SETUP_BYTES + CHOICE_BYTES, 1000, 5000] {
            let mut size = 5000;
            for seed in 0..200 {
                size = mutate(&mut buffer, size, max_size, seed);
                assert!(size <= max_size);
            }
        }
    }
}
