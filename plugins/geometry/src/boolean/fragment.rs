//! Splitting a facet into convex fragments that no other operand passes through.

use glam::DVec3;

use super::operand::Facet;
use super::{Budget, OverBudget};
use crate::Bounds;
use crate::polygon::sides;

type Segment = [DVec3; 2];

/// A point is on a line or a plane if it is within this share of the gap.
const ON: f64 = 1.0 / 64.0;
/// What a new fragment costs, for the memory that it takes.
const OPERATIONS_PER_SPLIT: usize = 64;

/// Where `other` passes through the plane of `facet`, or ends within `gap` of it.
pub fn meeting(facet: &Facet, other: &Facet, gap: f64) -> Option<Segment> {
    let height = |point: DVec3| facet.normal.dot(point - facet.corners[0]);
    let corners = other.corners.map(|corner| (corner, height(corner)));
    let near = corners.iter().filter(|(_, height)| height.abs() <= gap);
    if near.clone().count() == 3 {
        return None;
    }
    let reaches = |side: f64| corners.iter().any(|(_, height)| height * side > gap * ON);
    let ends = if reaches(1.0) && reaches(-1.0) {
        let mut crossings = (sides(&corners).filter(|(a, b)| (a.1 > 0.0) != (b.1 > 0.0)))
            .map(|(a, b)| a.0.lerp(b.0, a.1 / (a.1 - b.1)));
        [crossings.next()?, crossings.next()?]
    } else {
        let mut feet = near.map(|&(corner, height)| corner - facet.normal * height);
        [feet.next()?, feet.next()?]
    };
    sides(&facet.corners).try_fold(ends, |cut, (from, to)| {
        Divider::along([from, to], facet.normal).left_part(cut, gap * ON)
    })
}

pub fn split(
    facet: &Facet,
    cuts: Vec<Segment>,
    gap: f64,
    budget: &mut Budget,
) -> Result<Vec<Vec<DVec3>>, OverBudget> {
    let margin = gap * ON / 2.0;
    let mut fragments = Vec::new();
    let mut pending = vec![(facet.corners.to_vec(), cuts)];
    while let Some((ring, mut cuts)) = pending.pop() {
        if cuts.is_empty() {
            fragments.push(ring);
            continue;
        }
        budget.spend(OPERATIONS_PER_SPLIT + ring.len() + 4 * cuts.len())?;
        let divider = balanced(&cuts, margin)
            .unwrap_or_else(|| Divider::along(cuts.remove(cuts.len() / 2), facet.normal));
        if ring.iter().all(|&corner| divider.height(corner).abs() <= margin) {
            fragments.push(ring);
            continue;
        }
        let halves = halves(&ring, |point| divider.height(point), margin);
        for (half, side) in halves.into_iter().zip([divider, divider.reversed()]) {
            let is_flat = half.iter().all(|&corner| side.height(corner) <= margin);
            if !is_flat && half.len() > 2 {
                pending.push((
                    half,
                    cuts.iter().filter_map(|&cut| side.left_part(cut, margin)).collect(),
                ));
            }
        }
    }
    Ok(fragments)
}

/// A line that leaves about half of many cuts on each side. Lines along the cuts themselves
/// would leave all of a round hole on one side, each time.
fn balanced(cuts: &[Segment], margin: f64) -> Option<Divider> {
    const FEW: usize = 12;
    if cuts.len() <= FEW {
        return None;
    }
    let bounds = Bounds::of(cuts.iter().map(|[a, b]| a.midpoint(*b)));
    let divider =
        Divider { origin: bounds.centre(), left: DVec3::AXES[bounds.size().max_position()] };
    let count =
        |side: Divider| cuts.iter().filter(|&&cut| side.left_part(cut, margin).is_some()).count();
    let counts = [divider, divider.reversed()].map(count);
    // A cut that lies along the line is on neither side, but the line then does its work.
    counts.iter().all(|&count| 8 * count < 7 * cuts.len()).then_some(divider)
}

/// A line in the plane of a facet.
#[derive(Clone, Copy)]
struct Divider {
    origin: DVec3,
    left: DVec3,
}

impl Divider {
    fn along([from, to]: Segment, normal: DVec3) -> Self {
        Self { origin: from, left: normal.cross(to - from).normalize_or_zero() }
    }

    fn reversed(self) -> Self {
        Self { left: -self.left, ..self }
    }

    fn height(self, point: DVec3) -> f64 {
        self.left.dot(point - self.origin)
    }

    /// The part of a segment that is further to the left than `margin`, if it is longer than that.
    fn left_part(self, [a, b]: Segment, margin: f64) -> Option<Segment> {
        let (from, to) = (self.height(a) - margin, self.height(b) - margin);
        let crossing = || a.lerp(b, from / (from - to));
        let part = match (from > 0.0, to > 0.0) {
            (true, true) => [a, b],
            (true, false) => [a, crossing()],
            (false, true) => [crossing(), b],
            (false, false) => return None,
        };
        (part[0].distance_squared(part[1]) > margin * margin).then_some(part)
    }
}

/// The parts of a convex ring where `height` is positive, and where it is negative.
fn halves(ring: &[DVec3], height: impl Fn(DVec3) -> f64, margin: f64) -> [Vec<DVec3>; 2] {
    let mut halves = [(); 2].map(|()| Vec::with_capacity(ring.len() + 1));
    for (a, b) in sides(ring) {
        let (from, to) = (height(a), height(b));
        if from >= -margin {
            halves[0].push(a);
        }
        if from <= margin {
            halves[1].push(a);
        }
        if from.min(to) < -margin && from.max(to) > margin {
            halves.iter_mut().for_each(|half| half.push(a.lerp(b, from / (from - to))));
        }
    }
    halves
}

/// A point well inside a convex ring, but off its axes of symmetry, where edges tend to be.
pub fn inner_point(ring: &[DVec3]) -> DVec3 {
    let weights = [1.0, 1.137, 0.911, 1.291, 0.823].into_iter().cycle();
    let add = |(sum, total): (DVec3, f64), (point, weight): (&DVec3, f64)| {
        (sum + (*point - ring[0]) * weight, total + weight)
    };
    let (sum, total) = ring.iter().zip(weights).fold((DVec3::ZERO, 0.0), add);
    ring[0] + sum / total
}
