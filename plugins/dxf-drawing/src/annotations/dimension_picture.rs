//! Draws a dimension from its points and its style.

use std::f64::consts::{FRAC_PI_2, PI};

use glam::DVec2;
use stepflow_drawing::{Arc, ArrowShape, Curve, Dimension, DimensionKind, DimensionStyle};
use stepflow_drawing::{Horizontal, OrdinateDimension, PartRole, Text, TextBox, Vertical};
use stepflow_plot::geometry::{Bounds, angle_of};
use stepflow_plot::text::Layout;

use super::dimension::{Bent, Straight};
use super::sketch::{Arrow, Sketch};

struct Drafter<'d, 's, 'm> {
    sketch: &'d mut Sketch<'s, 'm>,
    dimension: &'d Dimension,
    style: &'d DimensionStyle,
    arrows: [Arrow; 2],
    text: Text,
    /// Of the text, with its gap.
    room: DVec2,
    given_position: Option<DVec2>,
}

/// Gives the middle of the text, which the style chooses if no position is given.
pub fn draw(
    sketch: &mut Sketch,
    dimension: &Dimension,
    arrows: [Arrow; 2],
    mut text: Text,
    given_position: Option<DVec2>,
) -> DVec2 {
    let style = &*dimension.style;
    (text.horizontal, text.vertical) = (Horizontal::Centre, Vertical::Middle);
    text.text_box = Some(TextBox::default());
    let size = Layout::of(&text).bounds.size();
    let room = if size.x > 0.0 { size + 2.0 * style.text_gap * style.scale } else { size };
    let mut drafter = Drafter { sketch, dimension, style, arrows, text, room, given_position };
    match &dimension.kind {
        DimensionKind::Radius(d) => drafter.radial(d.centre, d.on_curve, false),
        DimensionKind::Diameter(d) => drafter.radial(d.opposite, d.on_curve, true),
        DimensionKind::Ordinate(ordinate) => drafter.ordinate(ordinate),
        kind => {
            Straight::of(kind).into_iter().for_each(|straight| drafter.straight(&straight));
            Bent::of(kind).into_iter().for_each(|bent| drafter.bent(&bent));
        }
    }
    let position = drafter.text.position;
    drafter.sketch.colour(style.text_colour).wording(drafter.text);
    position
}

