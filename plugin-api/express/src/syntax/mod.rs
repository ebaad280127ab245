//! From text to syntax trees, by recursive descent. Functions bear the names of the productions
//! of ISO 10303-11:2004, Annex A, and of ISO 10303-14.

mod algorithm;
mod entity;
mod errors;
mod expression;
mod lexer;
mod literal;
mod mapping;
mod mapping_expression;
mod outline;
mod parser;
mod schema;
mod token;
mod types;

use stepflow_diagnostic::{Diagnostic, Result, SourceFile};

pub use outline::{Import, Unit, outline};
pub use token::is_reserved;

use crate::ast::Schema;
use parser::Parser;

/// The schemas, schema maps and schema views of a file: at least one. Stops at the first error.
pub fn parse(source: &SourceFile) -> Result<Vec<Schema>> {
    let whole = |unit: Parsed| unit.errors.into_iter().next().map_or(Ok(unit.schema), Err);
    parse_leniently(source)?.into_iter().map(whole).collect()
}

/// A schema without the declarations that have syntax errors.
pub struct Parsed {
    pub schema: Schema,
    pub errors: Vec<Diagnostic>,
}

/// Fails only if not even the head of a first schema can be read.
pub fn parse_leniently(source: &SourceFile) -> Result<Vec<Parsed>> {
    Parser::new(source).syntax()
}
