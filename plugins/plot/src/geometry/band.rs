//! The border of a polyline whose width varies.

use stepflow_drawing::{DVec2, Polyline, Segment};

/// Sharper corners than this cosine are bevelled.
const SHARPEST_MITRE: f64 = -0.9;
/// A greater change of width at a corner is a step, as at the head of an arrow.
const WIDTH_STEP: f64 = 0.1;

/// Out along the left side, and back along the right. To be filled by the non-zero rule.
pub(crate) fn band(polyline: &Polyline) -> Vec<DVec2> {
    let chords = polyline.segments().flat_map(Segment::chords);
    let chords: Vec<_> = chords.filter(|chord| chord.start != chord.finish).collect();
    let (mut left, mut right) = (Vec::new(), Vec::new());
    let round_the_end = |chord| Some(chord).filter(|_| polyline.closed);
    for (at, chord) in chords.iter().enumerate() {
        let before = chords[..at].last().or(round_the_end(&chords[chords.len() - 1]));
        let after = chords.get(at + 1).or(round_the_end(&chords[0]));
        let joints = [before.map(|before| (before, chord)), after.map(|after| (chord, after))];
        for ((point, width), joint) in
            [chord.start, chord.finish].into_iter().zip(chord.widths).zip(joints)
        {
            let side = joint.and_then(mitre).unwrap_or(normal(chord) * width) / 2.0;
            left.push(point + side);
            right.push(point - side);
        }
    }
    left.extend(right.iter().rev());
    left
}

fn normal(chord: &Segment) -> DVec2 {
    (chord.finish - chord.start).normalize_or_zero().perp()
}

/// Twice the way from a corner to where its left sides meet.
fn mitre((before, after): (&Segment, &Segment)) -> Option<DVec2> {
    let ((a, v), (b, w)) = ((normal(before), before.widths[1]), (normal(after), after.widths[0]));
    let is_as_wide = (v - w).abs() <= WIDTH_STEP * w;
    (is_as_wide && a.dot(b) > SHARPEST_MITRE).then(|| (a + b) / (1.0 + a.dot(b)) * v.midpoint(w))
}
