//! Text, as glyphs of the embedded fonts.

use pdf_writer::types::TextRenderingMode;
use pdf_writer::{Name, Str};
use stepflow_drawing::{DAffine2, DVec2, Emphasis};
use stepflow_plot::geometry::{Bounds, Tracer};
use stepflow_plot::text::Run;
use stepflow_plot::{Ink, Phrase, Tint};

use crate::canvas::{Canvas, length, matrix};
use crate::embedding::Glyph;
use crate::fonts::printable;
use crate::resources::Kind;

/// Bold and italic are made from the regular face. In ems, as are the others.
const BOLD_OUTLINE: f64 = 0.03;
const ITALIC_LEAN: f64 = 0.2;
const RULE_WIDTH: f64 = 0.05;
const RULE_HEIGHTS: [(Emphasis, f64); 3] =
    [(Emphasis::Underlined, -0.13), (Emphasis::Struck, 0.3), (Emphasis::Overlined, 0.87)];

/// A run in its fonts.
struct Setting<'r> {
    run: &'r Run,
    glyphs: Vec<Glyph>,
    /// In ems, before it is squeezed.
    length: f64,
    squeeze: f64,
}

impl Setting<'_> {
    fn width(&self) -> f64 {
        self.length * self.squeeze * self.run.size
    }
}

impl Canvas<'_, '_> {
    pub fn phrase(&mut self, phrase: &Phrase) {
        let settings: Vec<_> = phrase.runs.iter().map(|run| self.set(run)).collect();
        let mut x = -phrase.alignment.share() * settings.iter().map(Setting::width).sum::<f64>();
        for setting in settings.iter().filter(|setting| !setting.glyphs.is_empty()) {
            // From the ems of a glyph, with y up.
            let size = DVec2::new(setting.squeeze, -1.0) * setting.run.size;
            let axes =
                phrase.transform * DAffine2::from_scale_angle_translation(size, 0.0, DVec2::X * x);
            let tint = setting.run.colour.map_or(phrase.tint, Tint::from);
            self.tint(tint, phrase.opacity);
            if setting.run.emphases.contains(&Emphasis::Bold) {
                let width = BOLD_OUTLINE * setting.run.size;
                self.ink(&Ink {
                    tint,
                    opacity: phrase.opacity,
                    width,
                    dashes: Vec::new(),
                    square: false,
                });
            }
            self.glyphs(setting, axes);
            self.rules(setting, axes);
            x += setting.width();
        }
    }

    /// A font that stands in for another is squeezed into the room that was laid out for it.
    fn set<'r>(&mut self, run: &'r Run) -> Setting<'r> {
        let subsets = &mut self.store.subsets;
        let own_font = subsets.named(run.family.as_deref());
        let glyphs: Vec<_> =
            run.content.chars().filter_map(|c| subsets.glyph(printable(c), own_font)).collect();
        let length: f64 = glyphs.iter().map(|glyph| glyph.advance + run.spacing).sum();
        let room = run.width / (length * run.size);
        let squeeze = if own_font.is_none() && room < 1.0 { room.max(0.5) } else { 1.0 };
        Setting { run, glyphs, length, squeeze }
    }

    fn glyphs(&mut self, Setting { run, glyphs, .. }: &Setting, axes: DAffine2) {
        let lean = if run.emphases.contains(&Emphasis::Italic) { ITALIC_LEAN } else { 0.0 };
        let leaning = axes * DAffine2::from_cols(DVec2::X, DVec2::new(lean, 1.0), DVec2::ZERO);
        let is_bold = run.emphases.contains(&Emphasis::Bold);
        (self.content.begin_text().set_text_matrix(matrix(leaning)))
            .set_char_spacing(length(run.spacing))
            .set_text_rendering_mode(if is_bold {
                TextRenderingMode::FillStroke
            } else {
                TextRenderingMode::Fill
            });
        for stretch in glyphs.chunk_by(|a, b| a.font == b.font) {
            let numbers: Vec<_> =
                stretch.iter().flat_map(|glyph| glyph.number.to_be_bytes()).collect();
            self.content.set_font(Name(&Kind::Font.name(stretch[0].font)), 1.0).show(Str(&numbers));
        }
        self.content.end_text();
    }

    fn rules(&mut self, setting: &Setting, axes: DAffine2) {
        for (_, height) in RULE_HEIGHTS.iter().filter(|rule| setting.run.emphases.contains(&rule.0))
        {
            let (min, size) = (DVec2::Y * *height, DVec2::new(setting.length, RULE_WIDTH));
            self.path(
                &Tracer::new(axes).polygon(&Bounds { min, max: min + size }.corners()).finish(),
            );
            self.content.fill_nonzero();
        }
    }
}
