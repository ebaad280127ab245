use rustc_hash::FxHashMap;

use super::{push_str, push_varint, tag};
use crate::Id;

/// Appends values to a page. Most code uses [`Encode`](crate::Encode) instead.
#[derive(Debug, Default)]
pub struct ValueWriter {
    pub(crate) bytes: Vec<u8>,
    pub(super) names: Vec<Box<str>>,
    /// By the spelling that was given, so that a known name is not converted again.
    name_indexes: FxHashMap<Box<str>, u32>,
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
            self.bytes.push(tag::REAL);
            self.bytes.extend_from_slice(&real.to_le_bytes());
        }
    }

    #[inline]
    pub fn text(&mut self, text: &str) {
        self.bytes.push(tag::TEXT);
        push_str(&mut self.bytes, text);
    }

    /// See [`Value::Binary`](crate::Value::Binary).
    pub fn binary(&mut self, digits: &str) {
        self.bytes.push(tag::BINARY);
        push_str(&mut self.bytes, digits);
    }

    #[inline]
    pub fn item(&mut self, item: &str) {
        let index = self.name(item);
        self.unsigned(tag::ITEM, index.into());
    }

    #[inline]
    pub fn reference(&mut self, id: Id) {
        self.unsigned(tag::REFERENCE, id.0);
    }

    /// Gives a type name to the value that is written next. The two count as one value.
    #[inline]
    pub fn type_name(&mut self, name: &str) {
        let index = self.name(name);
        self.unsigned(tag::TYPED, index.into());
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
            let sizes = [count as u32, size as u32].map(u32::to_le_bytes);
            self.bytes[start] = tag::LONG_LIST;
            self.bytes.splice(start + 1..start + SHORT_LIST_HEAD, sizes.concat());
        }
    }

    #[inline]
    pub(super) fn name(&mut self, name: &str) -> u32 {
        if let Some(&index) = self.name_indexes.get(name) {
            return index;
        }
        let index = self.names.len() as u32;
        self.names.push(name.to_ascii_uppercase().into());
        self.name_indexes.insert(name.into(), index);
        index
    }

    pub(super) fn clear(&mut self) {
        self.bytes.clear();
        self.names.clear();
        self.name_indexes.clear();
    }

    #[inline]
    fn signed(&mut self, tag: u8, number: i64) {
        self.unsigned(tag, (number << 1 ^ number >> 63) as u64);
    }

    #[inline]
    fn unsigned(&mut self, tag: u8, number: u64) {
        self.bytes.push(tag);
        push_varint(&mut self.bytes, number);
    }
}
