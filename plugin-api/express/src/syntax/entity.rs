//! Entities and subtype constraints.

use stepflow_diagnostic::Result;

use super::parser::Parser;
use super::token::{Keyword, Symbol};
use crate::ast::{Attribute, AttributeKind, AttributeRef, DomainRule, Entity, Inheritance, Name};
use crate::ast::{SubtypeConstraint, SupertypeExpr, UniqueRule};

impl Parser<'_> {
    pub fn entity_decl(&mut self) -> Result<Entity> {
        let start = self.advance();
        let name = self.name()?;
        let inheritance = self.before(Self::subsuper, Symbol::Semicolon)?;
        let mut attributes = Vec::new();
        while self.at_attribute() {
            attributes.extend(self.before(Self::explicit_attr, Symbol::Semicolon)?);
        }
        if self.eat(Keyword::Derive) {
            attributes.extend(self.lines(Self::at_attribute, Self::derived_attr)?);
        }
        if self.eat(Keyword::Inverse) {
            attributes.extend(self.lines(Self::at_attribute, Self::inverse_attr)?);
        }
        let unique_rules = self.unique_clause()?;
        let where_rules = self.where_clause()?;
        if [Keyword::Derive, Keyword::Inverse, Keyword::Unique].iter().any(|&word| self.at(word)) {
            let hint = "the clauses of an entity come in the order DERIVE, INVERSE, UNIQUE, WHERE";
            return Err(self.missing("END_ENTITY").hint(hint));
        }
        self.end(Keyword::EndEntity)?;
        let span = self.since(start);
        Ok(Entity { name, inheritance, attributes, unique_rules, where_rules, span })
    }

    pub fn subsuper(&mut self) -> Result<Inheritance> {
        let is_abstract = self.eat(Keyword::Abstract);
        let supertype_of = if self.eat(Keyword::Supertype) {
            self.after(Keyword::Of, |parser| parser.parenthesized(Self::supertype_expression))?
        } else {
            None
        };
        let subtype_of = self.after(Keyword::Subtype, |parser| {
            parser.expect(Keyword::Of)?;
            parser.list(Self::name)
        })?;
        if self.at(Keyword::Supertype) || self.at(Keyword::Abstract) {
            return Err(self.expected("`;`").hint("ABSTRACT and SUPERTYPE come before SUBTYPE OF"));
        }
        Ok(Inheritance { is_abstract, supertype_of, subtype_of: subtype_of.unwrap_or_default() })
    }

    fn supertype_expression(&mut self) -> Result<SupertypeExpr> {
        let factors =
            self.nested(|parser| parser.separated(Keyword::Andor, Self::supertype_factor))?;
        Ok(joined(factors, SupertypeExpr::AndOr))
    }

    fn supertype_factor(&mut self) -> Result<SupertypeExpr> {
        Ok(joined(self.separated(Keyword::And, Self::supertype_term)?, SupertypeExpr::And))
    }

    fn supertype_term(&mut self) -> Result<SupertypeExpr> {
        if self.eat(Keyword::Oneof) {
            self.list(Self::supertype_expression).map(SupertypeExpr::OneOf)
        } else if self.at(Symbol::OpenParen) {
            self.parenthesized(Self::supertype_expression)
        } else {
            self.name().map(SupertypeExpr::Entity)
        }
    }

    fn at_attribute(&self) -> bool {
        self.at_name() || self.at(Keyword::This)
    }

    fn explicit_attr(&mut self) -> Result<Vec<Attribute>> {
        let names = self.separated(Symbol::Comma, Self::attribute_decl)?;
        self.expect(Symbol::Colon)?;
        let is_optional = self.eat(Keyword::Optional);
        let kind = if is_optional { AttributeKind::Optional } else { AttributeKind::Required };
        let ty = self.parameter_type()?;
        let attribute =
            |(name, redeclares)| Attribute { name, redeclares, kind: kind.clone(), ty: ty.clone() };
        Ok(names.into_iter().map(attribute).collect())
    }

    fn derived_attr(&mut self) -> Result<Attribute> {
        let (name, redeclares) = self.before(Self::attribute_decl, Symbol::Colon)?;
        let ty = self.before(Self::parameter_type, Symbol::Assign)?;
        Ok(Attribute { name, redeclares, kind: AttributeKind::Derived(self.expression()?), ty })
    }

    fn inverse_attr(&mut self) -> Result<Attribute> {
        let (name, redeclares) = self.before(Self::attribute_decl, Symbol::Colon)?;
        let ty = self.before(Self::parameter_type, Keyword::For)?;
        let first = self.name()?;
        let inverted = match self.after(Symbol::Dot, Self::word)? {
            Some(attribute) => AttributeRef { entity: Some(first), attribute },
            None => AttributeRef { entity: None, attribute: first },
        };
        Ok(Attribute { name, redeclares, kind: AttributeKind::Inverse(inverted), ty })
    }

    fn attribute_decl(&mut self) -> Result<(Name, Option<AttributeRef>)> {
        let reference = self.referenced_attribute()?;
        if reference.entity.is_none() {
            return Ok((reference.attribute, None));
        }
        let renamed = self.after(Keyword::Renamed, Self::name)?;
        Ok((renamed.unwrap_or_else(|| reference.attribute.clone()), Some(reference)))
    }

    fn referenced_attribute(&mut self) -> Result<AttributeRef> {
        let entity = self.after(Keyword::This, |parser| {
            parser.expect(Symbol::Backslash)?;
            parser.before(Self::name, Symbol::Dot)
        })?;
        Ok(AttributeRef { entity, attribute: self.name()? })
    }

    fn unique_clause(&mut self) -> Result<Vec<UniqueRule>> {
        if !self.eat(Keyword::Unique) {
            return Ok(Vec::new());
        }
        self.lines(Self::at_attribute, |parser| {
            let start = parser.here();
            let label = parser.label()?;
            let attributes = parser.separated(Symbol::Comma, Self::referenced_attribute)?;
            Ok(UniqueRule { label, attributes, span: parser.since(start) })
        })
    }

    /// No rules if there is no `WHERE`.
    pub fn where_clause(&mut self) -> Result<Vec<DomainRule>> {
        if !self.eat(Keyword::Where) {
            return Ok(Vec::new());
        }
        self.lines(Self::at_condition, Self::domain_rule)
    }

    pub fn domain_rule(&mut self) -> Result<DomainRule> {
        Ok(DomainRule { label: self.label()?, condition: self.expression()? })
    }

    pub fn subtype_constraint_decl(&mut self) -> Result<SubtypeConstraint> {
        let start = self.advance();
        let name = self.before(Self::name, Keyword::For)?;
        let entity = self.before(Self::name, Symbol::Semicolon)?;
        let is_abstract =
            self.after(Keyword::Abstract, |parser| parser.end(Keyword::Supertype))?.is_some();
        let total_over = self.after(Keyword::TotalOver, |parser| {
            parser.before(|parser| parser.list(Self::name), Symbol::Semicolon)
        })?;
        let expression = (!self.at(Keyword::EndSubtypeConstraint))
            .then(|| self.before(Self::supertype_expression, Symbol::Semicolon))
            .transpose()?;
        self.end(Keyword::EndSubtypeConstraint)?;
        let (total_over, span) = (total_over.unwrap_or_default(), self.since(start));
        Ok(SubtypeConstraint { name, entity, is_abstract, total_over, expression, span })
    }
}

fn joined(
    mut operands: Vec<SupertypeExpr>,
    join: fn(Vec<SupertypeExpr>) -> SupertypeExpr,
) -> SupertypeExpr {
    if operands.len() == 1 { operands.remove(0) } else { join(operands) }
}
