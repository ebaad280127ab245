//! What goes wrong, and what gets lost, as data. Only the host renders it.

mod suggest;
mod wording;

use std::fmt;
use std::ops::Range;

pub use suggest::{closest, did_you_mean};
pub use wording::{quoted_list, shortened};

/// The result of work that stops at its first error.
pub type Result<T, E = Diagnostic> = std::result::Result<T, E>;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
pub enum Severity {
    Note,
    Warning,
    /// Fails the step that reports it.
    Error,
}

/// Where, in the input of a step, something comes from.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Origin {
    /// An offset into the file that a reader was given. The host finds the line.
    Byte(u64),
    /// A line of that file, from 1. For readers that decode or unpack it first.
    Line(u64),
    /// An instance of the step's `input`th model. The host follows it back to the file.
    Instance { input: u32, id: u64 },
}

/// What [`Loss::at`] takes.
#[doc(hidden)]
pub trait MaybeOrigin {
    fn into_origin(self) -> Option<Origin>;
}

impl<T: Into<Origin>> MaybeOrigin for T {
    fn into_origin(self) -> Option<Origin> {
        Some(self.into())
    }
}

impl MaybeOrigin for Option<Origin> {
    fn into_origin(self) -> Self {
        self
    }
}

/// What a diagnostic points at.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Place {
    Input(Origin),
    /// Bytes of a schema, mapping or pipeline, by the name under which the host gave it.
    Source {
        file: String,
        bytes: Range<u32>,
    },
}

impl From<Origin> for Place {
    fn from(origin: Origin) -> Self {
        Self::Input(origin)
    }
}

/// A schema, a mapping, or another text that diagnostics can point into.
#[derive(Debug, Clone, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct SourceFile {
    pub name: String,
    pub text: String,
}

impl SourceFile {
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Self {
        Self { name: name.into(), text: text.into() }
    }

    pub fn place(&self, bytes: Range<usize>) -> Place {
        Place::Source { file: self.name.clone(), bytes: bytes.start as u32..bytes.end as u32 }
    }
}

/// A message for the user: the cause, the place, and what to do.
///
/// ```
/// use stepflow_diagnostic::{Diagnostic, Origin};
///
/// let error = Diagnostic::error("xyz.short-row", "this row has 2 numbers, not 3")
///     .at(Origin::Line(7))
///     .hint("give x, y and z");
/// assert!(error.is_error());
/// ```
#[derive(Debug, Clone, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Diagnostic {
    pub severity: Severity,
    /// A stable name for this kind of message, such as `dxf.truncated`.
    pub code: String,
    /// The cause, in lower case and without a full stop.
    pub message: String,
    /// The main place first.
    pub places: Vec<Place>,
    pub hint: Option<String>,
}

impl Diagnostic {
    pub fn new(severity: Severity, code: impl Into<String>, message: impl Into<String>) -> Self {
        Self { severity, code: code.into(), message: message.into(), places: vec![], hint: None }
    }

    pub fn error(code: impl Into<String>, message: impl Into<String>) -> Self {
        Self::new(Severity::Error, code, message)
    }

    pub fn warning(code: impl Into<String>, message: impl Into<String>) -> Self {
        Self::new(Severity::Warning, code, message)
    }

    pub fn note(code: impl Into<String>, message: impl Into<String>) -> Self {
        Self::new(Severity::Note, code, message)
    }

    /// Adds a place.
    #[must_use]
    pub fn at(mut self, place: impl Into<Place>) -> Self {
        self.places.push(place.into());
        self
    }

    #[must_use]
    pub fn hint(self, hint: impl Into<String>) -> Self {
        Self { hint: Some(hint.into()), ..self }
    }

    /// Makes "did you mean" the hint, if one of the candidates is close to `written`.
    #[must_use]
    pub fn suggest<S: AsRef<str>>(
        self,
        written: &str,
        candidates: impl IntoIterator<Item = S>,
    ) -> Self {
        Self { hint: did_you_mean(written, candidates).or(self.hint), ..self }
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}: {}", self.code, self.message)
    }
}

impl std::error::Error for Diagnostic {}

impl From<std::io::Error> for Diagnostic {
    fn from(error: std::io::Error) -> Self {
        Self::error("io.failed", error.to_string())
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
pub enum Effect {
    Dropped,
    Approximated,
}

/// Something in the input that the output lacks, or has only roughly.
///
/// The host adds up the losses that agree in effect, kind and reason.
#[derive(Debug, Clone, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Loss {
    pub effect: Effect,
    /// What was lost, in the input's own words: `3DSOLID`.
    pub kind: String,
    /// Why, the same for each of its kind: `a drawing has no solids`.
    pub reason: String,
    pub count: u64,
    pub origin: Option<Origin>,
}

impl Loss {
    pub fn new(effect: Effect, kind: impl Into<String>, reason: impl Into<String>) -> Self {
        Self { effect, kind: kind.into(), reason: reason.into(), count: 1, origin: None }
    }

    pub fn dropped(kind: impl Into<String>, reason: impl Into<String>) -> Self {
        Self::new(Effect::Dropped, kind, reason)
    }

    pub fn approximated(kind: impl Into<String>, reason: impl Into<String>) -> Self {
        Self::new(Effect::Approximated, kind, reason)
    }

    /// Takes an [`Origin`], an optional one, or an instance.
    #[must_use]
    pub fn at(self, origin: impl MaybeOrigin) -> Self {
        Self { origin: origin.into_origin(), ..self }
    }

    /// Lets this record stand for `count` losses.
    #[must_use]
    pub fn times(self, count: u64) -> Self {
        Self { count, ..self }
    }
}
