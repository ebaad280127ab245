//! Units and their interfaces, and how parsing resumes after an error.

use stepflow_diagnostic::{Diagnostic, Result};

use super::Parsed;
use super::parser::Parser;
use super::token::{Keyword, Kind, Symbol};
use crate::ast::{Constant, Declaration, ImportRole, Interface, InterfaceItem, InterfaceKind};
use crate::ast::{Schema, UnitKind};

impl Parser<'_> {
    pub fn syntax(&mut self) -> Result<Vec<Parsed>> {
        let mut units = Vec::new();
        let mut schema = self.schema_head()?;
        loop {
            let mut errors = self.schema_body(&mut schema);
            let next = (self.peek() != Kind::EndOfFile).then(|| self.schema_head());
            let next = next.and_then(|head| head.map_err(|error| errors.push(error)).ok());
            units.push(Parsed { schema, errors });
            match next {
                Some(head) => schema = head,
                None => return Ok(units),
            }
        }
    }

    pub fn schema_head(&mut self) -> Result<Schema> {
        let Some(kind) = self.unit_kind() else { return Err(self.no_schema()) };
        self.in_mapping = kind != UnitKind::Schema;
        let span = self.advance();
        let name = self.name()?;
        let has_version = matches!(self.peek(), Kind::String | Kind::EncodedString);
        let version = has_version.then(|| self.string_literal()).transpose()?;
        self.expect(Symbol::Semicolon)?;
        if self.in_mapping {
            self.refuse_1996_dialect()?;
        }
        Ok(Schema { kind, name, version, interfaces: vec![], declarations: vec![], span })
    }

    fn unit_kind(&self) -> Option<UnitKind> {
        match self.peek() {
            Kind::Keyword(Keyword::Schema) => Some(UnitKind::Schema),
            Kind::Keyword(Keyword::SchemaMap) => Some(UnitKind::SchemaMap),
            Kind::Keyword(Keyword::SchemaView) => Some(UnitKind::SchemaView),
            _ => None,
        }
    }

    fn no_schema(&self) -> Diagnostic {
        if self.tokens.len() == 1 {
            return Diagnostic::error("express.no-schema", "this file holds no schema")
                .at(self.source.place(0..0))
                .hint("it is empty, or has only remarks");
        }
        let mut error = self.expected("`SCHEMA`, `SCHEMA_MAP` or `SCHEMA_VIEW`");
        error.hint.get_or_insert_with(|| match self.position {
            0 => "an EXPRESS file begins with `SCHEMA name;`".into(),
            _ => "between and after schemas, text belongs in a remark: `(* so *)`".into(),
        });
        error
    }

    pub fn at_next_unit(&self) -> bool {
        self.unit_kind().is_some() && self.follows_semicolon() && self.is_name_ahead(1)
    }

    fn follows_semicolon(&self) -> bool {
        self.previous().kind == Kind::Symbol(Symbol::Semicolon)
    }

    /// Reads up to the end of the unit, leaving out what has errors.
    fn schema_body(&mut self, schema: &mut Schema) -> Vec<Diagnostic> {
        let end = match schema.kind {
            UnitKind::Schema => Keyword::EndSchema,
            UnitKind::SchemaMap => Keyword::EndSchemaMap,
            UnitKind::SchemaView => Keyword::EndSchemaView,
        };
        let mut errors = Vec::new();
        while !self.at(end) && self.peek() != Kind::EndOfFile && !self.at_next_unit() {
            let start = self.position;
            let Err(error) = self.schema_body_element(schema) else { continue };
            // After an error, stray text is most likely the rest of the faulty declaration.
            if errors.is_empty() || self.position > start {
                errors.push(error);
            }
            self.position = self.position.max(start + 1);
            while !self.at(end) && !self.can_resume() {
                self.advance();
            }
        }
        if let Err(error) = self.end(end)
            && errors.is_empty()
        {
            errors.push(error);
        }
        schema.span = self.since(schema.span);
        errors
    }

    fn can_resume(&self) -> bool {
        use Keyword::{DependentMap, Entity, Function, Map, Procedure, Rule, Type, View};
        match self.peek() {
            Kind::EndOfFile => true,
            Kind::Keyword(
                Entity | Type | Function | Procedure | Rule | Map | DependentMap | View,
            ) => self.follows_semicolon() && self.is_name_ahead(1),
            _ => self.at_interface() || self.at_next_unit(),
        }
    }

    fn schema_body_element(&mut self, schema: &mut Schema) -> Result<()> {
        if self.at_interface() {
            schema.interfaces.push(self.interface_specification()?);
            return Ok(());
        }
        let declaration = match self.peek() {
            Kind::Keyword(Keyword::Rule) => Declaration::Rule(self.rule_decl()?),
            Kind::Keyword(Keyword::View) if self.in_mapping => Declaration::View(self.view_decl()?),
            Kind::Keyword(Keyword::Map | Keyword::DependentMap)
                if schema.kind == UnitKind::SchemaMap =>
            {
                Declaration::Map(self.map_decl()?)
            }
            _ if self.declaration(&mut schema.declarations)? => return Ok(()),
            _ => return Err(self.no_declaration(schema.kind)),
        };
        schema.declarations.push(declaration);
        Ok(())
    }

    fn no_declaration(&self, unit: UnitKind) -> Diagnostic {
        let mut error = self.expected("a declaration");
        let (keyword, own) = match unit {
            UnitKind::Schema => ("SCHEMA", "types, entities"),
            UnitKind::SchemaMap => ("SCHEMA_MAP", "maps, views"),
            UnitKind::SchemaView => ("SCHEMA_VIEW", "views"),
        };
        error.hint.get_or_insert(format!(
            "a {keyword} holds {own}, constants, functions, procedures and rules, \
             and ends with `END_{keyword};`"
        ));
        error
    }

    /// Reads a declaration of a kind that an algorithm may hold too, if one stands here.
    pub fn declaration(&mut self, declarations: &mut Vec<Declaration>) -> Result<bool> {
        let Kind::Keyword(keyword) = self.peek() else { return Ok(false) };
        declarations.push(match keyword {
            Keyword::Constant => return self.constant_decl(declarations).map(|()| true),
            Keyword::Function => Declaration::Function(self.nested(Self::function_decl)?),
            Keyword::Procedure => Declaration::Procedure(self.nested(Self::procedure_decl)?),
            _ if self.in_mapping => return Ok(false),
            Keyword::Entity => Declaration::Entity(self.entity_decl()?),
            Keyword::Type => Declaration::Type(self.type_decl()?),
            Keyword::SubtypeConstraint if self.is_name_ahead(1) => {
                Declaration::SubtypeConstraint(self.subtype_constraint_decl()?)
            }
            _ => return Ok(false),
        });
        Ok(true)
    }

    fn constant_decl(&mut self, declarations: &mut Vec<Declaration>) -> Result<()> {
        self.expect(Keyword::Constant)?;
        while self.at_name() {
            declarations.push(Declaration::Constant(self.constant_body()?));
        }
        self.end(Keyword::EndConstant)
    }

    fn constant_body(&mut self) -> Result<Constant> {
        let name = self.before(Self::name, Symbol::Colon)?;
        let ty = self.before(Self::parameter_type, Symbol::Assign)?;
        let value = self.before(Self::expression, Symbol::Semicolon)?;
        Ok(Constant { span: self.since(name.span), name, ty, value })
    }

    pub fn at_interface(&self) -> bool {
        (self.at(Keyword::Use) || self.at(Keyword::Reference)) && self.is_ahead(1, Keyword::From)
    }

    pub fn interface_specification(&mut self) -> Result<Interface> {
        let kind =
            if self.at(Keyword::Use) { InterfaceKind::Use } else { InterfaceKind::Reference };
        self.advance();
        self.expect(Keyword::From)?;
        let alias = if self.in_mapping { self.label()? } else { None };
        let schema = self.name()?;
        let items =
            if self.at(Symbol::OpenParen) { self.list(Self::resource_or_rename)? } else { vec![] };
        let role = if self.in_mapping { self.after(Keyword::As, Self::role)? } else { None };
        self.expect(Symbol::Semicolon)?;
        Ok(Interface { kind, alias, schema, items, role })
    }

    fn resource_or_rename(&mut self) -> Result<InterfaceItem> {
        Ok(InterfaceItem { name: self.name()?, rename: self.after(Keyword::As, Self::name)? })
    }

    fn role(&mut self) -> Result<ImportRole> {
        if self.eat(Keyword::Source) {
            Ok(ImportRole::Source)
        } else if self.eat(Keyword::Target) {
            Ok(ImportRole::Target)
        } else {
            Err(self.expected("`SOURCE` or `TARGET`"))
        }
    }
}
