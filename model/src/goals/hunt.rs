//! The search for histories that break goals. It knows no goal: what it steers by is how apps change
//! the meaning of a permission that is held or that guards something.

use std::collections::BTreeMap;
use std::convert::Infallible;

use permfuzz_monitor::Monitor;
use permfuzz_spec::Spec;
use permfuzz_types::{Action, CmpId, Feature, Names, Outcome, Scenario, Set};

use super::corpus::Corpus;
use super::{Breach, Goal, Witness, first_breach};
use crate::Transition;
use crate::check::Checker;
use crate::features::Reporting;
use crate::generator::{Start, World};
use crate::runner::{Finding, InProcess, Observer, Runner, Source, connect};
use crate::shrink::{Scope, rerun, try_shrink};

/// Shrinking can end in a local minimum, so the best of this many histories is told.
/// A third as many will do once one has only two steps, and it takes more while the best has many apps.
const SAMPLES: usize = 12;
/// A goal that is seldom broken gets no more samples after so many steps, if its witness is small.
const SAMPLING_STEPS: u64 = 50_000;
/// The samples for each component of a given app, of which there can be hundreds.
const SAMPLES_PER_COMPONENT: usize = 4;
/// A prefix delegation breaks a goal in two ways, and the one that gets round a permission is the rarer.
/// Where there are such, a broken goal is watched for this many steps, or until a breach names one.
const PATIENCE: u64 = 1_000_000;

/// The result of a [`hunt`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Hunted {
    /// One for each broken goal, in the order of the goals. In a hunt around given apps, one for each
    /// of their components on which a goal is broken.
    pub witnesses: Vec<Witness>,
    /// How many steps were taken. A goal without a witness held for all of them.
    pub steps: u64,
}

/// Runs histories of `world` on the built-in monitor for about `steps` steps, or until every goal
/// is broken. `progress` is told the steps and witnesses so far. An error means that the monitor
/// broke the spec on the way.
pub fn hunt(
    world: &World,
    goals: &mut [Box<dyn Goal>],
    seed: u64,
    steps: u64,
    mut progress: impl FnMut(u64, usize),
) -> Result<Hunted, Finding> {
    // The built-in monitor treats all names and sizes alike, so odd ones would only cost time.
    let world = world.clone().start(Start::Fresh).plain().max_id(0);
    let guarded: Set<CmpId> = world
        .victims()
        .iter()
        .flat_map(|victim| &victim.manifest.components)
        .map(|component| component.name)
        .collect();
    let mut search = Search {
        world: &world,
        guarded,
        open: vec![true; goals.len()],
        goals,
        corpus: Corpus::new(seed),
        best: BTreeMap::new(),
        steps: 0,
    };
    // No history has a step if the world allows no action, so the cases are counted too.
    for _ in 0..steps {
        if search.steps >= steps || !search.open.contains(&true) {
            break;
        }
        search.run(steps)?;
        search.close_settled();
        progress(search.steps, search.best.len());
    }
    Ok(Hunted {
        witnesses: search
            .best
            .into_values()
            .map(|(witness, _)| witness)
            .collect(),
        steps: search.steps,
    })
}

struct Search<'a> {
    world: &'a World,
    /// The components of the apps under attack.
    guarded: Set<CmpId>,
    goals: &'a mut [Box<dyn Goal>],
    /// Whether each goal needs more samples.
    open: Vec<bool>,
    corpus: Corpus,
    /// The smallest witness for a goal and a place, and how many were tried.
    best: BTreeMap<(usize, Option<CmpId>), (Witness, usize)>,
    steps: u64,
}

/// Shows each accepted step to the goals that this history has not yet broken.
struct Watch<'a> {
    goals: Vec<(usize, &'a mut Box<dyn Goal>)>,
    names: &'a Names,
    before: Spec,
    accepted: usize,
    /// Each broken goal, with the accepted steps that it took.
    broken: Vec<(usize, usize, Breach)>,
}

impl Observer for Watch<'_> {
    fn after(&mut self, after: &Spec, action: &Action, outcome: Outcome) {
        if outcome.is_err() {
            return;
        }
        self.accepted += 1;
        let step = Transition {
            before: &self.before,
            action,
            outcome,
            after,
            names: self.names,
        };
        self.goals.retain_mut(|(number, goal)| {
            let breach = goal.observe(&step);
            breach
                .map(|breach| self.broken.push((*number, self.accepted, breach)))
                .is_none()
        });
        if !crate::is_question(action) {
            self.before.clone_from(after);
        }
    }
}

/// At most so many actions of a source.
struct Take<S>(S, u64);

impl<S: Source> Source for Take<S> {
    fn next(&mut self, spec: &Spec, answers_only: bool) -> Option<Action> {
        self.1 = self.1.checked_sub(1)?;
        self.0.next(spec, answers_only)
    }

