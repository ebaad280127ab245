//! Curves as paths of lines and cubic Bézier curves.

mod band;
mod bounds;
mod path;
mod spline;
mod tracer;

use std::f64::consts::TAU;

use stepflow_drawing::DVec2;

pub(crate) use band::band;
pub use bounds::Bounds;
pub use path::{Path, Step};
pub use spline::Evaluator;
pub use tracer::Tracer;

/// The direction of a vector, from -π to π.
pub fn angle_of(vector: DVec2) -> f64 {
    libm::atan2(vector.y, vector.x)
}

/// How far it is anticlockwise from one angle to another: more than 0, and a full turn at most.
pub fn sweep(start: f64, end: f64) -> f64 {
    let sweep = (end - start).rem_euclid(TAU);
    if sweep < 1e-12 { TAU } else { sweep }
}
