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
mod boot;
mod candidates;
pub mod check;
pub mod coverage;
mod features;
pub mod generate;
mod generator;
pub mod goals;
mod guess;
mod history;
mod lookups;
mod panics;
mod reachable;
mod runner;
mod search;
pub mod shrink;
pub mod tell;

use features::is_question;
pub use history::{History, Transition};
use lookups::{
    canonical, delegations, device_at, expected, forget_unmapped, group_of, has, is_granted,
    is_legacy, target, value_at,
};
pub use permfuzz_format as format;
pub use permfuzz_monitor::Monitor;
pub use permfuzz_spec as spec;
pub use permfuzz_types::*;
