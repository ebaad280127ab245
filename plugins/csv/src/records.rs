//! Splits text into rows, and finds what parts their cells.

use csv_core::{ReadFieldResult, ReaderBuilder};
use stepflow_plugin::{Diagnostic, Origin, Result};
use stepflow_table::{Content, Row};

use crate::needs_guard;

/// The delimiter of a file with one column: ASCII's unit separator, which no one types.
const NO_DELIMITER: u8 = 0x1f;
const SAMPLE_ROWS: usize = 200;

pub struct Records<'t> {
    rest: &'t str,
    line: u32,
    parser: csv_core::Reader,
    field: Vec<u8>,
}

impl<'t> Records<'t> {
    pub fn new(text: &'t str, delimiter: u8) -> Self {
        let parser = ReaderBuilder::new().delimiter(delimiter).build();
        Self { rest: text, line: 1, parser, field: Vec::new() }
    }

    fn advance(&mut self, length: usize) -> &'t str {
        let (passed, rest) = self.rest.split_at(length);
        let bytes = self.rest.as_bytes();
        let ends_line = |&at: &usize| {
            bytes[at] == b'\n' || bytes[at] == b'\r' && bytes.get(at + 1) != Some(&b'\n')
        };
        self.line += (0..length).filter(ends_line).count() as u32;
        self.rest = rest;
        passed
    }

    fn skip(&mut self, characters: &[char]) {
        self.advance(self.rest.len() - self.rest.trim_start_matches(characters).len());
    }

    /// The next cell, and whether it ends its row.
    fn cell(&mut self) -> Result<(Option<Content>, bool)> {
        if self.rest.trim_start_matches(' ').starts_with('"') {
            self.skip(&[' ']);
        }
        let (mut consumed, mut buffer) = (0, [0; 256]);
        self.field.clear();
        let is_last = loop {
            let input = &self.rest.as_bytes()[consumed..];
            let (result, read, written) = self.parser.read_field(input, &mut buffer);
            consumed += read;
            self.field.extend_from_slice(&buffer[..written]);
            match result {
                ReadFieldResult::Field { record_end } => break record_end,
                ReadFieldResult::End => break true,
                ReadFieldResult::InputEmpty | ReadFieldResult::OutputFull => {}
            }
        };
        let line = self.line;
        if is_unclosed(self.advance(consumed)) {
            return Err(Diagnostic::error(
                "csv.quote",
                "a quoted cell starts here and is not closed",
            )
            .at(Origin::Line(line.into()))
            .hint("the file may be cut off; a quote inside a quoted cell is written twice"));
        }
        let text = String::from_utf8_lossy(&self.field);
        let guarded = text.strip_prefix('\'').filter(|text| needs_guard(text));
        let content = guarded.map(|text| Content::Verbatim(text.into()));
        Ok((content.or_else(|| Content::text(&text)), is_last))
    }

    fn row(&mut self) -> Result<Row> {
        let (number, mut cells, mut width) = (self.line, Vec::new(), 0);
        loop {
            let (content, is_last) = self.cell()?;
            cells.extend(content.map(|content| (width, content)));
            width += 1;
            if is_last {
                return Ok(Row { number, cells, width: Some(width) });
            }
        }
    }
}

impl Iterator for Records<'_> {
    type Item = Result<Row>;

    fn next(&mut self) -> Option<Result<Row>> {
        self.skip(&['\r', '\n']);
        (!self.rest.is_empty()).then(|| self.row())
    }
}

/// Whether a cell, as written, opens a quote that only the end of the file or a later cell closes.
fn is_unclosed(written: &str) -> bool {
    let Some(inside) = written.strip_prefix('"') else { return false };
    match inside.replace("\"\"", "").split_once('"') {
        Some((quoted, after)) => quoted.contains(['\r', '\n']) && after.trim().len() > 1,
        None => true,
    }
}

/// The delimiter that splits most rows, and most evenly. Among equals, the one that is rarer in text.
pub fn likely_delimiter(text: &str) -> u8 {
    let scores = [b',', b'|', b';', b'\t'].map(|it| Some((score(text, it)?, it)));
    let best = scores.into_iter().flatten().max_by_key(|(score, _)| *score);
    best.map_or(NO_DELIMITER, |(_, delimiter)| delimiter)
}

fn score(text: &str, delimiter: u8) -> Option<(usize, usize, u32)> {
    let rows = Records::new(text, delimiter).map_while(Result::ok);
    let rows: Vec<_> = rows.filter(|row| !row.cells.is_empty()).take(SAMPLE_ROWS).collect();
    if rows.is_empty() {
        return Some((0, 0, 0));
    }
    let first = rows.iter().position(|row| row.width > Some(1))?;
    let widths: Vec<_> = rows.iter().filter_map(|row| row.width).filter(|&it| it > 1).collect();
    // Below a title there is a header, not the halves of a number with a decimal comma.
    let is_word = |(_, cell): &(u32, Content)| matches!(cell, Content::Text(text) if text.contains(char::is_alphabetic));
    let is_below_title = widths.len() > 1
        && 2 * widths.len() > rows.len() - first
        && rows[first].cells.iter().any(is_word);
    let counts =
        widths.iter().map(|&width| (widths.iter().filter(|&&it| it == width).count(), width));
    let (even, width) = counts.max()?;
    (first == 0 || is_below_title).then_some((widths.len(), even, width))
}
