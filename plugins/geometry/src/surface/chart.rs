use std::cell::OnceCell;

use glam::{DMat2, DVec2, DVec3};

use super::Surface;
use crate::curve::{evenly, mix};
use crate::{Bounds, Tolerance};

/// More grid lines than this in one direction are thinned out.
const MOST_LINES: usize = 256;
/// Likewise for the points from which the search for a place starts.
const MOST_SEEDS: usize = 24;

/// A surface laid flat: it finds the parameters of points, and knows where the surface meets
/// itself.
pub struct Chart<'s> {
    surface: &'s Surface,
    pub(super) domain: [Option<[f64; 2]>; 2],
    /// For each parameter, the length of its domain if the surface is closed that way.
    pub(super) periods: [Option<f64>; 2],
    grid: [Vec<f64>; 2],
    seeds: OnceCell<Vec<(DVec2, DVec3)>>,
    pub(super) tolerance: Tolerance,
}

impl<'s> Chart<'s> {
    /// `reach` has the points that matter, if the surface has no ends.
    pub fn new(surface: &'s Surface, reach: &[DVec3], tolerance: &Tolerance) -> Self {
        let domain = surface.domain();
        let period = |axis: usize| {
            let [start, end] = domain[axis]?;
            let meets = |other: f64| {
                let [a, b] = [start, end].map(|own| surface.point(on_axis(axis, own, other)));
                a.abs_diff_eq(b, tolerance.gap)
            };
            evenly(domain[1 - axis].unwrap_or([0.0, 1.0]), 3).all(meets).then_some(end - start)
        };
        Self {
            surface,
            domain,
            periods: [period(0), period(1)],
            grid: surface.grid(reach, tolerance).map(|lines| thinned(&lines, MOST_LINES)),
            seeds: OnceCell::new(),
            tolerance: *tolerance,
        }
    }

    /// Parameters may go round a closed surface any number of times.
    pub(super) fn point(&self, mut at: DVec2) -> DVec3 {
        for axis in 0..2 {
            if let (Some(period), Some([start, _])) = (self.periods[axis], self.domain[axis]) {
                at[axis] = start + (at[axis] - start).rem_euclid(period);
            }
        }
        self.surface.point(at)
    }

    /// The grid lines strictly inside a range of one parameter.
    pub(super) fn lines(&self, axis: usize, [from, to]: [f64; 2]) -> Vec<f64> {
        let grid = &self.grid[axis];
        let mut lines = match (self.periods[axis], grid.first()) {
            (Some(period), Some(start)) => {
                let first_turn = ((from - start) / period).floor();
                let turn = |turn| {
                    grid[1..].iter().map(move |at| at + (first_turn + f64::from(turn)) * period)
                };
                (-1..4).flat_map(turn).collect()
            }
            _ => grid.clone(),
        };
        let margin = 1e-6 * (to - from);
        lines.retain(|&line| from + margin < line && line < to - margin);
        lines
    }

    /// Whether some points lie on the surface, if only roughly for how far apart they are.
    pub fn bears(&self, points: &[DVec3]) -> bool {
        let slack =
            self.tolerance.chord + 0.05 * Bounds::of(points.iter().copied()).size().length();
        let mut tried = points.iter().step_by(1 + points.len() / 4);
        tried.all(|&point| self.point(self.locate(point, None)).distance(point) < slack)
    }

    /// The unit normal on the front, near a point.
    pub fn normal(&self, point: DVec3) -> DVec3 {
        let [u, v] = self.derivatives(self.locate(point, None));
        u.cross(v).normalize_or_zero()
    }

    /// The parameters of a point, as near to those of its neighbour as the periods allow.
    pub(super) fn locate(&self, point: DVec3, neighbour: Option<DVec2>) -> DVec2 {
        let miss = |at: DVec2| self.point(at).distance(point);
        let followed = neighbour.map(|start| self.descend(point, start));
        let found = followed.filter(|&at| miss(at) < self.tolerance.gap).unwrap_or_else(|| {
            let away = |seed: &&(DVec2, DVec3)| seed.1.distance_squared(point);
            let nearest = self.seeds().iter().min_by(|a, b| away(a).total_cmp(&away(b)));
            let afresh = self.descend(point, nearest.map_or(DVec2::ZERO, |seed| seed.0));
            followed.filter(|&at| miss(at) < miss(afresh) + self.tolerance.gap).unwrap_or(afresh)
        });
        neighbour.map_or(found, |neighbour| found + self.turns(found, neighbour))
    }

