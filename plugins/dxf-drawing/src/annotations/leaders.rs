//! LEADER and MULTILEADER.

use glam::{DAffine3, DMat3, DVec2, DVec3};
use stepflow_drawing::{AnnotationKind, ArrowShape, Attribute, BlockInsert, Curve, Item, ItemKind};
use stepflow_drawing::{Leader, PartRole, Shared, Text, TextBox};
use stepflow_plot::text::Layout;

use super::sketch::{Arrow, Sketch, annotation};
use super::style::arrow_shape;
use crate::conversion::Conversion;
use crate::geometry::interpolate;
use crate::graphic::{Graphic, Mapped, NO_SIZE};
use crate::record::Record;
use crate::styles::packed;
use crate::text::{Dialect, attachment, decode, place};

/// The ways to attach a text that draw a line under its last line, and under its first.
const UNDER_LAST: [i64; 2] = [5, 8];
const UNDER_FIRST: i64 = 6;

impl<'m> Conversion<'m> {
    pub fn leader(&mut self, graphic: &Graphic<'m>) -> Mapped<ItemKind> {
        let names = self.dxf.leader;
        let style = self.dimension_style(**graphic);
        let mut path: Vec<_> =
            graphic.points(names.vertices).map(|point| graphic.project(point)).collect();
        let [.., before, last] = path[..] else { return Err(NO_SIZE) };
        let stands_under_text = graphic.flag(names.has_hook)
            && graphic.integer(names.annotation_kind) == 0
            && style.text_above;
        if let Some(width) = graphic.positive(names.text_width).filter(|_| stands_under_text) {
            let level = graphic.project_vector(graphic.xyz(names.direction)).normalize_or(DVec2::X);
            let sense = match level.dot((last - before).normalize_or_zero()) {
                along if along.abs() > 0.99 => along.signum(),
                _ if graphic.integer(names.hook_direction) == 1 => -1.0,
                _ => 1.0,
            };
            path.push(last + level * sense * (width + style.text_gap * style.scale));
        }
        let [.., mut arrow] = self.arrows(**graphic, &style)?;
        if !graphic.flag(names.has_arrowhead) {
            arrow = Arrow { shape: ArrowShape::NoArrow, block: None, size: 0.0 };
        }
        let curved = graphic.flag(names.is_spline);
        let mut sketch = Sketch::new(&mut self.styles, graphic);
        let ends = [path[1] - path[0], path[path.len() - 1] - path[path.len() - 2]];
        draw_line(sketch.colour(style.line_colour), &path, curved.then_some(ends), &arrow);
        let leader = Leader { paths: vec![path], curved, arrow: arrow.shape, style: Some(style) };
        Ok(annotation(sketch.into_parts(), AnnotationKind::Leader(leader)))
    }

    pub fn multileader(&mut self, graphic: &Graphic<'m>) -> Mapped<ItemKind> {
        let (names, within) = (self.dxf.multileader, self.dxf.multileader_context);
        let geometry = graphic.follow(names.geometry).ok_or(NO_SIZE)?;
        let head = graphic.follow(names.arrowhead);
        let shape = arrow_shape(head.map_or("", Record::name));
        let arrow = self.arrow(shape, head, geometry.real(within.arrowhead_size).abs())?;
        let (text, block) = (self.note(graphic, geometry)?, self.note_block(graphic, geometry)?);
        let line_kind = graphic.integer(names.line_kind);
        let branches = geometry.follow_all(within.branches).filter(|_| line_kind != 0);
        let branches: Vec<_> = branches.map(|branch| self.branch(graphic, branch)).collect();

        let mut sketch = Sketch::new(&mut self.styles, graphic);
        let mut paths = Vec::new();
        sketch.colour(packed(graphic.integer(names.line_colour)));
        for Branch { lines, dogleg, direction } in branches {
            for mut line in lines {
                draw_line(
                    &mut sketch,
                    &line,
                    (line_kind == 2).then_some([DVec2::ZERO, direction]),
                    &arrow,
                );
                line.extend(dogleg.map(|[_, end]| end));
                paths.push(line);
            }
            if let Some([landing, end]) = dogleg {
                sketch.line(PartRole::LeaderLine, landing, end);
                let side = if direction.x < 0.0 {
                    within.right_attachment
                } else {
                    within.left_attachment
                };
                let under = text
                    .as_ref()
                    .and_then(|text| underline(text, end, direction, geometry.integer(side)));
                sketch.line(PartRole::LeaderLine, end, under.unwrap_or(end));
            }
        }
        if let Some(text) = text {
            sketch.colour(packed(geometry.integer(within.text_colour))).wording(text);
        }
        if let Some(block) = block {
            let colour = packed(geometry.integer(within.block_colour));
            sketch.colour(colour).add(PartRole::Other, ItemKind::BlockInsert(block));
        }
        let leader = Leader { paths, curved: line_kind == 2, arrow: shape, style: None };
        Ok(annotation(sketch.into_parts(), AnnotationKind::Leader(leader)))
    }

