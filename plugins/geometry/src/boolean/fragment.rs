//! Splitting a facet into convex fragments that no other operand passes through.

use glam::DVec3;

use super::operand::Facet;
use super::{Budget, OverBudget};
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
    within(ends, &facet.corners, facet.normal, gap * ON)
}

/// The part of a segment that is inside a convex ring, further than `margin` from its border.
fn within([a, b]: Segment, ring: &[DVec3], normal: DVec3, margin: f64) -> Option<Segment> {
    let (mut start, mut end) = (0.0, 1.0);
    for (from, to) in sides(ring) {
        let inward = normal.cross(to - from);
        let margin = margin * inward.length();
        let (depth_a, depth_b) = (inward.dot(a - from) - margin, inward.dot(b - from) - margin);
        match (depth_a < 0.0, depth_b < 0.0) {
            (true, true) => return None,
            (true, false) => start = f64::max(start, depth_a / (depth_a - depth_b)),
            (false, true) => end = f64::min(end, depth_a / (depth_a - depth_b)),
            (false, false) => {}
        }
    }
    ((end - start) * a.distance(b) > margin).then(|| [a.lerp(b, start), a.lerp(b, end)])
}

pub fn split(
    facet: &Facet,
    cuts: Vec<Segment>,
    gap: f64,
    budget: &mut Budget,
) -> Result<Vec<Vec<DVec3>>, OverBudget> {
    let mut fragments = Vec::new();
    let mut pending = vec![(facet.corners.to_vec(), cuts)];
    while let Some((ring, mut cuts)) = pending.pop() {
        if cuts.is_empty() {
            fragments.push(ring);
            continue;
        }
        budget.spend(OPERATIONS_PER_SPLIT + 2 * ring.len() * cuts.len())?;
        // Cuts come sorted by place, so the middle one tends to halve the rest.
        let [a, b] = cuts.remove(cuts.len() / 2);
        let left = facet.normal.cross(b - a).normalize_or_zero();
        let halves = halves(&ring, |point| left.dot(point - a), gap * ON / 2.0);
        if halves.iter().any(|half| half.len() < 3) || halves[0] == halves[1] {
            pending.push((ring, cuts));
            continue;
        }
        for half in halves {
            // The margin was taken off once already, and is only to drop cuts along the new side.
            let inside = |&cut: &Segment| within(cut, &half, facet.normal, gap * ON / 2.0);
            let cuts = cuts.iter().filter_map(inside).collect();
            pending.push((half, cuts));
        }
    }
    Ok(fragments)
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
