//! Attribute and group qualifiers (ISO 10303-11, 12.7).

use stepflow_diagnostic::{Diagnostic, Severity};
use stepflow_dictionary::{EntityId, Type, TypeId};

use super::checker::Checker;
use super::expression::common_type;
use super::typing::Sorts;
use crate::ast::{Expr, ExprKind, Name};
use crate::resolve::no_such_attribute;

impl<'a> Checker<'a> {
    /// `value.attribute` or `type.item`
    pub fn dotted(&mut self, value: &'a Expr, name: &Name) -> Type {
        if let ExprKind::Name(first) = &value.kind
            && let Some(id) = self.resolved.lookup(self.scope, &first.text)
            && let Some(ty) = self.resolved.type_id(id)
            && (self.has_item(ty, name) || self.variable(first).is_none())
        {
            return self.enumeration_item(ty, name);
        }
        let before = self.diagnostics.len();
        let ty = self.operand(value, Sorts::INSTANCE);
        let is_explained = ty == Type::Generic && self.diagnostics.len() > before;
        if let (ExprKind::This, Type::Entity(entity)) = (&value.kind, &ty) {
            self.not_only_in_siblings(*entity, name);
        }
        if is_explained { ty } else { self.attribute(&ty, name) }
    }

    /// In a schema that is one large graph, as IFC is, nearly every entity is related to `SELF`.
    fn not_only_in_siblings(&mut self, entity: EntityId, name: &Name) {
        let (dictionary, typing) = (self.dictionary, self.typing);
        let owners = typing.attributes_named(&name.text).iter().map(|&id| dictionary[id].owner);
        let related = owners.filter(|&owner| typing.are_related(entity, owner));
        if let Some(sibling) = related.clone().next()
            && !self.resolved.lacks_supertype(entity)
            && dictionary.attribute_named(entity, &name.text).is_none()
            && !related.into_iter().any(|owner| typing.have_common_subtype(entity, owner))
        {
            let sibling = &dictionary[sibling].name;
            let mut warning = no_such_attribute(dictionary, entity, name);
            warning.severity = Severity::Warning;
            warning
                .hint
                .get_or_insert(format!("for a complex instance, write `SELF\\{sibling}.{name}`"));
            self.report(name.span, warning);
        }
    }

    fn enumeration_item(&mut self, ty: TypeId, name: &Name) -> Type {
        if self.has_item(ty, name) {
            return Type::Defined(ty);
        }
        let message = format!("`{}` has no item `{name}`", self.dictionary[ty].name);
        let error = Diagnostic::error("express.unknown-item", message);
        self.report(name.span, error.suggest(&name.text, self.items(ty)));
        Type::Generic
    }

    /// The type of an own or inherited attribute, as it is in force in `entity`.
    pub fn attribute_of(&self, entity: EntityId, name: &Name) -> Option<Type> {
        let dictionary = self.dictionary;
        let first = dictionary.attribute_named(entity, &name.text)?;
        Some(dictionary[dictionary.in_force(first, dictionary.ancestors(entity))].domain.clone())
    }

    /// The value may be of a subtype, or a complex instance, so the attribute of any related
    /// entity will do.
    fn attribute(&mut self, ty: &Type, name: &Name) -> Type {
        let (dictionary, entities) = (self.dictionary, self.typing.entities(ty));
        if let Some(&[entity]) = entities.as_deref()
            && let Some(domain) = self.attribute_of(entity, name)
        {
            return domain;
        }
        let namesakes = self.typing.attributes_named(&name.text);
        let Some(entities) = entities else {
            if namesakes.is_empty() && !self.resolved.library.may_lack(self.scope, &name.text) {
                let attributes = dictionary.definitions().attributes.iter().map(|it| &it.name);
                let message = format!("no entity has an attribute `{name}`");
                let warning = Diagnostic::warning("express.unknown-attribute", message);
                self.report(name.span, warning.suggest(&name.text, attributes));
            }
            return Type::Generic;
        };
        let is_related = |owner| entities.iter().any(|&it| self.typing.are_related(it, owner));
        let related = namesakes.iter().map(|&id| &dictionary[id]).filter(|it| is_related(it.owner));
        let domains: Vec<_> = related.map(|attribute| attribute.domain.clone()).collect();
        if domains.is_empty() {
            self.report(name.span, self.lacking(ty, &entities, name));
        }
        common_type(domains)
    }

    fn lacking(&self, ty: &Type, entities: &[EntityId], name: &Name) -> Diagnostic {
        let dictionary = self.dictionary;
        if let [entity] = *entities {
            return no_such_attribute(dictionary, entity, name);
        }
        let ancestors = dictionary.ancestors_of_all(entities);
        let message = format!("no choice of {} has an attribute `{name}`", self.describe(ty));
        Diagnostic::error("express.unknown-attribute", message)
            .suggest(&name.text, dictionary.declared_by(&ancestors).map(|id| &dictionary[id].name))
    }

    pub fn group(&mut self, value: &'a Expr, name: &Name) -> Type {
        let ty = self.operand(value, Sorts::INSTANCE);
        let Some(group) = self.entity_named(name).map(Type::Entity) else { return Type::Generic };
        if self.typing.conflict(&ty, &group).is_some() {
            let message = format!("{} is never a `{name}`", self.describe(&ty));
            let warning = Diagnostic::warning("express.never-matches", message)
                .hint("the two have no subtype or supertype in common, so this gives `?`");
            self.report(name.span, warning);
        }
        group
    }
}
