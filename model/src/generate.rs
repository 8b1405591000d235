//! Generators: bytes become typed choices, and choices become a device and actions.
//!
//! An action that is derived from raw names almost never passes a precondition. So `Arbitrary` is
//! derived on *choices*, such as "some running instance", which are looked up in the live state.
//! The code is in `src/generator/`, and its sizes and odds are in `settings.rs` there.
//!
//! # From bytes to an action
//!
//! 1. [`Case::from_bytes`] reads the first [`Case::DEVICE_BYTES`] as the choices behind a device:
//!    the rule set, the platform, five apps, and this case's own odds (swarm testing).
//! 2. It reads each further [`Case::STEP_BYTES`] as one step, a variant of the enum `Op`:
//!
//!    ```text
//!    Op::Grant(AppPermission {
//!        app:        Argument { source: Recent,  pick: Pick(9), .. },
//!        permission: Argument { source: Fitting, pick: Pick(200), .. },
//!        ..
//!    })
//!    ```
//!
//!    Every decision has bytes of its own, so a [`Mutator`] can change one and leave the others.
//! 3. [`World::begin`] builds the device, and gives an [`ActionGenerator`].
//! 4. When the step's turn comes, `Recent` is the app that the last step was about, say
//!    `app2`. `Fitting` lists the permissions that `grant` would accept for it, and `pick` takes
//!    one, say `perm0`. The action is `Grant { app: app2, permission: perm0 }`. With the source
//!    `Any` or `Stale`, the argument would likely be a wrong one. If nothing fits, the step is skipped.
//!
//! A few steps give several actions: one sends an intent and delivers it, one stops an app and
//! uninstalls it. Others repeat or undo an earlier action.
//!
//! # The wider world
//!
//! A share of the cases leave the small and tidy. [`World::plain`] and [`World::max_id`] prevent that.
//!
//! | What | How |
//! |---|---|
//! | Names | All names of a kind are near twins, in letter case, Unicode form, padding, hash or prefix. Some are long, empty or have odd characters, and each text has several roles |
//! | Counts | Up to some 270 apps, components, permissions, groups, URIs, filters, instances, pending intents or delegations |
//! | Integers | Instance ids, tokens and SDK levels at 2⁷ to 2⁶⁴, or equal in their low bits |
//! | Histories | Loops that fill a table, repeat a refusal, or undo and redo a change, for up to 1,500 steps |
//!
//! ```
//! use permfuzz_model::generate::{Case, World};
//! use permfuzz_model::{Rules, tell};
//!
//! let scenario = World::new().rules(Rules::Android14).scenario(&Case::from_seed(7));
//! assert!(tell::story(&scenario).starts_with("Under the android14 rules"));
//! ```

use permfuzz_monitor::Monitor;
use permfuzz_spec::Spec;
use permfuzz_types::{Action, Outcome, Scenario};
use rustc_hash::FxHashMap;

use crate::check::{Checker, InProcess};
pub use crate::generator::{ActionGenerator, Case, Optional, Start, World};
use crate::runner::{Runner, Source, connect};
use crate::{features, generator};

#[deprecated = "renamed to `ActionGenerator`"]
#[doc(hidden)]
pub type Script<'a> = ActionGenerator<'a>;

impl Source for ActionGenerator<'_> {
    fn next(&mut self, spec: &Spec, _: bool) -> Option<Action> {
        self.next(spec)
    }

    fn note(&mut self, action: &Action, outcome: Outcome, spec: &Spec) {
        self.note(action, outcome, spec);
    }
}

impl World {
    /// `case` with only the steps that give an action, on the built-in monitor.
    fn taken(&self, case: &Case) -> Case {
        let (spec, mut actions) = self.begin(case);
        let mut history = Runner::new(spec, Default::default());
        let Ok(_) = connect(&mut InProcess::<Monitor>::new(), &mut |driver| {
            history.run(driver, &mut actions, &mut ())
        });
        case.only(&actions.taken)
    }

    /// `case` as a scenario: its choices are resolved against the built-in monitor, and each step
    /// expects what that answered. It ends early at a step that the spec does not allow, or that panics.
    pub fn scenario(&self, case: &Case) -> Scenario {
        let Ok((scenario, _)) = Checker::new(InProcess::<Monitor>::new()).record(self, case);
        scenario
    }
}

/// Makes a coverage-guided engine's next input from those that it has kept.
///
/// It inserts, removes, swaps, copies and changes the steps that an input really takes, or splices
/// them with those of an earlier parent. Some of its results are new random cases.
pub struct Mutator {
    world: World,
    /// Each parent so far, with only the steps that it takes. Finding those takes a run.
    parents: Vec<Case>,
    /// The place of each, by the hash of its bytes.
    places: FxHashMap<u64, usize>,
}

impl Mutator {
    /// A mutator for the cases of `world`.
    pub fn new(world: World) -> Self {
        Self {
            world,
            parents: Vec::new(),
            places: FxHashMap::default(),
        }
    }

    /// An input of at most `max_size` bytes, from `parent`.
    pub fn mutate(&mut self, parent: &[u8], max_size: usize, seed: u64) -> Vec<u8> {
        // An engine's corpus has far fewer inputs, unless it keeps replacing them.
        if self.parents.len() == 1 << 13 {
            *self = Self::new(self.world.clone());
        }
        let (world, parents) = (&self.world, &mut self.parents);
        let mut cases = generator::Cases(world, fastrand::Rng::with_seed(seed));
        cases.input(parent, max_size, &mut |cases, whole| {
            let at = *(self.places.entry(features::hash(parent))).or_insert(parents.len());
            if at == parents.len() {
                parents.push(world.taken(&whole));
            }
            let (mut case, other) = (parents[at].clone(), cases.1.usize(..parents.len()));
            match other != at && cases.1.bool() {
                true => cases.splice(&mut case, &parents[other]),
                false => cases.mutate(&mut case),
            }
            case
        })
    }
}

/// Has a [`Mutator`] of [`World::new`] mutate the input in `buffer[..size]`. Returns its new size,
/// at most `max_size`.
pub fn mutate(buffer: &mut [u8], size: usize, max_size: usize, seed: u64) -> usize {
    let parent = &buffer[..size.min(buffer.len())];
    let child = Mutator::new(World::new()).mutate(parent, max_size.min(buffer.len()), seed);
    buffer[..child.len()].copy_from_slice(&child);
    child.len()
}
