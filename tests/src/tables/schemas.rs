//! Headers as names: for a mapping, and bound to a schema that the user gives.

use super::{from_manual, instances, model_of};
use crate::harness::Folder;

const BUILDING: &str = "SCHEMA building;
ENTITY space; code, name : STRING; area : REAL; seen : STRING; END_ENTITY;
END_SCHEMA;";
const SPACE: &str = r"#1=SPACE('007','\X2\D68CC758C2E4\X0\',24.5,'2024-03-05');";

fn with_rooms(mapping: &str) -> Folder {
    let folder = Folder::new();
    folder.write("rooms.csv", from_manual("Room No.")).write("building.exp", BUILDING);
    folder.write("rooms.xpx", mapping);
    folder
}

fn with_register(csv: &str) -> Folder {
    let folder = Folder::new();
    folder.write("register.exp", from_manual("SCHEMA register")).write("in.csv", csv);
    folder
}

#[test]
fn a_mapping_reads_columns_by_their_headers() {
    let folder = with_rooms(from_manual("SCHEMA_MAP"));
    folder.run("convert rooms.csv rooms.xlsx").succeeds();
    for input in ["rooms.csv", "rooms.xlsx"] {
        let flags = "--schema building.exp --mapping rooms.xpx --strict";
        folder.run(&format!("convert {input} out.stp {flags}")).succeeds();
        assert_eq!(instances(&folder, "out.stp"), SPACE);
    }
}

#[test]
fn a_mapping_names_the_schema_of_its_sheets() {
    let command = "convert rooms.csv out.stp --schema building.exp --mapping rooms.xpx";
    let from = |schema| with_rooms(&from_manual("SCHEMA_MAP").replace("sheets", schema));
    from("room_list").run(command).succeeds();

    let source = "SCHEMA survey;
        ENTITY row; room_no, silmyeong, inspected : STRING; area_m2 : INTEGER; END_ENTITY;
        END_SCHEMA;";
    let flags = "--schema survey.exp --with csv.names=실명=silmyeong";
    let run = from("survey").write("survey.exp", source).run(&format!("{command} {flags}"));
    run.exits(1).says("`24,5` is not a whole number");
}

#[test]
fn options_choose_names_and_types() {
    let folder = with_rooms(&from_manual("SCHEMA_MAP").replace("silmyeong", "title"));
    let command = "convert rooms.csv out.stp --schema building.exp --mapping rooms.xpx";
    folder.run(command).exits(1).says("`title`");
    folder.run(&format!("{command} --with csv.names=실명=title")).succeeds();
    assert_eq!(instances(&folder, "out.stp"), SPACE);
    assert_eq!(model_of("version\n1.10\n", "--with csv.types=version=text"), "#1=RECORD('1.10');");
}

#[test]
fn a_given_schema_takes_korean_and_english_headers_alike() {
    for csv in [
        "시설물 목록\n관리번호,연장 (m),준공일,상태\n12,30,19980701,양호\n",
        "STATE;Completed;facility id;Span (m)\nGood;1 July 1998;12;30,0\n",
    ] {
        let folder = with_register(csv);
        folder.run("convert in.csv out.stp --schema register.exp").succeeds();
        assert_eq!(instances(&folder, "out.stp"), "#1=FACILITY('12',30.,'1998-07-01',.GOOD.);");
        folder.run("validate out.stp --schema register.exp").succeeds();
        folder.run("convert out.stp out.csv --schema register.exp").succeeds();
        let expected = "\u{feff}관리번호,연장(m),준공일,상태\r\n12,30,1998-07-01,양호\r\n";
        assert_eq!(folder.read("out.csv"), expected);
    }
}

#[test]
fn each_wrong_cell_is_named_by_sheet_row_and_column() {
    let folder = with_register(
        "관리번호,연장(m),준공일,상태,비고\nA,long,2023-02-30,보통,x\n,1,2020-01-01,,\n",
    );
    folder.run("convert in.csv in.xlsx").succeeds();
    (folder.run("convert in.xlsx out.stp --schema register.exp").exits(1))
        .says("sheet `in`, row 2, column B (연장(m)): `long` is not a number")
        .says("sheet `in`, row 2, column C (준공일): `2023-02-30` is not a date")
        .says("row 2, column D (상태): `보통` is not one of good, 양호, poor, 불량")
        .says("row 3, column A (관리번호): a value is required")
        .says("column E (비고): `facility` has no such attribute");
}

#[test]
fn a_required_column_may_not_be_missing() {
    let folder = with_register("관리번호,상태\nA,양호\n");
    folder
        .run("convert in.csv out.stp --schema register.exp")
        .exits(1)
        .says("no column is `completed`");
}
