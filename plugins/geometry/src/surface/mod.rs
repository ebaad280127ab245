//! Curved surfaces, and the faces that are cut from them.

mod chart;
mod patch;
mod unwrap;

use std::f64::consts::{FRAC_PI_2, TAU};
use std::rc::Rc;

use glam::{DAffine3, DQuat, DVec2, DVec3, DVec4, Vec4Swizzles};

use crate::Tolerance;
use crate::curve::{Curve, Knots, evenly, refine, weighted};
pub use chart::Chart;
use chart::on_axis;

/// A surface by its two parameters. Its front is where the first turns left to the second.
pub struct Surface {
    pub form: Form,
    pub place: DAffine3,
}

pub enum Form {
    /// The first parameter is the curve's. The second counts `step`s.
    Extruded {
        curve: Rc<dyn Curve>,
        step: DVec3,
    },
    /// The first parameter is the angle about the unit vector `axis`. The second is the curve's.
    Revolved {
        curve: Rc<dyn Curve>,
        origin: DVec3,
        axis: DVec3,
    },
    /// The parameters are longitude and latitude.
    Sphere {
        radius: f64,
    },
    Spline(Net),
}

/// The control points of a B-spline surface.
pub struct Net {
    knots: [Knots; 2],
    points: Vec<DVec4>,
}

impl Net {
    /// The points come row by row, and the first knots are those across the rows.
    /// `None` if the knots are for another number of points.
    pub fn new(knots: [Knots; 2], points: &[DVec3], weights: &[f64]) -> Option<Self> {
        (knots[0].point_count().checked_mul(knots[1].point_count()) == Some(points.len()))
            .then(|| Self { knots, points: weighted(points, weights) })
    }

    fn point(&self, at: DVec2) -> DVec3 {
        let [across, along] = &self.knots;
        let row = |row: usize| {
            along.evaluate(at.y, |column| self.points[row * along.point_count() + column])[0]
        };
        let [value, _] = across.evaluate(at.x, row);
        value.xyz() / value.w
    }
}

impl Surface {
    pub fn point(&self, at: DVec2) -> DVec3 {
        self.place.transform_point3(match &self.form {
            Form::Extruded { curve, step } => curve.point(at.x) + *step * at.y,
            Form::Revolved { curve, origin, axis } => {
                *origin + DQuat::from_axis_angle(*axis, at.x) * (curve.point(at.y) - *origin)
            }
            Form::Sphere { radius } => {
                let latitude = DVec2::from_angle(at.y) * *radius;
                (DVec2::from_angle(at.x) * latitude.x).extend(latitude.y)
            }
            Form::Spline(net) => net.point(at),
        })
    }

    /// The range of each parameter that has ends.
    pub fn domain(&self) -> [Option<[f64; 2]>; 2] {
        match &self.form {
            Form::Extruded { curve, .. } => [curve.domain(), None],
            Form::Revolved { curve, .. } => [Some([0.0, TAU]), curve.domain()],
            Form::Sphere { .. } => [Some([0.0, TAU]), Some([-FRAC_PI_2, FRAC_PI_2])],
            Form::Spline(net) => net.knots.each_ref().map(|knots| Some(knots.domain())),
        }
    }

    /// For each parameter, rising values between which the surface is flat enough.
    /// `reach` has the points that matter, if the surface has no ends.
    fn grid(&self, reach: &[DVec3], tolerance: &Tolerance) -> [Vec<f64>; 2] {
        let along = |curve: &dyn Curve| match curve.domain() {
            Some(domain) => curve.samples(domain, tolerance).iter().map(|s| s.parameter).collect(),
            None => Vec::new(),
        };
        match &self.form {
            Form::Extruded { curve, .. } => [along(&**curve), Vec::new()],
            Form::Revolved { curve, origin, axis } => {
                let (lines, inverse) = (along(&**curve), self.place.inverse());
                let own = lines.iter().map(|&at| curve.point(at));
                let points = own.chain(reach.iter().map(|&point| inverse.transform_point3(point)));
                let radius =
                    points.map(|p| (p - *origin).cross(*axis).length()).fold(0.0, f64::max);
                let chords = tolerance.chords(radius, TAU).next_multiple_of(4);
                [evenly([0.0, TAU], chords).collect(), lines]
            }
            Form::Sphere { radius } => {
                let chords = tolerance.chords(*radius, TAU).next_multiple_of(4);
                [
                    evenly([0.0, TAU], chords).collect(),
                    evenly([-FRAC_PI_2, FRAC_PI_2], chords / 2).collect(),
                ]
            }
            Form::Spline(net) => [0, 1].map(|axis| {
                let seeds = net.knots[axis].seeds(net.knots[axis].domain());
                let lines_at = |other: f64| {
                    let mut samples = Vec::new();
                    refine(
                        &|own| net.point(on_axis(axis, own, other)),
                        &seeds,
                        tolerance,
                        &mut samples,
                    );
                    samples.into_iter().map(|sample| sample.parameter)
                };
                let mut lines: Vec<_> =
                    evenly(net.knots[1 - axis].domain(), 4).flat_map(lines_at).collect();
                lines.sort_by(f64::total_cmp);
                lines.dedup();
                lines
            }),
        }
    }
}
