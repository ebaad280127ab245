//! Strokes.

use std::f64::consts::TAU;

use stepflow_drawing::{Curve, DVec2, Ellipse, Polyline, Spline};
use stepflow_plot::geometry::sweep;
use stepflow_plugin::Loss;

use super::groups::{Degrees, Groups, Xyz, flags};
use super::items::Entity;
use super::scribe::Scribe;

impl Scribe<'_> {
    pub fn curve(&mut self, curve: &Curve, entity: &mut Entity) {
        let lift = entity.lift();
        match curve {
            Curve::Line(line) => {
                self.open("LINE", "AcDbLine", entity);
                entity.out.put(10, lift(line.start)).put(11, lift(line.finish));
            }
            Curve::Circle(circle) => {
                self.open("CIRCLE", "AcDbCircle", entity);
                entity.out.put(10, lift(circle.centre)).put(40, circle.radius);
            }
            Curve::Arc(arc) => {
                self.open("ARC", "AcDbCircle", entity);
                entity.out.put(10, lift(arc.centre)).put(40, arc.radius).put(100, "AcDbArc");
                let [start, end] = turn(arc.start_angle, arc.end_angle);
                entity.out.put(50, Degrees(start)).put(51, Degrees(end));
            }
            Curve::Ellipse(ellipse) => {
                self.open("ELLIPSE", "AcDbEllipse", entity);
                let ([start, end], (axis, ratio)) = (parameters(ellipse), axis_and_ratio(ellipse));
                entity.out.put(10, lift(ellipse.centre)).put(11, Xyz(axis, 0.0));
                entity.out.put(40, ratio).put(41, start).put(42, end);
            }
            Curve::Ray(ray) => {
                let (record_type, subclass) =
                    if ray.both_ways { ("XLINE", "AcDbXline") } else { ("RAY", "AcDbRay") };
                self.open(record_type, subclass, entity);
                entity
                    .out
                    .put(10, lift(ray.start))
                    .put(11, Xyz(ray.direction.normalize_or(DVec2::X), 0.0));
            }
            Curve::Polyline(polyline @ Polyline { frame: Some(frame), .. }) => {
                return self.smoothed_polyline(polyline, frame, entity);
            }
            Curve::Polyline(polyline) => self.polyline(polyline, entity),
            Curve::Spline(spline) => self.spline(spline, entity),
        }
        self.close(entity, None);
    }

    /// The knots of a spline. It is a loss if they do not fit it.
    pub fn knots(&self, spline: &Spline, entity: &Entity) -> Option<Vec<f64>> {
        let is_weighted = |weights: &Vec<f64>| weights.len() == spline.control_points.len();
        let knots = spline.knot_vector().filter(|_| spline.weights.iter().all(is_weighted));
        if knots.is_none() {
            let reason = "its knots or weights do not fit, so it is its control polygon";
            self.lose(Loss::approximated("spline", reason), entity.item.origin());
        }
        knots
    }

    fn polyline(&mut self, polyline: &Polyline, entity: &mut Entity) {
        self.open("LWPOLYLINE", "AcDbPolyline", entity);
        let out = entity.out.put(90, polyline.points.len()).put(70, polyline.closed);
        out.put(43, polyline.width.filter(|_| polyline.widths.is_none()))
            .put(38, entity.item.elevation);
        for (at, &point) in polyline.points.iter().enumerate() {
            put_widths_and_bulge(polyline, at, out.put(10, point));
        }
    }

    /// Only the old POLYLINE keeps the control points of the spline that it follows.
    fn smoothed_polyline(&mut self, polyline: &Polyline, frame: &[DVec2], entity: &mut Entity) {
        const SPLINE_FIT: i32 = 4;
        const CUBIC: i32 = 6;
        const ON_CURVE: i32 = 8;
        const ON_FRAME: i32 = 16;
        let (handle, lift) = (self.open("POLYLINE", "AcDb2dPolyline", entity), entity.lift());
        (entity.out.put(66, 1).put(10, lift(DVec2::ZERO)))
            .put(70, flags([(1, polyline.closed), (SPLINE_FIT, true)]))
            .put(40, polyline.width)
            .put(41, polyline.width)
            .put(75, CUBIC);
        self.close(entity, None);
        // CAD programs put the curve after the first control point.
        let controls = frame.iter().map(|&point| (point, None));
        let curve = polyline.points.iter().enumerate().map(|(at, &point)| (point, Some(at)));
        for (point, at) in controls.clone().take(1).chain(curve).chain(controls.skip(1)) {
            self.follower("VERTEX", handle, entity);
            let out = entity.out.fixed("100=AcDbVertex|100=AcDb2dVertex").put(10, lift(point));
            if let Some(at) = at {
                put_widths_and_bulge(polyline, at, out);
            }
            out.put(70, if at.is_some() { ON_CURVE } else { ON_FRAME });
        }
        self.follower("SEQEND", handle, entity);
    }

    /// Fit points are left out: a CAD program would draw its own curve through them.
    fn spline(&mut self, spline: &Spline, entity: &mut Entity) {
        let Some(knots) = self.knots(spline, entity) else {
            return self.polyline(&control_polygon(spline), entity);
        };
        if spline.fit_points.as_ref().is_some_and(|points| !points.is_empty()) {
            let reason =
                "the curve is written by its control points, so that no program fits it anew";
            self.lose(Loss::dropped("fit points", reason), entity.item.origin());
        }
        let (lift, points) = (entity.lift(), spline.control_points.iter().copied());
        self.open("SPLINE", "AcDbSpline", entity);
        (entity.out.fixed("210=0.0|220=0.0|230=1.0"))
            .put(70, flags([(1, spline.closed), (4, spline.weights.is_some()), (8, true)]))
            .put(71, spline.degree)
            .put(72, knots.len())
            .put(73, points.len())
            .put(74, 0)
            .put_all(40, knots)
            .put_all(41, spline.weights.iter().flatten().copied())
            .put_all(10, points.map(lift));
    }
}

fn put_widths_and_bulge(polyline: &Polyline, at: usize, out: &mut Groups) {
    if let Some(&[start, end]) = polyline.widths.as_ref().and_then(|widths| widths.get(at)) {
        out.put(40, start).put(41, end);
    }
    let bulge = polyline.bulges.as_ref().and_then(|bulges| bulges.get(at).copied());
    out.put(42, bulge.filter(|&bulge| bulge != 0.0));
}

pub fn control_polygon(spline: &Spline) -> Polyline {
    Polyline { points: spline.control_points.clone(), ..Polyline::default() }
}

/// The same anticlockwise turn, from a start in the first round. Equal angles are a full turn.
pub fn turn(start: f64, end: f64) -> [f64; 2] {
    let first = start.rem_euclid(TAU);
    [first, first + sweep(start, end)]
}

pub fn parameters(ellipse: &Ellipse) -> [f64; 2] {
    let ends = ellipse.start_angle.zip(ellipse.end_angle);
    ends.map_or([0.0, TAU], |(start, end)| turn(start, end))
}

/// CAD programs refuse a ratio outside this range.
pub fn axis_and_ratio(ellipse: &Ellipse) -> (DVec2, f64) {
    let ratio = (ellipse.minor_radius / ellipse.major_radius).clamp(1e-6, 1.0);
    (DVec2::from_angle(ellipse.rotation) * ellipse.major_radius, ratio)
}
