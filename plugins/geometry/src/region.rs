use glam::{DAffine2, DVec2, DVec3, Vec3Swizzles};

use crate::polygon::{contains, sides, signed_area, without_repeats};

/// A figure in the plane, to be swept.
#[derive(Debug, Clone, PartialEq)]
pub struct Region {
    /// The outline, counter-clockwise if it is closed, and then the holes, clockwise.
    pub(crate) rings: Vec<Vec<DVec2>>,
    pub(crate) fill: Fill,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Fill {
    /// Sweeps into a solid.
    Area,
    /// Sweeps into a tube.
    Outline,
    /// Has two ends, and sweeps into a sheet.
    Open,
}

impl Region {
    /// Closes and cleans the outline, and ignores its heights. `None` if nothing is left of it.
    pub fn new(outline: Vec<DVec3>, fill: Fill) -> Option<Self> {
        let outline = flattened(outline, fill != Fill::Open);
        let is_sound = match fill {
            Fill::Area => signed_area(&outline).abs() > 0.0,
            Fill::Outline | Fill::Open => outline.len() > 1,
        };
        is_sound.then(|| Self { rings: vec![outline], fill }.oriented())
    }

    #[must_use]
    pub fn with_hole(mut self, hole: Vec<DVec3>) -> Self {
        self.add_hole(flattened(hole, true));
        self
    }

    pub(crate) fn add_hole(&mut self, mut hole: Vec<DVec2>) {
        if hole.len() > 2 {
            orient(&mut hole, false);
            self.rings.push(hole);
        }
    }

    #[must_use]
    pub fn transformed(mut self, transform: &DAffine2) -> Self {
        for point in self.rings.iter_mut().flatten() {
            *point = transform.transform_point2(*point);
        }
        self.oriented()
    }

    /// The outline as a polyline: if it is closed, its first point is its last too.
    pub fn outline(&self) -> impl Iterator<Item = DVec3> {
        let closing = self.rings[0].first().filter(|_| self.fill != Fill::Open);
        self.rings[0].iter().chain(closing).map(|point| point.extend(0.0))
    }

    pub(crate) fn points(&self) -> impl Iterator<Item = DVec3> {
        self.rings.iter().flatten().map(|point| point.extend(0.0))
    }

    pub fn point_count(&self) -> usize {
        self.rings.iter().map(Vec::len).sum()
    }

    /// Whether a ring lies wholly inside, further than `gap` from every border.
    pub(crate) fn surrounds(&self, ring: &[DVec2], gap: f64) -> bool {
        let corner =
            |start, pick: fn(DVec2, DVec2) -> DVec2| ring.iter().copied().fold(start, pick);
        let low = corner(DVec2::INFINITY, DVec2::min) - gap;
        let high = corner(DVec2::NEG_INFINITY, DVec2::max) + gap;
        let is_clear = |(a, b): (DVec2, DVec2)| {
            let left = (b - a).perp().normalize_or_zero();
            a.max(b).cmplt(low).any()
                || a.min(b).cmpgt(high).any()
                || [left, -left].iter().any(|side| ring.iter().all(|&p| side.dot(p - a) > gap))
        };
        self.rings.iter().all(|border| sides(border).all(is_clear))
            && (self.rings.iter().enumerate()).all(|(at, r)| contains(r, ring[0]) == (at == 0))
    }

    /// Both regions with as many points as each other, so that they can be blended.
    /// `None` if they differ in their number of holes.
    pub fn matched(&self, other: &Self) -> Option<[Self; 2]> {
        let pair = |(a, b): (&Vec<DVec2>, &Vec<DVec2>)| {
            if a.len() == b.len() {
                return (a.clone(), b.clone());
            }
            let [a, b] = [a, b].map(|ring| Perimeter::new(ring, self.fill));
            let mut shares = [a.shares.as_slice(), &b.shares].concat();
            shares.sort_by(f64::total_cmp);
            shares.dedup_by(|a, b| *a - *b < 1e-9);
            shares.truncate(shares.len() - usize::from(self.fill != Fill::Open));
            shares.iter().map(|&share| (a.point(share), b.point(share))).unzip()
        };
        (self.rings.len() == other.rings.len()).then(|| {
            let (ours, theirs) = self.rings.iter().zip(&other.rings).map(pair).unzip();
            [ours, theirs].map(|rings| Self { rings, fill: self.fill })
        })
    }

    /// An open region through the given points, repeated ones included: where they are meant to
    /// match those of another.
    pub fn through(points: Vec<DVec2>) -> Self {
        Self { rings: vec![points], fill: Fill::Open }
    }

    /// The region that is `share` of the way to a [matched](Self::matched) one.
    #[must_use]
    pub fn blend(&self, other: &Self, share: f64) -> Self {
        let ring = |(a, b): (&Vec<DVec2>, &Vec<DVec2>)| {
            a.iter().zip(b).map(|(a, b)| a.lerp(*b, share)).collect()
        };
        Self { rings: self.rings.iter().zip(&other.rings).map(ring).collect(), fill: self.fill }
    }

    fn oriented(mut self) -> Self {
        if self.fill != Fill::Open {
            self.rings.iter_mut().enumerate().for_each(|(at, ring)| orient(ring, at == 0));
        }
        self
    }
}

fn flattened(points: Vec<DVec3>, is_ring: bool) -> Vec<DVec2> {
    without_repeats(points, is_ring).into_iter().map(DVec3::xy).collect()
}

/// The first point stays first, since it is where blended regions start to match.
fn orient(ring: &mut [DVec2], counter_clockwise: bool) {
    if (signed_area(ring) > 0.0) != counter_clockwise {
        ring[1..].reverse();
    }
}

/// A ring by the share of its length.
struct Perimeter {
    points: Vec<DVec2>,
    shares: Vec<f64>,
}

impl Perimeter {
    fn new(ring: &[DVec2], fill: Fill) -> Self {
        let closing = ring.first().filter(|_| fill != Fill::Open);
        let points: Vec<_> = ring.iter().chain(closing).copied().collect();
        let (mut shares, mut length) = (vec![0.0], 0.0);
        for side in points.windows(2) {
            length += side[0].distance(side[1]);
            shares.push(length);
        }
        shares.iter_mut().for_each(|share| *share /= length.max(f64::MIN_POSITIVE));
        Self { points, shares }
    }

    fn point(&self, share: f64) -> DVec2 {
        let end = self.shares.partition_point(|&s| s < share).min(self.points.len() - 1);
        let Some(start) = end.checked_sub(1) else { return self.points[0] };
        let along = (share - self.shares[start]) / (self.shares[end] - self.shares[start]);
        self.points[start].lerp(self.points[end], along.min(1.0))
    }
}
