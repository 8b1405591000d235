//! What is tested: a monitor in this process, or one behind a connection that can fail.

use std::convert::Infallible;
use std::sync::Arc;

use permfuzz_monitor::Monitor;
use permfuzz_types::{Action, Device, Names, Outcome, State};

use super::{Connection, Stop};

/// A monitor written in Rust.
pub trait Subject {
    /// A monitor in the first state of `device`, which is valid. `names` has the text of every id
    /// that it will meet.
    fn boot(device: &Device, names: &Arc<Names>) -> Self;

    /// Checks `action` and, if it is allowed, performs it. A monitor that has no error codes refuses
    /// with [`ErrorCode::Refused`](permfuzz_types::ErrorCode::Refused). A panic is a finding.
    fn step(&mut self, action: &Action) -> Outcome;

    /// Overwrites `state` with the whole current state, and returns true. A monitor that cannot see
    /// its state leaves this out and is judged by its answers, which takes more steps.
    fn export(&self, _state: &mut State) -> bool {
        false
    }
}

impl Subject for Monitor {
    fn boot(device: &Device, _: &Arc<Names>) -> Self {
        Self::new(device)
    }

    fn step(&mut self, action: &Action) -> Outcome {
        self.step(action)
    }

    fn export(&self, state: &mut State) -> bool {
        self.export(state);
        true
    }
}

/// The built-in monitor as the paper has it: a function from a state and an action.
/// Each step is taken by a new monitor, so it has nothing to go by but the state.
pub struct Stateless(Device);

impl Subject for Stateless {
    fn boot(device: &Device, _: &Arc<Names>) -> Self {
        Self(device.clone())
    }

    fn step(&mut self, action: &Action) -> Outcome {
        let outcome;
        (outcome, self.0.state) = Monitor::new(&self.0).trace([action]).remove(0);
        outcome
    }

    fn export(&self, state: &mut State) -> bool {
        state.clone_from(&self.0.state);
        true
    }
}

/// What a [`Driver`] got for a step.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Reply {
    /// The monitor's answer.
    pub outcome: Outcome,
    /// Whether it told its state.
    pub told_state: bool,
}

impl Reply {
    /// A reply with these parts.
    pub fn new(outcome: Outcome, told_state: bool) -> Self {
        Self {
            outcome,
            told_state,
        }
    }
}

/// A connection to a monitor, such as another process. For one in Rust, implement [`Subject`].
pub trait Driver {
    /// A failure of the connection, as opposed to a wrong answer.
    type Error;

    /// Starts over on `device`. Returns whether it wrote the monitor's state to `state`.
    fn reset(
        &mut self,
        device: &Device,
        names: &Arc<Names>,
        state: &mut State,
    ) -> Result<bool, Self::Error>;

    /// Performs `action`, and writes the state after it to `state` if the monitor tells it.
    fn step(&mut self, action: &Action, state: &mut State) -> Result<Reply, Self::Error>;

    /// The table given to `reset`, with any names that the monitor has brought in since.
    fn names(&self) -> Option<&Names> {
        None
    }

    /// If `error` means that the monitor has crashed, and the next `reset` will start it again, says
    /// how it ended. The crash is then a finding, as a panic is.
    fn recover(&mut self, _error: &Self::Error) -> Option<String> {
        None
    }
}

/// The [`Driver`] of a [`Subject`].
pub struct InProcess<S>(pub(crate) Option<S>);

impl<S> InProcess<S> {
    /// A driver whose monitor is yet to be booted.
    pub fn new() -> Self {
        Self(None)
    }
}

impl<S> Default for InProcess<S> {
    fn default() -> Self {
        Self::new()
    }
}

impl<S: Subject> Driver for InProcess<S> {
    type Error = Infallible;

    fn reset(
        &mut self,
        device: &Device,
        names: &Arc<Names>,
        state: &mut State,
    ) -> Result<bool, Infallible> {
        Ok(self.0.insert(S::boot(device, names)).export(state))
    }

    fn step(&mut self, action: &Action, state: &mut State) -> Result<Reply, Infallible> {
        let subject = self.0.as_mut().expect("a driver is reset first");
        Ok(Reply::new(subject.step(action), subject.export(state)))
    }
}

/// Lends `driver` to `work` without its type. Gives the finding that ended the work, if one did.
pub fn connect<D: Driver>(
    driver: &mut D,
    work: &mut dyn FnMut(&mut Connection<'_>) -> Result<(), Stop>,
) -> super::Checked<D> {
    let mut erased = Erased(driver, None);
    match work(&mut erased) {
        Err(Stop::Found(finding)) => Ok(Some(finding)),
        _ => erased.1.map_or(Ok(None), Err),
    }
}

/// A driver, and the error that it failed with.
struct Erased<'a, D: Driver>(&'a mut D, Option<D::Error>);

impl<D: Driver> Erased<'_, D> {
    fn lose(&mut self, error: D::Error) -> Stop {
        if let Some(how) = self.0.recover(&error) {
            return Stop::Crashed(how);
        }
        self.1 = Some(error);
        Stop::Lost
    }
}

impl<D: Driver> Driver for Erased<'_, D> {
    type Error = Stop;

    fn reset(
        &mut self,
        device: &Device,
        names: &Arc<Names>,
        state: &mut State,
    ) -> Result<bool, Stop> {
        let told = self.0.reset(device, names, state);
        told.map_err(|error| self.lose(error))
    }

    fn step(&mut self, action: &Action, state: &mut State) -> Result<Reply, Stop> {
        self.0.step(action, state).map_err(|error| self.lose(error))
    }

    fn names(&self) -> Option<&Names> {
        self.0.names()
    }
}
