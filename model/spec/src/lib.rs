//! The relational spec.
