//! Fronts for the two engines. Both draw from the model's generator and shrink by the model's
//! candidates, so they differ only in their randomness and in who runs the loop.

mod proptest;
mod quickcheck;

use permfuzz_model::Scenario;
use permfuzz_model::shrink::{Scope, candidates, rerun};

pub use self::proptest::{Scenarios, with_proptest};
pub use self::quickcheck::with_quickcheck;

type Smaller = Box<dyn Iterator<Item = Scenario>>;

/// Every scenario that is one edit smaller, ready to be tested.
fn smaller(scenario: &Scenario, scope: &Scope) -> Smaller {
    Box::new(candidates(scenario.clone(), scope.clone()).map(|candidate| rerun(&candidate)))
}
