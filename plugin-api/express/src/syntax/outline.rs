//! The heads and interfaces of a file's units.

use stepflow_diagnostic::{Place, Result, SourceFile};

use super::parser::Parser;
use super::token::Kind;
use crate::ast::{ImportRole, UnitKind};

/// A schema, schema map or schema view, as far as is needed to find what it depends on.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Unit {
    pub name: String,
    pub kind: UnitKind,
    pub place: Place,
    pub imports: Vec<Import>,
}

/// A `USE FROM` or `REFERENCE FROM` clause.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Import {
    pub name: String,
    pub role: Option<ImportRole>,
    pub place: Place,
}

/// The units of a file, found without parsing their bodies. An error if there is none.
pub fn outline(source: &SourceFile) -> Result<Vec<Unit>> {
    let mut parser = Parser::new(source);
    let mut units = vec![parser.unit_outline()?];
    while parser.peek() != Kind::EndOfFile {
        units.push(parser.unit_outline()?);
    }
    Ok(units)
}

impl Parser<'_> {
    fn unit_outline(&mut self) -> Result<Unit> {
        let head = self.schema_head()?;
        let mut imports = Vec::new();
        while self.peek() != Kind::EndOfFile && !self.at_next_unit() {
            if self.at_interface() {
                let interface = self.interface_specification()?;
                let place = self.source.place(interface.schema.span.range());
                imports.push(Import { name: interface.schema.text, role: interface.role, place });
            } else {
                self.advance();
            }
        }
        let place = self.source.place(head.name.span.range());
        Ok(Unit { name: head.name.text, kind: head.kind, place, imports })
    }
}
