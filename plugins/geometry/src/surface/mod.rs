//! Curved surfaces, and the faces that are cut from them.

mod chart;
mod net;
mod patch;
mod unwrap;

use std::f64::consts::{FRAC_PI_2, TAU};
use std::rc::Rc;

use glam::{DAffine3, DQuat, DVec2, DVec3};

use crate::Tolerance;
use crate::curve::{Curve, evenly};
pub use chart::Chart;
pub use net::Net;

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
            Form::Spline(net) => net.grid(tolerance),
        }
    }
}
