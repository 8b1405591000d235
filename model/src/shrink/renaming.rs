//! Instance ids depend on the steps before them, so dropping a step may need later ones renamed.

use permfuzz_monitor::Monitor;
use permfuzz_types::{Action, Instance, Outcome, Returned, Scenario, Step};
use rustc_hash::FxHashMap;

fn instance_mut(action: &mut Action) -> Option<&mut Instance> {
    match action {
        Action::Read { instance, .. }
        | Action::Write { instance, .. }
        | Action::Stop { instance }
        | Action::GrantP { instance, .. }
        | Action::RevokeDel { instance, .. }
        | Action::Call { instance, .. }
        | Action::ReceiveIntent {
            sender: instance, ..
        } => Some(instance),
        _ => action.sending_mut().map(|sending| &mut sending.instance),
    }
}

/// From the ids that a scenario expects to those that a monitor has given.
#[derive(Default)]
pub struct Renaming(FxHashMap<Instance, Instance>);

impl Renaming {
    pub fn apply(&self, action: &Action) -> Action {
        let mut action = action.clone();
        if let Some(instance) = instance_mut(&mut action) {
            *instance = self.0.get(instance).copied().unwrap_or(*instance);
        }
        action
    }

    pub fn learn(&mut self, step: &Step, outcome: Outcome) {
        if let (Some(Returned::Instance(expected)), Ok(Some(Returned::Instance(given)))) =
            (step.returns, outcome)
        {
            self.0.insert(expected, given);
        }
    }
}

/// `scenario` as the built-in monitor runs it: each step expects that monitor's answer, and goes by
/// the instance ids that it gave. A candidate needs this once steps before it are gone.
pub fn rerun(scenario: &Scenario) -> Scenario {
    let (mut monitor, mut renaming) = (Monitor::new(&scenario.device), Renaming::default());
    let mut ran = scenario.clone();
    for step in &mut ran.steps {
        let action = renaming.apply(&step.action);
        let outcome = monitor.step(&action);
        renaming.learn(step, outcome);
        *step = Step::expecting(action, outcome);
    }
    ran
}

/// A way to drop a step other than letting [`Renaming`] follow the ids.
#[derive(Clone, Copy)]
pub enum Variant {
    /// Later steps keep their ids, whatever those now name.
    Literal,
    /// The step started an instance; an older one stands in for it.
    StandIn(Instance, Instance),
}

pub fn variants(scenario: &Scenario, gone: usize) -> Vec<Variant> {
    let started = |step: &Step| match step.returns {
        Some(Returned::Instance(instance)) => Some(instance),
        _ => None,
    };
    let (earlier, later) = (&scenario.steps[..gone], &scenario.steps[gone + 1..]);
    let literal = later
        .iter()
        .any(|step| started(step).is_some())
        .then_some(Variant::Literal);
    let older = scenario
        .device
        .state
        .running
        .keys()
        .take(8)
        .chain(earlier.iter().filter_map(started));
    let stand_ins =
        older.filter_map(|older| Some(Variant::StandIn(started(&scenario.steps[gone])?, older)));
    literal.into_iter().chain(stand_ins).collect()
}

impl Variant {
    pub fn apply(self, scenario: &Scenario, gone: usize) -> Scenario {
        let mut candidate = super::without(scenario, gone..gone + 1);
        for step in &mut candidate.steps[gone..] {
            match self {
                Self::Literal => step.returns = None,
                Self::StandIn(started, older) => {
                    step.action =
                        Renaming([(started, older)].into_iter().collect()).apply(&step.action)
                }
            }
        }
        candidate
    }
}
