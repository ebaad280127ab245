use stepflow_drawing::{DAffine2, DVec2, Gradient, GradientShape, Hatch, HatchPattern, Mask};
use stepflow_plugin::Loss;

use super::{Brush, Plotter};
use crate::geometry::{Path, Tracer};
use crate::hatching::{Hatching, Refusal, hatch};
use crate::{Blend, Fill, Ink, Paint, Tint};

/// How far, in millimetres, a hatch line may end from a curved outline.
const TOLERANCE: f64 = 0.005;
/// The opacity of the tint that stands in for a pattern.
const TINT: f64 = 0.4;

impl Plotter<'_> {
    pub(super) fn face(&self, corners: &[DVec2], brush: &mut Brush) {
        brush.fill(brush.tracer().polygon(corners).finish(), brush.look.tint);
    }

    pub(super) fn mask(&self, mask: &Mask, brush: &mut Brush) {
        let path = brush.tracer().polygon(&mask.corners).finish();
        brush.fill(path.clone(), Tint::Paper);
        if mask.framed {
            brush.stroke(path, self.ink(brush));
        }
    }

    pub(super) fn hatch(&mut self, hatch: &Hatch, brush: &mut Brush) {
        let path = hatch.outlines.iter().fold(brush.tracer(), Tracer::outline).finish();
        if let Some(pattern) = &hatch.pattern {
            if let Some(background) = hatch.background {
                brush.fill(path.clone(), background.into());
            }
            self.pattern(pattern, path, brush);
        } else if let Some(gradient) = &hatch.gradient {
            let paint = Paint::Blend(Box::new(blend(gradient, hatch, brush.scope.transform)));
            brush.paint(Fill { path, even_odd: true, paint, opacity: brush.look.opacity() });
        } else {
            brush.fill(path, brush.look.tint);
        }
    }

    fn pattern(&mut self, pattern: &HatchPattern, path: Path, brush: &mut Brush) {
        let (rings, ink) = (path.flattened(TOLERANCE), self.plain_ink(brush));
        let families = pattern.families.iter();
        let (transform, budget) = (brush.scope.transform, &mut self.hatch_lines_left);
        let hatchings: Result<Vec<_>, _> =
            families.map(|family| hatch(&rings, family, transform, budget)).collect();
        let reason = match hatchings {
            Ok(hatchings) if hatchings.is_empty() => "it has no lines, so it is a tint",
            Ok(hatchings) => {
                for Hatching { plain, dashed, dashes } in hatchings {
                    brush.stroke(plain, ink.clone());
                    brush.stroke(dashed, Ink { dashes, ..ink.clone() });
                }
                return;
            }
            Err(Refusal::TooFine) => "its lines would run together, so it is a tint",
            Err(Refusal::TooMany) => {
                "the page is past the option `max-hatch-lines`, so it is a tint"
            }
        };
        self.lose(Loss::approximated("hatch pattern", reason), brush.item);
        let paint = Paint::Even(ink.tint);
        brush.paint(Fill { path, even_odd: true, paint, opacity: ink.opacity * TINT });
    }
}

fn blend(gradient: &Gradient, hatch: &Hatch, transform: DAffine2) -> Blend {
    let turned = DAffine2::from_angle(gradient.rotation);
    let outlines = hatch.outlines.iter().fold(Tracer::new(turned.inverse()), Tracer::outline);
    let bounds = outlines.finish().bounds();
    let (centre, size) = (bounds.centre(), bounds.size());
    let [first, second] = [gradient.first, gradient.second].map(Tint::from);
    let (outer, inner) = if gradient.inverted { (second, first) } else { (first, second) };
    let shift = gradient.shift.clamp(0.0, 1.0) / 4.0;
    let across = |stops| (false, DVec2::new(bounds.min.x, centre.y), size.x, stops);
    let around = |centre, radius| (true, centre, radius, vec![(0.0, inner), (1.0, outer)]);
    let (radial, origin, length, stops) = match gradient.shape {
        GradientShape::Linear => across(vec![(0.0, outer), (1.0 - shift, inner)]),
        GradientShape::Cylindrical => {
            across(vec![(0.0, outer), (0.5 - shift, inner), (1.0, outer)])
        }
        GradientShape::Spherical => {
            around(centre + size * DVec2::new(-shift, shift), size.length() / 2.0)
        }
        GradientShape::Hemispherical => {
            around(centre - size * DVec2::new(shift, 0.5), size.y.max(size.x / 2.0))
        }
        GradientShape::Curved => around(centre - size * DVec2::new(shift, 1.0), size.y * 1.6),
    };
    let axes = DAffine2::from_scale_angle_translation(DVec2::splat(length), 0.0, origin);
    Blend { radial, transform: transform * turned * axes, stops }
}
