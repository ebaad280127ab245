use glam::{DVec3, DVec4, Vec4Swizzles};

use super::{Curve, Sample, divided, refine};
use crate::Tolerance;

const MAX_DEGREE: usize = 25;

/// The basis of a B-spline in one direction.
#[derive(Debug, Clone)]
pub struct Knots {
    degree: usize,
    values: Vec<f64>,
}

impl Knots {
    /// `None` unless the knots rise, and suit the degree and the number of control points.
    pub fn new(degree: usize, values: Vec<f64>, points: usize) -> Option<Self> {
        let is_sound = (1..=MAX_DEGREE).contains(&degree)
            && points > degree
            && values.len() == points + degree + 1
            && values.is_sorted()
            && values[degree] < values[points];
        is_sound.then_some(Self { degree, values })
    }

    /// For Bézier curves end to end, each taking one unit of the parameter.
    pub fn bezier(degree: usize, points: usize) -> Option<Self> {
        let spans = points.checked_sub(1)?.checked_div(degree).filter(|_| degree <= MAX_DEGREE)?;
        let knot = |at: usize| (at.saturating_sub(1) / degree).min(spans) as f64;
        Self::new(degree, (0..=points + degree).map(knot).collect(), points)
    }

    pub(crate) fn point_count(&self) -> usize {
        self.values.len() - self.degree - 1
    }

    pub(crate) fn domain(&self) -> [f64; 2] {
        [self.values[self.degree], self.values[self.point_count()]]
    }

    /// Parameters in a range that are close enough for no bend to hide between them.
    pub(crate) fn seeds(&self, [from, to]: [f64; 2]) -> Vec<f64> {
        let inner = self.values.iter().copied().filter(|&knot| from < knot && knot < to);
        let mut borders: Vec<_> = [from].into_iter().chain(inner).chain([to]).collect();
        borders.dedup();
        divided(&borders, self.degree.div_ceil(2))
    }

    /// De Boor's algorithm: the value at a parameter, and its derivative.
    pub(crate) fn evaluate(&self, parameter: f64, control: impl Fn(usize) -> DVec4) -> [DVec4; 2] {
        let (degree, knots) = (self.degree, &self.values);
        let [start, end] = self.domain();
        let parameter = parameter.max(start).min(end);
        let span = knots.partition_point(|&knot| knot <= parameter && knot < end) - 1;
        let mut points = [DVec4::ZERO; MAX_DEGREE + 1];
        (0..=degree).for_each(|at| points[at] = control(span - degree + at));
        let mut derivative = DVec4::ZERO;
        for round in 1..=degree {
            for at in (round..=degree).rev() {
                let (low, high) = (knots[span - degree + at], knots[span + 1 + at - round]);
                derivative = (points[at] - points[at - 1]) / (high - low);
                points[at] = points[at - 1] + derivative * (parameter - low);
            }
        }
        [points[degree], derivative * degree as f64]
    }
}

/// A B-spline curve, rational or not.
pub struct Spline {
    knots: Knots,
    points: Vec<DVec4>,
}

impl Spline {
    /// Missing weights are 1. `None` if the knots are for another number of points.
    pub fn new(knots: Knots, points: &[DVec3], weights: &[f64]) -> Option<Self> {
        (knots.point_count() == points.len())
            .then(|| Self { knots, points: weighted(points, weights) })
    }
}

/// Control points in homogeneous coordinates.
pub(crate) fn weighted(points: &[DVec3], weights: &[f64]) -> Vec<DVec4> {
    let weight = |at: usize| weights.get(at).copied().filter(|&weight| weight > 0.0).unwrap_or(1.0);
    points.iter().enumerate().map(|(at, point)| point.extend(1.0) * weight(at)).collect()
}

impl Curve for Spline {
    fn point(&self, parameter: f64) -> DVec3 {
        let [value, _] = self.knots.evaluate(parameter, |at| self.points[at]);
        value.xyz() / value.w
    }

    fn derivative(&self, parameter: f64) -> DVec3 {
        let [value, change] = self.knots.evaluate(parameter, |at| self.points[at]);
        (change.xyz() - value.xyz() * (change.w / value.w)) / value.w
    }

    fn domain(&self) -> Option<[f64; 2]> {
        Some(self.knots.domain())
    }

    fn sample(&self, range: [f64; 2], tolerance: &Tolerance, out: &mut Vec<Sample>) {
        refine(&|at| self.point(at), &self.knots.seeds(range), tolerance, out);
    }
}
