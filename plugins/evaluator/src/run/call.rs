//! Calls, and the cache of those that were costly.

use std::mem;

use super::Run;
use super::statement::Flow;
use crate::code::{Code, Destination, Node, RoutineId};
use crate::{ExternalCall, Frame, KeyTable, Result, Value};

/// A call of fewer steps is as quick to repeat as to look up.
const WORTH_CACHING: u64 = 12;
const CACHED_CALLS: usize = 1 << 20;

impl<'m> Run<'_, 'm> {
    #[inline]
    fn arguments(&mut self, arguments: &[Node<'m>]) -> Result<Frame> {
        let frame = Frame(self.ev.stack.len());
        for argument in arguments {
            let value = self.eval(argument)?;
            self.ev.stack.push(value);
        }
        Ok(frame)
    }

    #[inline(never)]
    pub(super) fn call_host(
        &mut self,
        call: ExternalCall,
        arguments: &[Node<'m>],
    ) -> Result<Value<'m>> {
        let arguments = self.arguments(arguments)?;
        let result = self.host.call(self.ev, call, arguments);
        self.ev.close_frame(arguments);
        result
    }

    #[inline(never)]
    pub(super) fn call(
        &mut self,
        function: RoutineId,
        arguments: &[Node<'m>],
    ) -> Result<Value<'m>> {
        let arguments = self.arguments(arguments)?;
        self.call_with(function, arguments)
    }

    /// Closes the frame of the arguments.
    #[inline(always)]
    pub(super) fn call_with(&mut self, function: RoutineId, arguments: Frame) -> Result<Value<'m>> {
        let is_key = |value: &Value| !matches!(value, Value::Aggregate(_) | Value::Built(_));
        let result = if self.ev.routines[function].is_costly
            && self.ev.variables(arguments).iter().all(is_key)
        {
            self.cached_call(function, arguments)
        } else {
            let start = (self.ev.steps, self.ev.effects);
            let result = self.enter(function, arguments);
            if self.was_costly(start) {
                // One that is declared in another can see more than its arguments.
                let routine = &mut self.ev.routines[function];
                routine.is_costly = routine.outer.is_none();
            }
            result
        };
        self.ev.close_frame(arguments);
        result
    }

    /// Whether the work since then took many steps, and did nothing but give a value.
    #[inline]
    fn was_costly(&self, (steps, effects): (u64, u64)) -> bool {
        self.ev.steps - steps >= WORTH_CACHING && self.ev.effects == effects
    }

    #[inline(never)]
    fn cached_call(&mut self, function: RoutineId, arguments: Frame) -> Result<Value<'m>> {
        let (key, known) = (self.ev.variables(arguments), &self.ev.routines[function].results);
        if !known.entries().is_empty()
            && let Some(row) = known.find_by(key, are_identical)
        {
            return Ok(known.entries()[row].clone());
        }
        let (count, start) = (key.len(), (self.ev.steps, self.ev.effects));
        let frame = self.ev.copy_frame(arguments, count, count);
        let result = self.enter(function, frame)?;
        if self.was_costly(start) {
            let known = &mut self.ev.routines[function].results;
            if known.entries().len() >= CACHED_CALLS {
                *known = KeyTable::default();
            }
            known.insert(&self.ev.stack[arguments.0..][..count], result.clone());
        }
        Ok(result)
    }

    #[inline(never)]
    pub(super) fn constant(&mut self, constant: RoutineId) -> Result<Value<'m>> {
        if let Some(value) = &self.ev.routines[constant].value {
            return Ok(value.clone());
        }
        let frame = self.ev.open_frame(&[], 0);
        let value = self.enter(constant, frame)?;
        self.ev.close_frame(frame);
        Ok(self.ev.routines[constant].value.insert(value).clone())
    }

    pub(super) fn call_procedure(
        &mut self,
        procedure: RoutineId,
        arguments: &[Node<'m>],
        results: &[(usize, Destination<'m>)],
    ) -> Result<()> {
        let frame = self.arguments(arguments)?;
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
        let (code, start) = (self.ev.code(routine), self.ev.steps);
        self.ev.descend(code.weight)?;
        while self.ev.stack.len() < frame.0 + code.frame_size {
            self.ev.stack.push(Value::Indeterminate);
        }
        self.ev.convert_variables(frame, &code.conversions);
        let former = mem::replace(&mut self.ev.routines[routine].frame, frame);
        let caller = mem::replace(&mut self.frame, frame);
        let result = self.body(&code);
        self.frame = caller;
        let routine = &mut self.ev.routines[routine];
        routine.frame = former;
        routine.calls += 1;
        routine.steps += self.ev.steps - start;
        self.ev.ascend(code.weight);
        result
    }

    #[inline]
    fn body(&mut self, code: &Code<'m>) -> Result<Value<'m>> {
        if !code.statements.is_empty()
            && let Flow::Return(value) = self.block(&code.statements)?
        {
            return Ok(value);
        }
        code.result.as_ref().map_or(Ok(Value::Indeterminate), |result| self.eval(result))
    }
}

/// `1` and `1.0` are the same instance, but a function can tell them apart.
fn are_identical<'m>(a: &Value<'m>, b: &Value<'m>) -> bool {
    a == b && mem::discriminant(a) == mem::discriminant(b) && a.tag() == b.tag()
}
