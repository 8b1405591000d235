//! A monitor of your own: `cargo run --release --example own_monitor`.
//!
//! This one puts a cache in front of the built-in monitor, and forgets to clear it on `revoke`.

use std::collections::HashMap;
use std::sync::Arc;

use permfuzz_model::check::{self, Subject};
use permfuzz_model::generate::World;
use permfuzz_model::{Action, Device, Monitor, Names, Outcome, Rules, State};

struct Caching {
    inner: Monitor,
    answers: HashMap<Action, Outcome>,
}

impl Subject for Caching {
    fn boot(device: &Device, _: &Arc<Names>) -> Self {
        Self {
            inner: Monitor::new(device),
            answers: HashMap::new(),
        }
    }

    fn step(&mut self, action: &Action) -> Outcome {
        match action {
            Action::HasPermission { .. } => *self
                .answers
                .entry(action.clone())
                .or_insert_with(|| self.inner.step(action)),
            Action::Revoke { .. } => self.inner.step(action),
            _ => {
                self.answers.clear();
                self.inner.step(action)
            }
        }
    }

    // Optional: without it, the monitor is judged by its answers alone.
    fn export(&self, state: &mut State) -> bool {
        self.inner.export(state);
        true
    }
}

// In a #[test], unwrap the result. In a fuzz target, use `check::case` on a `generate::Case`.
fn main() {
    let world = World::new().rules(Rules::Certified);
    match check::search::<Caching>(&world, 1, 200_000) {
        Ok(coverage) => print!("{coverage}"),
        Err(finding) => print!("{finding}"),
    }
}
