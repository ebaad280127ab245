//! The groups of a text file: a line for the code, and a line for the value.

use stepflow_plugin::{Diagnostic, Loss, Origin, Result};

use super::faults::{Faults, quoted};
use super::foreign;
use super::group::{COMMENT, Code, Datum, Group, Scanned, Storage};

pub fn scan<'f>(bytes: &'f [u8], faults: &Faults) -> Result<Scanned<'f>> {
    let mut scanner = Scanner { lines: Lines::new(bytes), scanned: Scanned::default(), faults };
    if !scanner.starts_as_dxf() {
        return Err(foreign::refusal(bytes));
    }
    scanner.scanned.groups.reserve(memchr::memchr_iter(scanner.lines.ending, bytes).count() / 2);
    scanner.scan()?;
    Ok(scanner.scanned)
}

#[derive(Clone)]
struct Lines<'f> {
    bytes: &'f [u8],
    offset: usize,
    /// Of the line that was read last.
    number: u64,
    ending: u8,
    /// The spaces that an editor has put at the end of every line.
    padding: &'f [u8],
}

impl<'f> Lines<'f> {
    fn new(bytes: &'f [u8]) -> Self {
        let start = &bytes[..bytes.len().min(256)];
        let ending = if start.contains(&b'\r') && !start.contains(&b'\n') { b'\r' } else { b'\n' };
        let lines = Self { bytes, offset: 0, number: 0, ending, padding: &[] };
        let opening = lines.clone().take(64).find_map(|line| line.strip_prefix(b"SECTION"));
        Self {
            padding: opening.filter(|rest| rest.trim_ascii().is_empty()).unwrap_or_default(),
            ..lines
        }
    }

    fn rest(&self) -> &'f [u8] {
        self.bytes.get(self.offset..).unwrap_or_default()
    }

    fn origin(&self) -> Origin {
        Origin::Line(self.number.max(1))
    }
}

impl<'f> Iterator for Lines<'f> {
    type Item = &'f [u8];

    #[inline]
    fn next(&mut self) -> Option<&'f [u8]> {
        let rest = Some(self.rest()).filter(|rest| !rest.is_empty())?;
        let length = line_length(rest, self.ending);
        self.offset += length + 1;
        self.number += 1;
        let mut line = &rest[..length];
        while let [start @ .., b'\r'] = line {
            line = start;
        }
        Some(line)
    }
}

/// Looks at eight bytes at a time: most lines end before a vector search would have started.
#[inline]
fn line_length(bytes: &[u8], ending: u8) -> usize {
    const ONES: u64 = u64::MAX / 255;
    let (words, rest) = bytes.as_chunks::<8>();
    for (index, word) in words.iter().enumerate() {
        let differences = u64::from_le_bytes(*word) ^ (ONES * u64::from(ending));
        let zeros = differences.wrapping_sub(ONES) & !differences & (ONES << 7);
        if zeros != 0 {
            return 8 * index + zeros.trailing_zeros() as usize / 8;
        }
    }
    8 * words.len() + rest.iter().take_while(|&&byte| byte != ending).count()
}

struct Scanner<'f, 'c> {
    lines: Lines<'f>,
    scanned: Scanned<'f>,
    faults: &'c Faults<'c>,
}

