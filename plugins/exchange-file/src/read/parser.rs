//! The tokens and values of one statement, written to a page as they are met.

use std::str;

use stepflow_plugin::Id;
use stepflow_plugin::model::{MAX_NESTING, PageWriter, Part, ValueWriter};

use super::charset::Charset;
use super::faults::{Deviation, Fault};
use super::{escapes, lexical, words};

pub type Parsed<T = ()> = Result<T, Fault>;

/// So many digits always fit in an `i64`.
const SAFE_DIGITS: usize = 18;

/// The powers of ten that a real holds exactly, as far as [`SAFE_DIGITS`] need them.
const POWERS_OF_TEN: [f64; SAFE_DIGITS + 1] = [
    1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16,
    1e17, 1e18,
];

const LONGEST_EXPONENT: usize = "e-308".len();

/// What outlives a statement, so that reading one allocates nothing.
#[derive(Default)]
pub struct Scratch {
    pub charset: Charset,
    /// Those of the current statement, with their positions.
    pub deviations: Vec<(Deviation, usize)>,
    /// Those of the last complex instance.
    pub parts: Vec<Part>,
    pub text: String,
}

/// After a fault, `at` is where it was found.
pub struct Parser<'a> {
    pub bytes: &'a [u8],
    pub at: usize,
    pub scratch: &'a mut Scratch,
}

impl<'a> Parser<'a> {
    /// Moves to the next token, and gives its first byte: 0 at the end.
    #[inline(always)]
    pub fn token(&mut self) -> Parsed<u8> {
        match self.peek() {
            b' ' if self.bytes.get(self.at + 1).is_some_and(|&next| next > b'/') => {
                self.at += 1;
                Ok(self.peek())
            }
            ..=b' ' | b'/' => self.skip_separators(),
            byte => Ok(byte),
        }
    }

    /// [`token`](Self::token), where the end of a line is likely to come first.
    #[inline(always)]
    pub fn first_token(&mut self) -> Parsed<u8> {
        self.at += usize::from(self.peek() == b'\r');
        self.at += usize::from(self.peek() == b'\n');
        self.token()
    }

    #[inline(always)]
    pub fn expect(&mut self, byte: u8, fault: Fault) -> Parsed {
        if self.token()? != byte {
            return Err(fault);
        }
        self.at += 1;
        Ok(())
    }

    /// Takes a word of the file's frame, such as `ENDSEC`, if it is next.
    pub fn take_word(&mut self, word: &str) -> bool {
        let rest = &self.bytes[self.at..];
        let is_next = lexical::starts_with_word(rest, word)
            && rest.get(word.len()).is_none_or(|&byte| !is_in_name(byte));
        if is_next {
            if !rest.starts_with(word.as_bytes()) {
                self.note(Deviation::LowerCase, self.at);
            }
            self.at += word.len();
        }
        is_next
    }

    /// `#12`, from its `#`.
    #[inline(always)]
    pub fn instance_name(&mut self) -> Parsed<Id> {
        self.at += 1;
        let start = self.at;
        let number = self.digits(0);
        match self.at - start {
            1..=SAFE_DIGITS => Ok(Id(number)),
            0 => Err(Fault::ExpectedInstanceNumber),
            _ => self.since(start).parse().map(Id).map_err(|_| Fault::NumberTooLarge),
        }
    }

