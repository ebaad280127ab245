//! Diagnostics whose places have been found in their files.

use std::fmt;
use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use serde::{Deserialize, Serialize};
use stepflow_diagnostic::{Diagnostic, Severity};
use stepflow_protocol::SheetColumn;

/// An error, a warning or a note. It displays with excerpts.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Message {
    pub severity: Severity,
    /// A stable name for this kind of message, such as `dxf.truncated`.
    pub code: String,
    pub message: String,
    pub hint: Option<String>,
    /// The main place first.
    pub places: Vec<Location>,
    /// How often it was reported.
    pub count: u64,
    /// The first few after this one.
    pub repeats: Vec<Repeat>,
}

/// The same message again.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Repeat {
    pub place: Option<Location>,
    pub hint: Option<String>,
}

/// A place in a file, as closely as it is known.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Location {
    pub file: String,
    /// From 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub line: Option<u64>,
    /// From 1, in characters.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub column: Option<u64>,
    /// From 0, in a file that is not text.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub byte: Option<u64>,
    /// The number of the instance that was read from there.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub instance: Option<u64>,
    /// In a workbook. The line is then a row of this sheet.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sheet: Option<String>,
    /// In a spreadsheet: the columns of the cells that are meant.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub cells: Vec<SheetColumn>,
    #[serde(skip)]
    pub(crate) excerpt: Option<Excerpt>,
}

/// A line, or as much of it as is worth showing.
#[derive(Debug, Clone)]
pub(crate) struct Excerpt {
    pub text: String,
    pub marked: Range<usize>,
}

impl Message {
    pub(crate) fn new(diagnostic: Diagnostic, places: Vec<Location>) -> Self {
        let Diagnostic { severity, code, message, hint, .. } = diagnostic;
        Self { severity, code, message, hint, places, count: 1, repeats: Vec::new() }
    }

    pub(crate) fn render(&self, renderer: &Renderer) -> String {
        let level = match self.severity {
            Severity::Error => Level::ERROR,
            Severity::Warning => Level::WARNING,
            Severity::Note => Level::NOTE,
        };
        let title = match self.places.first().and_then(Location::in_spreadsheet) {
            Some(cells) => format!("{cells}: {}", self.message),
            None => self.message.clone(),
        };
        let mut group = Group::with_title(level.primary_title(title).id(&self.code));
        for place in &self.places {
            group = match (&place.excerpt, place.line) {
                (Some(excerpt), Some(line)) => group.element(
                    Snippet::source(&excerpt.text)
                        .path(&place.file)
                        .line_start(line as usize)
                        .annotation(AnnotationKind::Primary.span(excerpt.marked.clone())),
                ),
                _ => group.element(Origin::path(place.to_string())),
            };
        }
        if self.count > 1 {
            group = group.element(Level::NOTE.message(self.repetition()));
        }
        let hint = self.hint.iter().map(|hint| Level::HELP.message(printable(hint)));
        renderer.render(&[group.elements(hint)])
    }

    fn repetition(&self) -> String {
        let places = self.repeats.iter().filter_map(|repeat| repeat.place.as_ref());
        let places: Vec<_> = places.filter(|place| place.line.is_some()).take(5).collect();
        let times = format!("{} times in all", self.count);
        if places.is_empty() {
            return times;
        }
        let more = if places.len() as u64 + 1 == self.count { "" } else { ", ..." };
        let file = self.places.first().map(|first| &first.file);
        if places.iter().all(|it| Some(&it.file) == file && it.in_spreadsheet().is_none()) {
            let lines = places.iter().filter_map(|place| place.line);
            let lines: Vec<_> = lines.map(|line| line.to_string()).collect();
            return format!("{times}: also at line {}{more}", lines.join(", "));
        }
        let named = |place: &&Location| match place.in_spreadsheet() {
            Some(cells) => format!("\n{}, {cells}", place.file),
            None => format!("\n{place}"),
        };
        printable(&format!(
            "{times}: also at{}{more}",
            places.iter().map(named).collect::<String>()
        ))
    }
}

/// Words from a file or a plugin must not steer the terminal.
pub(crate) fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() && c != '\n', "\u{FFFD}")
}

impl fmt::Display for Message {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.render(&Renderer::plain()))
    }
}

impl Location {
    pub(crate) fn file(name: impl Into<String>) -> Self {
        Self { file: name.into(), ..Self::default() }
    }

    /// In the words of the table readers, if it says more than the line.
    fn in_spreadsheet(&self) -> Option<String> {
        let row = self.line.filter(|_| self.sheet.is_some() || !self.cells.is_empty())?;
        let sheet = self.sheet.iter().map(|sheet| format!("sheet `{sheet}`"));
        let cells = self.cells.iter().map(|cell| match cell.header.as_str() {
            "" => format!("column {}", cell.letters),
            header => format!("column {} ({header})", cell.letters),
        });
        Some(sheet.chain([format!("row {row}")]).chain(cells).collect::<Vec<_>>().join(", "))
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.file)?;
        [self.line, self.column].iter().flatten().try_for_each(|at| write!(f, ":{at}"))?;
        self.sheet.iter().try_for_each(|sheet| write!(f, ", sheet `{}`", printable(sheet)))?;
        self.byte.iter().try_for_each(|byte| write!(f, ", byte {byte}"))
    }
}
