//! Cuts the lines of a hatch pattern to its outlines.

use stepflow_drawing::{DAffine2, DVec2, HatchLines};

use crate::dashes::Dashes;
use crate::geometry::Path;

/// Lines or dashes that are closer than this, in millimetres, run together on any paper.
const FINEST: f64 = 0.02;

/// The lines of one family.
#[derive(Debug, Default)]
pub(crate) struct Hatching {
    pub plain: Path,
    /// Each of these starts where a period of `dashes` does.
    pub dashed: Path,
    pub dashes: Vec<f64>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Refusal {
    TooFine,
    TooMany,
}

/// `rings` are closed chains, already transformed. What it makes is taken from `budget`.
pub(crate) fn hatch(
    rings: &[Vec<DVec2>],
    family: &HatchLines,
    transform: DAffine2,
    budget: &mut u64,
) -> Result<Hatching, Refusal> {
    let direction = transform.transform_vector2(DVec2::from_angle(family.direction));
    let dashes = Dashes::new(&family.dashes, direction.length());
    let (along, offset) = (direction.normalize(), transform.transform_vector2(family.offset));
    let spacing = along.perp_dot(offset).abs();
    if dashes.as_ref().is_some_and(|dashes| dashes.lengths.is_empty()) {
        return Ok(Hatching::default());
    }
    let area_per_period = spacing * dashes.as_ref().map_or(FINEST, Dashes::period);
    if area_per_period.is_nan() || area_per_period < FINEST * FINEST {
        return Err(Refusal::TooFine);
    }
    // In these axes the nth line is y = n, and x is the distance from the start of its dashes.
    let lead = along * dashes.as_ref().map_or(0.0, |dashes| dashes.lead);
    let axes = DAffine2::from_cols(along, offset, transform.transform_point2(family.origin) + lead);
    let cost = dashes.as_ref().map_or(1, |dashes| dashes.lengths.len() as u64 / 2);
    let mut hatching = Hatching::default();
    let crossings = crossings(rings, axes.inverse(), cost, budget)?;
    for line in crossings.chunk_by(|a, b| a.y == b.y) {
        for pair in line.chunks_exact(2).filter(|pair| pair[0].x < pair[1].x) {
            let at = |x| axes.transform_point2(DVec2::new(x, pair[0].y));
            match &dashes {
                Some(dashes) => hatching.add_dashed(pair[0].x, pair[1].x, dashes, at),
                None => hatching.plain.add_line(at(pair[0].x), at(pair[1].x)),
            }
        }
    }
    hatching.dashes = dashes.map(|dashes| dashes.lengths).unwrap_or_default();
    Ok(hatching)
}

/// Where the rings cross whole values of y, sorted by y and then by x.
fn crossings(
    rings: &[Vec<DVec2>],
    to_axes: DAffine2,
    cost: u64,
    budget: &mut u64,
) -> Result<Vec<DVec2>, Refusal> {
    let edges = rings.iter().flat_map(|ring| ring.windows(2)).map(|edge| {
        let [a, b] = [edge[0], edge[1]].map(|point| to_axes.transform_point2(point));
        (a, b, a.y.min(b.y).ceil(), a.y.max(b.y).ceil())
    });
    let count: f64 = edges.clone().map(|(.., first, end)| end - first).sum();
    let lines = count / 2.0 * cost as f64;
    if lines.is_nan() || lines > *budget as f64 {
        return Err(Refusal::TooMany);
    }
    *budget -= lines as u64;
    let mut crossings = Vec::with_capacity(count as usize);
    for (a, b, first, end) in edges {
        crossings.extend((0..(end - first) as u64).map(|line| {
            let y = first + line as f64;
            DVec2::new(a.x + (b.x - a.x) * (y - a.y) / (b.y - a.y), y)
        }));
    }
    crossings.sort_unstable_by(|a, b| a.y.total_cmp(&b.y).then(a.x.total_cmp(&b.x)));
    Ok(crossings)
}

impl Hatching {
    /// The dashes before the first whole period are single lines. The pen makes the rest.
    fn add_dashed(&mut self, from: f64, to: f64, dashes: &Dashes, at: impl Fn(f64) -> DVec2) {
        let period = dashes.period();
        let whole = (from / period).ceil() * period;
        for (start, end) in dashes.spans() {
            let (start, end) = ((whole - period + start).max(from), (whole - period + end).min(to));
            if start <= end {
                self.plain.add_line(at(start), at(end));
            }
        }
        if whole < to {
            self.dashed.add_line(at(whole), at(to));
        }
    }
}
