//! What a dimension measures.

use std::f64::consts::{FRAC_PI_2, PI};

use glam::{DAffine3, DVec2, DVec3};
use stepflow_drawing::{AlignedDimension, AngularDimension, AnnotationKind, ArcDimension};
use stepflow_drawing::{DiameterDimension, Dimension, DimensionKind, ItemKind, LinearDimension};
use stepflow_drawing::{OrdinateDimension, Part, RadiusDimension};
use stepflow_plot::geometry::{angle_of, sweep};

use super::dimension_picture::draw;
use super::roles::role_in;
use super::sketch::{Sketch, annotation};
use super::value::coded_value;
use crate::conversion::Conversion;
use crate::graphic::{Graphic, Mapped};
use crate::record::Record;
use crate::text::{Dialect, decode, plain};

const X_ORDINATE: i64 = 64;
const TEXT_MOVED: i64 = 128;

impl<'m> Conversion<'m> {
    pub fn dimension(&mut self, graphic: &Graphic<'m>) -> Mapped<ItemKind> {
        let names = self.dxf.dimension;
        let kind = self.dimension_kind(graphic);
        let template =
            Some(graphic.text(names.content)).filter(|own| !own.is_empty()).unwrap_or("<>");
        let words = plain(template);
        let (prefix, suffix) = words.split_once("<>").unwrap_or((words.trim(), ""));
        // Writers that leave the text to the reader give it no place, or the origin.
        let midpoint = Some(graphic.xyz(names.text_midpoint)).filter(|&point| point != DVec3::ZERO);
        let midpoint = midpoint.map(|point| graphic.plane(point.z).point(point.truncate()));
        let mut dimension = Dimension {
            style: self.dimension_style(**graphic),
            measurement: measure(&kind),
            prefix: prefix.into(),
            suffix: suffix.into(),
            shows_value: words.contains("<>"),
            text_position: midpoint.unwrap_or_default(),
            text_moved: graphic.has_bits(names.flags, TEXT_MOVED),
            text_rotation: Some(graphic.radians(names.text_rotation)).filter(|&angle| angle != 0.0),
            kind,
        };
        let block = graphic.follow(names.picture);
        let picture = match block.filter(|block| !block.flag(self.dxf.table_record.implied)) {
            Some(block) => self.given_picture(graphic, block, &dimension)?,
            None => self.drawn_picture(graphic, &mut dimension, template, midpoint)?,
        };
        Ok(annotation(picture, AnnotationKind::Dimension(dimension)))
    }

    fn drawn_picture(
        &mut self,
        graphic: &Graphic<'m>,
        dimension: &mut Dimension,
        template: &str,
        midpoint: Option<DVec2>,
    ) -> Mapped<Vec<Part>> {
        let style = dimension.style.clone();
        let height = Some(style.text_height * style.scale).filter(|&height| height > 0.0);
        let mut text = self.new_text(style.text_style.clone(), style.text_style.height.or(height));
        decode(&template.replace("<>", &coded_value(dimension)), Dialect::Paragraphs, &mut text);
        let [first, second, _] = self.arrows(**graphic, &style)?;
        let mut sketch = Sketch::new(&mut self.styles, graphic);
        dimension.text_position = draw(&mut sketch, dimension, [first, second], text, midpoint);
        Ok(sketch.into_parts())
    }

    /// Without the markers at its definition points, which the dimension itself has.
    fn given_picture(
        &mut self,
        graphic: &Graphic<'m>,
        block: Record<'m>,
        dimension: &Dimension,
    ) -> Mapped<Vec<Part>> {
        let names = self.dxf.dimension;
        let offset = DAffine3::from_translation(graphic.xyz(names.picture_offset));
        let items =
            self.picture(block, graphic.frame * DAffine3::from_mat3(graphic.ocs) * offset)?;
        let drawn = items.into_iter().filter(|item| !matches!(item.kind, ItemKind::Marker(_)));
        Ok(drawn.map(|item| Part { role: role_in(dimension, &item), item }).collect())
    }

    fn dimension_kind(&self, graphic: &Graphic) -> DimensionKind {
        let (dxf, names) = (self.dxf, self.dxf.dimension);
        let point =
            |name| graphic.project_vector(graphic.xyz(name)) + graphic.frame.translation.truncate();
        let main = graphic.point(names.definition_point);
        let [first, second, third] = [names.point_13, names.point_14, names.point_15].map(point);
        let plane =
            graphic.plane((graphic.ocs.transpose() * graphic.xyz(names.definition_point)).z);
        let oblique = Some(graphic.radians(names.oblique_angle)).filter(|&angle| angle != 0.0);
        if graphic.is_a(dxf.arc_dimension) {
            let (first, second) = anticlockwise(third, first, second, main);
            return DimensionKind::Arc(ArcDimension {
                centre: third,
                first,
                second,
                through: main,
            });
        }
        if graphic.is_a(dxf.jogged_dimension) {
            self.approximate(
                **graphic,
                "it becomes a radius dimension, with the jog only in its picture",
            );
            return DimensionKind::Radius(RadiusDimension { centre: main, on_curve: third });
        }
        match graphic.integer(names.flags) & 15 {
            1 => {
                let obliquity = oblique.map(|oblique| angle_of(second - first) + oblique);
                DimensionKind::Aligned(AlignedDimension { first, second, through: main, obliquity })
            }
            2 => between_lines(
                [first, second],
                [third, main],
                plane.point(graphic.xy(names.point_16)),
            ),
            3 => DimensionKind::Diameter(DiameterDimension { on_curve: third, opposite: main }),
            4 => DimensionKind::Radius(RadiusDimension { centre: main, on_curve: third }),
            5 => {
                let (first, second) = anticlockwise(third, first, second, main);
                DimensionKind::Angular(AngularDimension {
                    vertex: third,
                    first,
                    second,
                    through: main,
                })
            }
            6 => DimensionKind::Ordinate(OrdinateDimension {
                origin: main,
                feature: first,
                leader_end: second,
                measures_x: graphic.has_bits(names.flags, X_ORDINATE),
                rotation: plane.angle(0.0 - graphic.radians(names.horizontal_direction)),
            }),
            _ => {
                let angle = graphic.radians(names.angle);
                let obliquity = oblique.map(|oblique| plane.angle(angle + oblique));
                let direction = plane.angle(angle);
                DimensionKind::Linear(LinearDimension {
                    first,
                    second,
                    through: main,
                    direction,
                    obliquity,
                })
            }
        }
    }
}

