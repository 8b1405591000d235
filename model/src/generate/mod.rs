//! Generators: bytes or a seed become choices, and choices become a device and actions.
//!
//! Actions derived from raw names almost never pass a precondition. So a [`Case`] derives
//! `Arbitrary` on small choices, which are resolved against the live state: "some running instance",
//! "a URI that a provider maps". A share of the choices slip, and name something that does not fit.

mod actions;
mod case;
mod cast;
mod device;
mod dice;
mod intents;
mod manifest;
mod mutate;
mod past;
mod script;
mod theme;
mod vocabulary;
mod world;

pub use case::Case;
pub use mutate::mutate;
pub use script::Script;
pub use world::{Start, World};

pub(crate) use case::Choice;
