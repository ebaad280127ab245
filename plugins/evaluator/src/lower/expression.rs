use stepflow_dictionary::AggregateKind;
use stepflow_express::ast::{BinaryOp, BuiltIn};

use super::Lowerer;
use crate::code::{Case, Child, For, Op, Variable};
use crate::instruction::{Construction, Instruction as I, Logicals, Operand, Then};
use crate::{Conversion, Logical, Node, Value};

impl<'m> Lowerer<'_, 'm> {
    pub(super) fn store(&mut self, node: &Node<'m>, to: Operand) {
        self.note_uses(node);
        self.scoped(|this| match &node.op {
            Op::Not(_)
            | Op::Comparison(..)
            | Op::Interval(..)
            | Op::BuiltIn(BuiltIn::Exists, _) => {
                this.test(node, Then::Store(to));
            }
            Op::TypeTest(test) if !test.is_intersection => this.test(node, Then::Store(to)),
            Op::And(operands) => this.junction(operands, Logical::False, to),
            Op::Or(operands) => this.junction(operands, Logical::True, to),
            Op::Operation(first, rest) => this.operation(node, first, rest, to),
            Op::If(branches, otherwise) => {
                this.alternatives(branches, otherwise, &mut |this, it| this.store_or_none(it, to));
            }
            Op::Case(case) => this.case(case, &mut |this, it| this.store_or_none(it, to)),
            Op::For(each) => this.for_values(node, each, to),
            Op::BuiltIn(BuiltIn::Nvl, arguments) => {
                let (first, end) = (this.operand(&arguments[0]), this.label());
                this.emit(I::MoveIfSet(to, first, end));
                this.store_or_none(arguments.get(1), to);
                this.place(end);
            }
            Op::Aggregate(kind, elements) if elements.iter().any(|it| it.1.is_some()) => {
                this.repeating_aggregate(node, *kind, elements, to);
            }
            Op::Convert(operand, conversion) => this.store_converted(operand, *conversion, to),
            _ if this.store_inlined(node, to) => {}
            _ => {
                let instruction = this.last_instruction(node, to);
                this.emit_at(node.at, instruction);
            }
        });
    }

    pub(super) fn store_converted(&mut self, node: &Node<'m>, conversion: Conversion, to: Operand) {
        if self.fits(node, conversion) {
            return self.store(node, to);
        }
        let operand = self.scoped(|this| this.operand(node));
        self.emit(I::Convert(to, operand, Box::new(conversion)));
    }

    /// Each alternative returns by itself, which saves a move and a jump.
    pub(super) fn returned(&mut self, node: &Node<'m>) {
        self.note_uses(node);
        self.scoped(|this| match &node.op {
            Op::If(branches, otherwise) => {
                this.alternatives(branches, otherwise, &mut Self::return_or_none);
            }
            Op::Case(case) => this.case(case, &mut Self::return_or_none),
            _ if let Some((to, end)) = this.bindings.exit => {
                this.store(node, to);
                this.emit(I::Jump(end));
            }
            _ => {
                let value = this.operand(node);
                this.emit(I::Return(value));
            }
        });
    }

    pub(super) fn return_or_none(&mut self, node: Option<&Node<'m>>) {
        match (node, self.bindings.exit) {
            (Some(node), _) => self.returned(node),
            (None, Some((to, end))) => {
                self.store_or_none(None, to);
                self.emit(I::Jump(end));
            }
            (None, None) => {
                let none = self.literal(Value::Indeterminate);
                self.emit(I::Return(none));
            }
        }
    }

    fn store_or_none(&mut self, node: Option<&Node<'m>>, to: Operand) {
        match node {
            Some(node) => self.store(node, to),
            None => {
                let none = self.literal(Value::Indeterminate);
                self.emit(I::Move(to, none));
            }
        }
    }

    /// For a node that is one instruction after those of its operands.
    fn last_instruction(&mut self, node: &Node<'m>, to: Operand) -> I<'m> {
        match &node.op {
            Op::Literal(_) | Op::Take(_) => I::Move(to, self.operand(node)),
            &Op::Variable(Variable::Own(slot)) => I::Move(to, self.variable(slot)),
            &Op::Variable(Variable::Outer(routine, slot)) => I::Outer(to, routine, slot),
            Op::Constant(constant) => I::Constant(to, *constant),
            Op::Attribute(owner, selector) => {
                I::Attribute(to, self.operand(owner), selector.clone())
            }
            Op::Group(owner, group) => I::Group(to, self.operand(owner), group.clone()),
            Op::Index(it) => I::Index(to, self.operand(&it[0]), self.operand(&it[1])),
            Op::Slice(operands) => I::Slice(to, self.row(&**operands)),
            Op::Negate(operand) => I::Negate(to, self.operand(operand)),
            Op::Aggregate(kind, elements) => {
                I::Aggregate(to, *kind, self.row(elements.iter().map(|it| &it.0)))
            }
            Op::Query(filter) => I::Query(to, filter.clone()),
            Op::Forward(from, selector, filter) => {
                I::Forward(to, self.operand(from), selector.clone(), filter.clone())
            }
            Op::Backward(used, role, filter) => {
                I::Backward(to, self.operand(used), *role, filter.clone())
            }
            Op::BuiltIn(BuiltIn::SizeOf, arguments) => I::SizeOf(to, self.counted(&arguments[0])),
            Op::BuiltIn(function, arguments) => {
                let first = self.operand(&arguments[0]);
                let second = arguments.get(1).map(|second| self.operand(second));
                let second = second.unwrap_or_else(|| self.literal(Value::Indeterminate));
                I::BuiltIn(to, *function, first, second)
            }
            Op::TypeTest(it) => {
                I::CommonTypes(to, self.operand(&it.subject), self.operand(&it.names), it.clone())
            }
            Op::UsedIn(it) => {
                I::UsedIn(to, self.operand(&it[0]), self.operand(&it[1]), Box::default())
            }
            Op::Extent(entity) => I::Extent(to, *entity),
            Op::Call(function, arguments) => I::Call(to, *function, self.row(arguments)),
            Op::External(call, arguments) => I::External(to, self.row(arguments), Box::new(*call)),
            &Op::Construct(layout, ref fields) => {
                let row = self.row(fields.iter().map(|field| &field.value));
                let fields = fields.iter().map(|it| (it.position, it.conversion)).collect();
                I::Construct(to, row, Box::new(Construction { layout, fields }))
            }
            Op::Rebase(it) => I::Rebase(to, self.operand(&it[0]), self.operand(&it[1])),
            Op::Invalid(fault) => I::Fail(fault.clone()),
            Op::Not(_)
            | Op::And(_)
            | Op::Or(_)
            | Op::Operation(..)
            | Op::Comparison(..)
            | Op::Interval(..)
            | Op::If(..)
            | Op::Case(_)
            | Op::Convert(..)
            | Op::For(_) => unreachable!("`store` lowers these itself"),
        }
    }

    fn operation(
        &mut self,
        node: &Node<'m>,
        first: &Node<'m>,
        rest: &[(BinaryOp, Node<'m>)],
        to: Operand,
    ) {
        let mut so_far = self.operand(first);
        let between =
            if so_far.is_temporary() && so_far.is_used_up() { so_far } else { self.temporary() };
        for (done, (operator, operand)) in (1..).zip(rest) {
            let result = if done == rest.len() { to } else { between };
            let operand = self.scoped(|this| this.operand(operand));
            self.emit_at(node.at, I::Operation(result, *operator, so_far, operand));
            so_far = result;
        }
    }

    /// The argument of `SIZEOF`, where a sieve looks for `known * variable.attribute`.
    fn counted(&mut self, node: &Node<'m>) -> Operand {
        if let Op::Operation(first, rest) = &node.op
            && let [(BinaryOp::Multiply, second)] = &rest[..]
            && let Op::Attribute(owner, selector) = &second.op
            && let Op::Variable(Variable::Own(slot)) = owner.op
        {
            let (known, end) = (self.in_temporary(first), self.label());
            self.emit(I::ShareNothing(known, self.variable(slot), selector.clone(), end));
            let second = self.operand(second);
            self.emit_at(node.at, I::Operation(known, BinaryOp::Multiply, known, second));
            self.place(end);
            return known;
        }
        self.operand(node)
    }

    /// Stops at the first operand that decides the result.
    fn junction(&mut self, operands: &[Node<'m>], decisive: Logical, to: Operand) {
        let (result, neutral) = (self.temporary(), self.literal((!decisive).into()));
        let end = self.label();
        self.emit(I::Move(result, neutral));
        for node in operands {
            let operand = self.scoped(|this| this.operand(node));
            self.emit_at(node.at, I::Join(result, operand, decisive, end));
        }
        self.place(end);
        self.emit(I::Move(to, result));
    }

    fn alternatives(
        &mut self,
        branches: &[(Node<'m>, Node<'m>)],
        otherwise: &Option<Child<'m>>,
        lower: &mut dyn FnMut(&mut Self, Option<&Node<'m>>),
    ) {
        let end = self.label();
        for (condition, value) in branches {
            let next = self.label();
            self.jump_unless(condition, next);
            lower(self, Some(value));
            self.jump_on(end);
            self.place(next);
        }
        lower(self, otherwise.as_deref());
        self.place(end);
    }

    /// `lower` gets `None` for an `OTHERWISE` that is not there.
    pub(super) fn case<T>(
        &mut self,
        case: &Case<'m, T>,
        lower: &mut dyn FnMut(&mut Self, Option<&T>),
    ) {
        let (row, end) = (self.row([&case.selector]), self.label());
        let selector = Operand::temporary(row.first);
        let starts: Vec<_> = case.actions.iter().map(|_| self.label()).collect();
        for ((labels, _), &start) in case.actions.iter().zip(&starts) {
            for node in labels {
                let label = self.scoped(|this| this.operand(node));
                let then = Then::JumpIf(Logicals::only(Logical::True), start);
                self.emit_at(node.at, I::Compare(then, BinaryOp::Equal, selector.kept(), label));
            }
        }
        self.emit(I::Release(row));
        lower(self, case.otherwise.as_ref());
        for ((_, action), start) in case.actions.iter().zip(starts) {
            self.jump_on(end);
            self.place(start);
            self.emit(I::Release(row));
            lower(self, Some(action));
        }
        self.place(end);
    }

    fn for_values(&mut self, node: &Node<'m>, each: &For<'m>, to: Operand) {
        let (never, end) = (self.label(), self.label());
        self.start_loop(&each.control, never);
        self.emit(I::OpenList);
        self.turns(&each.control, |this, [skip, _]| {
            each.conditions.iter().for_each(|condition| this.jump_unless(condition, skip));
            let member = this.operand(&each.value);
            this.emit_at(node.at, I::Append(member));
        });
        self.emit_at(node.at, I::CloseList(to, each.kind));
        self.emit(I::Jump(end));
        self.place(never);
        self.store_or_none(None, to);
        self.place(end);
    }

    fn repeating_aggregate(
        &mut self,
        node: &Node<'m>,
        kind: AggregateKind,
        elements: &[(Node<'m>, Option<Child<'m>>)],
        to: Operand,
    ) {
        self.emit(I::OpenList);
        for (member, repetition) in elements {
            self.scoped(|this| {
                let member = this.operand(member);
                let count = repetition.as_ref().map(|count| this.operand(count));
                let count = count.unwrap_or_else(|| this.literal(1_i64.into()));
                this.emit_at(node.at, I::AppendRepeated(member, count));
            });
        }
        self.emit_at(node.at, I::CloseList(to, kind));
    }
}
