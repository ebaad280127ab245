//! Values as JSON: the form in which they are stored, and in which commands print them.

use serde::ser::{Serialize, SerializeMap, Serializer};
use stepflow_model::{Id, MAX_NESTING, Record, Value, ValueWriter};

/// A value that serializes in the stored form.
#[derive(Debug, Clone, Copy)]
pub struct Json<'a>(pub Value<'a>);

impl Serialize for Json<'_> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        match self.0 {
            Value::Unset => out.serialize_none(),
            Value::Derived => out.collect_map([("derived", true)]),
            Value::Integer(integer) => out.serialize_i64(integer),
            Value::Real(real) if real.is_finite() => out.serialize_f64(real),
            Value::Real(real) => out.collect_map([("real", real.to_string())]),
            Value::Text(text) => out.serialize_str(text),
            Value::Binary(digits) => out.collect_map([("binary", digits)]),
            Value::Item(item) => out.collect_map([("item", item)]),
            Value::Reference(Id(id)) => out.collect_map([("ref", id)]),
            Value::List(members) => out.collect_seq(members.map(Json)),
            Value::Typed(typed) => {
                let mut object = out.serialize_map(Some(2))?;
                object.serialize_entry("type", typed.name())?;
                object.serialize_entry("value", &Json(typed.value()))?;
                object.end()
            }
        }
    }
}

pub fn encode(record: Record) -> String {
    text_of(&Json(Value::List(record.values())))
}

pub fn text_of(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("plain data has a JSON form")
}

/// Writes the values that [`encode`] gave, and counts them. `None` for any other text.
///
/// It does not go through serde, which would round some reals to a neighbour.
pub fn decode(text: &str, out: &mut ValueWriter) -> Option<usize> {
    let mut decoder = Decoder { rest: text, out };
    decoder.expect("[")?;
    decoder.members(0).filter(|_| decoder.rest.is_empty())
}

struct Decoder<'a> {
    rest: &'a str,
    out: &'a mut ValueWriter,
}

impl<'a> Decoder<'a> {
    /// From after the opening bracket.
    fn members(&mut self, depth: usize) -> Option<usize> {
        let mut count = 0;
        while !self.take("]") {
            if count > 0 {
                self.expect(",")?;
            }
            self.value(depth)?;
            count += 1;
        }
        Some(count)
    }

    fn value(&mut self, depth: usize) -> Option<()> {
        if depth > MAX_NESTING {
            return None;
        }
        if self.take("{") {
            self.object(depth)?;
            self.expect("}")?;
        } else if self.take("[") {
            let list = self.out.open_list();
            let count = self.members(depth + 1)?;
            self.out.close_list(list, count);
        } else if self.take("null") {
            self.out.unset();
        } else if self.rest.starts_with('"') {
            self.string(ValueWriter::text)?;
        } else {
            match self.number() {
                real if real.contains(['.', 'e', 'E']) => self.out.real(real.parse().ok()?),
                integer => self.out.integer(integer.parse().ok()?),
            }
        }
        Some(())
    }

    fn object(&mut self, depth: usize) -> Option<()> {
        if self.take(r#""ref":"#) {
            let id = self.number().parse().ok()?;
            self.out.reference(Id(id));
        } else if self.take(r#""item":"#) {
            self.string(ValueWriter::item)?;
        } else if self.take(r#""type":"#) {
            self.string(ValueWriter::type_name)?;
            self.expect(r#","value":"#)?;
            self.value(depth + 1)?;
        } else if self.take(r#""binary":"#) {
            self.string(ValueWriter::binary)?;
        } else if self.take(r#""real":"#) {
            self.string(|out, word| word.parse().map(|real| out.real(real)))?.ok()?;
        } else {
            self.expect(r#""derived":true"#)?;
            self.out.derived();
        }
        Some(())
    }

    fn string<T>(&mut self, write: impl FnOnce(&mut ValueWriter, &str) -> T) -> Option<T> {
        let inside = self.rest.strip_prefix('"')?;
        let stop = inside.find(['"', '\\'])?;
        if let Some(rest) = inside[stop..].strip_prefix('"') {
            self.rest = rest;
            return Some(write(self.out, &inside[..stop]));
        }
        let mut strings = serde_json::Deserializer::from_str(self.rest).into_iter::<String>();
        let text = strings.next()?.ok()?;
        self.rest = &self.rest[strings.byte_offset()..];
        Some(write(self.out, &text))
    }

    fn number(&mut self) -> &'a str {
        let is_part = |byte: &u8| byte.is_ascii_digit() || b"+-.eE".contains(byte);
        let (number, rest) = self.rest.split_at(self.rest.bytes().take_while(is_part).count());
        self.rest = rest;
        number
    }

    fn take(&mut self, start: &str) -> bool {
        self.expect(start).is_some()
    }

    fn expect(&mut self, start: &str) -> Option<()> {
        self.rest = self.rest.strip_prefix(start)?;
        Some(())
    }
}
