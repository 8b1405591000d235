//! The chooser for monitors whose steps are slow, such as those in another process. Of many candidates
//! for each step it takes the one whose features it has met least, and it adds probes around it.

use std::collections::VecDeque;

use permfuzz_spec::Spec;
use permfuzz_types::{Action, Outcome};

use super::leads::Leads;
use super::probes::{Need, Probes};
use super::rarity::Counts;
use super::{Choose, Run};
use crate::features::{self, Chains, Event, Things, hash};
use crate::generator::settings::TURNS;
use crate::generator::{ActionGenerator, Case, Chance, Op, Pick, Plan, StepChoice, World, random};
use crate::runner::{Finding, Source, Stop};

/// The candidates for a step: new ones, earlier actions whose verdict has changed, and the best of
/// those with the other arguments that fit it.
const CANDIDATES: usize = 24;
const RETRIES: usize = 8;
const OTHERS: usize = 12;
/// How many steps a history of [`Phase::Rules`] chooses. Short ones meet more devices.
const LENGTHS: [usize; 5] = [16, 24, 32, 48, 96];
/// The steps that are chosen after a loop, to show what it has used up.
const AFTER_LOOP: usize = 8;
/// A loop that has run to its end took many steps, so it counts as met this often.
const LOOP_COUNTS: u32 = 10;
/// A loop is one feature, where a step has many.
const LOOP_WEIGHT: f32 = 3.0;
/// Outside [`Phase::Chains`], chains only decide between steps that are otherwise alike.
const CHAIN_SHARE: f32 = 0.05;
/// The percentage of the steps that goes to each [`Phase`] but the last, which has the rest.
const SHARES: [u64; 3] = [42, 12, 18];
/// The first steps are all for the rules, so that ordinary faults are found soon and on small devices.
const WARM_UP: u64 = 700;

// These are odds out of 100.

/// A step is taken as drawn, since the features do not know everything.
const AS_DRAWN: usize = 20;
/// An app is brought back or started, so that a right that it has lost can be asked about.
const PREPARE: usize = 70;
/// An action within a loop is probed.
const PROBED_IN_LOOP: usize = 4;
/// Odd names hide no other fault, and cost little beside a slow step.
const ODD_NAMES: usize = 90;
/// Wide ids hide only what depends on low ones.
const WIDE_IDS: usize = 60;
/// A history goes on from a difference, where that is wanted.
const FROM_LEAD: usize = 50;

/// What steps are spent on.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    /// The features of chains of steps.
    Chains,
    /// The features of single steps, on a large device.
    Large,
    /// Loops, which run within the histories of large devices.
    Loops,
    /// The features of single steps, with each kind of odd names.
    Rules,
}

/// What is kept from one history to the next.
pub struct Guided<'a> {
    world: &'a World,
    counts: Counts,
    rng: fastrand::Rng,
    /// The steps taken in each phase.
    spent: [u64; 4],
    leads: Option<Leads>,
}

impl<'a> Guided<'a> {
    pub fn new(world: &'a World, seed: u64, follows_differences: bool) -> Self {
        Self {
            world,
            counts: Counts::default(),
            rng: fastrand::Rng::with_seed(seed),
            spent: [0; 4],
            leads: follows_differences.then(Leads::default),
        }
    }

    fn steps(&self) -> u64 {
        self.spent.iter().sum()
    }

    fn is_behind(&self, phase: Phase) -> bool {
        let share = SHARES[phase as usize];
        100 * self.spent[phase as usize] < share * self.steps().saturating_sub(WARM_UP)
    }

    fn chance(&mut self, odds: usize) -> bool {
        self.rng.usize(..100) < odds
    }
}

