//! From an offset in text to its column and excerpt.

use crate::report::{Excerpt, Location};

/// How much of a long line is shown on either side of a place.
pub const REACH: usize = 400;

/// `bytes` has the place at `offset`. With no `length`, the rest of the line is marked.
pub fn locate(
    file: &str,
    line: u64,
    bytes: &[u8],
    offset: usize,
    length: Option<usize>,
) -> Location {
    let (before, after) = bytes.split_at(offset);
    let before = &before[before.len().saturating_sub(REACH)..];
    let after = &after[..after.len().min(REACH)];
    let line_start = memchr::memrchr2(b'\n', b'\r', before).map(|at| at + 1);
    let is_whole = line_start.is_some() || offset < REACH;
    let after = &after[..memchr::memchr2(b'\n', b'\r', after).unwrap_or(after.len())];
    let (marked, rest) = after.split_at(length.unwrap_or(usize::MAX).min(after.len()));
    let [before, marked, rest] =
        [&before[line_start.unwrap_or(0)..], marked, rest].map(String::from_utf8_lossy);
    let excerpt = Excerpt {
        marked: before.len()..before.len() + marked.len(),
        text: format!("{before}{marked}{rest}"),
    };
    Location {
        line: Some(line),
        column: is_whole.then(|| before.chars().count() as u64 + 1),
        excerpt: Some(excerpt),
        ..Location::file(file)
    }
}
