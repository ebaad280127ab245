//! One sheet, as different people and programs save it.

use super::{convert, model_of};

const SAMPLE: &str = "\
Code,Name,Area,Inspected,Heated
007,회의실,1234.5,2024-03-05,TRUE
012,\"창고, 지하\",8.25,2023-12-31,FALSE
";

const MODEL: &str = r"#1=RECORD('007','\X2\D68CC758C2E4\X0\',1234.5,'2024-03-05',.T.);
#2=RECORD('012','\X2\CC3DACE0\X0\, \X2\C9C0D558\X0\',8.25,'2023-12-31',.F.);";

fn with_delimiter(delimiter: &str) -> String {
    SAMPLE.replace(',', delimiter).replace(&format!("{delimiter} "), ", ")
}

#[test]
fn encodings_give_the_same_model() {
    let utf16 = |mark: &str, unit: fn(u16) -> [u8; 2]| {
        mark.encode_utf16().chain(SAMPLE.encode_utf16()).flat_map(unit).collect()
    };
    let forms: [Vec<u8>; 6] = [
        SAMPLE.into(),
        format!("\u{feff}{SAMPLE}").into(),
        utf16("\u{feff}", u16::to_le_bytes),
        utf16("\u{feff}", u16::to_be_bytes),
        utf16("", u16::to_le_bytes),
        encoding_rs::EUC_KR.encode(SAMPLE).0.into(),
    ];
    forms.iter().for_each(|form| assert_eq!(model_of(form, ""), MODEL));
}

#[test]
fn layouts_and_spellings_give_the_same_model() {
    let dates = |a, b| SAMPLE.replace("2024-03-05", a).replace("2023-12-31", b);
    for form in [
        SAMPLE.replace('\n', "\r\n"),
        SAMPLE.replace('\n', "\r"),
        format!("{}\u{1a}", SAMPLE.trim_end()),
        with_delimiter("\t"),
        with_delimiter(" | "),
        format!("sep=;\n{}", with_delimiter(";")),
        with_delimiter(";").replace("1234.5", "1.234,5").replace("8.25", "8,25"),
        SAMPLE.replace("1234.5", "\"1,234.50\""),
        format!("Rooms of the annex\n\n{SAMPLE}"),
        format!("Rooms,,,,\nPrinted,2024-04-01,by,office,\n{SAMPLE}"),
        format!("Rooms, 2024\n{}", with_delimiter(";")),
        format!("{SAMPLE}Total,,1242.75,,\n\nAreas are net\n"),
        SAMPLE.replace('\n', "\n\n,,,,\n"),
        SAMPLE.lines().map(|line| format!(",{line},\n")).collect(),
        SAMPLE.to_lowercase(),
        format!("# Rooms, annex, net, 2024, draft\n# Not checked\n{SAMPLE}"),
        SAMPLE.replace("8.25", "８．２５").replace(' ', "\u{a0}"),
        dates("2024. 3. 5.", "2023년 12월 31일"),
        dates("05/03/2024", "31/12/2023"),
        dates("3/5/2024", "12/31/2023"),
        dates("5-Mar-24", "31.12.2023 00:00"),
    ] {
        assert_eq!(model_of(&form, ""), MODEL, "{form}");
    }
}

#[test]
fn what_is_ambiguous_names_the_option_that_settles_it() {
    let number = "id;load\na;1,234\n";
    convert(number, "")
        .1
        .exits(1)
        .says("row 2, column B (load): `1,234` may be 1234")
        .says("`decimal`");
    assert_eq!(model_of(number, "--with csv.decimal=comma"), "#1=RECORD('a',1.234);");
    assert_eq!(model_of("load;span\n1,234;2,5\n", ""), "#1=RECORD(1.234,2.5);");

    let date = "id,day\na,01/02/2024\n";
    convert(date, "").1.exits(1).says("may be 2024-02-01 or 2024-01-02").says("`dates`");
    assert_eq!(model_of(date, "--with csv.dates=mdy"), "#1=RECORD('a','2024-01-02');");
}

#[test]
fn one_column_is_not_split_at_its_decimal_commas() {
    assert_eq!(model_of("area\n1,5\n2,5\n", ""), "#1=RECORD(1.5);\n#2=RECORD(2.5);");
}

#[test]
fn a_stray_word_makes_a_column_text_but_a_placeholder_does_not() {
    convert("n,m\n1,1\n2,2\nx,3\n", "")
        .1
        .succeeds()
        .says("row 4, column A (n): `x` is not a number");
    assert_eq!(model_of("n,m\n1,-\nN/A,x\n", ""), "#1=RECORD(1,'-');\n#2=RECORD($,'x');");
}

#[test]
fn brackets_make_a_number_negative_only_among_numbers() {
    assert!(model_of("n,item\n1,(1)\n2,(2)\n(3),(3)\n", "").ends_with("#3=RECORD(-3,'(3)');"));
}

#[test]
fn a_table_may_have_no_header() {
    convert("1,2\n", "").1.succeeds().says("`header-row`");
    assert_eq!(model_of("1,2\n", ""), "#1=RECORD(1,2);");
    assert_eq!(model_of("a,b\n", "--with csv.header-row=0"), "#1=RECORD('a','b');");
}

#[test]
fn a_broken_file_is_refused_with_its_place() {
    convert("a,b\n1,2\n3,4,5\n", "").1.exits(1).says("row 3 has 3 cells, but the header has 2");
    convert("a,b\n1,\"two\n3,4\n", "").1.exits(1).says("not closed").says("in.csv:2");
    convert("a,b\n1,2\n", "--with csv.max-columns=1").1.exits(1).says("`max-columns`");
    convert("\n,,\n", "").1.exits(1).says("table.empty");
    convert("a,b\n1,2\n", "--with csv.max-cells=1").1.exits(1).says("`max-cells`");
    assert_eq!(model_of("a,b\n1,2\n3,4,5\n", "--recover"), "#1=RECORD(1,2);");
}
