//! The spirals of IFC4X3, which give their curvature as a sum of terms.

use std::f64::consts::{PI, TAU};
use std::rc::Rc;

use stepflow_dictionary::AttributeId;
use stepflow_geometry::curve::{Spiral, Transition};
use stepflow_model::Instance;

use super::Shared;
use crate::read::Attributes;
use crate::{Geometry, Result};

impl Geometry {
    pub(super) fn is_spiral(&self, curve: Instance) -> bool {
        let ifc = &self.ifc;
        curve.is_a(ifc.ifc_spiral)
            || curve.is_a(ifc.ifc_clothoid)
            || curve.is_a(ifc.ifc_bloss_curve)
    }

    /// Its own position is left out, since a segment moves it anyway. The waves of the sine and
    /// cosine spirals are as long as that segment.
    pub(super) fn spiral(&self, spiral: Instance, segment_length: f64) -> Result<Shared> {
        let ifc = &self.ifc;
        if spiral.is_a(ifc.ifc_bloss_curve) {
            let length = spiral.real(ifc.ifc_bloss_curve.curve_length)?;
            let radius = spiral.real(ifc.ifc_bloss_curve.radius)?;
            return Ok(Rc::new(Spiral(move |s: f64| {
                length / radius * Transition::Bloss.integral(s / length)
            })));
        }
        let reciprocal = |spellings: &[AttributeId]| {
            spiral
                .real_or(spiral.whichever(spellings), 0.0)
                .map(|a| if a == 0.0 { 0.0 } else { 1.0 / a })
        };
        let (second, third, seventh) = (
            ifc.ifc_second_order_polynomial_spiral,
            ifc.ifc_third_order_polynomial_spiral,
            ifc.ifc_seventh_order_polynomial_spiral,
        );
        let (sine, cosine, early_sine, early_cosine) =
            (ifc.ifc_sine_spiral, ifc.ifc_cosine_spiral, ifc.ifc_sine, ifc.ifc_cosine);
        let powers: [&[AttributeId]; 8] = [
            &[
                second.constant_term,
                third.constant_term,
                seventh.constant_term,
                sine.constant_term,
                cosine.constant_term,
                early_sine.constant_term,
                early_cosine.constant_term,
            ],
            &[
                ifc.ifc_clothoid.clothoid_constant,
                second.linear_term,
                third.linear_term,
                seventh.linear_term,
                sine.linear_term,
                early_sine.linear_term,
            ],
            &[second.quadratic_term, third.quadratic_term, seventh.quadratic_term],
            &[third.cubic_term, third.qubic_term, seventh.cubic_term],
            &[seventh.quartic_term],
            &[seventh.quintic_term],
            &[seventh.sextic_term],
            &[seventh.septic_term],
        ];
        // A term A of the power n adds ±sⁿ/|A|ⁿ⁺¹ to the curvature. These are of its integral.
        let mut coefficients = [0.0; 8];
        for ((coefficient, spellings), order) in coefficients.iter_mut().zip(powers).zip(1..) {
            let term = reciprocal(spellings)?;
            *coefficient = term.powi(order).copysign(term) / f64::from(order);
        }
        let sine = reciprocal(&[sine.sine_term, early_sine.sine_term])?;
        let cosine = reciprocal(&[cosine.cosine_term, early_cosine.cosine_term])?;
        let wave = if segment_length == 0.0 { 1.0 } else { segment_length.abs() };
        Ok(Rc::new(Spiral(move |s: f64| {
            let polynomial = coefficients.iter().rfold(0.0, |sum, term| (sum + term) * s);
            if sine == 0.0 && cosine == 0.0 {
                return polynomial;
            }
            polynomial
                + cosine * wave / PI * libm::sin(PI * s / wave)
                + sine * wave / TAU * (1.0 - libm::cos(TAU * s / wave))
        })))
    }
}
