//! CSV and XLSX, through the program.

mod forms;
mod schemas;
mod workbooks;

use crate::harness::{Folder, Run};

/// The instances of a Part 21 file, one a line.
fn instances(folder: &Folder, file: &str) -> String {
    let text = folder.read(file);
    text.lines().filter(|line| line.starts_with('#')).collect::<Vec<_>>().join("\n")
}

fn convert(csv: impl AsRef<[u8]>, flags: &str) -> (Folder, Run) {
    let folder = Folder::new();
    let run = folder.write("in.csv", csv).run(&format!("convert in.csv out.stp {flags}"));
    (folder, run)
}

#[track_caller]
fn model_of(csv: impl AsRef<[u8]>, flags: &str) -> String {
    let (folder, run) = convert(csv, flags);
    run.succeeds();
    instances(&folder, "out.stp")
}

/// The block of the manual that has `text`.
fn from_manual(text: &str) -> &'static str {
    let mut blocks = include_str!("../../docs/tables.md").split("```").skip(1).step_by(2);
    blocks.find(|block| block.contains(text)).unwrap().split_once('\n').unwrap().1
}

#[test]
fn the_door_schedule_has_sizes_storeys_and_inherited_properties() {
    let folder = Folder::with_example("door-schedule");
    folder.run("run pipeline.toml --strict").succeeds();
    folder.run("convert out/office-schedule.xlsx s.csv --strict").succeeds();
    let without_ids = |file| {
        let text = folder.read(file);
        text.lines().map(|line| line.rsplit_once(',').unwrap().0.into()).collect::<Vec<String>>()
    };
    assert_eq!(
        without_ids("s-Doors.csv"),
        [
            "Mark,Storey,Type,Width (mm),Height (mm),Fire rating,External",
            "D-101,Ground floor,Glazed double door,1800,2400,,TRUE",
            "D-102,Ground floor,Steel door,900,2100,EI 30,FALSE",
            "D-201,'+3.20 Upper floor,Steel door,1005,2100,EI 60,FALSE",
            "D-202,'+3.20 Upper floor,,800,800,,",
        ]
    );
    assert_eq!(
        without_ids("s-Windows.csv")[1],
        "W-101,Ground floor,Tilt and turn window,1200,1500,1.1"
    );
    assert!(folder.read("s-Quantities.csv").contains("Steel door,2\r\n"));
}

#[test]
fn any_model_is_a_table_per_entity() {
    let folder = Folder::with_example("door-schedule");
    folder.run("convert office.ifc all.csv").succeeds().says("type of a selected value");
    assert!(folder.read("all.csv").contains("IfcDoor,4,all-IfcDoor.csv\r\n"));
    assert_eq!(folder.read("all-IfcUnitAssignment.csv"), "#,Units\r\n#2,(#1)\r\n");
    assert_eq!(
        folder.read("all-IfcSIUnit.csv"),
        "#,UnitType,Prefix,Name\r\n#1,LENGTHUNIT,,METRE\r\n"
    );

    folder.run("convert office.ifc one.tsv --with csv.entities=IfcWindow").succeeds();
    assert!(folder.read("one.tsv").starts_with("GlobalId\tOwnerHistory\tName\t"));
    folder
        .run("convert office.ifc one.csv --with csv.entities=IfcWindo")
        .exits(1)
        .says("`IfcWindow`");
}

#[test]
fn a_flag_that_reaches_the_reader_and_the_writer_gets_a_warning() {
    let folder = Folder::new();
    folder.write("d.csv", "id,load\na,1.250\n");
    let convert = |rest| folder.run(&format!("convert d.csv {rest}")).succeeds();
    convert("o.csv --with csv.decimal=comma")
        .says("both the reader and the writer")
        .says("--explain");
    for rest in ["o.csv --with csv.bom=false", "o.xlsx --with csv.decimal=point"] {
        assert!(!convert(rest).stderr.contains("option.shared"), "{rest}");
    }
}
