//! Statements, loops, and assignment to parts of a variable.

use std::mem;
use std::rc::Rc;

use stepflow_dictionary::AggregateKind;
use stepflow_express::ast::BinaryOp;

use super::{Access, Run};
use crate::code::{Action, Destination, Loop, Node, Selector, Statement, Step};
use crate::fault::mismatch;
use crate::{Aggregate, Result, Value};

pub(super) enum Flow<'m> {
    Next,
    Skip,
    Escape,
    Return(Value<'m>),
}

/// How far a [`Loop`] has come.
pub struct Turns<'m> {
    done: usize,
    limit: usize,
    /// The aggregate of the first `EACH`, or the counter's next value.
    current: Value<'m>,
    /// The aggregates of any further `EACH`.
    others: Vec<Value<'m>>,
    step: Value<'m>,
}

impl Turns<'_> {
    pub(super) fn expected(&self) -> usize {
        self.current.members().len()
    }
}

/// A step of a destination's path, with its index worked out.
enum Part<'p, 'm> {
    Index(i64),
    Attribute(&'p Selector<'m>),
}

type Change<'c, 'm> = &'c mut dyn FnMut(Value<'m>) -> Result<Value<'m>>;

impl<'m> Run<'_, 'm> {
    /// Runs an assignment.
    pub fn execute(&mut self, statement: &Statement<'m>) -> Result<()> {
        self.block(std::slice::from_ref(statement)).map(drop)
    }

    pub(super) fn block(&mut self, statements: &[Statement<'m>]) -> Result<Flow<'m>> {
        for Statement(action) in statements {
            let flow = match action {
                Action::Assign(destination, value) => {
                    let value = self.eval(value)?;
                    self.assign(destination, value)?;
                    continue;
                }
                Action::If(condition, then, otherwise) => {
                    let branch = if self.holds(condition)? { then } else { otherwise };
                    self.block(branch)?
                }
                Action::Case(case) => match self.choose(case)? {
                    Some(chosen) => self.block(chosen)?,
                    None => continue,
                },
                Action::Repeat(control, body) => self.repeat(control, body)?,
                Action::Return(Some(value)) => Flow::Return(self.eval(value)?),
                Action::Return(None) => Flow::Return(Value::Indeterminate),
                Action::Escape => Flow::Escape,
                Action::Skip => Flow::Skip,
                Action::Evaluate(value) => self.eval(value).map(|_| Flow::Next)?,
                Action::Call(procedure, arguments, results) => {
                    self.call_procedure(*procedure, arguments, results).map(|()| Flow::Next)?
                }
                Action::Edit(list, member, position) => {
                    self.edit(list, member.as_deref(), position).map(|()| Flow::Next)?
                }
            };
            if !matches!(flow, Flow::Next) {
                return Ok(flow);
            }
        }
        Ok(Flow::Next)
    }

    #[inline(never)]
    fn repeat(&mut self, control: &Loop<'m>, body: &[Statement<'m>]) -> Result<Flow<'m>> {
        let Some(mut turns) = self.start_loop(control)? else { return Ok(Flow::Next) };
        while self.next_turn(control, &mut turns)? {
            match self.block(body)? {
                Flow::Next | Flow::Skip => {}
                Flow::Escape => break,
                returned => return Ok(returned),
            }
        }
        Ok(Flow::Next)
    }

    /// `None` if the aggregates or a bound are `?`.
    pub fn start_loop(&mut self, control: &Loop<'m>) -> Result<Option<Turns<'m>>> {
        let (current, step) = (Value::Indeterminate, Value::Indeterminate);
        let mut turns = Turns { done: 0, limit: usize::MAX, current, others: Vec::new(), step };
        if let Some(((_, first), others)) = control.each.split_first() {
            turns.current = self.aggregate_or_none(first)?;
            for (_, other) in others {
                turns.others.push(self.aggregate_or_none(other)?);
            }
            let given = turns.others.iter().chain([&turns.current]).filter(|value| value.is_set());
            let longest = given.map(|aggregate| aggregate.members().len()).max();
            return Ok(longest.map(|limit| Turns { limit, ..turns }));
        }
        if let Some([from, to, by]) = control.range.as_deref() {
            let (current, last, step) = (self.eval(from)?, self.eval(to)?, self.eval(by)?);
            let (Some(first), Some(last), Some(stride)) =
                (current.real(), last.real(), step.real())
            else {
                return Ok(None);
            };
            if stride == 0.0 {
                return Err(by.at.blame(mismatch("a loop cannot count in steps of 0".into())));
            }
            let limit = (((last - first) / stride).floor() + 1.0) as usize;
            turns = Turns { limit, current, step, ..turns };
        }
        Ok(Some(turns))
    }

    pub(super) fn aggregate_or_none(&mut self, node: &Node<'m>) -> Result<Value<'m>> {
        match self.eval(node)? {
            value @ (Value::Aggregate(_) | Value::Indeterminate) => Ok(value),
            other => {
                let message = format!("{} is not an aggregate", self.ev.describe(&other));
                Err(node.at.blame(mismatch(message)))
            }
        }
    }

    /// Sets the loop's variables for its next turn, if it has one.
    pub fn next_turn(&mut self, control: &Loop<'m>, turns: &mut Turns<'m>) -> Result<bool> {
        let until = control.until.as_ref().filter(|_| turns.done > 0);
        if turns.done == turns.limit || until.map_or(Ok(false), |until| self.holds(until))? {
            return Ok(false);
        }
        self.ev.spend(1).map_err(|fault| control.at.blame(fault))?;
        for ((slot, _), source) in
            control.each.iter().zip([&turns.current].into_iter().chain(&turns.others))
        {
            *self.slot(*slot) = source.members().get(turns.done).cloned().into();
        }
        if let Some(counter) = control.counter {
            if control.range.is_some() && turns.done > 0 {
                let last = mem::take(&mut turns.current);
                turns.current = self.apply(BinaryOp::Add, last, turns.step.clone())?;
            }
            let is_index = control.range.is_none();
            *self.slot(counter) =
                if is_index { (turns.done + 1).into() } else { turns.current.clone() };
        }
        turns.done += 1;
        control.while_.as_ref().map_or(Ok(true), |condition| self.holds(condition))
    }

    #[inline]
    pub(super) fn assign(
        &mut self,
        destination: &Destination<'m>,
        mut value: Value<'m>,
    ) -> Result<()> {
        if destination.path.is_empty() {
            *self.variable(destination.variable) = value;
            return Ok(());
        }
        self.change(destination, &mut |_| Ok(mem::take(&mut value)))
    }

    /// `INSERT` puts a member after a position, and `REMOVE` takes the one at it.
    #[inline(never)]
    fn edit(
        &mut self,
        list: &Destination<'m>,
        member: Option<&Node<'m>>,
        position: &Node<'m>,
    ) -> Result<()> {
        let mut member = member.map(|member| self.eval(member)).transpose()?;
        let Some(position) = self.whole_number(position)? else { return Ok(()) };
        self.change(list, &mut |list| {
            let Value::Aggregate(mut list) = list else { return Ok(list) };
            match (member.take(), usize::try_from(position)) {
                (Some(member), Ok(at)) if at <= list.len() => {
                    Rc::make_mut(&mut list).insert(at, member);
                }
                (None, Ok(at @ 1..)) if at <= list.len() => Rc::make_mut(&mut list).remove(at - 1),
                _ => {
                    let message = format!("a list of {} has no position {position}", list.len());
                    return Err(mismatch(message));
                }
            }
            Ok(Value::Aggregate(list))
        })
    }

    #[inline(never)]
    fn change(&mut self, destination: &Destination<'m>, change: Change<'_, 'm>) -> Result<()> {
        let blame = |fault| destination.at.blame(fault);
        let mut path = Vec::with_capacity(destination.path.len());
        for step in &destination.path {
            path.push(match step {
                Step::Attribute(selector) => Part::Attribute(selector),
                Step::Index(index) => {
                    let unknown = || blame(mismatch("the index is `?`".into()));
                    Part::Index(self.whole_number(index)?.ok_or_else(unknown)?)
                }
            });
        }
        let mut whole = mem::take(self.variable(destination.variable));
        if let (Value::Indeterminate, Some(blank)) = (&whole, &destination.blank) {
            whole = self.eval(blank)?;
        }
        let changed = self.changed(whole, &path, change).and_then(|whole| self.ev.checked(whole));
        *self.variable(destination.variable) = changed.map_err(blame)?;
        Ok(())
    }

    /// Values are never shared between variables: what others hold too is copied first.
    fn changed(
        &mut self,
        whole: Value<'m>,
        path: &[Part<'_, 'm>],
        change: Change<'_, 'm>,
    ) -> Result<Value<'m>> {
        let Some((part, rest)) = path.split_first() else { return change(whole) };
        match (part, whole) {
            (Part::Index(_), Value::Indeterminate) => {
                self.changed(Aggregate::new(AggregateKind::Any, Vec::new()).into(), path, change)
            }
            (&Part::Index(index), Value::Aggregate(mut members)) => {
                let too_low = || mismatch(format!("the index {index} is below the first"));
                let position = members.position(index).ok_or_else(too_low)?;
                self.ev.check_size(position)?;
                let owned = Rc::make_mut(&mut members);
                let former = owned.replace(position, Value::Indeterminate);
                owned.replace(position, self.changed(former, rest, change)?);
                Ok(Value::Aggregate(members))
            }
            (Part::Index(_), other) => Err(mismatch(format!("{other} is not an aggregate"))),
            (Part::Attribute(_), Value::Indeterminate) => Ok(Value::Indeterminate),
            (Part::Attribute(selector), instance) => {
                let mut built = self.built(instance)?;
                let Access::Explicit(position, domain) =
                    self.ev.access_by_name(selector, built.layout)?
                else {
                    let entity = self.ev.layout(built.layout).name();
                    return Err(mismatch(format!(
                        "`{entity}` has no explicit attribute `{}`",
                        selector.name
                    )));
                };
                let owned = Rc::make_mut(&mut built);
                owned.output.take();
                let former = mem::take(&mut owned.values[position as usize]);
                owned.bulk.remove(&former);
                let mut value = self.changed(former, rest, change)?;
                self.ev.convert(&mut value, domain.conversion);
                owned.bulk.add(&value);
                owned.values[position as usize] = value;
                Ok(Value::Built(built))
            }
        }
    }
}
