//! The actions of one case, one after another.

use std::collections::VecDeque;
use std::sync::Arc;

use permfuzz_spec::Spec;
use permfuzz_types::{Action, ActionKind, Names, Outcome, Returned};

use super::case::{Case, Record, StepChoice};
use super::choice::Pick;
use super::config::{Config, Many};
use super::loops::Loop;
use super::op::{Body, Op};
use super::resolve::{Packages, Plan, Recent, Resolver};
use super::settings::{self as odds, MAX_ACTIONS, REMEMBERED};
use super::spelling::Twins;
use super::undo::opposite;
use super::vocabulary::Vocabulary;
use super::world::World;

/// The actions of one case. Ask for the [`next`](Self::next), perform it, and [`note`](Self::note) it.
pub struct ActionGenerator<'a> {
    config: Config<'a>,
    packages: Packages<'a>,
    /// The steps of the case, how many of them have been read, and the places of those that were taken.
    steps: &'a [Record],
    read: usize,
    pub(crate) taken: Vec<usize>,
    recent: Recent,
    /// The last actions, and the opposites of the last changes. The newest come first.
    done: VecDeque<Action>,
    opposites: VecDeque<Plan>,
    /// The step in progress, what is left of its plan, and the opposite of the action given last.
    op: Option<Op>,
    rest: Option<Plan>,
    opposite: Option<Plan>,
    /// In a large case, the steps that were accepted, for a loop to repeat.
    accepted: Vec<Op>,
    running_loop: Option<Loop>,
    /// The last action was refused.
    refused: bool,
    /// How many actions it has given.
    count: usize,
}

/// What sets a case apart from the usual ones, for features to be counted apart too.
#[derive(Clone, Copy, Default)]
pub struct Setting {
    pub twins: Option<Twins>,
    pub word: Option<&'static str>,
    /// With the form that the many things take.
    pub many: Option<(Many, bool)>,
    pub edge: Option<u128>,
}

impl World {
    /// The device of `case`, and the generator of its actions.
    pub fn begin<'a>(&'a self, case: &'a Case) -> (Spec, ActionGenerator<'a>) {
        let config = Config::new(self, &case.device.config);
        let packages = Packages(&case.device, Default::default());
        let spec = config.device(&case.device, |slot| packages.get(slot, &config));
        let generator = ActionGenerator {
            recent: Recent::new(&config),
            config,
            packages,
            steps: &case.steps,
            read: 0,
            taken: Vec::with_capacity(case.steps.len()),
            done: VecDeque::with_capacity(REMEMBERED),
            opposites: VecDeque::with_capacity(REMEMBERED),
            op: None,
            rest: None,
            opposite: None,
            accepted: Vec::new(),
            running_loop: None,
            refused: false,
            count: 0,
        };
        (spec, generator)
    }
}

