//! How much some bytes look like everyday text in an encoding.
//!
//! Technical files offer a few short names, not prose, so letter statistics do not help. What does
//! is that each East Asian code page keeps its common characters together.

use crate::{BIG5, EUC_KR, Encoding, GBK, SHIFT_JIS, UTF_8, WINDOWS_1252};

const MALFORMED: i64 = -8;
const RARE: i64 = -2;

/// About 1 for each byte that is not ASCII if the text is plausible, and below 0 if it is not.
pub(crate) fn score(encoding: &'static Encoding, bytes: &[u8]) -> i64 {
    let text = encoding.decode_without_bom_handling(bytes).0;
    let foreign = text.chars().filter(|character| !character.is_ascii());
    let malformed = foreign.clone().filter(|&c| c == char::REPLACEMENT_CHARACTER).count() as i64;
    let pairs = |worth: fn(u8, u8) -> i64| double_bytes(bytes, encoding == SHIFT_JIS, worth);
    let plausibility = match encoding {
        _ if encoding == UTF_8 => foreign.map(unicode).sum(),
        _ if encoding == WINDOWS_1252 => western(bytes),
        _ if encoding == EUC_KR => {
            pairs(korean) + 2 * foreign.filter(is_plain_hangul).count() as i64
        }
        _ if encoding == SHIFT_JIS => {
            pairs(japanese) + foreign.filter(is_narrow_kana).count() as i64
        }
        _ if encoding == GBK => pairs(simplified_chinese),
        _ if encoding == BIG5 => pairs(traditional_chinese),
        _ => foreign.filter(|character| character.is_alphabetic()).count() as i64,
    };
    plausibility + MALFORMED * malformed
}

/// Other encodings are valid UTF-8 only by chance, and then give odd letters of two bytes.
fn unicode(character: char) -> i64 {
    match character {
        char::REPLACEMENT_CHARACTER => 0,
        '\u{80}'..='\u{9f}' | '\u{180}'..='\u{217}' | '\u{21c}'..='\u{2c5}' => RARE,
        _ => 2 * character.len_utf8() as i64,
    }
}

/// Accented letters and signs stand alone among ASCII, or in twos.
fn western(bytes: &[u8]) -> i64 {
    let is_usual = |byte: &u8| matches!(byte, 0x80 | 0xa7 | 0xa9 | 0xb0..=0xb3 | 0xb5 | 0xba..);
    let run = |run: &[u8]| match run {
        [0x91..=0x97] => 1,
        [byte] if is_usual(byte) => 2,
        [0xc0..=0xff, 0xc0..=0xff] => 1,
        _ => -(run.len() as i64),
    };
    bytes.split(u8::is_ascii).map(run).sum()
}

fn double_bytes(bytes: &[u8], has_narrow_kana: bool, worth: fn(u8, u8) -> i64) -> i64 {
    let (mut bytes, mut score) = (bytes.iter().copied(), 0);
    while let Some(lead) = bytes.next() {
        let is_single = lead.is_ascii() || has_narrow_kana && (0xa1..=0xdf).contains(&lead);
        if !is_single {
            score += worth(lead, bytes.next().unwrap_or(0));
        }
    }
    score
}

fn korean(lead: u8, trail: u8) -> i64 {
    match (lead, trail) {
        (0xa1..=0xa9 | 0xb0..=0xc8, 0xa1..) => 1,
        (0xca.., 0xa1..) => -1,
        _ => 2 * RARE,
    }
}

/// Nearly all syllables in use have no tense initial, no rare vowel and a simple final. Of all
/// in the code page, which is what Chinese looks like, about half do.
fn is_plain_hangul(character: &char) -> bool {
    let syllable = u32::from(*character).wrapping_sub(0xac00);
    syllable < 11172
        && !matches!(syllable / 588, 1 | 4 | 8 | 10 | 13)
        && !matches!(syllable / 28 % 21, 3 | 10 | 15)
        && matches!(syllable % 28, 0 | 1 | 4 | 8 | 16 | 17 | 21)
}

fn is_narrow_kana(character: &char) -> bool {
    ('ｧ'..='ﾟ').contains(character)
}

fn japanese(lead: u8, _: u8) -> i64 {
    match lead {
        0x82 | 0x83 | 0x88..=0x98 => 3,
        0x81 | 0x87 => 1,
        _ => -1,
    }
}

fn simplified_chinese(lead: u8, trail: u8) -> i64 {
    match (lead, trail) {
        (0xb0..=0xd7, 0xa1..) => 2,
        (0xa1..=0xa3 | 0xa6, 0xa1..) => 1,
        (0xd8..=0xf7, 0xa1..) => 0,
        _ => RARE,
    }
}

fn traditional_chinese(lead: u8, _: u8) -> i64 {
    match lead {
        0xa4..=0xc5 => 2,
        0xa1..=0xa3 | 0xc6 => 1,
        _ => RARE,
    }
}
