use stepflow_drawing::{Colour, DAffine2, DVec2, Text};

use super::{Brush, Plotter};
use crate::geometry::{Bounds, Tracer};
use crate::text::{Layout, Piece};
use crate::{Figure, Phrase, Tint};

impl Plotter<'_> {
    pub(super) fn text(&self, text: &Text, brush: &mut Brush) {
        let layout = Layout::of(text);
        let transform = brush.scope.transform * text.placement();
        if let Some(text_box) = text.text_box.as_ref().filter(|_| !layout.pieces.is_empty()) {
            let border = layout.bounds.grown(text_box.margin.unwrap_or(text.height / 2.0));
            let path = Tracer::new(transform).polygon(&border.corners()).finish();
            if text_box.margin.is_some() {
                brush.fill(path.clone(), text_box.background.map_or(Tint::Paper, Tint::from));
            }
            if text_box.framed {
                brush.stroke(path, self.plain_ink(brush));
            }
        }
        let bars = (layout.bars.iter())
            .fold(Tracer::new(transform), |tracer, &[start, finish]| tracer.line(start, finish));
        brush.stroke(bars.finish(), self.plain_ink(brush));
        for piece in layout.pieces {
            let bounds = piece.bounds().transformed(transform);
            let figure = Figure::Text(phrase(piece, transform, bounds, brush));
            brush.marks.push(brush.mark(figure, bounds, false));
        }
    }
}

fn phrase(mut piece: Piece, transform: DAffine2, bounds: Bounds, brush: &Brush) -> Phrase {
    let scale = transform.y_axis.length();
    let anchor = piece.start + DVec2::X * piece.width * piece.alignment.share();
    let down = DVec2::new(-libm::tan(piece.slant), -1.0);
    let glyphs = DAffine2::from_cols(DVec2::X * piece.width_factor / scale, down / scale, anchor);
    for run in &mut piece.runs {
        run.size *= scale;
        run.width *= scale;
        if run.colour.is_some_and(|own| brush.visible(own.into(), bounds) == Tint::Foreground) {
            run.colour = Some(Colour::FOREGROUND);
        }
    }
    Phrase {
        transform: transform * glyphs,
        alignment: piece.alignment,
        tint: brush.visible(brush.look.tint, bounds),
        opacity: brush.look.opacity(),
        runs: piece.runs,
    }
}
