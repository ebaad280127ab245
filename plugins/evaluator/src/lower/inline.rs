//! Puts the bodies of small functions in the place of their calls.
//!
//! Only functions that have run and were never costly are taken, so those whose results are worth
//! keeping stay calls. Their variables become temporaries, or stand for the arguments themselves.

use std::mem;
use std::rc::Rc;

use super::{Bindings, Lowerer};
use crate::code::{Action, Code, Op, RoutineId, Variable};
use crate::instruction::{Instruction as I, Label, Operand, Row};
use crate::{Conversion, Logical, Node, Value};

const LARGEST_BODY: usize = 48;
const LARGEST_CHUNK: usize = 1000;
const DEEPEST: usize = 6;

impl<'m> Lowerer<'_, 'm> {
    /// Whether it has lowered the call.
    pub(super) fn store_inlined(&mut self, call: &Node<'m>, to: Operand) -> bool {
        let Some((function, code, arguments)) = self.inlinable(call) else { return false };
        let (first, end) = (self.live, self.label());
        let operands = self.bind(&code, arguments);
        let owned = Row { first, count: self.live - first };
        self.within(call, function, &code, operands, |this| {
            this.bindings.exit = Some((to, end));
            this.body(&code.statements);
        });
        self.place(end);
        if owned.count > 0 {
            self.emit(I::Release(owned));
        }
        true
    }

    /// Like [`jump`](Self::jump), for a call that needs no temporaries to be released afterwards.
    pub(super) fn jump_inlined(
        &mut self,
        call: &Node<'m>,
        wanted: Logical,
        on: bool,
        target: Label,
    ) -> bool {
        let Some((function, code, arguments)) = self.inlinable(call) else { return false };
        let [Action::Return(Some(result))] = &code.statements[..] else { return false };
        let is_direct = |(slot, it)| self.stands_for_itself(&code, slot, it);
        if code.frame_size > arguments.len() || !arguments.iter().enumerate().all(is_direct) {
            return false;
        }
        let operands = self.bind(&code, arguments);
        self.within(call, function, &code, operands, |this| this.jump(result, wanted, on, target));
        true
    }

    /// Whether a conversion is known to leave the value of a node as it is.
    pub(super) fn fits(&self, node: &Node<'m>, conversion: Conversion) -> bool {
        match node.op {
            Op::Variable(Variable::Own(slot)) => {
                self.bindings.converted.contains(&(slot as usize, conversion))
            }
            Op::Call(function, _) => self.routines[function]
                .code
                .as_ref()
                .is_some_and(|it| it.result == Some(conversion)),
            _ => false,
        }
    }

    fn inlinable<'n>(
        &self,
        call: &'n Node<'m>,
    ) -> Option<(RoutineId, Rc<Code<'m>>, &'n [Node<'m>])> {
        let Op::Call(function, arguments) = &call.op else { return None };
        let routine = &self.routines[*function];
        let code = routine.code.as_ref().filter(|_| self.inlines)?;
        let body = &code.chunks.first()?.instructions;
        let stands_alone = routine.outer.is_none()
            && routine.source.algorithm().is_some_and(|(_, it)| it.declarations.is_empty());
        let has_room = self.open.len() < DEEPEST && self.chunk.instructions.len() < LARGEST_CHUNK;
        let is_small = body.len() <= LARGEST_BODY && !body.iter().any(I::needs_a_frame);
        (stands_alone
            && has_room
            && is_small
            && !routine.is_costly
            && !self.open.contains(function))
        .then(|| (*function, code.clone(), &arguments[..]))
    }

    fn stands_for_itself(&self, code: &Code<'m>, slot: usize, argument: &Node<'m>) -> bool {
        let is_direct = match argument.op {
            Op::Variable(Variable::Own(_)) => !self.copies_variables,
            ref other => matches!(other, Op::Literal(_)),
        };
        let is_left = |conversion: Conversion| {
            argument.literal().is_some_and(|it| conversion.leaves(it))
                || self.fits(argument, conversion)
        };
        is_direct && !changes(&code.statements, slot) && code.conversion(slot).is_none_or(is_left)
    }

    /// An operand for each variable of the function.
    fn bind(&mut self, code: &Code<'m>, arguments: &[Node<'m>]) -> Vec<Operand> {
        let mut operands = Vec::new();
        for (slot, argument) in arguments.iter().enumerate() {
            if self.stands_for_itself(code, slot, argument) {
                operands.push(self.operand(argument));
                continue;
            }
            let own = self.temporary().kept();
            match code.conversion(slot) {
                Some(conversion) => self.store_converted(argument, conversion, own),
                None => self.store(argument, own),
            }
            operands.push(own);
        }
        for _ in arguments.len()..code.frame_size {
            let (local, none) = (self.temporary().kept(), self.literal(Value::Indeterminate));
            self.emit(I::Move(local, none));
            operands.push(local);
        }
        operands
    }

    fn within(
        &mut self,
        call: &Node<'m>,
        function: RoutineId,
        code: &Code<'m>,
        operands: Vec<Operand>,
        lower: impl FnOnce(&mut Self),
    ) {
        self.routines[function].is_inlined.set(true);
        self.chunk.calls.push((Some(call.at), self.bindings.call));
        let call = Some(self.chunk.calls.len() as u32 - 1);
        let outer =
            mem::replace(&mut self.bindings, Bindings { operands, call, ..Bindings::of(code) });
        self.open.push(function);
        lower(self);
        self.open.pop();
        self.bindings = outer;
    }
}

/// Whether any of the statements may give a variable another value.
pub(super) fn changes(statements: &[Action], slot: usize) -> bool {
    let is_it = |variable| matches!(variable, Variable::Own(own) if own as usize == slot);
    statements.iter().any(|statement| match statement {
        Action::Assign(destination, _) | Action::Edit(destination, ..) => {
            is_it(destination.variable)
        }
        Action::Call(_, _, results) => results.iter().any(|(_, it)| is_it(it.variable)),
        Action::If(_, then, otherwise) => changes(then, slot) || changes(otherwise, slot),
        Action::Case(case) => {
            let mut blocks = case.actions.iter().map(|(_, block)| block).chain(&case.otherwise);
            blocks.any(|block| changes(block, slot))
        }
        Action::Repeat(_, body) => changes(body, slot),
        Action::Return(_) | Action::Escape | Action::Skip | Action::Evaluate(_) => false,
    })
}
