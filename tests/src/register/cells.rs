//! Whichever step finds a wrong cell names it.

use serde_json::json;

use super::{edit, example, run_with};

#[test]
fn a_wrong_cell_is_named_and_nothing_is_written() {
    for (sheet, old, new, place, cause) in [
        // By the reader
        ("inspections", "2022-10-11", "2022-02-30", "row 4, column B (점검일)", "is not a date"),
        ("inspections", ",C,", ",F,", "row 3, column G (안전등급)", "`F` is not"),
        // By the rules of the sheets
        (
            "repairs",
            "2022-06-24",
            "2021-06-24",
            "row 3, column B (착공일), column C (완료일)",
            "dates_in_order",
        ),
        ("facilities", "BS-003", "BR-001", "row 4, column A (관리번호)", "listed_once"),
        // By the rules of AP241
        ("facilities", ",1850,", ",-1850,", "row 3, column P (연장(m))", "above_zero"),
        ("facilities", ",80,", ",800,", "row 2, column AE (설계속도(km/h))", "in_range"),
        (
            "facilities",
            ",9,70,",
            ",9,700,",
            "row 2, column P (연장(m)), column AC (최대경간장(m))",
            "span_fits_the_length",
        ),
        ("facilities", ",11-2,", ",11-9,", "row 2, column D (분류코드)", "code_is_explained"),
        ("inspections", "RD-014", "RD-041", "row 6, column A (관리번호)", "is_registered"),
        ("components", ",74,", ",0,", "row 9, column F (수량)", "above_zero"),
    ] {
        let (folder, run) = run_with(sheet, old, new);
        run.exits(1).says(&format!("]: {place}: ")).says(cause).says(&format!("{sheet}.csv:"));
        assert!(!folder.has("out/register.stp"));
    }
}

#[test]
fn a_value_that_two_cells_have_leads_only_to_its_row() {
    let (folder, run) = run_with("facilities", ",1850,20,", ",-20,-20,");
    run.exits(1).says("facilities.csv:3");
    let place = &folder.json("report.json")["jobs"][0]["messages"][0]["places"][0];
    assert_eq!((&place["line"], place.get("cells")), (&json!(3), None));
}

#[test]
fn in_a_workbook_the_sheet_is_named_too() {
    let folder = example();
    edit(&folder, "sheets/inspections.csv", "RD-014", "RD-041");
    edit(&folder, "sheets/repairs.csv", "RD-014", "RD-140");
    let pipeline = folder.read("pipeline.toml");
    let (joining, _) = pipeline.split_once("check = ").unwrap();
    folder.write("join.toml", format!("{joining}write = 'xlsx'\npath = 'ours.xlsx'"));
    folder.run("run join.toml").succeeds();

    let run = folder.run("run from-workbook.toml --set workbook=ours.xlsx --report report.json");
    run.exits(1)
        .says("sheet `점검`, row 6, column A (관리번호): the rule Facility.is_registered is broken")
        .says("ours.xlsx, sheet `보수`, row 5, column A (관리번호)");
    let place = &folder.json("report.json")["jobs"][0]["messages"][0]["places"][0];
    assert_eq!((&place["sheet"], &place["line"]), (&json!("점검"), &json!(6)));
    assert_eq!(place["cells"], json!([{ "letters": "A", "header": "관리번호" }]));
}
