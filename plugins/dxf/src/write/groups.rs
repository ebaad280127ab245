//! Groups as text, not yet encoded.

use std::fmt::Write;

use stepflow_drawing::DVec2;

/// The most bytes in a piece of a long text.
const PIECE: usize = 250;

#[derive(Debug, Default, Clone, PartialEq)]
pub struct Groups(String);

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Handle(pub u64);

/// An angle in radians, which is written in degrees.
#[derive(Clone, Copy)]
pub struct Degrees(pub f64);

/// A point with its z.
#[derive(Clone, Copy)]
pub struct Xyz(pub DVec2, pub f64);

pub trait Value {
    fn write(self, code: u16, out: &mut Groups);
}

impl Groups {
    pub fn as_str(&self) -> &str {
        &self.0
    }

    #[inline(never)]
    pub fn put(&mut self, code: u16, value: impl Value) -> &mut Self {
        value.write(code, self);
        self
    }

    pub fn put_all(&mut self, code: u16, values: impl IntoIterator<Item: Value>) -> &mut Self {
        values.into_iter().for_each(|value| value.write(code, self));
        self
    }

    /// Groups that are always the same, as `70=0|3=Standard`.
    pub fn fixed(&mut self, groups: &str) -> &mut Self {
        for (code, value) in groups.split('|').filter_map(|group| group.split_once('=')) {
            self.0.push_str("   ".get(code.len()..).unwrap_or_default());
            self.0.extend([code, "\r\n", value, "\r\n"]);
        }
        self
    }

    pub fn append(&mut self, other: &Self) -> &mut Self {
        self.0.push_str(&other.0);
        self
    }

    /// A text of any length, whose last piece has a code of its own.
    pub fn pieces(&mut self, [code, last_code]: [u16; 2], text: &str) -> &mut Self {
        // What a character can grow to, as an escape.
        let size = |c: char| {
            if c.is_ascii() { 1 + usize::from(c == '^' || c < ' ') } else { 7 * c.len_utf16() }
        };
        let (mut start, mut filled) = (0, 0);
        for (at, character) in text.char_indices() {
            if filled + size(character) > PIECE {
                self.put(code, &text[start..at]);
                (start, filled) = (at, 0);
            }
            filled += size(character);
        }
        self.put(last_code, &text[start..])
    }

    /// The start of an object or a table record.
    pub fn record(&mut self, record_type: &str, handle: Handle, owner: Handle) -> &mut Self {
        self.put(0, record_type).put(5, handle).put(330, owner)
    }

    /// Handles in braces, if there are any.
    pub fn braced(&mut self, opening: &str, code: u16, handles: &[Handle]) -> &mut Self {
        if handles.is_empty() {
            return self;
        }
        self.put(102, opening).put_all(code, handles.iter().copied()).put(102, "}")
    }

    fn line(&mut self, code: u16, value: &str) {
        let mut digits = itoa::Buffer::new();
        let digits = digits.format(code);
        self.0.push_str("   ".get(digits.len()..).unwrap_or_default());
        self.0.extend([digits, "\r\n", value, "\r\n"]);
    }
}

impl Value for &str {
    fn write(self, code: u16, out: &mut Groups) {
        if !self.bytes().any(|byte| byte < b' ' || byte == b'^') {
            return out.line(code, self);
        }
        let mut escaped = String::new();
        for character in self.chars() {
            match character {
                '^' => escaped.push_str("^ "),
                ..' ' => escaped.extend(['^', char::from(character as u8 + b'@')]),
                _ => escaped.push(character),
            }
        }
        out.line(code, &escaped);
    }
}

impl Value for &String {
    fn write(self, code: u16, out: &mut Groups) {
        self.as_str().write(code, out);
    }
}

impl Value for f64 {
    fn write(self, code: u16, out: &mut Groups) {
        // Sums of huge coordinates can overflow. Adding 0 takes the sign off a zero.
        let real = if self.is_nan() { 0.0 } else { self.clamp(f64::MIN, f64::MAX) + 0.0 };
        out.line(code, ryu::Buffer::new().format_finite(real));
    }
}

impl Value for Degrees {
    fn write(self, code: u16, out: &mut Groups) {
        degrees(self.0).write(code, out);
    }
}

/// Rounded, so that a right angle is 90 again.
pub fn degrees(radians: f64) -> f64 {
    (radians.to_degrees() * 1e12).round() / 1e12
}

impl Value for i64 {
    fn write(self, code: u16, out: &mut Groups) {
        out.line(code, itoa::Buffer::new().format(self));
    }
}

macro_rules! integers {
    ($($integer:ty),*) => {$(
        impl Value for $integer {
            fn write(self, code: u16, out: &mut Groups) {
                (self as i64).write(code, out);
            }
        }
    )*};
}

integers!(bool, u8, i32, u32, usize);

impl Value for Handle {
    fn write(self, code: u16, out: &mut Groups) {
        out.line(code, "");
        out.0.truncate(out.0.len() - 2);
        _ = write!(out.0, "{:X}\r\n", self.0);
    }
}

impl Value for DVec2 {
    fn write(self, code: u16, out: &mut Groups) {
        out.put(code, self.x).put(code + 10, self.y);
    }
}

impl Value for Xyz {
    fn write(self, code: u16, out: &mut Groups) {
        out.put(code, self.0).put(code + 20, self.1);
    }
}

/// Nothing is written for `None`.
impl<T: Value> Value for Option<T> {
    fn write(self, code: u16, out: &mut Groups) {
        if let Some(value) = self {
            value.write(code, out);
        }
    }
}

/// The sum of the bits that are on.
pub fn flags<const N: usize>(bits: [(i32, bool); N]) -> i32 {
    bits.into_iter().map(|(bit, is_on)| bit * i32::from(is_on)).sum()
}
