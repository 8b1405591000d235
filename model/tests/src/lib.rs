//! The tests of the crates in `model/`.
#![cfg(test)]

mod conformance;
mod corpus;
mod format;
mod generated;
mod goals;
mod inputs;
mod invalid;
mod large;
mod names;
mod soundness;
mod spec;
mod types;
