use std::f64::consts::{PI, TAU};

use glam::{DVec2, DVec3};

use super::{Curve, quadrature};

/// A curve in the XY plane that starts at the origin, given by its heading at each distance.
pub struct Spiral<F>(pub F);

impl<F: Fn(f64) -> f64> Curve for Spiral<F> {
    fn point(&self, distance: f64) -> DVec3 {
        let turn = (self.0(distance) - self.0(0.0)).abs();
        let panels = 8 + (2.0 * turn).min(24.0) as usize;
        quadrature([0.0, distance], panels).map(|(at, weight)| self.derivative(at) * weight).sum()
    }

    fn derivative(&self, distance: f64) -> DVec3 {
        DVec2::from_angle(self.0(distance)).extend(0.0)
    }

    fn distance(&self, parameter: f64) -> f64 {
        parameter
    }
}

/// The ways in which curvature or cant goes from one value to another.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Transition {
    Linear,
    Bloss,
    Cosine,
    Sine,
    /// Two parabolas, also named after Schramm.
    Helmert,
    Viennese,
}

impl Transition {
    /// How much of the change is made at the share `s` of the way.
    pub fn progress(self, s: f64) -> f64 {
        match self {
            Self::Linear => s,
            Self::Bloss => s * s * (3.0 - 2.0 * s),
            Self::Cosine => (1.0 - libm::cos(PI * s)) / 2.0,
            Self::Sine => s - libm::sin(TAU * s) / TAU,
            Self::Helmert if s < 0.5 => 2.0 * s * s,
            Self::Helmert => 1.0 - 2.0 * (1.0 - s) * (1.0 - s),
            Self::Viennese => s.powi(4) * (35.0 + s * (-84.0 + s * (70.0 - 20.0 * s))),
        }
    }

    /// The integral of [`progress`](Self::progress) from 0 to `s`.
    pub fn integral(self, s: f64) -> f64 {
        match self {
            Self::Linear => s * s / 2.0,
            Self::Bloss => s.powi(3) * (1.0 - s / 2.0),
            Self::Cosine => (s - libm::sin(PI * s) / PI) / 2.0,
            Self::Sine => s * s / 2.0 + (libm::cos(TAU * s) - 1.0) / (TAU * TAU),
            Self::Helmert if s < 0.5 => 2.0 * s.powi(3) / 3.0,
            Self::Helmert => s - 0.5 + 2.0 * (1.0 - s).powi(3) / 3.0,
            Self::Viennese => s.powi(5) * (7.0 + s * (-14.0 + s * (10.0 - 2.5 * s))),
        }
    }
}
