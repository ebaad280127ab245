//! The declarations that a declaration cannot do without (ISO 10303-11, 11.4).

use rustc_hash::FxHashSet;

use super::library::{DeclId, Library, SchemaId};
use crate::ast::{self, AttributeKind, Body, Declaration, DomainRule, Expr, ExprKind, Name};
use crate::ast::{QualifiedName, Stmt, StmtKind, TypeKind, Underlying, UnitKind};

/// How a name leads to a declaration.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Mention {
    Name,
    EnumerationItem,
}

/// Calls `found` for each name in a declaration that means another one. The choices of a select
/// and the subtypes of an entity are left out: they are not interfaced along with it.
pub fn references(library: &Library, id: DeclId, found: &mut dyn FnMut(&Name, DeclId, Mention)) {
    let mut walk = Walk { library, scope: id.schema, locals: Vec::new(), populations: &[], found };
    let declaration = library.declaration(id);
    if matches!(declaration, Declaration::Entity(_)) {
        walk.locals = attribute_names(library, id);
    }
    if library.schema(id.schema).kind == UnitKind::Schema || declaration.inheritance().is_some() {
        walk.declaration(declaration);
    }
}

/// The names of an entity's own and inherited attributes.
fn attribute_names(library: &Library, entity: DeclId) -> Vec<Local<'_>> {
    let (mut names, mut pending, mut seen) = (Vec::new(), vec![entity], FxHashSet::default());
    while let Some(id) = pending.pop() {
        if let Declaration::Entity(entity) = library.declaration(id)
            && seen.insert(id)
        {
            names.extend(entity.attributes.iter().map(|attribute| Local::Value(&attribute.name)));
            let supertypes = entity.inheritance.subtype_of.iter();
            pending.extend(supertypes.filter_map(|name| library.lookup(id.schema, &name.text)));
        }
    }
    names
}

