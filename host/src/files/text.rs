//! Text as editors, old systems and transfers leave it.

use encoding_rs::{EUC_KR, Encoding, SHIFT_JIS, UTF_8, UTF_16BE, UTF_16LE};

/// With `\n` at the ends of lines, and without further byte order marks, padding or Ctrl-Z.
pub fn tidied(text: &str) -> String {
    let is_padding = |c: char| matches!(c, '\0' | '\u{1A}');
    let end = text.trim_end_matches(|c: char| is_padding(c) || c.is_whitespace()).len();
    let end = text[end..].find(is_padding).map_or(text.len(), |padding| end + padding);
    text[..end].trim_start_matches('\u{FEFF}').replace("\r\n", "\n").replace('\r', "\n")
}

/// The text, and the name of its code page if that is a guess.
pub fn decode(bytes: &[u8]) -> (String, Option<&'static str>) {
    let marked = Encoding::for_bom(bytes).map(|(encoding, _)| encoding).or(match bytes {
        [1..=255, 0, 1..=255, 0, ..] => Some(UTF_16LE),
        [0, 1..=255, 0, 1..=255, ..] => Some(UTF_16BE),
        _ => str::from_utf8(bytes).is_ok().then_some(UTF_8),
    });
    if let Some(encoding) = marked {
        return (encoding.decode(bytes).0.into(), None);
    }
    // Most pairs of bytes are valid in both, but rarely common syllables or kana in the wrong one.
    let attempt = |encoding: &'static Encoding, is_typical: fn(&str) -> bool| {
        let text = encoding.decode_without_bom_handling_and_without_replacement(bytes)?;
        is_typical(&text).then(|| text.into_owned())
    };
    let is_korean =
        |text: &str| EUC_KR.encode(text).0.iter().all(|byte| !(0x80..=0xA0).contains(byte));
    let is_japanese = |text: &str| !text.contains(|c| ('\u{FF61}'..='\u{FF9F}').contains(&c));
    let (text, name) = (attempt(EUC_KR, is_korean).map(|text| (text, "CP949")))
        .or_else(|| attempt(SHIFT_JIS, is_japanese).map(|text| (text, "CP932")))
        .unwrap_or_else(|| (encoding_rs::WINDOWS_1252.decode(bytes).0.into(), "Windows-1252"));
    (text, Some(name))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_is_found_in_the_encodings_that_editors_save() {
        let utf16: Vec<u8> = "a = '도면'".encode_utf16().flat_map(u16::to_le_bytes).collect();
        assert_eq!(decode(&utf16), ("a = '도면'".into(), None));
        assert_eq!(decode(&[&[0xFF, 0xFE], &*utf16].concat()), ("a = '도면'".into(), None));
        assert_eq!(decode("\u{FEFF}a = 1".as_bytes()), ("a = 1".into(), None));
        assert_eq!(decode(&EUC_KR.encode("'도면'").0), ("'도면'".into(), Some("CP949")));
        assert_eq!(decode(&SHIFT_JIS.encode("'図面'").0), ("'図面'".into(), Some("CP932")));
        assert_eq!(decode(b"'caf\xE9'"), ("'café'".into(), Some("Windows-1252")));
    }
}
