use std::iter;

use glam::DVec2;

use crate::binding::{entities, subtypes};

const CHORD_ANGLE: f64 = 0.05;

subtypes! {
    pub enum Curve {
        Line(Line),
        Polyline(Polyline),
        Arc(Arc),
        Circle(Circle),
        Ellipse(Ellipse),
        Spline(Spline),
        Ray(Ray),
    }
}

entities! {
    pub struct Line = line {
        start: DVec2,
        finish: DVec2,
    }

    pub struct Circle = circle {
        centre: DVec2,
        radius: f64,
    }

    pub struct Arc = arc {
        centre: DVec2,
        radius: f64,
        start_angle: f64,
        end_angle: f64,
    }

    pub struct Ellipse = ellipse {
        centre: DVec2,
        major_radius: f64,
        minor_radius: f64,
        rotation: f64,
        start_angle: Option<f64>,
        end_angle: Option<f64>,
    }

    #[derive(Default)]
    pub struct Polyline = polyline {
        points: Vec<DVec2>,
        closed: bool,
        bulges: Option<Vec<f64>>,
        width: Option<f64>,
        widths: Option<Vec<[f64; 2]>>,
        frame: Option<Vec<DVec2>>,
    }

    #[derive(Default)]
    pub struct Spline = spline {
        degree: u32,
        control_points: Vec<DVec2>,
        knots: Vec<f64>,
        multiplicities: Vec<u32>,
        weights: Option<Vec<f64>>,
        closed: bool,
        fit_points: Option<Vec<DVec2>>,
    }

    pub struct Ray = ray {
        start: DVec2,
        direction: DVec2,
        both_ways: bool,
    }

    pub struct Outline = outline {
        edges: Vec<Edge>,
    }

    pub struct Edge = edge {
        curve: Curve,
        forward: bool,
    }
}

/// A piece of a polyline.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Segment {
    pub start: DVec2,
    pub finish: DVec2,
    pub bulge: f64,
    /// At its start and its finish.
    pub widths: [f64; 2],
}

impl Polyline {
    pub fn segments(&self) -> impl Iterator<Item = Segment> {
        let count = self.points.len().saturating_sub(usize::from(!self.closed));
        (0..count).map(|at| Segment {
            start: self.points[at],
            finish: self.points[(at + 1) % self.points.len()],
            bulge: self.bulges.as_ref().and_then(|bulges| bulges.get(at).copied()).unwrap_or(0.0),
            widths: (self.widths.as_ref().and_then(|widths| widths.get(at).copied()))
                .unwrap_or([self.width.unwrap_or(0.0); 2]),
        })
    }
}

impl Segment {
    /// Straight pieces that follow it within a thousandth of its radius.
    pub fn chords(self) -> impl Iterator<Item = Self> {
        let (arc, [from, to]) = (self.arc(), self.widths);
        let count = arc.map_or(1.0, |(_, turn)| (turn.abs() / CHORD_ANGLE).ceil());
        let point = move |along: f64| match arc {
            _ if along == 0.0 => self.start,
            Some((centre, turn)) if along < 1.0 => {
                centre + DVec2::from_angle(turn * along).rotate(self.start - centre)
            }
            _ => self.finish,
        };
        (0..count as u32).map(move |chord| {
            let ends = [chord, chord + 1].map(|end| f64::from(end) / count);
            let widths = ends.map(|along| from + (to - from) * along);
            Self { start: point(ends[0]), finish: point(ends[1]), bulge: 0.0, widths }
        })
    }

    /// The centre of its arc and the angle that it turns through, unless it is straight.
    pub fn arc(&self) -> Option<(DVec2, f64)> {
        let chord = self.finish - self.start;
        (self.bulge.abs() > 1e-9 && chord != DVec2::ZERO).then(|| {
            let to_centre = chord.perp() * (1.0 / self.bulge - self.bulge) / 4.0;
            (self.start + chord / 2.0 + to_centre, 4.0 * libm::atan(self.bulge))
        })
    }
}

impl Spline {
    /// Each knot as often as it counts. `None` if they do not fit the degree and control points.
    pub fn knot_vector(&self) -> Option<Vec<f64>> {
        let needed = self.control_points.len() + self.degree as usize + 1;
        let fits = (1..self.control_points.len()).contains(&(self.degree as usize))
            && self.multiplicities.iter().map(|&times| u64::from(times)).sum::<u64>()
                == needed as u64
            && self.multiplicities.len() == self.knots.len()
            && self.knots.is_sorted();
        let repeated = self.knots.iter().zip(&self.multiplicities);
        let repeated = repeated.flat_map(|(&knot, &times)| iter::repeat_n(knot, times as usize));
        fits.then(|| repeated.collect())
    }

    /// The inverse of [`knot_vector`](Self::knot_vector).
    pub fn set_knot_vector(&mut self, knots: &[f64]) {
        let runs = knots.chunk_by(|a, b| a == b);
        (self.knots, self.multiplicities) = runs.map(|run| (run[0], run.len() as u32)).unzip();
    }
}

impl Outline {
    pub fn polygon(points: Vec<DVec2>) -> Self {
        Curve::Polyline(Polyline { points, closed: true, ..Polyline::default() }).into()
    }
}

impl From<Curve> for Outline {
    fn from(curve: Curve) -> Self {
        Self { edges: vec![Edge { curve, forward: true }] }
    }
}