impl Choose for Guided<'_> {
    fn choose(&mut self, run: Run<'_>) -> Result<(), Stop> {
        let (world, length) = (self.world, LENGTHS[self.rng.usize(..LENGTHS.len())]);
        let (phase, choices) = match () {
            // A device on which no step can be taken adds nothing to its share, so chance has a say.
            _ if self.chance(10) => (Phase::Rules, length),
            // A large case is there for its device.
            _ if world.wide && self.is_behind(Phase::Large) => (Phase::Large, length / 5),
            _ if self.is_behind(Phase::Chains) => (Phase::Chains, 3 * length),
            _ => (Phase::Rules, length),
        };
        let mut case = Case::on(random(&mut self.rng));
        let config = &mut case.device.config;
        config.size.large = Chance::certain(phase == Phase::Large);
        config.spelling.odd = Chance::certain(self.chance(ODD_NAMES));
        config.numbering.wide = Chance::certain(self.chance(WIDE_IDS));
        if phase == Phase::Chains {
            // A chain may cross the families of actions.
            config.families = [Pick::FIRST; 4];
        }
        let from_lead = self.leads.is_some() && self.chance(FROM_LEAD);
        let lead = (self.leads.as_mut().filter(|_| from_lead)).and_then(Leads::take);
        let (phase, choices) = match lead {
            Some(_) => (Phase::Rules, LENGTHS[0]),
            None => (phase, choices),
        };
        let (case, replayed) = lead.unwrap_or((case, Vec::new()));
        let (spec, actions) = world.begin(&case);
        let mut history = History {
            search: self,
            phase,
            choices,
            actions,
            chains: Chains::default(),
            probes: Probes::new(world),
            case: &case,
            changes: Vec::new(),
            replayed: replayed.len(),
            queue: replayed.into_iter().map(|it| (it, false)).collect(),
            probing: false,
            last_loop: None,
        };
        run(spec, history.actions.names(), &mut history)
    }
}

/// The steps of one history.
struct History<'a, 'b> {
    search: &'a mut Guided<'b>,
    phase: Phase,
    /// How many more steps it may choose.
    choices: usize,
    actions: ActionGenerator<'a>,
    chains: Chains,
    probes: Probes<'a>,
    case: &'a Case,
    /// Where there are leads, the accepted actions but for questions, and how many came from a lead.
    changes: Vec<Action>,
    replayed: usize,
    /// Actions that are decided, each with whether it is a probe.
    queue: VecDeque<(Action, bool)>,
    probing: bool,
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

impl History<'_, '_> {
    /// The next action of the step in progress, or the first of a new one.
    fn choose(&mut self, spec: &Spec) -> Option<Action> {
        loop {
            if let Some(action) = self.actions.go_on(spec) {
                return Some(action);
            }
            let search = &mut *self.search;
            if let Some((features, _)) = self.last_loop.take().filter(|it| search.steps() >= it.1) {
                (features.iter()).for_each(|&it| search.counts.meet(it, LOOP_COUNTS));
                self.choices += AFTER_LOOP;
            }
            if search.chance(PREPARE)
                && let Some(need) = self.probes.need(spec)
            {
                let undo = Op::Undo { which: Pick::FIRST };
                match need {
                    Need::Start(component) => self.actions.begin(undo, Plan::Start(component)),
                    Need::Undo => self.actions.begin_op(spec, undo),
                }
                continue;
            }
            self.choices = self.choices.checked_sub(1)?;
            self.chains.refresh(spec);
            let best = self.best(spec)?;
            (best.features.iter()).for_each(|&it| self.search.counts.meet(it, 1));
            if let Plan::Loop(_, turns) = best.plan {
                self.last_loop = Some((best.features, self.search.steps() + turns as u64));
            }
            self.actions.begin(best.op, best.plan);
        }
    }

    /// The newest of the candidates. Fewer are drawn where few can be taken.
    fn best(&mut self, spec: &Spec) -> Option<Candidate> {
        let [count, retries, others] = match self.search.chance(AS_DRAWN) {
            true => [1, 0, 0],
            false if self.phase == Phase::Chains => [CANDIDATES, RETRIES, 0],
            false => [CANDIDATES, RETRIES, OTHERS],
        };
        let (may_loop, mut rng) = (self.search.is_behind(Phase::Loops), self.search.rng.fork());
        let drawn = (0..64 + 4 * count)
            .map(|_| StepChoice::read(&random(&mut rng)).0)
            .filter(|step| may_loop || !matches!(step.op, Op::Repeat { .. }))
            .filter_map(|step| Some((step.op, self.actions.plan(spec, &step)?)));
        let again = Op::Again { which: Pick::FIRST };
        let stale = (self.chains.stale()).map(|action| (again, Plan::again(action.clone())));
        let all = drawn.take(count).chain(stale.take(retries));
        let newer = |a: Candidate, b: Candidate| if b.score > a.score { b } else { a };
        let best = (all.filter_map(|(op, plan)| self.weigh(spec, op, plan))).reduce(newer)?;
        let op = best.op;
        let others = self.actions.candidates(spec, op).take(others);
        Some((others.filter_map(|plan| self.weigh(spec, op, plan))).fold(best, newer))
    }

