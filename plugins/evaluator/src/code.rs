//! What the compiler makes: trees in which no name is left to look up.
//!
//! The parts behind an `Rc` are shared with the instructions that the trees are lowered to.

use std::cell::{OnceCell, RefCell};
use std::rc::Rc;

use stepflow_diagnostic::{Diagnostic, Place, SourceFile};
use stepflow_dictionary::AggregateKind;
use stepflow_express::ast::{BinaryOp, BuiltIn, Span};

use crate::layout::ByLayout;
use crate::lower::Chunks;
use crate::run::{Access, Lookup, RoleId, Sieve};
use crate::{Aggregate, Conversion, EntityRef, Fault, LayoutId, Value};

/// A place in a schema or a mapping.
#[derive(Clone, Copy)]
pub struct At<'m> {
    pub file: &'m SourceFile,
    pub span: Span,
}

impl<'m> At<'m> {
    pub fn text(self) -> &'m str {
        self.file.text.get(self.span.range()).unwrap_or_default()
    }

    /// Gives this place to a fault that has none in this file yet.
    #[cold]
    pub fn blame(self, mut fault: Fault) -> Fault {
        let is_here =
            |place: &Place| matches!(place, Place::Source { file, .. } if *file == self.file.name);
        if !fault.places.iter().any(is_here) {
            fault.places.push(self.into());
        }
        fault
    }
}

impl From<At<'_>> for Place {
    fn from(at: At) -> Self {
        at.file.place(at.span.range())
    }
}

/// A set of variables. Those past the 63rd, and those of other frames, share the last bit.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Uses(u64);

impl Uses {
    const OTHERS: u32 = 63;
    pub(crate) const BEYOND_THE_FRAME: Self = Self(1 << Self::OTHERS);

    pub fn of(slot: u32) -> Self {
        Self(1 << slot.min(Self::OTHERS))
    }

    /// Every slot from `first` on.
    pub fn from(first: u32) -> Self {
        Self(u64::MAX << first.min(Self::OTHERS))
    }

    pub fn meets(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    #[must_use]
    pub fn with(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub(crate) fn is_only(self, slot: u32) -> bool {
        slot < Self::OTHERS && self == Self::of(slot)
    }

    /// Without the variables that an expression declares itself, from `first` on.
    pub(crate) fn below(self, first: u32) -> Self {
        Self(self.0 & (!Self::from(first).0 | Self::of(Self::OTHERS).0))
    }
}

/// A compiled expression.
pub struct Node<'m> {
    pub(crate) op: Op<'m>,
    pub at: At<'m>,
    pub uses: Uses,
    /// Made only if it is evaluated by itself.
    pub(crate) chunks: Chunks<'m>,
}

impl<'m> Node<'m> {
    pub(crate) fn new(op: Op<'m>, at: At<'m>, uses: Uses) -> Self {
        Self { op, at, uses, chunks: Chunks::default() }
    }

    /// The operands of `AND`, which must each be true for the whole to be.
    pub fn into_conjuncts(self) -> Vec<Self> {
        match self.op {
            Op::And(operands) => operands.into_iter().flat_map(Self::into_conjuncts).collect(),
            _ => vec![self],
        }
    }

    pub(crate) fn literal(&self) -> Option<&Value<'m>> {
        match &self.op {
            Op::Literal(value) => Some(value),
            _ => None,
        }
    }
}

pub(crate) type Child<'m> = Box<Node<'m>>;

