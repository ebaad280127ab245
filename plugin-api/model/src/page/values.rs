use super::names::{Name, NameTable};
use super::{push_varint, tag};
use crate::Id;

/// Appends values to a page. Most code uses [`Encode`](crate::Encode) instead.
#[derive(Debug, Default)]
pub struct ValueWriter {
    pub(crate) bytes: Vec<u8>,
    pub(super) names: NameTable,
}

/// A list whose members are being written.
#[derive(Debug)]
#[must_use = "pass it to `close_list`"]
pub struct OpenList(usize);

const SHORT_LIST_HEAD: usize = 3;

impl ValueWriter {
    #[inline]
    pub fn unset(&mut self) {
        self.bytes.push(tag::UNSET);
    }

    #[inline]
    pub fn derived(&mut self) {
        self.bytes.push(tag::DERIVED);
    }

    #[inline]
    pub fn integer(&mut self, integer: i64) {
        self.signed(tag::INTEGER, integer);
    }

    #[inline]
    pub fn real(&mut self, real: f64) {
        let whole = real as i32;
        // Comparing bits keeps the sign of zero.
        if f64::from(whole).to_bits() == real.to_bits() {
            self.signed(tag::WHOLE_REAL, whole.into());
        } else {
            let mut value = [tag::REAL; 9];
            value[1..].copy_from_slice(&real.to_le_bytes());
            self.bytes.extend_from_slice(&value);
        }
    }

    #[inline]
    pub fn text(&mut self, text: &str) {
        self.utf8_text(text.as_bytes());
    }

    /// For a parser that has looked at each byte. The host refuses a page with faulty text.
    #[doc(hidden)]
    #[inline]
    pub fn utf8_text(&mut self, text: &[u8]) {
        self.counted(tag::TEXT, text);
    }

    /// See [`Value::Binary`](crate::Value::Binary).
    pub fn binary(&mut self, digits: &str) {
        self.counted(tag::BINARY, digits.as_bytes());
    }

    #[inline]
    pub fn item(&mut self, item: &str) {
        self.utf8_item(item.as_bytes());
    }

    #[doc(hidden)]
    #[inline]
    pub fn utf8_item(&mut self, item: &[u8]) {
        self.named(tag::ITEM, item);
    }

    #[inline]
    pub fn reference(&mut self, id: Id) {
        self.unsigned(tag::REFERENCE, id.0);
    }

    /// Gives a type name to the value that is written next. The two count as one value.
    #[inline]
    pub fn type_name(&mut self, name: &str) {
        self.utf8_type_name(name.as_bytes());
    }

    #[doc(hidden)]
    #[inline]
    pub fn utf8_type_name(&mut self, name: &[u8]) {
        self.named(tag::TYPED, name);
    }

    #[inline]
    pub fn open_list(&mut self) -> OpenList {
        let start = self.bytes.len();
        self.bytes.extend_from_slice(&[tag::SHORT_LIST, 0, 0]);
        OpenList(start)
    }

    /// Ends a list that has received `count` values.
    #[inline]
    pub fn close_list(&mut self, OpenList(start): OpenList, count: usize) {
        let size = self.bytes.len() - start - SHORT_LIST_HEAD;
        if let Ok(size) = u8::try_from(size) {
            self.bytes[start + 1] = count as u8;
            self.bytes[start + 2] = size;
        } else {
            self.lengthen_list(start, count, size);
        }
    }

    #[cold]
    fn lengthen_list(&mut self, start: usize, count: usize, size: usize) {
        let sizes = [count as u32, size as u32].map(u32::to_le_bytes);
        self.bytes[start] = tag::LONG_LIST;
        self.bytes.splice(start + 1..start + SHORT_LIST_HEAD, sizes.concat());
    }

    pub(super) fn clear(&mut self) {
        self.bytes.clear();
        self.names.clear();
    }

    fn named(&mut self, tag: u8, name: &[u8]) {
        let Name(index) = self.names.find_or_add(name);
        self.unsigned(tag, index.into());
    }

    #[inline]
    fn counted(&mut self, tag: u8, bytes: &[u8]) {
        self.unsigned(tag, bytes.len() as u64);
        if !bytes.is_empty() {
            self.bytes.extend_from_slice(bytes);
        }
    }

    #[inline(always)]
    fn signed(&mut self, tag: u8, number: i64) {
        self.unsigned(tag, (number << 1 ^ number >> 63) as u64);
    }

    /// A number of up to four groups of seven bits is written with its tag in one store.
    #[inline(always)]
    fn unsigned(&mut self, tag: u8, number: u64) {
        if number >> 28 != 0 {
            return self.long_unsigned(tag, number);
        }
        let groups = (0..4).fold(0, |groups, at| groups | (number << at & 0x7F << (8 * at)));
        let last = (groups | 1).ilog2() / 8;
        let word = (groups | 0x80_8080 >> (24 - 8 * last)) << 8 | u64::from(tag);
        let end = self.bytes.len() + 2 + last as usize;
        self.bytes.extend_from_slice(&word.to_le_bytes());
        self.bytes.truncate(end);
    }

    #[inline(never)]
    fn long_unsigned(&mut self, tag: u8, number: u64) {
        self.bytes.push(tag);
        push_varint(&mut self.bytes, number);
    }
}
