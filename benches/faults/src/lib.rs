//! Planted faults: plausible mistakes in the monitor, one switched on at a time.
//!
//! They are listed in `catalog/`, and `build.rs` plants them in a copy of the monitor's source.

#[allow(warnings, clippy::all, reason = "generated")]
mod copy {
    pub(crate) use crate::memo;
    include!(concat!(env!("OUT_DIR"), "/lib.rs"));
}
mod memo;

use std::collections::HashMap;
use std::sync::Arc;

use permfuzz_model::check::Subject;
use permfuzz_model::{Action, ActionKind, Device, Names, Outcome, Rules, State};

/// A named mistake.
#[derive(Debug)]
pub struct Fault {
    /// Its name.
    pub name: &'static str,
    /// What goes wrong.
    pub about: &'static str,
    /// A rule set under which it shows.
    pub rules: Rules,
    /// False if the code that it belongs in is no longer in the monitor.
    pub planted: bool,
    /// A query whose answers are cached, and an action that fails to clear the cache.
    stale: Option<[&'static str; 2]>,
}

/// The catalog.
pub static FAULTS: &[Fault] = include!(concat!(env!("OUT_DIR"), "/catalog.rs"));

/// Gives this thread's [`Faulty`] monitors the fault of this name, or none if there is no such fault.
pub fn switch_on(name: &str) -> Option<&'static Fault> {
    let index = FAULTS.iter().position(|fault| fault.name == name);
    memo::PLANTED.set(index);
    index.map(|index| &FAULTS[index])
}

/// The monitor with the fault that is switched on. Without `TELLS`, it hides its state.
pub struct Faulty<const TELLS: bool = true> {
    monitor: copy::Monitor,
    stale: Option<[&'static str; 2]>,
    answers: HashMap<Action, Outcome>,
}

impl<const TELLS: bool> Subject for Faulty<TELLS> {
    fn boot(device: &Device, _: &Arc<Names>) -> Self {
        memo::clear();
        let stale = memo::PLANTED.get().and_then(|index| FAULTS[index].stale);
        Self {
            monitor: copy::Monitor::new(device),
            stale,
            answers: HashMap::new(),
        }
    }

    fn step(&mut self, action: &Action) -> Outcome {
        let Some([query, forgetful]) = self.stale else {
            return self.monitor.step(action);
        };
        let kind = action.kind();
        if kind.name() == query {
            return *self
                .answers
                .entry(action.clone())
                .or_insert_with(|| self.monitor.step(action));
        }
        let outcome = self.monitor.step(action);
        let harmless = action.sending().is_some()
            || matches!(
                kind,
                ActionKind::HasPermission
                    | ActionKind::Read
                    | ActionKind::Call
                    | ActionKind::ResolveIntent
            );
        if outcome.is_ok() && !harmless && kind.name() != forgetful {
            self.answers.clear();
        }
        outcome
    }

    fn export(&self, state: &mut State) -> bool {
        if TELLS {
            self.monitor.export(state);
        }
        TELLS
    }
}
