//! Every kind of `IfcCurve`.

mod composite;
mod offset;
mod spiral;

use std::f64::consts::TAU;
use std::iter::repeat_n;
use std::rc::Rc;

use stepflow_dictionary::AttributeId;
use stepflow_geometry::DVec3;
use stepflow_geometry::curve::{
    Chain, Curve, Ellipse, Knots, Line, Piece, Polyline, Polynomial, Sample, Spline,
};
use stepflow_model::Instance;

use crate::read::Attributes;
use crate::{Geometry, Reason, Result};

pub type Shared = Rc<dyn Curve>;

/// A curve that could be made, or else the fault that it has no extent.
pub fn shared(curve: Option<impl Curve + 'static>, source: Instance) -> Result<Shared> {
    Ok(Rc::new(curve.ok_or_else(|| Reason::Degenerate.at(source))?))
}

pub fn chain(pieces: Vec<Piece>, source: Instance) -> Result<Shared> {
    shared(Chain::new(pieces), source)
}

pub fn domain(curve: &Shared, source: Instance) -> Result<[f64; 2]> {
    curve.domain().ok_or_else(|| Reason::Unbounded.at(source))
}

impl Geometry {
    pub(crate) fn curve(&self, curve: Instance) -> Result<Shared> {
        let ifc = &self.ifc;
        self.nested(curve, || match curve {
            _ if curve.is_a(ifc.ifc_polyline) => {
                shared(Polyline::new(self.points_of(curve, ifc.ifc_polyline.points)?), curve)
            }
            _ if curve.is_a(ifc.ifc_trimmed_curve) => chain(self.trimmed(curve)?, curve),
            _ if curve.is_a(ifc.ifc_conic) => self.conic(curve),
            _ if curve.is_a(ifc.ifc_line) => self.line(curve),
            _ if curve.is_a(ifc.ifc_indexed_poly_curve) => self.indexed(curve),
            _ if curve.is_a(ifc.ifc_gradient_curve) => self.gradient_curve(curve),
            _ if curve.is_a(ifc.ifc_segmented_reference_curve) => self.reference_curve(curve),
            _ if curve.is_a(ifc.ifc_composite_curve) => self.composite(curve),
            _ if curve.is_a(ifc.ifc_curve_segment) => {
                chain(vec![self.curve_segment(curve)?], curve)
            }
            _ if curve.is_a(ifc.ifc_b_spline_curve) => self.spline(curve),
            _ if curve.is_a(ifc.ifc_polynomial_curve) => self.polynomial(curve),
            _ if curve.is_a(ifc.ifc_series_parameter_curve) => self.polynomial(curve),
            _ if curve.is_a(ifc.ifc_offset_curve_2d) => self.offset_curve(curve),
            _ if curve.is_a(ifc.ifc_offset_curve_3d) => self.offset_curve(curve),
            _ if curve.is_a(ifc.ifc_offset_curve_by_distances) => self.offset_by_distances(curve),
            _ if curve.is_a(ifc.ifc_surface_curve) => {
                self.curve(curve.child(ifc.ifc_surface_curve.curve_3d)?)
            }
            _ if curve.is_a(ifc.ifc_pcurve) => self.curve_on_surface(curve),
            _ if curve.is_a(ifc.ifc_alignment_curve) => self.early_alignment(curve),
            _ if curve.is_a(ifc.ifc_curve_segment_2d) => {
                chain(vec![self.early_bend(curve)?], curve)
            }
            _ if curve.is_a(ifc.ifc_linear_axis_with_inclination) => {
                self.curve(curve.child(ifc.ifc_linear_axis_with_inclination.directrix)?)
            }
            _ if self.is_spiral(curve) => Err(Reason::Unbounded.at(curve)),
            _ => Err(Reason::Unsupported.at(curve)),
        })
    }

    /// The points of a bounded curve.
    pub(crate) fn polyline(&self, curve: Instance) -> Result<Vec<DVec3>> {
        if curve.is_a(self.ifc.ifc_polyline) {
            return self.points_of(curve, self.ifc.ifc_polyline.points);
        }
        let shape = self.curve(curve)?;
        Ok(self
            .samples(&shape, domain(&shape, curve)?, curve)?
            .iter()
            .map(|sample| sample.point)
            .collect())
    }

