//! A geometry kernel that knows no schema and no unit: curves and surfaces go in, and triangle
//! meshes come out.
//!
//! ```text
//! curve ──▶ Region ──sweep──▶ Mesh ──boolean──▶ Mesh
//!   └─────▶ surface ──patch────┘
//! ```
//!
//! Degenerate input gives an empty or a rough result, never a panic or a hang.

pub mod boolean;
mod bounds;
pub mod curve;
mod delaunay;
mod mesh;
mod polygon;
mod region;
pub mod surface;
pub mod sweep;
mod tolerance;

pub use bounds::Bounds;
pub use glam::{DAffine2, DAffine3, DQuat, DVec2, DVec3};
pub use mesh::{Mesh, Triangulator};
pub use polygon::{offset, rounded, without_repeats};
pub use region::{Fill, Region};
pub use tolerance::Tolerance;

/// The right-handed frame with this Z axis, and an X axis as near to `x` as can be.
pub fn frame(origin: DVec3, z: DVec3, x: DVec3) -> DAffine3 {
    let z = z.normalize_or(DVec3::Z);
    let across = |hint: DVec3| {
        let rest = hint.normalize_or_zero().reject_from_normalized(z);
        (rest.length_squared() > 1e-18).then(|| rest.normalize())
    };
    let x = across(x).or_else(|| across(DVec3::X)).unwrap_or(DVec3::Y);
    DAffine3::from_cols(x, z.cross(x), z, origin)
}
