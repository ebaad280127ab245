//! Wraps words into lines, and lines into columns. The top left corner is the origin.

use std::ptr;

use stepflow_drawing::{DVec2, Horizontal, Paragraph, Stacking, Text, TextRun};

use super::metrics::is_wide;
use super::words::{Format, STACK_LEAD, Sort, Word};
use super::{Layout, Piece};
use crate::geometry::Bounds;

/// From one baseline to the next, in heights.
const LINE_PITCH: f64 = 5.0 / 3.0;
/// Authors draw a box tightly round its words, and our widths are estimates.
const SLACK: f64 = 1.08;
const TAB_IN_HEIGHTS: f64 = 4.0;

/// A line that starts at its indent and has its baseline at 0.
struct Line {
    pieces: Vec<Piece>,
    bars: Vec<[DVec2; 2]>,
    end: f64,
    height: f64,
    alignment: Horizontal,
    right_indent: f64,
    starts_column: bool,
}

pub(super) struct Typesetter<'t> {
    text: &'t Text,
    is_asian: bool,
    width: Option<f64>,
    lines: Vec<Line>,
}

impl<'t> Typesetter<'t> {
    pub fn set(text: &'t Text) -> Layout {
        let width = text.text_box.as_ref().and_then(|text_box| text_box.width);
        let mut typesetter =
            Self { text, is_asian: text.content.contains(is_wide), width, lines: Vec::new() };
        match &text.paragraphs {
            Some(paragraphs) => paragraphs.iter().for_each(|each| typesetter.paragraph(each)),
            None => text.content.split('\n').for_each(|content| {
                let runs = vec![TextRun { content: content.into(), ..TextRun::default() }];
                typesetter.paragraph(&Paragraph { runs, ..Paragraph::default() });
            }),
        }
        typesetter.stack_lines()
    }

    fn paragraph(&mut self, paragraph: &Paragraph) {
        let formats: Vec<_> =
            paragraph.runs.iter().map(|run| Format::new(run, self.text, self.is_asian)).collect();
        let mut words: Vec<_> = formats.iter().flat_map(Format::words).collect();
        let limit =
            self.width.map_or(f64::INFINITY, |width| width * SLACK - paragraph.right_indent);
        let (mut start, mut indent) = (0, paragraph.left_indent + paragraph.first_indent);
        loop {
            let end = start + self.fit(&mut words[start..], indent, limit, paragraph);
            let mut line = self.line(&words[start..end], indent, paragraph);
            line.starts_column &= start == 0;
            self.lines.push(line);
            (start, indent) = (end, paragraph.left_indent);
            if start == words.len() {
                return;
            }
        }
    }

    /// How many of the words go on one line: at least one, if there is any. It sizes the tabs.
    fn fit(&self, words: &mut [Word], indent: f64, limit: f64, paragraph: &Paragraph) -> usize {
        let (mut x, mut last_break, mut before) = (indent, 0, Sort::Letters);
        for (at, word) in words.iter_mut().enumerate() {
            let is_blank = matches!(word.sort, Sort::Space | Sort::Tab);
            let may_break = matches!(before, Sort::Space | Sort::Tab | Sort::Ideograph);
            if !is_blank && (may_break || word.sort == Sort::Ideograph) {
                last_break = at;
            }
            if word.sort == Sort::Tab {
                word.width = self.next_tab_stop(x, paragraph) - x;
            }
            x += word.width;
            if x > limit && !is_blank && last_break > 0 {
                return last_break;
            }
            before = word.sort;
        }
        words.len()
    }

    fn next_tab_stop(&self, x: f64, paragraph: &Paragraph) -> f64 {
        let pitch = TAB_IN_HEIGHTS * self.text.height;
        let stops = paragraph.tab_stops.iter().chain([&paragraph.left_indent]);
        let next = stops.copied().filter(|&stop| stop > x).min_by(f64::total_cmp);
        next.unwrap_or_else(|| ((x / pitch + 1e-9).floor() + 1.0) * pitch)
    }

    fn line(&self, mut words: &[Word], indent: f64, paragraph: &Paragraph) -> Line {
        let heights = words.iter().map(|word| word.format.height);
        let mut line = Line {
            pieces: Vec::new(),
            bars: Vec::new(),
            end: indent,
            height: heights.max_by(f64::total_cmp).unwrap_or(self.text.height),
            alignment: paragraph.alignment.unwrap_or(self.text.horizontal),
            right_indent: paragraph.right_indent,
            starts_column: paragraph.starts_column,
        };
        while let [rest @ .., Word { sort: Sort::Space | Sort::Tab, .. }] = words {
            words = rest;
        }
        for words in words.chunk_by(flow_together) {
            match words[0].sort {
                Sort::Tab => {}
                Sort::Stack => line.add_stack(words[0]),
                _ => line.pieces.push(piece(words, DVec2::X * line.end)),
            }
            line.end += words.iter().map(|word| word.width).sum::<f64>();
        }
        if let [piece] = &mut line.pieces[..] {
            piece.alignment = line.alignment;
        }
        line
    }

