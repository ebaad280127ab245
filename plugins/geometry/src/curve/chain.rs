use std::cell::OnceCell;
use std::rc::Rc;

use glam::{DAffine3, DVec3};

use super::simple::share;
use super::{Curve, Sample, mix};
use crate::{Tolerance, frame};

/// A stretch of a curve, moved to its place.
#[derive(Clone)]
pub struct Piece {
    pub(super) curve: Rc<dyn Curve>,
    /// It runs against its curve if the second parameter is the lower.
    pub(super) range: [f64; 2],
    pub(super) place: DAffine3,
    /// How much of a chain's parameter it takes.
    span: f64,
}

impl Piece {
    pub fn new(curve: Rc<dyn Curve>, range: [f64; 2]) -> Self {
        Self { curve, range, place: DAffine3::IDENTITY, span: (range[1] - range[0]).abs() }
    }

    /// The stretch between two parameters, forward or backward. On a closed curve it may pass the
    /// ends, which takes two pieces, and goes all the way round if the two are the same place.
    pub fn between(
        curve: &Rc<dyn Curve>,
        [from, to]: [f64; 2],
        forward: bool,
        gap: f64,
    ) -> Vec<Self> {
        let piece = |range| Self::new(curve.clone(), range);
        let meet = |a: f64, b: f64| curve.point(a).abs_diff_eq(curve.point(b), gap);
        let closed = |&[start, end]: &[f64; 2]| meet(start, end) && end > start;
        let Some([start, end]) = curve.domain().filter(closed) else {
            return vec![piece([from, to])];
        };
        let period = end - start;
        let (first, last) = if forward { (from, to) } else { (to, from) };
        let first = start + (first - start).rem_euclid(period);
        let ahead = (last - first).rem_euclid(period);
        let is_whole =
            ahead.min(period - ahead) < 1e-6 * period && meet(first, first + ahead % period);
        let last = first + if is_whole { period } else { ahead };
        let mut pieces = vec![piece([first, last.min(end)]), piece([start, last - period])];
        pieces.retain(|piece| piece.range[1] - piece.range[0] > 1e-12 * period);
        if !forward {
            pieces = pieces.into_iter().rev().map(Self::reversed).collect();
        }
        pieces
    }

    /// Moves it so that it starts at the origin of `place`, heading along its X axis.
    #[must_use]
    pub fn starting_at(self, place: DAffine3) -> Self {
        let [from, to] = self.range;
        let heading = self.curve.derivative(from) * if to < from { -1.0 } else { 1.0 };
        let up = DVec3::Z.reject_from_normalized(heading.normalize_or_zero());
        Self { place: place * frame(self.curve.point(from), up, heading).inverse(), ..self }
    }

    #[must_use]
    pub fn moved(self, transform: DAffine3) -> Self {
        Self { place: transform * self.place, ..self }
    }

    #[must_use]
    pub fn reversed(self) -> Self {
        Self { range: [self.range[1], self.range[0]], ..self }
    }

    #[must_use]
    pub fn spanning(self, span: f64) -> Self {
        Self { span: span.abs(), ..self }
    }

    pub fn span(&self) -> f64 {
        self.span
    }

    pub fn length(&self) -> f64 {
        (self.curve.distance(self.range[1]) - self.curve.distance(self.range[0])).abs()
    }

    /// The point at a share of its range.
    pub fn point(&self, share: f64) -> DVec3 {
        self.place.transform_point3(self.curve.point(mix(self.range, share)))
    }

    /// The derivative by the share of its range.
    pub(super) fn derivative(&self, share: f64) -> DVec3 {
        let derivative = self.curve.derivative(mix(self.range, share));
        self.place.transform_vector3(derivative) * (self.range[1] - self.range[0])
    }

    /// How sharply it turns to the left, at a share of its range.
    pub fn curvature(&self, share: f64) -> f64 {
        const STEP: f64 = 1e-5;
        let [before, after] =
            [-STEP, STEP].map(|step| self.curve.derivative(mix(self.range, share + step)));
        before.cross(after).z
            / (before.length().powi(3) * 2.0 * STEP * (self.range[1] - self.range[0]))
    }

