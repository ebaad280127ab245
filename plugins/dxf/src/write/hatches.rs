//! Hatches: their boundaries, patterns and gradients.

use std::f64::consts::TAU;

use stepflow_drawing::cad::GRADIENTS;
use stepflow_drawing::{
    Curve, DVec2, Ellipse, Gradient, GradientShape, Hatch, HatchPattern, Outline, Polyline,
    Segment, Spline,
};
use stepflow_plot::geometry::angle_of;
use stepflow_plugin::Loss;

use super::curves::{axis_and_ratio, control_polygon, parameters, turn};
use super::groups::{Degrees, Groups, Xyz, flags};
use super::items::Entity;
use super::pens::rgb;
use super::scribe::Scribe;

const EXTERNAL: i32 = 1;
const POLYLINE: i32 = 2;
const USER_DEFINED: &str = "_USER";

impl Scribe<'_> {
    pub fn hatch(&mut self, hatch: &Hatch, entity: &mut Entity) {
        self.open("HATCH", "AcDbHatch", entity);
        let z = entity.z();
        (entity.out.put(10, Xyz(DVec2::ZERO, z)).fixed("210=0.0|220=0.0|230=1.0"))
            .put(2, hatch.pattern.as_ref().map_or("SOLID", pattern_name))
            .put(70, hatch.pattern.is_none())
            .put(71, 0)
            .put(91, hatch.outlines.len());
        for (index, outline) in hatch.outlines.iter().enumerate() {
            self.boundary(outline, flags([(EXTERNAL, index == 0)]), entity);
            entity.out.put(97, 0);
        }
        let is_predefined =
            hatch.pattern.as_ref().is_none_or(|pattern| pattern_name(pattern) != USER_DEFINED);
        entity.out.put(75, 0).put(76, is_predefined);
        if let Some(pattern) = &hatch.pattern {
            put_pattern(pattern, entity.out);
        }
        entity.out.put(98, 0);
        if let Some(gradient) = &hatch.gradient {
            self.gradient(gradient, entity);
        }
        let background = hatch.background.map(|colour| {
            let mut data = Groups::default();
            data.put(1071, self.packed_colour(Some(colour))).fixed("1000=|1000=");
            ("HATCHBACKGROUNDCOLOR", data)
        });
        self.close(entity, background);
    }

    fn boundary(&mut self, outline: &Outline, kind: i32, entity: &mut Entity) {
        if let [edge] = &outline.edges[..]
            && let Curve::Polyline(polyline @ Polyline { closed: true, .. }) = &edge.curve
        {
            let out = entity.out.put(92, kind | POLYLINE).put(72, polyline.bulges.is_some());
            out.put(73, true).put(93, polyline.points.len());
            for (at, &point) in polyline.points.iter().enumerate() {
                let bulge =
                    polyline.bulges.as_ref().map(|bulges| bulges.get(at).copied().unwrap_or(0.0));
                out.put(10, point).put(42, bulge);
            }
            return;
        }
        let mut edges =
            Edges { out: Groups::default(), count: 0, counts_fit_points: self.is_r2018 };
        for edge in &outline.edges {
            let forward = edge.forward;
            match &edge.curve {
                Curve::Line(line) if forward => edges.line(line.start, line.finish),
                Curve::Line(line) => edges.line(line.finish, line.start),
                Curve::Circle(circle) => {
                    edges.arc(circle.centre, circle.radius, [0.0, TAU], forward);
                }
                Curve::Arc(arc) => {
                    edges.arc(arc.centre, arc.radius, [arc.start_angle, arc.end_angle], forward);
                }
                Curve::Ellipse(ellipse) => edges.ellipse(ellipse, forward),
                Curve::Polyline(polyline) => edges.polyline(polyline, forward),
                Curve::Spline(spline) => match self.knots(spline, entity) {
                    Some(knots) => edges.spline(spline, knots, forward),
                    None => edges.polyline(&control_polygon(spline), forward),
                },
                Curve::Ray(_) => {
                    self.lose(
                        Loss::dropped("edge of a hatch", "it has no end"),
                        entity.item.origin(),
                    );
                }
            }
        }
        entity.out.put(92, kind).put(93, edges.count).append(&edges.out);
    }

    fn gradient(&mut self, gradient: &Gradient, entity: &mut Entity) {
        if !self.is_r2018 {
            let loss = Loss::approximated("gradient", "R2000 has none, so it is an even fill");
            return self.lose(loss, entity.item.origin());
        }
        // There is no INVLINEAR.
        let swaps = gradient.inverted && gradient.shape == GradientShape::Linear;
        let [start, end] = if swaps {
            [gradient.second, gradient.first]
        } else {
            [gradient.first, gradient.second]
        };
        let out =
            entity.out.fixed("450=1|451=0").put(460, gradient.rotation).put(461, gradient.shift);
        out.fixed("452=0|462=1.0|453=2");
        for (position, colour) in [(0.0, start), (1.0, end)] {
            out.put(463, position).put(63, self.palette.nearest(colour).0).put(421, rgb(colour));
        }
        let inverse = if gradient.inverted && !swaps { "INV" } else { "" };
        out.put(470, &format!("{inverse}{}", GRADIENTS.code(gradient.shape).unwrap_or_default()));
    }
}