    /// The whole periods that bring `from` nearest to `to`.
    pub(super) fn turns(&self, from: DVec2, to: DVec2) -> DVec2 {
        let whole = |axis: usize| {
            self.periods[axis].map_or(0.0, |period| ((to - from)[axis] / period).round() * period)
        };
        DVec2::new(whole(0), whole(1))
    }

    /// The parameter that makes no difference here, as the longitude at a pole.
    pub(super) fn idle_axis(&self, at: DVec2) -> Option<usize> {
        let point = self.point(at);
        (0..2).find(|&axis| {
            self.domain[axis].is_some_and(|range| {
                let moved = |own| self.point(on_axis(axis, own, at[1 - axis]));
                evenly(range, 3).all(|own| moved(own).abs_diff_eq(point, 4.0 * self.tolerance.gap))
            })
        })
    }

    /// They lie between the grid lines, and so never on a pole.
    fn seeds(&self) -> &[(DVec2, DVec3)] {
        self.seeds.get_or_init(|| {
            let [us, vs] = self.grid.each_ref().map(|lines| {
                let lines = thinned(lines, MOST_SEEDS);
                let shares: &[f64] = if lines.len() < 6 { &[0.1, 0.5, 0.9] } else { &[0.5] };
                let cells = lines
                    .windows(2)
                    .flat_map(|cell| shares.iter().map(|&s| mix([cell[0], cell[1]], s)));
                if lines.len() < 2 { vec![0.5] } else { cells.collect() }
            });
            let places = us.iter().flat_map(|&u| vs.iter().map(move |&v| DVec2::new(u, v)));
            places.map(|at| (at, self.point(at))).collect()
        })
    }

    /// Gauss–Newton steps towards a point, each halved until it helps.
    fn descend(&self, point: DVec3, mut at: DVec2) -> DVec2 {
        let mut miss = point - self.point(at);
        for _ in 0..24 {
            if miss.length() < 1e-3 * self.tolerance.gap {
                break;
            }
            let [u, v] = self.derivatives(at);
            let metric = DMat2::from_cols_array(&[u.dot(u), u.dot(v), u.dot(v), v.dot(v)]);
            let damping = DMat2::IDENTITY * (1e-14 * (u.dot(u) + v.dot(v)));
            let step = (metric + damping).inverse() * DVec2::new(u.dot(miss), v.dot(miss));
            let tries =
                [1.0, 0.5, 0.2, 0.05].into_iter().map(|share| self.confined(at + step * share));
            let better = (tries.map(|next| (next, point - self.point(next))))
                .find(|(_, next)| next.length_squared() < 0.9999 * miss.length_squared());
            let Some(better) = better else { break };
            (at, miss) = better;
        }
        at
    }

    fn confined(&self, mut at: DVec2) -> DVec2 {
        for axis in 0..2 {
            if let (None, Some([start, end])) = (self.periods[axis], self.domain[axis]) {
                at[axis] = at[axis].max(start).min(end);
            }
        }
        at
    }

    fn derivatives(&self, at: DVec2) -> [DVec3; 2] {
        let here = self.point(at);
        [0, 1].map(|axis| {
            let [start, end] = self.domain[axis].unwrap_or([0.0, 1000.0]);
            // Towards the middle, so as to stay on the surface.
            let step = (1e-6 * (end - start)).copysign(start.midpoint(end) - at[axis]);
            (self.point(at + on_axis(axis, step, 0.0)) - here) / step
        })
    }
}

/// The parameters with `own` on one axis and `other` on the other.
pub(super) fn on_axis(axis: usize, own: f64, other: f64) -> DVec2 {
    if axis == 0 { DVec2::new(own, other) } else { DVec2::new(other, own) }
}

/// At most `most` intervals, with the same ends.
fn thinned(lines: &[f64], most: usize) -> Vec<f64> {
    let intervals = lines.len().saturating_sub(1);
    if intervals <= most {
        lines.to_vec()
    } else {
        (0..=most).map(|at| lines[at * intervals / most]).collect()
    }
}
