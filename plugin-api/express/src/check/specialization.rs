//! Whether one type is a specialization of another (ISO 10303-11, 9.2.7).

use stepflow_dictionary::{Aggregate, AggregateKind, Type, Underlying, Width};

use super::typing::Typing;
use crate::ast::MAX_DEPTH;

impl Typing<'_> {
    /// Whether every value of `new` is one of `old`. Defined types count as what they come to.
    pub fn specializes(&self, new: &Type, old: &Type) -> bool {
        Comparison { typing: self, aggregates_left: MAX_DEPTH }.specializes(new, old)
    }
}

struct Comparison<'a> {
    typing: &'a Typing<'a>,
    /// Selects may hold aggregates of themselves. Once this runs out, the answer is yes.
    aggregates_left: usize,
}

impl Comparison<'_> {
    fn specializes(&mut self, new: &Type, old: &Type) -> bool {
        if new == old || *old == Type::Generic {
            return true;
        }
        // That a select is open does not let it hold what no extension has added.
        let mut allowed = self.typing.alternatives(old);
        if allowed.len() > 1 {
            allowed.retain(|ty| **ty != Type::Generic);
        }
        let alternatives = self.typing.alternatives(new);
        alternatives.into_iter().all(|new| allowed.iter().any(|old| self.narrows(new, old)))
    }

    fn narrows(&mut self, new: &Type, old: &Type) -> bool {
        let dictionary = self.typing.dictionary;
        match (new, old) {
            (Type::Generic, _)
            | (_, Type::Generic)
            | (Type::Entity(_), Type::GenericEntity)
            | (Type::Integer, Type::Real | Type::Number)
            | (Type::Real, Type::Number)
            | (Type::Boolean, Type::Logical) => true,
            (Type::Entity(entity), Type::Entity(supertype)) => {
                dictionary.is_a(*entity, *supertype) || self.typing.entities(new).is_none()
            }
            (Type::String(new), Type::String(old)) | (Type::Binary(new), Type::Binary(old)) => {
                old.is_none_or(|old| new.is_some_and(|new| width_narrows(new, old)))
            }
            (Type::Defined(new), Type::Defined(old)) => {
                match (dictionary.fundamental(*new), dictionary.fundamental(*old)) {
                    (Underlying::Enumeration(new), Underlying::Enumeration(old)) => {
                        new.iter().all(|item| old.iter().any(|it| it.eq_ignore_ascii_case(item)))
                    }
                    _ => false,
                }
            }
            (Type::Aggregate(new), Type::Aggregate(old)) => {
                self.aggregates_left = self.aggregates_left.saturating_sub(1);
                shape_narrows(new, old)
                    && (self.aggregates_left == 0 || self.specializes(&new.member, &old.member))
            }
            _ => new == old,
        }
    }
}

fn width_narrows(new: Width, old: Width) -> bool {
    if old.is_fixed { new == old } else { new.most <= old.most }
}

fn shape_narrows(new: &Aggregate, old: &Aggregate) -> bool {
    let is_same_kind =
        new.kind == old.kind || (new.kind, old.kind) == (AggregateKind::Set, AggregateKind::Bag);
    let is_within = new.lower.zip(old.lower).is_none_or(|(new, old)| new >= old)
        && new.upper.zip(old.upper).is_none_or(|(new, old)| new <= old);
    let keeps_constraints =
        new.unique_members >= old.unique_members && new.optional_members <= old.optional_members;
    old.kind == AggregateKind::Any || (is_same_kind && is_within && keeps_constraints)
}
