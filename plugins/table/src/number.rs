//! Numbers as people spell them.

use std::borrow::Cow;

use unicode_normalization::UnicodeNormalization;

stepflow_plugin::choice! {
    pub enum DecimalMark { Point = "point", Comma = "comma" }
}

impl DecimalMark {
    /// With the fewest digits that give the number back.
    pub fn spell(self, number: f64) -> String {
        let text = format!("{number:?}").replace('e', "e+").replace("+-", "-");
        text.trim_end_matches(".0").replace('.', if self == Self::Comma { "," } else { "." })
    }
}

/// A spreadsheet keeps no more digits, so a longer run of them is an identifier.
pub const EXACT_DIGITS: usize = 15;

/// What a text means under each [`DecimalMark`].
pub fn readings(text: &str) -> [Option<f64>; 2] {
    let text = half_width(text);
    let (sign, text) = booked_negative(&text).map_or((1.0, &*text), |size| (-1.0, size));
    [parse(text, '.', ','), parse(text, ',', '.')].map(|number| Some(sign * number?))
}

/// The size of a negative number as accountants write it: `(12)` or `12-`.
pub fn booked_negative(text: &str) -> Option<&str> {
    let bracketed = text.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
    bracketed.or(text.strip_suffix('-')).filter(|it| it.starts_with(|c: char| c.is_ascii_digit()))
}

/// With `12.5` for the `１２．５` of East Asian keyboards.
pub fn half_width(text: &str) -> Cow<'_, str> {
    let has_full_width = !text.is_ascii() && text.contains(|c| ('！'..='～').contains(&c));
    if has_full_width { text.nfkc().collect() } else { text.into() }
}

/// Whether a text that reads as a number is rather a code: `007`, `+82215550100`, `12E3`.
pub fn is_code(text: &str) -> bool {
    let text = half_width(text);
    let unsigned = text.trim_start_matches(['+', '-']);
    let is_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    matches!(unsigned.as_bytes(), [b'0', b'0'..=b'9', ..])
        || text.starts_with('+') && is_digits(unsigned) && unsigned.len() > 6
        || unsigned.split_once(['e', 'E']).is_some_and(|(a, b)| is_digits(a) && is_digits(b))
        || is_too_long(&text)
}

/// Whether it has more digits before the decimal mark than are kept, however they are grouped.
pub fn is_too_long(text: &str) -> bool {
    let text = half_width(text);
    let size = booked_negative(&text).unwrap_or(&text).trim_start_matches(['+', '-', '\u{2212}']);
    [('.', ','), (',', '.')].into_iter().any(|(mark, other_mark)| {
        let whole = size.split([mark, 'e', 'E']).next().unwrap_or_default();
        whole.len() > EXACT_DIGITS
            && ungrouped(whole, other_mark).is_some_and(|digits| digits.len() > EXACT_DIGITS)
    })
}

fn parse(text: &str, mark: char, other_mark: char) -> Option<f64> {
    let negative = text.strip_prefix(['-', '\u{2212}']);
    let unsigned = negative.or(text.strip_prefix('+')).unwrap_or(text);
    if !unsigned.starts_with(|c: char| c.is_ascii_digit() || c == mark) {
        return None;
    }
    let (mantissa, exponent) =
        unsigned.split_at(unsigned.find(['e', 'E']).unwrap_or(unsigned.len()));
    let (whole, fraction) = mantissa.split_once(mark).unwrap_or((mantissa, ""));
    let whole = ungrouped(whole, other_mark)?;
    let size: f64 = format!("{whole}.{fraction}{exponent}").parse().ok()?;
    size.is_finite().then_some(if negative.is_some() { -size } else { size })
}

/// `1,234,567` and `1 234 567` as digits.
fn ungrouped(whole: &str, mark: char) -> Option<String> {
    let Some(separator) = whole.chars().find(|c| !c.is_ascii_digit()) else {
        return Some(whole.into());
    };
    let (first, rest) = whole.split_once(separator)?;
    let is_grouped = [mark, ' ', '\u{a0}', '\u{202f}', '\'', '\u{2019}'].contains(&separator)
        && (1..=3).contains(&first.len())
        && !first.starts_with('0')
        && rest.split(separator).all(|group| group.len() == 3);
    is_grouped.then(|| whole.replace(separator, ""))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_has_a_reading_for_each_mark_that_fits() {
        assert_eq!(readings("12"), [Some(12.0); 2]);
        assert_eq!(readings("1,234"), [Some(1234.0), Some(1.234)]);
        assert_eq!(readings("0,234"), [None, Some(0.234)]);
        assert_eq!(readings("\u{2212}1.234,5"), [None, Some(-1234.5)]);
        assert_eq!(readings("1\u{a0}234.5"), [Some(1234.5), None]);
        assert_eq!(readings("1.5E-3"), [Some(0.0015), None]);
    }

    #[test]
    fn other_text_has_none() {
        for text in ["", "-", ".", "NaN", "inf", "1e999", "1.2.3", "12 m", "1,23,4", "2024-03"] {
            assert_eq!(readings(text), [None; 2], "{text}");
        }
    }

    #[test]
    fn codes_are_told_from_numbers() {
        assert!(["007", "+82215550100", "12E3", "1234567890123456"].into_iter().all(is_code));
        assert!(!["0", "0.5", "+3.5", "1E+05", "-12"].into_iter().any(is_code));
    }

    #[test]
    fn numbers_are_spelled_as_spreadsheets_do() {
        let spelled = [10.0, -0.5, 1.5e21, 1e-7].map(|it| DecimalMark::Comma.spell(it));
        assert_eq!(spelled, ["10", "-0,5", "1,5e+21", "1e-7"]);
    }

    #[test]
    fn grouping_hides_no_digits() {
        let long = "9 234 567 890 123 457|9,234,567,890,123,457|-9.234.567.890.123.457,00|\
            (9234567890123457)|\u{2212}9234567890123457";
        long.split('|').for_each(|text| assert!(is_code(text), "{text}"));
        assert!(!["234 567 890 123 457", "0.30000000000000004"].into_iter().any(is_code));
    }
}