impl Drafter<'_, '_, '_> {
    fn straight(&mut self, straight: &Straight) {
        let [first, second] = straight.feet;
        let along = (second - first).normalize_or(straight.direction);
        let (length, size) = (first.distance(second), self.arrows[0].size);
        self.place_text(first.midpoint(second), along);
        let needed = self.room.dot(DVec2::from_angle(-self.text.rotation).rotate(along).abs());
        if needed > length {
            self.place_text(second + along * (2.0 * size + needed / 2.0), along);
        }
        self.extensions(straight.points, straight.feet);
        let are_outside = self.arrows[0].shape != ArrowShape::Slash && length < 2.0 * size;
        let [before, after] = self.arrows.each_ref().map(|arrow| match arrow.shape {
            ArrowShape::Slash => self.style.line_overshoot * self.style.scale,
            _ if are_outside => 2.0 * size,
            _ => -arrow.length(),
        });
        self.dimension_line(first, along, [-before, length + after]);
        let outward = if are_outside { -along } else { along };
        self.sketch.arrow(&self.arrows[0], first, -outward);
        self.sketch.arrow(&self.arrows[1], second, outward);
    }

    fn bent(&mut self, bent: &Bent) {
        let &Bent { centre, radius, start, turn, .. } = bent;
        let at = |part: f64| centre + DVec2::from_angle(start + part) * radius;
        self.place_text(at(turn / 2.0), DVec2::from_angle(start + turn / 2.0 + FRAC_PI_2));
        self.extensions(bent.points, [at(0.0), at(turn)]);
        if radius == 0.0 {
            return;
        }
        let nearest = (angle_of(self.text.position - centre) - start).rem_euclid(2.0 * PI);
        let tangent = DVec2::from_angle(start + nearest + FRAC_PI_2);
        let hidden = self
            .hidden_part(at(nearest), tangent)
            .map(|ends| ends.map(|end| nearest + end / radius));
        self.sketch.colour(self.style.line_colour);
        for [from, to] in without([0.0, turn], hidden) {
            let arc = Arc { centre, radius, start_angle: start + from, end_angle: start + to };
            self.sketch.add(PartRole::DimensionLine, Curve::Arc(arc));
        }
        let back = (self.arrows[0].size / radius).min(turn / 2.0);
        self.sketch.arrow(&self.arrows[0], at(0.0), at(0.0) - at(back));
        self.sketch.arrow(&self.arrows[1], at(turn), at(turn) - at(turn - back));
    }

    /// From the centre, or from the far side, to the curve.
    fn radial(&mut self, from: DVec2, on_curve: DVec2, is_diameter: bool) {
        let (along, length) = ((on_curve - from).normalize_or(DVec2::X), from.distance(on_curve));
        self.place_text(from.midpoint(on_curve), along);
        let before = if is_diameter { self.arrows[0].length() } else { 0.0 };
        self.dimension_line(from, along, [before, length - self.arrows[1].length()]);
        self.sketch.arrow(&self.arrows[1], on_curve, along);
        if is_diameter {
            return self.sketch.arrow(&self.arrows[0], from, -along);
        }
        for arm in DVec2::AXES.map(|axis| axis * self.style.centre_mark * self.style.scale) {
            self.sketch.line(PartRole::Other, from - arm, from + arm);
        }
    }

    fn ordinate(&mut self, ordinate: &OrdinateDimension) {
        let &OrdinateDimension { feature, leader_end: end, rotation, measures_x, .. } = ordinate;
        let axis = DVec2::from_angle(rotation + if measures_x { FRAC_PI_2 } else { 0.0 });
        let along = axis * axis.dot(end - feature).signum();
        self.text.rotation = self.dimension.text_rotation.unwrap_or(readable(along));
        self.text.position = self.given_position.unwrap_or(end + along * self.room.x / 2.0);
        let start = feature + along * self.style.extension_offset * self.style.scale;
        let (reach, aside) = (along.dot(end - start), along.perp_dot(end - start));
        let mut points = vec![start, end];
        if aside.abs() > 1e-6 * reach.abs() {
            points.splice(1..1, [start + along * reach / 3.0, end - along * reach / 3.0]);
        }
        self.sketch.colour(self.style.extension_colour).chain(
            PartRole::ExtensionLine,
            points,
            false,
        );
    }

    fn place_text(&mut self, middle: DVec2, along: DVec2) {
        let aligned = readable(along);
        let usual = if self.style.text_level { 0.0 } else { aligned };
        self.text.rotation = self.dimension.text_rotation.unwrap_or(usual);
        let is_above = self.style.text_above && (self.text.rotation - aligned).abs() < 1e-6;
        let lift = if is_above { self.room.y / 2.0 } else { 0.0 };
        let usual = middle + DVec2::from_angle(aligned).perp() * lift;
        self.text.position = self.given_position.unwrap_or(usual);
    }

    fn extensions(&mut self, points: [DVec2; 2], feet: [DVec2; 2]) {
        let style = self.style;
        self.sketch.colour(style.extension_colour);
        let shown = [style.first_extension, style.second_extension];
        for ((point, foot), shown) in points.into_iter().zip(feet).zip(shown) {
            if shown && point.distance(foot) > style.extension_offset * style.scale + 1e-9 {
                let out = (foot - point).normalize() * style.scale;
                let (start, finish) =
                    (point + out * style.extension_offset, foot + out * style.extension_overshoot);
                self.sketch.line(PartRole::ExtensionLine, start, finish);
            }
        }
    }

    /// It reaches out to a text that is beyond its ends, and breaks for one that is on it.
    fn dimension_line(&mut self, origin: DVec2, along: DVec2, [from, to]: [f64; 2]) {
        let text_at = along.dot(self.text.position - origin);
        let hidden = self.hidden_part(origin, along);
        let under = if hidden.is_some() { 0.0 } else { self.room.x / 2.0 };
        let from = if text_at < from { text_at - under } else { from };
        let to = if text_at > to { text_at + under } else { to };
        self.sketch.colour(self.style.line_colour);
        for [from, to] in without([from, to], hidden) {
            self.sketch.line(PartRole::DimensionLine, origin + along * from, origin + along * to);
        }
    }

    /// Where a line enters and leaves the room of the text.
    fn hidden_part(&self, origin: DVec2, along: DVec2) -> Option<[f64; 2]> {
        let to_text = self.text.placement().inverse();
        let (origin, along) = (to_text.transform_point2(origin), to_text.transform_vector2(along));
        // A text that stands on the line must not break it.
        let room = Bounds::around(DVec2::ZERO, self.room * DVec2::new(1.0, 0.9));
        let (a, b) = ((room.min - origin) / along, (room.max - origin) / along);
        let (enters, leaves) = (a.min(b).max_element(), a.max(b).min_element());
        (enters < leaves).then_some([enters, leaves])
    }
}

/// The angle of a direction or of its opposite, whichever reads from below or from the right.
fn readable(direction: DVec2) -> f64 {
    let is_backward = direction.x < -1e-9 || (direction.x < 1e-9 && direction.y < 0.0);
    angle_of(if is_backward { DVec2::ZERO - direction } else { direction })
}

/// All of it, if nothing would be left.
fn without([from, to]: [f64; 2], hidden: Option<[f64; 2]>) -> Vec<[f64; 2]> {
    let rest = hidden
        .into_iter()
        .flat_map(|[enters, leaves]| [[from, enters.min(to)], [leaves.max(from), to]]);
    let rest: Vec<_> = rest.filter(|[from, to]| from < to).collect();
    if rest.is_empty() { vec![[from, to]] } else { rest }
}
