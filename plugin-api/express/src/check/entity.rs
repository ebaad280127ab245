//! Entities: their subtypes, redeclarations, inverse attributes and rules.

use stepflow_diagnostic::{Diagnostic, Severity};
use stepflow_dictionary::{AggregateKind, AttributeId, AttributeKind, EntityId, Type};

use super::checker::Checker;
use crate::ast::{self, AttributeRef, Expr, ExprKind, Name, SubtypeConstraint, SupertypeExpr};
use crate::resolve::{chain_error, cycles, no_such_attribute};

impl<'a> Checker<'a> {
    pub fn entity(&mut self, id: EntityId, entity: &'a ast::Entity) {
        self.this = Some(Type::Entity(id));
        self.distinct(&entity.inheritance.subtype_of, Severity::Warning);
        self.subtypes(id, entity.inheritance.supertype_of.iter().flat_map(SupertypeExpr::entities));
        // Two attributes of one name, each from another supertype, may both be redeclared.
        let fresh = entity.attributes.iter().filter(|it| it.is_named_here());
        self.distinct(fresh.map(|attribute| &attribute.name), Severity::Error);
        for (&attribute, syntax) in self.dictionary[id].attributes.iter().zip(&entity.attributes) {
            self.attribute_decl(attribute, syntax);
        }
        self.distinct(entity.unique_rules.iter().flat_map(|rule| &rule.label), Severity::Warning);
        for reference in entity.unique_rules.iter().flat_map(|rule| &rule.attributes) {
            self.unique_attribute(id, reference);
        }
        self.domain_rules(&entity.where_rules);
        self.circular_derivations(&entity.attributes);
    }

    fn circular_derivations(&mut self, attributes: &[ast::Attribute]) {
        let position = |name: &Name| attributes.iter().position(|it| it.name.is(&name.text));
        let needed = |attribute: usize| match &attributes[attribute].kind {
            ast::AttributeKind::Derived(value) => {
                names_read(value).into_iter().filter_map(position).collect()
            }
            _ => Vec::new(),
        };
        for cycle in cycles(0..attributes.len(), needed) {
            let names = cycle.iter().map(|&it| attributes[it].name.text.as_str()).collect();
            self.report(
                attributes[cycle[0]].name.span,
                chain_error(names, "is derived from itself"),
            );
        }
    }

    pub fn subtype_constraint(&mut self, constraint: &SubtypeConstraint) {
        let supertype = self.resolved.lookup(self.scope, &constraint.entity.text);
        if let Some(supertype) = supertype.and_then(|id| self.resolved.entity_id(id)) {
            let constrained = constraint.expression.iter().flat_map(SupertypeExpr::entities);
            self.subtypes(supertype, constrained.chain(&constraint.total_over));
        }
    }

