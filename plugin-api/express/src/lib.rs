//! EXPRESS (ISO 10303-11:2004) and the syntax of EXPRESS-X (ISO 10303-14:2005).
//!
//! ```text
//! text ──parse──▶ syntax trees ──resolve──▶ names in scope + dictionary ──check─────▶ faults
//!                                                                       └──longform──▶ text
//! ```
//!
//! [`outline`] tells which schemas a file needs. The other functions take a schema's name and
//! `sources` that hold it and all that it imports; where two declare the same schema, the first
//! wins. Letter case never counts in a name.

pub mod ast;
mod check;
mod longform;
mod resolve;
mod syntax;

use stepflow_diagnostic::{Diagnostic, SourceFile};
use stepflow_dictionary::Definitions;

pub use ast::{ImportRole, UnitKind};
pub use check::check;
pub use longform::longform;
pub use resolve::{DeclId, Resolved, SchemaId, resolve};
pub use syntax::{Import, Unit, is_reserved, outline, parse};

#[derive(Debug)]
pub struct Compilation {
    /// `None` if there are errors.
    pub definitions: Option<Definitions>,
    pub diagnostics: Vec<Diagnostic>,
}

/// The dictionary of one schema. Rules and algorithms are parsed, but not checked.
///
/// The views of a schema view or a schema map become entities.
pub fn compile(schema: &str, sources: &[SourceFile]) -> Compilation {
    let mut diagnostics = Vec::new();
    let resolved = Resolved::of_schema(schema, sources, &mut diagnostics);
    Compilation { definitions: resolved.map(Resolved::into_definitions), diagnostics }
}
