//! Diagnostics whose places have been found in their files.

use std::fmt;
use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use serde::{Deserialize, Serialize};
use stepflow_diagnostic::{Diagnostic, Severity};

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
        let mut group = Group::with_title(level.primary_title(&self.message).id(&self.code));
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
        let lines = self.repeats.iter().filter_map(|repeat| repeat.place.as_ref()?.line).take(5);
        let lines: Vec<_> = lines.map(|line| line.to_string()).collect();
        let times = format!("{} times in all", self.count);
        match lines.len() {
            0 => times,
            shown if shown as u64 + 1 == self.count => {
                format!("{times}: also at line {}", lines.join(", "))
            }
            _ => format!("{times}: also at line {}, ...", lines.join(", ")),
        }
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
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.file)?;
        [self.line, self.column].iter().flatten().try_for_each(|at| write!(f, ":{at}"))?;
        self.byte.iter().try_for_each(|byte| write!(f, ", byte {byte}"))
    }
}
