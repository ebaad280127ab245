//! The register in a repository.

use super::{BRIDGE, BRIDGE_HISTORY, edit, example, field, history};
use crate::harness::Folder;

const NEW: &str = "sheets/new-inspections.csv";

fn with_repository() -> Folder {
    let folder = example();
    folder.run("run pipeline.toml").succeeds();
    folder.run("repo import out/register.db out/register.stp").succeeds();
    folder
}

fn revisions(folder: &Folder) -> usize {
    let history = folder.run("repo history out/register.db register --json").succeeds().json();
    history.as_array().unwrap().len()
}

fn printed(folder: &Folder) -> String {
    folder.run("run print.toml").succeeds();
    folder.read(BRIDGE)
}

#[test]
fn an_added_inspection_is_printed_and_the_earlier_revision_stays() {
    let folder = with_repository();
    let (original, first_print) = (folder.read("out/register.stp"), folder.read(BRIDGE));
    assert_eq!(printed(&folder), first_print);

    folder.run("run add.toml --strict").succeeds();
    let page = printed(&folder);
    assert_eq!(history(&page), [&BRIDGE_HISTORY[..], &["2025-04-21"]].concat());
    assert!(page.contains("교면 배수구 3개소 막힘"));
    assert_eq!([field(&page, "시설물명"), field(&page, "최근 점검일")], ["가온대교", "2025-04-21"]);

    folder.run("repo export out/register.db register old/register.stp --revision 1").succeeds();
    assert_eq!(folder.read("old/register.stp"), original);
}

#[test]
fn a_sheet_that_is_added_again_adds_nothing() {
    let folder = with_repository();
    for sheet in ["classes", "facilities", "components", "inspections", "repairs"] {
        folder.run(&format!("run add.toml --set sheet=sheets/{sheet}.csv")).succeeds();
        assert_eq!(revisions(&folder), 1, "{sheet}");
    }
    folder.run("run add.toml").succeeds();
    folder.run("run add.toml").succeeds();
    assert_eq!(revisions(&folder), 2);
}

#[test]
fn a_corrected_cell_takes_the_place_of_the_old_one() {
    let folder = with_repository();
    edit(&folder, "sheets/facilities.csv", "2001-11-28", "2001-12-28");
    edit(&folder, "sheets/facilities.csv", "예시시 도로관리과", "예시시 교량과");
    edit(&folder, "sheets/facilities.csv", "DB-24", "DB-18");
    folder.run("run add.toml --set sheet=sheets/facilities.csv").succeeds();
    let page = printed(&folder);
    let fields = ["준공일", "관리주체", "설계하중"].map(|label| field(&page, label));
    assert_eq!(fields, ["2001-12-28", "예시시 교량과", "DB-18"]);
    assert_eq!(history(&page), BRIDGE_HISTORY);
}

#[test]
fn an_inspection_of_an_unknown_facility_is_not_stored() {
    let folder = with_repository();
    edit(&folder, NEW, "BR-001", "BR-010");
    folder.run("run add.toml").exits(1).says("row 2, column A (Facility ID): ").says(NEW);
    assert_eq!(revisions(&folder), 1);
}
