//! Comparisons, value equality among them.

use std::cmp::Ordering;

use stepflow_dictionary::Underlying;
use stepflow_express::ast::BinaryOp;

use super::Run;
use crate::text::like;
use crate::value::mix;
use crate::{Aggregate, Evaluator, Logical, Result, Value};

/// The pairs of instances that are being compared. Meeting one again proves no difference.
type Pairs<'m> = Vec<[Value<'m>; 2]>;

/// How many references the hash of an instance's value follows.
const HASHED_DEPTH: u32 = 3;
const HASHED_MEMBERS: usize = 4;

impl<'m> Run<'_, 'm> {
    #[inline(never)]
    pub(super) fn comparison(
        &mut self,
        operator: BinaryOp,
        a: Value<'m>,
        b: Value<'m>,
    ) -> Result<Logical> {
        self.compare(operator, &a, &b)
    }

    pub(super) fn interval(
        &mut self,
        [above, below]: [BinaryOp; 2],
        [low, item, high]: &[Value<'m>; 3],
    ) -> Result<Logical> {
        if !low.is_set() || !high.is_set() {
            return Ok(Logical::Unknown);
        }
        Ok(self.compare(above, low, item)?.min(self.compare(below, item, high)?))
    }

    fn compare(&mut self, operator: BinaryOp, a: &Value<'m>, b: &Value<'m>) -> Result<Logical> {
        if !a.is_set() || !b.is_set() {
            return Ok(Logical::Unknown);
        }
        Ok(match (operator, a, b) {
            (BinaryOp::Equal, Value::Text(a, _), Value::Text(b, _)) => (a == b).into(),
            (BinaryOp::Equal, ..) => self.equal(a, b)?,
            (BinaryOp::NotEqual, ..) => !self.equal(a, b)?,
            (BinaryOp::Same, ..) => (a == b).into(),
            (BinaryOp::NotSame, ..) => (a != b).into(),
            (BinaryOp::In, _, Value::Aggregate(members)) => members.has(a).into(),
            (BinaryOp::Like, Value::Text(text, _), Value::Text(pattern, _)) => {
                self.ev.spend(text.len().saturating_mul(pattern.len()) / 64)?;
                like(text, pattern).into()
            }
            (BinaryOp::LessOrEqual, Value::Aggregate(part), Value::Aggregate(whole))
            | (BinaryOp::GreaterOrEqual, Value::Aggregate(whole), Value::Aggregate(part)) => {
                part.is_subset_of(whole).into()
            }
            _ => self.ev.order(a, b).and_then(|order| satisfies(operator, order)).into(),
        })
    }

    /// `a = b`
    pub(super) fn equal(&mut self, a: &Value<'m>, b: &Value<'m>) -> Result<Logical> {
        self.equal_within(a, b, &mut Vec::new())
    }

    fn equal_within(
        &mut self,
        a: &Value<'m>,
        b: &Value<'m>,
        open: &mut Pairs<'m>,
    ) -> Result<Logical> {
        match (a, b) {
            (Value::Indeterminate, _) | (_, Value::Indeterminate) => Ok(Logical::Unknown),
            (Value::Item(item, _), Value::Text(text, _))
            | (Value::Text(text, _), Value::Item(item, _)) => {
                Ok(item.eq_ignore_ascii_case(text).into())
            }
            (Value::Aggregate(a), Value::Aggregate(b)) => self.equal_members(a, b, open),
            (Value::Stored(_) | Value::Built(_), Value::Stored(_) | Value::Built(_)) if a != b => {
                let pair = [a.clone(), b.clone()];
                if open.contains(&pair) {
                    return Ok(Logical::True);
                }
                open.push(pair);
                self.ev.descend(1)?;
                let result = self.equal_attributes(a, b, open);
                self.ev.ascend(1);
                open.pop();
                result
            }
            _ => Ok(a.is_like(b).into()),
        }
    }

    fn equal_members(
        &mut self,
        a: &Aggregate<'m>,
        b: &Aggregate<'m>,
        open: &mut Pairs<'m>,
    ) -> Result<Logical> {
        if a.len() != b.len() {
            return Ok(Logical::False);
        }
        self.ev.spend(a.len())?;
        let mut result = Logical::True;
        if a.form.is_ordered() && b.form.is_ordered() {
            for (a, b) in a.iter().zip(b.iter()) {
                result = result.min(self.equal_within(a, b, open)?);
                if result == Logical::False {
                    break;
                }
            }
            return Ok(result);
        }
        let mut unmatched = b.matched_by(a, false);
        'members: for member in a.matched_by(b, false) {
            self.ev.spend(unmatched.len())?;
            for at in 0..unmatched.len() {
                if self.equal_within(&member, &unmatched[at], open)? == Logical::True {
                    unmatched.swap_remove(at);
                    continue 'members;
                }
            }
            return Ok(Logical::False);
        }
        Ok(result)
    }

    fn equal_attributes(
        &mut self,
        a: &Value<'m>,
        b: &Value<'m>,
        open: &mut Pairs<'m>,
    ) -> Result<Logical> {
        let Some((first, second)) = self.ev.layout_of(a).zip(self.ev.layout_of(b)) else {
            return Ok(Logical::False);
        };
        let (one, other) = (self.ev.layout(first), self.ev.layout(second));
        let are_alike = std::ptr::eq(one.dictionary, other.dictionary)
            && one.ancestors.len() == other.ancestors.len()
            && one.ancestors.iter().all(|entity| other.ancestors.contains(entity));
        let mut result = Logical::from(are_alike && !one.ancestors.is_empty());
        for position in 0..one.slots.len() {
            if result == Logical::False {
                break;
            }
            let attribute = self.ev.layout(first).slots[position].attribute;
            let Some(other_position) = self.ev.layout(second).position(attribute) else { continue };
            let (a, b) = (self.explicit(a, position)?, self.explicit(b, other_position)?);
            if a.is_set() != b.is_set() {
                result = Logical::False;
            } else if a.is_set() {
                result = result.min(self.equal_within(&a, &b, open)?);
            }
        }
        Ok(result)
    }

    /// The same for any two values that are `=`.
    pub(super) fn value_hash(&mut self, value: &Value<'m>) -> Result<u64> {
        self.hash_within(value, HASHED_DEPTH)
    }

    fn hash_within(&mut self, value: &Value<'m>, depth: u32) -> Result<u64> {
        let mut sum = 0_u64;
        match (value, self.ev.layout_of(value)) {
            (Value::Aggregate(members), _)
                if depth < HASHED_DEPTH && members.len() > HASHED_MEMBERS =>
            {
                sum = members.len() as u64;
            }
            (Value::Aggregate(members), _) => {
                for member in members.iter() {
                    sum = sum.wrapping_add(self.hash_within(member, depth)?);
                }
            }
            (Value::Stored(_) | Value::Built(_), Some(layout)) => {
                let Some(depth) = depth.checked_sub(1) else { return Ok(0) };
                for position in 0..self.ev.layout(layout).slots.len() {
                    let attribute = self.ev.layout(layout).slots[position].attribute;
                    let part = self.explicit(value, position)?;
                    let hash = self.hash_within(&part, depth)? ^ u64::from(attribute.0);
                    sum = sum.wrapping_add(mix(hash));
                }
            }
            _ => return Ok(value.simple_hash()),
        }
        Ok(mix(sum))
    }
}