/// Linear and aligned dimensions in common terms.
pub(super) struct Straight {
    pub points: [DVec2; 2],
    /// Where their extension lines meet the dimension line.
    pub feet: [DVec2; 2],
    pub direction: DVec2,
    pub extension: DVec2,
}

impl Straight {
    pub fn of(kind: &DimensionKind) -> Option<Self> {
        let (points, through, angle, obliquity) = match kind {
            DimensionKind::Linear(d) => ([d.first, d.second], d.through, d.direction, d.obliquity),
            DimensionKind::Aligned(d) => {
                ([d.first, d.second], d.through, angle_of(d.second - d.first), d.obliquity)
            }
            _ => return None,
        };
        let direction = DVec2::from_angle(angle);
        let slanted =
            obliquity.map(DVec2::from_angle).filter(|o| direction.perp_dot(*o).abs() > 1e-3);
        let extension = slanted.unwrap_or(direction.perp());
        let foot = |point: DVec2| {
            point + extension * direction.perp_dot(through - point) / direction.perp_dot(extension)
        };
        Some(Self { points, feet: points.map(foot), direction, extension })
    }
}

/// Angular and arc dimensions in common terms.
pub(super) struct Bent {
    pub centre: DVec2,
    pub points: [DVec2; 2],
    pub radius: f64,
    pub start: f64,
    pub turn: f64,
}

impl Bent {
    pub fn of(kind: &DimensionKind) -> Option<Self> {
        let (centre, points, through) = match kind {
            DimensionKind::Angular(d) => (d.vertex, [d.first, d.second], d.through),
            DimensionKind::Arc(d) => (d.centre, [d.first, d.second], d.through),
            _ => return None,
        };
        let [start, end] = points.map(|point| angle_of(point - centre));
        Some(Self {
            centre,
            points,
            radius: centre.distance(through),
            start,
            turn: sweep(start, end),
        })
    }
}

fn measure(kind: &DimensionKind) -> f64 {
    let turn = Bent::of(kind).map_or(0.0, |bent| bent.turn);
    let along = |angle: f64, vector: DVec2| DVec2::from_angle(angle).dot(vector).abs();
    match kind {
        DimensionKind::Linear(d) => along(d.direction, d.second - d.first),
        DimensionKind::Aligned(d) => d.first.distance(d.second),
        DimensionKind::Angular(_) => turn,
        DimensionKind::Arc(d) => turn * d.centre.distance(d.first),
        DimensionKind::Radius(d) => d.centre.distance(d.on_curve),
        DimensionKind::Diameter(d) => d.on_curve.distance(d.opposite),
        DimensionKind::Ordinate(d) => {
            along(d.rotation + if d.measures_x { 0.0 } else { FRAC_PI_2 }, d.feature - d.origin)
        }
    }
}

/// The two points in the order that has `through` between them.
fn anticlockwise(vertex: DVec2, a: DVec2, b: DVec2, through: DVec2) -> (DVec2, DVec2) {
    let [from, to, between] = [a, b, through].map(|point| angle_of(point - vertex));
    if (between - from).rem_euclid(2.0 * PI) <= sweep(from, to) { (a, b) } else { (b, a) }
}

/// Two lines make four angles. The one that is meant has `through` in it.
fn between_lines(a: [DVec2; 2], b: [DVec2; 2], through: DVec2) -> DimensionKind {
    let [u, v] = [a, b].map(|[start, end]| (end - start).normalize_or(DVec2::X));
    let sine = u.perp_dot(v);
    let vertex =
        if sine.abs() < 1e-12 { a[0] } else { a[0] + u * (b[0] - a[0]).perp_dot(v) / sine };
    let inward = through - vertex;
    let on_ray = |line: [DVec2; 2], ray: DVec2| {
        let reach = line.iter().map(|&end| ray.dot(end - vertex)).fold(0.0, f64::max);
        vertex + ray * if reach > 1e-9 * inward.length() { reach } else { inward.length() }
    };
    let first = on_ray(a, u * (inward.perp_dot(v) * sine).signum());
    let second = on_ray(b, v * (u.perp_dot(inward) * sine).signum());
    let (first, second) = anticlockwise(vertex, first, second, through);
    DimensionKind::Angular(AngularDimension { vertex, first, second, through })
}
