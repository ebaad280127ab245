//! The `schema` commands.

use crate::harness::{Folder, in_repository};

const ASSETS: &str = "\
SCHEMA assets;
TYPE inspected = EXTENSIBLE GENERIC_ENTITY SELECT; END_TYPE;
ENTITY asset; id : STRING; END_ENTITY;
ENTITY inspection; subject : inspected; END_ENTITY;
END_SCHEMA;
";

const PORT: &str = "\
SCHEMA port;
USE FROM assets;
TYPE port_inspected = SELECT BASED_ON inspected WITH (berth); END_TYPE;
ENTITY berth SUBTYPE OF (asset);
  depth : REAL;
END_ENTITY;
END_SCHEMA;
";

/// `port.exp`, and the module that it imports in a file of another name.
fn modular() -> Folder {
    let folder = Folder::new();
    folder.write("port.exp", PORT).write("modules/part-1.exp", ASSETS);
    folder
}

#[test]
fn the_built_in_schemas_have_no_fault() {
    let run = Folder::new().command("schema check").arg(in_repository("schemas")).output().unwrap();
    let (summary, faults) = (String::from_utf8(run.stdout), String::from_utf8(run.stderr));
    assert!(summary.unwrap().contains(": 0 errors, 0 warnings"), "{}", faults.unwrap());
}

#[test]
fn one_run_shows_every_fault_with_its_line() {
    let folder = modular();
    let faulty = "depth : REAL;\n  next : berht;\n  SELF\\asset.id : REAL;\nWHERE depth > 'deep';";
    folder.write("port.exp", PORT.replace("depth : REAL;", faulty));
    let run = folder.run("schema check port.exp --path modules").exits(1).says("3 errors");
    let run = run.says("port.exp:6:10").says("next : berht;").says("did you mean `berth`?");
    run.says("not a specialization of `STRING`").says("`REAL` cannot be compared with `STRING`");
}

#[test]
fn a_module_is_found_on_the_path_or_beside_its_importer() {
    let folder = modular();
    folder.run("schema check port.exp").exits(1).says("no schema `assets`").says("port.exp:2:10");
    folder.run("schema check port.exp --path modules").succeeds();
    folder.write("other.exp", ASSETS).run("schema check port.exp").succeeds();
}

#[test]
fn a_schema_is_read_in_any_encoding() {
    let text = format!("\u{feff}(* 항만 *)\n{ASSETS}").replace('\n', "\r\n");
    let folder = Folder::new();
    folder.write("utf-8.exp", &text);
    folder.write("utf-16.exp", text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    folder.write("cp949.exp", [b"-- \xc7\xd7\xb8\xb8\n", ASSETS.as_bytes()].concat());
    for file in ["utf-8.exp", "utf-16.exp", "cp949.exp"] {
        folder.run(&format!("schema show {file}")).succeeds().says("assets: 2 entities");
    }
}

#[test]
fn an_added_schema_brings_its_modules_and_shows_attributes_in_file_order() {
    let folder = modular();
    folder.run("schema add port.exp --path modules").succeeds();
    folder.run("schema list").succeeds().says("assets").says("port");
    let shown = folder.run("schema show PORT berth").succeeds().stdout;
    let rows: Vec<Vec<_>> = shown.lines().map(|line| line.split_whitespace().collect()).collect();
    let expected = [["1", "id", "STRING", "asset"], ["2", "depth", "REAL", "berth"]];
    assert_eq!(rows[rows.len() - 2..], expected);
}

#[test]
fn a_long_form_stands_alone() {
    let run = modular().run("schema longform port.exp --path modules").succeeds();
    let run = run.says("TYPE inspected = SELECT (berth);");
    let elsewhere = Folder::new();
    elsewhere.write("long.exp", run.stdout);
    elsewhere.run("schema check long.exp").succeeds().says("0 errors, 0 warnings");
    elsewhere.run("schema show long.exp").succeeds().says("port: 3 entities");
}

#[test]
fn a_short_form_may_extend_a_built_in_schema() {
    let folder = Folder::new();
    folder.write(
        "vendor.exp",
        "SCHEMA vendor; USE FROM IFC4X3_ADD2;
         ENTITY IfcBollard SUBTYPE OF (IfcElementComponent); Load : IfcForceMeasure;
         WHERE Named : EXISTS(Name) AND (Load > 0); END_ENTITY; END_SCHEMA;",
    );
    folder.run("schema check vendor.exp").succeeds().says("0 errors, 0 warnings");
    folder.run("schema longform vendor.exp -o long.exp").succeeds();
    folder.run("schema show long.exp").succeeds().says("vendor: 877 entities");
}

#[test]
fn diagrams_show_a_module_or_an_entity() {
    let folder = modular();
    folder.run("schema diagram port.exp --path modules -o port.svg").succeeds();
    assert!(folder.read("port.svg").contains(">port_inspected</text>"));
    folder.run("schema diagram ifc4 IfcWall").succeeds().says("Inherited from IfcRoot");
    folder.run("schema diagram ifc4 IfcWal").says("did you mean `IfcWall`?");
}
