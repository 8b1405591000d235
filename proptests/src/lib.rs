//! The paper's lemmas and properties, tested with proptest and quickcheck.

mod engines;

pub use engines::{Scenarios, with_proptest, with_quickcheck};
