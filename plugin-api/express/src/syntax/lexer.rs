//! From text to tokens (ISO 10303-11, clause 7). Remarks are dropped.

use super::token::{Flaw, Keyword, Kind, Symbol, Token};
use crate::ast::Span;

/// The last token is always [`Kind::EndOfFile`].
pub fn tokenize(text: &str) -> Vec<Token> {
    let mut tokens = Vec::with_capacity(text.len() / 8);
    let mut start = 0;
    while start < text.len() {
        let (kind, length) = next(&text[start..]);
        if let Some(kind) = kind {
            let span = Span { start: start as u32, end: (start + length) as u32 };
            tokens.push(Token { kind, span });
        }
        start += length;
    }
    let end = tokens.last().map_or(0, |token| token.span.end);
    tokens.push(Token { kind: Kind::EndOfFile, span: Span { start: end, end } });
    tokens
}

/// What `rest` begins with, and its length. White space and remarks have no kind.
fn next(rest: &str) -> (Option<Kind>, usize) {
    let bytes = rest.as_bytes();
    let (kind, length) = match bytes {
        [0..=b' ', ..] => return (None, run(bytes, |byte| byte <= b' ')),
        [b'-', b'-', ..] => return (None, run(bytes, |byte| !matches!(byte, b'\n' | b'\r'))),
        [b'(', b'*', ..] => match embedded_remark(bytes) {
            Some(length) => return (None, length),
            None => (Kind::Invalid(Flaw::OpenRemark), bytes.len()),
        },
        [b'a'..=b'z' | b'A'..=b'Z', ..] => {
            let length = run(bytes, |byte| byte.is_ascii_alphanumeric() || byte == b'_');
            (Keyword::of(&rest[..length]).map_or(Kind::Identifier, Kind::Keyword), length)
        }
        [b'0'..=b'9', ..] => number(bytes),
        [b'%', b'0' | b'1', ..] => {
            (Kind::Binary, 1 + run(&bytes[1..], |byte| matches!(byte, b'0' | b'1')))
        }
        [b'\'', ..] => quoted(bytes, Kind::String),
        [b'"', ..] => quoted(bytes, Kind::EncodedString),
        _ => match (Symbol::at_start_of(bytes), rest.chars().next().unwrap_or_default()) {
            (Some(symbol), _) => (Kind::Symbol(symbol), symbol.text().len()),
            (None, c) if c.is_whitespace() || c == '\u{feff}' => return (None, c.len_utf8()),
            (None, c) => (Kind::Invalid(Flaw::Character), c.len_utf8()),
        },
    };
    (Some(kind), length)
}

fn run(bytes: &[u8], belongs: impl Fn(u8) -> bool) -> usize {
    bytes.iter().position(|&byte| !belongs(byte)).unwrap_or(bytes.len())
}

fn embedded_remark(bytes: &[u8]) -> Option<usize> {
    let (mut depth, mut at) = (1_usize, 2);
    while depth > 0 {
        match bytes.get(at..at + 2)? {
            b"(*" => (depth, at) = (depth + 1, at + 2),
            b"*)" => (depth, at) = (depth - 1, at + 2),
            _ => at += 1,
        }
    }
    Some(at)
}

fn number(bytes: &[u8]) -> (Kind, usize) {
    let digits_from = |start: usize| start + run(&bytes[start..], |byte| byte.is_ascii_digit());
    let whole = digits_from(0);
    let mantissa = if bytes.get(whole) == Some(&b'.') { digits_from(whole + 1) } else { whole };
    let end = match bytes[mantissa..] {
        [b'e' | b'E', b'0'..=b'9', ..] | [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => {
            digits_from(mantissa + 2)
        }
        _ => mantissa,
    };
    (if end == whole { Kind::Integer } else { Kind::Real }, end)
}

/// A literal that ends with the character it begins with. Doubled, that stands for itself.
fn quoted(bytes: &[u8], kind: Kind) -> (Kind, usize) {
    let (quote, mut end) = (bytes[0], 0);
    while bytes.get(end) == Some(&quote) {
        end += run(&bytes[end + 1..], |byte| byte != quote) + 2;
    }
    if end > bytes.len() { (Kind::Invalid(Flaw::OpenString), bytes.len()) } else { (kind, end) }
}
