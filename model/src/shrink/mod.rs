//! The one shrinker. It works on scenarios, so it serves every engine and every kind of failure.
//!
//! It drops steps, apps, components and fields, and makes generated names and ids plain, until no
//! single edit keeps the failure.

mod cursor;
mod fields;
mod names;
mod renaming;
mod shortcuts;
mod state;

use std::convert::Infallible;
use std::ops::Range;
use std::sync::Arc;

use cursor::Cursor;
use permfuzz_spec::{Spec, valid_state};
use permfuzz_types::{Action, ActionKind, AppId, Names, Scenario, Set};
pub(crate) use renaming::Renaming;
pub use renaming::rerun;

use crate::generator::{Start, World};
use crate::guess;

/// The most steps of which any two are dropped together, and any one is folded.
const SHORT: usize = 16;
/// The most work of one shrinking, counted as steps times the things in a state. Only a failure that
/// needs hundreds of both comes near it.
const MOST_WORK: usize = 4_000_000;

/// What a shrinker may change.
#[derive(Clone, Debug)]
pub struct Scope {
    fold: Fold,
    device: bool,
    /// Apps whose packages stay whole.
    fixed: Set<AppId>,
    /// System apps stay system apps.
    boot: bool,
    /// Whether `launch`, and whether `read`, may stand in for an intent: the monitor has that action.
    launches: bool,
    reads: bool,
    /// The plain texts of generated names. A user's own names stay as they are.
    plain: Option<Arc<Names>>,
}

/// The steps that may be replaced by the first state that they lead to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Fold {
    None,
    /// Those that only install, update or start an app.
    Setup,
    Any,
}

impl Scope {
    /// Anything. Leading steps may also be replaced by the state that they lead to.
    pub fn everything() -> Self {
        Self {
            fold: Fold::Any,
            device: true,
            fixed: Set::new(),
            boot: false,
            launches: false,
            reads: false,
            plain: None,
        }
    }

    /// Removals only, for a claim about how a state came about.
    pub fn history() -> Self {
        Self {
            fold: Fold::None,
            ..Self::everything()
        }
    }

    /// As [`history`](Self::history), but apps may be installed and running from the start.
    pub(crate) fn after_setup() -> Self {
        Self {
            fold: Fold::Setup,
            ..Self::everything()
        }
    }

    /// Whether a state may stand in for any steps that the spec allows.
    pub(crate) fn folds(&self) -> bool {
        self.fold == Fold::Any
    }

    /// Only the steps, since the device is the user's. The packages of `fixed` apps stay whole.
    pub fn steps(fixed: Set<AppId>) -> Self {
        Self {
            fold: Fold::None,
            device: false,
            fixed,
            ..Self::everything()
        }
    }

    /// Removals only, and no system app becomes a user's: for a monitor that cannot load a state.
    pub fn from_boot() -> Self {
        Self {
            boot: true,
            ..Self::history()
        }
    }

    /// This scope, for scenarios that `world` has generated. Odd names go back to its plain ones,
    /// and a first state at [boot](Start::Boot) stays one.
    pub fn of(mut self, world: &World) -> Self {
        self.boot |= world.start == Some(Start::Boot);
        if self.boot {
            self.fold = Fold::None;
        }
        let has = |kind| self.device && world.rules.is_some_and(|rules| world.allows(rules, kind));
        // A finding of the spec is about its last step, so only a goal can do with another.
        let reads = self.fold == Fold::Setup && has(ActionKind::Read);
        (self.launches, self.reads) = (has(ActionKind::Launch), reads);
        self.plain = world.wide.then(|| world.words.names.clone());
        self
    }
}

/// Shrinks `scenario` for as long as `fails` holds of the result. Each candidate is [`rerun`] first.
pub fn shrink(
    scenario: Scenario,
    scope: &Scope,
    mut fails: impl FnMut(&Scenario) -> bool,
) -> Scenario {
    let Ok(shrunk) = try_shrink::<Infallible>(scenario, scope, &mut |candidate| {
        Ok(Some(rerun(candidate)).filter(&mut fails))
    });
    shrunk
}

/// As [`shrink`], where a trial that fails gives the scenario as it ran: cut after the failing step,
/// and expecting what was answered.
pub(crate) fn try_shrink<E>(
    mut best: Scenario,
    scope: &Scope,
    trial: &mut dyn FnMut(&Scenario) -> Result<Option<Scenario>, E>,
) -> Result<Scenario, E> {
    let (mut next, mut improved, mut work) = (0, false, 0);
    // After a success it goes on from the same edit, and it stops after a whole round without one.
    while work < MOST_WORK {
        match edited(&best, scope, next) {
            Edit::Done if !improved => break,
            Edit::Done => (next, improved) = (0, false),
            Edit::Void => next += 1,
            Edit::Made(candidate) => {
                work += cost(&candidate);
                match trial(&candidate)? {
                    Some(smaller) => {
                        // Edits are numbered by the steps, so far fewer steps start the round again.
                        if smaller.steps.len() < best.steps.len() - best.steps.len() / SHORT {
                            next = 0;
                        }
                        (best, improved) = (smaller, true);
                    }
                    None => next += 1,
                }
            }
        }
    }
    Ok(best)
}

/// Roughly what it takes to run `scenario`. Each step may add a thing to the state.
fn cost(scenario: &Scenario) -> usize {
    let (state, steps) = (&scenario.device.state, scenario.steps.len());
    let declared = (state.present()).map(|(.., m)| 1 + m.components.len() + m.uses.len());
    let records = state.running.len() + state.sent_intents.len() + state.res_cont.len();
    let things = declared.sum::<usize>() + records;
    (steps + 1) * (8 + (things + steps / 4) / 4)
}