/// A name that hides the schema's.
enum Local<'a> {
    /// Hides it only where a value is expected: `product : product` is common.
    Value(&'a Name),
    Declaration(&'a Name),
}

struct Walk<'a, 'f> {
    library: &'a Library,
    scope: SchemaId,
    locals: Vec<Local<'a>>,
    populations: &'a [QualifiedName],
    found: &'f mut dyn FnMut(&Name, DeclId, Mention),
}

impl<'a> Walk<'a, '_> {
    fn name(&mut self, name: &Name) {
        let hides = |local: &Local| matches!(local, Local::Declaration(it) if it.is(&name.text));
        if !self.locals.iter().any(hides)
            && let Some(id) = self.library.lookup(self.scope, &name.text)
        {
            (self.found)(name, id, Mention::Name);
        }
    }

    /// An enumeration item may share its name with an entity or a type.
    fn value_name(&mut self, name: &Name, may_be_type: bool) {
        let hides = |(Local::Value(it) | Local::Declaration(it)): &Local| it.is(&name.text);
        if self.locals.iter().any(hides) {
            return;
        }
        let library = self.library;
        let fits = |id: &DeclId| match library.declaration(*id) {
            Declaration::Type(_) => may_be_type,
            Declaration::Entity(_) => self.populations.iter().any(|it| it.name.is(&name.text)),
            _ => true,
        };
        if let Some(id) = library.lookup(self.scope, &name.text).filter(fits) {
            (self.found)(name, id, Mention::Name);
        } else if let Some(id) = library.enumerations_with(self.scope, &name.text).next() {
            (self.found)(name, id, Mention::EnumerationItem);
        }
    }

    fn within(
        &mut self,
        variables: impl IntoIterator<Item = &'a Name>,
        walk: impl FnOnce(&mut Self),
    ) {
        let outer = self.locals.len();
        self.locals.extend(variables.into_iter().map(Local::Value));
        walk(self);
        self.locals.truncate(outer);
    }

    fn declaration(&mut self, declaration: &'a Declaration) {
        let supertypes = declaration.inheritance().into_iter().flat_map(|it| &it.subtype_of);
        supertypes.for_each(|name| self.name(name));
        match declaration {
            Declaration::Constant(constant) => {
                self.data_type(&constant.ty);
                self.expression(&constant.value);
            }
            Declaration::Type(ty) => {
                match &ty.underlying {
                    Underlying::Concrete(ty) => self.data_type(ty),
                    Underlying::Enumeration(choices) | Underlying::Select(choices) => {
                        choices.based_on.iter().for_each(|base| self.name(base));
                    }
                }
                self.rules(&ty.where_rules);
            }
            Declaration::Entity(entity) => self.entity(entity),
            Declaration::SubtypeConstraint(constraint) => self.name(&constraint.entity),
            Declaration::Function(algorithm) | Declaration::Procedure(algorithm) => {
                self.within(algorithm.parameters.iter().map(|parameter| &parameter.name), |walk| {
                    let parameters = algorithm.parameters.iter().map(|parameter| &parameter.ty);
                    parameters.chain(&algorithm.result).for_each(|ty| walk.data_type(ty));
                    walk.body(&algorithm.body, &[]);
                });
            }
            Declaration::Rule(rule) => {
                self.populations = &rule.populations;
                rule.populations.iter().for_each(|entity| self.name(&entity.name));
                self.body(&rule.body, &rule.where_rules);
            }
            Declaration::View(view) => {
                view.attributes().iter().for_each(|attribute| self.data_type(&attribute.ty));
            }
            Declaration::Map(_) => {}
        }
    }

    fn entity(&mut self, entity: &'a ast::Entity) {
        let mut attribute_refs: Vec<_> =
            entity.unique_rules.iter().flat_map(|rule| &rule.attributes).collect();
        for attribute in &entity.attributes {
            attribute_refs.extend(&attribute.redeclares);
            self.data_type(&attribute.ty);
            match &attribute.kind {
                AttributeKind::Derived(value) => self.expression(value),
                AttributeKind::Inverse(inverted) => attribute_refs.push(inverted),
                AttributeKind::Required | AttributeKind::Optional => {}
            }
        }
        attribute_refs.iter().flat_map(|it| &it.entity).for_each(|name| self.name(name));
        self.rules(&entity.where_rules);
    }

    fn rules(&mut self, rules: &'a [DomainRule]) {
        rules.iter().for_each(|rule| self.expression(&rule.condition));
    }

    fn data_type(&mut self, ty: &'a ast::Type) {
        for part in ty.parts() {
            part.expressions().for_each(|bound| self.expression(bound));
            match &part.kind {
                TypeKind::Named(name) if name.schema.is_none() => self.name(&name.name),
                TypeKind::Named(name) => {
                    if let Some(id) = self.library.lookup_qualified(self.scope, name) {
                        (self.found)(&name.name, id, Mention::Name);
                    }
                }
                _ => {}
            }
        }
    }

    fn body(&mut self, body: &'a Body, rules: &'a [DomainRule]) {
        self.within(body.locals.iter().map(|local| &local.name), |walk| {
            walk.locals.extend(body.declarations.iter().map(|it| Local::Declaration(it.name())));
            body.declarations.iter().for_each(|nested| walk.declaration(nested));
            for local in &body.locals {
                walk.data_type(&local.ty);
                local.initial.iter().for_each(|initial| walk.expression(initial));
            }
            body.statements.iter().for_each(|statement| walk.statement(statement));
            walk.rules(rules);
        });
    }

    fn statement(&mut self, statement: &'a Stmt) {
        let variable = match &statement.kind {
            StmtKind::Alias { name, target, body } => {
                self.expression(target);
                return self.within([name], |walk| body.iter().for_each(|it| walk.statement(it)));
            }
            StmtKind::Repeat { control, .. } => control.increment.as_ref().map(|it| &it.variable),
            StmtKind::Call { procedure, .. } => {
                self.name(procedure);
                None
            }
            _ => None,
        };
        self.within(variable, |walk| {
            statement.expressions().into_iter().for_each(|it| walk.expression(it));
            statement.statements().into_iter().for_each(|it| walk.statement(it));
        });
    }

    fn expression(&mut self, expression: &'a Expr) {
        match &expression.kind {
            ExprKind::Name(name) => self.value_name(name, false),
            ExprKind::Attribute(value, _) => {
                if let ExprKind::Name(name) = &value.kind {
                    return self.value_name(name, true);
                }
            }
            ExprKind::Call(call) => self.name(&call.callee.name),
            ExprKind::Group(_, entity) => self.name(entity),
            ExprKind::Query(query) => {
                self.expression(&query.source);
                return self.within([&query.variable], |walk| walk.expression(&query.condition));
            }
            _ => {}
        }
        expression.operands().into_iter().for_each(|operand| self.expression(operand));
    }
}
