use super::{MAX_NESTING, tag};
use crate::{Id, List, TypedValue, Value};

/// The names that the values of a page refer to by number.
pub(crate) type Names = Vec<Box<str>>;

/// A reading position in a page. Every method gives `None` where the bytes make no sense.
#[derive(Clone, Copy, Default)]
pub(crate) struct Cursor<'a> {
    pub bytes: &'a [u8],
    /// A thin pointer, to keep [`Value`] small.
    pub names: Option<&'a Names>,
}

impl<'a> Cursor<'a> {
    #[inline]
    pub fn value(&mut self) -> Option<Value<'a>> {
        Some(match self.byte()? {
            tag::UNSET => Value::Unset,
            tag::DERIVED => Value::Derived,
            tag::INTEGER => Value::Integer(self.signed()?),
            tag::REAL => Value::Real(f64::from_le_bytes(self.array()?)),
            tag::WHOLE_REAL => Value::Real(self.signed()? as f64),
            tag::TEXT => Value::Text(self.str()?),
            tag::BINARY => Value::Binary(self.str()?),
            tag::ITEM => {
                let index = self.varint()?;
                Value::Item(self.name(index)?)
            }
            tag::REFERENCE => Value::Reference(Id(self.varint()?)),
            tag::TYPED => {
                let typed = TypedValue { name: self.varint()?.try_into().ok()?, inner: *self };
                self.skip()?;
                Value::Typed(typed)
            }
            other => Value::List(self.list(other)?),
        })
    }

    #[inline]
    pub fn skip(&mut self) -> Option<()> {
        loop {
            return match self.byte()? {
                tag::UNSET | tag::DERIVED => Some(()),
                tag::INTEGER | tag::WHOLE_REAL | tag::ITEM | tag::REFERENCE => {
                    self.varint().map(drop)
                }
                tag::REAL => self.take(8).map(drop),
                tag::TEXT | tag::BINARY => self.counted_bytes().map(drop),
                tag::TYPED => {
                    self.varint()?;
                    continue;
                }
                other => self.list(other).map(drop),
            };
        }
    }

    /// Whether exactly `count` sound values are left.
    pub fn verify(mut self, count: u32) -> bool {
        (0..count).all(|_| self.value().is_some_and(|value| is_sound(value, MAX_NESTING)))
            && self.bytes.is_empty()
    }

    #[inline]
    fn list(&mut self, tag: u8) -> Option<List<'a>> {
        let [count, size] = match tag {
            tag::SHORT_LIST => self.array::<2>()?.map(u32::from),
            tag::LONG_LIST => [self.array()?, self.array()?].map(u32::from_le_bytes),
            _ => return None,
        };
        let cursor = Cursor { bytes: self.take(size as usize)?, names: self.names };
        Some(List { cursor, remaining: count })
    }

    #[inline]
    pub fn name(&self, index: u64) -> Option<&'a str> {
        self.names?.get(usize::try_from(index).ok()?).map(AsRef::as_ref)
    }

    #[inline]
    pub fn byte(&mut self) -> Option<u8> {
        self.bytes.split_off_first().copied()
    }

    #[inline]
    pub fn take(&mut self, count: usize) -> Option<&'a [u8]> {
        self.bytes.split_off(..count)
    }

    #[inline]
    fn array<const N: usize>(&mut self) -> Option<[u8; N]> {
        self.take(N)?.try_into().ok()
    }

    #[inline]
    pub fn varint(&mut self) -> Option<u64> {
        let (mut number, mut shift) = (0, 0);
        while shift < u64::BITS {
            let byte = self.byte()?;
            number |= u64::from(byte & 0x7F) << shift;
            if byte < 0x80 {
                return Some(number);
            }
            shift += 7;
        }
        None
    }

    #[inline]
    fn signed(&mut self) -> Option<i64> {
        self.varint().map(|zigzag| (zigzag >> 1) as i64 ^ -((zigzag & 1) as i64))
    }

    #[inline]
    fn counted_bytes(&mut self) -> Option<&'a [u8]> {
        let count = self.varint()?.try_into().ok()?;
        self.take(count)
    }

    #[inline]
    pub fn str(&mut self) -> Option<&'a str> {
        str::from_utf8(self.counted_bytes()?).ok()
    }
}

#[inline]
fn is_sound(value: Value, levels_left: usize) -> bool {
    match value {
        Value::List(_) | Value::Typed(_) => levels_left > 0 && holds_sound(value, levels_left - 1),
        _ => true,
    }
}

fn holds_sound(value: Value, levels_left: usize) -> bool {
    let next_is_sound =
        |cursor: &mut Cursor| cursor.value().is_some_and(|inner| is_sound(inner, levels_left));
    match value {
        Value::List(List { mut cursor, remaining }) => {
            (0..remaining).all(|_| next_is_sound(&mut cursor)) && cursor.bytes.is_empty()
        }
        Value::Typed(TypedValue { name, mut inner }) => {
            inner.name(name.into()).is_some() && next_is_sound(&mut inner)
        }
        _ => true,
    }
}
