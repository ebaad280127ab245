//! What a run carries out: instructions that work in place on the slots of the stack.
//!
//! A slot is a variable of the frame, or a temporary above it. Reading a temporary uses it up, so
//! none keeps a second hold on an aggregate that could otherwise grow in place.

use std::rc::Rc;

use stepflow_diagnostic::Diagnostic;
use stepflow_dictionary::AggregateKind;
use stepflow_express::ast::{BinaryOp, BuiltIn};

use crate::code::{Destination, Group, PathFilter, RoutineId, Selector, TypeTest};
use crate::layout::ByLayout;
use crate::run::RoleId;
use crate::{At, Conversion, EntityRef, ExternalCall, Fault, Filter, LayoutId, Logical};
use crate::{Loop, Value};

/// The instructions of a routine, or of an expression that is evaluated by itself.
#[derive(Default)]
pub(crate) struct Chunk<'m> {
    pub instructions: Vec<Instruction<'m>>,
    /// One for each instruction.
    pub places: Vec<Blame<'m>>,
    /// One for each call that was inlined.
    pub calls: Vec<Blame<'m>>,
    pub literals: Vec<Value<'m>>,
    /// For each [`Label`], the position of its instruction.
    pub labels: Vec<u32>,
    pub temporaries: u32,
}

/// A place, and which of the inlined calls it is in.
pub(crate) type Blame<'m> = (Option<At<'m>>, Option<u32>);

