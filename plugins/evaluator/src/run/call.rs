//! Calls, and the cache of those that were costly.

use std::mem;

use super::Run;
use crate::code::{Destination, RoutineId};
use crate::lower::Tree;
use crate::{Frame, KeyTable, Result, Value};

/// A call of fewer steps is as quick to repeat as to look up.
const WORTH_CACHING: u64 = 12;
const CACHED_CALLS: usize = 1 << 20;

impl<'m> Run<'_, 'm> {
    /// Closes the frame of the arguments, and puts the result in a slot of the stack below it.
    #[inline(never)]
    pub(super) fn call(
        &mut self,
        function: RoutineId,
        arguments: Frame,
        result: usize,
    ) -> Result<()> {
        let is_key = |value: &Value| !matches!(value, Value::Aggregate(_) | Value::Built(_));
        let ending = if self.ev.routines[function].is_costly
            && self.ev.variables(arguments).iter().all(is_key)
        {
            self.cached_call(function, arguments, result)
        } else {
            let start = (self.ev.steps, self.ev.effects);
            let ending = self.enter_for(function, arguments, result);
            if self.was_costly(start) {
                // One that is declared in another can see more than its arguments.
                let routine = &mut self.ev.routines[function];
                routine.is_costly = routine.outer.is_none();
            }
            ending
        };
        self.ev.close_frame(arguments);
        ending
    }

    /// Whether the work since then took many steps, and did nothing but give a value.
    #[inline]
    fn was_costly(&self, (steps, effects): (u64, u64)) -> bool {
        self.ev.steps - steps >= WORTH_CACHING && self.ev.effects == effects
    }

    #[inline(never)]
    fn cached_call(&mut self, function: RoutineId, arguments: Frame, result: usize) -> Result<()> {
        let (key, known) = (self.ev.variables(arguments), &self.ev.routines[function].results);
        if !known.entries().is_empty()
            && let Some(row) = known.find_by(key, are_identical)
        {
            let value = known.entries()[row].clone();
            self.ev.stack.put(result, value);
            return Ok(());
        }
        let (count, start) = (key.len(), (self.ev.steps, self.ev.effects));
        let frame = self.ev.copy_frame(arguments, count, count);
        self.enter_for(function, frame, result)?;
        if self.was_costly(start) {
            let known = &mut self.ev.routines[function].results;
            if known.entries().len() >= CACHED_CALLS {
                *known = KeyTable::default();
            }
            let slots = &self.ev.stack.slots;
            known.insert(&slots[arguments.0..][..count], slots[result].clone());
        }
        Ok(())
    }

    #[inline(never)]
    pub(super) fn constant(&mut self, constant: RoutineId) -> Result<Value<'m>> {
        let frame = self.ev.open_frame(&[], 0);
        let value = self.enter(constant, frame)?;
        self.ev.close_frame(frame);
        Ok(self.ev.routines[constant].value.insert(value).clone())
    }

    pub(super) fn call_procedure(
        &mut self,
        procedure: RoutineId,
        frame: Frame,
        results: &[(usize, Destination<'m>)],
    ) -> Result<()> {
        self.enter(procedure, frame)?;
        for (parameter, destination) in results {
            let value = mem::take(&mut self.ev.variables_mut(frame)[*parameter]);
            self.assign(destination, value)?;
        }
        self.ev.close_frame(frame);
        Ok(())
    }

    /// Runs a routine in the topmost frame, which holds its arguments, and leaves that open.
    pub(crate) fn enter(&mut self, routine: RoutineId, frame: Frame) -> Result<Value<'m>> {
        let code = self.ev.code(routine);
        self.ev.resize_frame(frame, code.frame_size.max(self.ev.stack.top - frame.0));
        let result = self.ev.open_frame(&[], 1);
        self.enter_for(routine, frame, result.0)?;
        let value = self.ev.stack.take(result.0);
        self.ev.close_frame(result);
        Ok(value)
    }

    #[inline(always)]
    fn enter_for(&mut self, routine: RoutineId, frame: Frame, result: usize) -> Result<()> {
        let (code, start) = (self.ev.code(routine), self.ev.steps);
        self.ev.descend(code.weight)?;
        if self.ev.stack.top < frame.0 + code.frame_size {
            self.ev.resize_frame(frame, code.frame_size);
        }
        self.ev.convert_variables(frame, &code.conversions);
        let former = mem::replace(&mut self.ev.routines[routine].frame, frame);
        let caller = mem::replace(&mut self.frame, frame);
        let ending = self.run(code.chunks.for_run(Tree::Routine(&code), &self.ev.routines), result);
        self.frame = caller;
        let routine = &mut self.ev.routines[routine];
        routine.frame = former;
        routine.calls += 1;
        routine.steps += self.ev.steps - start;
        self.ev.ascend(code.weight);
        ending
    }
}

/// `1` and `1.0` are the same instance, but a function can tell them apart.
fn are_identical<'m>(a: &Value<'m>, b: &Value<'m>) -> bool {
    a == b && mem::discriminant(a) == mem::discriminant(b) && a.tag() == b.tag()
}