/// Every scenario that is one edit smaller and has a valid first state, the boldest first.
/// This is the shrinker in the form that property-testing engines want.
pub fn candidates(scenario: Scenario, scope: Scope) -> impl Iterator<Item = Scenario> {
    (0..)
        .map(move |number| edited(&scenario, &scope, number))
        .take_while(|edit| !matches!(edit, Edit::Done))
        .filter_map(|edit| match edit {
            Edit::Made(candidate) => Some(*candidate),
            _ => None,
        })
}

/// Every action that is one edit simpler.
pub(crate) fn simpler(action: &Action) -> impl Iterator<Item = Action> {
    (0..).map_while(|number| {
        let (mut edited, mut cursor) = (action.clone(), Cursor::new(number));
        fields::action(&mut edited, &Set::new(), &mut cursor);
        cursor.is_spent().then_some(edited)
    })
}

enum Edit {
    Made(Box<Scenario>),
    /// This edit gives no scenario, but later ones may.
    Void,
    Done,
}

/// The scenario after the edit that is numbered `number`.
fn edited(scenario: &Scenario, scope: &Scope, number: usize) -> Edit {
    let mut cursor = Cursor::new(number);
    let count = scenario.steps.len();
    let made = |candidate: Option<Scenario>| {
        candidate.map_or(Edit::Void, |candidate| Edit::Made(Box::new(candidate)))
    };
    if let Some(plain) = scope.plain.as_ref().filter(|_| cursor.hit()) {
        return made(names::all_plain(scenario, plain));
    }
    for folded in halvings(count.saturating_sub(1)).filter(|_| scope.fold != Fold::None) {
        if cursor.hit() {
            return made(fold(scenario, 0..folded, scope));
        }
    }
    for length in halvings(count) {
        for end in (1..=count).rev().step_by(length) {
            if cursor.hit() {
                return made(Some(without(scenario, end.saturating_sub(length)..end)));
            }
        }
    }
    for gone in (0..count).filter(|_| count <= 4 * SHORT) {
        for variant in renaming::variants(scenario, gone) {
            if cursor.hit() {
                return made(Some(variant.apply(scenario, gone)));
            }
        }
    }
    // A short scenario can afford the edits that get it out of a local minimum.
    for later in (1..count).filter(|_| count <= SHORT) {
        for steps in [later..later + 1, later - 1..later + 1] {
            if scope.fold != Fold::None && steps.end < count && cursor.hit() {
                return made(fold(scenario, steps, scope));
            }
        }
        match &scenario.steps[later].action {
            Action::Update(package) => {
                if let Some(variant) = cursor.among(2) {
                    return made(shortcuts::merged(scenario, later, package, variant == 1));
                }
            }
            Action::ReceiveIntent { .. } if scope.launches && cursor.hit() => {
                return made(shortcuts::launched(scenario, later));
            }
            Action::ReceiveIntent { .. } if scope.reads && later + 1 == count && cursor.hit() => {
                return made(shortcuts::read(scenario, later));
            }
            _ => {}
        }
        if let Some(earlier) = cursor.among(later - 1) {
            let shorter = without(scenario, later..later + 1);
            return made(Some(without(&shorter, earlier..earlier + 1)));
        }
    }
    if scope.device && !scope.folds() && cursor.hit() {
        return made(shortcuts::unprivileged(scenario));
    }
    let mut candidate = scenario.clone();
    candidate.final_state = None;
    if scope.device {
        state::edit(&mut candidate, scope.boot, &mut cursor);
        renaming::lower_ids(&mut candidate, &mut cursor);
    }
    let steps = candidate.steps.iter_mut();
    steps.for_each(|step| fields::action(&mut step.action, &scope.fixed, &mut cursor));
    if let Some(plain) = scope.plain.as_ref().filter(|_| !cursor.is_spent()) {
        let renamed = names::edit(scenario, plain, &mut cursor);
        if cursor.is_spent() {
            return made(renamed);
        }
    }
    match cursor.is_spent() {
        true => made(valid_state(&candidate.device).is_ok().then_some(candidate)),
        false => Edit::Done,
    }
}

/// `count`, half of it, and so on down to 1.
fn halvings(count: usize) -> impl Iterator<Item = usize> {
    std::iter::successors(Some(count), |&count| Some(count / 2)).take_while(|&count| count > 0)
}

fn without(scenario: &Scenario, steps: Range<usize>) -> Scenario {
    let mut candidate = scenario.clone();
    candidate.final_state = None;
    candidate.steps.drain(steps);
    candidate
}

/// Starts from the state that some steps lead to if they come first, given the answers that they expect.
fn fold(scenario: &Scenario, steps: Range<usize>, scope: &Scope) -> Option<Scenario> {
    let mut spec = Spec::new(scenario.device.clone()).ok()?;
    for step in &scenario.steps[steps.clone()] {
        let is_setup = matches!(
            step.action,
            Action::Install(_) | Action::Update(_) | Action::Launch { .. }
        );
        (is_setup || scope.folds()).then_some(())?;
        spec = guess::follow(&spec, &step.action, crate::expected(step)?)?;
    }
    let mut candidate = without(scenario, steps);
    candidate.device = spec.device().clone();
    Some(candidate)
}
