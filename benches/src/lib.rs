//! Devices and steps to time, and to count allocations on.

mod apps;
pub mod floor;
pub mod pass;
pub mod single;
pub mod workload;
