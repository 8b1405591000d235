//! Feedback for a hunt: it goes back to histories that reached a rare way of holding a permission,
//! and tries other futures for them. An attack of many steps is then found a stage at a time.

use std::hash::BuildHasher;

use permfuzz_spec::Spec;
use permfuzz_types::{AppId, Guard, PermId};
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::Transition;
use crate::generate::{Case, Choice};

pub struct Frontier {
    rng: fastrand::Rng,
    /// Where each feature is in `reached`.
    known: FxHashMap<u64, usize>,
    reached: Vec<Reached>,
    /// The features of the case that is running, each with the steps that it took to get there.
    current: Vec<(u64, usize)>,
}

struct Reached {
    /// How many cases have had the feature.
    cases: u32,
    /// One of those, cut where it got there.
    example: Case,
}

impl Frontier {
    pub fn new(seed: u64) -> Self {
        Self {
            rng: fastrand::Rng::with_seed(seed),
            known: FxHashMap::default(),
            reached: Vec::new(),
            current: Vec::new(),
        }
    }

    /// A random case or, as often, the way to a rare feature with new steps after it.
    pub fn next(&mut self) -> Case {
        let drawn = (0..8).filter_map(|_| self.rng.choice(&self.reached));
        match drawn
            .min_by_key(|reached| reached.cases)
            .filter(|_| self.rng.bool())
        {
            None => Case::from_seed(self.rng.u64(..)),
            Some(reached) => {
                let mut case = reached.example.clone();
                case.steps
                    .extend((0..24).map(|_| Choice::random(&mut self.rng)));
                case
            }
        }
    }

    /// Looks at an accepted step, which is the case's `taken`th.
    pub fn observe(&mut self, step: &Transition<'_>, taken: usize) {
        let (before, after) = (step.before.state(), step.after.state());
        if (&before.perms, &before.manifests) == (&after.perms, &after.manifests) {
            return;
        }
        for (app, names) in after.perms.iter() {
            for feature in names
                .iter()
                .filter_map(|name| feature(step.after, app, name))
            {
                if !self.current.iter().any(|known| known.0 == feature) {
                    self.current.push((feature, taken));
                }
            }
        }
    }

    /// `case` has run.
    pub fn finish(&mut self, case: &Case) {
        for (feature, taken) in self.current.drain(..) {
            let cut = || {
                let mut example = case.clone();
                example.steps.truncate(taken);
                example
            };
            let at = *self.known.entry(feature).or_insert(self.reached.len());
            let Some(reached) = self.reached.get_mut(at) else {
                self.reached.push(Reached {
                    cases: 1,
                    example: cut(),
                });
                continue;
            };
            reached.cases += 1;
            // Another way there replaces the example now and then, in case that leads nowhere.
            if taken != reached.example.steps.len() && taken < 64 && self.rng.u8(..4) == 0 {
                reached.example = cut();
            }
        }
    }
}

/// How `app` has a name that the platform does not define, and what the name guards.
fn feature(spec: &Spec, app: AppId, name: PermId) -> Option<u64> {
    let early = spec
        .state()
        .install_time
        .get(app)
        .is_some_and(|names| names.contains(name));
    let definition = match spec.definition(name) {
        None => None,
        Some((definer, found)) => {
            let (definer, manifest) =
                definer.zip(definer.and_then(|definer| spec.manifest(definer)))?;
            let is_it = |guard: Option<Guard>| guard.is_some_and(|guard| guard.name == name);
            let guards = manifest.components.iter().any(|component| {
                let on_reading = component
                    .provider
                    .as_ref()
                    .and_then(|provider| provider.read_guard);
                is_it(on_reading.or(component.guard).or(manifest.guard))
                    && spec.exported(component.name)
            });
            Some((
                found.level,
                found.group.is_some(),
                spec.cert(definer) == spec.cert(app),
                guards,
            ))
        }
    };
    Some(FxBuildHasher.hash_one((early, definition)))
}
