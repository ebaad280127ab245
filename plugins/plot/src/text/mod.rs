//! Sets a text in lines, with the measures of a typical sans serif font.

mod lines;
mod metrics;
mod words;

use stepflow_drawing::{Colour, DVec2, Emphasis, Horizontal, Text, TextLine, Vertical};

use crate::geometry::Bounds;
use lines::Typesetter;

/// How far letters reach below the baseline, in heights of a capital.
const DESCENT: f64 = 0.3;

/// A text in its own axes: see [`Text::placement`].
#[derive(Debug, Clone)]
pub struct Layout {
    pub pieces: Vec<Piece>,
    /// The lines of fractions.
    pub bars: Vec<[DVec2; 2]>,
    /// From the top of the first line's capitals to the last baseline.
    pub bounds: Bounds,
}

/// Runs that follow one another on a baseline.
#[derive(Debug, Clone)]
pub struct Piece {
    pub start: DVec2,
    pub width: f64,
    /// Of its tallest capitals.
    pub height: f64,
    /// The spot to keep in place, if the real font is wider or narrower.
    pub alignment: Horizontal,
    pub width_factor: f64,
    pub slant: f64,
    pub runs: Vec<Run>,
}

/// Characters of one font, size and colour.
#[derive(Debug, Clone, PartialEq)]
pub struct Run {
    pub content: String,
    /// `None` for any sans serif.
    pub family: Option<String>,
    /// Of the font: the em.
    pub size: f64,
    /// Estimated, before the width factor.
    pub width: f64,
    /// Added after each character, in ems.
    pub spacing: f64,
    pub emphases: Vec<Emphasis>,
    pub colour: Option<Colour>,
}

impl Layout {
    pub fn of(text: &Text) -> Self {
        let mut layout = Typesetter::set(text);
        if let (Some(span), [piece]) = (text.span, &mut layout.pieces[..])
            && piece.width > 0.0
        {
            piece.width_factor *= span / piece.width;
            (piece.start.x, piece.width, piece.alignment) = (0.0, span, Horizontal::Centre);
            layout.bounds.max.x = span;
        }
        let size = layout.bounds.size();
        let below = if text.text_box.is_some() { 0.0 } else { DESCENT * text.height };
        let lift = match text.vertical {
            Vertical::Top => 0.0,
            Vertical::Middle => size.y / 2.0,
            Vertical::Baseline => text.height,
            Vertical::Bottom => size.y + below,
        };
        layout.shift(DVec2::new(-text.horizontal.share() * size.x, lift));
        layout
    }

    /// The value of [`Text::lines`].
    pub fn lines(text: &Text) -> Vec<TextLine> {
        let placement = text.placement();
        let lines = Self::of(text).pieces.into_iter().map(|piece| TextLine {
            start: placement.transform_point2(piece.start),
            width: piece.width,
            height: piece.height,
            content: piece.runs.into_iter().map(|run| run.content).collect(),
        });
        lines.collect()
    }

    /// Also narrows the bounds from the box to the words.
    fn shift(&mut self, by: DVec2) {
        self.pieces.iter_mut().for_each(|piece| piece.start += by);
        self.bars.iter_mut().flatten().for_each(|end| *end += by);
        self.bounds = self.pieces.iter().map(Piece::bounds).collect();
    }
}

impl Piece {
    pub fn bounds(&self) -> Bounds {
        Bounds { min: self.start, max: self.start + DVec2::new(self.width, self.height) }
    }
}
