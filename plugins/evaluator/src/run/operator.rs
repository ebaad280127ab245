//! Operators on numbers, texts, aggregates and partial instances.

use std::rc::Rc;

use stepflow_dictionary::AggregateKind;
use stepflow_express::ast::BinaryOp;

use super::Run;
use super::expression::as_logical;
use crate::code::Members;
use crate::fault::{arithmetic, mismatch};
use crate::{Aggregate, Result, Tag, Value};

impl<'m> Run<'_, 'm> {
    pub(super) fn negate(&mut self, operand: Value<'m>) -> Result<Value<'m>> {
        match operand {
            Value::Real(real, _) => Ok((0.0 - real).into()),
            other => self.apply(BinaryOp::Subtract, 0_i64.into(), other),
        }
    }

    #[inline(never)]
    pub(super) fn apply(
        &mut self,
        operator: BinaryOp,
        a: Value<'m>,
        b: Value<'m>,
    ) -> Result<Value<'m>> {
        if let Some(result) = on_numbers(operator, &a, &b) {
            return result;
        }
        match (operator, a, b) {
            (BinaryOp::Xor, a, b) => Ok(as_logical(&a)?.xor(as_logical(&b)?).into()),
            (BinaryOp::And, a, b) => Ok(as_logical(&a)?.min(as_logical(&b)?).into()),
            (BinaryOp::Or, a, b) => Ok(as_logical(&a)?.max(as_logical(&b)?).into()),
            (_, Value::Indeterminate, _) | (_, _, Value::Indeterminate) => Ok(Value::Indeterminate),
            (BinaryOp::Add, Value::Text(mut a, _), Value::Text(b, _)) => {
                self.charge_text(a.len(), b.len())?;
                a.append(&b);
                Ok(Value::Text(a, Tag::NONE))
            }
            (BinaryOp::Add, Value::Binary(mut a, _), Value::Binary(b, _)) => {
                self.charge_text(a.len(), b.len())?;
                a.append(&b);
                Ok(Value::Binary(a, Tag::NONE))
            }
            (BinaryOp::Add, Value::Aggregate(a), b) => self.union(a, b),
            (BinaryOp::Add, a, Value::Aggregate(b)) if !b.form.is_ordered() => self.union(b, a),
            (BinaryOp::Add, a, b @ Value::Aggregate(_)) => self.union(alone(a), b),
            (BinaryOp::Subtract, Value::Aggregate(a), b) => {
                let b = if let Value::Aggregate(b) = b { b } else { alone(b) };
                self.ev.spend(a.len())?;
                Ok(Aggregate::new(a.form.kind, a.matched_by(&b, false)).into())
            }
            (BinaryOp::Multiply, Value::Aggregate(a), Value::Aggregate(b)) => {
                self.intersection(&a, &b)
            }
            (BinaryOp::Combine, a, b) if a.is_instance() && b.is_instance() => self.combine(a, b),
            (_, a, b) => {
                let (a, b) = (self.ev.describe(&a), self.ev.describe(&b));
                Err(mismatch(format!("this operator does not apply to {a} and {b}")))
            }
        }
    }

    fn charge_text(&mut self, known: usize, more: usize) -> Result<()> {
        self.ev.check_size(known + more)?;
        self.ev.spend(more / 64)
    }

    fn union(&mut self, mut whole: Members<'m>, more: Value<'m>) -> Result<Value<'m>> {
        if let Value::Aggregate(other) = &more
            && whole.is_empty()
            && (whole.form.kind, whole.tag) == (other.form.kind, other.tag)
        {
            return Ok(more);
        }
        let copied = if Rc::strong_count(&whole) > 1 { whole.len() } else { 0 };
        self.ev.spend((copied + more.members().len()) / 4)?;
        let grown = Rc::make_mut(&mut whole);
        grown.tag = Tag::NONE;
        match more {
            Value::Aggregate(more) => {
                if grown.form.kind == AggregateKind::Any && more.form.kind != AggregateKind::Array {
                    grown.reshape(more.form.kind.into());
                }
                more.iter().for_each(|member| grown.add(member.clone()));
            }
            member => grown.add(member),
        }
        self.ev.checked(Value::Aggregate(whole))
    }

    fn intersection(&mut self, a: &Aggregate<'m>, b: &Aggregate<'m>) -> Result<Value<'m>> {
        self.ev.spend(a.len() / 4)?;
        let mut common = Aggregate::new(AggregateKind::Bag, a.matched_by(b, true));
        if a.form.kind == AggregateKind::Set || b.form.kind == AggregateKind::Set {
            common.reshape(AggregateKind::Set.into());
        }
        Ok(common.into())
    }

    /// `a || b`
    fn combine(&mut self, a: Value<'m>, b: Value<'m>) -> Result<Value<'m>> {
        let (first, second) = (self.built(a)?, self.built(b)?);
        let foreign = || mismatch("`||` cannot join entities of different schemas".into());
        let layout = self.ev.joined_layout([first.layout, second.layout]).ok_or_else(foreign)?;
        let (joined, mut values) = (self.ev.layout(layout), Vec::new());
        values.resize_with(joined.slots.len(), Value::default);
        for part in [second, first].map(Rc::unwrap_or_clone) {
            for (slot, value) in self.ev.layout(part.layout).slots.iter().zip(part.values) {
                if let Some(position) = joined.position(slot.attribute).filter(|_| value.is_set()) {
                    values[position] = value;
                }
            }
        }
        Ok(self.ev.build(layout, values).into())
    }
}

