//! The encoding of a file's text, and the escapes in it.

use std::borrow::Cow;
use std::cell::Cell;

use stepflow_encoding::{BIG5, EUC_KR, Encoding, GBK, SHIFT_JIS, UTF_8, WINDOWS_1252};
use stepflow_plugin::{Diagnostic, Loss};

use super::faults::Faults;
use super::group::{Group, Scanned};

/// The upper half of the code page that CAD programs used under DOS in western Europe.
const DOS_850: &str = "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜø£Ø×ƒáíóúñÑªº¿®¬½¼¡«»░▒▓│┤ÁÂÀ©╣║╗╝¢¥┐\
    └┴┬├─┼ãÃ╚╔╩╦╠═╬¤ðÐÊËÈıÍÎÏ┘┌█▄¦Ì▀ÓßÔÒõÕµþÞÚÛÙýÝ¯´\u{ad}±‗¾¶§÷¸°¨·¹³²■\u{a0}";

const FIRST_IN_UTF_8: &[u8] = b"AC1021";
const CHOOSE: &str = "if the text looks wrong, name its encoding in the option `encoding`";

#[derive(Clone, Copy, PartialEq)]
enum Charset {
    Standard(&'static Encoding),
    Dos850,
}

pub struct Strings {
    /// What is valid UTF-8 is taken as such, and only the rest is in `charset`.
    prefers_utf_8: bool,
    charset: Charset,
    malformed: Cell<u64>,
}

impl Strings {
    pub fn choose(scanned: &Scanned, given: Option<&'static Encoding>, faults: &Faults) -> Self {
        let new = |prefers_utf_8, charset| Self { prefers_utf_8, charset, malformed: Cell::new(0) };
        if let Some(encoding) = given {
            return new(encoding == UTF_8, Charset::Standard(encoding));
        }
        let is_modern = scanned.version() >= FIRST_IN_UTF_8;
        let label = scanned.header_variable("$DWGCODEPAGE").map(|label| label.word());
        let label = label.map(String::from_utf8_lossy).unwrap_or_default();
        let declared = stepflow_encoding::named(&label);
        let expected = if is_modern { UTF_8 } else { declared.unwrap_or(WINDOWS_1252) };

        let (in_utf_8, samples): (Vec<_>, Vec<_>) = (samples(&scanned.groups).into_iter())
            .partition(|sample| is_modern && str::from_utf8(sample).is_ok());
        if samples.is_empty() {
            return new(is_modern, Charset::Standard(expected));
        }
        if is_in_dos_850(&label, &samples) {
            return new(is_modern, Charset::Dos850);
        }
        let guess = |samples: &[Cow<[u8]>], declared| {
            stepflow_encoding::guess(samples.iter().map(|sample| &**sample), declared)
        };
        let found = guess(&samples, declared);
        if found != expected || declared.is_none() && !is_modern {
            let claim = match &*label {
                _ if is_modern => "from R2007 on it should be UTF-8".into(),
                "" => "the file declares no code page".into(),
                label => format!("the file declares {label}"),
            };
            let message = format!("text is read as {}: {claim}", stepflow_encoding::name(found));
            faults.mention(Diagnostic::note("dxf.encoding", message).hint(CHOOSE));
        }
        // A short word in a code page can be valid UTF-8 by chance.
        let is_mixed = !in_utf_8.is_empty() && guess(&in_utf_8, Some(found)) == UTF_8;
        new(is_mixed || found == UTF_8, Charset::Standard(found))
    }

    pub fn encoding_name(&self) -> &'static str {
        match self.charset {
            Charset::Standard(encoding) => stepflow_encoding::name(encoding),
            Charset::Dos850 => "CP850",
        }
    }

    #[inline]
    pub fn decode<'b>(&self, bytes: &'b [u8]) -> Cow<'b, str> {
        let text = match str::from_utf8(bytes) {
            Ok(text) if self.prefers_utf_8 || text.is_ascii() => text.into(),
            _ => self.transcode(bytes),
        };
        if text.bytes().any(|byte| matches!(byte, b'\\' | b'^' | b'\r')) {
            unescape(&text).into()
        } else {
            text
        }
    }

    pub fn report_malformed(&self, faults: &Faults) {
        if let count @ 1.. = self.malformed.get() {
            let reason = format!("some bytes are not {}", self.encoding_name());
            faults.tolerate(Diagnostic::warning("dxf.malformed-text", &reason).hint(CHOOSE));
            faults.lose(Loss::approximated("text", reason).times(count));
        }
    }

    fn transcode<'b>(&self, bytes: &'b [u8]) -> Cow<'b, str> {
        let Charset::Standard(encoding) = self.charset else {
            let upper = |byte: u8| DOS_850.chars().nth(byte.checked_sub(128)?.into());
            return bytes.iter().map(|&byte| upper(byte).unwrap_or(byte.into())).collect();
        };
        let (text, is_malformed) = encoding.decode_without_bom_handling(bytes);
        self.malformed.update(|count| count + u64::from(is_malformed));
        text
    }
}

