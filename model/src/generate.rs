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
//!        app:        Argument { source: Recent,  pick: Pick(9) },
//!        permission: Argument { source: Fitting, pick: Pick(200) },
//!    })
//!    ```
//!
//!    Every field has bytes of its own, so a mutation of one leaves the others as they were.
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

#[allow(deprecated)]
#[doc(hidden)]
pub use crate::deprecated::Script;
pub use crate::generator::{ActionGenerator, Case, Start, World, mutate};
use crate::runner::{InProcess, Runner, Source, connect};

impl Source for ActionGenerator<'_> {
    fn next(&mut self, spec: &Spec, _: bool) -> Option<Action> {
        self.next(spec)
    }

    fn note(&mut self, action: &Action, outcome: Outcome, spec: &Spec) {
        self.note(action, outcome, spec);
    }
}

impl World {
    /// `case` as a scenario: its choices are resolved against the built-in monitor, and each step
    /// expects what that answered. It ends early at a step that the spec does not allow, or that panics.
    pub fn scenario(&self, case: &Case) -> Scenario {
        let (spec, mut actions) = self.begin(case);
        let mut scenario = Scenario::new(actions.names(), spec.device().clone());
        let mut runner = Runner::new(spec, scenario.names.clone());
        let Ok(_) = connect(&mut InProcess::<Monitor>::new(), &mut |driver| {
            runner.run(driver, &mut actions, &mut ())
        });
        scenario.steps = runner.steps;
        scenario
    }
}
