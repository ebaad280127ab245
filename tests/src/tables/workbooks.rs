//! Workbooks that we write, and those of other programs.

use std::io::{Cursor, Read, Write};

use zip::write::SimpleFileOptions;
use zip::{ZipArchive, ZipWriter};

use super::instances;
use crate::harness::Folder;

const SHEET: &str = "xl/worksheets/sheet1.xml";
const AWKWARD: &str = "\u{feff}번호,Type,Load,Day,At,Note\r\n\
    007,'=SUM(A1:A9),-1.5,2024-02-29,2024-03-05T14:30:59,\"a \"\"b\"\",\nc\"\r\n\
    008,'@cmd,1e-7,1899-01-01,,_x0041_ <&> \u{1}\r\n\
    009,''-x,1e+21,,2024-03-06T00:00:00,'+1\r\n";

fn with_workbook() -> Folder {
    let folder = Folder::new();
    folder.write("a.csv", AWKWARD).run("convert a.csv a.xlsx --strict").succeeds();
    folder
}

fn parts(workbook: Vec<u8>) -> Vec<(String, String)> {
    let mut archive = ZipArchive::new(Cursor::new(workbook)).unwrap();
    let part = |index| {
        let (mut file, mut text) = (archive.by_index(index).unwrap(), String::new());
        file.read_to_string(&mut text).unwrap();
        (String::from_utf8_lossy(file.name_raw()).into(), text)
    };
    (0..6).map(part).collect()
}

/// Our workbook with another sheet in it.
fn with_sheet(content: &str) -> Folder {
    let (folder, mut archive) = (with_workbook(), ZipWriter::new(Cursor::new(Vec::new())));
    for (name, text) in parts(folder.bytes("a.xlsx")) {
        let text = if name == SHEET { format!("<worksheet>{content}</worksheet>") } else { text };
        archive.start_file(name, SimpleFileOptions::default()).unwrap();
        archive.write_all(text.as_bytes()).unwrap();
    }
    folder.write("a.xlsx", archive.finish().unwrap().into_inner());
    folder
}

#[test]
fn csv_comes_back_from_a_workbook_as_it_was() {
    let folder = with_workbook();
    folder.run("convert a.xlsx b.csv --strict").succeeds();
    assert_eq!(folder.read("b.csv"), AWKWARD);
}

#[test]
fn a_workbook_has_no_formula_and_always_the_same_bytes() {
    let folder = with_workbook();
    let (_, sheet) = parts(folder.bytes("a.xlsx")).into_iter().find(|it| it.0 == SHEET).unwrap();
    assert!(sheet.contains(r#"t="inlineStr"><is><t xml:space="preserve">=SUM(A1:A9)</t>"#));
    assert!(!sheet.contains("<f>"));
    assert_eq!(folder.bytes("a.xlsx"), with_workbook().bytes("a.xlsx"));
}

#[test]
fn merged_cells_and_formulas_are_read_as_they_show() {
    let text = |at, text| format!(r#"<c r="{at}" t="inlineStr"><is><t>{text}</t></is></c>"#);
    let header = text("B2", "Floor") + &text("C2", "Code") + &text("D2", "Area");
    let folder = with_sheet(&format!(
        r#"<sheetData><row r="2">{header}</row>
        <row r="3">{}<c r="C3"><v>7</v></c><c r="D3"><f>5/2</f><v>2.5</v></c></row>
        <row r="4"><c r="C4"><v>12</v></c><c r="D4" t="e"><f>1/0</f><v>#DIV/0!</v></c></row>
        <row r="5"><c r="D5"><f>1+1</f></c></row>
        </sheetData><mergeCells><mergeCell ref="B3:B4"/></mergeCells>"#,
        text("B3", "Ground")
    ));
    (folder.run("convert a.xlsx out.stp").succeeds())
        .says("sheet `a`, row 4, column D (Area): the formula gives #DIV/0!")
        .says("row 5, column D (Area): the formula was never calculated");
    let expected = "#1=A('Ground',7,2.5);\n#2=A('Ground',12,$);\n#3=A($,$,$);";
    assert_eq!(instances(&folder, "out.stp"), expected);
}

#[test]
fn what_is_no_whole_workbook_is_named() {
    let folder = with_workbook();
    folder.write("cut.xlsx", &folder.bytes("a.xlsx")[..900]).write("text.xlsx", AWKWARD);
    folder.run("convert cut.xlsx out.csv").exits(1).says("cut off");
    folder.run("convert text.xlsx out.csv").exits(1).says("not an Excel workbook");
    folder
        .run("convert a.xlsx out.csv --with xlsx.max-unpacked-bytes=0")
        .exits(1)
        .says("`max-unpacked-bytes`");
    folder.run("convert a.xlsx out.csv --with xlsx.sheets=b").exits(1).says("no sheet `b`");
}
