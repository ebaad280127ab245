//! The segments of an alignment in the terms of its designer, whichever edition spells them.

use std::rc::Rc;

use stepflow_geometry::curve::{Ellipse, Line, Piece, Polynomial, Spiral, Transition};
use stepflow_geometry::{DAffine3, DVec2, DVec3};

use crate::curve::Shared;

/// A segment in plan.
pub struct Bend<'a> {
    pub start: DVec3,
    pub heading: f64,
    pub length: f64,
    /// At its start and its end: positive to the left, and 0 for straight.
    pub radii: [f64; 2],
    /// The enumeration item that says how the one becomes the other.
    pub kind: &'a str,
    /// How far the centre of gravity moves to the right as the cant changes.
    pub sway: f64,
}

pub fn transition(kind: &str) -> Transition {
    match kind {
        "BLOSSCURVE" => Transition::Bloss,
        "COSINECURVE" => Transition::Cosine,
        "SINECURVE" => Transition::Sine,
        "HELMERTCURVE" | "BIQUADRATICPARABOLA" => Transition::Helmert,
        "VIENNESEBEND" => Transition::Viennese,
        _ => Transition::Linear,
    }
}

impl Bend<'_> {
    pub fn piece(&self) -> Piece {
        let Self { length, sway, .. } = *self;
        let [start, end] = self.radii.map(|radius| if radius == 0.0 { 0.0 } else { 1.0 / radius });
        let piece = match self.kind {
            _ if self.kind == "LINE" || length == 0.0 => straight(length),
            "CIRCULARARC" => arc(start, length),
            "CUBIC" | "CUBICPARABOLA" | "CUBICSPIRAL" if start != end => cubic(start, end, length),
            kind => {
                let transition = transition(kind);
                let sway = if transition == Transition::Viennese { sway } else { 0.0 };
                let heading = move |distance: f64| {
                    let s = distance / length;
                    start * distance
                        + (end - start) * length * transition.integral(s)
                        + sway / length * 140.0 * (s * (1.0 - s)).powi(3)
                };
                Piece::new(Rc::new(Spiral(heading)), [0.0, length])
            }
        };
        piece.starting_at(heading_from(self.start, self.heading)).spanning(length)
    }
}

/// A segment in the plane of distance and height.
pub struct Grade {
    pub start: DVec2,
    /// Measured in plan.
    pub length: f64,
    /// At its start and its end.
    pub gradients: [f64; 2],
    /// If not, it is a parabola, or straight.
    pub is_circular: bool,
}

impl Grade {
    pub fn piece(&self) -> Piece {
        let (start, [first, last]) = (self.start.extend(0.0), self.gradients);
        if self.is_circular && (last - first).abs() > 1e-9 && self.length > 0.0 {
            let [from, to] = self.gradients.map(libm::atan);
            let curvature = (libm::sin(to) - libm::sin(from)) / self.length;
            return arc(curvature, (to - from) / curvature).starting_at(heading_from(start, from));
        }
        let bow = if self.length > 0.0 { (last - first) / (2.0 * self.length) } else { 0.0 };
        let parabola = Polynomial(vec![start, DVec3::new(1.0, first, 0.0), DVec3::Y * bow]);
        Piece::new(Rc::new(parabola), [0.0, self.length])
    }
}

fn heading_from(start: DVec3, heading: f64) -> DAffine3 {
    DAffine3::from_translation(start) * DAffine3::from_rotation_z(heading)
}

fn straight(length: f64) -> Piece {
    Piece::new(Rc::new(Line { origin: DVec3::ZERO, step: DVec3::X }), [0.0, length])
}

fn arc(curvature: f64, length: f64) -> Piece {
    if curvature == 0.0 {
        return straight(length);
    }
    let circle = Ellipse {
        centre: DVec3::ZERO,
        axes: [DVec3::X, DVec3::Y].map(|axis| axis / curvature.abs()),
    };
    Piece::new(Rc::new(circle), [0.0, length * curvature])
}

/// The stretch of y = ax³ whose second derivative goes from one curvature to the other.
fn cubic(start: f64, end: f64, length: f64) -> Piece {
    let rate = (end - start) / length;
    let curve: Shared =
        Rc::new(Polynomial(vec![DVec3::ZERO, DVec3::X, DVec3::ZERO, DVec3::Y * rate / 6.0]));
    let range = [start / rate, end / rate].map(|distance| curve.parameter(distance));
    Piece::new(curve, range)
}
