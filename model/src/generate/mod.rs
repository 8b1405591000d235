//! Generators: bytes or a seed become choices, and choices become a device and actions.
//!
//! Actions derived from raw names almost never pass a precondition. So a [`Case`] derives
//! `Arbitrary` on small choices, which are resolved against the live state: "some running instance",
//! "a URI that a provider maps". A share of the choices slip, and name something that does not fit.

mod case;
mod cast;
mod device;
mod dice;
mod manifest;
mod menu;
mod mutate;
mod past;
mod script;
mod theme;
mod turn;
mod vocabulary;
mod world;

pub use case::Case;
pub(crate) use case::Choice;
pub use mutate::mutate;
pub use script::Script;
pub use world::{Start, World};
