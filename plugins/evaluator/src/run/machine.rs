//! The loop that carries out instructions.
//!
//! It has the common cases of the common instructions in line, since a call costs more in wasm than
//! most of them do. All else is one call away.

use std::ops::Range;

use stepflow_express::ast::{BinaryOp, BuiltIn};

use super::Run;
use super::comparison::of_numbers;
use super::expression::{as_logical, whole_number};
use super::operator::{adds_nothing, on_reals};
use crate::code::Variable;
use crate::instruction::{Chunk, Instruction as I, Label, Operand, Row, Then};
use crate::stack::Stack;
use crate::{Frame, Logical, Result, Value};

/// Where the operands of a chunk are while it runs.
#[derive(Clone, Copy)]
struct Operands<'c, 'm> {
    variables: usize,
    temporaries: usize,
    literals: &'c [Value<'m>],
}

impl<'c, 'm> Operands<'c, 'm> {
    #[inline(always)]
    fn slot(self, operand: Operand) -> usize {
        operand.index() + if operand.is_temporary() { self.temporaries } else { self.variables }
    }

    /// What is used up must then be [released](Self::release), if it may own memory.
    #[inline(always)]
    fn peek<'s>(self, stack: &'s Stack<'m>, operand: Operand) -> &'s Value<'m>
    where
        'c: 's,
    {
        match operand.is_literal() {
            true => &self.literals[operand.index()],
            false => &stack.slots[self.slot(operand)],
        }
    }

    #[inline(always)]
    fn release(self, stack: &mut Stack<'m>, operand: Operand) {
        if operand.is_used_up() {
            stack.slots[self.slot(operand)].release();
        }
    }

    #[inline(always)]
    fn take(self, stack: &mut Stack<'m>, operand: Operand) -> Value<'m> {
        match operand.is_used_up() {
            true => stack.take(self.slot(operand)),
            false => self.peek(stack, operand).clone(),
        }
    }

    #[inline(always)]
    fn slots(self, Row { first, count }: Row) -> Range<usize> {
        let first = self.temporaries + first as usize;
        first..first + count as usize
    }

    /// Makes a row the topmost frame.
    #[inline(always)]
    fn frame(self, stack: &mut Stack<'m>, row: Row) -> Frame {
        stack.top = self.slots(row).end;
        Frame(self.slots(row).start)
    }
}

impl<'m> Run<'_, 'm> {
    /// Runs a chunk in the current frame, and puts what it returns in a slot of the stack.
    #[inline(never)]
    pub(super) fn run(&mut self, chunk: &Chunk<'m>, result: usize) -> Result<()> {
        let (temporaries, open) = (self.ev.stack.top, (self.ev.loops.len(), self.ev.lists.len()));
        let operands = Operands { variables: self.frame.0, temporaries, literals: &chunk.literals };
        let mut next = 0;
        match self.carry_out(chunk, operands, &mut next) {
            Ok(value) => {
                self.ev.stack.put(result, value);
                self.ev.stack.top = temporaries;
                // A `RETURN` may stand in a loop.
                if self.ev.loops.len() > open.0 {
                    self.ev.loops.truncate(open.0);
                }
                Ok(())
            }
            Err(fault) => {
                self.ev.close_frame(Frame(temporaries));
                self.ev.loops.truncate(open.0);
                self.ev.lists.truncate(open.1);
                Err(chunk.blame(next - 1, fault))
            }
        }
    }

