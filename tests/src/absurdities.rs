//! Cycles, bottomless nesting and numbers such as NaN get a finding, under a cap on memory and time.

use crate::drawings::dxf_file;
use crate::exchange::exchange_file;
use crate::harness::Folder;
use crate::ifc::sample::{Sample, WALL};

/// Only every so many of a sample's numbers and references are made absurd.
const STRIDE: usize = 17;

#[test]
fn a_block_inside_itself() {
    let folder = Folder::new().capped();
    let blocks =
        "0 BLOCK, 2 a, 0 POINT, 0 INSERT, 2 b, 0 ENDBLK, 0 BLOCK, 2 b, 0 INSERT, 2 a, 0 ENDBLK";
    folder.write("a.dxf", dxf_file(&format!("BLOCKS, {blocks} | ENTITIES, 0 INSERT, 2 a")));
    for output in ["svg", "stp", "dxf"] {
        folder.run(&format!("convert a.dxf out.{output} --strict")).exits(1).says("itself");
    }
}

#[test]
fn a_placement_relative_to_itself_and_a_solid_made_of_itself() {
    for data in [
        "#10=IFCLOCALPLACEMENT(#10,#11);",
        "#21=IFCSHAPEREPRESENTATION(#5,'Body','CSG',(#30));\n\
         #30=IFCBOOLEANRESULT(.UNION.,#30,#22);",
    ] {
        let folder = Sample::new(&format!("{WALL}\n{data}")).0.capped();
        folder.run("convert in.ifc out.glb").succeeds().says("itself");
    }
}

#[test]
fn loops_in_a_schema() {
    let folder = Folder::new().capped();
    for declarations in [
        "ENTITY a SUBTYPE OF (b); END_ENTITY; ENTITY b SUBTYPE OF (a); END_ENTITY;",
        "TYPE a = b; END_TYPE; TYPE b = a; END_TYPE;",
        "CONSTANT a : INTEGER := b; b : INTEGER := a; END_CONSTANT;",
    ] {
        folder.write("s.exp", format!("SCHEMA s; {declarations} END_SCHEMA;"));
        folder.run("schema check s.exp").exits(1).says("a → b → a");
    }
}

#[test]
fn bottomless_brackets() {
    let (folder, brackets) = (Folder::new().capped(), "(".repeat(1_000_000));
    folder.write("a.stp", exchange_file("S", &format!("#1=A{brackets};")));
    folder.run("info a.stp").exits(1).says("deep");
    folder.write("s.exp", format!("SCHEMA s; CONSTANT a : INTEGER := {brackets}"));
    folder.run("schema check s.exp").exits(1).says("deep");
    folder.write("p.toml", format!("version = {}", brackets.replace('(', "[")));
    folder.run("check p.toml").exits(2).says("toml.syntax");
}

#[test]
fn numbers_that_are_none() {
    for number in ["NaN", "1e308", "-inf", "1e999"] {
        let folder = Folder::new().capped();
        folder.write("a.dxf", dxf_file(&format!("ENTITIES, 0 POINT, 0 CIRCLE, 40 {number}")));
        folder.run("convert a.dxf a.svg").succeeds().says("dropped 1 × CIRCLE");
    }
    for (number, status) in [("NaN", 1), ("1.E308", 0), ("1.E999", 1)] {
        let solid = format!("#22=IFCEXTRUDEDAREASOLID(#23,#11,#13,{number});");
        let folder = Sample::new(&format!("{WALL}\n{solid}")).0.capped();
        let run = folder.run("convert in.ifc out.glb").exits(status);
        run.says(if status == 0 { "dropped 1 × " } else { "in.ifc:18" });
    }
}

/// The text, once for each of some of the numbers that follow `before`, with that one replaced.
fn variants(text: &str, before: &[&str], by: impl Fn(usize) -> String) -> Vec<String> {
    let starts = before.iter().flat_map(|it| text.match_indices(it)).map(|(at, it)| at + it.len());
    let is_numeric = |c: char| c.is_ascii_digit() || "-.".contains(c);
    let ranges = starts.map(|at| at..at + text[at..].find(|c| !is_numeric(c)).unwrap());
    let ranges = ranges.filter(|range| text[range.clone()].parse::<f64>().is_ok());
    ranges
        .step_by(STRIDE)
        .map(|it| [&text[..it.start], &by(it.start), &text[it.end..]].concat())
        .collect()
}

/// Each may fail, but by its own fault.
fn assert_no_crash(folder: &Folder, files: &[String], steps: &str, flags: &str) {
    for (number, text) in files.iter().enumerate() {
        folder.write(&format!("in/{number}"), text);
    }
    folder.write("pipeline.toml", format!("version = 1\nstep = [{steps}]"));
    folder.run(&format!("run pipeline.toml --report report.json {flags}"));
    let report = folder.json("report.json");
    assert!(report["summary"]["done"].as_u64().unwrap() > 20, "{}", report["summary"]);
    for job in report["jobs"].as_array().unwrap() {
        for message in job["messages"].as_array().unwrap() {
            let code = message["code"].as_str().unwrap();
            assert!(
                !["plugin.", "limit.", "job."].iter().any(|it| code.starts_with(it)),
                "{job:#}"
            );
        }
    }
}

#[test]
fn absurd_numbers_and_references_anywhere_in_a_model() {
    let folder = Folder::with_example("port").capped();
    let quay = folder.read("quay.ifc");
    let own_number = |at: usize| {
        let line = &quay[quay[..at].rfind("\n#").unwrap() + 2..];
        line[..line.find('=').unwrap()].to_string()
    };
    let files = [
        variants(&quay, &[",#", "(#"], own_number),
        variants(&quay, &[",", "("], |at| ["1.E308", "1.E25", "1.E-300"][at % 3].into()),
    ];
    let steps = "{ read = 'ifc', path = 'in/*' }, { map = 'ifc-scene' }, { write = 'gltf', \
         path = 'out/{name}.glb' }";
    assert_no_crash(&folder, &files.concat(), steps, "--schema ifc4x3_port.exp");
}

#[test]
fn absurd_numbers_anywhere_in_a_drawing() {
    let folder = Folder::with_example("drawing-to-step").capped();
    let numbers = |at: usize| ["1e140", "1e14", "1e-300", "0"][at % 4].into();
    let files =
        variants(&folder.read("plan.dxf"), &["\n 10\n", "\n 40\n", "\n 41\n", "\n 42\n"], numbers);
    let steps = "{ read = 'dxf', path = 'in/*' }, { map = 'dxf-drawing' }, { write = 'svg', \
         path = 'out/{name}.svg' }";
    assert_no_crash(&folder, &files, steps, "");
}
