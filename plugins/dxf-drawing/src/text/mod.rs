//! TEXT, MTEXT and attributes.

mod codes;

use std::f64::consts::PI;

use glam::{DVec2, DVec3};
use stepflow_drawing::{Horizontal, Shared, Text, TextBox, TextColumns, TextStyle, Vertical};
use stepflow_plot::geometry::angle_of;
use stepflow_plot::text::Layout;
use stepflow_plugin::AttributeId;

use crate::conversion::Conversion;
use crate::geometry::Plane;
use crate::graphic::{Graphic, Mapped, Skip};
use crate::record::Record;
use crate::styles::{colour, slant};
pub use codes::{Dialect, decode, plain};

const BACKWARD: i64 = 2;
const UPSIDE_DOWN: i64 = 4;
const VERTICAL: i64 = 4;
const DOWNWARD: i64 = 3;
const ALIGNED: i64 = 3;
const MIDDLE: i64 = 4;
const FITTED: i64 = 5;
const MOST_COLUMNS: f64 = 100.0;

impl<'m> Conversion<'m> {
    /// `coded` takes the place of the entity's own content.
    pub fn text(&mut self, graphic: &Graphic<'m>, coded: Option<&str>) -> Mapped<Text> {
        let (names, attribute) = (self.dxf.text, self.dxf.attribute);
        // Outside a block, a definition shows its tag.
        let shows_tag = graphic.is_a(self.dxf.attribute_definition) && !self.is_in_block();
        let coded = coded.or(shows_tag.then(|| graphic.text(attribute.tag)));
        if let Some(multiline) = graphic.follow(attribute.multiline) {
            let multiline = self.graphic(multiline, graphic.frame);
            return self.mtext(&multiline, coded);
        }
        let mut text = self.blank_text(graphic, names.style, names.height);
        text.width_factor = graphic.positive(names.width_factor).unwrap_or(1.0);
        text.slant = slant(graphic.real(names.oblique_angle));
        text.rotation = graphic.radians(names.rotation);
        decode(coded.unwrap_or(graphic.text(names.content)), Dialect::Line, &mut text);
        self.align(graphic, &mut text);
        let upside_down = graphic.has_bits(names.generation, UPSIDE_DOWN);
        text.mirrored = graphic.has_bits(names.generation, BACKWARD) != upside_down;
        text.rotation += if upside_down { PI } else { 0.0 };
        place(text, graphic.plane(graphic.xyz(names.position).z))
    }

    pub fn mtext(&mut self, graphic: &Graphic<'m>, coded: Option<&str>) -> Mapped<Text> {
        let names = self.dxf.mtext;
        let mut text = self.blank_text(graphic, names.style, names.height);
        (text.horizontal, text.vertical) = attachment(graphic.integer(names.attachment));
        text.text_box = Some(self.text_box(**graphic, text.height));
        decode(coded.unwrap_or(graphic.text(names.content)), Dialect::Paragraphs, &mut text);
        let direction = match (graphic.xyz(names.direction), graphic.radians(names.rotation)) {
            (DVec3::ZERO, angle) if angle != 0.0 => {
                graphic.ocs * DVec2::from_angle(angle).extend(0.0)
            }
            (direction, _) => direction,
        };
        place(text, graphic.plane_along(graphic.xyz(names.position), direction, graphic.ocs.z_axis))
    }

    pub fn new_text(&self, style: Shared<TextStyle>, height: Option<f64>) -> Text {
        let usual = || self.header.positive(self.dxf.header_section.text_size).unwrap_or(1.0);
        let height = height.or(style.height).unwrap_or_else(usual);
        Text::new("", style, height)
    }

    fn blank_text(
        &mut self,
        graphic: &Graphic<'m>,
        style: AttributeId,
        height: AttributeId,
    ) -> Text {
        let style = graphic.follow(style);
        let style_is_vertical =
            style.is_some_and(|style| style.has_bits(self.dxf.table_record.flags, VERTICAL));
        if style_is_vertical || graphic.integer(self.dxf.mtext.flow) == DOWNWARD {
            self.approximate(
                **graphic,
                "its letters stand above one another, and are set side by side",
            );
        }
        let style = self.styles.text_style(style);
        self.new_text(style, graphic.positive(height))
    }