fn pattern_name(pattern: &HatchPattern) -> &str {
    let name = pattern.name.trim();
    if name.is_empty() || name.eq_ignore_ascii_case("SOLID") { USER_DEFINED } else { name }
}

fn put_pattern(pattern: &HatchPattern, out: &mut Groups) {
    let scale = if pattern.scale > 0.0 { pattern.scale } else { 1.0 };
    out.put(52, Degrees(pattern.rotation))
        .put(41, scale)
        .put(77, 0)
        .put(78, pattern.families.len());
    for lines in &pattern.families {
        out.put(53, Degrees(lines.direction));
        out.put(43, lines.origin.x)
            .put(44, lines.origin.y)
            .put(45, lines.offset.x)
            .put(46, lines.offset.y);
        out.put(79, lines.dashes.len()).put_all(49, lines.dashes.iter().copied());
    }
}

struct Edges {
    out: Groups,
    count: usize,
    counts_fit_points: bool,
}

impl Edges {
    fn open(&mut self, kind: i32) -> &mut Groups {
        self.count += 1;
        self.out.put(72, kind)
    }

    fn line(&mut self, start: DVec2, finish: DVec2) {
        self.open(1).put(10, start).put(11, finish);
    }

    fn arc(&mut self, centre: DVec2, radius: f64, angles: [f64; 2], forward: bool) {
        self.open(2).put(10, centre).put(40, radius);
        self.angles(angles, forward);
    }

    fn ellipse(&mut self, ellipse: &Ellipse, forward: bool) {
        let (axis, ratio) = axis_and_ratio(ellipse);
        self.open(3).put(10, ellipse.centre).put(11, axis).put(40, ratio);
        let true_angle =
            |parameter| angle_of(DVec2::from_angle(parameter) * DVec2::new(1.0, ratio));
        let [start, end] = parameters(ellipse);
        let is_whole = end - start > TAU - 1e-9;
        self.angles([start, if is_whole { start } else { end }].map(true_angle), forward);
    }

    /// A clockwise edge has its angles measured clockwise.
    fn angles(&mut self, [start, end]: [f64; 2], forward: bool) {
        let [start, end] = if forward { turn(start, end) } else { turn(-end, -start) };
        self.out.put(50, Degrees(start)).put(51, Degrees(end)).put(73, forward);
    }

    fn polyline(&mut self, polyline: &Polyline, forward: bool) {
        let mut segments: Vec<_> = polyline.segments().collect();
        if !forward {
            segments.reverse();
        }
        for segment @ Segment { start, finish, .. } in segments {
            match segment.arc() {
                Some((centre, turn)) => {
                    let first = angle_of(start - centre);
                    let angles = [first + turn.min(0.0), first + turn.max(0.0)];
                    self.arc(centre, start.distance(centre), angles, forward == (turn > 0.0));
                }
                None if forward => self.line(start, finish),
                None => self.line(finish, start),
            }
        }
    }

    fn spline(&mut self, spline: &Spline, mut knots: Vec<f64>, forward: bool) {
        let mut order: Vec<_> = (0..spline.control_points.len()).collect();
        if !forward {
            let mirror = knots[0] + knots[knots.len() - 1];
            knots = knots.iter().rev().map(|knot| mirror - knot).collect();
            order.reverse();
        }
        let out = self.open(4).put(94, spline.degree).put(73, spline.weights.is_some()).put(74, 0);
        out.put(95, knots.len()).put(96, order.len()).put_all(40, knots);
        for at in order {
            out.put(10, spline.control_points[at])
                .put(42, spline.weights.as_ref().map(|weights| weights[at]));
        }
        self.out.put(97, self.counts_fit_points.then_some(0));
    }
}
