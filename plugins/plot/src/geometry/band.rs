//! The border of a polyline whose width varies.

use stepflow_drawing::{DVec2, Polyline, Segment};

const CHORD_ANGLE: f64 = 0.05;
/// Sharper corners than this cosine are bevelled.
const SHARPEST_MITRE: f64 = -0.9;

/// A point of the middle line, with the direction and the width there.
#[derive(Clone, Copy)]
struct Station {
    point: DVec2,
    direction: DVec2,
    width: f64,
}

/// Out along the left side, and back along the right. To be filled by the non-zero rule.
pub(crate) fn band(polyline: &Polyline) -> Vec<DVec2> {
    let segments = polyline.segments().filter(|segment| segment.start != segment.finish);
    let mut stations: Vec<_> = segments.flat_map(stations).collect();
    if polyline.closed {
        stations.extend(stations.first().copied());
    }
    let (mut left, mut right) = (Vec::new(), Vec::new());
    let mut before: Option<Station> = None;
    for station in stations {
        let mitre = before.and_then(|before| mitre(before, station));
        for side in mitre.into_iter().chain([station.direction.perp() * station.width / 2.0]) {
            left.push(station.point + side);
            right.push(station.point - side);
        }
        before = Some(station);
    }
    left.extend(right.iter().rev());
    left
}

fn stations(segment: Segment) -> impl Iterator<Item = Station> {
    let arc = segment.arc();
    let chords = arc.map_or(1.0, |(_, turn)| (turn.abs() / CHORD_ANGLE).ceil());
    (0..=chords as u32).map(move |chord| {
        let along = f64::from(chord) / chords;
        let (point, tangent) = match arc {
            Some((centre, turn)) => {
                let radius = DVec2::from_angle(turn * along).rotate(segment.start - centre);
                (centre + radius, radius.perp() * turn)
            }
            None => (segment.start.lerp(segment.finish, along), segment.finish - segment.start),
        };
        let [from, to] = segment.widths;
        Station { point, direction: tangent.normalize_or_zero(), width: from + (to - from) * along }
    })
}

/// From a corner to where its left sides meet.
fn mitre(before: Station, after: Station) -> Option<DVec2> {
    let cosine = before.direction.dot(after.direction);
    let is_corner = before.point.distance(after.point) < after.width * 1e-6;
    (is_corner && before.width == after.width && cosine > SHARPEST_MITRE)
        .then(|| (before.direction + after.direction).perp() / (1.0 + cosine) * after.width / 2.0)
}
