//! Curves in space, by parameter and by distance.

mod alignment;
mod chain;
mod simple;
mod spiral;
mod spline;

use glam::{DAffine3, DVec3};

use crate::polygon::{distance_to_segment, nearest_share};
use crate::{Tolerance, frame};
pub use alignment::{Cant, CantChange, Canted, Elevated};
pub use chain::{Chain, Piece};
pub use simple::{Ellipse, Line, Polyline, Polynomial};
pub use spiral::{Spiral, Transition};
pub(crate) use spline::weighted;
pub use spline::{Knots, Spline};

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Sample {
    pub parameter: f64,
    pub point: DVec3,
}

pub trait Curve {
    fn point(&self, parameter: f64) -> DVec3;

    fn derivative(&self, parameter: f64) -> DVec3;

    /// The first and the last parameter. `None` if the curve has no ends.
    fn domain(&self) -> Option<[f64; 2]> {
        None
    }

    /// Adds the points of a polyline that follows the curve, from a lower parameter to a higher.
    /// Both ends are among them, and some may repeat.
    fn sample(&self, range: [f64; 2], tolerance: &Tolerance, out: &mut Vec<Sample>) {
        refine(&|at| self.point(at), &evenly(range, 2).collect::<Vec<_>>(), tolerance, out);
    }

    /// How far along the curve a parameter is: from the start, or else from the parameter 0.
    fn distance(&self, parameter: f64) -> f64 {
        measure(self, parameter)
    }

    /// The inverse of [`distance`](Self::distance).
    fn parameter(&self, distance: f64) -> f64 {
        let mut parameter = self.domain().map_or(0.0, |[start, _]| start);
        for _ in 0..16 {
            let step = (distance - self.distance(parameter)) / self.derivative(parameter).length();
            if step.abs() < 1e-12 || !step.is_finite() {
                break;
            }
            parameter += step;
        }
        parameter
    }

    /// The parameter of the nearest point.
    fn locate(&self, point: DVec3) -> f64 {
        let mut samples = Vec::new();
        let rough = Tolerance { chord: f64::INFINITY, angle: 0.1, gap: 0.0 };
        self.sample(self.domain().unwrap_or([0.0, 1.0]), &rough, &mut samples);
        let away = |chord: &&[Sample]| distance_to_segment(chord[0].point, chord[1].point, point);
        let nearest = samples.windows(2).min_by(|a, b| away(a).total_cmp(&away(b)));
        let Some(&[a, b]) = nearest else { return 0.0 };
        let [low, high] = self.domain().unwrap_or([f64::MIN, f64::MAX]);
        let mut best = mix([a.parameter, b.parameter], nearest_share(a.point, b.point, point));
        for _ in 0..16 {
            let (miss, tangent) = (point - self.point(best), self.derivative(best));
            let next = (best + miss.dot(tangent) / tangent.length_squared()).max(low).min(high);
            if self.point(next).distance_squared(point) >= miss.length_squared() {
                break;
            }
            best = next;
        }
        best
    }

    /// How far a track is rolled about its direction, in radians. Positive lifts its left side.
    fn roll(&self, _parameter: f64) -> f64 {
        0.0
    }
}

impl dyn Curve + '_ {
    /// A polyline from one parameter to another, which may be lower. No point repeats.
    pub fn samples(&self, [from, to]: [f64; 2], tolerance: &Tolerance) -> Vec<Sample> {
        let mut samples = Vec::new();
        self.sample([from.min(to), from.max(to)], tolerance, &mut samples);
        let size = crate::Bounds::of(samples.iter().map(|sample| sample.point)).size();
        let near = tolerance.gap.min(1e-4 * size.max_element());
        samples.dedup_by(|a, b| a.point.abs_diff_eq(b.point, near));
        if from > to {
            samples.reverse();
        }
        samples
    }

    /// A frame on the curve with X ahead, Y to the left and Z up.
    pub fn station(&self, parameter: f64) -> DAffine3 {
        let ahead = frame(self.point(parameter), self.derivative(parameter), DVec3::Z);
        DAffine3::from_cols(ahead.z_axis, -ahead.y_axis, ahead.x_axis, ahead.translation)
            * DAffine3::from_rotation_x(self.roll(parameter))
    }
}

pub(crate) fn mix([from, to]: [f64; 2], share: f64) -> f64 {
    from + (to - from) * share
}

/// The ends of a range, and the values that divide it into equal steps.
pub(crate) fn evenly(range: [f64; 2], steps: usize) -> impl Iterator<Item = f64> {
    (0..=steps).map(move |step| mix(range, step as f64 / steps as f64))
}

/// The same values, with each step between them divided into equal parts.
pub(crate) fn divided(values: &[f64], parts: usize) -> Vec<f64> {
    let inner = values.windows(2).flat_map(|step| evenly([step[0], step[1]], parts).skip(1));
    values.first().copied().into_iter().chain(inner).collect()
}

/// Samples at the `seeds`, and between them wherever a chord strays or the direction turns.
pub(crate) fn refine(
    point: &dyn Fn(f64) -> DVec3,
    seeds: &[f64],
    tolerance: &Tolerance,
    out: &mut Vec<Sample>,
) {
    const MOST_HALVINGS: u32 = 10;
    let at = |parameter| Sample { parameter, point: point(parameter) };
    let mut pending: Vec<_> = seeds.iter().rev().map(|&seed| (at(seed), 0)).collect();
    let Some((mut start, _)) = pending.pop() else { return };
    // Only a curve that winds wildly needs more.
    let most = out.len() + 8192 + 32 * seeds.len();
    out.push(start);
    while let Some((end, halvings)) = pending.pop() {
        let middle = at(start.parameter.midpoint(end.parameter));
        let sag = distance_to_segment(start.point, end.point, middle.point);
        let turns = 8.0 * sag > tolerance.angle * start.point.distance(end.point);
        let strays = sag > tolerance.chord || turns && sag > tolerance.gap;
        if strays && halvings < MOST_HALVINGS && out.len() < most {
            pending.extend([(end, halvings + 1), (middle, halvings + 1)]);
        } else {
            out.push(end);
            start = end;
        }
    }
}

/// The length of a curve up to a parameter, by integration.
fn measure(curve: &(impl Curve + ?Sized), parameter: f64) -> f64 {
    let start = curve.domain().map_or(0.0, |[start, _]| start);
    quadrature([start, parameter], 16)
        .map(|(at, weight)| weight * curve.derivative(at).length())
        .sum()
}

/// The places and weights of five-point Gauss–Legendre integration over equal panels.
fn quadrature([from, to]: [f64; 2], panels: usize) -> impl Iterator<Item = (f64, f64)> {
    const NODES: [(f64, f64); 5] = [
        (-0.906_179_845_938_664, 0.236_926_885_056_189_1),
        (-0.538_469_310_105_683_1, 0.478_628_670_499_366_5),
        (0.0, 0.568_888_888_888_888_9),
        (0.538_469_310_105_683_1, 0.478_628_670_499_366_5),
        (0.906_179_845_938_664, 0.236_926_885_056_189_1),
    ];
    let half = (to - from) / (2 * panels) as f64;
    (0..panels).flat_map(move |panel| {
        NODES.map(|(at, weight)| (from + half * ((2 * panel + 1) as f64 + at), half * weight))
    })
}
