//! The syntax tree of EXPRESS (ISO 10303-11:2004) and EXPRESS-X (ISO 10303-14:2005).
//!
//! It says what the text says and no more: names are not resolved. A list such as `x, y : REAL`
//! is spread out into one node for each name. Nesting is bounded by [`MAX_DEPTH`], so a tree
//! may be walked by recursion.

mod algorithm;
mod expression;
mod mapping;
mod schema;
mod walk;

use std::fmt;
use std::ops::Range;

pub use algorithm::*;
pub use expression::*;
pub use mapping::*;
pub use schema::*;

/// How deep expressions, statements, types and declarations may nest, all counted together.
pub const MAX_DEPTH: usize = 100;

/// Bytes of the source text.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    /// From the start of this span to the end of `last`.
    #[must_use]
    pub fn to(self, last: Self) -> Self {
        Self { start: self.start, end: last.end }
    }
}

/// An identifier, as it is spelt.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

impl Name {
    /// Compares as EXPRESS does, whatever the letter case.
    pub fn is(&self, other: &str) -> bool {
        self.text.eq_ignore_ascii_case(other)
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.text)
    }
}

/// `[schema.]name`. Only EXPRESS-X has the qualified form.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct QualifiedName {
    /// A schema or its alias.
    pub schema: Option<Name>,
    pub name: Name,
}

impl QualifiedName {
    pub fn span(&self) -> Span {
        self.schema.as_ref().unwrap_or(&self.name).span.to(self.name.span)
    }
}

impl fmt::Display for QualifiedName {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match &self.schema {
            Some(schema) => write!(f, "{schema}.{}", self.name),
            None => self.name.fmt(f),
        }
    }
}
