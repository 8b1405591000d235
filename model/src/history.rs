//! Runs of the built-in monitor, seen as transitions: what goals and properties are stated over.

use permfuzz_monitor::Monitor;
use permfuzz_spec::{Invalid, Spec, Violation};
use permfuzz_types::{Action, Device, Names, Outcome, State};

/// One step, with the states on both sides of it.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Transition<'a> {
    /// The state before.
    pub before: &'a Spec,
    /// What was tried.
    pub action: &'a Action,
    /// What the monitor answered.
    pub outcome: Outcome,
    /// The state after.
    pub after: &'a Spec,
    /// The texts of the ids.
    pub names: &'a Names,
}

/// The built-in monitor, with each of its steps checked against the spec.
pub struct History<'a> {
    monitor: Monitor,
    before: Spec,
    after: Spec,
    /// The last step, if it changed the state: `before` has yet to follow it.
    lag: Option<(Action, Outcome)>,
    scratch: State,
    names: &'a Names,
}

impl<'a> History<'a> {
    /// A history that starts on `device`.
    pub fn new(device: &Device, names: &'a Names) -> Result<Self, Invalid> {
        Spec::new(device.clone()).map(|spec| Self::at(spec, names))
    }

    pub(crate) fn at(spec: Spec, names: &'a Names) -> Self {
        let monitor = Monitor::new(spec.device());
        Self {
            monitor,
            before: spec.clone(),
            after: spec,
            lag: None,
            scratch: State::default(),
            names,
        }
    }

    /// The current state.
    pub fn now(&self) -> &Spec {
        &self.after
    }

    /// Performs `action`. An error means that the monitor broke the spec, and ends the history.
    pub fn step<'s>(&'s mut self, action: &'s Action) -> Result<Transition<'s>, Violation> {
        if let Some((last, outcome)) = self.lag.take() {
            self.monitor.export(&mut self.scratch);
            self.before.advance(&last, outcome, &mut self.scratch)?;
        }
        let outcome = self.monitor.step(action);
        self.monitor.export(&mut self.scratch);
        if self.after.advance(action, outcome, &mut self.scratch)? {
            self.lag = Some((action.clone(), outcome));
        }
        Ok(Transition {
            before: &self.before,
            action,
            outcome,
            after: &self.after,
            names: self.names,
        })
    }
}