    /// Two samples or more.
    pub(crate) fn samples(
        &self,
        curve: &Shared,
        range: [f64; 2],
        source: Instance,
    ) -> Result<Vec<Sample>> {
        let samples = curve.samples(range, &self.tolerance);
        self.spend(source, samples.len())?;
        if samples.len() > 1 { Ok(samples) } else { Err(Reason::Degenerate.at(source)) }
    }

    /// What one unit of a curve's parameter in the file is to the kernel.
    pub(crate) fn parameter_unit(&self, curve: Instance) -> f64 {
        if curve.is_a(self.ifc.ifc_conic) { self.units.radians } else { 1.0 }
    }

    fn line(&self, line: Instance) -> Result<Shared> {
        let (names, vector) = (self.ifc.ifc_line, self.ifc.ifc_vector);
        let step = line.child(names.dir)?;
        let magnitude = Some(step.real(vector.magnitude)?).filter(|&size| size != 0.0);
        let step = self.required_direction(step, vector.orientation)? * magnitude.unwrap_or(1.0);
        Ok(Rc::new(Line { origin: self.point_of(line, names.pnt)?, step }))
    }

    fn conic(&self, conic: Instance) -> Result<Shared> {
        let (radius, ellipse) = (self.ifc.ifc_circle.radius, self.ifc.ifc_ellipse);
        let place = self.position(conic, self.ifc.ifc_conic.position)?;
        let a = conic.real(conic.whichever(&[radius, ellipse.semi_axis1]))?;
        let b = conic.real_or(ellipse.semi_axis2, a)?;
        self.spend(conic, self.tolerance.chords(a.max(b), TAU))?;
        let ellipse =
            Ellipse { centre: place.translation, axes: [place.x_axis * a, place.y_axis * b] };
        shared((a * b != 0.0).then_some(ellipse), conic)
    }

    fn spline(&self, curve: Instance) -> Result<Shared> {
        let ifc = &self.ifc;
        let (names, knotted) = (ifc.ifc_b_spline_curve, ifc.ifc_b_spline_curve_with_knots);
        let points = self.points_of(curve, names.control_points_list)?;
        let knots = if curve.is_a(knotted) {
            knots(curve, [names.degree, knotted.knots, knotted.knot_multiplicities], points.len())?
        } else {
            Knots::bezier(curve.real(names.degree)? as usize, points.len())
                .ok_or_else(|| curve.bad(names.degree))?
        };
        let weights = [
            ifc.ifc_rational_b_spline_curve_with_knots.weights_data,
            ifc.ifc_rational_bezier_curve.weights_data,
        ];
        shared(Spline::new(knots, &points, &curve.reals(curve.whichever(&weights))?), curve)
    }

    fn polynomial(&self, curve: Instance) -> Result<Shared> {
        const MOST_TERMS: usize = 32;
        let (new, old) = (self.ifc.ifc_polynomial_curve, self.ifc.ifc_series_parameter_curve);
        let place = self.position(curve, curve.whichever(&[new.position, old.position]))?;
        let mut terms = vec![place.translation];
        for (axis, attribute) in [
            (place.x_axis, curve.whichever(&[new.coefficients_x, old.coefficients_x])),
            (place.y_axis, curve.whichever(&[new.coefficients_y, old.coefficients_y])),
            (place.z_axis, new.coefficients_z),
        ] {
            let coefficients = curve.reals(attribute)?;
            if coefficients.len() > MOST_TERMS {
                return Err(curve.bad(attribute));
            }
            terms.resize(terms.len().max(coefficients.len()), DVec3::ZERO);
            terms.iter_mut().zip(coefficients).for_each(|(term, factor)| *term += axis * factor);
        }
        Ok(Rc::new(Polynomial(terms)))
    }
}

/// The knots of a B-spline curve, or of one direction of a surface.
pub fn knots(
    spline: Instance,
    [degree, values, multiplicities]: [AttributeId; 3],
    points: usize,
) -> Result<Knots> {
    let repeated = spline.reals(values)?.into_iter().zip(spline.reals(multiplicities)?);
    let all =
        repeated.flat_map(|(knot, times)| repeat_n(knot, times as usize)).take(2 * points + 2);
    Knots::new(spline.real(degree)? as usize, all.collect(), points)
        .ok_or_else(|| spline.bad(values))
}