#[inline(always)]
pub(super) fn of_numbers(operator: BinaryOp, a: &Value, b: &Value) -> Option<bool> {
    let order = match (a, b) {
        (Value::Real(a, _), Value::Real(b, _)) => a.partial_cmp(b)?,
        (Value::Integer(a, _), Value::Integer(b, _)) => a.cmp(b),
        _ => return None,
    };
    satisfies(operator, order)
}

#[inline(always)]
fn satisfies(operator: BinaryOp, order: Ordering) -> Option<bool> {
    Some(match operator {
        BinaryOp::Equal => order.is_eq(),
        BinaryOp::NotEqual => order.is_ne(),
        BinaryOp::Less => order.is_lt(),
        BinaryOp::LessOrEqual => order.is_le(),
        BinaryOp::Greater => order.is_gt(),
        BinaryOp::GreaterOrEqual => order.is_ge(),
        _ => return None,
    })
}

impl<'m> Evaluator<'m> {
    /// The order of two numbers, texts, binaries, logicals, or items of one enumeration.
    fn order(&self, a: &Value<'m>, b: &Value<'m>) -> Option<Ordering> {
        let (Value::Item(first, _), Value::Item(second, _)) = (a, b) else {
            return a.simple_order(b);
        };
        [a, b].into_iter().find_map(|typed| {
            let (schema, id) = typed.tag().get()?;
            let Underlying::Enumeration(items) = self.dictionary(schema).fundamental(id) else {
                return None;
            };
            let position =
                |name: &str| items.iter().position(|item| item.eq_ignore_ascii_case(name));
            Some(position(first)?.cmp(&position(second)?))
        })
    }
}