    fn weigh(&self, spec: &Spec, op: Op, plan: Plan) -> Option<Candidate> {
        let (counts, setting) = (&self.search.counts, self.actions.setting());
        let (mut features, mut score) = (Vec::with_capacity(64), 0.0);
        let mut report = |feature, weight: f32| {
            features.push(feature);
            score += weight * counts.rarity(feature);
        };
        if let Plan::Loop(body, turns) = plan {
            let repeated = self.actions.repeated(body)?;
            // A loop also passes the limits that a shorter one would.
            for limit in TURNS.iter().filter(|&&limit| limit <= turns) {
                report(hash((body, repeated, limit)), LOOP_WEIGHT);
            }
            report(hash((body, repeated, setting.many)), 1.0);
        } else {
            let action = self.actions.preview(spec, &plan)?;
            let things = Things::of(spec, &action);
            let event = Event::of(spec, action.clone(), &things);
            let for_chains = self.phase == Phase::Chains;
            match for_chains {
                true => _ = self.chains.flipped_by(spec, &event, &mut report),
                false => features::of_step((spec, setting), &event, &things, &mut report),
            }
            let share = if for_chains { 1.0 } else { CHAIN_SHARE };
            let mut add = |chain, weight: f32| score += share * weight * counts.rarity(chain);
            if event.is_decisive() {
                self.chains.ended_by(&event, &mut add);
            }
        }
        Some(Candidate {
            op,
            plan,
            features,
            score,
        })
    }

    /// Queues the next action, between its probes.
    fn fill_queue(&mut self, spec: &Spec, answers_only: bool) -> Option<()> {
        if let Some(question) = self.probes.overdue(spec) {
            self.queue.push_back((question, true));
            return Some(());
        }
        let action = self.choose(spec)?;
        let skip = self.actions.is_looping() && !self.search.chance(PROBED_IN_LOOP);
        let Guided { counts, rng, .. } = &mut *self.search;
        let (before, after) = match skip {
            true => Default::default(),
            false => {
                (self.probes).around(spec, &Event::new(spec, &action), answers_only, counts, rng)
            }
        };
        self.queue.extend(before.map(|it| (it, true)));
        self.queue.push_back((action, false));
        self.queue.extend(after.into_iter().map(|it| (it, true)));
        Some(())
    }
}

impl Source for History<'_, '_> {
    fn next(&mut self, spec: &Spec, answers_only: bool) -> Option<Action> {
        if self.queue.is_empty() {
            self.fill_queue(spec, answers_only)?;
        }
        let action;
        (action, self.probing) = self.queue.pop_front()?;
        let event = Event::new(spec, &action);
        (self.chains).ended_by(&event, &mut |chain, _| self.search.counts.meet(chain, 1));
        self.chains.note(event);
        let looping = self.actions.is_looping();
        self.search.spent[if looping { Phase::Loops } else { self.phase } as usize] += 1;
        Some(action)
    }

    fn note(&mut self, action: &Action, outcome: Outcome, spec: &Spec) {
        if !self.probing {
            self.actions.note(action, outcome, spec);
        }
        if self.search.leads.is_some() && outcome.is_ok() && !crate::is_question(action.kind()) {
            self.changes.push(action.clone());
        }
    }

    fn differs(&mut self, finding: &Finding) {
        let is_new = self.changes.len() > self.replayed;
        if let Some(leads) = self.search.leads.as_mut().filter(|_| is_new) {
            leads.note(finding.clause(), self.case, &self.changes);
        }
    }
}
