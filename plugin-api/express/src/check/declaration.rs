//! A schema's declarations, and the types in them.

use stepflow_diagnostic::{Diagnostic, Severity};
use stepflow_dictionary::{AggregateKind, Type, TypeId, Underlying};

use super::checker::Checker;
use super::typing::Sorts;
use crate::DeclId;
use crate::ast::{self, Choices, Declaration, DomainRule, TypeKind};
use crate::resolve::{Wanted, base_of, cycle_error, cycles, integer_value, references};

impl<'a> Checker<'a> {
    pub fn schema(&mut self) {
        let (resolved, library) = (self.resolved, &self.resolved.library);
        for (id, declaration) in library.declared_in(self.scope) {
            self.unreserved(declaration.name());
            match declaration {
                Declaration::Entity(entity) => {
                    resolved.entity_id(id).into_iter().for_each(|id| self.entity(id, entity));
                }
                Declaration::Type(ty) => {
                    resolved.type_id(id).into_iter().for_each(|id| self.defined_type(id, ty));
                }
                Declaration::SubtypeConstraint(constraint) => self.subtype_constraint(constraint),
                _ => self.algorithm_or_constant(declaration),
            }
            self.this = None;
        }
        let declarations = resolved.schema(self.scope).declarations.iter();
        let rules = declarations.filter(|it| matches!(it, Declaration::Rule(_)));
        self.distinct(rules.map(Declaration::name), Severity::Warning);
        self.circular_constants();
    }

    fn circular_constants(&mut self) {
        let library = &self.resolved.library;
        let is_constant =
            |id: &DeclId| matches!(library.declaration(*id), Declaration::Constant(_));
        let needed = |id| {
            let mut needed = Vec::new();
            references(library, id, &mut |_, other, _| {
                needed.extend(Some(other).filter(is_constant));
            });
            needed
        };
        let constants = library.declared_in(self.scope).map(|(id, _)| id).filter(is_constant);
        for cycle in cycles(constants, needed).iter().filter(|it| it[0].schema == self.scope) {
            self.diagnostics.push(cycle_error(library, cycle, "is defined by itself"));
        }
    }

    fn defined_type(&mut self, id: TypeId, ty: &'a ast::TypeDecl) {
        self.this = Some(Type::Defined(id));
        match &ty.underlying {
            ast::Underlying::Concrete(concrete) => self.stored_type(concrete),
            ast::Underlying::Enumeration(choices) => {
                self.distinct(&choices.items, Severity::Warning);
            }
            ast::Underlying::Select(choices) => self.select(id, &ty.name, choices),
        }
        if ty.underlying.choices().is_some_and(|it| *it == Choices::default()) {
            let warning =
                Diagnostic::warning("express.empty-type", format!("`{}` has no values", ty.name))
                    .hint("list its choices, or declare it EXTENSIBLE");
            self.report(ty.name.span, warning);
        }
        self.domain_rules(&ty.where_rules);
    }

    fn select(&mut self, id: TypeId, name: &ast::Name, choices: &Choices) {
        self.distinct(&choices.items, Severity::Warning);
        if self.holds_itself(id) {
            let warning =
                Diagnostic::warning("express.cycle", format!("`{name}` is among its own choices"))
                    .hint("that adds no value to it: remove one link of the chain");
            self.report(name.span, warning);
        }
        if !self.takes_entities_only(id) {
            return;
        }
        for item in &choices.items {
            let choice = self.resolved.lookup(self.scope, &item.text);
            let choice = choice.and_then(|choice| self.resolved.type_id(choice)).map(Type::Defined);
            if choice.is_some_and(|choice| !self.typing.specializes(&choice, &Type::GenericEntity))
            {
                let message =
                    format!("`{item}` is not an entity, but `{name}` takes only entities");
                let error = Diagnostic::error("express.wrong-kind", message).hint(
                    "a GENERIC_ENTITY select, and all that are BASED_ON it, list only entities",
                );
                self.report(item.span, error);
            }
        }
    }

    fn holds_itself(&self, select: TypeId) -> bool {
        let (mut nested, mut next) = (vec![select], 0);
        while let Some(&id) = nested.get(next) {
            next += 1;
            let Underlying::Select(members) = self.dictionary.fundamental(id) else { continue };
            for member in members {
                match *member {
                    Type::Defined(id) if id == select => return true,
                    Type::Defined(id) if !nested.contains(&id) => nested.push(id),
                    _ => {}
                }
            }
        }
        false
    }

    fn takes_entities_only(&self, select: TypeId) -> bool {
        let library = &self.resolved.library;
        let lineage = std::iter::successors(Some(self.resolved.type_decl(select)), |&id| {
            base_of(library, id)
        });
        // Counting the steps ends a circular extension.
        lineage
            .take(self.dictionary.definitions().types.len())
            .filter_map(|id| library.declaration(id).underlying()?.choices())
            .any(|choices| choices.entities_only)
    }

    pub fn domain_rules(&mut self, rules: &'a [DomainRule]) {
        self.distinct(rules.iter().flat_map(|rule| &rule.label), Severity::Warning);
        for rule in rules {
            self.operand(&rule.condition, Sorts::LOGICAL);
        }
    }

    /// The type of an attribute or of a defined type. Its name has been looked up already.
    pub fn stored_type(&mut self, ty: &'a ast::Type) {
        self.bounds_and_widths(ty);
        for part in ty.parts() {
            if let TypeKind::Aggregate(aggregate) = &part.kind
                && aggregate.kind == AggregateKind::Array
                && aggregate.bounds.is_none()
            {
                let warning = Diagnostic::warning("express.bounds", "this array has no bounds")
                    .hint("give its first and last index, or make it a LIST");
                self.report(part.span, warning);
            }
        }
    }

    /// The type of a constant, a parameter, a result or a variable.
    pub fn written_type(&mut self, ty: &'a ast::Type) -> Type {
        self.bounds_and_widths(ty);
        if let Some(name) = ty.named().filter(|name| !self.is_local_type(&name.name)) {
            self.declared(&name.name, Wanted::NAMED_TYPE);
        }
        self.meaning(ty)
    }

    /// A type that is written in this scope and checked elsewhere.
    pub fn meaning(&self, ty: &ast::Type) -> Type {
        match ty.named() {
            Some(name) if self.is_local_type(&name.name) => Type::Generic,
            _ => self.resolved.data_type(self.scope, ty),
        }
    }

    fn bounds_and_widths(&mut self, ty: &'a ast::Type) {
        for part in ty.parts() {
            let mut values = Vec::new();
            for expression in part.expressions() {
                self.operand(expression, Sorts::NUMBER);
                values.push(integer_value(&self.resolved.library, self.scope, expression));
            }
            let is_array =
                matches!(&part.kind, TypeKind::Aggregate(it) if it.kind == AggregateKind::Array);
            let message = match values[..] {
                [Some(lower), Some(upper)] if lower > upper => {
                    format!("the lower bound {lower} is above the upper bound {upper}")
                }
                [Some(lower), _] if lower < 0 && !is_array => {
                    format!("the lower bound {lower} is negative, but it is a number of members")
                }
                [Some(width)] if width < 1 => format!("the width {width} is not positive"),
                _ => continue,
            };
            self.report(part.span, Diagnostic::error("express.bounds", message));
        }
    }
}
