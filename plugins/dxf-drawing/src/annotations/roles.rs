//! A file's picture of a dimension is loose entities. Their geometry tells which is which.

use glam::DVec2;
use stepflow_drawing::{Curve, Dimension, DimensionKind, Item, ItemKind, Line, PartRole};

use super::dimension::{Bent, Straight};

/// Of the size of the dimension, or of the line if that is longer.
const CLOSE: f64 = 1e-3;

pub fn role_in(dimension: &Dimension, item: &Item) -> PartRole {
    let curve = match &item.kind {
        ItemKind::Text(_) => return PartRole::Wording,
        ItemKind::Face(_) | ItemKind::BlockInsert(_) | ItemKind::Hatch(_) => {
            return PartRole::Terminator;
        }
        ItemKind::Stroke(stroke) => &stroke.curve,
        _ => return PartRole::Other,
    };
    match curve {
        Curve::Line(line) => role_of_line(dimension, line),
        Curve::Polyline(polyline) => match polyline.points[..] {
            [start, finish] if polyline.bulges.is_none() => {
                role_of_line(dimension, &Line { start, finish })
            }
            _ => PartRole::Other,
        },
        Curve::Arc(arc) => match Bent::of(&dimension.kind) {
            Some(bent) if bent.centre.distance(arc.centre) <= CLOSE * arc.radius => {
                PartRole::DimensionLine
            }
            _ => PartRole::Other,
        },
        Curve::Circle(_) => PartRole::Terminator,
        _ => PartRole::Other,
    }
}

fn role_of_line(dimension: &Dimension, line: &Line) -> PartRole {
    let length = line.start.distance(line.finish);
    let arrow = dimension.style.arrow_size * dimension.style.scale;
    let close = CLOSE * length.max(arrow);
    let lies_on = |point: DVec2, direction: DVec2| {
        let direction = direction.normalize_or(DVec2::X);
        [line.start, line.finish].iter().all(|&end| direction.perp_dot(end - point).abs() <= close)
    };
    let joins = |a: DVec2, b: DVec2| lies_on(a, b - a);
    if let Some(straight) = Straight::of(&dimension.kind) {
        let is_at = |&foot: &DVec2| line.start.midpoint(line.finish).distance(foot) <= arrow;
        let is_on_extension = |&foot: &DVec2| lies_on(foot, straight.extension);
        return if lies_on(straight.feet[0], straight.direction) {
            PartRole::DimensionLine
        } else if straight.feet.iter().any(is_on_extension) {
            PartRole::ExtensionLine
        } else if straight.feet.iter().any(is_at) {
            PartRole::Terminator
        } else {
            PartRole::Other
        };
    }
    let is_radial = |bent: Bent| bent.points.iter().any(|&point| joins(bent.centre, point));
    match &dimension.kind {
        DimensionKind::Radius(d) if joins(d.centre, d.on_curve) => PartRole::DimensionLine,
        DimensionKind::Diameter(d) if joins(d.opposite, d.on_curve) => PartRole::DimensionLine,
        DimensionKind::Ordinate(_) | DimensionKind::Arc(_) => PartRole::ExtensionLine,
        kind if Bent::of(kind).is_some_and(is_radial) => PartRole::ExtensionLine,
        _ => PartRole::Other,
    }
}
