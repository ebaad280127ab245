use super::tag;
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

    /// The commonest values are tested first: in wasm, a `match` is an indirect jump.
    #[inline(always)]
    pub fn skip(&mut self) -> Option<()> {
        const WITH_NUMBER: u32 =
            1 << tag::INTEGER | 1 << tag::WHOLE_REAL | 1 << tag::ITEM | 1 << tag::REFERENCE;
        let first = self.byte()?;
        if first <= tag::DERIVED {
            Some(())
        } else if WITH_NUMBER.unbounded_shr(first.into()) & 1 == 1 {
            self.varint().map(drop)
        } else {
            self.bytes = self.after_long(first)?;
            Some(())
        }
    }

    #[inline]
    fn after_long(mut self, mut first: u8) -> Option<&'a [u8]> {
        while first == tag::TYPED {
            self.varint()?;
            first = self.byte()?;
        }
        match first {
            tag::UNSET | tag::DERIVED => {}
            tag::INTEGER | tag::WHOLE_REAL | tag::ITEM | tag::REFERENCE => _ = self.varint()?,
            tag::REAL => _ = self.take(8)?,
            tag::TEXT | tag::BINARY => _ = self.counted_bytes()?,
            other => _ = self.list(other)?,
        }
        Some(self.bytes)
    }

    /// Goes through all that is left. Members follow the head of their list, so this is flat.
    #[inline]
    pub fn for_each_reference(mut self, visit: &mut impl FnMut(Id)) -> Option<()> {
        while let Some(first) = self.byte() {
            match first {
                tag::REFERENCE => visit(Id(self.varint()?)),
                tag::UNSET | tag::DERIVED => {}
                tag::SHORT_LIST => _ = self.take(2)?,
                tag::REAL | tag::LONG_LIST => _ = self.take(8)?,
                tag::TEXT | tag::BINARY => _ = self.counted_bytes()?,
                _ => _ = self.varint()?,
            }
        }
        Some(())
    }

    #[inline(always)]
    pub fn list(&mut self, tag: u8) -> Option<List<'a>> {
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

    #[inline(always)]
    pub fn varint(&mut self) -> Option<u64> {
        let low = |byte: u8| u64::from(byte & 0x7F);
        let (number, rest) = match *self.bytes {
            [a, ref rest @ ..] if a < 0x80 => (low(a), rest),
            [a, b, ref rest @ ..] if b < 0x80 => (low(a) | low(b) << 7, rest),
            [a, b, c, ref rest @ ..] if c < 0x80 => (low(a) | low(b) << 7 | low(c) << 14, rest),
            _ => long_varint(self.bytes)?,
        };
        self.bytes = rest;
        Some(number)
    }

    #[inline]
    fn signed(&mut self) -> Option<i64> {
        self.varint().map(|zigzag| (zigzag >> 1) as i64 ^ -((zigzag & 1) as i64))
    }

    #[inline]
    pub fn counted_bytes(&mut self) -> Option<&'a [u8]> {
        let count = self.varint()?.try_into().ok()?;
        self.take(count)
    }

    #[inline]
    pub fn str(&mut self) -> Option<&'a str> {
        str::from_utf8(self.counted_bytes()?).ok()
    }
}

#[inline(never)]
fn long_varint(bytes: &[u8]) -> Option<(u64, &[u8])> {
    let mut number = 0;
    for (at, &byte) in bytes.iter().enumerate().take(u64::BITS.div_ceil(7) as usize) {
        number |= u64::from(byte & 0x7F) << (7 * at);
        if byte < 0x80 {
            return Some((number, &bytes[at + 1..]));
        }
    }
    None
}
