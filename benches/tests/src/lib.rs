//! The tests of the crates in `benches/`.
#![cfg(test)]

mod breaches;
mod catalog;
mod memory;
mod witnesses;
mod workloads;
