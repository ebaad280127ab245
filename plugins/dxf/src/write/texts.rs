//! TEXT, MTEXT and attributes.

use stepflow_drawing::{
    DVec2, Emphasis, Horizontal, Text, TextBox, TextColumns, TextRun, Vertical,
};
use stepflow_plot::text::Layout;
use stepflow_plugin::Loss;

use super::formats;
use super::groups::{Degrees, Groups, Xyz, flags};
use super::items::Entity;
use super::scribe::Scribe;

const BACKWARD: i32 = 2;
const FIT: i32 = 5;

/// What an attribute has besides its text.
pub struct Field<'f> {
    pub tag: &'f str,
    /// Only a definition has one.
    pub prompt: Option<&'f str>,
    pub is_constant: bool,
}

impl Scribe<'_> {
    pub fn text(&mut self, text: &Text, entity: &mut Entity) {
        if fits_one_line(text) {
            self.open("TEXT", "AcDbText", entity);
            let vertical = self.line_of_text(text, entity);
            entity.out.put(100, "AcDbText").put(73, vertical);
        } else {
            self.open("MTEXT", "AcDbMText", entity);
            self.paragraphs(text, entity);
            if let Some(text_box @ TextBox { columns: Some(columns), .. }) = &text.text_box {
                self.columns(text, text_box.width.unwrap_or(0.0), columns, entity);
            }
        }
        self.close(entity, None);
    }

    pub fn attribute(&mut self, field: &Field, entity: &mut Entity) {
        let origin = entity.item.origin();
        let Some(text) = entity.item.text() else {
            return self.lose(Loss::dropped("attribute", "it is not a text"), origin);
        };
        let (record_type, subclass, multiline_kind) = match field.prompt {
            Some(_) => ("ATTDEF", "AcDbAttributeDefinition", 4),
            None => ("ATTRIB", "AcDbAttribute", 2),
        };
        self.open(record_type, "AcDbText", entity);
        let vertical = self.line_of_text(text, entity);
        let tag = field.tag.trim().replace(char::is_whitespace, "_");
        if tag != field.tag {
            self.lose(Loss::approximated("name", "the tag of an attribute has no spaces"), origin);
        }
        (entity.out.put(100, subclass).put(280, self.is_r2018.then_some(0)))
            .put(3, field.prompt)
            .put(2, if tag.is_empty() { "_" } else { &tag })
            .put(70, flags([(1, !entity.item.visible), (2, field.is_constant)]))
            .put(74, vertical);
        match (fits_one_line(text), self.is_r2018) {
            (true, _) => {}
            (false, true) => {
                let position = entity.lift()(text.position);
                entity.out.put(280, 0).put(71, multiline_kind).put(72, 0).put(11, position);
                entity.out.put(101, "Embedded Object");
                self.paragraphs(text, entity);
            }
            (false, false) => {
                self.lose(Loss::approximated("attribute", "in R2000 it is one plain line"), origin);
            }
        }
        self.close(entity, None);
    }

    /// The first subclass of a TEXT. Gives the vertical alignment, which belongs in the second.
    fn line_of_text(&mut self, text: &Text, entity: &mut Entity) -> Option<i32> {
        let mut horizontal = column(text.horizontal);
        let mut vertical = match text.vertical {
            Vertical::Baseline => 0,
            Vertical::Bottom => 1,
            Vertical::Middle => 2,
            Vertical::Top => 3,
        };
        let (mut start, mut anchor) = (text.position, None);
        if (horizontal, vertical, text.span) != (0, 0, None) {
            // CAD programs draw from the start, and only look at the anchor after an edit.
            start = Layout::lines(text).first().map_or(start, |line| line.start);
            anchor = Some(text.position);
        }
        if let Some(span) = text.span {
            (horizontal, vertical) = (FIT, 0);
            anchor = Some(start + DVec2::from_angle(text.rotation) * span);
        }
        let lift = entity.lift();
        (entity.out.put(10, lift(start)).put(40, text.height))
            .put(1, &formats::line(text))
            .put(50, (text.rotation != 0.0).then_some(Degrees(text.rotation)))
            .put(41, (text.width_factor != 1.0).then_some(text.width_factor))
            .put(51, (text.slant != 0.0).then_some(Degrees(text.slant)))
            .put(7, &self.text_styles[&text.style].name)
            .put(71, text.mirrored.then_some(BACKWARD))
            .put(72, (horizontal != 0).then_some(horizontal))
            .put(11, anchor.map(lift));
        (vertical != 0).then_some(vertical)
    }

    /// The groups of an MTEXT.
    fn paragraphs(&mut self, text: &Text, entity: &mut Entity) {
        let plain = TextBox::default();
        let text_box = text.text_box.as_ref().unwrap_or(&plain);
        let (row, position) = match text.vertical {
            Vertical::Baseline => (0, text.placement().transform_point2(DVec2::Y * text.height)),
            Vertical::Top => (0, text.position),
            Vertical::Middle => (1, text.position),
            Vertical::Bottom => (2, text.position),
        };
        let (lift, content) = (entity.lift(), self.formatted(text));
        (entity.out.put(10, lift(position)).put(40, text.height))
            .put(41, text_box.width.unwrap_or(0.0))
            .put(71, 3 * row + column(text.horizontal) + 1)
            .put(72, 1)
            .pieces([3, 1], &content)
            .put(7, &self.text_styles[&text.style].name)
            // Seen from behind, it is mirrored.
            .put(210, text.mirrored.then_some(Xyz(DVec2::ZERO, -1.0)))
            .put(11, Xyz(reading_direction(text), 0.0))
            .put(73, 1)
            .put(44, text_box.line_spacing.clamp(0.25, 4.0));
        if text_box.margin.is_some() || text_box.framed {
            self.background(text_box, text.height, entity);
        }
    }

    fn background(&mut self, text_box: &TextBox, height: f64, entity: &mut Entity) {
        if !self.is_r2018 {
            let loss = Loss::dropped("background or frame of a text", "R2000 has none");
            return self.lose(loss, entity.item.origin());
        }
        let is_filled = text_box.margin.is_some();
        let is_paper = is_filled && text_box.background.is_none();
        let (number, rgb) =
            text_box.background.map_or((256, None), |colour| self.colour(colour, None));
        (entity.out.put(90, flags([(1, is_filled), (2, is_paper), (16, text_box.framed)])))
            .put(63, number)
            .put(421, rgb)
            .put(45, text_box.margin.map_or(1.5, |margin| 1.0 + margin / height).clamp(1.0, 5.0))
            .put(441, 0);
    }

    fn columns(&self, text: &Text, width: f64, columns: &TextColumns, entity: &mut Entity) {
        if !self.is_r2018 {
            let loss = Loss::approximated("columns of a text", "R2000 has one column");
            return self.lose(loss, entity.item.origin());
        }
        let (count, heights) = (columns.heights.len(), columns.heights.iter().copied());
        let tallest = heights.clone().fold(0.0, f64::max);
        let position = entity.lift()(text.position);
        let out: &mut Groups = entity.out.fixed("101=Embedded Object|70=1");
        out.put(10, Xyz(reading_direction(text), 0.0))
            .put(11, position)
            .put(40, width)
            .put(41, tallest);
        out.put(42, (width + columns.gutter) * count as f64 - columns.gutter).put(43, tallest);
        out.put(71, 2).put(72, count).put(44, width).put(45, columns.gutter).fixed("73=0|74=0");
        out.put_all(46, heights);
    }
}

pub fn column(alignment: Horizontal) -> i32 {
    (2.0 * alignment.share()) as i32
}

fn reading_direction(text: &Text) -> DVec2 {
    text.placement().x_axis
}

/// Whether a TEXT can hold it. That has lines under, over and through it, and no other format.
fn fits_one_line(text: &Text) -> bool {
    let is_simple = |run: &TextRun| {
        let only_lines =
            !run.emphases.iter().any(|e| matches!(e, Emphasis::Bold | Emphasis::Italic));
        only_lines
            && *run
                == TextRun {
                    content: run.content.clone(),
                    emphases: run.emphases.clone(),
                    ..TextRun::default()
                }
    };
    let mut runs = text.paragraphs.iter().flatten().flat_map(|paragraph| &paragraph.runs);
    text.text_box.is_none() && !text.content.contains('\n') && runs.all(is_simple)
}
