//! The limit on steps ends one check. This keeps an endless rule from reaching it on every instance.

use rustc_hash::FxHashMap;
use stepflow_evaluator::{Evaluator, Fault, Result};
use stepflow_plugin::dictionary::{AttributeId, EntityId, TypeId};

const TRIES: u32 = 3;

/// Failures that come sooner than this are cheap enough to repeat.
const COSTLY_STEPS: u64 = 1_000_000;

/// A rule by its owner and its position there, or a derived attribute.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Work {
    EntityRule(EntityId, usize),
    TypeRule(TypeId, usize),
    Derivation(AttributeId),
}

/// How often each piece of work has failed at great cost, and why it last did.
#[derive(Default)]
pub struct Patience(FxHashMap<Work, (u32, Fault)>);

impl Patience {
    #[inline]
    pub fn attempt<'m, T>(
        &mut self,
        work: Work,
        evaluator: &mut Evaluator<'m>,
        run: impl FnOnce(&mut Evaluator<'m>) -> Result<T>,
    ) -> Result<T> {
        let failures = match self.0.get(&work) {
            Some((TRIES, fault)) => return Err(fault.clone()),
            known => known.map_or(0, |&(failures, _)| failures),
        };
        let steps = evaluator.steps();
        run(evaluator).inspect_err(|fault| {
            if evaluator.steps() - steps >= COSTLY_STEPS {
                let mut fault = fault.clone();
                fault.message =
                    format!("it was given up after {TRIES} failures: {}", fault.message);
                self.0.insert(work, (failures + 1, fault));
            }
        })
    }
}
