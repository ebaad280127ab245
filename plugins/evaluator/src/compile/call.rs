//! Calls of functions, constructors, maps and views.

use std::rc::Rc;

use stepflow_diagnostic::Diagnostic;
use stepflow_dictionary::{AggregateKind, Slot};
use stepflow_express::ast::{self, BuiltIn, Declaration, ExprKind, Name, Span};

use super::expression::common;
use super::{Compiler, Typed, nothing};
use crate::code::{Action, Field, Op, RoutineId};
use crate::routine::Source;
use crate::{EntityRef, Evaluator, ExternalCall, Node, Side, Symbol, Ty, Uses};

/// How to call something that the [`Host`](crate::Host) implements: a map, a view or a built-in.
#[derive(Clone, Default)]
pub struct Signature<'m> {
    pub name: &'m str,
    /// What `name@` chooses from.
    pub results: Vec<(&'m str, Ty)>,
    /// What `\name` chooses from, each with its parameters.
    pub partitions: Vec<(Option<&'m str>, Vec<Ty>)>,
    /// The entity of a view.
    pub extent: Option<EntityRef>,
    pub takes_wildcards: bool,
}

impl<'m> Evaluator<'m> {
    /// Adds the signature of the `id`th [`Symbol::External`], or replaces it.
    pub fn set_signature(&mut self, id: u32, signature: Signature<'m>) {
        self.signatures.resize(self.signatures.len().max(id as usize + 1), Rc::default());
        self.signatures[id as usize] = Rc::new(signature);
    }

    /// Gives each partition of a signature the types of its parameters.
    pub fn set_parameters(&mut self, id: u32, types: &[Vec<Ty>]) {
        let partitions = &mut Rc::make_mut(&mut self.signatures[id as usize]).partitions;
        partitions
            .iter_mut()
            .zip(types)
            .for_each(|(partition, types)| partition.1.clone_from(types));
    }
}

impl<'m> Compiler<'_, 'm> {
    pub(super) fn call(&mut self, call: &'m ast::Call, span: Span) -> Typed<'m> {
        let meanings = self.meanings(&call.callee, Side::Target);
        let routine = self.own_routine(&call.callee, &meanings);
        let typed = match (routine, meanings.first().copied()) {
            (Some(routine), _) => self.call_routine(routine, &call.arguments, span),
            (_, Some(Symbol::External(id))) => {
                return self.call_external(id, Some(call), &call.arguments, span);
            }
            _ if call.target.is_some() || call.partition.is_some() => {
                return self.unknown(&call.callee, "a map or a view");
            }
            (_, Some(Symbol::Entity(entity))) => self.constructor(entity, &call.arguments, span),
            (_, Some(Symbol::Type(schema, id))) => {
                let [argument] = &call.arguments[..] else {
                    return self.wrong_count(
                        &call.callee.name.text,
                        &[1],
                        call.arguments.len(),
                        span,
                    );
                };
                let ty = Ty::Defined(schema, id);
                let value = self.expression_of(argument, &ty);
                let mut cast = self.ev.defined_domain(schema, id).conversion;
                cast.tag = cast.tag.chosen();
                (self.with_conversion(value, cast).op, ty)
            }
            (_, Some(Symbol::Opaque)) => nothing(),
            _ => match self.imported_routine(&call.callee) {
                Some(routine) => self.call_routine(routine, &call.arguments, span),
                None => return self.unknown(&call.callee, "a function, a map or an entity"),
            },
        };
        if call.target.is_some() || call.partition.is_some() {
            let message =
                format!("`{}` is not a map, so it has no targets or partitions", call.callee);
            return self.invalid(span, Diagnostic::error("express.wrong-kind", message));
        }
        typed
    }

    pub(super) fn call_routine(
        &mut self,
        routine: RoutineId,
        arguments: &'m [ast::Expr],
        span: Span,
    ) -> Typed<'m> {
        let Source::Declared(declaration) = self.ev.routines[routine].source else {
            return nothing();
        };
        match declaration {
            Declaration::Constant(constant) if arguments.is_empty() => {
                (self.constant(routine), self.type_in(routine, &constant.ty))
            }
            Declaration::Function(function @ ast::Algorithm { result: Some(result), .. }) => {
                if self.ev.routines[routine].outer.is_some() {
                    self.uses = Uses::from(0);
                }
                match self.arguments(routine, function, arguments, span) {
                    Ok(arguments) => (Op::Call(routine, arguments), self.type_in(routine, result)),
                    Err(invalid) => (*invalid, Ty::Unknown),
                }
            }
            _ => {
                let message =
                    format!("`{}` is {}, not a function", declaration.name(), declaration.noun());
                self.invalid(span, Diagnostic::error("express.wrong-kind", message))
            }
        }
    }

    pub(super) fn arguments(
        &mut self,
        routine: RoutineId,
        algorithm: &'m ast::Algorithm,
        arguments: &'m [ast::Expr],
        span: Span,
    ) -> Result<Vec<Node<'m>>, Box<Op<'m>>> {
        if arguments.len() != algorithm.parameters.len() {
            let wanted = [algorithm.parameters.len()];
            return Err(Box::new(
                self.wrong_count(&algorithm.name.text, &wanted, arguments.len(), span).0,
            ));
        }
        let compile = |(argument, parameter): (&'m ast::Expr, &'m ast::Parameter)| {
            let wanted = self.type_in(routine, &parameter.ty);
            self.expression_of(argument, &wanted)
        };
        Ok(arguments.iter().zip(&algorithm.parameters).map(compile).collect())
    }

    /// A type that is written in another routine. Its faults are that routine's to report.
    fn type_in(&mut self, routine: RoutineId, ty: &'m ast::Type) -> Ty {
        let scope = self.ev.routines[routine].scope;
        Compiler { routine: Some(routine), ..Compiler::new(self.ev, scope) }
            .declared_type(ty, Side::Either)
    }

    /// A constant that is plainly written is put in place, so that what uses it can be folded.
    fn constant(&mut self, constant: RoutineId) -> Op<'m> {
        let routine = &self.ev.routines[constant];
        if let Some(value) = &routine.value {
            return Op::Literal(value.clone());
        }
        if let Source::Declared(Declaration::Constant(it)) = routine.source
            && is_plain(&it.value)
            && it.ty.expressions().all(is_plain)
            && let [Action::Return(Some(value))] = &self.ev.code(constant).statements[..]
            && let Some(value) = value.literal()
        {
            return Op::Literal(value.clone());
        }
        Op::Constant(constant)
    }

    /// Takes the entity's own attributes, as the standard has it, or else all that it has.
    fn constructor(
        &mut self,
        entity: EntityRef,
        arguments: &'m [ast::Expr],
        span: Span,
    ) -> Typed<'m> {
        let dictionary = self.ev.dictionary(entity.schema);
        let all = dictionary.slots(entity.id);
        let chosen =
            |choose: &dyn Fn(&Slot) -> bool| all.iter().copied().filter(choose).collect::<Vec<_>>();
        let own = chosen(&|slot| dictionary[slot.attribute].owner == entity.id);
        let explicit = chosen(&|slot| dictionary[slot.in_force].kind.is_explicit());
        let Some(slots) =
            [&own[..], &explicit, all].into_iter().find(|it| it.len() == arguments.len())
        else {
            return self.wrong_count(
                &dictionary[entity.id].name,
                &[own.len(), explicit.len()],
                arguments.len(),
                span,
            );
        };
        let layout = self.ev.layout_for(entity.schema, &[entity.id]);
        let fields = slots.iter().zip(arguments).filter_map(|(slot, argument)| {
            let domain = &dictionary[slot.in_force].domain;
            let (wanted, (value, found)) =
                (Ty::new(entity.schema, domain), self.expression(argument));
            if self.checks_types() && !self.may_fit(&found, &wanted, self.ev.copies_instances) {
                self.misfit(argument.span, &found, &wanted);
            }
            self.check_item(&value, &wanted);
            let position = self.ev.layout(layout).position(slot.attribute)?;
            Some(Field {
                position,
                value,
                conversion: self.ev.domain(entity.schema, domain).conversion,
            })
        });
        (Op::Construct(layout, fields.collect()), Ty::Entity(entity))
    }

    fn wrong_count(&mut self, name: &str, wanted: &[usize], given: usize, span: Span) -> Typed<'m> {
        let mut wanted: Vec<_> = wanted.iter().map(usize::to_string).collect();
        wanted.dedup();
        let noun = if wanted == ["1"] { "argument" } else { "arguments" };
        let message = format!("`{name}` takes {} {noun}, not {given}", wanted.join(" or "));
        self.invalid(span, Diagnostic::error("express.arguments", message))
    }

    pub(super) fn call_external(
        &mut self,
        callee: u32,
        call: Option<&'m ast::Call>,
        arguments: &'m [ast::Expr],
        span: Span,
    ) -> Typed<'m> {
        let signature = self.ev.signatures[callee as usize].clone();
        let targets: Vec<_> = signature.results.iter().map(|it| Some(it.0)).collect();
        let partitions: Vec<_> = signature.partitions.iter().map(|it| it.0).collect();
        let result =
            self.chosen(&signature, "target", &targets, call.and_then(|it| it.target.as_ref()));
        let partition = self.chosen(
            &signature,
            "partition",
            &partitions,
            call.and_then(|it| it.partition.as_ref()),
        );
        if call.is_none_or(|it| it.target.is_none())
            && let [(first, _), _, ..] = signature.results[..]
        {
            let message = format!("`{}` has several targets", signature.name);
            let hint = format!("say which, as in `{first}@{}(..)`", signature.name);
            self.report(span, Diagnostic::error("express.arguments", message).hint(hint));
        }

        let (mut nodes, mut types, mut wildcards) = (Vec::new(), Vec::new(), 0);
        for (position, argument) in (0..).zip(arguments) {
            let is_wild = argument.kind == ExprKind::Wildcard
                && signature.takes_wildcards
                && position < u32::BITS;
            wildcards |= u32::from(is_wild).wrapping_shl(position);
            let (node, ty) = if is_wild {
                self.node(argument.span, |_| nothing())
            } else {
                self.expression(argument)
            };
            nodes.push(node);
            types.push(ty);
        }
        let meant =
            (0..).zip(&signature.partitions).filter(|(at, _)| partition.is_none_or(|it| it == *at));
        let keys: Vec<&[Ty]> = meant.map(|(_, it)| &it.1[..]).collect();
        let Some(first) = keys.iter().find(|key| key.len() == types.len()) else {
            let wanted: Vec<_> = keys.iter().map(|key| key.len()).collect();
            return self.wrong_count(signature.name, &wanted, types.len(), span);
        };
        let fits = |key: &&[Ty]| {
            key.len() == types.len()
                && key.iter().zip(&types).all(|(wanted, ty)| self.may_fit(ty, wanted, false))
        };
        if !keys.iter().any(fits) {
            (arguments.iter().zip(&types).zip(*first))
                .for_each(|((it, ty), wanted)| self.expect(it.span, ty, wanted));
        }
        let result = result.unwrap_or(0);
        let ty = signature.results.get(result as usize).map(|it| it.1.clone()).unwrap_or_default();
        let ty = if wildcards == 0 { ty } else { ty.many(AggregateKind::Any) };
        (Op::External(ExternalCall { callee, result, partition, wildcards }, nodes), ty)
    }

    fn chosen(
        &mut self,
        of: &Signature,
        noun: &str,
        names: &[Option<&str>],
        name: Option<&Name>,
    ) -> Option<u32> {
        let name = name?;
        let position = names.iter().position(|known| known.is_some_and(|known| name.is(known)));
        if position.is_none() {
            let fault = Diagnostic::error(
                "express.unknown-name",
                format!("`{}` has no {noun} `{name}`", of.name),
            );
            self.report(name.span, fault.suggest(&name.text, names.iter().flatten()));
        }
        position.map(|position| position as u32)
    }

    pub(super) fn built_in(&mut self, function: BuiltIn, arguments: &'m [ast::Expr]) -> Typed<'m> {
        let (nodes, types): (Vec<_>, Vec<_>) =
            arguments.iter().map(|it| self.expression(it)).unzip();
        let (many, names) =
            (Ty::Unknown.many(AggregateKind::Any), Ty::Text.many(AggregateKind::Set));
        let (wanted, ty) = match function {
            BuiltIn::Extent => return self.extent_call(nodes),
            BuiltIn::UsedIn => return self.used_in(nodes),
            BuiltIn::Exists => (Ty::Unknown, Ty::Logical),
            BuiltIn::Nvl => (Ty::Unknown, common(types.clone())),
            BuiltIn::Format => (Ty::Unknown, Ty::Text),
            BuiltIn::TypeOf | BuiltIn::RolesOf => (Ty::Unknown, names),
            BuiltIn::Odd => (Ty::Integer, Ty::Logical),
            BuiltIn::Length => (Ty::Text, Ty::Integer),
            BuiltIn::Blength => (Ty::Binary, Ty::Integer),
            BuiltIn::Value => (Ty::Text, Ty::Number),
            BuiltIn::ValueIn | BuiltIn::ValueUnique => (many, Ty::Logical),
            BuiltIn::SizeOf
            | BuiltIn::HiBound
            | BuiltIn::HiIndex
            | BuiltIn::LoBound
            | BuiltIn::LoIndex => (many, Ty::Integer),
            _ => (Ty::Number, Ty::Number),
        };
        self.expect(arguments[0].span, &types[0], &wanted);
        (Op::BuiltIn(function, nodes), ty)
    }

    fn extent_call(&mut self, arguments: Vec<Node<'m>>) -> Typed<'m> {
        let Some(text) = arguments[0].literal().and_then(|name| name.text()) else {
            return (Op::BuiltIn(BuiltIn::Extent, arguments), Ty::Unknown);
        };
        let span = arguments[0].at.span;
        let (qualifier, name) = text.rsplit_once('.').unwrap_or(("", text));
        let name_of = |text: &str| Name { text: text.into(), span };
        let schema = self.ev.is_qualifier(self.scope, qualifier).then(|| name_of(qualifier));
        let (node, ty) =
            self.extent(&ast::QualifiedName { schema, name: name_of(name) }, Side::Source);
        (node.op, ty)
    }

    fn used_in(&mut self, arguments: Vec<Node<'m>>) -> Typed<'m> {
        let Ok([used, role]) = <[Node; 2]>::try_from(arguments) else { return nothing() };
        let mut user = Ty::Unknown;
        if let Some((entity, attribute)) =
            role.literal().and_then(|role| role.text()?.rsplit_once('.'))
        {
            let entity = self.ev.extent_named(entity);
            user = entity.map_or(Ty::Unknown, Ty::Entity);
            let has_role = entity.is_some_and(|it| {
                self.ev.dictionary(it.schema).attribute_named(it.id, attribute).is_some()
            });
            if !has_role && self.checks_types() && !self.is_partial() {
                let fault =
                    Diagnostic::warning("express.unknown-role", "no instance is used in this role")
                        .hint("write 'SCHEMA.ENTITY.ATTRIBUTE'");
                self.report(role.at.span, fault);
            }
        }
        (Op::UsedIn(Box::new([used, role])), user.many(AggregateKind::Bag))
    }
}

/// Whether an expression names nothing, and so cannot lead back to the constant that it defines.
fn is_plain(expression: &ast::Expr) -> bool {
    !matches!(expression.kind, ExprKind::Name(_) | ExprKind::Call(_))
        && expression.operands().into_iter().all(is_plain)
}