    fn note(&mut self, action: &Action, outcome: Outcome, spec: &Spec) {
        self.0.note(action, outcome, spec);
    }
}

impl Search<'_> {
    /// Ends the sampling of each goal whose witness has been small for a while.
    fn close_settled(&mut self) {
        for (&(goal, place), (best, _)) in &self.best {
            let small = best.scenario.steps.len() <= 5 && best.apps() <= 2;
            let waits = best.breach.permission.is_none() && self.is_patient(&best.scenario);
            let settled = small && !waits && self.steps > best.found_after + SAMPLING_STEPS;
            self.open[goal] &= place.is_some() || !settled;
        }
    }

    fn is_patient(&self, history: &Scenario) -> bool {
        history.device.rules.has(Feature::Prefixes) && self.steps < PATIENCE
    }

    fn run(&mut self, budget: u64) -> Result<(), Finding> {
        let case = self.corpus.next();
        let (first, actions) = self.world.begin(&case);
        let mut scenario = Scenario::new(actions.names(), first.device().clone());
        let mut goals: Vec<_> = self
            .goals
            .iter_mut()
            .enumerate()
            .filter(|(goal, _)| self.open[*goal])
            .collect();
        goals.iter_mut().for_each(|(_, goal)| goal.begin(&first));
        let mut watch = Watch {
            goals,
            names: &scenario.names,
            before: first.clone(),
            accepted: 0,
            broken: Vec::new(),
        };
        let mut note = |feature, steps| self.corpus.note(feature, steps);
        let actions = Reporting(actions, &mut note);
        let (mut runner, mut actions) = (
            Runner::new(first, scenario.names.clone()),
            Take(actions, budget - self.steps),
        );
        let mut monitor = Checker::new(InProcess::<Monitor>::new());
        let Ok(finding) = connect(monitor.driver(), &mut |driver| {
            runner.run(driver, &mut actions, &mut watch)
        });
        if let Some(finding) = finding {
            let Ok(shrunk) = monitor.shrink(finding);
            return Err(shrunk);
        }
        self.steps += runner.steps.len() as u64;
        let broken = watch.broken;
        scenario.steps = runner.steps;
        scenario.steps.retain(|step| step.expect == Some(Ok(())));
        for (goal, length, breach) in broken {
            self.consider(goal, &scenario, length, breach);
        }
        Ok(())
    }

    /// Shrinks the first `length` steps of a history, and keeps them if they are the best so far.
    fn consider(&mut self, goal: usize, history: &Scenario, length: usize, mut breach: Breach) {
        let (audit, place) = (!self.world.victims().is_empty(), breach.component);
        if audit && !place.is_some_and(|component| self.guarded.contains(component)) {
            return;
        }
        let key = (goal, place.filter(|_| audit));
        let (found_after, tried) = self
            .best
            .get(&key)
            .map_or((self.steps, 0), |(best, tried)| (best.found_after, *tried));
        // A history that gets round a permission says more than one that does not.
        let named = self
            .best
            .get(&key)
            .is_some_and(|(best, _)| best.breach.permission.is_some());
        let first_named = !named && breach.permission.is_some();
        let tried = if first_named { 0 } else { tried };

        let samples = match self.best.get(&key).map(|(best, _)| best) {
            _ if audit => SAMPLES_PER_COMPONENT,
            Some(best) if best.apps() > 3 => 4 * SAMPLES,
            Some(best) if best.scenario.steps.len() <= 2 => SAMPLES / 3,
            _ => SAMPLES,
        };
        self.open[goal] = audit || tried < samples || (!named && self.is_patient(history));
        if tried >= samples || (named && breach.permission.is_none()) {
            return;
        }

        let given = self.world.given.as_ref().map(|given| {
            given
                .victims
                .iter()
                .map(|victim| victim.app)
                .collect::<Set<_>>()
        });
        let mut scenario = history.clone();
        scenario.steps.truncate(length);
        let goal = &mut *self.goals[goal];
        let Ok(mut scenario) = try_shrink::<Infallible>(
            scenario,
            &given.clone().map_or(Scope::history(), Scope::steps),
            |candidate| {
                let mut ran = rerun(candidate);
                let found = first_breach(goal, &ran)
                    .filter(|(_, found)| !audit || found.component == place)
                    .filter(|(_, found)| found.permission.is_some() || breach.permission.is_none());
                Ok(found.map(|(index, found)| {
                    breach = found;
                    ran.steps.truncate(index + 1);
                    ran
                }))
            },
        );
        scenario.name = Some(goal.name().to_owned());
        let witness = Witness {
            goal: goal.name().to_owned(),
            statement: goal.statement().to_owned(),
            scenario,
            breach,
            found_after,
            given,
        };
        let best = self
            .best
            .remove(&key)
            .map(|(best, _)| best)
            .filter(|best| !first_named && best.size() <= witness.size());
        self.best.insert(key, (best.unwrap_or(witness), tried + 1));
    }
}