    /// The name of an entity or a type.
    pub fn keyword(&mut self) -> Parsed<&'a str> {
        self.keyword_bytes().map(ascii)
    }

    #[inline(always)]
    pub fn keyword_bytes(&mut self) -> Parsed<&'a [u8]> {
        let start = self.at;
        self.at += usize::from(self.peek() == b'!');
        if !self.name() {
            return Err(Fault::ExpectedEntity);
        }
        Ok(&self.bytes[start..self.at])
    }

    /// The values of an entity, with their parentheses. Gives their number.
    #[inline]
    pub fn parameters(&mut self, out: &mut ValueWriter) -> Parsed<usize> {
        self.expect(b'(', Fault::ExpectedParenthesis)?;
        self.members(out, MAX_NESTING)
    }

    /// `(A(...) B(...))`, from its first parenthesis. Leaves the entities in [`Scratch::parts`].
    pub fn parts(&mut self, page: &mut PageWriter) -> Parsed {
        self.at += 1;
        self.scratch.parts.clear();
        while self.token()? != b')' || self.scratch.parts.is_empty() {
            let entity = self.keyword()?.to_ascii_uppercase();
            let value_count = self.parameters(page.values())? as u32;
            self.scratch.parts.push(Part { entity, value_count });
        }
        self.at += 1;
        Ok(())
    }

    /// `room` is how many levels the value may have.
    #[inline(always)]
    pub fn value(&mut self, out: &mut ValueWriter, room: usize) -> Parsed {
        match self.token()? {
            b'#' => out.reference(self.instance_name()?),
            b'0'..=b'9' | b'-' | b'+' => self.number(out)?,
            b'$' => {
                self.at += 1;
                out.unset();
            }
            b'*' => {
                self.at += 1;
                out.derived();
            }
            b'(' => self.list(out, room)?,
            b'\'' => self.string(out)?,
            b'.' => self.item(out)?,
            b'"' => self.binary(out)?,
            _ => self.typed(out, room)?,
        }
        Ok(())
    }

    #[cold]
    pub fn note(&mut self, deviation: Deviation, at: usize) {
        note_once(&mut self.scratch.deviations, deviation, at);
    }

    /// The values up to and with the closing parenthesis.
    fn members(&mut self, out: &mut ValueWriter, room: usize) -> Parsed<usize> {
        let mut count = 0;
        if self.token()? != b')' {
            loop {
                self.value(out, room)?;
                count += 1;
                match self.token()? {
                    b',' => self.at += 1,
                    b')' => break,
                    _ => return Err(Fault::ExpectedSeparator),
                }
            }
        }
        self.at += 1;
        Ok(count)
    }

    #[inline]
    fn list(&mut self, out: &mut ValueWriter, room: usize) -> Parsed {
        let room = descend(room)?;
        self.at += 1;
        let list = out.open_list();
        let count = self.members(out, room)?;
        out.close_list(list, count);
        Ok(())
    }

    fn typed(&mut self, out: &mut ValueWriter, room: usize) -> Parsed {
        let (start, room) = (self.at, descend(room)?);
        let name = self.keyword_bytes().map_err(|_| Fault::ExpectedValue)?;
        if self.token()? != b'(' {
            self.at = start;
            return Err(self.non_finite_or(Fault::ExpectedValue));
        }
        self.at += 1;
        out.utf8_type_name(name);
        self.value(out, room)?;
        self.expect(b')', Fault::ExpectedEndOfTyped)
    }

    #[inline(always)]
    fn number(&mut self, out: &mut ValueWriter) -> Parsed {
        let (start, sign) = (self.at, self.peek());
        self.at += usize::from(!sign.is_ascii_digit());
        let first_digit = self.at;
        let whole = self.digits(0) as i64;
        let is_plain = (1..=SAFE_DIGITS).contains(&(self.at - first_digit));
        match self.bytes[self.at..] {
            [b'.', b',' | b')', ..] if is_plain => {
                self.at += 1;
                out.real(if sign == b'-' { -(whole as f64) } else { whole as f64 });
            }
            [b'.', ..] if self.at > first_digit => match self.short_decimal(first_digit, whole) {
                Some(real) => out.real(if sign == b'-' { -real } else { real }),
                None => self.real(start, out)?,
            },
            [b',' | b')', ..] if is_plain => out.integer(if sign == b'-' { -whole } else { whole }),
            _ => self.unusual_number(start, out)?,
        }
        Ok(())
    }

    /// From its point. Where the digits and the power of ten are both exact as reals, their
    /// quotient is rounded correctly.
    #[inline(always)]
    fn short_decimal(&mut self, first_digit: usize, whole: i64) -> Option<f64> {
        self.at += 1;
        let point = self.at;
        let digits = self.digits(whole as u64);
        let is_exact = self.at - first_digit <= SAFE_DIGITS && digits <= 1 << f64::MANTISSA_DIGITS;
        (is_exact && matches!(self.peek(), b',' | b')'))
            .then(|| digits as i64 as f64 / POWERS_OF_TEN[self.at - point])
    }

    /// An integer that is very long or has a space after it, or a real that lacks a part.
    #[cold]
    fn unusual_number(&mut self, start: usize, out: &mut ValueWriter) -> Parsed {
        if matches!(self.peek(), b'.' | b'E' | b'e') {
            self.note(Deviation::RealSpelling, start);
        } else if let Ok(integer) = self.since(start).parse() {
            out.integer(integer);
            return Ok(());
        } else {
            self.note(Deviation::HugeInteger, start);
        }
        self.real(start, out)
    }

    fn real(&mut self, start: usize, out: &mut ValueWriter) -> Parsed {
        self.at = start;
        let rest = &self.bytes[start..];
        let Ok((real, length)) = fast_float2::parse_partial::<f64, _>(rest) else {
            return Err(Fault::ExpectedValue);
        };
        // Microsoft's C library prints `1.#INF` and `-1.#IND`.
        if !real.is_finite() || rest.get(length) == Some(&b'#') {
            return Err(Fault::NotFinite);
        }
        if rest[length.saturating_sub(LONGEST_EXPONENT)..length].contains(&b'e') {
            self.note(Deviation::RealSpelling, start);
        }
        self.at += length;
        out.real(real);
        Ok(())
    }

    fn item(&mut self, out: &mut ValueWriter) -> Parsed {
        self.at += 1;
        let start = self.at;
        if self.peek().is_ascii_digit() {
            self.note(Deviation::RealSpelling, start - 1);
            return self.real(start - 1, out);
        }
        if !self.name() || self.peek() != b'.' {
            return Err(Fault::MalformedItem);
        }
        out.utf8_item(&self.bytes[start..self.at]);
        self.at += 1;
        Ok(())
    }

    fn binary(&mut self, out: &mut ValueWriter) -> Parsed {
        let start = self.at + 1;
        self.at = start + self.bytes[start..].iter().take_while(|b| b.is_ascii_hexdigit()).count();
        let digits = self.since(start);
        if self.peek() != b'"' || !matches!(digits.as_bytes(), [b'0'] | [b'0'..=b'3', _, ..]) {
            return Err(Fault::MalformedBinary);
        }
        if digits.bytes().any(|digit| digit.is_ascii_lowercase()) {
            self.note(Deviation::LowerCase, start);
        }
        out.binary(&digits.to_ascii_uppercase());
        self.at += 1;
        Ok(())
    }

    fn string(&mut self, out: &mut ValueWriter) -> Parsed {
        let inside = &self.bytes[self.at + 1..];
        let plain = words::plain_text(inside, 0);
        if inside.get(plain) != Some(&b'\'') || inside.get(plain + 1) == Some(&b'\'') {
            return self.encoded_string(out);
        }
        out.utf8_text(&inside[..plain]);
        self.at += plain + 2;
        Ok(())
    }

    fn encoded_string(&mut self, out: &mut ValueWriter) -> Parsed {
        let open = self.at;
        self.at = lexical::string_end(self.bytes, open).ok_or(Fault::UnclosedString)?;
        let Scratch { charset, deviations, text, .. } = self.scratch;
        let mut note = |deviation| note_once(deviations, deviation, open);
        let (mut inside, unwrapped) = (&self.bytes[open + 1..self.at - 1], &mut Vec::new());
        if inside.iter().any(u8::is_ascii_control) {
            unwrapped.extend(inside.iter().filter(|&&byte| !lexical::is_line_break(byte)));
            inside = unwrapped;
            if inside.iter().any(u8::is_ascii_control) {
                note(Deviation::ControlCharacter);
            }
        }
        text.clear();
        // Decoding comes first: in CP932, the second byte of a character can be a backslash.
        escapes::resolve(&charset.decode(inside, &mut note), text, &mut note);
        out.text(text);
        Ok(())
    }

    fn skip_separators(&mut self) -> Parsed<u8> {
        loop {
            match self.bytes[self.at..] {
                [b' ' | b'\t'..=b'\r', ..] => self.at += 1,
                [b'/', b'*', ref comment @ ..] => {
                    if comment.starts_with(b"SXF") {
                        self.scratch.deviations.push((Deviation::FeatureComment, self.at));
                    }
                    let end = lexical::comment_end(self.bytes, self.at);
                    self.at = end.ok_or(Fault::UnclosedComment)?;
                }
                _ => return Ok(self.peek()),
            }
        }
    }

    /// Takes a letter and the letters and digits after it, if a letter is next.
    #[inline(always)]
    fn name(&mut self) -> bool {
        let start = self.at;
        if self.peek().is_ascii_digit() {
            return false;
        }
        self.at += words::capitals(self.bytes, start);
        if is_in_name(self.peek()) {
            self.rest_of_name(start);
        }
        self.at > start
    }

    fn rest_of_name(&mut self, start: usize) {
        while is_in_name(self.peek()) {
            if self.peek().is_ascii_lowercase() {
                self.note(Deviation::LowerCase, start);
            }
            self.at += 1 + words::capitals(self.bytes, self.at + 1);
        }
    }

    /// Appends them to a number, which is right for up to [`SAFE_DIGITS`] in all.
    #[inline(always)]
    fn digits(&mut self, number: u64) -> u64 {
        let (count, number) = words::digits(self.bytes, self.at, number);
        self.at += count;
        number
    }

    fn non_finite_or(&self, fault: Fault) -> Fault {
        let starts_with = |word| lexical::starts_with_word(&self.bytes[self.at..], word);
        if starts_with("NAN") || starts_with("INF") { Fault::NotFinite } else { fault }
    }

    #[inline(always)]
    fn peek(&self) -> u8 {
        self.bytes.get(self.at).copied().unwrap_or(0)
    }

    #[inline(always)]
    fn since(&self, start: usize) -> &'a str {
        ascii(&self.bytes[start..self.at])
    }
}

fn descend(room: usize) -> Parsed<usize> {
    room.checked_sub(1).ok_or(Fault::TooDeep)
}

fn note_once(deviations: &mut Vec<(Deviation, usize)>, deviation: Deviation, at: usize) {
    if deviations.iter().rev().all(|&(known, _)| known != deviation) {
        deviations.push((deviation, at));
    }
}

#[inline(always)]
fn ascii(bytes: &[u8]) -> &str {
    str::from_utf8(bytes).unwrap_or_default()
}

#[inline(always)]
fn is_in_name(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}
