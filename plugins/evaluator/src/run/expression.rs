//! Expressions that are evaluated by themselves, and what instructions do to parts and wholes.

use std::ops::Range;

use stepflow_dictionary::AggregateKind;

use super::Run;
use crate::code::{Node, Op, Variable};
use crate::fault::mismatch;
use crate::instruction::{Chunk, Construction};
use crate::lower::Tree;
use crate::types::Shape;
use crate::{Aggregate, At, Conversion, Evaluator, Fault, Logical, Result, Tag, Text, Value};

impl<'m> Run<'_, 'm> {
    #[inline]
    pub fn eval(&mut self, node: &Node<'m>) -> Result<Value<'m>> {
        match &node.op {
            Op::Variable(Variable::Own(slot)) => Ok(self.slot(*slot).clone()),
            Op::Literal(value) => Ok(value.clone()),
            _ => self.result_of(node.chunks.for_run(Tree::Expression(node), &self.ev.routines)),
        }
    }

    #[inline(always)]
    pub(super) fn result_of(&mut self, chunk: &Chunk<'m>) -> Result<Value<'m>> {
        let slot = self.ev.stack.top;
        self.ev.stack.set_top(slot + 1);
        let ending = self.run(chunk, slot);
        self.ev.stack.top = slot;
        ending.map(|()| self.ev.stack.take(slot))
    }

    /// Whether a condition is `TRUE`.
    #[inline]
    pub fn holds(&mut self, condition: &Node<'m>) -> Result<bool> {
        Ok(self.logical(condition)? == Logical::True)
    }

    pub fn all_hold(&mut self, conditions: &[Node<'m>]) -> Result<bool> {
        for condition in conditions {
            if !self.holds(condition)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// `?` counts as `UNKNOWN`.
    pub(crate) fn logical(&mut self, node: &Node<'m>) -> Result<Logical> {
        as_logical(&self.eval(node)?).map_err(|fault| node.at.blame(fault))
    }

    /// `None` for `?`.
    pub fn whole_number(&mut self, node: &Node<'m>) -> Result<Option<i64>> {
        whole_number(&self.eval(node)?).map_err(|fault| node.at.blame(fault))
    }

    pub(super) fn index(&mut self, whole: Value<'m>, index: Option<i64>) -> Result<Value<'m>> {
        match (&whole, index) {
            (Value::Aggregate(members), Some(index)) => {
                Ok(members.position(index).and_then(|at| members.get(at)).cloned().into())
            }
            _ => self.part(whole, index, index),
        }
    }

    pub(super) fn part(
        &mut self,
        whole: Value<'m>,
        first: Option<i64>,
        last: Option<i64>,
    ) -> Result<Value<'m>> {
        let (Some(first), Some(last)) = (first, last) else { return Ok(Value::Indeterminate) };
        self.ev.spend(whole.text().map_or(0, str::len) / 64)?;
        let cut = |text: &Text<'m>| -> Option<Text<'m>> {
            let skipped = usize::try_from(first).ok()?.checked_sub(1)?;
            let more = usize::try_from(last.checked_sub(first)?).ok()?;
            let mut starts = text.char_indices().map(|(at, _)| at).chain([text.len()]);
            let range = starts.nth(skipped)?..starts.nth(more)?;
            Some(match text {
                Text::Borrowed(text) => Text::Borrowed(&text[range]),
                Text::Shared(text) => text[range].to_owned().into(),
            })
        };
        match &whole {
            Value::Indeterminate => Ok(whole),
            Value::Text(text, _) => Ok(cut(text).map(|cut| Value::Text(cut, Tag::NONE)).into()),
            Value::Binary(bits, _) => Ok(cut(bits).map(|cut| Value::Binary(cut, Tag::NONE)).into()),
            _ => Err(mismatch(format!("{} has no such parts", self.ev.describe(&whole)))),
        }
    }

    /// Of the values in these slots.
    #[inline(never)]
    pub(super) fn aggregate(
        &mut self,
        kind: AggregateKind,
        row: Range<usize>,
    ) -> Result<Value<'m>> {
        let members = self.ev.stack.slots[row].iter_mut().map(std::mem::take).collect();
        self.ev.checked(Aggregate::new(kind, members).into())
    }

    #[inline(never)]
    pub(super) fn append(&mut self, member: Value<'m>) -> Result<()> {
        let Some(list) = self.ev.lists.last_mut().filter(|_| member.is_set()) else {
            return Ok(());
        };
        if list.is_empty() {
            list.reserve_exact(self.ev.loops.last().map_or(0, |turns| turns.expected()));
        }
        list.push(member);
        let size = list.len();
        self.ev.check_size(size)
    }

    pub(super) fn append_repeated(&mut self, member: Value<'m>, count: Option<i64>) -> Result<()> {
        let count = count.unwrap_or(0).max(0).try_into().unwrap_or(usize::MAX);
        let size = self.ev.lists.last().map_or(0, Vec::len).saturating_add(count);
        self.ev.check_size(size)?;
        self.ev.spend(count)?;
        self.ev.lists.last_mut().into_iter().for_each(|list| list.resize(size, member.clone()));
        Ok(())
    }

    /// Of the values in the slots from `first` on.
    #[inline(never)]
    pub(super) fn construct(&mut self, plan: &Construction, first: usize) -> Result<Value<'m>> {
        let size = self.ev.layout(plan.layout).slots.len();
        let mut values: Vec<_> = (0..size).map(|_| Value::Indeterminate).collect();
        for (slot, &(position, conversion)) in (first..).zip(&plan.fields) {
            values[position].overwrite(self.ev.stack.take(slot));
            self.ev.convert(&mut values[position], conversion);
        }
        let built = self.ev.build(plan.layout, values);
        self.ev.checked(built.into())
    }

    pub(super) fn rebased(&mut self, mut array: Value<'m>, lower: Option<i64>) -> Value<'m> {
        let shape = Shape::aggregate(AggregateKind::Array, lower, None);
        self.ev.convert(&mut array, Conversion { shape, ..Conversion::NONE });
        array
    }
}

impl<'m> Evaluator<'m> {
    #[inline]
    pub(super) fn aggregate_or_none(&self, value: Value<'m>, at: At<'m>) -> Result<Value<'m>> {
        match value {
            Value::Aggregate(_) | Value::Indeterminate => Ok(value),
            _ => Err(at.blame(mismatch(format!("{} is not an aggregate", self.describe(&value))))),
        }
    }
}

/// `None` for `?`.
pub(super) fn whole_number(value: &Value) -> Result<Option<i64>> {
    match value.integer() {
        None if value.is_set() => Err(mismatch(format!("{value} is not a whole number"))),
        integer => Ok(integer),
    }
}

#[inline(always)]
pub(super) fn as_logical(value: &Value) -> Result<Logical> {
    #[cold]
    fn refusal(value: &Value) -> Fault {
        mismatch(format!("{value} is not TRUE, FALSE or UNKNOWN"))
    }
    match value {
        Value::Logical(logical, _) => Ok(*logical),
        _ if value.is_set() => Err(refusal(value)),
        _ => Ok(Logical::Unknown),
    }
}
