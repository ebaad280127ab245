//! Finds the encoding of text files as people have them: marked, declared, misdeclared or not.

mod likelihood;

use std::borrow::Cow;
use std::collections::BTreeSet;

pub use encoding_rs::{BIG5, EUC_KR, Encoding, GBK, SHIFT_JIS, UTF_8, WINDOWS_1252};
use encoding_rs::{UTF_16BE, UTF_16LE};

/// The Windows code pages whose numbers are not their labels, with the names that users know.
const CODE_PAGES: [(&str, &Encoding, &str); 7] = [
    ("949", EUC_KR, "CP949"),
    ("932", SHIFT_JIS, "CP932"),
    ("936", GBK, "GBK"),
    ("950", BIG5, "Big5"),
    ("874", encoding_rs::WINDOWS_874, "windows-874"),
    ("1200", UTF_16LE, "UTF-16LE"),
    ("65001", UTF_8, "UTF-8"),
];

/// More bytes than this do not change a guess.
const ENOUGH_BYTES: usize = 16 << 10;

/// What a declaration is worth: a character or two that look more like something else.
const TRUST: i64 = 3;

/// The encoding that the start of a file shows, and the length of its byte order mark.
/// UTF-16 is also found without a mark, if the file starts with mostly ASCII.
pub fn unicode_form(bytes: &[u8]) -> Option<(&'static Encoding, usize)> {
    Encoding::for_bom(bytes).or_else(|| {
        let (units, _) = bytes[..bytes.len().min(256)].as_chunks::<2>();
        let mostly_ascii = |decode: fn([u8; 2]) -> u16| {
            let ascii = units.iter().filter(|&&unit| (9..127).contains(&decode(unit))).count();
            units.len() >= 2 && 2 * ascii > units.len()
        };
        let little = mostly_ascii(u16::from_le_bytes).then_some((UTF_16LE, 0));
        little.or_else(|| mostly_ascii(u16::from_be_bytes).then_some((UTF_16BE, 0)))
    })
}

/// The likeliest of the declared encoding, UTF-8, Windows-1252, CP949, CP932, GBK and Big5.
///
/// Each sample starts and ends with a whole character. Those in ASCII are passed over.
pub fn guess<'a>(
    samples: impl IntoIterator<Item = &'a [u8]>,
    declared: Option<&'static Encoding>,
) -> &'static Encoding {
    let text = evidence(samples);
    // Programs declare Windows-1252 when they do not know.
    let trusted = declared.filter(|&encoding| encoding != WINDOWS_1252);
    let score = |encoding: &&'static Encoding| {
        likelihood::score(encoding, &text) + if trusted == Some(encoding) { TRUST } else { 0 }
    };
    // The last among equals wins.
    let candidates = [SHIFT_JIS, BIG5, GBK, EUC_KR, WINDOWS_1252, UTF_8];
    let best = candidates.into_iter().chain(declared).max_by_key(score).unwrap_or(UTF_8);

    // Odd text that is well formed as declared is not made less odd by another encoding.
    let is_convincing =
        4 * score(&best) >= 3 * text.iter().filter(|byte| !byte.is_ascii()).count() as i64;
    let is_well_formed =
        |encoding: &&'static Encoding| !encoding.decode_without_bom_handling(&text).1;
    trusted.filter(|_| !is_convincing).filter(is_well_formed).unwrap_or(best)
}

/// The samples as lines. A word that is repeated is no more evidence than it was the first time.
fn evidence<'a>(samples: impl IntoIterator<Item = &'a [u8]>) -> Vec<u8> {
    let (mut text, mut seen) = (Vec::new(), BTreeSet::new());
    for sample in samples.into_iter().filter(|sample| !sample.is_ascii()) {
        let foreign: Vec<u8> = sample.iter().copied().filter(|byte| !byte.is_ascii()).collect();
        if seen.insert(foreign) {
            text.extend_from_slice(sample);
            text.push(b'\n');
        }
        if text.len() > ENOUGH_BYTES {
            break;
        }
    }
    text
}

/// A whole file as text, without its byte order mark. Malformed bytes become U+FFFD.
pub fn decode(bytes: &[u8]) -> (Cow<'_, str>, &'static Encoding) {
    let (encoding, mark) =
        unicode_form(bytes).unwrap_or_else(|| (guess(bytes.split(|&byte| byte == b'\n'), None), 0));
    (encoding.decode_without_bom_handling(&bytes[mark..]).0, encoding)
}

/// Takes the labels of the web (`euc-kr`, `latin1`) and of Windows (`cp949`, `ANSI_932`, `1252`).
pub fn named(label: &str) -> Option<&'static Encoding> {
    let label = label.trim().to_ascii_lowercase();
    let prefixes = ["ansi_", "ansi", "windows-", "cp-", "cp", "dos", "ms"];
    let number = prefixes.iter().find_map(|prefix| label.strip_prefix(prefix)).unwrap_or(&label);
    let known = CODE_PAGES.iter().find(|(page, ..)| *page == number).map(|page| page.1);
    let by_label = |label: &str| Encoding::for_label_no_replacement(label.as_bytes());
    known.or_else(|| by_label(&label)).or_else(|| by_label(&format!("cp{number}")))
}

/// The name for messages, which [`named`] takes back.
pub fn name(encoding: &'static Encoding) -> &'static str {
    CODE_PAGES.iter().find(|page| page.1 == encoding).map_or(encoding.name(), |page| page.2)
}

#[cfg(test)]
mod tests;
