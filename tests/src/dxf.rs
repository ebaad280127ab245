//! DXF in and out, and PDF.

use crate::harness::Folder;

fn with_plan() -> Folder {
    Folder::with_example("drawing-to-step")
}

#[test]
fn the_plan_is_a_valid_instance_of_the_schema_dxf() {
    let folder = with_plan();
    let info = folder.run("info plan.dxf --json").succeeds().json();
    assert_eq!(info["types"]["DIMENSION"], 7);
    assert_eq!(info["types"]["HATCH"], 3);
    folder.run("validate plan.dxf").succeeds();
}

#[test]
fn a_drawing_is_known_by_its_content() {
    let folder = with_plan();
    folder.write("평면 도.txt", folder.read("plan.dxf").replace('\n', "\r\n"));
    let output = folder.command("info --json").arg("평면 도.txt").output().unwrap();
    assert!(String::from_utf8_lossy(&output.stdout).contains("\"dxf\""), "{output:?}");
}

#[test]
fn a_dwg_is_named_whatever_its_extension() {
    let folder = Folder::new();
    folder.write("site.dxf", b"AC1032\0\0\0\0\0");
    folder.run("convert site.dxf site.svg").exits(1).says("DWG");
    assert!(!folder.has("site.svg"));
}

#[test]
fn a_truncated_drawing_fails_at_its_line_unless_it_is_recovered() {
    let folder = with_plan();
    let plan = folder.read("plan.dxf");
    let cut = &plan[..plan.find("LEADER\n  5").unwrap()];
    folder.write("cut.dxf", cut);
    let place = format!("cut.dxf:{}", cut.lines().count());
    folder.run("convert cut.dxf cut.svg").exits(1).says("truncated").says(&place);
    folder.run("convert cut.dxf cut.svg --recover").succeeds().says("the rest of the file");
    assert!(folder.read("cut.svg").contains("거실"));
}

#[test]
fn a_drawing_written_again_looks_the_same() {
    let folder = with_plan();
    folder.run("convert plan.dxf again.dxf --strict").succeeds();
    for name in ["plan", "again"] {
        folder.run(&format!("convert {name}.dxf {name}.svg --with svg.sheet=1")).succeeds();
    }
    assert!(folder.read("plan.svg") == folder.read("again.svg"));
}

#[test]
fn r2000_is_written_in_a_code_page() {
    let folder = with_plan();
    folder.run("convert plan.dxf old.dxf --with dxf.version=2000").succeeds().says("palette");
    assert!(folder.bytes("old.dxf").windows(4).any(|bytes| bytes == b"\xb0\xc5\xbd\xc7"));
    folder.run("convert old.dxf old.svg").succeeds();
    assert!(folder.read("old.svg").contains("거실"));
}

#[test]
fn a_drawing_without_text_becomes_pdf_with_no_font() {
    let folder = Folder::new();
    folder.write("ring.dxf", "0\nSECTION\n2\nENTITIES\n0\nCIRCLE\n40\n5\n0\nENDSEC\n0\nEOF\n");
    folder.run("convert ring.dxf ring.pdf --strict").succeeds();
    assert!(folder.bytes("ring.pdf").starts_with(b"%PDF-"));
    folder.run("convert ring.dxf other.pdf --with pdf.font=ring.dxf").exits(2).says("not a font");
}
