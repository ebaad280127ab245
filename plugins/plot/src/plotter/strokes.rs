use stepflow_drawing::{Circle, Curve, DAffine2, DVec2, MarkerShape, Polyline, Ray};

use super::{Brush, Plotter};
use crate::dashes::Dashes;
use crate::geometry::{Bounds, Path, Tracer, band};
use crate::{Fill, Ink, Paint};

/// In millimetres, as are the others.
const THINNEST: f64 = 0.09;
const MARKER_SIZE: f64 = 2.0;
/// A line with a shorter period looks continuous, and dashing it would take a viewer long.
const SHORTEST_PERIOD: f64 = 0.2;

impl Plotter<'_> {
    /// The item's pen, without its line type.
    pub(super) fn plain_ink(&self, brush: &Brush) -> Ink {
        let look = &brush.look;
        let thinnest = THINNEST.min(self.settings.default_weight);
        let width = look.weight().unwrap_or(self.settings.default_weight).max(thinnest);
        Ink { tint: look.tint, opacity: look.opacity(), width, dashes: Vec::new(), square: false }
    }

    pub(super) fn ink(&self, brush: &Brush) -> Ink {
        let scale = (brush.scope.dash_scale * brush.item.pen.line_type_scale).abs();
        let dashes = (brush.look.line_type.as_ref())
            .and_then(|line_type| Dashes::new(&line_type.pattern, scale))
            .filter(|dashes| dashes.period() >= SHORTEST_PERIOD);
        Ink { dashes: dashes.map(|d| d.lengths).unwrap_or_default(), ..self.plain_ink(brush) }
    }

    pub(super) fn stroke(&self, curve: &Curve, brush: &mut Brush) {
        let mut ink = self.ink(brush);
        match curve {
            Curve::Ray(ray) => return brush.stroke(self.ray(ray, brush.scope.transform), ink),
            Curve::Polyline(polyline @ Polyline { widths: Some(_), .. }) => {
                let path = brush.tracer().polygon(&band(polyline)).finish();
                let paint = Paint::Even(ink.tint);
                brush.paint(Fill { path, even_odd: false, paint, opacity: ink.opacity });
            }
            Curve::Polyline(Polyline { width: Some(width), .. }) => {
                let width = width * brush.scale();
                if width > ink.width {
                    (ink.width, ink.square) = (width, true);
                }
            }
            _ => {}
        }
        brush.stroke(brush.tracer().curve(curve).finish(), ink);
    }

    /// Long enough to cross the page, even from within a symbol.
    fn ray(&self, ray: &Ray, transform: DAffine2) -> Path {
        let start = transform.transform_point2(ray.start);
        let direction = transform.transform_vector2(ray.direction).normalize_or_zero();
        let (nearest, reach) = (-start.dot(direction), self.page_size.length());
        let least = if ray.both_ways { f64::MIN } else { 0.0 };
        let [from, to] = [-reach, reach].map(|end| start + direction * (nearest + end).max(least));
        Tracer::new(DAffine2::IDENTITY).line(from, to).finish()
    }

    pub(super) fn marker(&self, position: DVec2, brush: &mut Brush) {
        let style = self.drawing.marker_style.unwrap_or_default();
        let radius = style.size.unwrap_or(MARKER_SIZE / brush.scale()) / 2.0;
        let bar = |tracer: Tracer, x: f64, y: f64| {
            let reach = DVec2::new(x, y) * radius * 2.0_f64.sqrt();
            tracer.line(position - reach, position + reach)
        };
        let diagonal = 0.5_f64.sqrt();
        let mut tracer = match style.shape {
            MarkerShape::Dot => brush.tracer().line(position, position),
            MarkerShape::Nothing => brush.tracer(),
            MarkerShape::Plus => bar(bar(brush.tracer(), 1.0, 0.0), 0.0, 1.0),
            MarkerShape::Cross => bar(bar(brush.tracer(), diagonal, diagonal), diagonal, -diagonal),
            MarkerShape::Tick => brush.tracer().line(position, position + DVec2::Y * radius),
        };
        if style.circled {
            tracer = tracer.curve(&Curve::Circle(Circle { centre: position, radius }));
        }
        if style.boxed {
            tracer =
                tracer.polygon(&Bounds::around(position, DVec2::splat(2.0 * radius)).corners());
        }
        brush.stroke(tracer.finish(), self.plain_ink(brush));
    }
}
