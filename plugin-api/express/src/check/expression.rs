//! The type of an expression, and the names in it.

use stepflow_diagnostic::Diagnostic;
use stepflow_dictionary::{AggregateKind, Type, TypeId};

use super::checker::{Checker, Local};
use super::typing::{Sorts, aggregate_of};
use crate::DeclId;
use crate::ast::{Declaration, Element, Expr, ExprKind, Literal, Name, Query, UnaryOp};
use crate::resolve::Wanted;

impl<'a> Checker<'a> {
    /// After a fault the type is `GENERIC`, so that one fault gives one message.
    pub fn expression(&mut self, expression: &'a Expr) -> Type {
        match &expression.kind {
            ExprKind::Literal(literal) => literal_type(literal),
            ExprKind::This => self.this.clone().unwrap_or_else(|| {
                let error = Diagnostic::error("express.misplaced", "there is no `SELF` here")
                    .hint("only an entity or a type has one: pass it as a parameter");
                self.report(expression.span, error);
                Type::Generic
            }),
            ExprKind::Name(name) => self.name(name),
            ExprKind::BuiltIn(function, arguments) => self.built_in(*function, arguments),
            ExprKind::Call(call) => self.call(&call.callee.name, &call.arguments),
            ExprKind::Attribute(value, name) => self.dotted(value, name),
            ExprKind::Group(value, entity) => self.group(value, entity),
            ExprKind::Index { value, first, last } => self.index(value, first, last.as_deref()),
            ExprKind::Unary(UnaryOp::Not, operand) => {
                self.operand(operand, Sorts::LOGICAL);
                Type::Logical
            }
            ExprKind::Unary(_, operand) => self.operand(operand, Sorts::NUMBER),
            ExprKind::Operation(first, rest) => self.operation(first, rest),
            ExprKind::Aggregate(elements) => self.aggregate(elements),
            ExprKind::Interval(interval) => {
                let item = self.expression(&interval.item);
                for bound in [&interval.low, &interval.high] {
                    let ty = self.expression_as(bound, &item);
                    self.comparable(bound.span, &item, &ty);
                }
                Type::Logical
            }
            ExprKind::Query(query) => self.query(query),
            // The rest is EXPRESS-X.
            _ => Type::Generic,
        }
    }

    /// As [`expression`](Self::expression), but an item of the `expected` enumeration is taken
    /// for that, even if an entity or a type has its name.
    pub fn expression_as(&mut self, expression: &'a Expr, expected: &Type) -> Type {
        match (&expression.kind, expected) {
            (ExprKind::Name(name), Type::Defined(id))
                if self.variable(name).is_none() && self.has_item(*id, name) =>
            {
                expected.clone()
            }
            _ => self.expression(expression),
        }
    }

    pub fn items(&self, ty: TypeId) -> &'a [String] {
        self.typing.items(&Type::Defined(ty)).unwrap_or_default()
    }

    pub fn has_item(&self, ty: TypeId, name: &Name) -> bool {
        self.items(ty).iter().any(|item| name.is(item))
    }

    /// The type of a local or of an attribute of `SELF`.
    pub fn variable(&self, name: &Name) -> Option<Type> {
        match (self.local(name), &self.this) {
            (Some(Local::Variable(ty) | Local::Fixed(ty)), _) => Some(ty.clone()),
            (Some(Local::Algorithm(_) | Local::NamedType), _) => Some(Type::Generic),
            (None, Some(Type::Entity(entity))) => self.attribute_of(*entity, name),
            (None, _) => None,
        }
    }

    fn name(&mut self, name: &'a Name) -> Type {
        if let Some(ty) = self.variable(name) {
            return ty;
        }
        let resolved = self.resolved;
        let declared = resolved.lookup(self.scope, &name.text);
        let enumeration = resolved.enumerations_with(self.scope, &name.text).next();
        match (declared.map(|id| (id, resolved.declaration(id))), enumeration) {
            (Some((id, Declaration::Constant(it))), _) => resolved.data_type(id.schema, &it.ty),
            (_, Some(enumeration)) => Type::Defined(enumeration),
            (Some((_, Declaration::Function(_))), _) => self.call(name, &[]),
            _ => {
                self.no_value(name, declared);
                Type::Generic
            }
        }
    }

    fn no_value(&mut self, name: &Name, declared: Option<DeclId>) {
        let (dictionary, library) = (self.dictionary, &self.resolved.library);
        let entity = match self.this {
            Some(Type::Entity(entity)) if self.resolved.lacks_supertype(entity) => return,
            Some(Type::Entity(entity)) => Some(entity),
            _ => None,
        };
        let Some(error) = library.unknown(self.scope, name, Wanted::VALUE) else { return };
        let error = match declared.and_then(|id| self.resolved.entity_id(id)) {
            Some(_) => {
                error.hint("an entity stands for its instances only in a RULE that is FOR it")
            }
            None => {
                let attributes = entity
                    .into_iter()
                    .flat_map(|it| dictionary.declared_by(dictionary.ancestors(it)));
                let locals = self.locals.iter().map(|(name, _)| &name.text);
                let near = locals.chain(attributes.map(|id| &dictionary[id].name));
                let items = dictionary.types().flat_map(|(id, _)| self.items(id));
                error.suggest(&name.text, items).suggest(&name.text, near)
            }
        };
        self.diagnostics.push(error);
    }

    fn index(&mut self, value: &'a Expr, first: &'a Expr, last: Option<&'a Expr>) -> Type {
        let text = Sorts::STRING | Sorts::BINARY;
        let ty = self.operand(value, if last.is_some() { text } else { text | Sorts::AGGREGATE });
        for index in [first].into_iter().chain(last) {
            self.operand(index, Sorts::NUMBER);
        }
        match self.typing.sorts(&ty) {
            Sorts::STRING | Sorts::BINARY => ty,
            _ => self.typing.member(&ty),
        }
    }

    fn aggregate(&mut self, elements: &'a [Element]) -> Type {
        let mut members = Vec::new();
        for element in elements {
            members.push(self.expression(&element.value));
            element.repetition.iter().for_each(|count| _ = self.operand(count, Sorts::NUMBER));
        }
        aggregate_of(AggregateKind::Any, common_type(members))
    }

    fn query(&mut self, query: &'a Query) -> Type {
        let source = self.operand(&query.source, Sorts::AGGREGATE);
        let member = self.typing.member(&source);
        self.scoped(|checker| {
            checker.locals.push((&query.variable, Local::Fixed(member.clone())));
            checker.operand(&query.condition, Sorts::LOGICAL);
        });
        aggregate_of(AggregateKind::Any, member)
    }
}

/// The one type that all have, or else `GENERIC`.
pub fn common_type(mut types: Vec<Type>) -> Type {
    types.dedup();
    types.pop().filter(|_| types.is_empty()).unwrap_or(Type::Generic)
}

fn literal_type(literal: &Literal) -> Type {
    match literal {
        Literal::Integer(_) => Type::Integer,
        Literal::Real(_) => Type::Real,
        Literal::String(_) => Type::String(None),
        Literal::Binary(_) => Type::Binary(None),
        Literal::Logical(_) => Type::Logical,
        Literal::Indeterminate => Type::Generic,
    }
}