/// The strings that are not ASCII. Pieces are joined, since a character may be split between them.
fn samples<'f>(groups: &[Group<'f>]) -> Vec<Cow<'f, [u8]>> {
    const LONG: usize = 200;
    let text = |group: &Group<'f>| group.datum.text().unwrap_or_default();
    let continues = |a: &Group<'f>, b: &Group<'f>| {
        matches!((a.code, b.code), (3, 1))
            || a.code != 310 && (a.code == b.code && a.code == 3 || text(a).len() > LONG)
    };
    let join = |pieces: &[Group<'f>]| match pieces {
        [whole] => Cow::Borrowed(text(whole)),
        _ => pieces.iter().flat_map(text).copied().collect(),
    };
    let is_foreign = |pieces: &&[Group<'f>]| pieces.iter().any(|piece| !text(piece).is_ascii());
    groups.chunk_by(continues).filter(is_foreign).map(join).collect()
}

/// Windows programs go on declaring the code pages of DOS, where letters lie lower.
fn is_in_dos_850(label: &str, samples: &[Cow<[u8]>]) -> bool {
    let runs = samples.iter().flat_map(|sample| sample.split(u8::is_ascii));
    let vote = |run: &[u8]| match run {
        [] => 0,
        [0x80..=0xa5] | [0x80..=0xa5, 0xe1] => 1,
        _ => -1,
    };
    ["dos850", "dos437"].iter().any(|dos| label.eq_ignore_ascii_case(dos))
        && runs.map(vote).sum::<i64>() > 0
}

fn unescape(mut text: &str) -> String {
    let mut plain = String::with_capacity(text.len());
    while let Some(at) = text.find(['\\', '^', '\r']) {
        plain.push_str(&text[..at]);
        text = &text[at..];
        let (character, length) = match text.as_bytes() {
            [b'^', b' ', ..] => ('^', 2),
            // As CAD programs read it. Before a digit or a sign, a caret can only be meant as one.
            [b'^', letter @ b'@'..=b'~', ..] => (char::from(letter - b'@'), 2),
            [b'\r', b'\n', ..] => ('\n', 2),
            [b'\\', b'\\', ..] => {
                plain.push('\\');
                ('\\', 2)
            }
            bytes => unicode(text).or_else(|| multibyte(text)).unwrap_or((bytes[0].into(), 1)),
        };
        plain.push(character);
        text = &text[length..];
    }
    plain + text
}

/// `\U+AC00`, or two such for a surrogate pair.
fn unicode(text: &str) -> Option<(char, usize)> {
    const LENGTH: usize = 7;
    let unit = |at: usize| {
        let escape = text.get(at..)?;
        hexadecimal(escape.strip_prefix("\\U+").or_else(|| escape.strip_prefix("\\u+"))?)
    };
    let character = char::decode_utf16([unit(0)?].into_iter().chain(unit(LENGTH))).next()?.ok()?;
    Some((character, LENGTH * character.len_utf16()))
}

/// `\M+3B0A1`: a digit for the code page, and two bytes in it.
fn multibyte(text: &str) -> Option<(char, usize)> {
    let (page, digits) = text.strip_prefix("\\M+")?.split_at_checked(1)?;
    let pages = [("1", SHIFT_JIS), ("2", BIG5), ("3", EUC_KR), ("5", GBK)];
    let (_, encoding) = pages.into_iter().find(|(digit, _)| *digit == page)?;
    let bytes = hexadecimal(digits)?.to_be_bytes();
    let decoded = encoding.decode_without_bom_handling_and_without_replacement(&bytes)?;
    Some((decoded.chars().next_back()?, 8))
}

fn hexadecimal(text: &str) -> Option<u16> {
    u16::from_str_radix(text.get(..4).filter(|digits| !digits.starts_with('+'))?, 16).ok()
}
