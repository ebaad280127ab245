//! The variables and temporaries of all frames.

use std::mem;

use crate::{Evaluator, Value};

/// Variables on the evaluator's stack.
#[derive(Debug, Clone, Copy)]
pub struct Frame(pub(crate) usize);

impl Frame {
    /// The frame that starts so many slots further up.
    #[must_use]
    pub fn after(self, slots: usize) -> Self {
        Self(self.0 + slots)
    }
}

/// The slots from `top` on have stale values that own no memory, so temporaries need no clearing.
#[derive(Default)]
pub(crate) struct Stack<'m> {
    pub slots: Vec<Value<'m>>,
    pub top: usize,
}

impl<'m> Stack<'m> {
    /// Any slots that this uncovers stay stale.
    #[inline(always)]
    pub fn set_top(&mut self, top: usize) {
        if top > self.slots.len() {
            self.grow(top);
        }
        self.top = top;
    }

    #[cold]
    fn grow(&mut self, top: usize) {
        self.slots.resize_with(top, Value::default);
    }

    #[inline(always)]
    pub fn put(&mut self, slot: usize, value: Value<'m>) {
        self.slots[slot].overwrite(value);
    }

    #[inline(always)]
    pub fn take(&mut self, slot: usize) -> Value<'m> {
        mem::take(&mut self.slots[slot])
    }

    #[inline]
    fn push(&mut self, value: Value<'m>) {
        self.set_top(self.top + 1);
        self.put(self.top - 1, value);
    }
}

impl<'m> Evaluator<'m> {
    /// Starts a frame above all others, with these values first.
    #[inline]
    pub fn open_frame(&mut self, values: &[Value<'m>], size: usize) -> Frame {
        let frame = Frame(self.stack.top);
        values.iter().for_each(|value| self.stack.push(value.clone()));
        self.resize_frame(frame, size);
        frame
    }

    /// Starts a frame with a copy of the first variables of another.
    #[inline]
    pub fn copy_frame(&mut self, from: Frame, count: usize, size: usize) -> Frame {
        let frame = Frame(self.stack.top);
        (from.0..from.0 + count).for_each(|slot| self.stack.push(self.stack.slots[slot].clone()));
        self.resize_frame(frame, size);
        frame
    }

    /// Only for the topmost frame.
    #[inline(always)]
    pub fn resize_frame(&mut self, frame: Frame, size: usize) {
        let (former, top) = (self.stack.top, frame.0 + size);
        if top < former {
            return self.close_frame(Frame(top));
        }
        self.stack.set_top(top);
        for stale in &mut self.stack.slots[former..top] {
            mem::forget(mem::take(stale));
        }
    }

    /// Also closes any above it.
    #[inline(always)]
    pub fn close_frame(&mut self, frame: Frame) {
        if let Some(closed) = self.stack.slots.get_mut(frame.0..self.stack.top) {
            closed.iter_mut().for_each(Value::release);
            self.stack.top = frame.0;
        }
    }

    /// The variables of a frame, followed by those of any above it.
    #[inline]
    pub fn variables(&self, frame: Frame) -> &[Value<'m>] {
        &self.stack.slots[frame.0..self.stack.top]
    }

    #[inline]
    pub fn variables_mut(&mut self, frame: Frame) -> &mut [Value<'m>] {
        &mut self.stack.slots[frame.0..self.stack.top]
    }
}