    fn branch(&self, graphic: &Graphic, branch: Record) -> Branch {
        let names = self.dxf.multileader_branch;
        let landing = branch.has(names.landing).then(|| graphic.project(branch.xyz(names.landing)));
        let direction = graphic.project_vector(branch.xyz(names.dogleg_direction));
        let has_dogleg = graphic.flag(self.dxf.multileader.has_dogleg)
            && !branch.flag(names.attached_vertically);
        let length = branch.positive(names.dogleg_length).filter(|_| has_dogleg);
        let lines = branch.follow_all(names.lines).map(|line| {
            let points = line.points(self.dxf.multileader_line.vertices);
            points.map(|point| graphic.project(point)).chain(landing).collect::<Vec<_>>()
        });
        Branch {
            lines: lines.filter(|line| line.len() > 1).collect(),
            dogleg: landing
                .zip(length)
                .map(|(landing, length)| [landing, landing + direction * length]),
            direction,
        }
    }

    fn note(&mut self, graphic: &Graphic, geometry: Record<'m>) -> Mapped<Option<Text>> {
        let names = self.dxf.multileader_context;
        if !geometry.has(names.content) {
            return Ok(None);
        }
        let style = self.styles.text_style(geometry.follow(names.style));
        let mut text = self.new_text(style, geometry.positive(names.text_height));
        (text.horizontal, text.vertical) =
            attachment(geometry.integer(names.text_alignment).min(3));
        text.text_box = Some(TextBox {
            width: geometry.positive(names.text_width),
            line_spacing: geometry.positive(names.spacing_factor).unwrap_or(1.0),

            framed: graphic.flag(self.dxf.multileader.text_frame),
            ..TextBox::default()
        });
        decode(geometry.text(names.content), Dialect::Paragraphs, &mut text);
        let [position, direction, normal] =
            [names.text_position, names.text_direction, names.text_normal]
                .map(|name| geometry.xyz(name));
        place(text, graphic.plane_along(position, direction, normal)).map(Some)
    }

    fn note_block(
        &mut self,
        graphic: &Graphic<'m>,
        geometry: Record<'m>,
    ) -> Mapped<Option<BlockInsert>> {
        let (names, value) = (self.dxf.multileader_context, self.dxf.multileader_attribute);
        let Some(definition) = geometry.follow(names.block) else { return Ok(None) };
        let scale =
            geometry.xy(names.block_scale).map(|factor| if factor == 0.0 { 1.0 } else { factor });
        let position = graphic.project(geometry.xyz(names.block_position));
        let mut insert = BlockInsert::new(self.block(definition, DMat3::IDENTITY)?, position);
        (insert.rotation, insert.x_scale, insert.y_scale) =
            (geometry.real(names.block_rotation), scale.x, scale.y);
        let placed = insert.placement();
        let [x, y, origin] =
            [placed.x_axis, placed.y_axis, placed.translation].map(|v| v.extend(0.0));
        let frame = DAffine3::from_cols(x, y, DVec3::Z, origin);
        for each in graphic.follow_all(self.dxf.multileader.block_attributes) {
            let Some(definition) = each.follow(value.definition) else { continue };
            let model = self.graphic(definition, frame);
            let kind = self.text(&model, Some(each.text(value.content)))?.into();
            let visible = !definition.has_bits(self.dxf.attribute.flags, 1);
            let text = Shared::new(Item {
                layer: model.layer,
                pen: model.pen,
                visible,
                elevation: None,
                kind,
            });
            insert
                .attributes
                .push(Attribute { tag: definition.text(self.dxf.attribute.tag).into(), text });
        }
        Ok(Some(insert))
    }
}

/// Lines that meet at a landing, from where a dogleg runs on to the note.
struct Branch {
    lines: Vec<Vec<DVec2>>,
    dogleg: Option<[DVec2; 2]>,
    direction: DVec2,
}

/// A spline if it has tangents, of which a zero one is free. `path` has two points or more.
fn draw_line(sketch: &mut Sketch, path: &[DVec2], tangents: Option<[DVec2; 2]>, arrow: &Arrow) {
    let spline = tangents.and_then(|tangents| {
        let points: Vec<_> = path.iter().map(|point| point.extend(0.0)).collect();
        let tangents = tangents.map(|tangent| Some(tangent.extend(0.0)));
        interpolate(&points, tangents, false).project(DVec3::truncate)
    });
    let toward = match spline {
        Some((spline, _)) => {
            let toward = spline.control_points[1];
            sketch.add(PartRole::LeaderLine, Curve::Spline(spline));
            toward
        }
        None => {
            sketch.chain(PartRole::LeaderLine, path.to_vec(), false);
            path[1]
        }
    };
    sketch.arrow(arrow, path[0], path[0] - toward);
}

/// Where the line under a note ends.
fn underline(text: &Text, start: DVec2, direction: DVec2, attachment: i64) -> Option<DVec2> {
    let pieces = Layout::of(text).pieces;
    let piece = match attachment {
        UNDER_FIRST => pieces.first(),
        _ => pieces.last().filter(|_| UNDER_LAST.contains(&attachment)),
    };
    let corners = piece?.bounds().corners().map(|corner| text.placement().transform_point2(corner));
    let direction = direction.try_normalize()?;
    Some(
        start
            + direction
                * corners.iter().map(|&corner| direction.dot(corner - start)).fold(0.0, f64::max),
    )
}
