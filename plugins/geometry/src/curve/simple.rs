use std::f64::consts::TAU;

use glam::{DVec2, DVec3};

use super::{Curve, Sample, divided, evenly, measure, mix, refine};
use crate::Tolerance;

pub struct Line {
    pub origin: DVec3,
    /// How far one unit of the parameter goes.
    pub step: DVec3,
}

impl Curve for Line {
    fn point(&self, parameter: f64) -> DVec3 {
        self.origin + self.step * parameter
    }

    fn derivative(&self, _: f64) -> DVec3 {
        self.step
    }

    fn sample(&self, range: [f64; 2], _: &Tolerance, out: &mut Vec<Sample>) {
        out.extend(range.map(|parameter| Sample { parameter, point: self.point(parameter) }));
    }

    fn distance(&self, parameter: f64) -> f64 {
        parameter * self.step.length()
    }

    fn locate(&self, point: DVec3) -> f64 {
        (point - self.origin).dot(self.step) / self.step.length_squared()
    }
}

/// A circle too. Its parameter is the angle, and may pass the ends of its domain.
pub struct Ellipse {
    pub centre: DVec3,
    /// The semi-axes.
    pub axes: [DVec3; 2],
}

impl Ellipse {
    /// The circle through three points, with the parameter of the last. That of the first is 0.
    /// `None` if they lie on a line.
    pub fn through([start, middle, end]: [DVec3; 3]) -> Option<(Self, f64)> {
        let (a, b) = (middle - start, end - start);
        let normal = a.cross(b);
        if normal.length() <= 1e-9 * a.length() * b.length() {
            return None;
        }
        let inward = (b * a.length_squared() - a * b.length_squared()).cross(normal)
            / (2.0 * normal.length_squared());
        let circle =
            Self { centre: start + inward, axes: [-inward, inward.cross(normal.normalize())] };
        let sweep = circle.locate(end);
        Some((circle, sweep))
    }

    fn towards(&self, direction: DVec2) -> DVec3 {
        self.axes[0] * direction.x + self.axes[1] * direction.y
    }
}

impl Curve for Ellipse {
    fn point(&self, angle: f64) -> DVec3 {
        self.centre + self.towards(DVec2::from_angle(angle))
    }

    fn derivative(&self, angle: f64) -> DVec3 {
        self.towards(DVec2::from_angle(angle).perp())
    }

    fn domain(&self) -> Option<[f64; 2]> {
        Some([0.0, TAU])
    }

    fn sample(&self, range: [f64; 2], tolerance: &Tolerance, out: &mut Vec<Sample>) {
        let radius = self.axes[0].length().max(self.axes[1].length());
        let mut chords = tolerance.chords(radius, range[1] - range[0]);
        if range[1] - range[0] >= TAU {
            // So that it is as wide and as high as it should be.
            chords = chords.next_multiple_of(4);
        }
        out.extend(evenly(range, chords).map(|at| Sample { parameter: at, point: self.point(at) }));
    }

    fn distance(&self, angle: f64) -> f64 {
        let [a, b] = self.axes.map(DVec3::length);
        if (a - b).abs() < 1e-12 * a { a * angle } else { measure(self, angle) }
    }

    fn locate(&self, point: DVec3) -> f64 {
        let share = |axis: DVec3| (point - self.centre).dot(axis) / axis.length_squared();
        DVec2::from(self.axes.map(share)).to_angle().rem_euclid(TAU)
    }
}

/// Straight from each sample to the next, and on beyond the ends.
pub struct Polyline {
    samples: Vec<Sample>,
    distances: Vec<f64>,
}

impl Polyline {
    /// The parameter counts the points from 0. `None` if there are not two.
    pub fn new(points: impl IntoIterator<Item = DVec3>) -> Option<Self> {
        let numbered = points.into_iter().zip(0u32..);
        Self::of_samples(
            numbered.map(|(point, at)| Sample { parameter: at.into(), point }).collect(),
        )
    }

    /// Follows a function through rising parameters, and between them where it bends.
    pub fn following(
        point: &dyn Fn(f64) -> DVec3,
        seeds: &[f64],
        tolerance: &Tolerance,
    ) -> Option<Self> {
        // In thirds, since the middle of a whole turn of a helix says nothing.
        let seeds = divided(seeds, 3);
        let mut samples = Vec::new();
        refine(point, &seeds, tolerance, &mut samples);
        Self::of_samples(samples)
    }

    /// The parameters must rise.
    pub fn of_samples(samples: Vec<Sample>) -> Option<Self> {
        let mut distances = vec![0.0];
        for (at, side) in samples.windows(2).enumerate() {
            distances.push(distances[at] + side[0].point.distance(side[1].point));
        }
        (samples.len() > 1).then_some(Self { samples, distances })
    }

    /// The side that has a parameter, and how far along it that is.
    fn side(&self, parameter: f64) -> (usize, f64) {
        let inner = &self.samples[1..self.samples.len() - 1];
        let side = inner.partition_point(|sample| sample.parameter <= parameter);
        (side, share(self.parameters(side), parameter))
    }

    fn parameters(&self, side: usize) -> [f64; 2] {
        [self.samples[side].parameter, self.samples[side + 1].parameter]
    }
}

/// The inverse of [`mix`].
pub(super) fn share([from, to]: [f64; 2], value: f64) -> f64 {
    if from == to { 0.0 } else { (value - from) / (to - from) }
}

impl Curve for Polyline {
    fn point(&self, parameter: f64) -> DVec3 {
        let (side, share) = self.side(parameter);
        self.samples[side].point.lerp(self.samples[side + 1].point, share)
    }

    fn derivative(&self, parameter: f64) -> DVec3 {
        let (side, _) = self.side(parameter);
        let [from, to] = self.parameters(side);
        (self.samples[side + 1].point - self.samples[side].point) / (to - from)
    }

    fn domain(&self) -> Option<[f64; 2]> {
        Some([self.samples.first()?.parameter, self.samples.last()?.parameter])
    }

    fn sample(&self, [from, to]: [f64; 2], _: &Tolerance, out: &mut Vec<Sample>) {
        out.push(Sample { parameter: from, point: self.point(from) });
        out.extend(self.samples.iter().filter(|at| from < at.parameter && at.parameter < to));
        out.push(Sample { parameter: to, point: self.point(to) });
    }

    fn distance(&self, parameter: f64) -> f64 {
        let (side, share) = self.side(parameter);
        mix([self.distances[side], self.distances[side + 1]], share)
    }

    fn parameter(&self, distance: f64) -> f64 {
        let side = self.distances[1..self.distances.len() - 1].partition_point(|&d| d <= distance);
        mix(
            self.parameters(side),
            share([self.distances[side], self.distances[side + 1]], distance),
        )
    }
}

/// The coefficients, from the constant upward.
pub struct Polynomial(pub Vec<DVec3>);

impl Curve for Polynomial {
    fn point(&self, parameter: f64) -> DVec3 {
        self.0.iter().rfold(DVec3::ZERO, |sum, &term| sum * parameter + term)
    }

    fn derivative(&self, parameter: f64) -> DVec3 {
        let terms = self.0.iter().enumerate().skip(1);
        terms.rfold(DVec3::ZERO, |sum, (power, &term)| sum * parameter + term * power as f64)
    }
}
