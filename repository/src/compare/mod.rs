//! Which instances of two models are the same, whatever their numbers.
//!
//! ```text
//! two models ──graph──▶ a class for each instance ──pairing──▶ partners ──▶ merge | difference
//! ```
//!
//! An instance with a key is of the class of its key. One without is of the class of its values.
//! In both, a reference stands for the class of its target.

mod classes;
mod common_schema;
mod components;
mod difference;
mod graph;
mod merge;
mod pairing;
mod update;

pub use difference::{Change, Difference, Edit, Effect, Tally, difference};
pub use merge::{Origins, merge};
