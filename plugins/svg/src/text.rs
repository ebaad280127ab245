use stepflow_drawing::{DAffine2, DVec2, Emphasis, Horizontal};
use stepflow_plot::text::Run;
use stepflow_plot::{Phrase, Tint};

use crate::picture::Picture;

/// Viewers find a font for Korean, Japanese and Chinese by themselves.
pub const FALLBACK_FONTS: &str = "Arial,sans-serif";

/// Viewers round the advances of small letters, or have a least size. So a text is set at this
/// size, and then scaled.
const NOMINAL_SIZE: f64 = 100.0;

impl Picture<'_> {
    pub fn text(&mut self, phrase: &Phrase) {
        let Some(first) = phrase.runs.first().filter(|first| first.size > 0.0) else { return };
        let scale = first.size / NOMINAL_SIZE;
        let has_spaces_to_keep = phrase.runs.iter().any(|run| {
            run.content.contains("  ") || run.content.starts_with(' ') || run.content.ends_with(' ')
        });
        let (across, down) = (phrase.transform.x_axis, phrase.transform.y_axis);
        let is_distorted = across.perp().distance(down).min(across.perp().distance(-down)) > 1e-3;
        self.out
            .tag("text")
            .set("transform", phrase.transform * DAffine2::from_scale(DVec2::splat(scale)));
        match phrase.alignment {
            Horizontal::Left => &mut self.out,
            // librsvg anchors distorted text in the wrong place, so the estimate places it.
            alignment if is_distorted => {
                let width = phrase.runs.iter().map(|run| run.width).sum::<f64>() / scale;
                (self.out.set("x", -width * alignment.share()).set("textLength", width))
                    .set("lengthAdjust", "spacingAndGlyphs")
            }
            Horizontal::Centre => self.out.set("text-anchor", "middle"),
            Horizontal::Right => self.out.set("text-anchor", "end"),
        }
        .set_if(phrase.opacity < 1.0, "fill-opacity", phrase.opacity)
        .set_if(has_spaces_to_keep, "xml:space", "preserve");
        if let [run] = &phrase.runs[..] {
            self.run(run, phrase.tint, scale);
        } else {
            self.out.then("");
            for run in &phrase.runs {
                self.out.tag("tspan");
                self.run(run, phrase.tint, scale);
                self.out.close_inline("tspan");
            }
        }
        self.out.close("text");
    }

    fn run(&mut self, run: &Run, tint: Tint, scale: f64) {
        let has = |emphasis| run.emphases.contains(&emphasis);
        let lines = [
            (Emphasis::Underlined, "underline"),
            (Emphasis::Overlined, "overline"),
            (Emphasis::Struck, "line-through"),
        ];
        let lines: Vec<_> = lines.iter().filter(|line| has(line.0)).map(|line| line.1).collect();
        let colour = self.colour(run.colour.map_or(tint, Tint::from));
        let family = run.family.as_deref().filter(|family| !family.eq_ignore_ascii_case("arial"));
        if let Some(family) = family {
            // Nothing in a font's name may end the CSS string that holds it.
            let name = family.replace(|c: char| !c.is_alphanumeric() && !" -_.".contains(c), "");
            self.out.set("font-family", format!("'{name}',{FALLBACK_FONTS}"));
        }
        (self.out.set("font-size", run.size / scale).set("fill", colour))
            .set_if(has(Emphasis::Bold), "font-weight", "bold")
            .set_if(has(Emphasis::Italic), "font-style", "italic")
            .set_if(!lines.is_empty(), "text-decoration", &lines[..])
            .set_if(run.spacing != 0.0, "letter-spacing", run.spacing * run.size / scale)
            .then(&run.content);
    }
}
