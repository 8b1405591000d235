//! The search for monitors whose steps are slow, such as those in another process. Of many candidates
//! for each step it takes the one whose features it has met least, and it adds probes around it.

use std::collections::VecDeque;
use std::hash::BuildHasher;

use permfuzz_spec::Spec;
use permfuzz_types::{Action, Outcome};
use rustc_hash::FxBuildHasher;

use super::probes::{Need, Probes};
use super::search::{Aim, Search};
use crate::features::{self, Sequences};
use crate::generator::settings::TURNS;
use crate::generator::{ActionGenerator, Op, Pick, Plan, StepChoice, World};
use crate::runner::Source;

/// The candidates for a step: new ones, and earlier actions whose verdict has changed.
const CANDIDATES: usize = 24;
const RETRIES: usize = 8;
/// The steps that are chosen after a loop, to show what it has used up.
const AFTER_LOOP: usize = 8;

// These are odds out of 100.

/// A step is taken as drawn, since the features do not know everything.
const AS_DRAWN: u8 = 20;
/// An app is brought back or started, so that a right that it has lost can be asked about.
const PREPARE: u8 = 70;
/// An action within a loop is probed.
const PROBED_IN_LOOP: u8 = 4;

/// The steps of one history of a search.
pub struct Guided<'a> {
    search: &'a mut Search,
    aim: Aim,
    actions: ActionGenerator<'a>,
    sequences: Sequences,
    probes: Probes<'a>,
    /// Actions that are decided, each with whether it is a probe.
    queue: VecDeque<(Action, bool)>,
    probing: bool,
    /// How many more steps it may choose.
    choices: usize,
    /// The features of the loop in progress, and the count of steps at which it has been long enough.
    last_loop: Option<(Vec<u64>, u64)>,
}

/// A step, and its features apart from the chains that it ends.
struct Candidate {
    op: Op,
    plan: Plan,
    features: Vec<u64>,
    score: f32,
}

impl<'a> Guided<'a> {
    pub fn new(
        search: &'a mut Search,
        aim: Aim,
        world: &'a World,
        actions: ActionGenerator<'a>,
    ) -> Self {
        Self {
            choices: search.length(aim),
            search,
            aim,
            actions,
            sequences: Sequences::default(),
            probes: Probes::new(world),
            queue: VecDeque::new(),
            probing: false,
            last_loop: None,
        }
    }

    /// The next action of the step in progress, or the first of a new one.
    fn choose(&mut self, spec: &Spec) -> Option<Action> {
        loop {
            if let Some(action) = self.actions.go_on(spec) {
                return Some(action);
            }
            // A loop that ran to its end took many steps, so it counts as often met. One that was cut short does not.
            if let Some((features, _)) = self
                .last_loop
                .take()
                .filter(|last| self.search.steps >= last.1)
            {
                (0..10).for_each(|_| self.search.meet(&features));
                self.choices += AFTER_LOOP;
            }
            if self.search.chance(PREPARE)
                && let Some(need) = self.probes.need(spec)
            {
                let undo = Op::Undo { which: Pick(0) };
                match need {
                    Need::Start(component) => self.actions.begin(undo, Plan::Start(component)),
                    Need::Undo => self.actions.begin_op(spec, undo),
                }
                continue;
            }
            self.choices = self.choices.checked_sub(1)?;
            self.sequences.note_pending(spec);
            let Candidate {
                op, plan, features, ..
            } = self.best(spec)?;
            self.search.meet(&features);
            if let Plan::Loop(_, turns) = plan {
                self.last_loop = Some((features, self.search.steps + turns as u64));
            }
            self.actions.begin(op, plan);
        }
    }

    /// The newest of the candidates. Fewer are drawn where few can be taken.
    fn best(&mut self, spec: &Spec) -> Option<Candidate> {
        let (count, retries) = if self.search.chance(AS_DRAWN) {
            (1, 0)
        } else {
            (CANDIDATES, RETRIES)
        };
        let (may_loop, mut rng) = (self.search.may_loop(), self.search.rng.fork());
        let drawn = (0..64 + 4 * count)
            .map(|_| StepChoice::random(&mut rng))
            .filter(|step| may_loop || !matches!(step.op, Op::Repeat { .. }))
            .filter_map(|step| Some((step.op, self.actions.plan(spec, &step)?)));
        let again = |action: &Action| (Op::Again { which: Pick(0) }, Plan::again(action.clone()));
        (drawn.take(count))
            .chain(self.sequences.stale(spec).take(retries).map(again))
            .filter_map(|(op, plan)| self.weigh(spec, op, plan))
            .reduce(|best, next| if next.score > best.score { next } else { best })
    }

    fn weigh(&self, spec: &Spec, op: Op, plan: Plan) -> Option<Candidate> {
        let (mut features, mut chains, setting) =
            (Vec::with_capacity(32), 0.0, self.actions.setting());
        let mut report = |feature| features.push(feature);
        if let Plan::Loop(body, turns) = plan {
            let repeated = self.actions.repeated(body)?;
            // A loop also passes the limits that a shorter one would.
            for limit in TURNS.iter().filter(|&&limit| limit <= turns) {
                (0..3)
                    .for_each(|copy| report(FxBuildHasher.hash_one((body, repeated, limit, copy))));
            }
            report(FxBuildHasher.hash_one((body, repeated, setting.crowd)));
        } else {
            let action = self.actions.preview(spec, &plan)?;
            // With two conditions failing, an error in one of them would not show.
            let single = spec.failing(&action).iter().nth(1).is_none();
            if single {
                self.sequences.chains(spec, &action, &mut |chain| {
                    chains += self.search.rarity(chain)
                });
            }
            match self.aim {
                Aim::Sequences => _ = self.sequences.flips(spec, &action, &mut report),
                _ => features::of(setting, spec, &action, &mut report),
            }
        }
        crate::canonical(&mut features);
        let weight = if self.aim == Aim::Sequences {
            1.0
        } else {
            0.05
        };
        let score = weight * chains
            + features
                .iter()
                .map(|&it| self.search.rarity(it))
                .sum::<f32>();
        Some(Candidate {
            op,
            plan,
            features,
            score,
        })
    }
}

impl Source for Guided<'_> {
    fn next(&mut self, spec: &Spec, answers_only: bool) -> Option<Action> {
        if self.search.is_spent() {
            return None;
        }
        if self.queue.is_empty()
            && let Some(question) = self.probes.overdue(spec)
        {
            self.queue.push_back((question, true));
        }
        if self.queue.is_empty() {
            let action = self.choose(spec)?;
            let (before, after) =
                match self.actions.is_looping() && !self.search.chance(PROBED_IN_LOOP) {
                    true => Default::default(),
                    false => self.probes.around(spec, &action, answers_only, self.search),
                };
            self.queue.extend(before.map(|question| (question, true)));
            self.queue.push_back((action, false));
            self.queue
                .extend(after.into_iter().map(|question| (question, true)));
        }
        let action;
        (action, self.probing) = self.queue.pop_front()?;
        self.sequences
            .chains(spec, &action, &mut |chain| self.search.meet(&[chain]));
        self.sequences.note(spec, &action);
        self.search.count(if self.actions.is_looping() {
            Aim::Loops
        } else {
            self.aim
        });
        Some(action)
    }

    fn note(&mut self, action: &Action, outcome: Outcome, spec: &Spec) {
        if !self.probing {
            self.actions.note(action, outcome, spec);
        }
    }
}
