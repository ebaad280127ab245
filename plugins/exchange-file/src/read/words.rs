//! Looks at eight bytes at a time: most tokens end before a vector search would have started.

const ONES: u64 = u64::MAX / 255;
const HIGH: u64 = ONES << 7;

/// The number of digits at `at`, and `number` with them appended. It wraps past 19 digits.
#[inline(always)]
pub fn digits(bytes: &[u8], at: usize, mut number: u64) -> (usize, u64) {
    const SCALES: [u64; 9] =
        [1, 10, 100, 1000, 10_000, 100_000, 1_000_000, 10_000_000, 100_000_000];
    let mut count = 0;
    loop {
        let word = word_at(bytes, at + count);
        let length = leading(within(word, b'0', b'9'));
        // The first digit is the lowest byte, so shifting up gives the number leading zeros.
        let ones = (word & (ONES * 15)).unbounded_shl(64 - 8 * length as u32);
        let hundreds = (ones * 10 + (ones >> 8)) & 0x00FF_00FF_00FF_00FF;
        let myriads = (hundreds * 100 + (hundreds >> 16)) & 0x0000_FFFF_0000_FFFF;
        let value = myriads.wrapping_mul(10_000).wrapping_add(myriads >> 32) & 0xFFFF_FFFF;
        number = number.wrapping_mul(SCALES[length]).wrapping_add(value);
        count += length;
        if length < 8 {
            return (count, number);
        }
    }
}

/// The number of capitals and digits at `at`.
#[inline(always)]
pub fn capitals(bytes: &[u8], at: usize) -> usize {
    run(bytes, at, |word| within(word, b'A', b'Z') | within(word, b'0', b'9'))
}

/// The number of bytes at `at` that stand for themselves in a string.
#[inline(always)]
pub fn plain_text(bytes: &[u8], at: usize) -> usize {
    let special = |word| within(word, b'\'', b'\'') | within(word, b'\\', b'\\');
    run(bytes, at, |word| within(word, b' ', b'~') & !special(word))
}

#[inline(always)]
fn run(bytes: &[u8], at: usize, fitting: impl Fn(u64) -> u64) -> usize {
    let mut count = 0;
    loop {
        let length = leading(fitting(word_at(bytes, at + count)));
        count += length;
        if length < 8 {
            return count;
        }
    }
}

/// Sets the high bit of each byte that is in a range of ASCII.
#[inline(always)]
fn within(word: u64, least: u8, most: u8) -> u64 {
    let reaches = |bound: u8| (word | HIGH) - ONES * u64::from(bound);
    reaches(least) & !reaches(most + 1) & !word & HIGH
}

/// How many bytes have their high bit set before the first that has not.
#[inline(always)]
fn leading(marks: u64) -> usize {
    (!marks & HIGH).trailing_zeros() as usize / 8
}

/// Zeros stand for what lies past the end.
#[inline(always)]
fn word_at(bytes: &[u8], at: usize) -> u64 {
    match bytes.get(at..).and_then(<[u8]>::first_chunk) {
        Some(&word) => u64::from_le_bytes(word),
        None => last_word(bytes, at),
    }
}

#[cold]
fn last_word(bytes: &[u8], at: usize) -> u64 {
    bytes.iter().skip(at).rfold(0, |word, &byte| word << 8 | u64::from(byte))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_byte_ends_a_run_as_it_would_alone() {
        for (byte, length) in (0..=255_u8).flat_map(|byte| (0..19).map(move |it| (byte, it))) {
            let mut text = b"9876543210987654321"[..length].to_vec();
            text.push(byte);
            let count = |fits: bool| length + usize::from(fits);
            let number = &text[..count(byte.is_ascii_digit())];
            let value = str::from_utf8(number).unwrap().parse().unwrap_or(0);
            assert_eq!(digits(&text, 0, 0), (number.len(), value));
            let is_capital = byte.is_ascii_uppercase() || byte.is_ascii_digit();
            assert_eq!(capitals(&text, 0), count(is_capital));
            let is_plain = (b' '..=b'~').contains(&byte) && !b"'\\".contains(&byte);
            assert_eq!(plain_text(&text, 0), count(is_plain));
        }
    }
}
