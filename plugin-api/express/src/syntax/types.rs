//! Data types and `TYPE` declarations.

use stepflow_diagnostic::Result;
use stepflow_dictionary::AggregateKind;

use super::parser::Parser;
use super::token::{Keyword, Kind, Symbol};
use crate::ast::{AggregateType, Bounds, Choices, Name, Type, TypeDecl, TypeKind};
use crate::ast::{Underlying, Width};

impl Parser<'_> {
    pub fn type_decl(&mut self) -> Result<TypeDecl> {
        let start = self.advance();
        let name = self.before(Self::name, Symbol::Equal)?;
        let underlying = self.before(Self::underlying_type, Symbol::Semicolon)?;
        let where_rules = self.where_clause()?;
        self.end(Keyword::EndType)?;
        Ok(TypeDecl { name, underlying, where_rules, span: self.since(start) })
    }

    fn underlying_type(&mut self) -> Result<Underlying> {
        let is_extensible = !self.is_ahead(1, Symbol::Semicolon) && self.eat(Keyword::Extensible);
        let entities_only = is_extensible && self.eat(Keyword::GenericEntity);
        let mut choices = Choices { is_extensible, entities_only, ..Choices::default() };
        if self.eat(Keyword::Select) {
            if self.at(Symbol::OpenParen) {
                choices.items = self.list(Self::name)?;
            } else {
                self.extension(&mut choices)?;
            }
            Ok(Underlying::Select(choices))
        } else if !entities_only && self.eat(Keyword::Enumeration) {
            if self.eat(Keyword::Of) {
                choices.items = self.list(Self::word)?;
            } else {
                self.extension(&mut choices)?;
            }
            Ok(Underlying::Enumeration(choices))
        } else if is_extensible {
            Err(self.expected(if entities_only { "`SELECT`" } else { "`SELECT` or `ENUMERATION`" }))
        } else {
            self.parameter_type().map(Underlying::Concrete)
        }
    }

    /// `select_extension` and `enumeration_extension`, if present.
    fn extension(&mut self, choices: &mut Choices) -> Result<()> {
        choices.based_on = self.after(Keyword::BasedOn, Self::name)?;
        if choices.based_on.is_some() && self.eat(Keyword::With) {
            choices.items = self.list(Self::word)?;
        }
        Ok(())
    }

    /// Any type but a select or an enumeration: `instantiable_type` is read as this too.
    pub fn parameter_type(&mut self) -> Result<Type> {
        let start = self.here();
        let kind = if self.at_name() {
            TypeKind::Named(self.qualified_name()?)
        } else if let Some(kind) = self.aggregate_kind() {
            TypeKind::Aggregate(Box::new(self.nested(|parser| parser.aggregation_type(kind))?))
        } else if self.eat(Keyword::Generic) {
            TypeKind::Generic(self.type_label()?)
        } else if self.eat(Keyword::GenericEntity) {
            TypeKind::GenericEntity(self.type_label()?)
        } else {
            self.simple_types()?
        };
        Ok(Type { kind, span: self.since(start) })
    }

    fn simple_types(&mut self) -> Result<TypeKind> {
        Ok(if self.eat(Keyword::Integer) {
            TypeKind::Integer
        } else if self.eat(Keyword::Real) {
            TypeKind::Real(self.width_spec()?.map(|precision| Box::new(precision.most)))
        } else if self.eat(Keyword::Number) {
            TypeKind::Number
        } else if self.eat(Keyword::Boolean) {
            TypeKind::Boolean
        } else if self.eat(Keyword::Logical) {
            TypeKind::Logical
        } else if self.eat(Keyword::String) {
            TypeKind::String(self.width_spec()?)
        } else if self.eat(Keyword::Binary) {
            TypeKind::Binary(self.width_spec()?)
        } else if self.at(Keyword::Select) || self.at(Keyword::Enumeration) {
            return Err(self
                .expected("a type")
                .hint("declare it as a TYPE, and use its name here"));
        } else {
            return Err(self.expected("a type"));
        })
    }

    fn width_spec(&mut self) -> Result<Option<Box<Width>>> {
        self.after(Symbol::OpenParen, |parser| {
            let most = parser.before(Self::expression, Symbol::CloseParen)?;
            Ok(Box::new(Width { most, is_fixed: parser.eat(Keyword::Fixed) }))
        })
    }

    fn type_label(&mut self) -> Result<Option<Name>> {
        self.after(Symbol::Colon, Self::name)
    }

    fn aggregate_kind(&self) -> Option<AggregateKind> {
        match self.peek() {
            Kind::Keyword(Keyword::Array) => Some(AggregateKind::Array),
            Kind::Keyword(Keyword::List) => Some(AggregateKind::List),
            Kind::Keyword(Keyword::Set) => Some(AggregateKind::Set),
            Kind::Keyword(Keyword::Bag) => Some(AggregateKind::Bag),
            Kind::Keyword(Keyword::Aggregate) => Some(AggregateKind::Any),
            _ => None,
        }
    }

    fn aggregation_type(&mut self, kind: AggregateKind) -> Result<AggregateType> {
        self.advance();
        let label = if kind == AggregateKind::Any { self.type_label()? } else { None };
        let bounds = self.bound_spec()?;
        self.expect(Keyword::Of)?;
        let optional_members = kind == AggregateKind::Array && self.eat(Keyword::Optional);
        let unique_members =
            matches!(kind, AggregateKind::Array | AggregateKind::List) && self.eat(Keyword::Unique);
        let member = self.parameter_type()?;
        Ok(AggregateType { kind, label, bounds, optional_members, unique_members, member })
    }

    pub fn bound_spec(&mut self) -> Result<Option<Bounds>> {
        self.after(Symbol::OpenBracket, |parser| {
            let lower = parser.before(Self::expression, Symbol::Colon)?;
            let upper = parser.before(Self::expression, Symbol::CloseBracket)?;
            Ok(Bounds { lower, upper })
        })
    }
}