    fn align(&self, graphic: &Graphic, text: &mut Text) {
        let names = self.dxf.text;
        let [across, down] =
            [names.horizontal_alignment, names.vertical_alignment].map(|a| graphic.integer(a));
        let first = graphic.xy(names.position);
        let has_second = graphic.has(names.alignment_point) && (across, down) != (0, 0);
        let second = if has_second { graphic.xy(names.alignment_point) } else { first };
        if matches!(across, ALIGNED | FITTED) {
            text.position = first;
            let natural = Layout::of(text).bounds.size().x;
            if first != second {
                (text.span, text.rotation) =
                    (Some(first.distance(second)), angle_of(second - first));
            }
            // The file has the height that the real font gave. A writer that has no font guesses.
            let stretch = text.span.map_or(1.0, |span| span / natural);
            if across == ALIGNED && stretch.is_finite() && !(0.5..2.0).contains(&stretch) {
                text.height *= stretch;
            }
            return;
        }
        text.position = second;
        text.horizontal = match across {
            1 | MIDDLE => Horizontal::Centre,
            2 => Horizontal::Right,
            _ => Horizontal::Left,
        };
        text.vertical = match (across, down) {
            (MIDDLE, _) | (_, 2) => Vertical::Middle,
            (_, 1) => Vertical::Bottom,
            (_, 3) => Vertical::Top,
            _ => Vertical::Baseline,
        };
    }

    fn text_box(&self, mtext: Record, height: f64) -> TextBox {
        let (names, column) = (self.dxf.mtext, self.dxf.mtext_columns);
        let columns = mtext.follow(names.columns).filter(|each| each.integer(column.kind) != 0);
        let width =
            columns.and_then(|each| each.positive(column.width)).or(mtext.positive(names.width));
        let margin = (mtext.real(names.background_scale) - 1.0).max(0.0) * height;
        TextBox {
            width,
            line_spacing: mtext.positive(names.spacing_factor).unwrap_or(1.0),
            margin: mtext.has_bits(names.background, 1 | 2).then_some(margin),
            background: colour(mtext, names.background_colour, names.background_true_colour)
                .filter(|_| mtext.integer(names.background) & 3 == 1),
            framed: mtext.has_bits(names.background, 16),
            columns: columns.zip(width).map(|(each, width)| {
                let (gutter, mut heights) =
                    (each.real(column.gutter).abs(), each.reals(column.heights));
                if heights.is_empty() {
                    let fitting =
                        ((each.real(column.total_width) + gutter) / (width + gutter)).round();
                    let count =
                        fitting.max(each.integer(column.count) as f64).clamp(1.0, MOST_COLUMNS);
                    heights = vec![each.real(column.height); count as usize];
                }
                TextColumns { gutter, heights }
            }),
        }
    }
}

/// From 1, the top left, to 9, the bottom right.
pub fn attachment(code: i64) -> (Horizontal, Vertical) {
    let index = code.clamp(1, 9) as usize - 1;
    let across = [Horizontal::Left, Horizontal::Centre, Horizontal::Right];
    (across[index % 3], [Vertical::Top, Vertical::Middle, Vertical::Bottom][index / 3])
}

/// Takes a text from a plane to its space, and sets its lines.
pub fn place(mut text: Text, plane: Plane) -> Mapped<Text> {
    if plane.is_edge_on() {
        return Err(Skip::Lost("it stands upright, and a drawing shows it from above"));
    }
    let (rotation, factors) = plane.pose(text.rotation);
    (text.position, text.rotation) = (plane.point(text.position), rotation);
    text.mirrored ^= plane.mirrors();
    if !factors.abs().abs_diff_eq(DVec2::ONE, 1e-9) {
        stretch(&mut text, factors.abs());
    }
    text.lines = Some(Layout::lines(&text));
    Ok(text)
}

fn stretch(text: &mut Text, DVec2 { x, y }: DVec2) {
    text.height *= y;
    text.width_factor *= x / y;
    let width = text.text_box.as_mut().and_then(|text_box| text_box.width.as_mut());
    text.span.iter_mut().chain(width).for_each(|length| *length *= x);
    for run in text.paragraphs.iter_mut().flatten().flat_map(|paragraph| &mut paragraph.runs) {
        run.height = run.height.map(|height| height * y);
        run.width_factor = run.width_factor.map(|factor| factor * x / y);
    }
}
