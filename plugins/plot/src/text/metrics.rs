//! Widths of characters, in ems. No font is at hand, and the viewer's may differ anyway.

/// The height of a capital letter.
pub(super) const CAPITAL: f64 = 0.716;

/// The characters from the space to the tilde, in thousandths, as wide as in Arial.
#[rustfmt::skip]
const ASCII: [u16; 95] = [
    278, 278, 355, 556, 556, 889, 667, 191, 333, 333, 389, 584, 278, 333, 278, 278,
    556, 556, 556, 556, 556, 556, 556, 556, 556, 556, 278, 278, 584, 584, 584, 556,
    1015, 667, 667, 722, 722, 667, 611, 778, 722, 278, 500, 667, 556, 833, 722, 778,
    667, 778, 722, 667, 611, 722, 667, 944, 667, 667, 611, 278, 278, 278, 469, 556,
    333, 556, 556, 500, 556, 556, 278, 556, 556, 222, 222, 500, 222, 833, 556, 556,
    556, 556, 333, 500, 278, 556, 500, 722, 500, 500, 500, 334, 260, 334, 584,
];

pub(super) fn advance(character: char) -> f64 {
    match character {
        ' '..='~' => f64::from(ASCII[character as usize - 32]) / 1000.0,
        '\u{a0}' => advance(' '),
        '\u{300}'..='\u{36f}' => 0.0,
        _ if is_wide(character) => 1.0,
        _ if character.is_uppercase() => 0.7,
        _ => 0.56,
    }
}

pub(super) fn is_wide(character: char) -> bool {
    breaks_anywhere(character)
        || matches!(character, '\u{1100}'..='\u{115f}' | '\u{2460}'..='\u{26ff}')
        || matches!(character, '\u{2e80}'..='\u{d7a3}' | '\u{ff01}'..='\u{ff60}')
}

/// Chinese and Japanese have no spaces to wrap at.
pub(super) fn breaks_anywhere(character: char) -> bool {
    matches!(character, '\u{3041}'..='\u{30ff}' | '\u{3400}'..='\u{9fff}' | '\u{f900}'..='\u{faff}')
        || matches!(character, '\u{20000}'..='\u{3ffff}')
}