impl<'f> Scanner<'f, '_> {
    fn starts_as_dxf(&self) -> bool {
        let mut lines =
            self.lines.clone().map(<[u8]>::trim_ascii).skip_while(|line| line.is_empty());
        match lines.next().and_then(code) {
            Some(0) => {
                lines.next().is_none_or(|line| line.first().is_none_or(u8::is_ascii_alphabetic))
            }
            first => first == Some(COMMENT),
        }
    }

    fn scan(&mut self) -> Result<()> {
        // Where the last value starts, if it is text that may run on over several lines.
        let mut prose = None;
        while let Some(line) = self.lines.next() {
            let Some(code) = code(line) else {
                self.pass_stray_line(line, prose)?;
                continue;
            };
            let (origin, start) = (self.lines.origin(), self.lines.offset);
            let Some(value) = self.lines.next() else { break };
            if code == 0 && is_end_of_file(value) {
                Scanned::pass_trailer(self.lines.rest(), self.lines.origin(), self.faults);
                return Ok(());
            }
            if self.lines.rest().is_empty() && code != 0 {
                break;
            }
            prose = matches!(code, 1 | 3 | 304 | 1000).then_some(start);
            self.push(code, value, origin)?;
        }
        self.scanned.open_end = Some(self.lines.origin());
        Ok(())
    }

    #[inline]
    fn push(&mut self, code: Code, value: &'f [u8], origin: Origin) -> Result<()> {
        let storage = Storage::of(code);
        if code == COMMENT {
            self.scanned.pass_comment(origin, self.faults);
        } else if matches!(storage, Storage::Text | Storage::Bytes) {
            let text = value.strip_suffix(self.lines.padding).unwrap_or(value);
            self.scanned.push(Group::text(code, text), origin);
        } else if let Some(integer) = (storage != Storage::Real).then(|| integer(value)).flatten() {
            self.scanned.push(Group { code, datum: Datum::Integer(integer) }, origin);
        } else if let Ok(real) = fast_float2::parse(value.trim_ascii()) {
            self.scanned.push_real(code, real, self.lines.origin(), self.faults);
        } else {
            self.push_odd_number(code, value.trim_ascii())?;
        }
        Ok(())
    }

    #[cold]
    fn push_odd_number(&mut self, code: Code, value: &'f [u8]) -> Result<()> {
        let origin = self.lines.origin();
        let text = String::from_utf8_lossy(value).to_ascii_lowercase();
        let tolerate = |fault: &str, message: &str| {
            self.faults.tolerate(Diagnostic::warning(fault, message).at(origin));
        };
        if text.is_empty() {
            tolerate("dxf.no-value", "a group has no value, and is passed over");
        } else if let Ok(real) = text.replace(',', ".").parse() {
            tolerate("dxf.decimal-comma", "a comma is read as a decimal point");
            self.scanned.push_real(code, real, origin, self.faults);
        } else if text.contains(".#") || text.contains("nan(") {
            // How C libraries on Windows print what is not finite.
            self.scanned.push_real(code, f64::NAN, origin, self.faults);
        } else {
            self.scanned.push_misfit(code, value, origin, self.faults)?;
        }
        Ok(())
    }

    /// Deals with a line that stands where a group code should.
    #[cold]
    fn pass_stray_line(&mut self, line: &[u8], prose: Option<usize>) -> Result<()> {
        let origin = self.lines.origin();
        if line.iter().all(|&byte| byte <= b' ') {
            return Ok(());
        }
        if let (Some(start), Some(group)) = (prose, self.scanned.groups.last_mut()) {
            let end = self.lines.offset.min(self.lines.bytes.len());
            group.datum = Datum::Text(self.lines.bytes[start..end].trim_ascii_end());
            let message = "a text runs on over the end of its line";
            self.faults.tolerate(Diagnostic::warning("dxf.line-break", message).at(origin));
            return Ok(());
        }
        let is_at_end = self.lines.rest().is_empty();
        let has_more = self.skip_to_record();
        if !has_more && self.scanned.last_is("ENDSEC") {
            Scanned::pass_trailer(line, origin, self.faults);
        } else if !is_at_end {
            let message = format!("expected a group code, but found {}", quoted(line));
            let hint = match line.contains(&b'\r') || line.contains(&b'\n') {
                true => "the lines end in different ways: save the file with one kind of ending",
                false => "a line is missing or extra here; `--recover` reads on at the next entity",
            };
            self.faults
                .recover(Diagnostic::error("dxf.group-code", message).at(origin).hint(hint))?;
            self.faults.lose(Loss::dropped("groups", "their lines are out of step").at(origin));
            self.scanned.damage_last();
        }
        Ok(())
    }

    /// Goes on to the next lines that look like the start of a record, if there are any.
    fn skip_to_record(&mut self) -> bool {
        let is_type = |name: &[u8]| {
            name.iter().filter(|byte| byte.is_ascii_uppercase()).count() >= 3
                && name.iter().all(|byte| byte.is_ascii_alphanumeric() || *byte == b'_')
        };
        loop {
            let mut ahead = self.lines.clone();
            if ahead.next().and_then(code) == Some(0)
                && ahead.next().map(<[u8]>::trim_ascii).is_some_and(is_type)
            {
                return true;
            }
            if self.lines.next().is_none() {
                return false;
            }
        }
    }
}

/// DOS ends a file with Ctrl-Z, and rubbish may follow with no line break.
fn is_end_of_file(value: &[u8]) -> bool {
    let split = value.trim_ascii_start().split_at_checked(3);
    split.is_some_and(|(word, rest)| {
        word.eq_ignore_ascii_case(b"EOF") && !rest.first().is_some_and(u8::is_ascii_alphanumeric)
    })
}

#[inline]
fn code(line: &[u8]) -> Option<Code> {
    integer(line).filter(|code| (-5..=1071).contains(code)).map(|code| code as Code)
}

#[inline]
fn integer(text: &[u8]) -> Option<i64> {
    let (sign, digits) = match text.trim_ascii() {
        [b'-', digits @ ..] => (-1, digits),
        digits => (1, digits),
    };
    let append =
        |sum: i64, digit: &u8| digit.is_ascii_digit().then(|| 10 * sum + i64::from(digit - b'0'));
    (1..=18).contains(&digits.len()).then(|| Some(sign * digits.iter().try_fold(0, append)?))?
}
