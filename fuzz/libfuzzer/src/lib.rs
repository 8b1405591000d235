//! A [cargo-fuzz](https://rust-fuzz.github.io/book/cargo-fuzz.html) target for a monitor of your own.
//!
//! Implement [`Subject`](permfuzz_model::check::Subject) for the monitor and run `cargo fuzz init`.
//! Add `permfuzz-libfuzzer` and `permfuzz-model` to `fuzz/Cargo.toml`, beside `libfuzzer-sys`. The
//! whole target is then:
//!
//! ```text
//! #![no_main]
//!
//! use permfuzz_libfuzzer::{Target, fuzz_monitor};
//! use permfuzz_model::{Rules, generate::World};
//!
//! fuzz_monitor!(Target::new::<my_crate::MyMonitor>(World::new().rules(Rules::Android6)));
//! ```
//!
//! It has the mutator, the feedback and the default flags of permfuzz's own `step` target. A failure
//! is shrunk, told as a story and saved as a scenario. `cargo fuzz fmt` tells an input as a story,
//! and `cargo fuzz tmin` keeps the broken clause.
//!
//! [`Target::keep_going`] and [`Target::accept`] get past differences that are known, and
//! [`Target::goals`] looks only for those that give an attacker something.
//!
//! # Building
//!
//! | Command | Needs |
//! |---|---|
//! | `cargo fuzz run -s none --no-trace-compares TARGET` | Stable Rust. It is the fastest, and enough for a monitor without `unsafe` |
//! | `cargo fuzz run --no-trace-compares TARGET` | For AddressSanitizer: nightly Rust, or the script below |
//!
//! The mutator has no use for compare tracing, which can take half of the time. Do not build with
//! `panic = "abort"`: a panic in the monitor must unwind to be shrunk.
//!
//! cargo-fuzz instruments every crate alike. To spare permfuzz's generator and checks, which is
//! several times faster with a sanitizer, copy the script `rustc-wrapper` from this crate's source
//! to your `.cargo` folder. It also lets stable Rust use a sanitizer. It needs a POSIX shell, and
//! leaves your own crates and all other builds as they are. Name it in `.cargo/config.toml`:
//!
//! ```toml
//! [build]
//! rustc-wrapper = ".cargo/rustc-wrapper"
//! ```

mod arguments;
mod clause;
mod feedback;
mod minimize;
mod oracle;
mod regressions;
mod report;
mod story;
mod target;

pub use target::Target;

/// Defines the fuzz target and its mutator from an expression that gives a [`Target`].
///
/// The expression is evaluated once, at the start. The crate must depend on `libfuzzer-sys`.
#[macro_export]
macro_rules! fuzz_monitor {
    ($target:expr $(,)?) => {
        ::libfuzzer_sys::fuzz_target!(
            init: $crate::internal::start($target),
            |input: $crate::internal::Input<'_>| input.run()
        );

        ::libfuzzer_sys::fuzz_mutator!(|data: &mut [u8], size: usize, max_size: usize, seed: u32| {
            $crate::internal::mutate(data, size, max_size, seed)
        });
    };
}

/// For [`fuzz_monitor!`] and for permfuzz's own targets. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::arguments::restart_with;
    pub use crate::regressions::read as read_regressions;
    pub use crate::report::report;
    pub use crate::target::{FLAGS, Input, mutate, start};
}
