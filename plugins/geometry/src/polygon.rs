//! Rings and polylines, as plain lists of points. A ring does not repeat its first point.

use glam::{DVec2, DVec3};

use crate::{Bounds, Tolerance};

/// Each point of a ring with the next.
pub(crate) fn sides<T: Copy>(ring: &[T]) -> impl Iterator<Item = (T, T)> + Clone {
    ring.iter().copied().zip(ring.iter().skip(1).chain(ring.first()).copied())
}

/// Positive if the ring runs counter-clockwise.
pub(crate) fn signed_area(ring: &[DVec2]) -> f64 {
    sides(ring).map(|(a, b)| (a - ring[0]).perp_dot(b - ring[0])).sum::<f64>() / 2.0
}

/// The normal of a ring in space, as long as its area.
pub(crate) fn area_vector(mut ring: impl Iterator<Item = DVec3>) -> DVec3 {
    let Some(first) = ring.next() else { return DVec3::ZERO };
    let fan = |(sum, last): (DVec3, DVec3), point| (sum + last.cross(point - first), point - first);
    ring.fold((DVec3::ZERO, DVec3::ZERO), fan).0 / 2.0
}

pub(crate) fn contains(ring: &[DVec2], point: DVec2) -> bool {
    let crosses = |&(a, b): &(DVec2, DVec2)| {
        (a.y > point.y) != (b.y > point.y) && ((b - a).perp_dot(point - a) > 0.0) == (b.y > a.y)
    };
    sides(ring).filter(crosses).count() % 2 == 1
}

/// How far from `a` to `b` the point of that segment lies that is nearest to `point`, from 0 to 1.
pub(crate) fn nearest_share(a: DVec3, b: DVec3, point: DVec3) -> f64 {
    let share = (point - a).dot(b - a) / a.distance_squared(b);
    if share > 0.0 { share.min(1.0) } else { 0.0 }
}

pub(crate) fn distance_to_segment(a: DVec3, b: DVec3, point: DVec3) -> f64 {
    a.lerp(b, nearest_share(a, b, point)).distance(point)
}

/// Leaves out each point that repeats the one before it, or, in a ring, the first.
pub fn without_repeats(mut points: Vec<DVec3>, is_ring: bool) -> Vec<DVec3> {
    let near = Bounds::of(points.iter().copied()).size().max_element() * 1e-7;
    points.dedup_by(|a, b| a.abs_diff_eq(*b, near));
    while is_ring && points.len() > 1 && points[0].abs_diff_eq(points[points.len() - 1], near) {
        points.pop();
    }
    points
}

/// Replaces each corner by an arc of its radius, or by the largest one that fits.
/// The ends of a polyline have the radius 0.
pub fn rounded(corners: &[(DVec3, f64)], tolerance: &Tolerance) -> Vec<DVec3> {
    let count = corners.len();
    let legs = |at: usize| {
        let leg = |other: usize| corners[other % count].0 - corners[at].0;
        (leg(at + count - 1), leg(at + 1))
    };
    let half_tangent = |at: usize| libm::tan(legs(at).0.angle_between(legs(at).1) / 2.0);
    let setback = |at: usize| {
        let setback = corners[at].1 / half_tangent(at);
        if setback.is_finite() { setback.max(0.0) } else { 0.0 }
    };
    let mut points = Vec::new();
    for (at, &(corner, radius)) in corners.iter().enumerate() {
        let wanted = if radius > 0.0 { setback(at) } else { 0.0 };
        let (back, on) = legs(at);
        if wanted <= 1e-6 * radius.abs() {
            points.push(corner);
            continue;
        }
        let room = |leg: DVec3, other: usize| leg.length() / (wanted + setback(other % count));
        let setback = wanted * room(back, at + count - 1).min(room(on, at + 1)).min(1.0);
        let radius = setback * half_tangent(at);
        let (back, on) = (back.normalize(), on.normalize());
        let inward = on.reject_from_normalized(back).normalize_or_zero();
        let turn = (-back).angle_between(on);
        let chords = tolerance.chords(radius, turn);
        points.extend((0..=chords).map(|chord| {
            let swept = DVec2::from_angle(turn * chord as f64 / chords as f64);
            corner + back * (setback - radius * swept.y) + inward * radius * (1.0 - swept.x)
        }));
    }
    points
}

/// The polyline at a distance to the left of another, with mitred corners.
pub fn offset(line: &[DVec3], distance: f64, up: DVec3) -> Vec<DVec3> {
    let left = |from: usize| Some(up.cross(*line.get(from + 1)? - line[from]).normalize_or_zero());
    let moved = |(at, &point): (usize, &DVec3)| {
        let (before, after) = (at.checked_sub(1).and_then(left), left(at));
        let [before, after] = [before.or(after), after.or(before)].map(Option::unwrap_or_default);
        point + (before + after) * distance / (1.0 + before.dot(after)).max(0.05)
    };
    line.iter().enumerate().map(moved).collect()
}
