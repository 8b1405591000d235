//! The derived choices. Each has a fixed width, so a mutation of one leaves the others in place.

use std::hash::BuildHasher;

use arbitrary::{Arbitrary, Unstructured};
use rustc_hash::FxBuildHasher;

use super::vocabulary::{APPS, COMPONENTS};

/// All the choices behind one history: a device and the steps on it.
/// A [`World`](super::World) gives them their meaning.
#[derive(Clone, Debug)]
pub struct Case {
    pub(super) setup: Setup,
    pub(crate) steps: Vec<Choice>,
}

/// The choices behind a platform and a first state.
#[derive(Arbitrary, Clone, Copy, Debug)]
pub struct Setup {
    /// The rule set and the kind of first state, where the world leaves them open.
    pub kind: u16,
    /// Which actions and features this case favours, or does without.
    pub swarm: u64,
    pub platform: u64,
    /// The permissions that apps tend to declare.
    pub custom: u64,
    /// Which apps are present, and which run.
    pub layout: u64,
    pub apps: [AppChoice; APPS],
    /// Grants, delegations and pending intents, where the first state has any.
    pub past: [u64; 8],
}

#[derive(Arbitrary, Clone, Copy, Debug)]
pub struct AppChoice {
    /// Certificate, SDK levels, resources and the number of components.
    pub identity: u64,
    /// What it uses and declares, and its manifest guard.
    pub permissions: u64,
    pub components: [ComponentChoice; COMPONENTS],
}

#[derive(Arbitrary, Clone, Copy, Debug)]
pub struct ComponentChoice {
    /// Kind, export and guard.
    pub shape: u64,
    /// Filters, or a provider's attributes.
    pub detail: u64,
}

/// The choices behind one step.
#[derive(Arbitrary, Clone, Copy, Debug)]
pub struct Choice {
    pub action: u8,
    /// Which argument, if any, is deliberately wrong.
    pub slip: u8,
    /// The instance or app that acts.
    pub who: u16,
    /// What it acts on.
    pub what: u32,
    /// Everything else.
    pub how: u64,
}

pub const SETUP_BYTES: usize = 2 + 4 * 8 + APPS * (2 + 2 * COMPONENTS) * 8 + 8 * 8;
pub const CHOICE_BYTES: usize = 16;
/// Later steps find little that a new device would not find sooner.
pub const MAX_STEPS: usize = 224;

impl Choice {
    pub(crate) fn random(rng: &mut fastrand::Rng) -> Self {
        Self {
            action: rng.u8(..),
            slip: rng.u8(..),
            who: rng.u16(..),
            what: rng.u32(..),
            how: rng.u64(..),
        }
    }
}

impl Case {
    /// The case that a fuzzer's input stands for.
    ///
    /// An input that is too short to hold a step is taken as a seed. So an engine that starts from
    /// nothing gets varied cases at once.
    pub fn from_bytes(bytes: &[u8]) -> Self {
        if bytes.len() < SETUP_BYTES + CHOICE_BYTES {
            return Self::from_seed(FxBuildHasher.hash_one(bytes));
        }
        let total = "integers are read from any bytes";
        let (setup, steps) = bytes.split_at(SETUP_BYTES);
        let steps = steps.chunks_exact(CHOICE_BYTES).take(MAX_STEPS);
        Self {
            setup: Unstructured::new(setup).arbitrary().expect(total),
            steps: steps
                .map(|step| Unstructured::new(step).arbitrary().expect(total))
                .collect(),
        }
    }

    /// A random case.
    pub fn from_seed(seed: u64) -> Self {
        Self::from_bytes(&Self::bytes(seed))
    }

    /// The fuzzer input that stands for [`from_seed(seed)`](Self::from_seed).
    pub fn bytes(seed: u64) -> Vec<u8> {
        let mut rng = fastrand::Rng::with_seed(seed);
        let mut bytes = vec![0; SETUP_BYTES + CHOICE_BYTES * rng.usize(24..=96)];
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
    fn the_stated_widths_are_the_derived_ones() {
        assert_eq!(Setup::size_hint(0), (SETUP_BYTES, Some(SETUP_BYTES)));
        assert_eq!(Choice::size_hint(0), (CHOICE_BYTES, Some(CHOICE_BYTES)));
    }
}
