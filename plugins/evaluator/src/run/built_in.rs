//! The built-in functions of ISO 10303-11, clause 15.

use std::f64::consts::FRAC_PI_2;

use stepflow_dictionary::AggregateKind;
use stepflow_express::ast::{BinaryOp, BuiltIn};

use super::Run;
use super::operator::finite;
use crate::fault::mismatch;
use crate::text::{format, number};
use crate::{Aggregate, Logical, Result, Tag, Value};

impl<'m> Run<'_, 'm> {
    #[inline(never)]
    pub(super) fn built_in(
        &mut self,
        function: BuiltIn,
        first: Value<'m>,
        second: Value<'m>,
    ) -> Result<Value<'m>> {
        self.apply_built_in(function, &first, &second)?.ok_or_else(|| {
            let given = [first, second].map(|argument| self.ev.describe(&argument));
            let given = given[..function.arity()].join(" and ");
            mismatch(format!("{} does not apply to {given}", function.name()))
        })
    }

    /// `None` if the arguments are of the wrong types.
    #[inline]
    fn apply_built_in(
        &mut self,
        function: BuiltIn,
        a: &Value<'m>,
        b: &Value<'m>,
    ) -> Result<Option<Value<'m>>> {
        let lacks_argument = !a.is_set() || function.arity() == 2 && !b.is_set();
        Ok(match (function, a) {
            (BuiltIn::TypeOf, _) => Some(self.ev.type_of(a)),
            (BuiltIn::RolesOf, _) => Some(self.roles_of(a)?),
            (BuiltIn::Odd | BuiltIn::ValueIn | BuiltIn::ValueUnique, _) if lacks_argument => {
                Some(Logical::Unknown.into())
            }
            _ if lacks_argument => Some(Value::Indeterminate),
            (BuiltIn::Abs, &Value::Integer(integer, _)) => {
                Some(self.apply(BinaryOp::Multiply, a.clone(), integer.signum().into())?)
            }
            (BuiltIn::Odd, _) => a.integer().map(|integer| (integer % 2 != 0).into()),
            (BuiltIn::Length, Value::Text(text, _))
            | (BuiltIn::Blength, Value::Binary(text, _)) => {
                self.ev.spend(text.len() / 256)?;
                Some(text.chars().count().into())
            }
            (BuiltIn::Value, Value::Text(text, _)) => Some(number(text)),
            (BuiltIn::Format, Value::Text(text, _)) if b.text() == Some("") => {
                Some(Value::Text(text.clone(), Tag::NONE))
            }
            (BuiltIn::Format, _) => {
                b.text().and_then(|pattern| format(a, pattern)).map(Value::from)
            }
            (BuiltIn::Extent, Value::Text(name, _)) => match self.ev.extent_named(name) {
                Some(entity) => Some(Value::Aggregate(self.extent(entity)?)),
                None => None,
            },
            (BuiltIn::ValueIn, Value::Aggregate(members)) => {
                Some(self.value_in(members, b)?.into())
            }
            (BuiltIn::ValueUnique, Value::Aggregate(members)) => {
                Some(self.value_unique(members)?.into())
            }
            (_, Value::Aggregate(members)) => bound(function, members),
            (BuiltIn::Atan, _) => a.real().zip(b.real()).map(|(y, x)| arc_tangent(y, x).into()),
            _ => match a.real().and_then(|real| of_real(function, real)) {
                // An argument outside the function's domain.
                Some(result) if result.is_nan() || result == f64::NEG_INFINITY => {
                    Some(Value::Indeterminate)
                }
                result => result.map(finite).transpose()?,
            },
        })
    }

    fn value_in(&mut self, members: &[Value<'m>], wanted: &Value<'m>) -> Result<Logical> {
        self.ev.spend(members.len())?;
        let mut result = Logical::False;
        for member in members {
            result = result.max(self.equal(member, wanted)?);
            if result == Logical::True {
                break;
            }
        }
        Ok(result)
    }

    fn value_unique(&mut self, members: &[Value<'m>]) -> Result<Logical> {
        let mut hashed = Vec::with_capacity(members.len());
        for member in members {
            hashed.push((self.value_hash(member)?, member.clone()));
        }
        hashed.sort_by_key(|(hash, _)| *hash);
        let mut result =
            if members.iter().all(Value::is_set) { Logical::True } else { Logical::Unknown };
        for alike in hashed.chunk_by(|a, b| a.0 == b.0) {
            let alike: Vec<_> = alike.iter().map(|(_, member)| member.clone()).collect();
            for at in 1..alike.len() {
                result = result.min(!self.value_in(&alike[..at], &alike[at])?);
                if result == Logical::False {
                    return Ok(result);
                }
            }
        }
        Ok(result)
    }
}

fn bound<'m>(function: BuiltIn, aggregate: &Aggregate) -> Option<Value<'m>> {
    let form = aggregate.form;
    let last_index = form.first_index() + aggregate.len() as i64 - 1;
    Some(match function {
        BuiltIn::LoIndex => form.first_index().into(),
        BuiltIn::HiIndex => last_index.into(),
        BuiltIn::LoBound => i64::from(form.lower).into(),
        BuiltIn::HiBound if form.kind == AggregateKind::Array => last_index.into(),
        BuiltIn::HiBound => form.upper.map(i64::from).into(),
        _ => return None,
    })
}

/// Between -π/2 and π/2.
fn arc_tangent(y: f64, x: f64) -> Option<f64> {
    match (y == 0.0, x == 0.0) {
        (true, true) => None,
        (false, true) => Some(FRAC_PI_2.copysign(y)),
        _ => Some(libm::atan(y / x)),
    }
}

fn of_real(function: BuiltIn, real: f64) -> Option<f64> {
    Some(match function {
        BuiltIn::Abs => real.abs(),
        BuiltIn::Acos => libm::acos(real),
        BuiltIn::Asin => libm::asin(real),
        BuiltIn::Cos => libm::cos(real),
        BuiltIn::Exp => libm::exp(real),
        BuiltIn::Log => libm::log(real),
        BuiltIn::Log2 => libm::log2(real),
        BuiltIn::Log10 => libm::log10(real),
        BuiltIn::Sin => libm::sin(real),
        BuiltIn::Sqrt => real.sqrt(),
        BuiltIn::Tan => libm::tan(real),
        _ => return None,
    })
}
