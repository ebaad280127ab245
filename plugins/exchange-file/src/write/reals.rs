//! Where the schema asks for reals. An integer is a real in EXPRESS, but not in an exchange file.

use stepflow_plugin::Dictionary;
use stepflow_plugin::dictionary::{AttributeId, Type, Underlying};
use stepflow_plugin::model::{Kind, MAX_NESTING};

/// What the numbers in a value are meant to be, inside any aggregates.
#[derive(Clone, Copy)]
pub enum Domain<'a> {
    Real,
    /// Those of this defined type, which is looked up only if an integer turns up.
    Named(&'a str),
    Other,
}

impl Domain<'_> {
    pub fn of_slots(kind: &Kind, dictionary: Option<&Dictionary>) -> Vec<Domain<'static>> {
        let Some(dictionary) = dictionary else { return Vec::new() };
        let is_real = |id: AttributeId| {
            id != AttributeId::ABSENT && holds_reals(dictionary, &dictionary[id].domain)
        };
        let slots = kind.slots().iter();
        slots
            .map(|slot| if is_real(slot.in_force) { Domain::Real } else { Domain::Other })
            .collect()
    }

    pub fn is_real(self, dictionary: Option<&Dictionary>) -> bool {
        match (self, dictionary) {
            (Self::Real, _) => true,
            (Self::Named(name), Some(dictionary)) => (dictionary.type_named(name))
                .is_some_and(|id| holds_reals(dictionary, &Type::Defined(id))),
            _ => false,
        }
    }
}

fn holds_reals<'a>(dictionary: &'a Dictionary, mut ty: &'a Type) -> bool {
    for _ in 0..MAX_NESTING {
        ty = match ty {
            Type::Aggregate(aggregate) => &aggregate.member,
            Type::Defined(id) => match dictionary.fundamental(*id) {
                Underlying::Concrete(concrete) => concrete,
                _ => return false,
            },
            _ => break,
        };
    }
    *ty == Type::Real
}
