//! The centre lines of roads and railways. Their parameter is the distance in plan.

use std::rc::Rc;

use glam::DVec3;

use super::simple::share;
use super::{Curve, Piece, Sample, mix, refine};
use crate::Tolerance;

/// A curve in plan, with a height at each distance along it.
pub struct Elevated {
    plan: Rc<dyn Curve>,
    /// In the plane of distance and height, each with the distance at which it starts.
    profile: Vec<(f64, Piece)>,
    domain: [f64; 2],
}

impl Elevated {
    /// It reaches as far as both the plan and the profile do. `None` if that is nowhere.
    pub fn new(plan: Rc<dyn Curve>, profile: Vec<Piece>) -> Option<Self> {
        let starts = profile.into_iter().map(|piece| (piece.point(0.0).x, piece));
        let profile: Vec<_> = starts.filter(|(start, piece)| piece.point(1.0).x > *start).collect();
        let length = plan.domain().map_or(f64::INFINITY, |[_, end]| plan.distance(end));
        let domain = [profile.first()?.0.max(0.0), profile.last()?.1.point(1.0).x.min(length)];
        (domain[0] < domain[1]).then_some(Self { plan, profile, domain })
    }

    /// The height and the gradient at a distance.
    fn height(&self, distance: f64) -> (f64, f64) {
        let (_, piece) = &self.profile[self.profile[1..].partition_point(|at| at.0 <= distance)];
        let mut share = 0.5;
        for _ in 0..12 {
            let step = (distance - piece.point(share).x) / piece.derivative(share).x;
            if step.abs() < 1e-12 || !step.is_finite() {
                break;
            }
            share += step;
        }
        let derivative = piece.derivative(share);
        (piece.point(share).y, derivative.y / derivative.x)
    }
}

impl Curve for Elevated {
    fn point(&self, distance: f64) -> DVec3 {
        self.plan.point(self.plan.parameter(distance)).with_z(self.height(distance).0)
    }

    fn derivative(&self, distance: f64) -> DVec3 {
        let ahead = self.plan.derivative(self.plan.parameter(distance)).with_z(0.0);
        ahead.normalize_or_zero().with_z(self.height(distance).1)
    }

    fn domain(&self) -> Option<[f64; 2]> {
        Some(self.domain)
    }

    fn sample(&self, range: [f64; 2], tolerance: &Tolerance, out: &mut Vec<Sample>) {
        let seeds = seeds(&*self.plan, range, self.profile.iter().map(|at| at.0), tolerance);
        refine(&|at| self.point(at), &seeds, tolerance, out);
    }

    fn distance(&self, parameter: f64) -> f64 {
        parameter
    }

    fn parameter(&self, distance: f64) -> f64 {
        distance
    }
}

/// How a track lies across its direction.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Cant {
    /// How far its middle is above the base curve.
    pub lift: f64,
    /// See [`Curve::roll`].
    pub roll: f64,
}

/// A stretch over which the cant goes from one value to another.
pub struct CantChange {
    pub distances: [f64; 2],
    pub cants: [Cant; 2],
    /// How much of the change is made at each share of the way.
    pub progress: Box<dyn Fn(f64) -> f64>,
}

/// A curve with the cant of a track.
pub struct Canted {
    pub base: Rc<dyn Curve>,
    /// In order. The cant stays as it is between and beyond them.
    pub changes: Vec<CantChange>,
}

impl Canted {
    fn cant(&self, distance: f64) -> Cant {
        let begun = self.changes.partition_point(|change| change.distances[0] <= distance);
        let Some(change) = self.changes.get(begun.saturating_sub(1)) else {
            return Cant::default();
        };
        let progress = (change.progress)(share(change.distances, distance).clamp(0.0, 1.0));
        let between = |value: fn(Cant) -> f64| mix(change.cants.map(value), progress);
        Cant { lift: between(|cant| cant.lift), roll: between(|cant| cant.roll) }
    }
}

impl Curve for Canted {
    fn point(&self, distance: f64) -> DVec3 {
        self.base.point(self.base.parameter(distance)) + DVec3::Z * self.cant(distance).lift
    }

    fn derivative(&self, distance: f64) -> DVec3 {
        const STEP: f64 = 1e-4;
        let ahead = self.base.derivative(self.base.parameter(distance));
        // A step in the cant is no slope.
        let slope = (self.cant(distance + STEP).lift - self.cant(distance).lift) / STEP;
        ahead / ahead.with_z(0.0).length() + DVec3::Z * if slope.abs() < 0.1 { slope } else { 0.0 }
    }

    fn domain(&self) -> Option<[f64; 2]> {
        Some(self.base.domain()?.map(|end| self.base.distance(end)))
    }

    fn sample(&self, range: [f64; 2], tolerance: &Tolerance, out: &mut Vec<Sample>) {
        let changing = self.changes.iter().filter(|change| change.cants[0] != change.cants[1]);
        let stops = changing.flat_map(|change| super::evenly(change.distances, 8));
        refine(&|at| self.point(at), &seeds(&*self.base, range, stops, tolerance), tolerance, out);
    }

    fn distance(&self, parameter: f64) -> f64 {
        parameter
    }

    fn parameter(&self, distance: f64) -> f64 {
        distance
    }

    fn roll(&self, distance: f64) -> f64 {
        self.cant(distance).roll
    }
}

/// The distances in a range at which `base` has a sample, and the `stops` among them.
fn seeds(
    base: &dyn Curve,
    [from, to]: [f64; 2],
    stops: impl Iterator<Item = f64>,
    tolerance: &Tolerance,
) -> Vec<f64> {
    let samples = base.samples([base.parameter(from), base.parameter(to)], tolerance);
    let distances = samples.iter().map(|sample| base.distance(sample.parameter));
    // Files round their numbers, so chords much shorter than this would point anywhere.
    let apart = 100.0 * tolerance.gap;
    let mut seeds: Vec<_> =
        distances.chain(stops).filter(|&at| from + apart < at && at < to - apart).collect();
    seeds.extend([from, to]);
    seeds.sort_by(f64::total_cmp);
    seeds.dedup_by(|a, b| *a - *b < apart && *a != to);
    seeds
}
