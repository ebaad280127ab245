//! Rectangles, circles, ellipses and trapezia, all about the middle of their bounds.

use std::f64::consts::TAU;

use stepflow_geometry::curve::{Curve, Ellipse};
use stepflow_geometry::{DVec3, Fill, Region, Tolerance, rounded};
use stepflow_model::Instance;

use crate::read::Attributes;
use crate::{Geometry, Result};

/// X, Y and the radius to which it is rounded.
pub type Corner = [f64; 3];

impl Geometry {
    pub(super) fn parameterized(&self, profile: Instance, fill: Fill) -> Result<Option<Region>> {
        let ifc = &self.ifc;
        let (circle, ellipse) = (ifc.ifc_circle_profile_def, ifc.ifc_ellipse_profile_def);
        Ok(if profile.is_a(ifc.ifc_rectangle_profile_def) {
            self.rectangular(profile, fill)?
        } else if profile.is_a(circle) {
            let radius = profile.real(circle.radius)?;
            let wall = profile.real_or(ifc.ifc_circle_hollow_profile_def.wall_thickness, radius)?;
            disk(radius, radius - wall, fill, &self.tolerance)
        } else if profile.is_a(ellipse) {
            let axes = [profile.real(ellipse.semi_axis1)?, profile.real(ellipse.semi_axis2)?];
            Region::new(oval(axes, &self.tolerance), fill)
        } else if profile.is_a(ifc.ifc_trapezium_profile_def) {
            Region::new(self.outline(&self.trapezium(profile)?), fill)
        } else {
            Region::new(self.outline(&self.rolled(profile)?), fill)
        })
    }

    fn rectangular(&self, profile: Instance, fill: Fill) -> Result<Option<Region>> {
        let ifc = &self.ifc;
        let (names, hollow) = (ifc.ifc_rectangle_profile_def, ifc.ifc_rectangle_hollow_profile_def);
        let (x, y) = (profile.real(names.x_dim)? / 2.0, profile.real(names.y_dim)? / 2.0);
        let radius =
            [ifc.ifc_rounded_rectangle_profile_def.rounding_radius, hollow.outer_fillet_radius];
        let ring = |x: f64, y: f64, radius: f64| {
            self.outline(&rectangle(x, y).map(|at| [at.x, at.y, radius]))
        };
        let region =
            Region::new(ring(x, y, profile.real_or(profile.whichever(&radius), 0.0)?), fill);
        let wall = profile.real_or(hollow.wall_thickness, f64::INFINITY)?;
        if wall >= x.min(y) {
            return Ok(region);
        }
        let hole = ring(x - wall, y - wall, profile.real_or(hollow.inner_fillet_radius, 0.0)?);
        Ok(region.map(|region| region.with_hole(hole)))
    }

    fn trapezium(&self, profile: Instance) -> Result<[Corner; 4]> {
        let names = self.ifc.ifc_trapezium_profile_def;
        let (bottom, y) = (profile.real(names.bottom_x_dim)?, profile.real(names.y_dim)? / 2.0);
        let left = profile.real(names.top_x_offset)?;
        let right = left + profile.real(names.top_x_dim)?;
        let middle = left.min(0.0).midpoint(right.max(bottom));
        Ok([[0.0, -y], [bottom, -y], [right, y], [left, y]].map(|[x, y]| [x - middle, y, 0.0]))
    }

    fn outline(&self, corners: &[Corner]) -> Vec<DVec3> {
        let corners: Vec<_> =
            corners.iter().map(|&[x, y, radius]| (DVec3::new(x, y, 0.0), radius)).collect();
        rounded(&corners, &self.tolerance)
    }
}

/// From half its width and half its height.
pub fn rectangle(x: f64, y: f64) -> [DVec3; 4] {
    [[-x, -y], [x, -y], [x, y], [-x, y]].map(|[x, y]| DVec3::new(x, y, 0.0))
}

/// It has a hole if the inner radius is positive. Both circles have as many sides, so that a thin
/// wall is as thick all round.
pub fn disk(radius: f64, inner_radius: f64, fill: Fill, tolerance: &Tolerance) -> Option<Region> {
    let outline = oval([radius; 2], tolerance);
    let has_hole = 0.0 < inner_radius && inner_radius < radius;
    let hole =
        outline.iter().filter(|_| has_hole).map(|&point| point * (inner_radius / radius)).collect();
    Some(Region::new(outline, fill)?.with_hole(hole))
}

fn oval([a, b]: [f64; 2], tolerance: &Tolerance) -> Vec<DVec3> {
    let mut samples = Vec::new();
    Ellipse { centre: DVec3::ZERO, axes: [DVec3::X * a, DVec3::Y * b] }.sample(
        [0.0, TAU],
        tolerance,
        &mut samples,
    );
    samples.iter().map(|sample| sample.point).collect()
}
