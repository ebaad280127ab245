//! Names: variables, attributes, constants, populations and enumeration items.

use std::rc::Rc;

use stepflow_diagnostic::Diagnostic;
use stepflow_dictionary::{AggregateKind, TypeId, Underlying};
use stepflow_express::ast::{self, Declaration, ExprKind, Name, QualifiedName};

use super::{Compiler, Typed, nothing};
use crate::code::{Op, Owner, RoutineId, Selector, Variable};
use crate::routine::Source;
use crate::{Node, SchemaId, Side, Symbol, Tag, Ty, Uses, Value};

/// A variable, with the type that assignments to it are converted to.
pub(super) type Found<'m> = (Variable, Ty, Option<&'m ast::Type>);

impl<'m> Compiler<'_, 'm> {
    /// All that a name may mean at the top level, the likeliest first.
    pub fn meanings(&self, name: &QualifiedName, side: Side) -> Vec<Symbol<'m>> {
        let qualifier = name.schema.as_ref().map(|it| it.text.as_str());
        self.ev.meanings(self.scope, qualifier, &name.name.text, side)
    }

    /// This routine, then each that it is declared in.
    fn enclosing(&self) -> impl Iterator<Item = RoutineId> {
        std::iter::successors(self.routine, |&routine| self.ev.routines[routine].outer)
    }

    /// A declaration inside an algorithm, with that algorithm.
    pub(super) fn nested(&self, name: &str) -> Option<(RoutineId, &'m Declaration)> {
        self.enclosing().find_map(|routine| {
            let (_, body) = self.ev.routines[routine].source.algorithm()?;
            Some((routine, body.declarations.iter().find(|it| it.name().is(name))?))
        })
    }

    /// Whether a routine other than this one can see its variables.
    pub(super) fn has_nested(&self) -> bool {
        let algorithm =
            self.routine.and_then(|routine| self.ev.routines[routine].source.algorithm());
        algorithm.is_some_and(|(_, body)| !body.declarations.is_empty())
    }

    /// Compiles what an `ALIAS` stands for, among the variables that it could see.
    pub(super) fn through_alias<T>(
        &mut self,
        name: &Name,
        compile: impl FnOnce(&mut Self, &'m ast::Expr) -> T,
    ) -> Option<T> {
        let position = self.variables.position(&name.text)?;
        let target = self.variables.bindings[position].alias?;
        let hidden = self.variables.bindings.split_off(position);
        let compiled = compile(self, target);
        self.variables.bindings.extend(hidden);
        Some(compiled)
    }

    pub(super) fn variable(&mut self, name: &str) -> Option<Found<'m>> {
        if let Some(position) = self.variables.position(name) {
            let binding = &self.variables.bindings[position];
            self.uses = self.uses.with(Uses::of(binding.slot));
            return Some((Variable::Own(binding.slot), binding.ty.clone(), binding.declared));
        }
        let (routine, slot, declared) = self.enclosing().skip(1).find_map(|routine| {
            let (parameters, body) = self.ev.routines[routine].source.algorithm()?;
            let parameters = parameters.iter().map(|it| (&it.name, &it.ty));
            let all = parameters.chain(body.locals.iter().map(|it| (&it.name, &it.ty)));
            (0..).zip(all).find(|(_, it)| it.0.is(name)).map(|(slot, it)| (routine, slot, it.1))
        })?;
        self.uses = self.uses.with(Uses::of(u32::MAX));
        Some((
            Variable::Outer(routine, slot),
            self.declared_type(declared, Side::Either),
            Some(declared),
        ))
    }

    pub(super) fn name(&mut self, name: &'m Name) -> Typed<'m> {
        let declared =
            self.variables.position(&name.text).and_then(|at| self.variables.bindings[at].declared);
        let substitute = |this: &mut Self, value| match declared {
            Some(ty) => (this.expression_as(value, ty), this.declared_type(ty, Side::Either)),
            None => this.expression(value),
        };
        if let Some((node, ty)) = self.through_alias(name, substitute) {
            return (node.op, ty);
        }
        if let Some((variable, ty, _)) = self.variable(&name.text) {
            return (Op::Variable(variable), ty);
        }
        if self.is_own_attribute(name) {
            let (this, ty) = self.node(name.span, |this| this.this_value(name.span));
            return self.attribute_of(this, &ty, name, None);
        }
        if let Some(population) = self.population(name) {
            let (node, ty) = self.extent(population, Side::Target);
            return (node.op, ty);
        }
        self.global(None, name)
    }

    pub(super) fn this_value(&mut self, span: ast::Span) -> Typed<'m> {
        self.uses = self.uses.with(Uses::of(0));
        match self.this.clone() {
            Some(ty) => (Op::Variable(Variable::Own(0)), ty),
            None => {
                let message = "SELF has a meaning only in an entity or a type";
                self.invalid(span, Diagnostic::error("express.unknown-name", message))
            }
        }
    }

    fn is_own_attribute(&self, name: &Name) -> bool {
        let Some(Ty::Entity(entity)) = self.this else { return false };
        self.ev.dictionary(entity.schema).attribute_named(entity.id, &name.text).is_some()
    }

    fn population(&self, name: &Name) -> Option<&'m QualifiedName> {
        self.enclosing().find_map(|routine| match self.ev.routines[routine].source {
            Source::Declared(Declaration::Rule(rule)) => {
                rule.populations.iter().find(|it| it.name.is(&name.text))
            }
            _ => None,
        })
    }

    /// A constant, an enumeration item, or a function without parameters.
    fn global(&mut self, qualifier: Option<&'m Name>, name: &'m Name) -> Typed<'m> {
        let qualified = QualifiedName { schema: qualifier.cloned(), name: name.clone() };
        let meanings = self.meanings(&qualified, Side::Target);
        let mut routine = self.own_routine(&qualified, &meanings);
        if routine.is_none() {
            let local_item =
                self.has_local_item(name).then_some(Value::Item(&name.text, Tag::NONE));
            if let Some(item) = self.ev.item_named(self.scope, &name.text).or(local_item) {
                let ty =
                    item.tag().get().map_or(Ty::Unknown, |(schema, id)| Ty::Defined(schema, id));
                return (Op::Literal(item), ty);
            }
            routine = self.imported_routine(&qualified);
        }
        match (routine, &meanings[..]) {
            (Some(routine), _) => self.call_routine(routine, &[], qualified.span()),
            (None, [Symbol::External(id), ..]) => {
                self.call_external(*id, None, &[], qualified.span())
            }
            (None, [Symbol::Opaque, ..]) => nothing(),
            // Published rules use the name of an entity for its population, without listing it.
            (None, &[Symbol::Entity(entity)]) if !self.checks_types() => {
                (Op::Extent(entity), Ty::Entity(entity).many(AggregateKind::Set))
            }
            _ => self.unknown(&qualified, "a variable, a constant or an enumeration item"),
        }
    }

    fn has_local_item(&self, name: &Name) -> bool {
        let bodies =
            self.enclosing().filter_map(|routine| self.ev.routines[routine].source.algorithm());
        let mut types =
            bodies.flat_map(|(_, body)| &body.declarations).filter_map(Declaration::underlying);
        let has_it = |items: &[Name]| items.iter().any(|item| item.is(&name.text));
        types.any(|ty| matches!(ty, ast::Underlying::Enumeration(it) if has_it(&it.items)))
    }

    pub(super) fn own_routine(
        &mut self,
        name: &QualifiedName,
        meanings: &[Symbol<'m>],
    ) -> Option<RoutineId> {
        let is_routine = |it: &Declaration| {
            matches!(
                it,
                Declaration::Constant(_) | Declaration::Function(_) | Declaration::Procedure(_)
            )
        };
        let (scope, outer, declaration) = match (self.nested(&name.name.text), meanings) {
            (Some((outer, nested)), _) if is_routine(nested) => (self.scope, Some(outer), nested),
            (_, &[Symbol::Routine(scope, declaration), ..]) => (scope, None, declaration),
            _ => return None,
        };
        Some(self.ev.routine(scope, outer, Source::Declared(declaration)))
    }

    pub(super) fn imported_routine(&mut self, name: &QualifiedName) -> Option<RoutineId> {
        let qualifier = name.schema.as_ref().map(|it| it.text.as_str());
        let symbol = self.ev.imported_routine(self.scope, qualifier, &name.name.text)?;
        // What it reads is not known until it is compiled, which may be after instances are gone.
        self.ev.may_read.fill(true);
        self.own_routine(name, &[symbol])
    }

    pub(super) fn unknown(&mut self, name: &QualifiedName, wanted: &str) -> Typed<'m> {
        let qualifier = name.schema.as_ref().map(|it| it.text.as_str());
        if let Some(qualifier) =
            name.schema.as_ref().filter(|it| !self.ev.is_qualifier(self.scope, &it.text))
        {
            let message = format!("the mapping refers to no schema `{qualifier}`");
            let known = self.ev.imports(self.scope).iter().flat_map(|import| import.qualifiers);
            let fault =
                Diagnostic::error("express.unknown-name", message).suggest(&qualifier.text, known);
            return self.invalid(qualifier.span, fault);
        }
        let mut known = self.ev.names_in(self.scope, qualifier);
        known.extend(self.variables.bindings.iter().map(|binding| binding.name.into()));
        known.retain(|known| !name.name.is(known));
        let fault = Diagnostic::error(
            "express.unknown-name",
            format!("`{name}` is not the name of {wanted}"),
        );
        self.invalid(name.span(), fault.suggest(&name.name.text, known))
    }

    /// `owner.name`: an attribute, an item of an enumeration, or a name in a schema.
    pub(super) fn member(&mut self, owner: &'m ast::Expr, name: &'m Name) -> Typed<'m> {
        match (&owner.kind, self.as_qualified_name(owner)) {
            (ExprKind::Name(schema), Some(_)) if self.ev.is_qualifier(self.scope, &schema.text) => {
                return self.global(Some(schema), name);
            }
            (_, Some(type_name)) => match self.enumeration_type(&type_name, name) {
                Some(Ty::Defined(schema, id)) => return self.item_of(schema, id, name),
                Some(Ty::Unknown) => {
                    return (Op::Literal(Value::Item(&name.text, Tag::NONE)), Ty::Unknown);
                }
                _ => {}
            },
            _ => {}
        }
        let (value, group) = match &owner.kind {
            ExprKind::Group(value, group) => (&**value, Some(group)),
            _ => (owner, None),
        };
        let (node, ty) = self.expression(value);
        self.attribute_of(node, &ty, name, group)
    }

    /// `name` or `schema.name`, if that is no variable, attribute or constant.
    fn as_qualified_name(&mut self, expression: &ast::Expr) -> Option<QualifiedName> {
        let (first, second) = match &expression.kind {
            ExprKind::Name(name) => (name, None),
            ExprKind::Attribute(owner, name) => match &owner.kind {
                ExprKind::Name(schema) if self.ev.is_qualifier(self.scope, &schema.text) => {
                    (schema, Some(name))
                }
                _ => return None,
            },
            _ => return None,
        };
        if self.variable(&first.text).is_some() || self.is_own_attribute(first) {
            return None;
        }
        Some(QualifiedName {
            schema: second.map(|_| first.clone()),
            name: second.unwrap_or(first).clone(),
        })
    }

    /// Among types of one name in several schemas, the first that has the item.
    fn enumeration_type(&self, name: &QualifiedName, item: &Name) -> Option<Ty> {
        if let [Symbol::Routine(..), ..] = self.meanings(name, Side::Target)[..] {
            return None;
        }
        let types = [Side::Target, Side::Source].map(|side| self.named_type(name, side));
        let has_item = |ty: &&Option<Ty>| match ty {
            Some(Ty::Defined(schema, id)) => self.items(*schema, *id).iter().any(|it| item.is(it)),
            _ => false,
        };
        types.iter().find(has_item).unwrap_or(&types[0]).clone()
    }

    fn items(&self, schema: SchemaId, id: TypeId) -> &'m [String] {
        match self.ev.dictionary(schema).fundamental(id) {
            Underlying::Enumeration(items) => items,
            _ => &[],
        }
    }

    fn item_of(&mut self, schema: SchemaId, id: TypeId, name: &'m Name) -> Typed<'m> {
        let items = self.items(schema, id);
        if self.checks_types() && !items.iter().any(|item| name.is(item)) {
            let message = format!("`{}` has no item `{name}`", self.ev.dictionary(schema)[id].name);
            let fault =
                Diagnostic::error("express.unknown-name", message).suggest(&name.text, items);
            return self.invalid(name.span, fault);
        }
        (Op::Literal(Value::Item(&name.text, Tag::new(schema, id))), Ty::Defined(schema, id))
    }

    fn attribute_of(
        &mut self,
        owner: Node<'m>,
        ty: &Ty,
        name: &'m Name,
        group: Option<&'m Name>,
    ) -> Typed<'m> {
        let (selector, ty) = self.selector(ty, name, group);
        (Op::Attribute(Box::new(owner), Rc::new(selector)), ty)
    }

    pub(super) fn selector(
        &mut self,
        owner: &Ty,
        name: &'m Name,
        group: Option<&'m Name>,
    ) -> (Selector<'m>, Ty) {
        let (group, ty) = match group.map(|group| self.group_type(owner, group)) {
            Some((group, ty)) => (Some(group), ty),
            None => (None, owner.clone()),
        };
        let owner = match (group, &ty) {
            (Some(group), _) => Owner::Group(group),
            (None, Ty::Entity(entity)) => Owner::Declared(*entity),
            _ => Owner::Unknown,
        };
        (
            Selector { name: &name.text, owner, accesses: Default::default() },
            self.attribute_type(&ty, name),
        )
    }

    /// `\group`: the name that the dictionary has for it, and its type.
    pub(super) fn group_type(&mut self, owner: &Ty, group: &'m Name) -> (&'m str, Ty) {
        let name = QualifiedName { schema: None, name: group.clone() };
        let side = self.side_of(owner);
        let entity = match self.named_type(&name, side) {
            Some(Ty::Entity(entity)) => Some(entity),
            _ if self.checks_types() => self.entity(&name, side),
            _ => None,
        };
        entity.map_or((&group.text, Ty::Unknown), |entity| {
            (&self.ev.dictionary(entity.schema)[entity.id].name, Ty::Entity(entity))
        })
    }

    /// The side of the mapping that values of a type are on.
    pub fn side_of(&self, ty: &Ty) -> Side {
        let schema = match ty {
            Ty::Entity(entity) => entity.schema,
            Ty::Defined(schema, _) => *schema,
            Ty::Aggregate(_, member) => return self.side_of(member),
            _ => return Side::Source,
        };
        let import =
            self.ev.imports(self.scope).iter().find(|import| import.schema == Some(schema));
        import.map_or(Side::Source, |import| import.side)
    }
}