impl ActionGenerator<'_> {
    /// The texts of the ids in this case.
    pub fn names(&self) -> Arc<Names> {
        let (config, setting) = (&self.config, self.setting());
        let twins = (setting.twins).map(|_| Vocabulary::twins(config.spelling(), config.rules));
        match (twins, setting.many) {
            (Some(twins), Some(_)) => config.words.extras_after(&twins),
            (None, Some(_)) => config.words.extras().0.clone(),
            (twins, None) => twins.unwrap_or_else(|| config.words.names.clone()),
        }
    }

    pub(crate) fn setting(&self) -> Setting {
        let (config, spelling) = (&self.config, self.config.spelling());
        let odd = config.world.wide && spelling.odd.is(odds::ODD_NAMES);
        Setting {
            twins: odd.then(|| spelling.twins()),
            word: spelling.word().filter(|_| odd),
            many: config.many.map(|many| (many, config.variant())),
            edge: config.edge(),
        }
    }

    /// The next action, in the state of `spec`. None at the end of the case.
    pub fn next(&mut self, spec: &Spec) -> Option<Action> {
        loop {
            if let Some(action) = self.go_on(spec) {
                return Some(action);
            }
            let (step, _) = StepChoice::read(self.steps.get(self.read)?);
            if let Some(plan) = self.plan(spec, &step) {
                self.taken.push(self.read);
                self.begin(step.op, plan);
            }
            self.read += 1;
        }
    }

    /// What `step` would do now. None if it is not taken, or nothing fits it.
    pub(crate) fn plan(&self, spec: &Spec, step: &StepChoice) -> Option<Plan> {
        (self.config.takes(step)).then(|| self.resolve(spec, &step.op, 0))?
    }

    /// What `op` would do now, with each combination of the arguments that fit.
    pub(crate) fn candidates<'a>(&'a self, spec: &'a Spec, op: Op) -> impl Iterator<Item = Plan> {
        self.resolver(spec, 0).candidates(op)
    }

    fn resolver<'a>(&'a self, spec: &'a Spec, turn: usize) -> Resolver<'a> {
        Resolver {
            config: &self.config,
            packages: &self.packages,
            recent: &self.recent,
            listing: Default::default(),
            spec,
            turn,
        }
    }

    fn resolve(&self, spec: &Spec, op: &Op, turn: usize) -> Option<Plan> {
        // The newest is the likeliest.
        let back = |which: Pick, count: usize| which.below(2 * count.max(1)).saturating_sub(count);
        match *op {
            Op::Again { which } => {
                let action = self.done.get(which.below(self.done.len().max(1)))?.clone();
                Some(Plan::again(action))
            }
            Op::Undo { which } => (self.opposites.get(back(which, self.opposites.len()))).cloned(),
            _ => self.resolver(spec, turn).plan(op),
        }
    }

    /// The action that `plan` is for. A loop has none.
    pub(crate) fn preview(&self, spec: &Spec, plan: &Plan) -> Option<Action> {
        match *plan {
            Plan::Remove(app) => Some(Action::Uninstall { app }),
            _ => Some(self.resolver(spec, 0).unfold(plan.clone())?.0),
        }
    }

    /// The action that a loop over `body` would begin with, if there is anything to repeat.
    pub(crate) fn repeated(&self, body: Body) -> Option<ActionKind> {
        match (body, self.opposites.front()) {
            (Body::Same, _) => self.done.front().filter(|_| self.refused).map(Action::kind),
            (Body::Last, _) => self.accepted.last()?.kind(),
            (Body::All, _) => self.accepted.get(4).and(Some(ActionKind::Call)),
            (_, Some(Plan::Act(action))) => Some(action.kind()),
            (_, Some(Plan::Remove(_))) => Some(ActionKind::Uninstall),
            (_, other) => other.and(Some(ActionKind::Stop)),
        }
    }

    /// Whether a loop is past its first steps.
    pub(crate) fn is_looping(&self) -> bool {
        (self.running_loop.as_ref()).is_some_and(Loop::is_past_its_start)
    }

    /// Starts on `op`, if anything fits it.
    pub(crate) fn begin_op(&mut self, spec: &Spec, op: Op) {
        (self.op, self.rest) = (Some(op), self.resolve(spec, &op, 0));
    }

    /// Starts on `plan`, which `op` stands for.
    pub(crate) fn begin(&mut self, op: Op, plan: Plan) {
        match plan {
            Plan::Loop(body, turns) => {
                (self.op, self.running_loop) = (None, Some(Loop::new(body, turns, &self.accepted)))
            }
            _ => (self.op, self.rest) = (Some(op), Some(plan)),
        }
    }

    /// The next action of the step or loop in progress.
    pub(crate) fn go_on(&mut self, spec: &Spec) -> Option<Action> {
        while self.count < MAX_ACTIONS {
            let rest = self.rest.take();
            if let Some((action, rest)) = rest.and_then(|plan| self.resolver(spec, 0).unfold(plan))
                && self.config.allows(action.kind())
            {
                (self.rest, self.opposite) = (rest, opposite(spec, &action));
                self.count += 1;
                return Some(action);
            }
            let mut turning = self.running_loop.take()?;
            let (op, turn) = turning.next()?;
            self.rest = self.resolve(spec, &op, turn);
            self.running_loop = Some(turning);
        }
        None
    }

    /// Takes note of an action that was performed. `spec` has the state after it.
    pub fn note(&mut self, action: &Action, outcome: Outcome, spec: &Spec) {
        let opposite = self.opposite.take();
        self.recent.follow(action, outcome.ok().flatten(), spec);

        self.refused = outcome.is_err();
        // A delivery that went through is repeated by sending again.
        let kind = action.kind();
        if self.refused || !matches!(kind, ActionKind::ReceiveIntent | ActionKind::ResolveIntent) {
            self.done.truncate(REMEMBERED - 1);
            self.done.push_front(action.clone());
        }
        let Ok(returned) = outcome else {
            // A refused action that a plan needs ends it.
            self.rest = None;
            return;
        };
        let stop = match returned {
            Some(Returned::Instance(instance)) if self.config.world.victims().is_empty() => {
                Some(Plan::Act(Action::Stop { instance }))
            }
            _ => None,
        };
        if let Some(plan) = opposite.or(stop) {
            self.opposites.truncate(REMEMBERED - 1);
            self.opposites.push_front(plan);
        }
        if let Some(turning) = self.running_loop.as_mut().filter(|_| self.rest.is_none()) {
            turning.note_accepted();
        }
        let repeatable = |op: &Op| self.config.many.is_some() && op.kind() == Some(kind);
        self.accepted.extend(self.op.filter(repeatable));
    }
}
