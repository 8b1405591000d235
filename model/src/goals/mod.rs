//! What a user expects of a permission system, as checks over histories, and the search for
//! histories that the rules allow and that break one.
//!
//! A goal of your own implements [`Goal`], and [`hunt`] gives it the search, the shrinker and the story:
//!
//! ```
//! use permfuzz_model::generate::World;
//! use permfuzz_model::goals::{Breach, Goal, hunt};
//! use permfuzz_model::{Action, Rules, Transition};
//!
//! struct RevokeRevokes;
//!
//! impl Goal for RevokeRevokes {
//!     fn name(&self) -> &str { "revoke-revokes" }
//!     fn statement(&self) -> &str { "An app does not hold what the user has just taken from it." }
//!     fn observe(&mut self, step: &Transition<'_>) -> Option<Breach> {
//!         let Action::Revoke { app, permission } = *step.action else { return None };
//!         let story = format!("{} still holds it.", step.names.show(app));
//!         step.after.holds(app, permission.into()).then(|| Breach::new(story))
//!     }
//! }
//!
//! let world = World::new().rules(Rules::Certified);
//! let hunted = hunt(&world, &mut [Box::new(RevokeRevokes)], 1, 100_000, |_, _| {})?;
//! assert!(hunted.witnesses[0].to_string().contains("still holds"));
//! # Ok::<(), permfuzz_model::check::Finding>(())
//! ```

mod approvals;
mod causes;
mod consent;
mod delegation;
mod entry;
mod guards;
mod holdings;
mod hunt;
mod kept_grants;
mod known;
mod outside;
mod samples;
mod silent_group;
mod starts;
mod watch;
mod witness;

use holdings::Holdings;
pub use hunt::Hunted;
pub(crate) use hunt::{Hunt, ground};
pub(crate) use outside::Outside;
use permfuzz_monitor::Monitor;
use permfuzz_spec::Spec;
use permfuzz_types::{AppId, CmpId, PermId, Rules, Scenario, Uri};
pub(crate) use samples::Samples;
pub(crate) use watch::Watch;
pub use witness::Witness;

use crate::Transition;
use crate::check::{Checker, Finding, InProcess};
use crate::generator::{Start, World};
use crate::runner::Replay;

/// A claim about every history. A history starts with no pending intent, and what its first state
/// grants or delegates counts as approved.
pub trait Goal {
    /// A short name, fit for a file.
    fn name(&self) -> &str;

    /// The claim, in a sentence.
    fn statement(&self) -> &str;

    /// A new history starts in `first`: forget the last one.
    fn begin(&mut self, _first: &Spec) {}

    /// Looks at the next accepted step, and says so if it breaks the claim.
    /// A refused step changes nothing and is not shown.
    fn observe(&mut self, step: &Transition<'_>) -> Option<Breach>;

    /// As [`observe`](Self::observe), with every breach of the step. A hunt calls this one. A goal that
    /// one step can break in several ways should have it, or else a known breach may hide a new one.
    fn observe_all(&mut self, step: &Transition<'_>) -> Vec<Breach> {
        self.observe(step).into_iter().collect()
    }
}

/// How a goal was broken.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Breach {
    /// Who got what, and why that breaks the goal.
    pub story: String,
    /// A few words for the way in which the goal broke, the same on every history that breaks it so.
    /// A hunt tells one story for each. It is empty for the only way, and for any that has no name.
    pub cause: &'static str,
    /// The app that got something.
    pub app: Option<AppId>,
    /// The component that was reached.
    pub component: Option<CmpId>,
    /// The permission that should have stood in the way.
    pub permission: Option<PermId>,
    /// What to change in the manifest.
    pub advice: Option<String>,
    uri: Option<Uri>,
}

impl Breach {
    /// A breach that is only a story. Put names in it through [`Names::show`](crate::Names::show).
    pub fn new(story: String) -> Self {
        Self {
            story,
            cause: "",
            app: None,
            component: None,
            permission: None,
            advice: None,
            uri: None,
        }
    }

