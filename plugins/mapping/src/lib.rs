//! Plans and runs mappings in EXPRESS-X (ISO 10303-14), for the `express-x` and `migrate` plugins.
//!
//! ```text
//! files ──▶ Units ──▶ Plan ──▶ Engine ──▶ Writer ──▶ model
//!           names     code     classes    values in the target's types
//! ```
//!
//! Expressions are the evaluator's. This crate binds sources, keeps the key tables through which
//! maps call one another, and writes what they make.

mod engine;
mod job;
mod options;
mod output;
mod plan;
mod schemas;
mod units;

pub use job::{Job, Unmapped};
pub use options::{Tuned, Tuning};
