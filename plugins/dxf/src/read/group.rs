//! Groups, the code and value pairs that a file consists of, and the records that they form.

use std::ops::Range;

use stepflow_plugin::{Diagnostic, Origin, Result};

use super::faults::{Faults, quoted};

pub type Code = i16;

pub const COMMENT: Code = 999;
/// Starts the extended data of an application.
pub const APPLICATION: Code = 1001;

/// Beyond this, the square of a distance is infinite.
const LARGEST_NUMBER: f64 = 1e150;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Storage {
    Text,
    Real,
    /// With its size in a binary file.
    Integer(u8),
    Bytes,
}

impl Storage {
    #[inline]
    pub fn of(code: Code) -> Self {
        static BY_CODE: [Storage; 1072] = {
            let (mut all, mut code) = ([Storage::Text; 1072], 0);
            while code < all.len() {
                all[code] = Storage::by_range(code as Code);
                code += 1;
            }
            all
        };
        BY_CODE.get(code as usize).copied().unwrap_or(Self::Text)
    }

    const fn by_range(code: Code) -> Self {
        match code {
            10..=59 | 110..=149 | 210..=239 | 460..=469 | 1010..=1059 => Self::Real,
            290..=299 => Self::Integer(1),
            60..=79 | 170..=179 | 270..=289 | 370..=389 | 400..=409 | 1060..=1070 => {
                Self::Integer(2)
            }
            90..=99 | 420..=429 | 440..=459 | 1071 => Self::Integer(4),
            160..=169 => Self::Integer(8),
            310..=319 | 1004 => Self::Bytes,
            _ => Self::Text,
        }
    }
}

pub fn holds_handle(code: Code) -> bool {
    matches!(code, 320..=369 | 390..=399 | 480 | 481 | 1005)
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Datum<'f> {
    Real(f64),
    Integer(i64),
    /// Not yet decoded. Also what stood in the place of a number.
    Text(&'f [u8]),
    Bytes(&'f [u8]),
}

impl<'f> Datum<'f> {
    pub fn number(self) -> Option<f64> {
        match self {
            Self::Real(real) => Some(real),
            Self::Integer(integer) => Some(integer as f64),
            _ => None,
        }
    }

    pub fn integer(self) -> Option<i64> {
        match self {
            Self::Integer(integer) => Some(integer),
            _ => self.number().map(|real| real as i64),
        }
    }

    pub fn text(self) -> Option<&'f [u8]> {
        match self {
            Self::Text(text) => Some(text),
            _ => None,
        }
    }

    /// Text without the spaces round it; empty for anything else.
    pub fn word(self) -> &'f [u8] {
        self.text().unwrap_or_default().trim_ascii()
    }

    pub fn is(self, word: &str) -> bool {
        self.word().eq_ignore_ascii_case(word.as_bytes())
    }

    /// The handle 0 stands for nothing.
    pub fn handle(self) -> Option<u64> {
        let digit = |handle: u64, &byte: &u8| {
            Some(handle.checked_mul(16)? | u64::from(char::from(byte).to_digit(16)?))
        };
        self.word().iter().try_fold(0, digit).filter(|&handle| handle != 0)
    }
}

#[derive(Debug, Clone, Copy)]
pub struct Group<'f> {
    pub code: Code,
    pub datum: Datum<'f>,
}

impl<'f> Group<'f> {
    pub fn text(code: Code, text: &'f [u8]) -> Self {
        Self { code, datum: Datum::Text(text) }
    }
}

pub fn find<'f>(groups: &[Group<'f>], code: Code) -> Option<Datum<'f>> {
    groups.iter().find(|group| group.code == code).map(|group| group.datum)
}

/// A group 0 and all up to the next.
#[derive(Debug, Clone)]
pub struct Record {
    groups: Range<usize>,
    pub origin: Origin,
    /// Some of what places it in the drawing could not be read.
    pub is_damaged: bool,
}

/// The groups of a file, as either scanner gathers them.
#[derive(Default)]
pub struct Scanned<'f> {
    pub groups: Vec<Group<'f>>,
    pub records: Vec<Record>,
    /// Where the file stops, if it has no EOF.
    pub open_end: Option<Origin>,
    in_graphics: bool,
    has_comments: bool,
}

