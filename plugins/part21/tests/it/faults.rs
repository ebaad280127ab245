use stepflow_part21::Part21;
use stepflow_plugin::testing::Bench;
use stepflow_plugin::{Origin, Tolerance};

use crate::{FOOTER, HEADER, file, read, read_with, rewritten};

#[test]
fn what_has_one_meaning_is_read_but_is_not_valid() {
    for (written, meant, code) in [
        ("#1=Wall(.up.,Size(1.));", "#1=WALL(.UP.,SIZE(1.));", "part21.lower-case"),
        ("#1=A(1E2);", "#1=A(100.);", "part21.real"),
        ("#1=A(1.5e1);", "#1=A(15.);", "part21.real"),
        ("#1=A(.5,-.5);", "#1=A(0.5,-0.5);", "part21.real"),
        ("#1=A();;", "#1=A();", "part21.empty-statement"),
        (r"#1=A('C:\p');", r"#1=A('C:\\p');", "part21.backslash"),
        (r"#1=A('\X\e9');", r"#1=A('\X2\00E9\X0\');", "part21.escape"),
        ("#1=A('\t');", r"#1=A('\X\09');", "part21.control-character"),
        ("ENDSEC;#1=A();", "#1=A();", "part21.section"),
    ] {
        assert_eq!(rewritten(written), meant);
        assert_eq!(read(file(written)).codes(), [code]);
        assert_eq!(read_with(Tolerance::Strict, file(written)).error().code, code);
    }
    assert_eq!(read_with(Tolerance::Strict, file("#0=A();")).error().code, "part21.instance-zero");
}

#[test]
fn a_syntax_error_points_at_its_token() {
    for (before, after, message) in [
        ("#1=A(1,", ",2);", "expected a value, found `,`"),
        ("#1=A(1 ", "2);", "expected `,` or `)`, found `2`"),
        ("#1=A(1)\n", "#2=B();", "expected `;`, found `#`"),
        ("#1 ", "A();", "expected `=`, found `A`"),
        ("#1=(", ");", "expected an entity name, found `)`"),
        ("#1=A(T(1", ",2));", "expected `)`, found `,`"),
        ("#1=A(", "'open);", "this string is never closed"),
        ("#1=A(", "1.E999);", "this is not a finite number"),
        ("#1=A(", "-1.#IND);", "this is not a finite number"),
        ("#1=A(", "NaN);", "this is not a finite number"),
    ] {
        let outcome = read(file(format!("{before}{after}")));
        let offset = (HEADER.len() + before.len()) as u64;
        assert_eq!(outcome.diagnostics.len(), 1, "{before}{after}");
        assert_eq!(outcome.error().message, message);
        assert_eq!(outcome.error().places, [Origin::Byte(offset).into()]);
    }
}

#[test]
fn a_strict_reading_finds_every_syntax_error() {
    let outcome = read_with(Tolerance::Strict, file("#1=A(,);\n#2=B();\n#3=C(1 2);"));
    assert_eq!(outcome.codes(), ["part21.syntax"; 2]);
}

#[test]
fn empty_and_foreign_files_get_one_error() {
    assert_eq!(read("").codes(), ["part21.empty"]);
    assert_eq!(read(" \r\n").codes(), ["part21.empty"]);
    for foreign in ["<?xml version='1.0'?>", "0\nSECTION\n", "/* C */ int main;", "\0\x01\x02"] {
        assert_eq!(read(foreign).codes(), ["part21.foreign"], "{foreign}");
    }
}

#[test]
fn a_file_cut_before_its_last_section_ends_is_truncated() {
    let whole = file("#1=A('x;',(1.5,#2));/* c */\n#2=(B()C(.T.));");
    let last_section_end = whole.len() - FOOTER.len() + "\nENDSEC;".len();
    for length in "ISO-10303-21".len()..whole.len() - 1 {
        let code =
            if length < last_section_end { "part21.truncated" } else { "part21.missing-end" };
        assert_eq!(read(&whole[..length]).codes(), [code], "{length}");
    }
}

#[test]
fn recovering_keeps_the_rest_and_counts_the_losses() {
    let text = format!("{HEADER}#1=A('open);\n#2=B('x');\n#3=D(,);#4=E();\n#5=F(1,");
    let outcome = read_with(Tolerance::Recover, text);
    assert_eq!((outcome.lost("instance"), outcome.lost("rest of the file")), (2, 1));
    assert_eq!(outcome.unwrap().to_string(), read(file("#2=B('x');#4=E();")).unwrap().to_string());
}

#[test]
fn a_repeated_number_is_invalid() {
    assert_eq!(
        read_with(Tolerance::Strict, file("#1=A();#1=B();")).codes(),
        ["model.duplicate-id"]
    );
}

#[test]
fn text_around_the_file_is_passed_over() {
    let sound = String::from_utf8(file("#1=A();")).unwrap();
    assert_eq!(read(format!("Dear all,\n{sound}")).codes(), ["part21.leading-text"]);
    assert_eq!(read(format!("{sound}\0\0it's\x1A")).codes(), ["part21.trailing-text"]);
    assert_eq!(read(format!("/* a */{sound}/* z */")).diagnostics, []);
    assert_eq!(read(sound.repeat(2)).lost("rest of the file"), 1);
}

#[test]
fn an_instance_past_the_limit_is_refused_by_the_option() {
    let bench = Bench::new().option("max-instance-bytes", 200_i64);
    let outcome = bench.read::<Part21>("a.stp", file(format!("#1=A('{}');", "x".repeat(300))));
    assert!(outcome.error().hint.as_ref().unwrap().contains("max-instance-bytes"));
}
