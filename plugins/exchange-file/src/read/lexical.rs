//! Where strings, comments and statements end.
//!
//! The parser and the survey both ask here, so they cannot disagree about what a `;` is part of.

use memchr::{memchr, memchr3, memmem};

use super::escapes;

/// The position after the string that opens at `open`, or `None` if `bytes` end before it does.
pub fn string_end(bytes: &[u8], open: usize) -> Option<usize> {
    let mut from = open + 1;
    // How far the backslashes are known to be sound directives. `None` once one was not.
    let mut sound_until = Some(from);
    loop {
        let quote = from + memchr(b'\'', &bytes[from..])?;
        // `\S\'` is the character §, unless it ends a path such as 'C:\Plans\S\'.
        if bytes[from..quote].ends_with(br"\S\") {
            sound_until = sound_until
                .filter(|&start| escapes::are_sound(&bytes[start..quote - 3]))
                .map(|_| quote + 1);
        }
        from = match bytes.get(quote + 1) {
            _ if sound_until == Some(quote + 1) => quote + 1,
            Some(b'\'') => quote + 2,
            _ => return Some(quote + 1),
        };
    }
}

/// The position after the comment that opens at `open`.
pub fn comment_end(bytes: &[u8], open: usize) -> Option<usize> {
    Some(open + 4 + memmem::find(&bytes[open + 2..], b"*/")?)
}

/// The position after the string, the comment or the lone `/` at `open`.
pub fn enclosed_end(bytes: &[u8], open: usize) -> Option<usize> {
    match bytes[open..] {
        [b'\'', ..] => string_end(bytes, open),
        [b'/', b'*', ..] => comment_end(bytes, open),
        _ => Some(open + 1),
    }
}

/// The position after the next `;` that is in no string or comment.
pub fn statement_end(bytes: &[u8], mut from: usize) -> Option<usize> {
    loop {
        let found = from + memchr3(b';', b'\'', b'/', &bytes[from..])?;
        if bytes[found] == b';' {
            return Some(found + 1);
        }
        from = enclosed_end(bytes, found)?;
    }
}

pub fn is_line_break(byte: u8) -> bool {
    matches!(byte, b'\n' | b'\r')
}

pub fn starts_with_word(bytes: &[u8], word: &str) -> bool {
    bytes.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word.as_bytes()))
}

/// Whether `bytes` start as an instance does: `#12 =`.
pub fn starts_instance(bytes: &[u8]) -> bool {
    let Some(rest) = bytes.strip_prefix(b"#") else { return false };
    let digits = rest.iter().take_while(|byte| byte.is_ascii_digit()).count();
    digits > 0 && rest[digits..].trim_ascii_start().starts_with(b"=")
}