    fn stack_lines(self) -> Layout {
        let text_box = self.text.text_box.as_ref();
        let spacing = text_box.map_or(1.0, |text_box| text_box.line_spacing);
        let columns = text_box.and_then(|text_box| text_box.columns.as_ref());
        let widest = self.lines.iter().map(|line| line.end + line.right_indent).fold(0.0, f64::max);
        let width = self.width.unwrap_or(widest);
        let (mut pieces, mut bars, mut corner) = (Vec::new(), Vec::new(), DVec2::ZERO);
        let (mut column, mut left, mut depth) = (0, 0.0, 0.0);
        for line in self.lines {
            let pitch = if depth == 0.0 { 1.0 } else { LINE_PITCH * spacing };
            depth += line.height * pitch;
            if let Some(columns) = columns.filter(|columns| column + 1 < columns.heights.len()) {
                let limit = columns.heights[column];
                if line.starts_column || (limit > 0.0 && depth > limit.max(line.height)) {
                    (column, left, depth) =
                        (column + 1, left + width + columns.gutter, line.height);
                }
            }
            let spare = width - line.right_indent - line.end;
            let shift = DVec2::new(left + spare * line.alignment.share(), -depth);
            let shifted = |piece: Piece| Piece { start: piece.start + shift, ..piece };
            pieces.extend(line.pieces.into_iter().map(shifted));
            bars.extend(line.bars.into_iter().map(|ends| ends.map(|end| end + shift)));
            corner = corner.max(DVec2::new(left + width, depth));
        }
        let bounds = Bounds { min: DVec2::NEG_Y * corner.y, max: DVec2::X * corner.x };
        Layout { pieces, bars, bounds }
    }
}

impl Line {
    fn add_stack(&mut self, stack: Word) {
        let (format, height) = (stack.format, stack.format.height);
        let (left, width) = (self.end + STACK_LEAD * height, stack.width - STACK_LEAD * height);
        let (shares, rises) = match format.run.stacking {
            Some(Stacking::OverASlash) => ([0.0, 1.0], [0.7, -0.3]),
            Some(Stacking::OverABar) => ([0.5, 0.5], [0.95, -0.55]),
            _ => ([0.0, 0.0], [0.8, -0.5]),
        };
        let parts = [stack.content, format.run.lower.as_deref().unwrap_or_default()];
        for ((content, share), rise) in parts.into_iter().zip(shares).zip(rises) {
            let part = Word { content, width: format.width(content), ..stack };
            if !content.is_empty() {
                let start = DVec2::new(left + (width - part.width) * share, rise * height);
                self.pieces.push(piece(&[part], start));
            }
        }
        let at = |x, rise| DVec2::new(left + x, rise * height);
        let upper = format.width(stack.content);
        self.bars.extend(match format.run.stacking {
            Some(Stacking::OverABar) => Some([at(0.0, 0.7), at(width, 0.7)]),
            Some(Stacking::OverASlash) => {
                Some([at(upper - height / 4.0, -0.3), at(upper + height * 0.75, 1.7)])
            }
            _ => None,
        });
    }
}

/// Whether a viewer can set the one after the other by itself.
fn flow_together(a: &Word, b: &Word) -> bool {
    let flows = |word: &Word| !matches!(word.sort, Sort::Tab | Sort::Stack);
    let shape = |word: &Word| (word.format.width_factor, word.format.slant);
    flows(a) && flows(b) && shape(a) == shape(b)
}

fn piece(words: &[Word], start: DVec2) -> Piece {
    let runs = words.chunk_by(|a, b| ptr::eq(a.format, b.format)).map(|words| {
        words[0].format.run_of(&words.iter().map(|word| word.content).collect::<String>())
    });
    Piece {
        start,
        width: words.iter().map(|word| word.width).sum(),
        height: words.iter().map(|word| word.format.height).fold(0.0, f64::max),
        alignment: Horizontal::Left,
        width_factor: words[0].format.width_factor,
        slant: words[0].format.slant,
        runs: runs.collect(),
    }
}
