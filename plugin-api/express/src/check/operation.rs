//! The operands of binary operators (ISO 10303-11, 12.1 to 12.6).

use stepflow_diagnostic::Diagnostic;
use stepflow_dictionary::{AggregateKind, Type};

use super::checker::Checker;
use super::typing::{Conflict, Sorts, aggregate_of};
use crate::ast::{BinaryOp, Expr, Span};

impl<'a> Checker<'a> {
    pub fn operation(&mut self, first: &'a Expr, rest: &'a [(BinaryOp, Expr)]) -> Type {
        let mut left = (first.span, self.expression(first));
        for (op, operand) in rest {
            let right = (operand.span, self.expression_as(operand, &left.1));
            if *op == BinaryOp::In {
                self.type_test(first, operand);
            }
            left = (first.span.to(operand.span), self.apply(*op, left, right));
        }
        left.1
    }

    fn apply(&mut self, op: BinaryOp, left: (Span, Type), right: (Span, Type)) -> Type {
        let span = left.0.to(right.0);
        let (wanted, result) = match op {
            BinaryOp::Add | BinaryOp::Subtract | BinaryOp::Multiply => {
                return self.overloaded(op, span, &left.1, &right.1);
            }
            BinaryOp::Divide => (Sorts::NUMBER, Type::Real),
            BinaryOp::Power => (Sorts::NUMBER, Type::Number),
            BinaryOp::Div | BinaryOp::Mod => (Sorts::NUMBER, Type::Integer),
            BinaryOp::And | BinaryOp::Or | BinaryOp::Xor => (Sorts::LOGICAL, Type::Logical),
            BinaryOp::Combine => (Sorts::INSTANCE, Type::GenericEntity),
            BinaryOp::Like => (Sorts::STRING, Type::Logical),
            BinaryOp::In => {
                let aggregate = self.require(right.0, right.1, Sorts::AGGREGATE);
                self.comparable(span, &left.1, &self.typing.member(&aggregate));
                return Type::Logical;
            }
            _ => {
                self.comparable(span, &left.1, &right.1);
                return Type::Logical;
            }
        };
        self.require(left.0, left.1, wanted);
        self.require(right.0, right.1, wanted);
        result
    }

    /// `+`, `-` and `*`, which serve numbers, aggregates and, for `+`, strings and binaries.
    fn overloaded(&mut self, op: BinaryOp, span: Span, left: &Type, right: &Type) -> Type {
        let (first, second) = (self.typing.sorts(left), self.typing.sorts(right));
        let both = |sort| first.meets(sort) && second.meets(sort);
        let is_add = op == BinaryOp::Add;
        let is_aggregate = match op {
            BinaryOp::Add => (first | second).meets(Sorts::AGGREGATE),
            BinaryOp::Subtract => first.meets(Sorts::AGGREGATE),
            _ => both(Sorts::AGGREGATE),
        };
        match (
            both(Sorts::NUMBER),
            is_add && both(Sorts::STRING),
            is_add && both(Sorts::BINARY),
            is_aggregate,
        ) {
            (true, false, false, false) if left == right => left.clone(),
            (true, false, false, false) => Type::Number,
            (false, true, false, false) => Type::String(None),
            (false, false, true, false) => Type::Binary(None),
            (false, false, false, true) if is_add => {
                aggregate_of(AggregateKind::Any, Type::Generic)
            }
            (false, false, false, true) => {
                aggregate_of(AggregateKind::Any, self.typing.member(left))
            }
            (false, false, false, false) => {
                let (left, right) = (self.describe(left), self.describe(right));
                let message = format!("`{}` cannot join {left} and {right}", op.text());
                self.mismatch(span, Conflict::Sorts(first, second), message);
                Type::Generic
            }
            _ => Type::Generic,
        }
    }

    pub fn comparable(&mut self, span: Span, left: &Type, right: &Type) {
        let Some(conflict) = self.typing.conflict(left, right) else { return };
        let message =
            format!("{} cannot be compared with {}", self.describe(left), self.describe(right));
        match conflict {
            Conflict::Sorts(Sorts::ITEM, Sorts::STRING)
            | Conflict::Sorts(Sorts::STRING, Sorts::ITEM) => {
                let warning = Diagnostic::warning("express.type", message)
                    .hint("write the enumeration item without quotes");
                self.report(span, warning);
            }
            Conflict::Entities => {
                let warning = Diagnostic::warning("express.never-matches", message)
                    .hint("the entities have no subtype or supertype in common");
                self.report(span, warning);
            }
            _ => self.mismatch(span, conflict, message),
        }
    }
}
