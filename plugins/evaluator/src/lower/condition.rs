//! Tests, and conditions that become jumps without a value in between.

use stepflow_express::ast::BuiltIn;

use super::Lowerer;
use crate::code::Op;
use crate::instruction::{Instruction as I, Label, Logicals, Then};
use crate::{Logical, Node};

impl<'m> Lowerer<'_, 'm> {
    pub(super) fn jump_unless(&mut self, condition: &Node<'m>, target: Label) {
        self.jump(condition, Logical::True, false, target);
    }

    /// Jumps if whether the condition is `wanted`, which is `TRUE` or `FALSE`, comes out as `on`.
    pub(super) fn jump(&mut self, condition: &Node<'m>, wanted: Logical, on: bool, target: Label) {
        self.note_uses(condition);
        let (operands, decisive) = match &condition.op {
            Op::Not(operand) => return self.jump(operand, !wanted, on, target),
            Op::And(operands) => (operands, Logical::False),
            Op::Or(operands) => (operands, Logical::True),
            Op::Call(..) if self.jump_inlined(condition, wanted, on, target) => return,
            _ => {
                let outcomes = if on { Logicals::only(wanted) } else { Logicals::all_but(wanted) };
                return self.scoped(|this| this.test(condition, Then::JumpIf(outcomes, target)));
            }
        };
        // One operand makes the whole the decisive value, and it takes all to make it the other.
        let settles = wanted == decisive;
        let Some((last, others)) = operands.split_last() else { return };
        let settled = if settles == on { target } else { self.label() };
        others.iter().for_each(|operand| self.jump(operand, wanted, settles, settled));
        self.jump(last, wanted, on, target);
        if settles != on {
            self.place(settled);
        }
    }

    pub(super) fn test(&mut self, node: &Node<'m>, then: Then) {
        let (instruction, at) = match &node.op {
            Op::Not(operand) => (I::Not(then, self.operand(operand)), operand.at),
            Op::BuiltIn(BuiltIn::Exists, it) => (I::Exists(then, self.operand(&it[0])), node.at),
            Op::Comparison(operator, it) => {
                (I::Compare(then, *operator, self.operand(&it[0]), self.operand(&it[1])), node.at)
            }
            Op::Interval(operators, it) => {
                (I::Interval(then, *operators, self.row(&**it)), node.at)
            }
            Op::TypeTest(it) if !it.is_intersection => {
                let (subject, names) = (self.operand(&it.subject), self.operand(&it.names));
                (I::HasType(then, subject, names, it.clone()), node.at)
            }
            _ => (I::Test(then, self.operand(node)), node.at),
        };
        self.emit_at(at, instruction);
    }
}
