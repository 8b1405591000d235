//! Feedback for a hunt: it goes back to histories that reached a rare way of holding a permission,
//! and tries other futures for them. An attack of many steps is then found a stage at a time.

use std::hash::BuildHasher;

use indexmap::IndexMap;
use permfuzz_spec::Spec;
use permfuzz_types::{AppId, Guard, Level, PermId};
use rustc_hash::FxBuildHasher;

use crate::Transition;
use crate::generate::{Case, Choice};

pub struct Frontier {
    rng: fastrand::Rng,
    /// By feature, in order of discovery.
    reached: IndexMap<u64, Reached, FxBuildHasher>,
    /// The features of the case that is running, each with the steps that it took to get there.
    current: Vec<(u64, usize)>,
    /// How many of its steps are those of an example.
    replayed: usize,
}

#[derive(Default)]
struct Reached {
    /// How many cases have got there by steps of their own, or have been started from there.
    visits: u32,
    /// Some of the former, cut where they got there. Any one may be a dead end.
    examples: Vec<Case>,
}

const EXAMPLES: usize = 32;

impl Frontier {
    pub fn new(seed: u64) -> Self {
        Self {
            rng: fastrand::Rng::with_seed(seed),
            reached: IndexMap::default(),
            current: Vec::new(),
            replayed: 0,
        }
    }

    /// A random case or, as often, the way to a rare feature with new steps after it.
    pub fn next(&mut self) -> Case {
        let drawn = (0..16).filter_map(|_| self.rng.choice(0..self.reached.len()));
        let rarest = drawn.min_by_key(|&at| self.reached[at].visits);
        let Some(at) = rarest.filter(|_| self.rng.bool()) else {
            self.replayed = 0;
            return Case::from_seed(self.rng.u64(..));
        };
        let reached = &mut self.reached[at];
        reached.visits += 1;
        let mut case = reached.examples[self.rng.usize(..reached.examples.len())].clone();
        self.replayed = case.steps.len();
        case.steps
            .extend((0..24).map(|_| Choice::random(&mut self.rng)));
        case
    }

    /// Looks at an accepted step, which is the case's `taken`th.
    pub fn observe(&mut self, step: &Transition<'_>, taken: usize) {
        let (before, after) = (step.before.state(), step.after.state());
        if taken <= self.replayed
            || (&before.perms, &before.manifests) == (&after.perms, &after.manifests)
        {
            return;
        }
        for (app, names) in after.perms.iter() {
            for name in names.iter() {
                let had = crate::has(&before.perms, app, name);
                let was_defined = had.then(|| step.before.definition(name).is_some());
                let Some(is) = standing(step.after, app, name)
                    .filter(|&is| !had || Some(is) != standing(step.before, app, name))
                else {
                    continue;
                };
                let feature = FxBuildHasher.hash_one((was_defined, is));
                if !self.current.iter().any(|known| known.0 == feature) {
                    self.current.push((feature, taken));
                }
            }
        }
    }

    /// `case` has run.
    pub fn finish(&mut self, case: &Case) {
        for (feature, taken) in self.current.drain(..) {
            let Reached { visits, examples } = self.reached.entry(feature).or_default();
            *visits += 1;
            if examples.is_empty() || taken < 64 {
                if examples.len() == EXAMPLES {
                    examples.swap_remove(self.rng.usize(..EXAMPLES));
                }
                let mut example = case.clone();
                example.steps.truncate(taken);
                examples.push(example);
            }
        }
    }
}

/// How `app` has a name that the platform does not define, and whether the name guards
/// anything. A feature is a new standing, with whether the app had a grant and the name a definition before.
fn standing(spec: &Spec, app: AppId, name: PermId) -> Option<u64> {
    let early = crate::has(&spec.state().install_time, app, name);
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
                found.level.min(Level::Signature),
                spec.cert(definer) == spec.cert(app),
                guards,
            ))
        }
    };
    Some(FxBuildHasher.hash_one((early, definition)))
}