impl<'f> Scanned<'f> {
    pub fn groups_of(&self, record: usize) -> &[Group<'f>] {
        &self.groups[self.records[record].groups.clone()]
    }

    pub fn record_type(&self, record: usize) -> Datum<'f> {
        self.groups[self.records[record].groups.start].datum
    }

    pub fn last_is(&self, record_type: &str) -> bool {
        self.records.len().checked_sub(1).is_some_and(|last| self.record_type(last).is(record_type))
    }

    pub fn header_variable(&self, name: &str) -> Option<Datum<'f>> {
        let header = (0..self.records.len().min(8)).map(|record| self.groups_of(record));
        let pair = header.flat_map(|groups| groups.windows(2)).find(|pair| pair[0].datum.is(name));
        pair.map(|pair| pair[1].datum)
    }

    /// Such as `AC1015`, which sort by age. Empty if the file does not say.
    pub fn version(&self) -> &'f [u8] {
        self.header_variable("$ACADVER").map(Datum::word).unwrap_or_default()
    }

    #[inline(always)]
    pub fn push(&mut self, group: Group<'f>, origin: Origin) {
        let at = self.groups.len();
        if group.code == 0 {
            self.records.push(Record { groups: at..at, origin, is_damaged: false });
        } else if group.code == 2 && self.groups.last().is_some_and(|last| last.datum.is("SECTION"))
        {
            self.in_graphics = group.datum.is("BLOCKS") || group.datum.is("ENTITIES");
        }
        if let Some(record) = self.records.last_mut() {
            record.groups.end += 1;
            self.groups.push(group);
        }
    }

    /// Takes a real, unless no drawing can be made with it.
    #[inline]
    pub fn push_real(&mut self, code: Code, real: f64, origin: Origin, faults: &Faults) {
        if real.abs() <= LARGEST_NUMBER || real.is_finite() && !self.shapes_drawing(code) {
            return self.push(Group { code, datum: Datum::Real(real) }, origin);
        }
        let message = format!("group {code} holds {real:e}, which is no usable number");
        faults.tolerate(Diagnostic::warning("dxf.not-finite", message).at(origin));
        self.push_unreadable(code, if real.is_nan() { b"NaN" } else { b"infinite" }, origin);
    }

    /// Takes what stands where a number should.
    pub fn push_misfit(
        &mut self,
        code: Code,
        text: &'f [u8],
        origin: Origin,
        faults: &Faults,
    ) -> Result<()> {
        let message = format!("group {code} holds a number, but has {}", quoted(text));
        if self.shapes_drawing(code) {
            let hint = "mend the line, or leave this entity out with `--recover`";
            faults.recover(Diagnostic::error("dxf.number", message).at(origin).hint(hint))?;
        } else {
            faults.tolerate(Diagnostic::warning("dxf.number", message).at(origin));
        }
        self.push_unreadable(code, text, origin);
        Ok(())
    }

    pub fn pass_comment(&mut self, origin: Origin, faults: &Faults) {
        if !std::mem::replace(&mut self.has_comments, true) {
            faults.mention(Diagnostic::note("dxf.comment", "comments are passed over").at(origin));
        }
    }

    pub fn damage_last(&mut self) {
        if let Some(record) = self.records.last_mut() {
            record.is_damaged = true;
        }
    }

    /// Checks what follows the end of the drawing. Padding is not worth a note.
    pub fn pass_trailer(rest: &[u8], origin: Origin, faults: &Faults) {
        if rest.iter().any(|&byte| byte > b' ') {
            let message = "what follows the end of the drawing is passed over";
            faults.tolerate(Diagnostic::note("dxf.trailer", message).at(origin));
        }
    }

    fn push_unreadable(&mut self, code: Code, text: &'f [u8], origin: Origin) {
        self.push(Group::text(code, text), origin);
        if self.shapes_drawing(code) {
            self.damage_last();
        }
    }

    fn shapes_drawing(&self, code: Code) -> bool {
        self.in_graphics && code < 1000
    }
}
