//! `ORDERED_BY`

use stepflow_evaluator::{Evaluator, Text, Value};
use stepflow_plugin::dictionary::Underlying;

/// A value's place in an order that covers all values, with `?` last.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub enum Rank<'m> {
    /// The bits of the nearest real, turned so that they sort as it does, and the exact integer.
    Number(i64, i64),
    Text(Text<'m>),
    Members(Vec<Rank<'m>>),
    Last,
}

impl<'m> Rank<'m> {
    pub fn of(ev: &Evaluator<'m>, value: &Value<'m>) -> Self {
        match value {
            Value::Integer(..) | Value::Real(..) => {
                let bits = (value.real().unwrap_or(0.0) + 0.0).to_bits() as i64;
                Self::Number(
                    if bits < 0 { bits ^ i64::MAX } else { bits },
                    value.integer().unwrap_or(0),
                )
            }
            Value::Logical(logical, _) => Self::Number(*logical as i64, 0),
            Value::Text(text, _) | Value::Binary(text, _) => Self::Text(text.clone()),
            Value::Item(name, tag) => {
                match tag.get().map(|(schema, id)| ev.dictionary(schema).fundamental(id)) {
                    Some(Underlying::Enumeration(items)) => {
                        let position =
                            items.iter().position(|item| item.eq_ignore_ascii_case(name));
                        position.map_or(Self::Last, |position| Self::Number(position as i64, 0))
                    }
                    _ => Self::Text(name.to_ascii_uppercase().into()),
                }
            }
            Value::Aggregate(members) => {
                Self::Members(members.iter().map(|it| Self::of(ev, it)).collect())
            }
            Value::Stored(instance) => Self::Number(instance.id().0 as i64, 0),
            Value::Made(made) => Self::Number(made.index.into(), 0),
            Value::Built(_) | Value::Indeterminate => Self::Last,
        }
    }
}
