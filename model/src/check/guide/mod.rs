//! Feedback without coverage, for monitors whose steps are dear: it thinks hard about each step.
//!
//! Of many candidates it takes the one whose situation it has met least. And it asks a question
//! before and after a step that should change the answer.

mod features;
mod probes;
mod routines;
mod suspects;
mod trail;

use features::situation;
use permfuzz_spec::Spec;
use permfuzz_types::Action;
use rustc_hash::FxHashMap;
use suspects::Suspect;
use trail::Trail;

use crate::generate::{Case, Choice, Script, World};

/// How many candidates are weighed for each step.
const CANDIDATES: usize = 48;
/// How many devices are weighed for each history.
const DEVICES: usize = 8;

pub struct Guide {
    /// How often each feature has been met.
    met: FxHashMap<u64, u32>,
    trail: Trail,
    suspects: Vec<Suspect>,
    rng: fastrand::Rng,
    features: Vec<u64>,
}

impl Guide {
    pub fn new(seed: u64) -> Self {
        Self {
            met: FxHashMap::default(),
            trail: Trail::default(),
            suspects: Vec::new(),
            rng: fastrand::Rng::with_seed(seed),
            features: Vec::new(),
        }
    }

    /// The case for the next history: the one whose device offers the most novel steps.
    pub fn begin(&mut self, world: &World) -> Case {
        self.trail = Trail::default();
        self.suspects.clear();
        let length = [12, 20, 20, 32, 64][self.rng.usize(..5)];
        let promise = |_| {
            let mut case = Case::from_seed(self.rng.u64(..));
            // Many short histories meet more devices; a few long ones meet deeper pasts.
            case.steps.truncate(length);
            let (spec, script) = world.begin(&case);
            (self.best(&script, &spec, 2 * CANDIDATES, false).0, case)
        };
        (0..DEVICES)
            .map(promise)
            .max_by(|a, b| a.0.total_cmp(&b.0))
            .expect("there are devices")
            .1
    }

    /// The steps to take in place of `drawn`. A monitor that is `blind` gets more questions.
    pub fn plan(
        &mut self,
        drawn: Action,
        script: &Script<'_>,
        spec: &Spec,
        blind: bool,
    ) -> Vec<Action> {
        let mut questions = Vec::new();
        self.suspects.retain(|suspect| {
            suspect
                .question(spec)
                .map(|question| questions.push(question))
                .is_none()
        });
        if !questions.is_empty() {
            return questions;
        }
        // Some steps stay as drawn: the features do not know everything.
        let action = match self.rng.u8(..4) {
            0 => drawn,
            // Others keep to one kind, so that actions with few features get their turn.
            turn => self.best(script, spec, CANDIDATES, turn == 1).1,
        };
        if let Some(steps) = routines::instead_of(&action, script, spec, blind, &mut self.rng) {
            return steps;
        }
        let (before, after) = probes::around(spec, &action, blind, &mut self.met, &mut self.rng);
        before.into_iter().chain([action]).chain(after).collect()
    }

    /// `action` is about to be taken.
    pub fn note(&mut self, spec: &Spec, action: &Action) {
        situation(spec, &self.trail, action, &mut self.features);
        for &feature in &self.features {
            *self.met.entry(feature).or_default() += 1;
        }
        self.trail.note(spec, action);
        if spec.pre(action) {
            self.suspects.extend(suspects::of(spec, action));
        }
    }

    fn best(
        &mut self,
        script: &Script<'_>,
        spec: &Spec,
        among: usize,
        one_kind: bool,
    ) -> (f64, Action) {
        let kind = one_kind.then(|| self.rng.u8(..));
        let candidate = |_| {
            let mut choice = Choice::random(&mut self.rng);
            if let Some(kind) = kind {
                // The low values are those that slip, or that go by the menu.
                (choice.action, choice.slip) = (kind, choice.slip / 2);
            }
            let action = script.propose(spec, choice);
            situation(spec, &self.trail, &action, &mut self.features);
            let rarity = |feature| {
                f64::from(self.met.get(feature).copied().unwrap_or_default() + 1).powi(-2)
            };
            (self.features.iter().map(rarity).sum::<f64>(), action)
        };
        (0..among)
            .map(candidate)
            .max_by(|a, b| a.0.total_cmp(&b.0))
            .expect("there are candidates")
    }
}