/// Lists are often joined from parts that are mostly empty.
#[inline(always)]
pub(super) fn adds_nothing(whole: &Value, more: &Value) -> bool {
    let (Value::Aggregate(whole), Value::Aggregate(more)) = (whole, more) else { return false };
    more.is_empty() && (more.form.kind == whole.form.kind || more.form.kind == AggregateKind::Any)
}

fn alone(member: Value) -> Members {
    Rc::new(Aggregate::new(AggregateKind::Any, vec![member]))
}

/// The result for two literals, where that needs no evaluator.
pub(crate) fn fold<'m>(operator: BinaryOp, a: &Value<'m>, b: &Value<'m>) -> Option<Value<'m>> {
    match (operator, a.text(), b.text()) {
        (BinaryOp::Add, Some(a), Some(b)) if a.len() + b.len() < 1024 => {
            Some([a, b].concat().into())
        }
        _ => on_numbers(operator, a, b)?.ok(),
    }
}

#[inline]
fn on_numbers<'m>(operator: BinaryOp, a: &Value, b: &Value) -> Option<Result<Value<'m>>> {
    if let (&Value::Integer(a, _), &Value::Integer(b, _)) = (a, b) {
        let whole = |result: Option<i64>| {
            Some(result.map(Value::from).ok_or_else(|| arithmetic("the result is too large")))
        };
        match operator {
            BinaryOp::Add => return whole(a.checked_add(b)),
            BinaryOp::Subtract => return whole(a.checked_sub(b)),
            BinaryOp::Multiply => return whole(a.checked_mul(b)),
            BinaryOp::Power if b >= 0 => {
                return whole(u32::try_from(b).ok().and_then(|b| a.checked_pow(b)));
            }
            _ => {}
        }
    }
    let (x, y) = (a.real()?, b.real()?);
    Some(match operator {
        BinaryOp::Divide if y == 0.0 => Err(arithmetic("division by zero")),
        BinaryOp::Add | BinaryOp::Subtract | BinaryOp::Multiply | BinaryOp::Divide => {
            finite(on_reals(operator, x, y).unwrap_or(f64::NAN))
        }
        BinaryOp::Power => finite(if y == 2.0 { x * x } else { libm::pow(x, y) }),
        BinaryOp::Div | BinaryOp::Mod => {
            divide_whole(operator, a.integer().unwrap_or(x as i64), b.integer().unwrap_or(y as i64))
        }
        _ => return None,
    })
}

/// The four operations, where their result is finite.
#[inline(always)]
pub(super) fn on_reals(operator: BinaryOp, x: f64, y: f64) -> Option<f64> {
    let result = match operator {
        BinaryOp::Add => x + y,
        BinaryOp::Subtract => x - y,
        BinaryOp::Multiply => x * y,
        BinaryOp::Divide => x / y,
        _ => return None,
    };
    result.is_finite().then_some(result)
}

/// The remainder has the sign of the divisor, and `(a DIV b) * b + a MOD b = a`.
fn divide_whole<'m>(operator: BinaryOp, a: i64, b: i64) -> Result<Value<'m>> {
    let fault = || arithmetic(if b == 0 { "division by zero" } else { "the result is too large" });
    let (mut quotient, mut remainder) = (a.checked_div(b).ok_or_else(fault)?, a % b);
    if remainder != 0 && (remainder < 0) != (b < 0) {
        (quotient, remainder) = (quotient - 1, remainder + b);
    }
    Ok(if operator == BinaryOp::Div { quotient } else { remainder }.into())
}

#[inline]
pub(super) fn finite<'m>(real: f64) -> Result<Value<'m>> {
    if real.is_finite() {
        Ok(real.into())
    } else {
        Err(arithmetic("the result is not a finite number"))
    }
}
