//! Android's permission system as a state machine, and the means to test one.
//!
//! - [`Monitor`] is the executable `step` of Betarte et al. [`spec`] is their relational
//!   specification, written apart from it.
//! - [`generate`] makes devices and histories, [`check`] judges a monitor on them, and [`shrink`]
//!   cuts a failure down to a few steps.
//! - [`goals`] searches for histories that the rules allow and users would not expect.
//! - [`format`](mod@format) reads and writes scenario files.
//!
//! # Embedding the monitor
//!
//! Names are interned once, in a [`Names`] table, and actions carry their ids.
//!
//! ```
//! use std::sync::Arc;
//! use permfuzz_model::*;
//!
//! let mut names = Names::new();
//! let (app, permission) = (names.intern("com.example.camera"), names.intern("CAMERA"));
//! let camera = Permission::new(permission, Level::Dangerous, None);
//! let platform = Platform::new(names.intern("oem"), [camera]);
//! let mut monitor = Monitor::new(&Device::new(Rules::Certified, platform, State::default()));
//!
//! let grant = Action::Grant { app, permission };
//! assert_eq!(monitor.step(&grant), Err(ErrorCode::PermNotInUse));
//!
//! let mut manifest = Manifest::default();
//! manifest.uses.insert(permission);
//! let package = Package::new(app, names.intern("key"), Arc::new(manifest), Set::new());
//! monitor.step(&Action::Install(package))?;
//! monitor.step(&grant)?;
//! let holds = monitor.step(&Action::HasPermission { app, permission })?;
//! assert_eq!(holds, Some(Returned::Bool(true)));
//! assert_eq!(monitor.state().apps, [app]);
//! # Ok::<(), ErrorCode>(())
//! ```

pub mod adapter;
pub mod check;
pub mod coverage;
pub mod generate;
pub mod goals;
mod history;
pub mod shrink;
pub mod tell;

pub use history::{History, Transition};
pub use permfuzz_format as format;
pub use permfuzz_monitor::Monitor;
pub use permfuzz_spec as spec;
pub use permfuzz_types::*;

/// Puts a list that stands for a set into the one order in which equal sets are equal.
fn canonical<T: Ord>(set: &mut Vec<T>) {
    set.sort();
    set.dedup();
}

/// The outcome that a step expects, if it expects a response: the inverse of [`Step::expecting`].
fn expected(step: &Step) -> Option<Outcome> {
    Some(step.expect?.map(|()| step.returns))
}

/// Whether `id` is in the set that a part of the state gives to `app`.
fn has<T: Id>(part: &Map<AppId, Set<T>>, app: AppId, id: T) -> bool {
    part.get(app).is_some_and(|ids| ids.contains(id))
}
