//! A goal of your own: `cargo run --release --example own_goal`.

use permfuzz_model::generate::World;
use permfuzz_model::goals::{Breach, Goal, hunt};
use permfuzz_model::{Action, Rules, Transition};

struct RevokeRevokes;

impl Goal for RevokeRevokes {
    fn name(&self) -> &str {
        "revoke-revokes"
    }

    fn statement(&self) -> &str {
        "An app does not hold a permission that the user has just taken from it."
    }

    fn observe(&mut self, step: &Transition<'_>) -> Option<Breach> {
        let Action::Revoke { app, permission } = *step.action else {
            return None;
        };
        step.after.holds(app, permission.into()).then(|| {
            let (app, permission) = (step.names.show(app), step.names.show(permission));
            Breach::new(format!("{app} still holds {permission}."))
        })
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let world = World::new().rules(Rules::Certified);
    let hunted = hunt(
        &world,
        &mut [Box::new(RevokeRevokes)],
        1,
        1_000_000,
        |_, _| {},
    )?;
    match hunted.witnesses.first() {
        Some(witness) => print!("{witness}"),
        None => println!("It held for {} steps.", hunted.steps),
    }
    Ok(())
}