impl Chunk<'_> {
    #[cold]
    pub fn blame(&self, instruction: usize, fault: Fault) -> Fault {
        let caller = |&(_, call): &Blame| call.map(|call| self.calls[call as usize]);
        let chain = std::iter::successors(Some(self.places[instruction]), caller);
        chain.filter_map(|(at, _)| at).fold(fault, |fault, at| at.blame(fault))
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Label(pub u32);

/// A variable, a temporary or a literal.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Operand(u32);

impl Operand {
    const TEMPORARY: u32 = 1 << 31;
    const LITERAL: u32 = 1 << 30;
    const USED_UP: u32 = 1 << 29;

    pub fn variable(slot: u32) -> Self {
        Self(slot)
    }

    pub fn temporary(index: u32) -> Self {
        Self(index | Self::TEMPORARY).used_up()
    }

    pub fn literal(index: usize) -> Self {
        Self(index as u32 | Self::LITERAL)
    }

    /// Reading it takes its value away.
    pub fn used_up(self) -> Self {
        Self(self.0 | Self::USED_UP)
    }

    /// Reading it leaves its value.
    pub fn kept(self) -> Self {
        Self(self.0 & !Self::USED_UP)
    }

    #[inline(always)]
    pub fn index(self) -> usize {
        (self.0 % Self::USED_UP) as usize
    }

    #[inline(always)]
    pub fn is_temporary(self) -> bool {
        self.0 & Self::TEMPORARY != 0
    }

    #[inline(always)]
    pub fn is_literal(self) -> bool {
        self.0 & Self::LITERAL != 0
    }

    #[inline(always)]
    pub fn is_used_up(self) -> bool {
        self.0 & Self::USED_UP != 0
    }
}

/// The last temporaries in use.
#[derive(Clone, Copy)]
pub(crate) struct Row {
    pub first: u32,
    pub count: u32,
}

/// A set of logicals.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Logicals(u8);

impl Logicals {
    pub fn only(logical: Logical) -> Self {
        Self(1 << logical as u8)
    }

    pub fn all_but(logical: Logical) -> Self {
        Self(0b111 ^ Self::only(logical).0)
    }

    #[inline(always)]
    pub fn has(self, logical: Logical) -> bool {
        self.0 >> logical as u8 & 1 == 1
    }
}

/// What becomes of the result of a test.
#[derive(Clone, Copy)]
pub(crate) enum Then {
    Store(Operand),
    JumpIf(Logicals, Label),
}

/// Where an instruction has a result, its first field says where that goes.
#[repr(u8)]
pub(crate) enum Instruction<'m> {
    Move(Operand, Operand),
    Release(Row),
    Outer(Operand, RoutineId, u32),
    Constant(Operand, RoutineId),
    Attribute(Operand, Operand, Rc<Selector<'m>>),
    Group(Operand, Operand, Rc<Group<'m>>),
    Index(Operand, Operand, Operand),
    Slice(Operand, Row),
    Negate(Operand, Operand),
    Operation(Operand, BinaryOp, Operand, Operand),
    /// In a trial of a sieve, stands in for `first * second.attribute` and jumps past it.
    ShareNothing(Operand, Operand, Rc<Selector<'m>>, Label),
    SizeOf(Operand, Operand),
    BuiltIn(Operand, BuiltIn, Operand, Operand),
    Convert(Operand, Operand, Box<Conversion>),
    /// An array, and its first index.
    Rebase(Operand, Operand, Operand),
    Aggregate(Operand, AggregateKind, Row),
    Construct(Operand, Row, Box<Construction>),
    Query(Operand, Rc<Filter<'m>>),
    Forward(Operand, Operand, Rc<Selector<'m>>, Option<Rc<PathFilter<'m>>>),
    Backward(Operand, Operand, RoleId, Rc<PathFilter<'m>>),
    /// With what a literal role comes to for each kind of instance.
    UsedIn(Operand, Operand, Operand, Box<ByLayout<Option<RoleId>>>),
    Extent(Operand, EntityRef),
    /// The subject, and the names to look for among its types.
    CommonTypes(Operand, Operand, Operand, Rc<TypeTest<'m>>),
    Call(Operand, RoutineId, Row),
    External(Operand, Row, Box<ExternalCall>),

    Test(Then, Operand),
    Not(Then, Operand),
    Exists(Then, Operand),
    Compare(Then, BinaryOp, Operand, Operand),
    Interval(Then, [BinaryOp; 2], Row),
    HasType(Then, Operand, Operand, Rc<TypeTest<'m>>),
    /// Joins an operand of `AND` or `OR` to the result so far, and jumps if it is the decisive one.
    Join(Operand, Operand, Logical, Label),
    /// Moves and jumps, unless the operand is `?`.
    MoveIfSet(Operand, Operand, Label),
    Jump(Label),
    Return(Operand),
    Fail(Box<Diagnostic>),

    /// Jumps if the loop's aggregates or a bound are `?`.
    StartLoop(Rc<Loop<'m>>, Row, Label),
    /// Jumps if the innermost loop has had its last turn.
    NextTurn(Rc<Loop<'m>>, Label),
    EndLoop,
    OpenList,
    /// Adds to the innermost open list, unless the operand is `?`.
    Append(Operand),
    /// A member, and how often it is repeated.
    AppendRepeated(Operand, Operand),
    CloseList(Operand, AggregateKind),

    Assign(Rc<Destination<'m>>, Operand),
    /// `INSERT` with its member, or `REMOVE`, at a position.
    Edit(Rc<Destination<'m>>, Option<Operand>, Operand),
    /// With where the values of its `VAR` parameters go.
    Procedure(RoutineId, Row, Rc<Vec<(usize, Destination<'m>)>>),
}

impl Instruction<'_> {
    /// Whether it finds variables by their slots, and not through operands.
    pub fn needs_a_frame(&self) -> bool {
        use Instruction::{Assign, Backward, Edit, Forward, Procedure, Query, StartLoop};
        matches!(
            self,
            Query(..)
                | Forward(..)
                | Backward(..)
                | StartLoop(..)
                | Assign(..)
                | Edit(..)
                | Procedure(..)
        )
    }
}

pub(crate) struct Construction {
    pub layout: LayoutId,
    /// For each value of the row, its position in the layout.
    pub fields: Vec<(usize, Conversion)>,
}
