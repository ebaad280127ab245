//! Each test makes a small model, and compares its shape with what is worked out on paper.

mod alignments;
mod booleans;
mod breps;
mod curves;
mod faults;
mod products;
mod profiles;
mod support;
mod sweeps;
