//! The generator behind [`crate::generate`], whose header follows one input through it.

mod actions;
mod additions;
mod case;
mod choice;
mod config;
mod crowd;
mod device;
mod edit;
mod loops;
mod manifest;
mod mutate;
mod op;
mod resolve;
pub mod settings;
mod spelling;
mod undo;
mod vocabulary;
mod world;

pub use actions::{ActionGenerator, Setting};
pub use case::{Case, StepChoice};
pub use choice::{Chance, Pick};

pub use mutate::mutate;
pub use op::Op;
pub use resolve::Plan;
pub use vocabulary::PATHS;
pub use world::{Start, World};
