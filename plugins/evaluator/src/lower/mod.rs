//! From trees to instructions.
//!
//! Temporaries are handed out like a stack. An expression writes to its destination last of all,
//! so the destination may be a variable that the expression reads.

mod condition;
mod expression;
mod inline;
mod statement;

use std::cell::{Cell, OnceCell};

use crate::code::{Action, Code, Op, RoutineId, Variable};
use crate::instruction::{Chunk, Instruction, Label, Operand, Row};
use crate::routine::Routines;
use crate::{At, Conversion, Node, Uses, Value};

/// By then, the functions that some code calls have shown what they cost.
const RUNS_BEFORE_INLINING: u32 = 32;

/// The instructions of some code: made for its first run, and again once it has run often.
#[derive(Default)]
pub(crate) struct Chunks<'m> {
    runs: Cell<u32>,
    plain: OnceCell<Box<Chunk<'m>>>,
    inlined: OnceCell<Box<Chunk<'m>>>,
}

#[derive(Clone, Copy)]
pub(crate) enum Tree<'t, 'm> {
    Expression(&'t Node<'m>),
    Statement(&'t Action<'m>),
    Routine(&'t Code<'m>),
}

struct Lowerer<'r, 'm> {
    routines: &'r Routines<'m>,
    inlines: bool,
    chunk: Chunk<'m>,
    bindings: Bindings,
    /// The functions that are being inlined.
    open: Vec<RoutineId>,
    /// The position of the latest label.
    labelled: usize,
    /// How many temporaries are in use.
    live: u32,
    /// Where `SKIP` and `ESCAPE` go, for each loop that is open.
    loops: Vec<[Label; 2]>,
    /// A nested function can change a variable between its evaluation and its use.
    copies_variables: bool,
}

/// What the variables and the `RETURN` of the current text come to.
#[derive(Default)]
struct Bindings {
    /// The parameters that are sure to hold a converted value.
    converted: Vec<(usize, Conversion)>,
    /// The rest is only for an inlined function.
    operands: Vec<Operand>,
    /// Where its result goes, and where it ends.
    exit: Option<(Operand, Label)>,
    /// An index into [`Chunk::calls`].
    call: Option<u32>,
}

impl<'m> Chunks<'m> {
    /// `tree` must be the same each time.
    #[inline(always)]
    pub fn for_run(&self, tree: Tree<'_, 'm>, routines: &Routines<'m>) -> &Chunk<'m> {
        self.inlined.get().unwrap_or_else(|| self.for_early_run(tree, routines))
    }

    #[cold]
    #[expect(clippy::borrowed_box, reason = "it stands in for what the cell gives")]
    fn for_early_run(&self, tree: Tree<'_, 'm>, routines: &Routines<'m>) -> &Box<Chunk<'m>> {
        let inlines = self.runs.replace(self.runs.get() + 1) == RUNS_BEFORE_INLINING;
        let chunk = if inlines { &self.inlined } else { &self.plain };
        chunk.get_or_init(|| Box::new(lower(tree, routines, inlines)))
    }

    fn first(&self) -> Option<&Chunk<'m>> {
        self.plain.get().map(Box::as_ref)
    }
}

fn lower<'m>(tree: Tree<'_, 'm>, routines: &Routines<'m>, inlines: bool) -> Chunk<'m> {
    let mut lowerer = Lowerer {
        routines,
        inlines,
        chunk: Chunk::default(),
        bindings: Bindings::default(),
        open: Vec::new(),
        labelled: 0,
        live: 0,
        loops: Vec::new(),
        copies_variables: false,
    };
    match tree {
        Tree::Expression(node) => lowerer.returned(node),
        Tree::Statement(statement) => lowerer.body(std::slice::from_ref(statement)),
        Tree::Routine(code) => {
            lowerer.bindings = Bindings::of(code);
            lowerer.body(&code.statements);
        }
    }
    lowerer.chunk
}

impl Bindings {
    fn of(code: &Code) -> Self {
        let is_kept = |(slot, _): &(usize, _)| !inline::changes(&code.statements, *slot);
        let converted = code.conversions.iter().copied().filter(is_kept).collect();
        Self { converted, ..Self::default() }
    }
}

impl<'m> Lowerer<'_, 'm> {
    /// For an instruction that cannot fail, or names the place itself.
    fn emit(&mut self, instruction: Instruction<'m>) {
        self.emit_at(None, instruction);
    }

    fn emit_at(&mut self, at: impl Into<Option<At<'m>>>, instruction: Instruction<'m>) {
        self.chunk.instructions.push(instruction);
        self.chunk.places.push((at.into(), self.bindings.call));
    }

    fn label(&mut self) -> Label {
        self.chunk.labels.push(0);
        Label(self.chunk.labels.len() as u32 - 1)
    }

    /// Lets a label stand for the next instruction.
    fn place(&mut self, Label(label): Label) {
        let Chunk { instructions, places, .. } = &mut self.chunk;
        let is_idle = matches!(instructions.last(), Some(Instruction::Jump(it)) if it.0 == label);
        if is_idle && self.labelled != instructions.len() {
            instructions.pop();
            places.pop();
        }
        self.labelled = instructions.len();
        self.chunk.labels[label as usize] = self.labelled as u32;
    }

    /// A jump, unless the code before it cannot get here.
    fn jump_on(&mut self, target: Label) {
        let instructions = &self.chunk.instructions;
        let has_left =
            matches!(instructions.last(), Some(Instruction::Jump(_) | Instruction::Return(_)));
        if !has_left || self.labelled == instructions.len() {
            self.emit(Instruction::Jump(target));
        }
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

    fn variable(&self, slot: u32) -> Operand {
        self.bindings.operands.get(slot as usize).copied().unwrap_or(Operand::variable(slot))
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
            Op::Variable(Variable::Own(slot)) if !self.copies_variables => self.variable(slot),
            Op::Take(slot) => self.variable(slot).used_up(),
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
