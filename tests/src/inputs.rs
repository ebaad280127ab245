//! Files as people have them: missing, empty, cut off, misnamed, packed.

use std::io::{Cursor, Write};

use flate2::write::GzEncoder;
use zip::write::SimpleFileOptions;

use crate::exchange::exchange_file;
use crate::harness::Folder;

pub fn gzipped(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

pub fn zipped(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in files {
        archive.start_file(*name, SimpleFileOptions::default()).unwrap();
        archive.write_all(bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

#[test]
fn a_bad_file_gets_one_error_and_leaves_no_output() {
    let folder = Folder::with_example("drawing-to-step");
    let plan = folder.bytes("plan.dxf");
    folder.run("convert plna.dxf out.stp").exits(1).says("did you mean `plan.dxf`?");
    for (name, bytes, cause) in [
        ("empty.dxf", &b""[..], "is empty"),
        ("cut.dxf", &plan[..plan.len() / 2], "truncated"),
        ("cut.stp", &exchange_file("S", "#1=A(1);").as_bytes()[..120], "truncated"),
        ("cut.dxf.gz", &gzipped(&plan)[..900], "cannot unpack"),
        ("letter.dxf", b"Dear all,\nhere is the plan.\n", "DXF"),
        ("letter.txt", b"Dear all,\n", "no plugin reads"),
        ("renamed.dxf", b"AC1032\0\0\0\0\0\0", "save it as DXF"),
        ("house.rvt", b"\xD0\xCF\x11\xE0", "export it from Revit as IFC"),
        (
            "house.ifc",
            b"<?xml version='1.0'?><ifcXML xmlns='http://example.org/ifcXML/IFC4'>",
            "ifcXML",
        ),
        ("model.ifc", b"\xD0\xCF\x11\xE0\xA1\xB1\x1A\xE1", "a Revit model"),
        ("road.ifc", b"<ifcXML xmlns='http://example.org/IFC4_3'>", "an ifcXML model"),
        ("plans.7z", b"7z\xBC\xAF\x27\x1C", "unpack it first"),
        (
            "plans.tar.gz",
            &gzipped(&[&[0; 257], &b"ustar\n"[..], &plan].concat()),
            "unpack it first",
        ),
        ("plan.csv", &plan, "a DXF drawing, not a table"),
        ("two.zip", &zipped(&[("a.dxf", &plan), ("b.dxf", &plan)]), "unpack it"),
    ] {
        let run = folder
            .write(name, bytes)
            .run(&format!("convert {name} out.stp"))
            .exits(1)
            .says(cause)
            .says(name);
        assert_eq!(run.stderr.matches("error[").count(), 1, "{}", run.stderr);
        assert!(!folder.names_in(".").iter().any(|name| name.contains("out.stp")));
    }
}

#[test]
fn a_table_is_not_said_to_lack_a_schema_where_it_lacks_a_route() {
    let run = Folder::new().write("a.csv", "a,b\n1,2\n").run("convert a.csv a.svg");
    run.exits(2).says("no plugin or mapping leads from");
}

#[test]
fn a_failure_leaves_an_earlier_output_as_it_was() {
    let folder = Folder::new();
    folder.write("a.dxf", "0\nSECTION\n").write("a.svg", "earlier");
    folder.run("convert a.dxf a.svg --report report.json").exits(1);
    assert_eq!(folder.read("a.svg"), "earlier");
    assert_eq!(folder.json("report.json")["summary"]["failed"], 1);
}

#[test]
fn a_packed_or_misnamed_file_gives_what_the_plain_one_does() {
    let folder = Folder::with_example("drawing-to-step");
    folder.run("convert plan.dxf plain.svg").succeeds();
    let plan = folder.bytes("plan.dxf");
    for (name, bytes) in [
        ("PLAN2.DXF", plan.clone()),
        ("plan.stp", plan.clone()),
        ("plan.dwg", plan.clone()),
        ("plan", plan.clone()),
        ("plan.dxf.gz", gzipped(&plan)),
        (
            "plan.zip",
            zipped(&[
                ("__MACOSX/._plan.dxf", b"x"),
                ("readme.txt", b"x"),
                ("도면/plan.dxf", &plan),
            ]),
        ),
    ] {
        folder.write(name, bytes).run(&format!("convert {name} other.svg")).succeeds();
        assert!(folder.bytes("other.svg") == folder.bytes("plain.svg"), "{name}");
    }
}

#[test]
fn recover_converts_what_is_whole_in_an_archive_that_is_cut_off() {
    let folder = Folder::new();
    let instances: String = (1..9000).map(|number| format!("#{number}=A({number});\n")).collect();
    let file = exchange_file("S", &instances);
    let archives =
        [("a.gz", gzipped(file.as_bytes())), ("a.zip", zipped(&[("a.stp", file.as_bytes())]))];
    for (name, bytes) in archives {
        folder.write(name, &bytes[..bytes.len() * 3 / 4]);
        folder.run(&format!("convert {name} b.stp")).exits(1).says("`--recover`");
        let run = folder.run(&format!("convert {name} b.stp --recover")).succeeds();
        run.says("dropped 1 × the rest of the archive");
        assert!(folder.read("b.stp").contains("#3000=A(3000);"), "{name}");
    }
}

#[test]
fn a_repeated_number_is_a_loss_only_where_a_reference_is_in_doubt() {
    let folder = Folder::new();
    folder.write("harmless.stp", exchange_file("S", "#1=A(1);\n#1=A(2);"));
    folder.run("convert harmless.stp a.stp --strict").succeeds().says("the earlier one is now #2");
    assert!(folder.read("a.stp").contains("#2=A(1);") && folder.read("a.stp").contains("#1=A(2);"));
    folder
        .run("validate harmless.stp --only syntax")
        .exits(1)
        .says("two instances are numbered #1");

    folder.write("doubtful.stp", exchange_file("S", "#1=A(1);\n#1=A(2);\n#2=B(#1);"));
    folder.run("convert doubtful.stp b.stp --strict").exits(1).says("doubtful.stp:9");
    folder.run("convert doubtful.stp b.stp").succeeds().says("approximated 1 × reference");
}

#[test]
fn a_fault_of_syntax_hides_no_other_unless_the_file_cannot_be_read() {
    let folder = Folder::new();
    folder.write("s.exp", "SCHEMA s; ENTITY a; size : INTEGER; END_ENTITY; END_SCHEMA;");
    folder
        .write("a.stp", exchange_file("S", "#1=A(1);\n#1=A('one');"))
        .write("cut.stp", &exchange_file("S", "#1=A(1);")[..120]);
    let judgement = folder.run("validate a.stp --schema s.exp --json").exits(1).json();
    assert_eq!((&judgement["errors"], &judgement["levels"][2]), (&2.into(), &"rules".into()));
    folder.run("validate cut.stp --schema s.exp").exits(1).says("is not valid (syntax): 1 error");
}
