//! Text as editors, old systems and transfers leave it.

use stepflow_encoding::{self as encoding, Encoding};

/// With `\n` at the ends of lines, and without further byte order marks, padding or Ctrl-Z.
pub fn tidied(text: &str) -> String {
    let is_padding = |c: char| matches!(c, '\0' | '\u{1A}');
    let end = text.trim_end_matches(|c: char| is_padding(c) || c.is_whitespace()).len();
    let end = text[end..].find(is_padding).map_or(text.len(), |padding| end + padding);
    text[..end].trim_start_matches('\u{FEFF}').replace("\r\n", "\n").replace('\r', "\n")
}

/// The text, and its encoding if that is a guess.
pub fn decode(bytes: &[u8]) -> (String, Option<&'static Encoding>) {
    let is_marked = encoding::unicode_form(bytes).is_some();
    if !is_marked && let Ok(text) = str::from_utf8(bytes) {
        return (text.into(), None);
    }
    let (text, used) = encoding::decode(bytes);
    (text.into(), (!is_marked).then_some(used))
}

#[cfg(test)]
mod tests {
    use stepflow_encoding::{EUC_KR, SHIFT_JIS, WINDOWS_1252};

    use super::*;

    #[test]
    fn text_is_found_in_the_encodings_that_editors_save() {
        let utf16: Vec<u8> = "a = '도면'".encode_utf16().flat_map(u16::to_le_bytes).collect();
        assert_eq!(decode(&utf16), ("a = '도면'".into(), None));
        assert_eq!(decode(&[&[0xFF, 0xFE], &*utf16].concat()), ("a = '도면'".into(), None));
        assert_eq!(decode("\u{FEFF}a = 1".as_bytes()), ("a = 1".into(), None));
        assert_eq!(decode(&EUC_KR.encode("'도면'").0), ("'도면'".into(), Some(EUC_KR)));
        assert_eq!(decode(&SHIFT_JIS.encode("'図面'").0), ("'図面'".into(), Some(SHIFT_JIS)));
        assert_eq!(decode(b"'caf\xE9'"), ("'café'".into(), Some(WINDOWS_1252)));
    }
}
