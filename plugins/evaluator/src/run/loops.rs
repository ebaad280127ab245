//! The turns of a `REPEAT` or a `FOR`.

use stepflow_express::ast::BinaryOp;

use super::Run;
use super::operator::fold;
use crate::fault::{arithmetic, mismatch};
use crate::{Evaluator, Frame, Loop, Result, Value};

/// How far a [`Loop`] has come.
#[derive(Default)]
pub struct Turns<'m> {
    done: usize,
    limit: usize,
    /// The aggregate of the first `EACH`, or the counter's latest value.
    current: Value<'m>,
    /// The aggregates of any further `EACH`.
    others: Vec<Value<'m>>,
    step: Value<'m>,
}

impl<'m> Turns<'m> {
    pub(super) fn expected(&self) -> usize {
        self.current.members().len()
    }

    /// Sets the loop's variables for its next turn.
    #[inline(always)]
    fn advance(&mut self, control: &Loop<'m>, variables: &mut [Value<'m>]) -> Result<()> {
        let member = |source: &Value<'m>| source.members().get(self.done).cloned().into();
        if let Some(((first, _), others)) = control.each.split_first() {
            variables[*first as usize].overwrite(member(&self.current));
            for ((slot, _), source) in others.iter().zip(&self.others) {
                variables[*slot as usize] = member(source);
            }
        }
        self.done += 1;
        let Some(counter) = control.counter else { return Ok(()) };
        if control.range.is_some() && self.done > 1 {
            let next = fold(BinaryOp::Add, &self.current, &self.step);
            self.current.overwrite(next.ok_or_else(|| arithmetic("the result is too large"))?);
        }
        let count = if control.range.is_some() { self.current.clone() } else { self.done.into() };
        variables[counter as usize].overwrite(count);
        Ok(())
    }
}

impl<'m> Evaluator<'m> {
    /// Takes the values of the loop's sources from the stack. `None` if they are `?`.
    #[inline(never)]
    pub(super) fn begin_loop(
        &mut self,
        control: &Loop<'m>,
        first: usize,
    ) -> Result<Option<Turns<'m>>> {
        let mut turns = Turns { limit: usize::MAX, ..Turns::default() };
        if let Some([_, _, by]) = control.range.as_deref() {
            let [current, last, step] = [0, 1, 2].map(|at| self.stack.take(first + at));
            let (Some(first), Some(last), Some(stride)) =
                (current.real(), last.real(), step.real())
            else {
                return Ok(None);
            };
            if stride == 0.0 {
                return Err(by.at.blame(mismatch("a loop cannot count in steps of 0".into())));
            }
            let limit = (((last - first) / stride).floor() + 1.0) as usize;
            return Ok(Some(Turns { limit, current, step, ..turns }));
        }
        let mut longest = None;
        for (at, (_, source)) in control.each.iter().enumerate() {
            let value = self.stack.take(first + at);
            let value = self.aggregate_or_none(value, source.at)?;
            longest = longest.max(value.is_set().then(|| value.members().len()));
            if at == 0 { turns.current = value } else { turns.others.push(value) }
        }
        let limit = if control.each.is_empty() { Some(usize::MAX) } else { longest };
        Ok(limit.map(|limit| Turns { limit, ..turns }))
    }

    /// Whether the innermost loop of the instructions has another turn.
    #[inline(never)]
    pub(super) fn turn_innermost(&mut self, control: &Loop<'m>, frame: Frame) -> Result<bool> {
        let Some(turns) = self.loops.last_mut().filter(|it| it.done < it.limit) else {
            return Ok(false);
        };
        turns.advance(control, &mut self.stack.slots[frame.0..])?;
        self.spend(1).map(|()| true)
    }
}

/// For a host that runs the body of a loop itself.
impl<'m> Run<'_, 'm> {
    /// `None` if the aggregates or a bound are `?`.
    pub fn start_loop(&mut self, control: &Loop<'m>) -> Result<Option<Turns<'m>>> {
        let sources = self.ev.open_frame(&[], control.sources().count());
        for (at, source) in control.sources().enumerate() {
            self.ev.variables_mut(sources)[at] = self.eval(source)?;
        }
        let turns = self.ev.begin_loop(control, sources.0);
        self.ev.close_frame(sources);
        turns
    }

    /// Sets the loop's variables for its next turn, if it has one.
    pub fn next_turn(&mut self, control: &Loop<'m>, turns: &mut Turns<'m>) -> Result<bool> {
        let until = control.until.as_ref().filter(|_| turns.done > 0);
        if turns.done == turns.limit || until.map_or(Ok(false), |until| self.holds(until))? {
            return Ok(false);
        }
        let advanced = turns.advance(control, self.ev.variables_mut(self.frame));
        advanced.and_then(|()| self.ev.spend(1)).map_err(|fault| control.at.blame(fault))?;
        control.while_.as_ref().map_or(Ok(true), |condition| self.holds(condition))
    }
}
