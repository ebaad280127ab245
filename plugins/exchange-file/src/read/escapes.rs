//! The control directives of strings (ISO 10303-21, 6.3.3).

use encoding_rs::Encoding;
use memchr::memchr;

use super::faults::Deviation;

enum Directive<'a> {
    /// `\\`
    Backslash,
    /// `\S\a`: a character from the upper half of the current alphabet.
    UpperHalf(u8),
    /// `\PB\`: that alphabet is now ISO 8859-2.
    Alphabet(&'static Encoding),
    /// `\X\E9`, `\X2\D55C\X0\` or `\X4\0001F600\X0\`, with `width` digits for each code.
    Codes { digits: &'a [u8], width: usize },
}

/// From `\PA\` to `\PI\`. Windows-1252 and -1254 are ISO 8859-1 and -9 where `\S\` reaches.
static ALPHABETS: [&Encoding; 9] = [
    &encoding_rs::WINDOWS_1252_INIT,
    &encoding_rs::ISO_8859_2_INIT,
    &encoding_rs::ISO_8859_3_INIT,
    &encoding_rs::ISO_8859_4_INIT,
    &encoding_rs::ISO_8859_5_INIT,
    &encoding_rs::ISO_8859_6_INIT,
    &encoding_rs::ISO_8859_7_INIT,
    &encoding_rs::ISO_8859_8_INIT,
    &encoding_rs::WINDOWS_1254_INIT,
];

/// The directive that `bytes` start with, and its length.
fn directive(bytes: &[u8]) -> Option<(Directive<'_>, usize)> {
    match *bytes.strip_prefix(b"\\")? {
        [b'\\', ..] => Some((Directive::Backslash, 2)),
        [b'S', b'\\', low @ b' '..=b'~', ..] => Some((Directive::UpperHalf(low | 0x80), 4)),
        [b'P', part @ b'A'..=b'I', b'\\', ..] => {
            Some((Directive::Alphabet(ALPHABETS[usize::from(part - b'A')]), 4))
        }
        [b'X', b'\\', high, low, ..] if high.is_ascii_hexdigit() && low.is_ascii_hexdigit() => {
            Some((Directive::Codes { digits: &bytes[3..5], width: 2 }, 5))
        }
        [b'X', octets @ (b'2' | b'4'), b'\\', ref rest @ ..] => {
            let width = 2 * usize::from(octets - b'0');
            let count = rest.iter().take_while(|byte| byte.is_ascii_hexdigit()).count();
            let (digits, after) = rest.split_at(count);
            (count % width == 0 && after.starts_with(br"\X0\"))
                .then_some((Directive::Codes { digits, width }, count + 8))
        }
        _ => None,
    }
}

/// Whether every backslash is part of a directive.
pub fn are_sound(mut bytes: &[u8]) -> bool {
    while let Some(start) = memchr(b'\\', bytes) {
        let Some((_, length)) = directive(&bytes[start..]) else { return false };
        bytes = &bytes[start + length..];
    }
    true
}

/// Appends what the inside of a string stands for.
pub fn resolve(mut rest: &str, text: &mut String, note: &mut impl FnMut(Deviation)) {
    // Whoever wrote one backslash singly wrote them all so, as in '\\server\plans'.
    let are_doubled = are_sound(rest.as_bytes());
    if !are_doubled {
        note(Deviation::LoneBackslash);
    }
    let mut alphabet = ALPHABETS[0];
    while let Some(start) = rest.bytes().position(|byte| matches!(byte, b'\\' | b'\'')) {
        text.push_str(&rest[..start]);
        rest = &rest[start..];
        let (directive, length) = match directive(rest.as_bytes()) {
            Some((Directive::Backslash, _)) if !are_doubled => (None, 1),
            Some((directive, length)) => (Some(directive), length),
            None => (None, if rest.starts_with("''") { 2 } else { 1 }),
        };
        match directive {
            None | Some(Directive::Backslash) => text.push_str(&rest[..1]),
            Some(Directive::Alphabet(chosen)) => alphabet = chosen,
            Some(Directive::UpperHalf(byte)) => {
                let byte = [byte];
                let (character, is_undefined) = alphabet.decode_without_bom_handling(&byte);
                text.push_str(&character);
                if is_undefined {
                    note(Deviation::NoSuchCharacter);
                }
            }
            Some(Directive::Codes { digits, width }) => push_codes(digits, width, text, note),
        }
        rest = &rest[length..];
    }
    text.push_str(rest);
}

fn push_codes(digits: &[u8], width: usize, text: &mut String, note: &mut impl FnMut(Deviation)) {
    if digits.is_empty() || digits.iter().any(u8::is_ascii_lowercase) {
        note(Deviation::HexadecimalDigits);
    }
    let codes = digits.chunks(width).map(|code| {
        let digits = code.iter().filter_map(|&digit| char::from(digit).to_digit(16));
        digits.fold(0, |code, digit| code << 4 | digit)
    });
    let mut push = |character: Option<char>| {
        if character.is_none() {
            note(Deviation::NoSuchCharacter);
        }
        text.push(character.unwrap_or(char::REPLACEMENT_CHARACTER));
    };
    if width == 4 {
        char::decode_utf16(codes.map(|code| code as u16)).for_each(|decoded| push(decoded.ok()));
    } else {
        codes.map(char::from_u32).for_each(push);
    }
}
