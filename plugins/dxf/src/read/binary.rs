//! The groups of a binary file.

use stepflow_plugin::{Origin, Result};

use super::faults::Faults;
use super::group::{COMMENT, Code, Datum, Group, Scanned, Storage};

/// A line ending, Ctrl-Z and a zero follow it.
pub const SENTINEL: &[u8] = b"AutoCAD Binary DXF";

pub fn scan<'f>(bytes: &'f [u8], faults: &Faults) -> Result<Scanned<'f>> {
    let rest = bytes.splitn(2, |&byte| byte == 0).nth(1).unwrap_or_default();
    // The first group is 0 or a comment. Before R13, a code takes one byte.
    let has_wide_codes = matches!(rest, [0, 0, ..] | [0xe7, 3, ..]);
    let mut cursor = Cursor { rest, has_wide_codes };
    let mut scanned = Scanned::default();
    loop {
        let origin = Origin::Byte((bytes.len() - cursor.rest.len()) as u64);
        match cursor.group() {
            None => {
                scanned.open_end = Some(origin);
                return Ok(scanned);
            }
            Some(Group { code: 0, datum }) if datum.is("EOF") => {
                Scanned::pass_trailer(cursor.rest, origin, faults);
                return Ok(scanned);
            }
            Some(Group { code: COMMENT, .. }) => scanned.pass_comment(origin, faults),
            Some(Group { code, datum: Datum::Real(real) }) => {
                scanned.push_real(code, real, origin, faults);
            }
            Some(group) => scanned.push(group, origin),
        }
    }
}

struct Cursor<'f> {
    rest: &'f [u8],
    has_wide_codes: bool,
}

impl<'f> Cursor<'f> {
    fn group(&mut self) -> Option<Group<'f>> {
        let code = self.code()?;
        let datum = match Storage::of(code) {
            Storage::Real => Datum::Real(f64::from_bits(self.integer(8)? as u64)),
            Storage::Integer(size) => Datum::Integer(self.integer(size.into())?),
            Storage::Bytes => {
                let size = self.take(1)?[0];
                Datum::Bytes(self.take(size.into())?)
            }
            Storage::Text => {
                let size = memchr::memchr(0, self.rest)?;
                Datum::Text(&self.take(size + 1)?[..size])
            }
        };
        Some(Group { code, datum })
    }

    fn code(&mut self) -> Option<Code> {
        const ESCAPE: u8 = 255;
        if !self.has_wide_codes {
            let narrow = self.take(1)?[0];
            if narrow != ESCAPE {
                return Some(narrow.into());
            }
        }
        Some(self.integer(2)? as Code)
    }

    /// Signed, the least significant byte first.
    fn integer(&mut self, size: usize) -> Option<i64> {
        let mut bytes = [0; 8];
        bytes[8 - size..].copy_from_slice(self.take(size)?);
        Some(i64::from_le_bytes(bytes) >> (8 * (8 - size)))
    }

    fn take(&mut self, size: usize) -> Option<&'f [u8]> {
        self.rest.split_off(..size)
    }
}
