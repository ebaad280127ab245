use std::f64::consts::{PI, TAU};

use glam::{DAffine2, DMat2, DVec2};
use stepflow_drawing::{Arc, Circle, Curve, Edge, Ellipse, Outline, Polyline, Segment};
use stepflow_plot::geometry::{angle_of, sweep};

/// Lengths and angles that differ by a smaller share are equal.
const CLOSE: f64 = 1e-9;

/// How a flat entity looks from above: turned or mirrored and, if it is tilted, foreshortened.
#[derive(Debug, Clone, Copy)]
pub struct Plane(pub DAffine2);

impl Plane {
    pub fn point(self, point: DVec2) -> DVec2 {
        self.0.transform_point2(point)
    }

    pub fn vector(self, vector: DVec2) -> DVec2 {
        self.0.transform_vector2(vector)
    }

    pub fn angle(self, angle: f64) -> f64 {
        if self.is_plain() { angle } else { angle_of(self.vector(DVec2::from_angle(angle))) }
    }

    /// The rotation and the scales that give a pair of axes at this angle the look that they have.
    /// A mirror turns x round. If the axes look skewed, they stay square.
    pub fn pose(self, angle: f64) -> (f64, DVec2) {
        if self.is_plain() {
            return (angle, DVec2::ONE);
        }
        let x = self.vector(DVec2::from_angle(angle));
        let x_scale = if self.is_conformal() { self.0.x_axis.length() } else { x.length() };
        let x_scale = x_scale.copysign(self.0.matrix2.determinant());
        (angle_of(x / x_scale), DVec2::new(x_scale, self.0.matrix2.determinant() / x_scale))
    }

    pub fn scale(self) -> f64 {
        self.0.matrix2.determinant().abs().sqrt()
    }

    pub fn mirrors(self) -> bool {
        self.0.matrix2.determinant() < 0.0
    }

    /// Whether circles stay circles.
    pub fn is_conformal(self) -> bool {
        let (x, y) = (self.0.x_axis, self.0.y_axis);
        x != DVec2::ZERO && y.distance(x.perp()).min(y.distance(-x.perp())) <= CLOSE * x.length()
    }

    pub fn is_edge_on(self) -> bool {
        let longer = self.0.x_axis.length_squared().max(self.0.y_axis.length_squared());
        self.0.matrix2.determinant().abs() <= CLOSE * longer
    }

    /// A circle if there are no angles.
    pub fn arc(self, centre: DVec2, radius: f64, angles: Option<[f64; 2]>) -> Edge {
        let axes = DAffine2::from_cols(DVec2::X * radius, DVec2::Y * radius, centre);
        conic(self.0 * axes, angles)
    }

    pub fn polyline(self, mut polyline: Polyline) -> Polyline {
        if self.distorts(&polyline) {
            polyline = self.foreshortened(&polyline);
        } else {
            let widths = polyline.widths.iter_mut().flatten().flatten();
            widths.chain(&mut polyline.width).for_each(|width| *width *= self.scale());
        }
        let points = polyline.points.iter_mut().chain(polyline.frame.iter_mut().flatten());
        points.for_each(|point| *point = self.point(*point));
        if self.mirrors() {
            polyline.bulges.iter_mut().flatten().for_each(|bulge| *bulge = 0.0 - *bulge);
        }
        polyline
    }

    /// Whether its arcs and its widths can only be approximated.
    pub fn distorts(self, polyline: &Polyline) -> bool {
        !self.is_conformal() && (polyline.bulges.is_some() || is_wide(polyline))
    }

    /// Two corners stand for a rectangle.
    pub fn polygon(self, mut corners: Vec<DVec2>) -> Option<Vec<DVec2>> {
        if let [a, b] = corners[..] {
            corners = vec![a, DVec2::new(b.x, a.y), b, DVec2::new(a.x, b.y)];
        } else if corners.first() == corners.last() {
            corners.pop();
        }
        (corners.len() > 2).then(|| corners.into_iter().map(|corner| self.point(corner)).collect())
    }

    pub fn outline(self, corners: Vec<DVec2>) -> Option<Outline> {
        self.polygon(corners).map(Outline::polygon)
    }

    fn is_plain(self) -> bool {
        self.0.matrix2 == DMat2::IDENTITY
    }

