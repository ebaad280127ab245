//! EXPRESS names for headers in any script.

use std::collections::BTreeSet;

use stepflow_plugin::{Diagnostic, Result};
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

/// Letters in the order of Unicode, from the given one. Hangul is in the Revised Romanization,
/// letter by letter.
const ALPHABETS: [(char, &str); 5] = [
    ('\u{1100}', "g kk n d tt r m b pp s ss  j jj ch k t p h"),
    ('\u{1161}', "a ae ya yae eo e yeo ye o wa wae oe yo u wo we wi yu eu ui i"),
    ('\u{11a8}', "k k k n n n t l k m l l l p l m p p t t ng t t k t p t"),
    (
        'α',
        "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho \
         sigma sigma tau upsilon phi chi psi omega",
    ),
    ('ß', "ss"),
];

/// Lower-case words joined by `_`. `None` if the header has letters with no Latin spelling, or none.
pub fn identifier(header: &str) -> Option<String> {
    let mut latin = String::new();
    for letter in header.nfkd().flat_map(char::to_lowercase).filter(|&c| !is_combining_mark(c)) {
        match letter {
            _ if letter.is_ascii_alphanumeric() => latin.push(letter),
            _ if letter.is_alphanumeric() => latin.push_str(romanized(letter)?),
            _ => latin.push(' '),
        }
    }
    let name = latin.split_whitespace().collect::<Vec<_>>().join("_");
    Some(match name.chars().next()? {
        '0'..='9' => format!("n{name}"),
        _ if stepflow_express::is_reserved(&name) => name + "_",
        _ => name,
    })
}

/// For a name that an option gives, before it goes into the text of a schema.
pub fn check_name(name: &str) -> Result<()> {
    let is_plain = name.starts_with(|c: char| c.is_ascii_alphabetic())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    if !is_plain || stepflow_express::is_reserved(name) {
        return Err(Diagnostic::error("option.value", format!("`{name}` is no EXPRESS name"))
            .hint("use Latin letters, digits and `_`, and no reserved word"));
    }
    Ok(())
}

fn romanized(letter: char) -> Option<&'static str> {
    ALPHABETS.iter().find_map(|&(first, spellings)| {
        spellings.split(' ').nth((letter as usize).checked_sub(first as usize)?)
    })
}

/// What two spellings of one header share: letter case, spaces and punctuation do not count.
pub fn key(header: &str) -> String {
    let letters = header.nfkc().flat_map(char::to_lowercase);
    let key: String = letters.filter(|c| c.is_alphanumeric()).collect();
    if key.is_empty() { header.trim().into() } else { key }
}

/// What two spellings of one value share. Beside a digit or a sign, punctuation has a meaning:
/// `1.5` is not `15`, and `A+` is not `A`.
pub fn value_key(text: &str) -> String {
    const DASHES: [char; 3] = ['-', '\u{2013}', '\u{2212}'];
    let text: String = text.nfkc().flat_map(char::to_lowercase).collect();
    let is_signed = text.starts_with(DASHES) || text.ends_with(DASHES);
    if !is_signed && !text.contains(|c: char| c.is_numeric() || "+±<>=≤≥≠~%*".contains(c)) {
        return key(&text);
    }
    text.split(|c: char| c.is_whitespace() || c == '_').fold(String::new(), |key, word| {
        let parts_digits = key.ends_with(char::is_numeric) && word.starts_with(char::is_numeric);
        key + if parts_digits { " " } else { "" } + word
    })
}

/// Takes `name`, or `name_2`, `name_3` and so on.
pub fn unique(name: &str, taken: &mut BTreeSet<String>) -> String {
    let (mut candidate, mut count) = (name.to_string(), 1);
    while !taken.insert(candidate.to_ascii_lowercase()) {
        count += 1;
        candidate = format!("{name}_{count}");
    }
    candidate
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn headers_become_names() {
        for (header, name) in [
            ("Room No.", "room_no"),
            ("Fläche (m²)", "flache_m2"),
            ("시설물명", "siseolmulmyeong"),
            ("준공 일자", "jungong_ilja"),
            ("Δ max", "delta_max"),
            ("2024", "n2024"),
            ("TYPE", "type_"),
        ] {
            assert_eq!(identifier(header).as_deref(), Some(name));
        }
        assert_eq!([identifier("面積"), identifier("#")], [None, None]);
    }

    #[test]
    fn values_differ_in_their_signs_and_in_the_marks_among_their_digits() {
        let others = "<5|>5|5|1.5|15|-1.5|1 5|A|A+|A-|-A".split('|');
        assert_eq!(others.clone().map(value_key).collect::<BTreeSet<_>>().len(), others.count());
        for (a, b) in [("Cast-in place", "cast_in_place"), ("Grade 1", "grade_1"), ("> ５", ">5")]
        {
            assert_eq!(value_key(a), value_key(b));
        }
    }
}