    fn by(app: AppId, cause: &'static str, story: String) -> Self {
        Self {
            cause,
            app: Some(app),
            ..Self::new(story)
        }
    }

    /// Whether in both the same app got the same thing.
    fn is_like(&self, other: &Self) -> bool {
        let key = |it: &Self| (it.app, it.component, it.permission, it.uri);
        key(self) == key(other)
    }
}

/// The six goals that the `certified` rules break.
fn classic() -> Vec<Box<dyn Goal>> {
    vec![
        Box::new(starts::PrivateByDefault),
        Box::new(starts::AppGuard),
        Box::new(delegation::NoAmplification),
        Box::new(starts::TrueSender::default()),
        Box::new(delegation::OwnRevocation),
        Box::new(Holdings::<consent::Consent>::default()),
    ]
}

/// The goals that a mistake in a manifest breaks.
pub fn for_manifests() -> Vec<Box<dyn Goal>> {
    vec![
        Box::new(guards::NoOrphanGuard::default()),
        Box::new(guards::NoWeakGuard),
        Box::new(starts::AliasGuard),
        Box::new(guards::GuardedWrite),
        Box::new(guards::PrivateProvider),
    ]
}

/// Every built-in goal.
pub fn all() -> Vec<Box<dyn Goal>> {
    let mut goals = classic();
    goals.push(Box::new(silent_group::NoSilentGroup::after_update()));
    goals.push(Box::new(silent_group::NoSilentGroup::after_uninstall()));
    goals.push(Box::new(guards::SignatureGuard::default()));
    goals.extend(for_manifests());
    goals.push(Box::new(Holdings::<consent::RefusalStands>::default()));
    goals.push(Box::new(
        Holdings::<kept_grants::OnlyTheQualified>::default(),
    ));
    goals.push(Box::new(guards::OneResourceOneGuard));
    goals.push(Box::new(Holdings::<kept_grants::NoWiderGrant>::default()));
    goals
}

/// The goals that a hunt on generated devices tries unless it is told otherwise.
pub fn for_rules(rules: Rules) -> Vec<Box<dyn Goal>> {
    if rules.sdk().is_none() {
        classic()
    } else {
        all()
    }
}

/// The first breach of `goal` in `scenario`, on the built-in monitor, with the index of its step.
pub fn first_breach(goal: &mut dyn Goal, scenario: &Scenario) -> Option<(usize, Breach)> {
    let mut watch = Watch::new([goal as &mut dyn Goal]);
    Replay::built_in(scenario, &mut watch);
    (watch.broken.into_iter().next()).map(|it| (it.length - 1, it.breach))
}

/// [`Checker::hunt`] on the built-in monitor. A finding is shrunk.
pub fn hunt(
    world: &World,
    goals: &mut [Box<dyn Goal>],
    seed: u64,
    steps: u64,
    progress: impl FnMut(u64, usize),
) -> Result<Hunted, Finding> {
    let mut checker = Checker::new(InProcess::<Monitor>::new());
    let Ok(hunted) = checker.hunt(&for_built_in(world), goals, seed, steps, progress);
    hunted.map_err(shrunk)
}

/// As [`hunt`], but it takes all its `steps`, and gives a witness for each [cause](Breach::cause).
///
/// It runs on every core, each with its own `goals()`, and its result depends only on the seed.
/// `progress` is told the steps and the causes so far.
pub fn hunt_causes(
    world: &World,
    goals: impl Fn() -> Vec<Box<dyn Goal>> + Sync,
    seed: u64,
    steps: u64,
    mut progress: impl FnMut(u64, usize) + Send,
) -> Result<Hunted, Finding> {
    causes::every_cause(&for_built_in(world), &goals, seed, steps, &mut progress).map_err(shrunk)
}

/// The built-in monitor treats all names and sizes alike, so odd ones would only cost time.
fn for_built_in(world: &World) -> World {
    world.clone().start(Start::Fresh).plain().max_id(0)
}

fn shrunk(finding: Finding) -> Finding {
    let Ok(shrunk) = Checker::new(InProcess::<Monitor>::new()).shrink(finding);
    shrunk
}