    /// Chords, each as wide as it looks across its own direction.
    fn foreshortened(self, polyline: &Polyline) -> Polyline {
        let chords: Vec<_> = polyline.segments().flat_map(chords_with_round_ends).collect();
        let corners = chords.iter().map(|chord| {
            let along = self.vector((chord.finish - chord.start).normalize_or(DVec2::X)).length();
            let factor = if along > 0.0 { self.scale() * self.scale() / along } else { 0.0 };
            (chord.start, chord.widths.map(|width| width * factor))
        });
        let end = chords.last().filter(|_| !polyline.closed).map(|last| (last.finish, [0.0; 2]));
        let (points, widths) = corners.chain(end).unzip();
        let widths = is_wide(polyline).then_some(widths);
        let bulges = chords.iter().map(|chord| chord.bulge).chain(end.map(|_| 0.0));
        let bulges = (is_wide(polyline) && polyline.bulges.is_some()).then(|| bulges.collect());
        Polyline { points, bulges, width: None, widths, ..polyline.clone() }
    }
}

/// CAD programs mitre a corner between straight segments, but not one at the end of an arc.
/// So the first and the last chord stay arcs.
fn chords_with_round_ends(segment: Segment) -> Vec<Segment> {
    let mut chords: Vec<_> = segment.chords().collect();
    if let Some((_, turn)) = segment.arc() {
        let (bulge, last) = (libm::tan(turn / chords.len() as f64 / 4.0), chords.len() - 1);
        (chords[0].bulge, chords[last].bulge) = (bulge, bulge);
    }
    chords
}

fn is_wide(polyline: &Polyline) -> bool {
    polyline.width.is_some() || polyline.widths.is_some()
}

/// What `axes` makes of the unit circle, or of its arc between two angles. The curves of a drawing
/// run anticlockwise, so the edge runs backward if that is mirrored.
pub fn conic(axes: DAffine2, angles: Option<[f64; 2]>) -> Edge {
    let (plane, centre) = (Plane(axes), axes.translation);
    if plane.is_edge_on() {
        return Edge { curve: Curve::Polyline(edge_on(plane, angles)), forward: true };
    }
    let (u, forward) = (axes.x_axis, !plane.mirrors());
    let measured_from = |zero: f64| {
        let ends =
            angles.map(|[a, b]| if forward { [a - zero, b - zero] } else { [zero - b, zero - a] });
        ends.map(|ends| ends.map(|end| end.rem_euclid(TAU)))
    };
    let curve = if plane.is_conformal() {
        let radius = u.length();
        match measured_from(if forward { -angle_of(u) } else { angle_of(u) }) {
            Some([start_angle, end_angle]) => {
                Curve::Arc(Arc { centre, radius, start_angle, end_angle })
            }
            None => Curve::Circle(Circle { centre, radius }),
        }
    } else {
        let to_major = widest_at(plane);
        let turn = DVec2::from_angle(to_major);
        let (major, minor) = (plane.vector(turn), plane.vector(turn.perp()));
        let ends = measured_from(to_major);
        Curve::Ellipse(Ellipse {
            centre,
            major_radius: major.length(),
            minor_radius: minor.length().min(major.length()),
            rotation: angle_of(major),
            start_angle: ends.map(|ends| ends[0]),
            end_angle: ends.map(|ends| ends[1]),
        })
    };
    Edge { curve, forward }
}

/// An arc that is seen edge on runs along a line, and may turn back at either end of it.
fn edge_on(plane: Plane, angles: Option<[f64; 2]>) -> Polyline {
    let [start, end] = angles.unwrap_or([0.0, TAU]);
    let (turn, first_reversal) = (sweep(start, end), (widest_at(plane) - start).rem_euclid(PI));
    let reversals = [first_reversal, first_reversal + PI].into_iter().filter(|&at| at < turn);
    let stops = [0.0].into_iter().chain(reversals).chain([turn]);
    let points = stops.map(|at| plane.point(DVec2::from_angle(start + at))).collect();
    Polyline { points, ..Polyline::default() }
}

/// The angle on the unit circle that lands farthest from the centre.
fn widest_at(plane: Plane) -> f64 {
    let (u, v) = (plane.0.x_axis, plane.0.y_axis);
    match (u.dot(v).abs() <= CLOSE * u.length() * v.length(), u.length() >= v.length()) {
        (true, true) => 0.0,
        (true, false) => PI / 2.0,
        _ => angle_of(DVec2::new(u.length_squared() - v.length_squared(), 2.0 * u.dot(v))) / 2.0,
    }
}
