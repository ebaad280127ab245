use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, TAU};

use stepflow_drawing::{Curve, DAffine2, DVec2, Ellipse, Outline, Polyline, Spline};

use super::{Evaluator, Path, Step, sweep};

/// Up to this radius, one cubic per quarter circle is within 0.003 of it.
const SMALL_RADIUS: f64 = 10.0;
/// For a span of a spline that no cubic matches exactly.
const CUBICS_PER_SPAN: u32 = 6;

/// Makes a path from curves, and transforms it on the way.
pub struct Tracer {
    transform: DAffine2,
    path: Path,
}

impl Tracer {
    pub fn new(transform: DAffine2) -> Self {
        Self { transform, path: Path::default() }
    }

    pub fn finish(self) -> Path {
        self.path
    }

    /// A ray has no path.
    #[must_use]
    pub fn curve(mut self, curve: &Curve) -> Self {
        self.open_curve(curve);
        if matches!(
            curve,
            Curve::Circle(_)
                | Curve::Polyline(Polyline { closed: true, .. })
                | Curve::Ellipse(Ellipse { start_angle: None, .. })
        ) {
            self.close();
        }
        self
    }

    #[must_use]
    pub fn outline(mut self, outline: &Outline) -> Self {
        let begun = self.path.steps.len();
        for edge in &outline.edges {
            let mut tracer = Self::new(self.transform);
            tracer.open_curve(&edge.curve);
            if !edge.forward {
                tracer.path.reverse();
            }
            for step in tracer.path.steps {
                self.path.steps.push(match step {
                    Step::Move(point) if self.path.steps.len() > begun => Step::Line(point),
                    step => step,
                });
            }
        }
        self.close();
        self
    }

    #[must_use]
    pub fn polygon(mut self, corners: &[DVec2]) -> Self {
        self.chain(corners);
        self.close();
        self
    }

    #[must_use]
    pub fn line(mut self, start: DVec2, finish: DVec2) -> Self {
        self.chain(&[start, finish]);
        self
    }

    fn open_curve(&mut self, curve: &Curve) {
        match curve {
            Curve::Line(line) => self.chain(&[line.start, line.finish]),
            Curve::Polyline(polyline) => self.polyline(polyline),
            Curve::Circle(circle) => {
                self.conic(circle.centre, DVec2::splat(circle.radius), 0.0, [0.0, TAU]);
            }
            Curve::Arc(arc) => {
                let angles = [arc.start_angle, arc.end_angle];
                self.conic(arc.centre, DVec2::splat(arc.radius), 0.0, angles);
            }
            Curve::Ellipse(ellipse) => {
                let radii = DVec2::new(ellipse.major_radius, ellipse.minor_radius);
                let angles = [ellipse.start_angle.unwrap_or(0.0), ellipse.end_angle.unwrap_or(TAU)];
                self.conic(ellipse.centre, radii, ellipse.rotation, angles);
            }
            Curve::Spline(spline) => self.spline(spline),
            Curve::Ray(_) => {}
        }
    }

    fn polyline(&mut self, polyline: &Polyline) {
        let Some(&first) = polyline.points.first() else { return };
        self.move_to(first);
        for segment in polyline.segments() {
            match segment.arc() {
                Some((centre, turn)) => {
                    let radius = segment.start - centre;
                    self.arc(DAffine2::from_cols(radius, radius.perp(), centre), 0.0, turn);
                }
                None => self.line_to(segment.finish),
            }
        }
    }

    fn conic(&mut self, centre: DVec2, radii: DVec2, rotation: f64, [start, end]: [f64; 2]) {
        let axes = DAffine2::from_scale_angle_translation(radii, rotation, centre);
        self.move_to(axes.transform_point2(DVec2::from_angle(start)));
        self.arc(axes, start, sweep(start, end));
    }

    /// Goes on along the unit circle, as `axes` places it.
    fn arc(&mut self, axes: DAffine2, start: f64, turn: f64) {
        let axes = self.transform * axes;
        let widest = if axes.x_axis.length() < SMALL_RADIUS { FRAC_PI_2 } else { FRAC_PI_4 };
        let pieces = (turn.abs() / widest - 1e-9).ceil().max(1.0);
        let reach = 4.0 / 3.0 * libm::tan(turn / pieces / 4.0);
        let mut from = DVec2::from_angle(start);
        for piece in 1..=pieces as u32 {
            let to = DVec2::from_angle(start + turn * f64::from(piece) / pieces);
            let points = [from + from.perp() * reach, to - to.perp() * reach, to];
            self.path.steps.push(Step::Cubic(points.map(|point| axes.transform_point2(point))));
            from = to;
        }
    }

    /// Each piece is the cubic through four of its points.
    fn spline(&mut self, spline: &Spline) {
        let Some(evaluator) = Evaluator::new(spline) else {
            return self.chain(&spline.control_points);
        };
        let pieces = if evaluator.is_cubic() { 1 } else { CUBICS_PER_SPAN };
        let spans = evaluator.spans().flat_map(|span| (0..pieces).map(move |piece| (span, piece)));
        for (index, (span, piece)) in spans.enumerate() {
            let [a, b, c, d] = [0.0, 1.0, 2.0, 3.0].map(|third| {
                let along = (f64::from(piece) + third / 3.0) / f64::from(pieces);
                self.transform.transform_point2(evaluator.point(span, along))
            });
            if index == 0 {
                self.path.steps.push(Step::Move(a));
            }
            let first = (18.0 * b - 5.0 * a - 9.0 * c + 2.0 * d) / 6.0;
            let second = (18.0 * c - 5.0 * d - 9.0 * b + 2.0 * a) / 6.0;
            self.path.steps.push(Step::Cubic([first, second, d]));
        }
    }

    fn chain(&mut self, points: &[DVec2]) {
        if let [first, rest @ ..] = points {
            self.move_to(*first);
            rest.iter().for_each(|&point| self.line_to(point));
        }
    }

    fn move_to(&mut self, point: DVec2) {
        self.path.steps.push(Step::Move(self.transform.transform_point2(point)));
    }

    fn line_to(&mut self, point: DVec2) {
        self.path.steps.push(Step::Line(self.transform.transform_point2(point)));
    }

    fn close(&mut self) {
        if !matches!(self.path.steps.last(), None | Some(Step::Close)) {
            self.path.steps.push(Step::Close);
        }
    }
}
