//! Why a check failed, in the words that a test prints.

use std::fmt;

use crate::Settings;

/// The kind of a [`Failure`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    /// A property that should hold has a counterexample.
    Falsified,
    /// Its premises held too rarely for a pass to mean anything.
    Vacuous,
    /// The search for a witness or a counterexample found none.
    NotFound,
    /// An environment variable has a bad value.
    Settings,
}

/// A check that did not come out as expected.
#[derive(Clone)]
pub struct Failure {
    cause: Cause,
    message: String,
}

impl Failure {
    pub(crate) fn new(cause: Cause, message: String) -> Self {
        Self { cause, message }
    }

    /// The failure of a run. Its last line repeats the run.
    pub(crate) fn of_run(cause: Cause, message: &str, settings: Settings) -> Self {
        let line = settings.reproduction();
        Self::new(cause, format!("{message}\nTo reproduce:\n{line}"))
    }

    /// Its kind.
    pub fn cause(&self) -> Cause {
        self.cause
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

/// The message too, since that is what a test prints for an `Err`.
impl fmt::Debug for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Failure {}
