//! The search for histories that break goals. It knows no goal, and no goal steers the generator.

use std::collections::BTreeMap;
use std::convert::Infallible;
use std::fmt;

use permfuzz_monitor::Monitor;
use permfuzz_types::{Action, AppId, CmpId, Device, Scenario, Set, Step};

use super::frontier::Frontier;
use super::{Breach, Goal, first_breach};
use crate::check::{self, Finding};
use crate::generate::{Case, Start, World};
use crate::shrink::{Scope, rerun, try_shrink};
use crate::{History, tell};

/// Shrinking can end in a local minimum, so the best of this many histories is told.
const SAMPLES: usize = 12;
/// The same for each component of a given app, of which there can be hundreds.
const SAMPLES_PER_COMPONENT: usize = 4;

/// A shrunk history that breaks a goal. It displays as a story.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Witness {
    /// The goal's name.
    pub goal: String,
    /// The goal's statement.
    pub statement: String,
    /// The history. Each step expects what the monitor answered, and the last breaks the goal.
    pub scenario: Scenario,
    /// How it does.
    pub breach: Breach,
    /// How many steps the search had taken when it first broke the goal in this place.
    pub found_after: u64,
    /// The apps that the user gave, if the device was not generated. The story need not show them.
    given: Option<Set<AppId>>,
}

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
    let world = world.clone().start(Start::Fresh).contested();
    let victims = world.fixed().unwrap_or_default();
    let guarded: Set<CmpId> = victims
        .iter()
        .flat_map(|victim| &victim.manifest.components)
        .map(|component| component.name)
        .collect();
    let mut search = Search {
        world: &world,
        guarded,
        open: vec![true; goals.len()],
        goals,
        frontier: Frontier::new(seed),
        best: BTreeMap::new(),
        steps: 0,
    };
    while search.steps < steps && search.open.contains(&true) {
        let case = search.frontier.next();
        search.run(&case, steps)?;
        search.frontier.finish(&case);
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
    frontier: Frontier,
    /// The smallest witness for a goal and a place, and how many were tried.
    best: BTreeMap<(usize, Option<CmpId>), (Witness, usize)>,
    steps: u64,
}

impl Search<'_> {
    fn run(&mut self, case: &Case, budget: u64) -> Result<(), Finding> {
        let (first, mut script) = self.world.begin(case);
        let mut scenario = Scenario::new(self.world.names().clone(), first.device().clone());
        let mut history = History::at(first, self.world.names());
        let mut watching: Vec<usize> = (0..self.goals.len())
            .filter(|&goal| self.open[goal])
            .collect();
        watching
            .iter()
            .for_each(|&goal| self.goals[goal].begin(history.now()));
        let (mut broken, start) = (Vec::new(), self.steps);
        while let Some(action) = script.next(history.now()).filter(|_| self.steps < budget) {
            self.steps += 1;
            let Ok(step) = history.step(&action) else {
                return check::case::<Monitor>(self.world, case);
            };
            script.note(&action, step.outcome, step.after);
            if step.outcome.is_ok() {
                self.frontier.observe(&step, (self.steps - start) as usize);
                let length = scenario.steps.len() + 1;
                watching.retain(|&goal| {
                    self.goals[goal]
                        .observe(&step)
                        .map(|breach| broken.push((goal, length, breach)))
                        .is_none()
                });
                let outcome = step.outcome;
                scenario.steps.push(Step::expecting(action, outcome));
            }
        }
        for (goal, length, breach) in broken {
            self.consider(goal, &scenario, length, breach);
        }
        Ok(())
    }

    /// Shrinks the first `length` steps of a history, and keeps them if they are the best so far.
    fn consider(&mut self, goal: usize, history: &Scenario, length: usize, mut breach: Breach) {
        let (audit, place) = (self.world.is_audit(), breach.component);
        if audit && !place.is_some_and(|component| self.guarded.contains(component)) {
            return;
        }
        let key = (goal, place.filter(|_| audit));
        let (found_after, tried) = self
            .best
            .get(&key)
            .map_or((self.steps, 0), |(best, tried)| (best.found_after, *tried));
        if audit && tried == SAMPLES_PER_COMPONENT {
            return;
        }
        self.open[goal] = audit || tried + 1 < SAMPLES;

        let given = self
            .world
            .fixed()
            .map(|victims| victims.iter().map(|victim| victim.app).collect::<Set<_>>());
        let mut scenario = history.clone();
        scenario.steps.truncate(length);
        let goal = &mut *self.goals[goal];
        let Ok(mut scenario) = try_shrink::<Infallible>(
            scenario,
            &given.clone().map_or(Scope::history(), Scope::steps),
            |candidate| {
                let mut ran = rerun(candidate);
                let found = first_breach(goal, &ran)
                    .filter(|(_, found)| !audit || found.component == place);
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
            .filter(|best| best.size() <= witness.size());
        self.best.insert(key, (best.unwrap_or(witness), tried + 1));
    }
}

impl Witness {
    /// How many apps take part.
    pub fn apps(&self) -> usize {
        let installed = self.scenario.actions().filter_map(|action| match action {
            Action::Install(package) => Some(package.app),
            _ => None,
        });
        self.scenario
            .device
            .state
            .present()
            .map(|(app, ..)| app)
            .chain(installed)
            .collect::<Set<_>>()
            .len()
    }

    /// Smaller is easier to follow. The manufacturer's certificate suggests a privilege, even where none is used.
    fn size(&self) -> (usize, usize, usize, usize) {
        let Device {
            platform, state, ..
        } = &self.scenario.device;
        let privileged = state
            .present()
            .filter(|&(_, cert, _)| cert == platform.manufacturer_cert)
            .count();
        (
            self.scenario.steps.len(),
            self.apps(),
            privileged,
            self.steps().len(),
        )
    }

    /// The steps in words, after the device if that was generated.
    pub fn steps(&self) -> String {
        self.given.as_ref().map_or_else(
            || tell::story(&self.scenario),
            |given| tell::steps_of(&self.scenario, given),
        )
    }
}

impl fmt::Display for Witness {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(
            f,
            "Broken: {}. {}\n{}\n{}",
            self.goal,
            self.statement,
            self.steps().trim_end(),
            self.breach.story
        )?;
        self.breach
            .advice
            .iter()
            .try_for_each(|advice| writeln!(f, "Fix: {advice}"))
    }
}