    fn subtypes<'n>(&mut self, supertype: EntityId, names: impl Iterator<Item = &'n Name>) {
        for name in names {
            let Some(entity) = self.entity_named(name) else { continue };
            if !self.dictionary.is_a(entity, supertype) && !self.resolved.lacks_supertype(entity) {
                let supertype = &self.dictionary[supertype].name;
                let message = format!("`{name}` is not a subtype of `{supertype}`");
                let warning = Diagnostic::warning("express.not-a-subtype", message)
                    .hint(format!("add `SUBTYPE OF ({supertype})` to it, or remove it here"));
                self.report(name.span, warning);
            }
        }
    }

    fn attribute_decl(&mut self, id: AttributeId, syntax: &'a ast::Attribute) {
        let attribute = &self.dictionary[id];
        self.stored_type(&syntax.ty);
        if let ast::AttributeKind::Derived(value) = &syntax.kind {
            self.value_for(value, &attribute.domain);
        }
        if let AttributeKind::Inverse(inverted) = attribute.kind {
            self.inverse(id, inverted, syntax);
        }
        if let Some(first) = attribute.redeclares {
            self.redeclaration(id, first, syntax);
        }
        if syntax.is_named_here() {
            self.unreserved(&syntax.name);
            self.not_inherited(attribute.owner, &syntax.name);
        }
    }

    fn not_inherited(&mut self, entity: EntityId, name: &Name) {
        let dictionary = self.dictionary;
        let inherited = self.typing.attributes_named(&name.text).iter().find(|&&other| {
            dictionary[other].owner != entity && dictionary.is_a(entity, dictionary[other].owner)
        });
        if let Some(&inherited) = inherited {
            let owner = &dictionary[dictionary[inherited].owner].name;
            let message = format!("`{name}` hides the attribute that is inherited from `{owner}`");
            let warning = Diagnostic::warning("express.hidden-attribute", message).hint(format!(
                "instances have both; to redeclare it, write `SELF\\{owner}.{name}`"
            ));
            self.report(name.span, self.pointing_at(inherited, warning));
        }
    }

    fn pointing_at(&self, attribute: AttributeId, diagnostic: Diagnostic) -> Diagnostic {
        match self.resolved.attribute(attribute) {
            Some((scope, syntax)) => diagnostic.at(self.resolved.place(scope, syntax.name.span)),
            None => diagnostic,
        }
    }

    /// A redeclaration may only narrow what is in force in each direct supertype.
    fn redeclaration(&mut self, id: AttributeId, first: AttributeId, syntax: &ast::Attribute) {
        let (dictionary, name) = (self.dictionary, &syntax.name);
        let new = &dictionary[id];
        let supertypes = dictionary[new.owner].supertypes.iter();
        for &supertype in supertypes.filter(|&&it| dictionary.is_a(it, dictionary[first].owner)) {
            let in_force = dictionary.in_force(first, dictionary.ancestors(supertype));
            let old = &dictionary[in_force];
            let owner = &dictionary[old.owner].name;
            let (span, fault) = if let Some((was, becomes)) = illegal_change(old.kind, new.kind) {
                let message =
                    format!("`{name}` is {was} in `{owner}`, and cannot become {becomes}");
                (name.span, Diagnostic::error("express.redeclaration", message))
            } else if !self.typing.specializes(&new.domain, &old.domain) {
                let (narrow, wide) = (self.describe(&new.domain), self.describe(&old.domain));
                let message = format!(
                    "{narrow} is not a specialization of {wide}, the type of `{name}` in `{owner}`"
                );
                (syntax.ty.span, Diagnostic::error("express.redeclaration", message))
            } else {
                continue;
            };
            let fault = fault.hint("a subtype can only narrow what its supertypes allow");
            return self.report(span, self.pointing_at(in_force, fault));
        }
    }

    fn inverse(&mut self, id: AttributeId, inverted: AttributeId, syntax: &ast::Attribute) {
        let dictionary = self.dictionary;
        let (inverse, forward) = (&dictionary[id], &dictionary[inverted]);
        let is_ordered = |kind| !matches!(kind, AggregateKind::Set | AggregateKind::Bag);
        let fault = if matches!(&inverse.domain, Type::Aggregate(it) if is_ordered(it.kind)) {
            Diagnostic::warning("express.inverse", "the instances that refer to one have no order")
                .hint("make it a SET or a BAG")
        } else if !forward.kind.is_explicit() {
            Diagnostic::error(
                "express.inverse",
                format!("`{}` is not an explicit attribute", forward.name),
            )
            .hint("only what instances store can be inverted")
        } else if !self.can_refer_to(&forward.domain, inverse.owner) {
            let (ty, owner) = (self.describe(&forward.domain), &dictionary[inverse.owner].name);
            let message =
                format!("`{}` is of type {ty}, and cannot refer to `{owner}`", forward.name);
            Diagnostic::error("express.inverse", message).hint(
                "name an attribute whose type is this entity, a supertype, or a select of one",
            )
        } else {
            return;
        };
        self.report(syntax.name.span, self.pointing_at(inverted, fault));
    }

    fn can_refer_to(&self, domain: &Type, entity: EntityId) -> bool {
        let (mut types, mut next) = (vec![domain], 0);
        while let Some(&ty) = types.get(next) {
            next += 1;
            for alternative in self.typing.alternatives(ty) {
                match alternative {
                    Type::Aggregate(it) if !types.contains(&&it.member) => types.push(&it.member),
                    Type::Aggregate(_) => {}
                    _ if self.typing.conflict(alternative, &Type::Entity(entity)).is_none() => {
                        return true;
                    }
                    _ => {}
                }
            }
        }
        false
    }

    fn unique_attribute(&mut self, owner: EntityId, reference: &AttributeRef) {
        let entity = reference.entity.as_ref().map_or(Some(owner), |name| self.entity_named(name));
        let Some(entity) = entity.filter(|_| !self.resolved.lacks_supertype(owner)) else { return };
        let (dictionary, name) = (self.dictionary, &reference.attribute);
        if let Some(written) = reference.entity.as_ref().filter(|_| !dictionary.is_a(owner, entity))
        {
            let message = format!("`{written}` is not a supertype of `{}`", dictionary[owner].name);
            self.report(written.span, Diagnostic::error("express.wrong-kind", message));
        } else if dictionary.attribute_named(entity, &name.text).is_none() {
            self.report(name.span, no_such_attribute(dictionary, entity, name));
        }
    }
}

/// The names that an expression is sure to read, plainly or as `SELF.name`.
fn names_read(expression: &Expr) -> Vec<&Name> {
    match &expression.kind {
        ExprKind::Name(name) => vec![name],
        ExprKind::Attribute(value, name) if value.kind == ExprKind::This => vec![name],
        ExprKind::Query(query) => names_read(&query.source),
        _ => expression.operands().into_iter().flat_map(names_read).collect(),
    }
}

/// The changes of kind that 9.2.3.4 forbids, with the words for both kinds.
fn illegal_change(old: AttributeKind, new: AttributeKind) -> Option<(&'static str, &'static str)> {
    use AttributeKind::{Derived, Inverse, Optional, Required};
    let word = |kind| match kind {
        Required => "mandatory",
        Optional => "optional",
        Derived => "derived",
        Inverse(_) => "inverse",
    };
    match (old, new) {
        (Optional, Optional | Required) | (Required, Required) | (Inverse(_), Inverse(_)) => None,
        (Optional | Required | Derived, Derived) => None,
        _ => Some((word(old), word(new))),
    }
}
