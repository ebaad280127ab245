//! Writes the values that were gathered for an instance.

use stepflow_plugin::model::ValueWriter;
use stepflow_plugin::{Encode, Id, ListOf, Typed};

use super::forms::{Arity, Domain, Field, Form};
use super::group::Datum;
use super::strings::Strings;

/// A value on its way to a slot.
#[derive(Clone, Copy)]
pub struct Entry<'f> {
    pub slot: usize,
    /// The coordinate of a point, or the member of the list that this one goes with.
    pub index: usize,
    pub content: Content<'f>,
}

#[derive(Clone, Copy)]
pub enum Content<'f> {
    Datum(Datum<'f>),
    Instance(Id),
}

/// How many groups a slot has taken, for each axis.
pub type Tally = [u32; 3];

/// Writes a value for each slot.
pub fn write(
    form: &Form,
    mut entries: &mut [Entry],
    tallies: &[Tally],
    strings: &Strings,
    out: &mut ValueWriter,
) {
    entries.sort_by_key(|entry| entry.slot);
    for (slot, field) in form.fields.iter().enumerate() {
        let count = entries.iter().take_while(|entry| entry.slot == slot).count();
        let own: &[Entry] = entries.split_off_mut(..count).unwrap_or_default();
        let member = |entries| Member { field, entries, strings };
        match field.arity {
            Arity::Derived => out.derived(),
            Arity::Optional | Arity::Joined { is_optional: true } if own.is_empty() => out.unset(),
            Arity::Required | Arity::Optional | Arity::Joined { .. } => member(own).encode(out),
            Arity::List => ListOf(own.chunk_by(|_, next| next.index != 0).map(member)).encode(out),
            Arity::Per(leader) => {
                let length = if own.is_empty() { 0 } else { tallies[leader][0] as usize };
                let at = |index| own.partition_point(|entry| entry.index < index);
                ListOf((0..length).map(|index| member(&own[at(index)..at(index + 1)]))).encode(out);
            }
        }
    }
}

/// One value from its entries, or the default if there are none.
struct Member<'a> {
    field: &'a Field<'a>,
    entries: &'a [Entry<'a>],
    strings: &'a Strings,
}

impl Encode for Member<'_> {
    #[inline]
    fn encode(&self, out: &mut ValueWriter) {
        let Self { field, entries, strings } = *self;
        let first = entries.first().and_then(datum);
        let default = field.default_numbers[0];
        match field.domain {
            Domain::Real => out.real(first.and_then(Datum::number).unwrap_or(default)),
            Domain::Integer => {
                out.integer(first.and_then(Datum::integer).unwrap_or(default as i64));
            }
            Domain::Boolean => {
                (first.and_then(Datum::number).unwrap_or(default) != 0.0).encode(out);
            }
            Domain::Point(axes) => {
                // A default is for the whole point: of one that is given, the rest is 0.
                let mut point = if entries.is_empty() { field.default_numbers } else { [0.0; 3] };
                for entry in entries {
                    point[entry.index] = datum(entry).and_then(Datum::number).unwrap_or(0.0);
                }
                point[..axes].encode(out);
            }
            Domain::Text => match first {
                None => out.text(field.default),
                Some(whole) if entries.len() == 1 => write_text(whole, strings, out),
                Some(_) => {
                    let pieces = entries.iter().filter_map(|entry| datum(entry)?.text());
                    out.text(&strings.decode(&pieces.collect::<Vec<_>>().concat()));
                }
            },
            Domain::Reference(_) | Domain::Part(..) => {
                match entries.first().map(|entry| entry.content) {
                    Some(Content::Instance(id)) => out.reference(id),
                    _ => out.unset(),
                }
            }
        }
    }
}

fn datum<'f>(entry: &Entry<'f>) -> Option<Datum<'f>> {
    match entry.content {
        Content::Datum(datum) => Some(datum),
        Content::Instance(_) => None,
    }
}

fn write_text(datum: Datum, strings: &Strings, out: &mut ValueWriter) {
    const DIGITS: &[u8; 16] = b"0123456789ABCDEF";
    let digits =
        |byte: &u8| [byte >> 4, byte & 15].map(|half| char::from(DIGITS[usize::from(half)]));
    match datum {
        Datum::Text(text) => out.text(&strings.decode(text)),
        Datum::Bytes(bytes) => out.text(&bytes.iter().flat_map(digits).collect::<String>()),
        Datum::Real(real) => out.text(&real.to_string()),
        Datum::Integer(integer) => out.text(&integer.to_string()),
    }
}

/// A member of the select `group_value`.
pub struct GroupValue<'a>(pub Datum<'a>, pub &'a Strings);

impl Encode for GroupValue<'_> {
    fn encode(&self, out: &mut ValueWriter) {
        match self.0 {
            Datum::Real(real) => Typed("real_value", real).encode(out),
            Datum::Integer(integer) => Typed("integer_value", integer).encode(out),
            text => {
                out.type_name("text_value");
                write_text(text, self.1, out);
            }
        }
    }
}
