//! `examples/facility-register`, and the AP241 modules behind it.

mod cells;
mod history;
mod modules;

use crate::harness::{Folder, Run};

const BRIDGE: &str = "out/register-BR-001.html";
const BRIDGE_HISTORY: [&str; 7] = [
    "2021-04-05",
    "2022-03-14",
    "2022-07-04",
    "2022-10-11",
    "2023-04-10",
    "2023-10-16",
    "2024-05-13",
];

fn example() -> Folder {
    Folder::with_example("facility-register")
}

#[track_caller]
fn edit(folder: &Folder, file: &str, old: &str, new: &str) {
    let text = folder.read(file);
    assert!(text.contains(old), "{file} has no {old:?}");
    folder.write(file, text.replacen(old, new, 1));
}

/// Runs the example with one change to one of its sheets.
#[track_caller]
fn run_with(sheet: &str, old: &str, new: &str) -> (Folder, Run) {
    let folder = example();
    edit(&folder, &format!("sheets/{sheet}.csv"), old, new);
    let run = folder.run("run pipeline.toml --report report.json");
    (folder, run)
}

/// The days on which the entries of a printed history start.
fn history(page: &str) -> Vec<&str> {
    page.split("<time>").skip(1).map(|rest| &rest[..10]).collect()
}

/// What the form says beside a label.
#[track_caller]
fn field<'p>(page: &'p str, label: &str) -> &'p str {
    let (_, cell) = page.split_once(&format!("<th>{label}<td")).expect(label);
    cell.split(['>', '<']).nth(1).unwrap().trim()
}

#[test]
fn sheets_become_a_valid_file_and_a_register_for_each_facility() {
    let folder = example();
    folder.run("run pipeline.toml --strict").succeeds();
    folder.run("validate out/register.stp").succeeds().says("0 errors, 0 warnings");
    let types = &folder.run("info out/register.stp --json").json()["types"];
    let counts = ["FACILITY", "ROAD_BRIDGE", "INSPECTION", "REPAIR"].map(|it| &types[it]);
    assert_eq!(counts, [4, 1, 7, 4]);
    for id in ["BD-002", "BR-001", "BS-003", "RD-014"] {
        assert!(folder.read("out/register.html").contains(&format!("register-{id}.html")));
        assert_eq!(field(&folder.read(&format!("out/register-{id}.html")), "관리번호"), id);
    }

    let page = folder.read(BRIDGE);
    assert!(page.contains("<h1>시설물관리대장</h1>") && page.contains("186,000,000 원"));
    assert_eq!(history(&page), BRIDGE_HISTORY);
    for (label, content) in [
        ("시설물명", "가온대교"),
        ("소재지", "가상도 예시시 가온동 130 일원"),
        ("시설물 분류", "교통시설 › 도로 › 도로교량 (11-2)"),
        ("종별", "제1종"),
        ("관리주체", "예시시 도로관리과"),
        ("시공자", "예시건설(주)"),
        ("준공일", "2001-11-28"),
        ("최근 안전등급", "B (정밀안전점검, 2024-05-13)"),
        ("폭", "24.5 m"),
        ("면적", "12,740 m²"),
        ("설계하중", "DB-24"),
    ] {
        assert_eq!(field(&page, label), content);
    }
}

#[test]
fn an_english_workbook_gives_the_other_kinds_of_facility() {
    let folder = example();
    folder.run("run from-workbook.toml --strict --set language=en").succeeds();
    let types = &folder.run("info out/office.stp --json").json()["types"];
    for kind in ["PATH", "FENCE", "LANDSCAPING", "PAVING", "PAVEMENT", "PIT"] {
        assert_eq!(types[kind], 1, "{kind}");
    }
    let page = folder.read("out/office-PT-001.html");
    assert_eq!(history(&page), ["2023-11-06", "2024-02-05", "2024-10-07"]);
    assert_eq!(field(&page, "Length"), "1,240 m");
    assert!(!page.contains(|letter| ('가'..='힣').contains(&letter)));
}

#[test]
fn an_ifc_model_gives_a_facility_and_its_components() {
    let folder = example();
    folder.run("run from-ifc.toml --set language=en").succeeds();
    let page = folder.read("out/bridge-BR-002.html");
    assert_eq!([field(&page, "Kind"), field(&page, "Length")], ["Road bridge", "48 m"]);
    let file = folder.read("out/bridge.stp");
    assert_eq!(file.matches("=STRUCTURAL_COMPONENT(").count(), 6);
    assert!(file.contains("'P1',1,.PIER.)") && file.contains("MATERIAL_IDENTIFICATION('Steel'"));

    edit(&folder, "bridge.ifc", "'G2'", "'G1'");
    folder.run("run from-ifc.toml").succeeds();
    assert!(!folder.read("out/bridge.stp").contains("'G1'"), "a shared tag marks nothing");
}

#[test]
fn a_cell_cannot_put_markup_into_the_register() {
    let (folder, run) = run_with("inspections", "교량팀장,양호,보수", "<i>,양호,<script>");
    run.succeeds();
    let page = folder.read(BRIDGE);
    assert!(page.contains("&lt;script&gt;") && !page.contains("<script") && !page.contains("<i>"));
}

#[test]
fn a_cell_that_the_kind_has_no_place_for_is_a_loss() {
    let (_, run) = run_with("facilities", "나루로,도로", "나루로,보행로");
    run.succeeds().says("its column is for another kind of facility (line 3)");
}
