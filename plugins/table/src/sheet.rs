//! A grid of cells, as a file has it.

use unicode_normalization::{UnicodeNormalization, is_nfc};

use crate::Moment;

pub struct Sheet {
    /// That of the file, where a file is one sheet.
    pub name: String,
    pub dialect: Dialect,
    pub rows: Vec<Row>,
}

/// How a sheet was stored, which says something about how its numbers are spelled.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Dialect {
    Workbook,
    Separated(u8),
}

pub struct Row {
    /// From 1. In a text file, the line on which it starts.
    pub number: u32,
    /// Those that are not empty, from the left, each with its column from 0.
    pub cells: Vec<(u32, Content)>,
    /// How many cells a line of text has, empty ones included.
    pub width: Option<u32>,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Content {
    /// Text that may spell a number, a date or a truth value.
    Text(String),
    /// Text that the file marks as nothing else.
    Verbatim(String),
    Number(f64),
    Boolean(bool),
    Moment(Moment),
    /// Why the cell has no value.
    Fault(String),
}

impl Content {
    /// Trimmed, with one kind of space and of line end, and composed letters. `None` if nothing is left.
    pub fn text(text: &str) -> Option<Self> {
        let text = text.trim_matches(|c: char| c.is_whitespace() || "\u{feff}\u{200b}".contains(c));
        let mut text: String = if is_nfc(text) { text.into() } else { text.nfc().collect() };
        if text.contains(['\r', '\u{a0}']) {
            text = text.replace("\r\n", "\n").replace('\r', "\n").replace('\u{a0}', " ");
        }
        (!text.is_empty()).then_some(Self::Text(text))
    }

    /// As a person would read it.
    pub(crate) fn shown(&self) -> String {
        match self {
            Self::Text(text) | Self::Verbatim(text) | Self::Fault(text) => text.clone(),
            Self::Number(number) => number.to_string(),
            Self::Boolean(truth) => if *truth { "TRUE" } else { "FALSE" }.into(),
            Self::Moment(moment) => moment.iso(moment.has_time()),
        }
    }
}

/// `A` for 0, `AA` for 26.
pub fn column_letters(column: u32) -> String {
    let before = (column / 26).checked_sub(1).map(column_letters).unwrap_or_default();
    format!("{before}{}", char::from(b'A' + (column % 26) as u8))
}