pub(crate) enum Op<'m> {
    Literal(Value<'m>),
    Variable(Variable),
    /// The last use of a variable's value, which can then grow in place.
    Take(u32),
    Constant(RoutineId),
    Attribute(Child<'m>, Rc<Selector<'m>>),
    Group(Child<'m>, Rc<Group<'m>>),
    Index(Box<[Node<'m>; 2]>),
    Slice(Box<[Node<'m>; 3]>),
    Not(Child<'m>),
    Negate(Child<'m>),
    And(Vec<Node<'m>>),
    Or(Vec<Node<'m>>),
    Operation(Child<'m>, Vec<(BinaryOp, Node<'m>)>),
    Comparison(BinaryOp, Box<[Node<'m>; 2]>),
    Interval([BinaryOp; 2], Box<[Node<'m>; 3]>),
    /// Each member with its repetition.
    Aggregate(AggregateKind, Vec<(Node<'m>, Option<Child<'m>>)>),
    Query(Rc<Filter<'m>>),
    If(Vec<(Node<'m>, Node<'m>)>, Option<Child<'m>>),
    Case(Box<Case<'m, Node<'m>>>),
    For(Box<For<'m>>),
    Forward(Child<'m>, Rc<Selector<'m>>, Option<Rc<PathFilter<'m>>>),
    Backward(Child<'m>, RoleId, Rc<PathFilter<'m>>),
    BuiltIn(BuiltIn, Vec<Node<'m>>),
    TypeTest(Rc<TypeTest<'m>>),
    UsedIn(Box<[Node<'m>; 2]>),
    Extent(EntityRef),
    Call(RoutineId, Vec<Node<'m>>),
    External(ExternalCall, Vec<Node<'m>>),
    Construct(LayoutId, Vec<Field<'m>>),
    Convert(Child<'m>, Conversion),
    /// An array, and its first index.
    Rebase(Box<[Node<'m>; 2]>),
    /// What did not compile. It fails only if it is reached.
    Invalid(Box<Diagnostic>),
}

#[derive(Clone, Copy)]
pub(crate) enum Variable {
    Own(u32),
    /// Of an algorithm that this one is declared in.
    Outer(RoutineId, u32),
}

/// A function, procedure, constant, derived attribute or rule.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct RoutineId(pub(crate) u32);

/// An attribute, found by its name once for each kind of instance that it is read from.
pub(crate) struct Selector<'m> {
    pub name: &'m str,
    pub owner: Owner<'m>,
    pub accesses: ByLayout<Access<'m>>,
}

/// `value\entity`
pub(crate) struct Group<'m> {
    pub entity: &'m str,
    pub answers: ByLayout<bool>,
}

/// Where to look first, among attributes of the same name.
#[derive(Clone, Copy)]
pub(crate) enum Owner<'m> {
    Unknown,
    Declared(EntityRef),
    /// `\entity`: an instance of another entity has no value.
    Group(&'m str),
}

pub(crate) struct Field<'m> {
    pub position: usize,
    pub value: Node<'m>,
    pub conversion: Conversion,
}

pub(crate) struct Case<'m, T> {
    pub selector: Node<'m>,
    pub actions: Vec<(Vec<Node<'m>>, T)>,
    pub otherwise: Option<T>,
}

/// `names IN TYPEOF(subject)`, or `names * TYPEOF(subject)`.
pub(crate) struct TypeTest<'m> {
    pub subject: Node<'m>,
    pub names: Node<'m>,
    pub is_intersection: bool,
    /// Filled only if `names` is a literal.
    pub answers: ByLayout<Value<'m>>,
}

/// The members of an aggregate that meet conditions: a `QUERY`, or one source of a binding.
pub struct Filter<'m> {
    pub(crate) slot: u32,
    pub(crate) source: Node<'m>,
    pub(crate) conditions: Vec<Node<'m>>,
    pub(crate) probes: Vec<Probe>,
    /// Whether each member becomes the evaluator's origin before it is tested.
    pub sets_origin: bool,
    pub(crate) lookup: RefCell<Lookup<'m>>,
    pub(crate) sieve: OnceCell<Option<Sieve>>,
}

/// A condition that compares something of the member alone with something that is known.
#[derive(Clone, Copy)]
pub(crate) struct Probe {
    pub condition: usize,
    /// Which operand is of the member.
    pub key: usize,
}

pub(crate) struct PathFilter<'m> {
    pub entity: EntityRef,
    pub slot: u32,
    pub condition: Option<Node<'m>>,
}

pub(crate) struct For<'m> {
    pub kind: AggregateKind,
    pub control: Rc<Loop<'m>>,
    pub conditions: Vec<Node<'m>>,
    pub value: Node<'m>,
}

/// The control of a `REPEAT` or a `FOR`.
pub struct Loop<'m> {
    pub(crate) at: At<'m>,
    /// `EACH variable IN aggregate`
    pub(crate) each: Vec<(u32, Node<'m>)>,
    /// The variable that counts.
    pub(crate) counter: Option<u32>,
    /// From, to and by.
    pub(crate) range: Option<Box<[Node<'m>; 3]>>,
    pub(crate) while_: Option<Node<'m>>,
    pub(crate) until: Option<Node<'m>>,
}

impl<'m> Loop<'m> {
    /// What is evaluated once, before the first turn.
    pub(crate) fn sources(&self) -> impl Iterator<Item = &Node<'m>> {
        let range = self.range.iter().flat_map(|range| &**range);
        self.each.iter().map(|(_, source)| source).chain(range)
    }
}

/// A call of something that the [`Host`](crate::Host) has declared.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct ExternalCall {
    pub callee: u32,
    pub result: u32,
    pub partition: Option<u32>,
    /// One bit for each argument that is `_`.
    pub wildcards: u32,
}

/// A statement for a host to run.
pub struct Statement<'m>(pub(crate) Action<'m>, pub(crate) Chunks<'m>);

pub(crate) type Block<'m> = Vec<Action<'m>>;

pub(crate) enum Action<'m> {
    Assign(Rc<Destination<'m>>, Node<'m>),
    If(Node<'m>, Block<'m>, Block<'m>),
    Case(Box<Case<'m, Block<'m>>>),
    Repeat(Rc<Loop<'m>>, Block<'m>),
    Return(Option<Node<'m>>),
    Escape,
    Skip,
    Evaluate(Node<'m>),
    /// A procedure, its arguments, and where the values of its `VAR` parameters go.
    Call(RoutineId, Vec<Node<'m>>, Rc<Vec<(usize, Destination<'m>)>>),
    /// `INSERT` with its member, or `REMOVE`, at a position.
    Edit(Rc<Destination<'m>>, Option<Child<'m>>, Node<'m>),
}

/// A variable, or a part of one.
pub(crate) struct Destination<'m> {
    pub variable: Variable,
    pub path: Vec<Step<'m>>,
    /// What the variable starts as, if a part of it is assigned while it is `?`.
    pub blank: Option<Child<'m>>,
    pub at: At<'m>,
}

pub(crate) enum Step<'m> {
    Index(Node<'m>),
    Attribute(Selector<'m>),
}

/// The body of a routine. Its parameters come first in its frame.
pub(crate) struct Code<'m> {
    pub frame_size: usize,
    /// How much of the depth limit a call takes: more, if its text is nested deeply.
    pub weight: i64,
    /// Of the arguments, to the types of the parameters.
    pub conversions: Vec<(usize, Conversion)>,
    /// That which its results have been through.
    pub result: Option<Conversion>,
    pub statements: Block<'m>,
    pub chunks: Chunks<'m>,
    /// The `WHERE` clause of a global rule.
    pub conditions: Vec<Node<'m>>,
    pub faults: Vec<Diagnostic>,
}

impl Code<'_> {
    pub fn conversion(&self, parameter: usize) -> Option<Conversion> {
        self.conversions.iter().find(|(slot, _)| *slot == parameter).map(|(_, it)| *it)
    }
}

pub(crate) type Members<'m> = Rc<Aggregate<'m>>;
