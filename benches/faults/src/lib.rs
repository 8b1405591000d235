//! Planted faults: plausible mistakes in the monitor, switched on by name.
//!
//! Wrong rules are listed in `catalog/`, and `build.rs` plants them in a copy of the monitor's source.
//! The other kinds are in `wrappers`: functions around the right monitor.

#[allow(warnings, clippy::all, reason = "generated")]
mod copy {
    pub(crate) use crate::memo;
    include!(concat!(env!("OUT_DIR"), "/lib.rs"));
}
mod context;
mod fields;
mod memo;
mod wrappers;

use std::collections::HashMap;
use std::sync::{Arc, LazyLock};

use permfuzz_model::check::Subject;
use permfuzz_model::{Action, ActionKind, Device, Names, Outcome, Rules, State};

use crate::context::{Step, Wrapping};

/// What sort of mistake a fault is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// A wrong rule or index in the monitor's own source: an entry of `catalog/`.
    Rule,
    /// Names are compared, normalised, cut, hashed or joined carelessly.
    Names,
    /// A table, a word or an integer is too small.
    Capacity,
    /// A cache, an index or a leftover that the exported state does not show.
    Hidden,
    /// It needs several particular steps, in order.
    Deep,
    /// A real, fixed bug of Android, put back: an entry of `catalog/real.toml`.
    Real,
}

impl Kind {
    /// Every kind.
    pub const ALL: &[Self] = &[
        Self::Rule,
        Self::Names,
        Self::Capacity,
        Self::Hidden,
        Self::Deep,
        Self::Real,
    ];

    /// Its name in reports and on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Rule => "rule",
            Self::Names => "names",
            Self::Capacity => "capacity",
            Self::Hidden => "hidden",
            Self::Deep => "deep",
            Self::Real => "real",
        }
    }
}

/// A named mistake.
#[derive(Clone, Debug)]
pub struct Fault {
    /// Its name.
    pub name: &'static str,
    /// What goes wrong.
    pub about: &'static str,
    /// A rule set under which it shows.
    pub rules: Rules,
    /// False if the code that it belongs in is no longer in the monitor.
    pub planted: bool,
    /// What sort of mistake it is.
    pub kind: Kind,
    /// It is not for tuning the generators or the search, and is reported apart.
    pub held_out: bool,
    wrapper: Option<Step>,
    /// A query whose answers are cached, and an action that fails to clear the cache.
    stale: Option<[&'static str; 2]>,
}

/// The faults of `catalog/`. [`all`] has the other kinds too.
pub static FAULTS: &[Fault] = include!(concat!(env!("OUT_DIR"), "/catalog.rs"));

/// Every fault, the held-out ones included.
pub fn all() -> &'static [Fault] {
    // The catalog comes first, because its switches are numbered by their place in `FAULTS`.
    static ALL: LazyLock<Vec<Fault>> = LazyLock::new(|| {
        let mut all = FAULTS.to_vec();
        for (set, held_out) in [(wrappers::TUNING, false), (wrappers::HELD_OUT, true)] {
            for &(kind, wrappers) in set {
                all.extend(wrappers.iter().map(|wrapper| Fault {
                    name: wrapper.name,
                    about: wrapper.about,
                    rules: wrapper.rules,
                    planted: true,
                    kind,
                    held_out,
                    wrapper: Some(wrapper.step),
                    stale: None,
                }));
            }
        }
        all
    });
    &ALL
}

/// Gives this thread's [`Faulty`] monitors the fault of this name, or none if there is no such fault.
pub fn switch_on(name: &str) -> Option<&'static Fault> {
    let index = all().iter().position(|fault| fault.name == name);
    memo::PLANTED.set(index);
    memo::SWITCHES.with(|switches| {
        (0..)
            .zip(switches)
            .for_each(|(at, it)| it.set(Some(at) == index))
    });
    index.map(|index| &all()[index])
}

/// Adds the fault of this name to the one that is [switched on](switch_on), if it is a change to the
/// monitor's source.
pub fn switch_on_too(name: &str) -> Option<&'static Fault> {
    let index = (FAULTS.iter()).position(|fault| fault.name == name && fault.stale.is_none())?;
    memo::SWITCHES.with(|switches| switches[index].set(true));
    Some(&FAULTS[index])
}

/// The monitor with the fault that is switched on. Without `TELLS`, it hides its state.
pub struct Faulty<const TELLS: bool = true> {
    monitor: copy::Monitor,
    wrapping: Option<Wrapping>,
    stale: Option<[&'static str; 2]>,
    answers: HashMap<Action, Outcome>,
}

impl<const TELLS: bool> Faulty<TELLS> {
    /// Gives it the table that it was booted with, once names have been added to that.
    pub fn set_names(&mut self, names: &Arc<Names>) {
        memo::set_names(names);
        if let Some(wrapping) = &mut self.wrapping {
            wrapping.names = names.clone();
        }
    }
}

// A wrapper's records are behind a cell, and none is read after a panic: that ends the history.
impl<const TELLS: bool> std::panic::UnwindSafe for Faulty<TELLS> {}
impl<const TELLS: bool> std::panic::RefUnwindSafe for Faulty<TELLS> {}

impl<const TELLS: bool> Subject for Faulty<TELLS> {
    fn boot(device: &Device, names: &Arc<Names>) -> Self {
        memo::clear();
        memo::set_names(names);
        let fault = memo::PLANTED.get().map(|index| &all()[index]);
        let wrapper = fault
            .filter(|fault| fault.rules == device.rules)
            .and_then(|fault| fault.wrapper);
        Self {
            monitor: copy::Monitor::new(device),
            wrapping: wrapper.map(|step| Wrapping::new(step, device, names)),
            stale: fault.and_then(|fault| fault.stale),
            answers: HashMap::new(),
        }
    }

    fn step(&mut self, action: &Action) -> Outcome {
        if let Some(wrapping) = &mut self.wrapping {
            return wrapping.step(&mut self.monitor, action);
        }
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
