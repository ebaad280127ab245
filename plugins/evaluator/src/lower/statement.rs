use std::rc::Rc;

use super::Lowerer;
use crate::code::{Action, Variable};
use crate::instruction::{Instruction as I, Label};
use crate::{Logical, Loop};

impl<'m> Lowerer<'_, 'm> {
    pub(super) fn body(&mut self, statements: &[Action<'m>]) {
        self.block(statements);
        if !matches!(statements.last(), Some(Action::Return(_))) {
            self.return_or_none(None);
        }
    }

    fn block(&mut self, statements: &[Action<'m>]) {
        statements.iter().for_each(|statement| self.scoped(|this| this.statement(statement)));
    }

    fn statement(&mut self, statement: &Action<'m>) {
        match statement {
            Action::Assign(destination, value) => match destination.variable {
                Variable::Own(slot) if destination.path.is_empty() => {
                    self.store(value, self.variable(slot));
                }
                _ => {
                    let value = self.in_temporary(value);
                    self.emit(I::Assign(destination.clone(), value));
                }
            },
            Action::If(condition, then, otherwise) => {
                let (other, end) = (self.label(), self.label());
                self.jump_unless(condition, other);
                self.block(then);
                if !otherwise.is_empty() {
                    self.emit(I::Jump(end));
                }
                self.place(other);
                self.block(otherwise);
                self.place(end);
            }
            Action::Case(case) => {
                self.case(case, &mut |this, chosen| this.block(chosen.map_or(&[], Vec::as_slice)));
            }
            Action::Repeat(control, body) => {
                let never = self.label();
                self.start_loop(control, never);
                self.turns(control, |this, exits| {
                    this.loops.push(exits);
                    this.block(body);
                    this.loops.pop();
                });
                self.place(never);
            }
            Action::Return(value) => self.return_or_none(value.as_ref()),
            Action::Skip => self.leave_turn(|[skip, _]| skip),
            Action::Escape => self.leave_turn(|[_, escape]| escape),
            Action::Evaluate(value) => {
                let value = self.row([value]);
                self.emit(I::Release(value));
            }
            Action::Call(procedure, arguments, results) => {
                let arguments = self.row(arguments);
                self.emit(I::Procedure(*procedure, arguments, results.clone()));
            }
            Action::Edit(list, member, position) => {
                let member = member.as_ref().map(|member| self.in_temporary(member));
                let operand = self.operand(position);
                self.emit_at(position.at, I::Edit(list.clone(), member, operand));
            }
        }
    }

    /// Outside a loop, it ends the algorithm.
    fn leave_turn(&mut self, target: impl FnOnce([Label; 2]) -> Label) {
        match self.loops.last().filter(|_| self.open.is_empty()) {
            Some(&exits) => self.emit(I::Jump(target(exits))),
            None => self.return_or_none(None),
        }
    }

    pub(super) fn start_loop(&mut self, control: &Rc<Loop<'m>>, never: Label) {
        let sources = self.scoped(|this| this.row(control.sources()));
        self.emit(I::StartLoop(control.clone(), sources, never));
    }

    /// `body` is told where the turn ends, and where the loop does.
    pub(super) fn turns(
        &mut self,
        control: &Rc<Loop<'m>>,
        body: impl FnOnce(&mut Self, [Label; 2]),
    ) {
        let [top, skip, escape] = [(); 3].map(|()| self.label());
        self.place(top);
        self.emit_at(control.at, I::NextTurn(control.clone(), escape));
        control.while_.iter().for_each(|condition| self.jump_unless(condition, escape));
        self.scoped(|this| body(this, [skip, escape]));
        self.place(skip);
        match &control.until {
            Some(condition) => self.jump(condition, Logical::True, false, top),
            None => self.emit(I::Jump(top)),
        }
        self.place(escape);
        self.emit(I::EndLoop);
    }
}
