//! The mathematics of curves, apart from any record.

mod plane;
mod splines;

pub use plane::{Plane, conic};
pub use splines::{Controls, interpolate};
