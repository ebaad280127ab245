//! Splits text into rows, and finds what parts their cells.

use std::borrow::Cow;

use stepflow_plugin::{Diagnostic, Origin, Result};
use stepflow_table::{Content, Row};

use crate::needs_guard;

/// The delimiter of a file with one column: ASCII's unit separator, which no one types.
const NO_DELIMITER: u8 = 0x1f;
const SAMPLE_ROWS: usize = 200;
/// What may stand before an opening quote.
const PADDING: [char; 2] = [' ', '\u{feff}'];

pub struct Records<'t> {
    rest: &'t str,
    line: u32,
    delimiter: u8,
}

impl<'t> Records<'t> {
    pub fn new(text: &'t str, delimiter: u8) -> Self {
        Self { rest: text, line: 1, delimiter }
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

    /// Where the cell ends, looking from `start` on.
    fn cell_end(&self, start: usize) -> usize {
        let ends = |byte| byte == self.delimiter || byte == b'\r' || byte == b'\n';
        self.rest[start..].bytes().position(ends).map_or(self.rest.len(), |length| start + length)
    }

    /// The text of a cell that starts with a quote, and its written length. `None` if only the end
    /// of the file or a later row closes the quote.
    fn quoted(&self) -> Option<(Cow<'t, str>, usize)> {
        let rest = self.rest;
        let mut closing = 1 + rest[1..].find('"')?;
        while rest[closing + 1..].starts_with('"') {
            closing += 2 + rest[closing + 2..].find('"')?;
        }
        let (inside, end) = (&rest[1..closing], self.cell_end(closing + 1));
        if rest[closing + 1..end].trim().is_empty() {
            return Some((inside.replace("\"\"", "\"").into(), end));
        }
        // The quotes are part of the text, as in `"5" pipe`.
        (!inside.contains(['\r', '\n'])).then(|| (rest[..end].into(), end))
    }

    /// The next cell, and whether it ends its row.
    fn cell(&mut self) -> Result<(Option<Content>, bool)> {
        let (text, length) = if self.rest.trim_start_matches(PADDING).starts_with('"') {
            self.skip(&PADDING);
            self.quoted().ok_or_else(|| self.give_up_line())?
        } else {
            let end = self.cell_end(0);
            (self.rest[..end].into(), end)
        };
        let is_last = self.rest.as_bytes().get(length) != Some(&self.delimiter);
        self.advance(length + usize::from(!is_last));
        let guarded = text.strip_prefix('\'').filter(|text| needs_guard(text));
        let content = guarded.map(|text| Content::Verbatim(text.into()));
        Ok((content.or_else(|| Content::text(&text)), is_last))
    }

    /// Goes on at the next line, so that an open quote costs one row only.
    fn give_up_line(&mut self) -> Diagnostic {
        self.advance(self.rest.find(['\r', '\n']).unwrap_or(self.rest.len()));
        Diagnostic::error("csv.quote", "a quoted cell starts here and is not closed")
            .at(self.origin())
            .hint("the file may be cut off; a quote inside a quoted cell is written twice")
    }

    /// The line that was read last.
    pub fn origin(&self) -> Origin {
        Origin::Line(self.line.into())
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
    let is_word = |(_, cell): &(u32, Content)| match cell {
        Content::Text(text) => text.contains(char::is_alphabetic),
        _ => false,
    };
    let is_below_title = widths.len() > 1
        && 2 * widths.len() > rows.len() - first
        && rows[first].cells.iter().any(is_word);
    let counts =
        widths.iter().map(|&width| (widths.iter().filter(|&&it| it == width).count(), width));
    let (even, width) = counts.max()?;
    (first == 0 || is_below_title).then_some((widths.len(), even, width))
}
