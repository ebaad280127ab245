//! `LIKE`, `FORMAT` and `VALUE`, and binaries as Part 21 spells them.

mod format;
mod like;

pub(crate) use format::format;
pub(crate) use like::like;

use crate::Value;

/// The number that a text spells, or `?`.
pub(crate) fn number(text: &str) -> Value<'static> {
    let text = text.trim();
    match text.parse::<i64>() {
        Ok(integer) => integer.into(),
        Err(_) => text.parse::<f64>().ok().filter(|real| real.is_finite()).into(),
    }
}

pub(crate) fn bits_of_digits(digits: &str) -> String {
    let mut digits = digits.chars().filter_map(|digit| digit.to_digit(16));
    let unused = digits.next().unwrap_or(0) as usize;
    let bits = digits.flat_map(|digit| (0..4).rev().map(move |bit| digit >> bit & 1));
    bits.skip(unused).map(|bit| if bit == 1 { '1' } else { '0' }).collect()
}

/// A [`Value::Binary`] as a model holds it.
pub fn digits_of_bits(bits: &str) -> String {
    let digit = |bits: &[u8]| bits.iter().fold(0, |sum, &bit| sum * 2 + usize::from(bit == b'1'));
    let digits = bits.as_bytes().rchunks(4).rev().map(digit);
    let unused = bits.len().next_multiple_of(4) - bits.len();
    [unused].into_iter().chain(digits).map(|digit| char::from(b"0123456789ABCDEF"[digit])).collect()
}
