//! Feedback without coverage: prefers the step whose situation has been met least.

use permfuzz_spec::Spec;
use permfuzz_types::Action;
use rustc_hash::FxHashMap;

use super::situation::{Trail, situation};
use crate::generate::{Choice, Script};

/// How many candidates are weighed for each step.
const CANDIDATES: usize = 12;

pub struct Novelty {
    met: FxHashMap<u64, u32>,
    trail: Trail,
    rng: fastrand::Rng,
    features: Vec<u64>,
}

impl Novelty {
    pub fn new(seed: u64) -> Self {
        Self {
            met: FxHashMap::default(),
            trail: Trail::default(),
            rng: fastrand::Rng::with_seed(!seed),
            features: Vec::new(),
        }
    }

    /// A new history begins.
    pub fn begin(&mut self) {
        self.trail = Trail::default();
    }

    /// `first`, or a more novel action that `script` could take instead.
    pub fn choose(&mut self, first: Action, script: &Script<'_>, spec: &Spec) -> Action {
        // Some steps stay as drawn: common situations are the way to the rare ones.
        let rivals = if self.rng.u8(..4) == 0 {
            0
        } else {
            CANDIDATES - 1
        };
        let mut best = (self.score(spec, &first), first);
        for _ in 0..rivals {
            let rival = script.propose(spec, Choice::random(&mut self.rng));
            let score = self.score(spec, &rival);
            if score > best.0 {
                best = (score, rival);
            }
        }
        situation(spec, &self.trail, &best.1, &mut self.features);
        for &feature in &self.features {
            *self.met.entry(feature).or_default() += 1;
        }
        self.trail.note(spec, &best.1);
        best.1
    }

    /// Higher for an action with a rarer feature.
    fn score(&mut self, spec: &Spec, action: &Action) -> f64 {
        situation(spec, &self.trail, action, &mut self.features);
        let rarity =
            |feature| 1.0 / f64::from(self.met.get(feature).copied().unwrap_or_default() + 1);
        self.features.iter().map(rarity).sum()
    }
}
