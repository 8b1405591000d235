//! A case, and its bytes: the device comes first, then each step in a record of a fixed width.

use std::hash::BuildHasher;

use arbitrary::{Arbitrary, Unstructured};
use rustc_hash::FxBuildHasher;

use super::choice::Chance;
use super::config::ConfigChoice;
use super::device::DeviceChoice;
use super::op::Op;
use super::settings::{LARGE, MAX_STEPS, STEPS};

/// All the choices behind one history: a device and the steps on it.
/// A [`World`](super::World) gives them their meaning.
#[derive(Clone, Debug)]
pub struct Case {
    pub(crate) device: DeviceChoice,
    pub(crate) steps: Vec<StepChoice>,
}

#[derive(Arbitrary, Clone, Copy, Debug)]
pub struct StepChoice {
    /// Whether the step is taken, at the odds that its action has in this case.
    pub taken: Chance,
    pub op: Op,
}

impl StepChoice {
    pub fn random(rng: &mut fastrand::Rng) -> Self {
        let mut bytes = [0; Case::STEP_BYTES];
        rng.fill(&mut bytes);
        decode(&bytes)
    }
}

fn decode<'a, T: Arbitrary<'a>>(bytes: &'a [u8]) -> T {
    T::arbitrary(&mut Unstructured::new(bytes)).expect("any bytes are a choice")
}

impl Case {
    /// The bytes of an input that choose its device.
    pub const DEVICE_BYTES: usize = size_of::<DeviceChoice>();
    /// The bytes of each step after those.
    pub const STEP_BYTES: usize = 32;

    /// The case that a fuzzer's input stands for.
    ///
    /// An input that is too short to hold a step is taken as a seed. So an engine that starts from
    /// nothing gets varied cases at once.
    pub fn from_bytes(bytes: &[u8]) -> Self {
        if bytes.len() < Self::DEVICE_BYTES + Self::STEP_BYTES {
            return Self::from_seed(FxBuildHasher.hash_one(bytes));
        }
        let (device, steps) = bytes.split_at(Self::DEVICE_BYTES);
        let steps = steps.chunks_exact(Self::STEP_BYTES).take(MAX_STEPS);
        Self {
            device: decode(device),
            steps: steps.map(decode).collect(),
        }
    }

    /// Whether the case of an input that is no seed is a large one, where the world has such.
    pub(super) fn is_large(bytes: &[u8]) -> bool {
        decode::<ConfigChoice>(bytes).size.large.is(LARGE)
    }

    /// A random device, for a search that chooses its own steps.
    pub(crate) fn without_steps(rng: &mut fastrand::Rng) -> Self {
        let mut bytes = [0; Self::DEVICE_BYTES];
        rng.fill(&mut bytes);
        Self {
            device: decode(&bytes),
            steps: Vec::new(),
        }
    }

    /// A random case.
    pub fn from_seed(seed: u64) -> Self {
        Self::from_bytes(&Self::bytes(seed))
    }

    /// The fuzzer input that stands for [`from_seed(seed)`](Self::from_seed).
    pub fn bytes(seed: u64) -> Vec<u8> {
        let mut rng = fastrand::Rng::with_seed(seed);
        let mut bytes = vec![0; Self::DEVICE_BYTES + Self::STEP_BYTES * rng.usize(STEPS)];
        rng.fill(&mut bytes);
        bytes
    }

    /// The random cases of a search that is given `seed`.
    pub fn stream(seed: u64) -> impl Iterator<Item = Self> {
        let mut rng = fastrand::Rng::with_seed(seed);
        std::iter::repeat_with(move || Self::from_seed(rng.u64(..)))
    }
}

impl<'a> Arbitrary<'a> for Case {
    /// Takes all the bytes that are left.
    fn arbitrary(input: &mut Unstructured<'a>) -> arbitrary::Result<Self> {
        input.bytes(input.len()).map(Self::from_bytes)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn choices_fit_their_records_and_every_action_has_one() {
        let mut kinds = std::collections::BTreeSet::new();
        for seed in 0..1000 {
            let bytes = Case::bytes(seed);
            let mut rest = Unstructured::new(&bytes);
            rest.arbitrary::<DeviceChoice>().unwrap();
            assert_eq!(bytes.len() - rest.len(), Case::DEVICE_BYTES);
            let before = rest.len();
            kinds.extend(rest.arbitrary::<StepChoice>().unwrap().op.kind());
            assert!(before - rest.len() <= Case::STEP_BYTES);
        }
        assert!(kinds.iter().eq(permfuzz_types::ActionKind::ALL));
    }
}
