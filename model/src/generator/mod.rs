//! The generator behind [`crate::generate`], whose header follows one input through it.

mod actions;
mod additions;
mod case;
mod choice;
mod config;
mod device;
mod edit;
mod large;
mod loops;
mod manifest;
mod mutate;
mod op;
mod optional;
mod resolve;
pub mod settings;
mod special;
mod spelling;
mod undo;
mod vocabulary;
mod world;

pub use actions::{ActionGenerator, Setting};
pub use case::{Case, StepChoice, random};
pub use choice::{Chance, Pick};
pub use mutate::Cases;
pub use op::Op;
pub use optional::Optional;
pub use resolve::Plan;
pub use world::{Start, World};
