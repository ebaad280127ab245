//! From trees to instructions.
//!
//! Temporaries are handed out like a stack. An expression writes to its destination last of all,
//! so the destination may be a variable that the expression reads.

mod condition;
mod expression;
mod statement;

use crate::code::{Action, Op, Variable};
use crate::instruction::{Chunk, Instruction, Label, Operand, Row};
use crate::{At, Node, Uses, Value};

#[derive(Default)]
struct Lowerer<'m> {
    chunk: Chunk<'m>,
    /// How many temporaries are in use.
    live: u32,
    /// Where `SKIP` and `ESCAPE` go, for each loop that is open.
    loops: Vec<[Label; 2]>,
    /// A nested function can change a variable between its evaluation and its use.
    copies_variables: bool,
}

impl<'m> Chunk<'m> {
    pub fn of_expression(node: &Node<'m>) -> Self {
        let mut lowerer = Lowerer::default();
        lowerer.returned(node);
        lowerer.chunk
    }

    pub fn of_statements(statements: &[Action<'m>]) -> Self {
        let mut lowerer = Lowerer::default();
        lowerer.block(statements);
        lowerer.statement(&Action::Return(None));
        lowerer.chunk
    }
}

impl<'m> Lowerer<'m> {
    /// For an instruction that cannot fail, or names the place itself.
    fn emit(&mut self, instruction: Instruction<'m>) {
        self.emit_at(None, instruction);
    }

    fn emit_at(&mut self, at: impl Into<Option<At<'m>>>, instruction: Instruction<'m>) {
        self.chunk.instructions.push(instruction);
        self.chunk.places.push(at.into());
    }

    fn label(&mut self) -> Label {
        self.chunk.labels.push(0);
        Label(self.chunk.labels.len() as u32 - 1)
    }

    /// Lets a label stand for the next instruction.
    fn place(&mut self, Label(label): Label) {
        self.chunk.labels[label as usize] = self.chunk.instructions.len() as u32;
    }

    /// Frees the temporaries that `lower` takes.
    fn scoped<T>(&mut self, lower: impl FnOnce(&mut Self) -> T) -> T {
        let live = self.live;
        let lowered = lower(self);
        self.live = live;
        lowered
    }

    fn temporary(&mut self) -> Operand {
        self.live += 1;
        self.chunk.temporaries = self.chunk.temporaries.max(self.live);
        Operand::temporary(self.live - 1)
    }

    fn literal(&mut self, value: Value<'m>) -> Operand {
        self.chunk.literals.push(value);
        Operand::literal(self.chunk.literals.len() - 1)
    }

    /// Comes before the operands of a node are lowered.
    fn note_uses(&mut self, node: &Node<'m>) {
        self.copies_variables |= node.uses.meets(Uses::BEYOND_THE_FRAME);
    }

    /// Where the value of a node is to be found.
    fn operand(&mut self, node: &Node<'m>) -> Operand {
        match node.op {
            Op::Literal(ref value) => self.literal(value.clone()),
            Op::Variable(Variable::Own(slot)) if !self.copies_variables => Operand::variable(slot),
            Op::Take(slot) => Operand::variable(slot).used_up(),
            _ => self.in_temporary(node),
        }
    }

    fn in_temporary(&mut self, node: &Node<'m>) -> Operand {
        let temporary = self.temporary();
        self.store(node, temporary);
        temporary
    }

    fn row<'n>(&mut self, nodes: impl IntoIterator<Item = &'n Node<'m>>) -> Row
    where
        'm: 'n,
    {
        let first = self.live;
        nodes.into_iter().for_each(|node| _ = self.in_temporary(node));
        Row { first, count: self.live - first }
    }
}
