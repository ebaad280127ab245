//! Operators. What is known beforehand is worked out here, type tests and `||` included.

use std::rc::Rc;

use stepflow_diagnostic::Diagnostic;
use stepflow_dictionary::AggregateKind;
use stepflow_express::ast::{self, BinaryOp, BuiltIn, Precedence, UnaryOp};

use super::checks::Sort;
use super::expression::common;
use super::{Compiler, Typed, wrapped};
use crate::code::{Op, TypeTest};
use crate::run::fold;
use crate::{EntityRef, Node, Ty};

type Operand<'m> = (Node<'m>, Ty);

impl<'m> Compiler<'_, 'm> {
    pub(super) fn unary(&mut self, operator: UnaryOp, operand: &'m ast::Expr) -> Typed<'m> {
        if operator == UnaryOp::Not {
            return (Op::Not(Box::new(self.condition(operand))), Ty::Logical);
        }
        let node = self.expression_of(operand, &Ty::Number);
        let negated =
            node.literal().and_then(|value| fold(BinaryOp::Subtract, &0_i64.into(), value));
        let op = match (operator, negated) {
            (UnaryOp::Plus, _) => node.op,
            (_, Some(value)) => Op::Literal(value),
            (_, None) => Op::Negate(Box::new(node)),
        };
        (op, Ty::Number)
    }

    pub(super) fn operation(
        &mut self,
        first: &'m ast::Expr,
        rest: &'m [(BinaryOp, ast::Expr)],
    ) -> Typed<'m> {
        for (junction, join) in [(BinaryOp::And, Op::And as fn(_) -> _), (BinaryOp::Or, Op::Or)] {
            if rest.iter().all(|(operator, _)| *operator == junction) {
                let operands = [first].into_iter().chain(rest.iter().map(|(_, operand)| operand));
                return (
                    join(operands.map(|operand| self.condition(operand)).collect()),
                    Ty::Logical,
                );
            }
        }
        let (mut head, mut ty) = self.expression(first);
        let mut steps = Vec::new();
        for (operator, operand) in rest {
            let (mut node, other) = self.expression(operand);
            if operator.precedence() == Precedence::Comparison {
                return (self.comparison(*operator, (head, ty), (node, other)), Ty::Logical);
            }
            // A list that is added to a list of lists is one member, which only the types can tell.
            let is_one_member =
                self.rank(&other).is_some_and(|rank| rank > 0 && self.rank(&ty) == Some(rank + 1));
            if is_one_member && matches!(operator, BinaryOp::Add | BinaryOp::Subtract) {
                node =
                    wrapped(node, |member| Op::Aggregate(AggregateKind::Any, vec![(member, None)]));
            }
            ty = self.result_type(*operator, &ty, &other, first.span.to(operand.span));
            if !steps.is_empty() {
                steps.push((*operator, node));
                continue;
            }
            let (at, uses) = (self.at(first.span.to(operand.span)), head.uses.with(node.uses));
            head = match self.fused(*operator, head, node) {
                Ok(op) => Node::new(op, at, uses),
                Err([head, node]) => {
                    steps.push((*operator, node));
                    head
                }
            };
        }
        match head.op {
            Op::Construct(layout, _) if steps.is_empty() => {
                let layout = self.ev.layout(layout);
                let entity = |id| Ty::Entity(EntityRef { schema: layout.schema, id });
                (head.op, common(layout.leaves().into_iter().map(entity).collect()))
            }
            op if steps.is_empty() => (op, ty),
            _ => (Op::Operation(Box::new(head), steps), ty),
        }
    }

    /// How many aggregates deep a type is, if that is known.
    fn rank(&self, ty: &Ty) -> Option<usize> {
        match self.sort(ty) {
            Sort::Any => None,
            Sort::Aggregate => Some(self.rank(&self.ev.member_type(ty))? + 1),
            _ => Some(0),
        }
    }

    /// One operation for `a operator b`, or else the operands back.
    #[expect(clippy::result_large_err, reason = "both outcomes are ordinary")]
    fn fused(
        &mut self,
        operator: BinaryOp,
        a: Node<'m>,
        b: Node<'m>,
    ) -> Result<Op<'m>, [Node<'m>; 2]> {
        if let Some(value) = a.literal().zip(b.literal()).and_then(|(a, b)| fold(operator, a, b)) {
            return Ok(Op::Literal(value));
        }
        match (operator, &a.op, &b.op) {
            (BinaryOp::Multiply, _, Op::BuiltIn(BuiltIn::TypeOf, _)) => {
                Ok(self.type_test(a, b, true))
            }
            (BinaryOp::Multiply, Op::BuiltIn(BuiltIn::TypeOf, _), _) => {
                Ok(self.type_test(b, a, true))
            }
            (BinaryOp::Combine, &Op::Construct(first, _), &Op::Construct(second, _)) => {
                let Some(joined) = self.ev.joined_layout([first, second]) else {
                    return Err([a, b]);
                };
                let mut all = Vec::new();
                for part in [a.op, b.op] {
                    let Op::Construct(layout, fields) = part else { continue };
                    all.extend(fields.into_iter().filter_map(|mut field| {
                        let attribute = self.ev.layout(layout).slots[field.position].attribute;
                        field.position = self.ev.layout(joined).position(attribute)?;
                        Some(field)
                    }));
                }
                Ok(Op::Construct(joined, all))
            }
            _ => Err([a, b]),
        }
    }

    fn type_test(&mut self, names: Node<'m>, type_of: Node<'m>, is_intersection: bool) -> Op<'m> {
        self.check_type_names(&names);
        let Op::BuiltIn(_, mut arguments) = type_of.op else { return type_of.op };
        let subject = arguments.remove(0);
        Op::TypeTest(Rc::new(TypeTest {
            subject,
            names,
            is_intersection,
            answers: Default::default(),
        }))
    }

    fn comparison(
        &mut self,
        operator: BinaryOp,
        (a, a_type): Operand<'m>,
        (b, b_type): Operand<'m>,
    ) -> Op<'m> {
        if let (BinaryOp::In, Op::BuiltIn(BuiltIn::TypeOf, _)) = (operator, &b.op) {
            return self.type_test(a, b, false);
        }
        self.check_item(&a, &b_type);
        self.check_item(&b, &a_type);
        let wanted = match operator {
            BinaryOp::In => a_type.many(AggregateKind::Any),
            BinaryOp::Like => Ty::Text,
            _ => a_type,
        };
        self.expect(b.at.span, &b_type, &wanted);
        Op::Comparison(operator, Box::new([a, b]))
    }

    fn result_type(&mut self, operator: BinaryOp, a: &Ty, b: &Ty, span: ast::Span) -> Ty {
        use BinaryOp::{Add, And, Combine, Multiply, Or, Subtract, Xor};
        match (operator, self.sort(a), self.sort(b)) {
            (Add | Subtract | Multiply, Sort::Aggregate, Sort::Aggregate)
                if self.rank(a) == self.rank(b) =>
            {
                common(vec![self.ev.member_type(a), self.ev.member_type(b)])
                    .many(AggregateKind::Any)
            }
            (Add | Subtract, Sort::Aggregate, _) | (Add, _, Sort::Aggregate) => {
                let (whole, member) = if self.sort(a) == Sort::Aggregate { (a, b) } else { (b, a) };
                common(vec![self.ev.member_type(whole), member.clone()]).many(AggregateKind::Any)
            }
            (And | Or | Xor, Sort::Logical | Sort::Any, Sort::Logical | Sort::Any) => Ty::Logical,
            (_, Sort::Any, _) | (_, _, Sort::Any) => Ty::Unknown,
            (Multiply, Sort::Aggregate, Sort::Aggregate)
            | (Combine, Sort::Instance, Sort::Instance) => Ty::Unknown,
            (Add, Sort::Text, Sort::Text) => Ty::Text,
            (Add, Sort::Binary, Sort::Binary) => Ty::Binary,
            (_, Sort::Number, Sort::Number) if !matches!(operator, And | Or | Xor | Combine) => {
                Ty::Number
            }
            (_, first, second) => {
                let (a, b) = (self.ev.spell(a), self.ev.spell(b));
                let message = format!("`{}` does not apply to `{a}` and `{b}`", operator.text());
                let mut fault = Diagnostic::error("express.type", message);
                if [first, second].contains(&Sort::Text) {
                    fault = fault
                        .hint("`+` joins texts, and `FORMAT(x, '')` gives the text of a number");
                }
                if self.checks_types() {
                    self.report(span, fault);
                }
                Ty::Unknown
            }
        }
    }
}
