//! Text comes out as the characters that were meant.

use stepflow_dxf::Dxf;
use stepflow_encoding::{EUC_KR, Encoding, GBK, SHIFT_JIS, UTF_8, WINDOWS_1252};

use crate::support::{PLAN, Read, attempt, bench, file, read, with_entities};

fn drawing(version: &str, code_page: &str, text: &str, encoding: &'static Encoding) -> Vec<u8> {
    let header = format!("9=$ACADVER|1={version}|9=$DWGCODEPAGE|3={code_page}");
    let file = file(&[("HEADER", &header), ("ENTITIES", &format!("0=TEXT|5=1|1={text}"))]);
    encoding.encode(&file).0.into_owned()
}

#[test]
fn a_declared_code_page_is_used_before_r2007() {
    // The second byte of 表 is a backslash, and that of タ a caret.
    let cases = [
        ("ANSI_949", "거실", EUC_KR),
        ("ANSI_932", "表U+0041タI", SHIFT_JIS),
        ("ANSI_936", "门", GBK),
        ("ANSI_1252", "Küche", WINDOWS_1252),
    ];
    for (code_page, text, encoding) in cases {
        let outcome = attempt(drawing("AC1015", code_page, text, encoding));
        assert_eq!(outcome.codes(), [""; 0]);
        assert_eq!(Read::from(outcome).one("text.content"), text);
    }
}

#[test]
fn from_r2007_text_is_utf_8_whatever_the_header_says() {
    let outcome = attempt(drawing("AC1021", "ANSI_949", "거실 é", UTF_8));
    assert_eq!(outcome.codes(), [""; 0]);
    assert_eq!(Read::from(outcome).one("text.content"), "거실 é");
}

#[test]
fn a_missing_or_wrong_code_page_is_detected_with_a_note() {
    for (version, code_page) in
        [("AC1009", ""), ("AC1015", "ANSI_1252"), ("AC1015", "ANSI_936"), ("AC1032", "ANSI_1252")]
    {
        for (text, encoding) in [("지하 주차장 평면도", EUC_KR), ("一階平面図の寸法", SHIFT_JIS)]
        {
            let outcome = attempt(drawing(version, code_page, text, encoding));
            assert_eq!(outcome.codes(), ["dxf.encoding"]);
            assert_eq!(Read::from(outcome).one("text.content"), text);
        }
    }
}

#[test]
fn a_modern_file_may_be_in_a_code_page_wholly_or_in_part() {
    // In CP949, 창 is also the UTF-8 of â.
    let text =
        file(&[("HEADER", "9=$ACADVER|1=AC1032"), ("ENTITIES", "0=TEXT|1=거실|0=TEXT|1=창")]);
    assert_eq!(read(EUC_KR.encode(&text).0).all("text.content"), ["거실", "창"]);
    let (old, new) = text.split_at(text.find('창').unwrap());
    assert_eq!(
        read([&EUC_KR.encode(old).0, new.as_bytes()].concat()).all("text.content"),
        ["거실", "창"]
    );
}

#[test]
fn the_option_overrides_the_file() {
    let bytes = drawing("AC1015", "ANSI_949", "门", GBK);
    let outcome = bench().option("encoding", "gbk").read::<Dxf>("a.dxf", bytes.clone());
    assert_eq!(Read::from(outcome).one("text.content"), "门");

    let wrong = bench()
        .option("encoding", "utf-8")
        .read::<Dxf>("a.dxf", drawing("AC1015", "", "거실", EUC_KR));
    assert_eq!(wrong.lost("text"), 1);
    let unknown = bench().option("encoding", "korea").read::<Dxf>("a.dxf", bytes);
    assert_eq!(unknown.error().code, "dxf.unknown-encoding");
}

#[test]
fn dos_letters_are_told_from_those_of_windows() {
    for byte in [0x81, 0xfc] {
        let mut bytes = drawing("AC1012", "dos850", "K?che", UTF_8);
        *bytes.iter_mut().find(|byte| **byte == b'?').unwrap() = byte;
        assert_eq!(read(bytes).one("text.content"), "Küche");
    }
}

#[test]
fn escapes_become_characters() {
    let cases = [
        (r"\U+AC00 \M+3B0A1 \M+182A0 \U+D83C\U+DFE0", "가 가 あ 🏠"),
        (r"a^Jb^Ic x^ y m^2 ^a", "a\nb\tc x^y m^2 !"),
        (r"\\U+AC00 \U+ZZZZ \U+D800 C:\", r"\\U+AC00 \U+ZZZZ \U+D800 C:\"),
    ];
    for (written, meant) in cases {
        assert_eq!(read(with_entities(&format!("0=TEXT|1={written}"))).one("text.content"), meant);
    }
}

#[test]
fn pieces_are_joined_before_they_are_decoded() {
    for (encoding, version) in [(EUC_KR, "AC1015"), (UTF_8, "AC1032")] {
        let header = format!("9=$ACADVER|1={version}");
        let text = file(&[("HEADER", &header), ("ENTITIES", r"0=MTEXT|3=평면도|3=\U+A|1=C00")]);
        let mut bytes = encoding.encode(&text).0.into_owned();
        let inside = bytes.iter().position(|byte| !byte.is_ascii()).unwrap() + 1;
        bytes.splice(inside..inside, *b"\n3\n");
        assert_eq!(read(bytes).one("mtext.content"), "평면도가");
    }
}

#[test]
fn a_file_saved_again_reads_the_same() {
    let plan = str::from_utf8(PLAN).unwrap();
    let windows = plan.replace('\n', "\r\n");
    let forms: [Vec<u8>; 7] = [
        plan.replace('\n', " \t\n").into(),
        windows.clone().into(),
        plan.replace('\n', "\r").into(),
        format!("\u{feff}{plan}").into(),
        format!("\n{plan}\x1a\0\0rubbish").into(),
        format!("\u{feff}{windows}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        plan.encode_utf16().flat_map(u16::to_be_bytes).collect(),
    ];
    let expected = attempt(PLAN).unwrap().to_string();
    assert!(expected.contains("거실"));
    for (index, form) in forms.into_iter().enumerate() {
        assert!(attempt(form).unwrap().to_string() == expected, "form {index}");
    }
}
