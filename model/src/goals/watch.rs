//! Shows the steps of a history to goals.

use std::sync::Arc;

use permfuzz_spec::Spec;
use permfuzz_types::{Action, Names, Outcome};

use super::{Breach, Goal};
use crate::Transition;
use crate::runner::Observer;

pub struct Watch<'a> {
    /// Each with whether it is watched.
    pub goals: Vec<(&'a mut dyn Goal, bool)>,
    /// The state before the next step, and the texts of its names.
    before: Option<(Spec, Arc<Names>)>,
    steps: usize,
    /// The breaches of this history, in order.
    pub broken: Vec<Broken>,
    /// Whether the monitor may be faulty. Then any step may change its state, and a breach is kept
    /// each time that it is reported, since one that was known may come to be new.
    faulty: bool,
}

pub struct Broken {
    /// The number of the goal.
    pub goal: usize,
    /// How many steps it took.
    pub length: usize,
    pub breach: Breach,
}

impl<'a> Watch<'a> {
    pub fn new(goals: impl IntoIterator<Item = &'a mut dyn Goal>) -> Self {
        let goals = goals.into_iter().map(|goal| (goal, true)).collect();
        Self {
            goals,
            before: None,
            steps: 0,
            broken: Vec::new(),
            faulty: false,
        }
    }

    pub fn of_all(goals: &'a mut [Box<dyn Goal>]) -> Self {
        Self::new(goals.iter_mut().map(|goal| &mut **goal as &mut dyn Goal))
    }

    pub fn on_faulty_monitor(mut self) -> Self {
        self.faulty = true;
        self
    }

    /// A watch like this one, of one of its goals.
    pub fn only(&mut self, goal: usize) -> Watch<'_> {
        Watch {
            faulty: self.faulty,
            ..Watch::new([&mut *self.goals[goal].0 as &mut dyn Goal])
        }
    }
}

impl Observer for Watch<'_> {
    fn begin(&mut self, first: &Spec, names: &Arc<Names>) {
        let watched = self.goals.iter_mut().filter(|goal| goal.1);
        watched.for_each(|(goal, _)| goal.begin(first));
        (self.before, self.steps) = (Some((first.clone(), names.clone())), 0);
        self.broken.clear();
    }

    fn after(&mut self, after: &Spec, action: &Action, outcome: Outcome) {
        self.steps += 1;
        let Some((before, names)) = &mut self.before else {
            return;
        };
        let step = Transition {
            before,
            action,
            outcome,
            after,
            names,
        };
        let goals = self.goals.iter_mut().enumerate();
        for (number, (goal, _)) in goals.filter(|(_, goal)| goal.1 && outcome.is_ok()) {
            for breach in goal.observe_all(&step) {
                let same = |it: &Broken| {
                    (it.goal, it.breach.cause) == (number, breach.cause)
                        && it.breach.is_like(&breach)
                };
                if self.faulty || !self.broken.iter().any(same) {
                    self.broken.push(Broken {
                        goal: number,
                        length: self.steps,
                        breach,
                    });
                }
            }
        }
        let changed = match outcome.is_ok() && !crate::is_question(action.kind()) {
            true => true,
            false => self.faulty && before.state() != after.state(),
        };
        if changed {
            before.clone_from(after);
        }
    }
}
