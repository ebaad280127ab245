//! Types as they are written, and the conversion of values to them.

use stepflow_diagnostic::Diagnostic;
use stepflow_dictionary::AggregateKind;
use stepflow_express::ast::{self, Declaration, QualifiedName, TypeKind};

use super::{Compiler, nothing, wrapped};
use crate::code::Op;
use crate::types::Shape;
use crate::{Conversion, EntityRef, Node, Side, Symbol, Ty};

impl<'m> Compiler<'_, 'm> {
    pub fn declared_type(&mut self, ty: &'m ast::Type, side: Side) -> Ty {
        match &ty.kind {
            TypeKind::Integer => Ty::Integer,
            TypeKind::Real(_) => Ty::Real,
            TypeKind::Number => Ty::Number,
            TypeKind::Boolean | TypeKind::Logical => Ty::Logical,
            TypeKind::String(_) => Ty::Text,
            TypeKind::Binary(_) => Ty::Binary,
            TypeKind::Generic(_) | TypeKind::GenericEntity(_) => Ty::Unknown,
            TypeKind::Aggregate(it) => self.declared_type(&it.member, side).many(it.kind),
            TypeKind::Named(name) => self.named_type(name, side).unwrap_or_else(|| {
                self.unknown(name, "an entity or a type");
                Ty::Unknown
            }),
        }
    }

    pub(super) fn named_type(&self, name: &QualifiedName, side: Side) -> Option<Ty> {
        if let Some((_, Declaration::Type(_))) = self.nested(&name.name.text) {
            return Some(Ty::Unknown);
        }
        let mut types = self.meanings(name, side).into_iter().filter_map(|symbol| match symbol {
            Symbol::Entity(entity) => Some(Ty::Entity(entity)),
            Symbol::Type(schema, id) => Some(Ty::Defined(schema, id)),
            Symbol::External(id) => self.ev.signatures[id as usize].extent.map(Ty::Entity),
            Symbol::Opaque => Some(Ty::Unknown),
            Symbol::Routine(..) => None,
        });
        let first = types.next()?;
        let is_ambiguous = side == Side::Either && types.next().is_some();
        let is_simple = !matches!(
            self.ev.concrete(&first),
            Ty::Entity(_) | Ty::Defined(..) | Ty::Aggregate(..)
        );
        Some(if is_ambiguous && !is_simple { Ty::Unknown } else { first })
    }

    /// `None` after a fault, or if the schema is not known yet.
    pub fn entity(&mut self, name: &QualifiedName, side: Side) -> Option<EntityRef> {
        match self.named_type(name, side) {
            Some(Ty::Entity(entity)) => return Some(entity),
            Some(Ty::Unknown) => {}
            Some(_) => {
                let message = format!("`{name}` is a type, not an entity");
                self.report(name.span(), Diagnostic::error("express.wrong-kind", message));
            }
            None => _ = self.unknown(name, "an entity"),
        }
        None
    }

    /// All instances of an entity or a view.
    pub fn extent(&mut self, name: &QualifiedName, side: Side) -> (Node<'m>, Ty) {
        self.node(name.span(), |this| match this.entity(name, side) {
            Some(entity) => (Op::Extent(entity), Ty::Entity(entity).many(AggregateKind::Set)),
            None => nothing(),
        })
    }

    /// A parameter or a `LOCAL`.
    pub fn declare_typed(&mut self, name: &'m ast::Name, declared: &'m ast::Type) -> u32 {
        let ty = self.declared_type(declared, Side::Either);
        let slot = self.declare(&name.text, ty);
        self.variables.bindings.last_mut().into_iter().for_each(|it| it.declared = Some(declared));
        slot
    }

    /// An expression whose value goes where `ty` is declared.
    pub fn expression_as(&mut self, value: &'m ast::Expr, ty: &'m ast::Type) -> Node<'m> {
        let (node, found) = self.expression(value);
        let wanted = self.declared_type(ty, Side::Either);
        self.expect(value.span, &found, &wanted);
        self.converted(node, ty)
    }

    /// `None` if the type changes no value, or is an array whose first index must be computed.
    pub fn conversion_to(&mut self, ty: &'m ast::Type) -> Option<Conversion> {
        match self.converted(self.value_of(0, ty.span), ty).op {
            Op::Convert(_, conversion) => Some(conversion),
            _ => None,
        }
    }

    pub fn converted(&mut self, mut node: Node<'m>, ty: &'m ast::Type) -> Node<'m> {
        let shaped = |shape| Conversion { shape, ..Conversion::NONE };
        let conversion = match &ty.kind {
            TypeKind::Real(_) => shaped(Shape::Real),
            TypeKind::Named(name) => match self.named_type(name, Side::Either) {
                Some(Ty::Defined(schema, id)) => self.ev.defined_domain(schema, id).conversion,
                _ => Conversion::NONE,
            },
            TypeKind::Aggregate(aggregate) => {
                let bounds = aggregate.bounds.as_ref().map(|it| [&it.lower, &it.upper]);
                let bounds = bounds.map(|bounds| bounds.map(|bound| self.expression(bound).0));
                let known = |at: usize| bounds.as_ref()?[at].literal()?.integer();
                let (first, last) = (known(0), known(1));
                if let (AggregateKind::Array, None, Some([lower, _])) =
                    (aggregate.kind, first, bounds)
                {
                    node.uses = node.uses.with(lower.uses);
                    return wrapped(node, |array| Op::Rebase(Box::new([array, lower])));
                }
                shaped(Shape::aggregate(aggregate.kind, first, last))
            }
            _ => Conversion::NONE,
        };
        self.with_conversion(node, conversion)
    }

    /// Does now what it can: literals are converted, and new lists are made as lists.
    pub(super) fn with_conversion(&self, mut node: Node<'m>, conversion: Conversion) -> Node<'m> {
        let convert = |node| self.with_conversion(node, conversion);
        let is_list = conversion
            == Conversion {
                shape: Shape::aggregate(AggregateKind::List, None, None),
                ..Conversion::NONE
            };
        match node.op {
            _ if conversion == Conversion::NONE => {}
            Op::Aggregate(ref mut kind, _) if is_list => *kind = AggregateKind::List,
            Op::For(ref mut each) if is_list => each.kind = AggregateKind::List,
            Op::Literal(ref mut value) => self.ev.convert(value, conversion),
            Op::If(branches, otherwise) => {
                let branches =
                    branches.into_iter().map(|(condition, value)| (condition, convert(value)));
                node.op =
                    Op::If(branches.collect(), otherwise.map(|value| Box::new(convert(*value))));
            }
            _ => return wrapped(node, |operand| Op::Convert(Box::new(operand), conversion)),
        }
        node
    }
}