    fn direction(&self) -> f64 {
        (self.range[1] - self.range[0]).signum()
    }
}

/// Pieces one after the other. Its parameter starts at 0 and adds up their spans.
pub struct Chain {
    pieces: Vec<Piece>,
    /// Where each piece starts, and the last ends.
    parameters: Vec<f64>,
    distances: OnceCell<Vec<f64>>,
}

impl Chain {
    /// `None` if no piece has any span.
    pub fn new(mut pieces: Vec<Piece>) -> Option<Self> {
        pieces.retain(|piece| piece.span > 0.0 && piece.range[0] != piece.range[1]);
        let parameters = running_sum(pieces.iter().map(Piece::span));
        (!pieces.is_empty()).then_some(Self { pieces, parameters, distances: OnceCell::new() })
    }

    /// The index of the piece that has a parameter, and the share of its range there.
    fn piece(&self, parameter: f64) -> (usize, f64) {
        let at = interval(&self.parameters, parameter);
        (at, share(self.span(at), parameter))
    }

    fn span(&self, piece: usize) -> [f64; 2] {
        [self.parameters[piece], self.parameters[piece + 1]]
    }

    fn distances(&self) -> &[f64] {
        self.distances.get_or_init(|| running_sum(self.pieces.iter().map(Piece::length)))
    }
}

fn running_sum(steps: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut sums = vec![0.0];
    steps.enumerate().for_each(|(at, step)| sums.push(sums[at] + step));
    sums
}

/// Which interval between rising `borders` has a value. The first and the last have no end.
fn interval(borders: &[f64], value: f64) -> usize {
    borders[1..borders.len() - 1].partition_point(|&border| border <= value)
}

impl Curve for Chain {
    fn point(&self, parameter: f64) -> DVec3 {
        let (at, share) = self.piece(parameter);
        self.pieces[at].point(share)
    }

    fn derivative(&self, parameter: f64) -> DVec3 {
        let (at, share) = self.piece(parameter);
        self.pieces[at].derivative(share) / self.pieces[at].span
    }

    fn domain(&self) -> Option<[f64; 2]> {
        Some([0.0, *self.parameters.last()?])
    }

    fn sample(&self, [from, to]: [f64; 2], tolerance: &Tolerance, out: &mut Vec<Sample>) {
        let (first, last) = (self.piece(from), self.piece(to));
        for at in first.0..=last.0 {
            let piece = &self.pieces[at];
            let shares = [
                if at == first.0 { first.1 } else { 0.0 },
                if at == last.0 { last.1 } else { 1.0 },
            ];
            let [a, b] = shares.map(|share| mix(piece.range, share));
            let start = out.len();
            piece.curve.sample([a.min(b), a.max(b)], tolerance, out);
            if a > b {
                out[start..].reverse();
            }
            for sample in &mut out[start..] {
                sample.parameter = mix(self.span(at), share(piece.range, sample.parameter));
                sample.point = piece.place.transform_point3(sample.point);
            }
        }
    }

    fn distance(&self, parameter: f64) -> f64 {
        let (at, share) = self.piece(parameter);
        let piece @ Piece { curve, range, .. } = &self.pieces[at];
        let inside = curve.distance(mix(*range, share)) - curve.distance(range[0]);
        self.distances()[at] + inside * piece.direction()
    }

    fn parameter(&self, distance: f64) -> f64 {
        let at = interval(self.distances(), distance);
        let piece @ Piece { curve, range, .. } = &self.pieces[at];
        let inside = (distance - self.distances()[at]) * piece.direction();
        mix(self.span(at), share(*range, curve.parameter(curve.distance(range[0]) + inside)))
    }

    fn roll(&self, parameter: f64) -> f64 {
        let (at, share) = self.piece(parameter);
        let piece = &self.pieces[at];
        piece.curve.roll(mix(piece.range, share)) * piece.direction()
    }
}
