use stepflow_part21::Part21;
use stepflow_plugin::Tolerance;
use stepflow_plugin::testing::Bench;

use crate::{FOOTER, HEADER, read, read_with, write};

fn with_header(old: &str, new: &str) -> String {
    assert!(HEADER.contains(old));
    format!("{}#1=A();{FOOTER}", HEADER.replacen(old, new, 1))
}

#[test]
fn the_schema_is_named_without_its_object_identifier() {
    let text = with_header("'PLAN'", "'SITE_PLAN { 1 0 10303 999 }','OTHER'");
    assert_eq!(Bench::new().identify::<Part21>("a", text.as_str()).unwrap().unwrap(), "SITE_PLAN");
    let model = read(text.as_str()).unwrap();
    assert_eq!(Bench::new().open(&model).schema_name(), Some("SITE_PLAN"));
    assert_eq!(write(&Bench::new(), &model), text);
}

#[test]
fn a_faulty_header_is_invalid_but_is_read_and_mended() {
    for (old, new) in [
        ("HEADER;\n", ""),
        ("ISO-10303-21;\n", ""),
        ("ENDSEC;\n", ""),
        ("DATA;\n", ""),
        ("FILE_DESCRIPTION((''),'2;1');\n", ""),
        ("'','','')", "'','','','')"),
        ("'a'", "$"),
        ("'a'", "'Tom's'"),
        ("(''),('')", "(),(4,5)"),
        ("(''),('')", "'Kim',$"),
        ("ENDSEC;", "FILE_INFO('x');ENDSEC;"),
        ("FILE_SCHEMA", "!OWN(1);FILE_SCHEMA"),
        ("ENDSEC;", "FILE_SCHEMA(('B'));ENDSEC;"),
    ] {
        let text = with_header(old, new);
        assert!(read_with(Tolerance::Strict, text.as_str()).output.is_none(), "{text}");
        let mended = write(&Bench::new(), &read(text).unwrap());
        assert!(
            mended.contains("FILE_SCHEMA(('PLAN'));") && mended.contains("#1=A();"),
            "{mended}"
        );
        assert_eq!(read_with(Tolerance::Strict, mended).diagnostics, []);
    }
}

#[test]
fn a_file_typed_by_hand_is_written_back_clean() {
    let typed = "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION(($,$,));\n\
        FILE_NAME('Mast Survey','2011-07-02T9\n:15:00+9:00','(Site)'('North\n,Yard),$,$,$,');\n\
        FILE_SCHEMA(('Mast Survey'));\nENDSEC;\nDATA;\n#1=STEEL_Mast(80,\n12.5);\nENDSEC;\n\
        END-ISO-10303-21;";
    let bench = Bench::new().schema(
        "SCHEMA mast_survey; ENTITY steel_mast; height, sway : REAL; END_ENTITY; END_SCHEMA;",
    );
    let outcome = bench.read::<Part21>("a.stp", typed);
    assert!(outcome.codes().contains(&"part21.header"));
    assert_eq!(outcome.lost("part of the header"), 2);
    let clean = write(&bench, &outcome.unwrap());
    assert!(clean.contains("FILE_NAME('Mast Survey','2011-07-02T09:15:00+09:00',('(Site)'),(''),"));
    assert!(
        clean.contains("FILE_SCHEMA(('MAST_SURVEY'));\nENDSEC;\nDATA;\n#1=STEEL_MAST(80.,12.5);")
    );
    assert_eq!(read_with(Tolerance::Strict, clean).diagnostics, []);
}

#[test]
fn a_validation_warns_of_odd_times_and_long_strings() {
    for (old, new) in
        [("2024-01-01T00:00:00", "yesterday"), ("'a'", &format!("'{}'", "a".repeat(257)))]
    {
        let text = with_header(old, new);
        assert_eq!(read(text.as_str()).diagnostics, []);
        let outcome = read_with(Tolerance::Strict, text.as_str());
        assert_eq!(outcome.codes(), ["part21.header"]);
        assert_eq!(write(&Bench::new(), &outcome.unwrap()), text);
    }
}

#[test]
fn a_header_without_end_is_refused() {
    assert_eq!(read(with_header("ENDSEC;", &"!A();".repeat(5000))).codes(), ["part21.header"]);
}

#[test]
fn sections_of_the_third_edition_are_reported_as_lost() {
    let outcome = read(with_header("DATA;", "ANCHOR;\n<top>=#1;\nENDSEC;\nDATA;"));
    assert_eq!((outcome.lost("ANCHOR section"), outcome.diagnostics.len()), (1, 0));
}

#[test]
fn a_model_without_a_header_gets_one() {
    let bench = Bench::new()
        .option("author", vec!["김".to_string(), "O'Neil".into()])
        .option("preprocessor", "ours");
    let text = write(&bench, &bench.build("plan", |_| Ok(())));
    let name = concat!(
        "FILE_NAME('b.stp','1970-01-01T00:00:00+00:00',",
        r"('\X2\AE40\X0\','O''Neil'),(''),'ours','','');"
    );
    assert!(text.contains(name) && text.contains("FILE_SCHEMA(('PLAN'));"), "{text}");
    assert_eq!(read_with(Tolerance::Strict, text).diagnostics, []);
}
