//! The actions. Each checks its conditions in order, and changes nothing until all have passed.
//!
//! None is inlined: the dispatcher would then set up the largest one's stack frame on every step.

mod conflicts;
mod grants;
mod intents;
mod packages;
mod providers;
mod registry;

use permfuzz_types::{ErrorCode, Response};

/// One condition of an action, with the code to answer if it fails.
fn require(condition: bool, otherwise: ErrorCode) -> Response {
    if condition { Ok(()) } else { Err(otherwise) }
}
