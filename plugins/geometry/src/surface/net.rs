use glam::{DVec2, DVec3, DVec4, Vec4Swizzles};

use super::chart::on_axis;
use crate::Tolerance;
use crate::curve::{Knots, divided, evenly, refine, weighted};

const MOST_CELLS_TRIED: usize = 1024;
const MOST_PARTS: f64 = 32.0;

/// The control points of a B-spline surface.
pub struct Net {
    pub(super) knots: [Knots; 2],
    points: Vec<DVec4>,
}

impl Net {
    /// The points come row by row, and the first knots are those across the rows.
    /// `None` if the knots are for another number of points.
    pub fn new(knots: [Knots; 2], points: &[DVec3], weights: &[f64]) -> Option<Self> {
        (knots[0].point_count().checked_mul(knots[1].point_count()) == Some(points.len()))
            .then(|| Self { knots, points: weighted(points, weights) })
    }

    pub(super) fn point(&self, at: DVec2) -> DVec3 {
        let [across, along] = &self.knots;
        let row = |row: usize| {
            along.evaluate(at.y, |column| self.points[row * along.point_count() + column])[0]
        };
        let [value, _] = across.evaluate(at.x, row);
        value.xyz() / value.w
    }

    /// For each parameter, rising values between which the surface neither bends nor twists much.
    pub(super) fn grid(&self, tolerance: &Tolerance) -> [Vec<f64>; 2] {
        let [us, vs] = [0, 1].map(|axis| self.lines(axis, tolerance));
        let cells = us.windows(2).flat_map(|u| vs.windows(2).map(move |v| (u, v)));
        let sampled = cells.step_by(1 + us.len() * vs.len() / MOST_CELLS_TRIED);
        let worst = sampled.map(|(u, v)| self.twist(u, v, tolerance)).fold(1.0, f64::max);
        let parts = worst.min(MOST_PARTS).ceil() as usize;
        [&us, &vs].map(|lines| divided(lines, parts))
    }

    fn lines(&self, axis: usize, tolerance: &Tolerance) -> Vec<f64> {
        let seeds = self.knots[axis].seeds(self.knots[axis].domain());
        let mut samples = Vec::new();
        for other in evenly(self.knots[1 - axis].domain(), 4) {
            refine(&|own| self.point(on_axis(axis, own, other)), &seeds, tolerance, &mut samples);
        }
        let mut lines: Vec<_> = samples.iter().map(|sample| sample.parameter).collect();
        lines.sort_by(f64::total_cmp);
        lines.dedup();
        lines
    }

    /// Into how many parts each side of a cell must go for its diagonals to nearly meet.
    fn twist(&self, u: &[f64], v: &[f64], tolerance: &Tolerance) -> f64 {
        let [a, b, c, d] =
            [(0, 0), (1, 0), (1, 1), (0, 1)].map(|(i, j)| self.point(DVec2::new(u[i], v[j])));
        let normal = (c - a).cross(d - b).normalize_or_zero();
        (normal.dot(b - a).abs() / (2.0 * tolerance.chord)).sqrt()
    }
}
