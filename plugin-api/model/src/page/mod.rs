//! The page format. `docs/page-format.md` specifies it.

mod column;
mod cursor;
mod names;
mod read;
mod values;
mod verify;
mod write;

pub(crate) use cursor::Cursor;
use names::Name;
pub use read::{MalformedPage, Page, Record};
pub use values::{OpenList, ValueWriter};
pub use write::PageWriter;

use stepflow_diagnostic::Origin;

const FORMAT: u8 = 1;

pub(crate) const MAX_RECORDS: usize = 4096;

/// How deep lists and type names may nest in one value.
pub const MAX_NESTING: usize = 64;

/// The first byte of each value.
mod tag {
    pub const UNSET: u8 = 0;
    pub const DERIVED: u8 = 1;
    pub const INTEGER: u8 = 2;
    pub const REAL: u8 = 3;
    pub const WHOLE_REAL: u8 = 4;
    pub const TEXT: u8 = 5;
    pub const BINARY: u8 = 6;
    pub const ITEM: u8 = 7;
    pub const REFERENCE: u8 = 8;
    pub const SHORT_LIST: u8 = 9;
    pub const LONG_LIST: u8 = 10;
    pub const TYPED: u8 = 11;
}

/// An origin as its two columns hold it: what sort it is, and its number.
fn split_origin(origin: Option<Origin>) -> (u64, u64) {
    match origin {
        None => (0, 0),
        Some(Origin::Byte(offset)) => (1, offset),
        Some(Origin::Line(line)) => (2, line),
        Some(Origin::Instance { input, id }) => (3 + u64::from(input), id),
    }
}

fn join_origin(sort: u64, number: u64) -> Option<Origin> {
    match sort {
        0 => None,
        1 => Some(Origin::Byte(number)),
        2 => Some(Origin::Line(number)),
        _ => Some(Origin::Instance { input: u32::try_from(sort - 3).ok()?, id: number }),
    }
}

#[inline]
fn push_varint(bytes: &mut Vec<u8>, mut number: u64) {
    while number >= 0x80 {
        bytes.push(number as u8 | 0x80);
        number >>= 7;
    }
    bytes.push(number as u8);
}

fn push_str(bytes: &mut Vec<u8>, text: &str) {
    push_varint(bytes, text.len() as u64);
    bytes.extend_from_slice(text.as_bytes());
}