    #[inline(always)]
    fn carry_out(
        &mut self,
        chunk: &Chunk<'m>,
        at: Operands<'_, 'm>,
        next: &mut usize,
    ) -> Result<Value<'m>> {
        let top = at.temporaries + chunk.temporaries as usize;
        self.ev.stack.set_top(top);
        let instructions = chunk.instructions.as_slice();
        let position = |Label(label)| chunk.labels[label as usize] as usize;
        loop {
            let instruction = &instructions[*next];
            *next += 1;
            let stack = &mut self.ev.stack;
            macro_rules! store {
                ($to:expr, $value:expr) => {{
                    let value = $value;
                    self.ev.stack.put(at.slot($to), value);
                    continue;
                }};
            }
            let (then, logical) = match *instruction {
                I::Move(to, from) => store!(to, at.take(stack, from)),
                I::Release(row) => {
                    stack.slots[at.slots(row)].iter_mut().for_each(Value::release);
                    continue;
                }
                I::Jump(label) => {
                    *next = position(label);
                    continue;
                }
                I::Return(value) => return Ok(at.take(stack, value)),
                I::MoveIfSet(to, from, label) => {
                    if at.peek(stack, from).is_set() {
                        *next = position(label);
                        store!(to, at.take(stack, from));
                    }
                    continue;
                }
                I::Call(to, function, arguments) => {
                    let arguments = at.frame(stack, arguments);
                    let ending = self.call(function, arguments, at.slot(to));
                    self.ev.stack.top = top;
                    ending?;
                    continue;
                }
                I::External(to, arguments, ref call) => {
                    let arguments = at.frame(stack, arguments);
                    let value = self.host.call(self.ev, **call, arguments);
                    self.ev.close_frame(arguments);
                    self.ev.stack.top = top;
                    store!(to, value?)
                }
                I::Attribute(to, owner, ref selector) => match *at.peek(stack, owner) {
                    Value::Stored(instance) => {
                        self.select_stored(instance, selector, at.slot(to))?;
                        continue;
                    }
                    Value::Indeterminate => store!(to, Value::Indeterminate),
                    _ => {
                        let owner = at.take(stack, owner);
                        store!(to, self.select(&owner, selector)?)
                    }
                },
                I::Index(to, whole, index) => {
                    match (at.peek(stack, whole), at.peek(stack, index)) {
                        (Value::Aggregate(members), &Value::Integer(index, _)) => {
                            let member = members.position(index).and_then(|it| members.get(it));
                            let member = member.cloned().unwrap_or_default();
                            at.release(stack, whole);
                            store!(to, member)
                        }
                        _ => store!(to, self.uncommon(instruction, at)?),
                    }
                }
                I::Operation(to, operator, a, b) => match (at.peek(stack, a), at.peek(stack, b)) {
                    (&Value::Real(x, _), &Value::Real(y, _))
                        if let Some(real) = on_reals(operator, x, y) =>
                    {
                        store!(to, real.into())
                    }
                    (whole, more) if operator == BinaryOp::Add && adds_nothing(whole, more) => {
                        at.release(stack, b);
                        store!(to, at.take(stack, a))
                    }
                    _ => {
                        let (a, b) = (at.take(stack, a), at.take(stack, b));
                        store!(to, self.apply(operator, a, b)?)
                    }
                },
                I::SizeOf(to, whole) => match at.peek(stack, whole) {
                    Value::Aggregate(members) => {
                        let size = members.len();
                        at.release(stack, whole);
                        store!(to, size.into())
                    }
                    Value::Indeterminate => store!(to, Value::Indeterminate),
                    _ => store!(to, self.uncommon(instruction, at)?),
                },
                I::Convert(to, from, ref conversion) => {
                    let mut value = at.take(stack, from);
                    self.ev.convert(&mut value, **conversion);
                    store!(to, value)
                }
                I::Constant(to, constant) => match &self.ev.routines[constant].value {
                    Some(value) => store!(to, value.clone()),
                    None => store!(to, self.constant(constant)?),
                },
                I::Aggregate(to, kind, row) => store!(to, self.aggregate(kind, at.slots(row))?),
                I::Construct(to, row, ref construction) => {
                    store!(to, self.construct(construction, at.slots(row).start)?)
                }
                I::UsedIn(to, used, name, ref roles) => {
                    let (used, role) = (at.take(stack, used), at.take(stack, name));
                    store!(to, self.used_in(used, role, roles, name.is_literal())?)
                }
                I::BuiltIn(to, function, first, second) => {
                    let (first, second) = (at.take(stack, first), at.take(stack, second));
                    store!(to, self.built_in(function, first, second)?)
                }
                I::Outer(to, ..)
                | I::Group(to, ..)
                | I::Slice(to, _)
                | I::Negate(to, _)
                | I::Rebase(to, ..)
                | I::Query(to, _)
                | I::Forward(to, ..)
                | I::Backward(to, ..)
                | I::Extent(to, _)
                | I::CommonTypes(to, ..)
                | I::CloseList(to, _) => store!(to, self.uncommon(instruction, at)?),

                I::Test(then, operand) => (then, as_logical(at.peek(stack, operand))?),
                I::Not(then, operand) => (then, !as_logical(at.peek(stack, operand))?),
                I::Exists(then, operand) => {
                    let exists = at.peek(stack, operand).is_set();
                    at.release(stack, operand);
                    (then, exists.into())
                }
                I::Compare(then, operator, a, b) => {
                    match of_numbers(operator, at.peek(stack, a), at.peek(stack, b)) {
                        Some(answer) => (then, answer.into()),
                        None => {
                            let (a, b) = (at.take(stack, a), at.take(stack, b));
                            (then, self.comparison(operator, a, b)?)
                        }
                    }
                }
                I::HasType(then, subject, _, ref test) => {
                    match self.ev.known_answer(test, at.peek(&self.ev.stack, subject)) {
                        Some(answer) => {
                            at.release(&mut self.ev.stack, subject);
                            (then, answer)
                        }
                        None => (then, as_logical(&self.uncommon(instruction, at)?)?),
                    }
                }
                I::Interval(then, ..) => (then, as_logical(&self.uncommon(instruction, at)?)?),
                I::Join(result, operand, decisive, end) => {
                    let logical = as_logical(at.peek(stack, operand))?;
                    if logical == decisive {
                        *next = position(end);
                    } else if logical != Logical::Unknown {
                        continue;
                    }
                    (Then::Store(result), logical)
                }
                I::ShareNothing(known, owner, ref selector, end) => {
                    let is_stand_in = matches!(at.peek(stack, owner), Value::Made(_));
                    if let Some(trial) = self.ev.trial.as_mut().filter(|_| is_stand_in) {
                        *next = position(end);
                        let whole = at.take(stack, known);
                        store!(known, trial.share_nothing(&whole, selector));
                    }
                    continue;
                }

                I::StartLoop(ref control, sources, never) => {
                    match self.ev.begin_loop(control, at.slots(sources).start)? {
                        Some(turns) => self.ev.loops.push(turns),
                        None => *next = position(never),
                    }
                    continue;
                }
                I::NextTurn(ref control, end) => {
                    if !self.ev.turn_innermost(control, self.frame)? {
                        *next = position(end);
                    }
                    continue;
                }
                I::EndLoop => {
                    self.ev.loops.pop();
                    continue;
                }
                I::OpenList => {
                    self.ev.lists.push(Vec::new());
                    continue;
                }
                I::Append(member) => {
                    let member = at.take(stack, member);
                    self.append(member)?;
                    continue;
                }
                I::AppendRepeated(..) | I::Assign(..) | I::Edit(..) | I::Procedure(..) => {
                    let ending = self.uncommon(instruction, at);
                    self.ev.stack.set_top(top.max(self.ev.stack.top));
                    ending?;
                    continue;
                }
                I::Fail(ref fault) => return Err(fault.clone()),
            };
            match then {
                Then::JumpIf(outcomes, label) if outcomes.has(logical) => *next = position(label),
                Then::JumpIf(..) => {}
                Then::Store(to) => store!(to, logical.into()),
            }
        }
    }

    /// The value of an instruction that the loop leaves out, or `?` if it has none.
    #[inline(never)]
    fn uncommon(&mut self, instruction: &I<'m>, at: Operands<'_, 'm>) -> Result<Value<'m>> {
        let mut take = |operand| at.take(&mut self.ev.stack, operand);
        let mut three = |row: Row| [0, 1, 2].map(|it| take(Operand::temporary(row.first + it)));
        match *instruction {
            I::Outer(_, routine, slot) => Ok(self.variable(Variable::Outer(routine, slot)).clone()),
            I::Group(_, owner, ref group) => {
                let owner = take(owner);
                Ok(self.group(owner, group))
            }
            I::Index(_, whole, index) => {
                let (whole, index) = (take(whole), whole_number(&take(index))?);
                self.index(whole, index)
            }
            I::Slice(_, row) => {
                let [whole, first, last] = three(row);
                self.part(whole, whole_number(&first)?, whole_number(&last)?)
            }
            I::Negate(_, operand) => {
                let operand = take(operand);
                self.negate(operand)
            }
            I::SizeOf(_, whole) => {
                let whole = take(whole);
                self.built_in(BuiltIn::SizeOf, whole, Value::Indeterminate)
            }
            I::Rebase(_, array, lower) => {
                let (array, lower) = (take(array), whole_number(&take(lower))?);
                Ok(self.rebased(array, lower))
            }
            I::Query(_, ref filter) => self.query(filter),
            I::Forward(_, from, ref selector, ref filter) => {
                let from = take(from);
                self.forward(&from, selector, filter.as_deref())
            }
            I::Backward(_, used, role, ref filter) => {
                let used = take(used);
                self.backward(&used, role, filter)
            }
            I::Extent(_, entity) => self.extent(entity).map(Value::Aggregate),
            I::CommonTypes(_, subject, names, ref test)
            | I::HasType(_, subject, names, ref test) => {
                let (subject, names) = (take(subject), take(names));
                Ok(self.ev.type_test(test, &subject, names))
            }
            I::Interval(_, operators, row) => {
                let operands = three(row);
                self.interval(operators, &operands).map(Value::from)
            }
            I::AppendRepeated(member, count) => {
                let (member, count) = (take(member), whole_number(&take(count))?);
                self.append_repeated(member, count).map(|()| Value::Indeterminate)
            }
            I::CloseList(_, kind) => {
                let members = self.ev.lists.pop().unwrap_or_default();
                self.ev.checked(self.ev.aggregate(kind, members))
            }
            I::Assign(ref destination, value) => {
                let value = take(value);
                self.assign(destination, value).map(|()| Value::Indeterminate)
            }
            I::Edit(ref list, member, position) => {
                let (member, position) = (member.map(&mut take), whole_number(&take(position))?);
                self.edit(list, member, position).map(|()| Value::Indeterminate)
            }
            I::Procedure(procedure, arguments, ref results) => {
                let arguments = at.frame(&mut self.ev.stack, arguments);
                self.call_procedure(procedure, arguments, results).map(|()| Value::Indeterminate)
            }
            _ => unreachable!("the loop has the other instructions in line"),
        }
    }
}
