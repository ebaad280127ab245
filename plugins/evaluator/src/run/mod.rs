//! Runs compiled code.

mod assignment;
mod attribute;
mod built_in;
mod call;
mod comparison;
mod expression;
mod filter;
mod loops;
mod machine;
mod operator;
mod sieve;
mod type_of;
mod usage;

pub(crate) use attribute::Access;
pub(crate) use filter::Lookup;
pub use filter::Scan;
pub use loops::Turns;
pub(crate) use operator::fold;
pub(crate) use sieve::{Sieve, Trial};
pub(crate) use type_of::{SIMPLE_TYPES, TypeNames};
pub(crate) use usage::{RoleId, Roles};

use crate::code::Variable;
use crate::{EntityRef, Evaluator, ExternalCall, Frame, Made, Result, Value};

/// What a mapping adds to EXPRESS: things to call, and instances that are in no model yet.
pub trait Host<'m> {
    /// `arguments` is the topmost frame, and the host may use it as it likes.
    fn call(
        &mut self,
        evaluator: &mut Evaluator<'m>,
        call: ExternalCall,
        arguments: Frame,
    ) -> Result<Value<'m>>;

    /// The value at a position of the instance's layout.
    fn read(
        &mut self,
        evaluator: &mut Evaluator<'m>,
        instance: Made,
        position: usize,
    ) -> Result<Value<'m>>;

    /// The instances of an entity whose schema has no model. `ABSENT` stands for any entity.
    fn extent(
        &mut self,
        evaluator: &mut Evaluator<'m>,
        entity: EntityRef,
    ) -> Result<Vec<Value<'m>>>;
}

/// The host of plain EXPRESS, in which nothing is external.
pub(crate) struct NoHost;

impl<'m> Host<'m> for NoHost {
    fn call(&mut self, _: &mut Evaluator<'m>, _: ExternalCall, _: Frame) -> Result<Value<'m>> {
        Ok(Value::Indeterminate)
    }

    fn read(&mut self, _: &mut Evaluator<'m>, _: Made, _: usize) -> Result<Value<'m>> {
        Ok(Value::Indeterminate)
    }

    fn extent(&mut self, _: &mut Evaluator<'m>, _: EntityRef) -> Result<Vec<Value<'m>>> {
        Ok(Vec::new())
    }
}

/// An evaluator at work in one frame. It is free to make.
pub struct Run<'r, 'm> {
    ev: &'r mut Evaluator<'m>,
    host: &'r mut dyn Host<'m>,
    frame: Frame,
}

impl<'r, 'm> Run<'r, 'm> {
    #[inline]
    pub fn new(ev: &'r mut Evaluator<'m>, host: &'r mut dyn Host<'m>, frame: Frame) -> Self {
        Self { ev, host, frame }
    }

    #[inline]
    fn slot(&mut self, slot: u32) -> &mut Value<'m> {
        &mut self.ev.stack.slots[self.frame.0 + slot as usize]
    }

    #[inline]
    fn variable(&mut self, variable: Variable) -> &mut Value<'m> {
        match variable {
            Variable::Own(slot) => self.slot(slot),
            Variable::Outer(routine, slot) => {
                let frame = self.ev.routines[routine].frame;
                &mut self.ev.stack.slots[frame.0 + slot as usize]
            }
        }
    }
}
