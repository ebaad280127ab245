use stepflow_part21::Part21;
use stepflow_plugin::testing::{Bench, Built};
use stepflow_plugin::{Id, Origin, Tolerance};

use crate::{file, read, read_with, rewritten};

fn with_string(inside: &[u8]) -> Vec<u8> {
    file([b"#1=A('", inside, b"');"].concat())
}

fn text_of(built: &Built) -> String {
    let model = Bench::new().open(built);
    model.get(Id(1)).unwrap().values().next().unwrap().text().unwrap().into()
}

#[track_caller]
fn assert_means(inside: impl AsRef<[u8]>, text: &str) {
    assert_eq!(text_of(&read(with_string(inside.as_ref())).unwrap()), text);
    let again = rewritten([b"#1=A('", inside.as_ref(), b"');"].concat());
    assert_eq!(text_of(&read(file(again)).unwrap()), text);
}

#[test]
fn escapes_stand_for_their_characters() {
    assert_means(r"it''s \\ ''", r"it's \ '");
    assert_means(r"caf\X\E9\X\0A", "café\n");
    assert_means(r"Gr\S\v\S\_e \S\' \S\\", "Größe § Ü");
    assert_means(r"\PE\\S\P\PA\\S\P", "аÐ");
    assert_means(r"\X2\D55Cae00\X0\!", "한글!");
    assert_means(r"\X2\D83DDE00\X0\\X4\0001F600\X0\", "😀😀");
    assert_means(r"\\S\\", r"\S\");
}

#[test]
fn a_lone_backslash_is_kept() {
    assert_means(r"C:\plans\new", r"C:\plans\new");
    assert_means(r"\\server\plans\S\", r"\\server\plans\S\");
    assert_means(r"C:\\X2\D55C\X0\\a", r"C:\한\a");
    assert_means(r"\X2\D5\X0\", r"\X2\D5\X0\");
}

#[test]
fn a_string_may_hold_punctuation_and_be_wrapped() {
    assert_means("); #2=B(); /* END-ISO-10303-21;", "); #2=B(); /* END-ISO-10303-21;");
    assert_means("one \r\ntwo \\X2\\D5\n5C\\X0\\", "one two 한");
}

#[test]
fn a_code_that_is_no_character_is_a_loss() {
    let outcome = read(with_string(br"\X2\D83D\X0\"));
    assert_eq!(outcome.lost("instance"), 1);
    assert_eq!(text_of(&outcome.unwrap()), "\u{FFFD}");
}

#[test]
fn raw_text_is_decoded_with_a_note() {
    let cases: [(&[u8], &str); 4] = [
        ("철근 콘크리트".as_bytes(), "철근 콘크리트"),
        (b"\xC3\xB6\xB1\xD9 \xC4\xDC\xC5\xA9\xB8\xAE\xC6\xAE", "철근 콘크리트"),
        (b"\x8E\x64\x8F\xE3\x82\xB0\x82\xCC\x95\x5C", "仕上げの表"),
        (b"Au\xDFenw\xE4nde", "Außenwände"),
    ];
    for (bytes, text) in cases {
        assert_means(bytes, text);
        assert_eq!(read(with_string(bytes)).codes(), ["part21.encoding"]);
        assert_eq!(
            read_with(Tolerance::Strict, with_string(bytes)).error().code,
            "part21.raw-text"
        );
    }
}

#[test]
fn utf8_survives_a_string_in_another_encoding() {
    let mixed = ["#1=A('Tür','Süd',".as_bytes(), b"'W\xE4nde');"].concat();
    assert_eq!(read(file(mixed)).unwrap().to_string().matches(['ü', 'ä']).count(), 3);
}

#[test]
fn the_encoding_can_be_given() {
    let read_as = |label: &str| {
        Bench::new().option("encoding", label).read::<Part21>("a.stp", with_string(b"\xC3\xA9"))
    };
    assert_eq!(text_of(&read_as("latin1").unwrap()), "Ã©");
    assert_eq!(read_as("morse").codes(), ["part21.encoding"]);
}

#[test]
fn the_third_edition_allows_utf8() {
    let text = String::from_utf8(with_string("é".as_bytes())).unwrap().replace("2;1", "4;1");
    assert_eq!(text_of(&read_with(Tolerance::Strict, text).unwrap()), "é");
}

#[test]
fn byte_order_marks_and_utf16_are_read() {
    let text = String::from_utf8(with_string("벽".as_bytes())).unwrap();
    let marked = format!("\u{FEFF}{text}");
    let little: Vec<_> = marked.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let big: Vec<_> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
    for bytes in [marked.as_bytes(), &little, &big] {
        assert_eq!(text_of(&read(bytes).unwrap()), "벽");
    }
    let model = Bench::new().open(&read(little).unwrap());
    assert_eq!(model.get(Id(1)).unwrap().record().origin(), Some(Origin::Line(8)));
}
