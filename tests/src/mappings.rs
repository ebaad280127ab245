//! Users' own mappings, through the program.

use std::fs;

use crate::exchange::exchange_file;
use crate::harness::{Folder, in_repository};

const CONVERT: &str = "convert plan.stp out.stp --schema cad.exp --schema bim.exp --mapping m.xpx";

/// The fenced blocks of the manual: two schemas, the data, then each mapping and its result.
fn examples() -> Vec<String> {
    let manual = fs::read_to_string(in_repository("docs/mappings.md")).unwrap();
    manual
        .split("```")
        .skip(1)
        .step_by(2)
        .filter(|block| !block.starts_with("sh\n"))
        .map(|block| block.split_once('\n').unwrap().1.into())
        .collect()
}

fn with_mapping(text: &str) -> Folder {
    let (folder, examples) = (Folder::new(), examples());
    let plan = exchange_file("CAD", &examples[2]);
    let head: String = examples[3].split_inclusive('\n').take(3).collect();
    let whole = if text.starts_with("SCHEMA_") {
        text.into()
    } else {
        format!("{head}{text}\nEND_SCHEMA_MAP;")
    };
    folder.write("cad.exp", &examples[0]).write("bim.exp", &examples[1]);
    folder.write("plan.stp", plan).write("m.xpx", whole);
    folder
}

fn instances(file: &str) -> Vec<&str> {
    let mut lines: Vec<_> = file.lines().filter(|line| line.starts_with('#')).collect();
    lines.sort_unstable();
    lines
}

#[test]
fn each_example_of_the_manual_gives_what_the_manual_shows() {
    let examples = examples();
    assert!(examples.len() > 20);
    for pair in examples[3..].chunks(2) {
        let folder = with_mapping(&pair[0]);
        let run = folder.run(CONVERT).succeeds();
        assert!(!run.stderr.contains("warning"), "{}", run.stderr);
        assert_eq!(instances(&folder.read("out.stp")), instances(&pair[1]), "{}", pair[0]);
    }
}

#[test]
fn a_constant_is_set_from_the_command_line() {
    let folder = with_mapping(examples().iter().find(|it| it.starts_with("CONSTANT")).unwrap());
    folder.run(&format!("{CONVERT} --with express-x.constants=scale=1")).succeeds();
    assert!(folder.read("out.stp").contains("DISTANCE(4.)"));
}

#[test]
fn a_slip_in_a_mapping_is_shown_before_anything_runs() {
    let folder =
        with_mapping("MAP m AS g : t.group; FROM l : s.layer; SELECT g.name := l.nmae; END_MAP;");
    folder.run(CONVERT).exits(2).says("m.xpx:4:").says("did you mean `name`?");
    folder.run("schema check cad.exp bim.exp m.xpx").exits(1).says("did you mean `name`?");
}

#[test]
fn a_fault_while_running_names_both_lines() {
    let folder = with_mapping(
        "MAP m AS c : t.point; FROM q : s.pt; SELECT x := 1 / (q.y - 3); y := 0; END_MAP;",
    );
    folder.run(CONVERT).exits(1).says("division by zero").says("m.xpx:4:").says("plan.stp:12");
    assert!(!folder.has("out.stp"));
}

#[test]
fn the_quay_becomes_standard_ifc_and_loses_nothing() {
    let folder = Folder::new();
    for file in [
        "port/ifc4x3_port.exp",
        "port/quay.ifc",
        "port-to-ifc/pipeline.toml",
        "port-to-ifc/port-to-ifc.xpx",
    ] {
        folder.write(file, fs::read(in_repository("examples").join(file)).unwrap());
    }
    folder.run("run port-to-ifc/pipeline.toml --strict").succeeds();
    let info = folder.run("info port-to-ifc/out/quay.ifc --json").succeeds().json();
    assert_eq!(info["schema"], "IFC4X3_ADD2");
    assert_eq!(info["types"]["IFCBUILDINGELEMENTPROXY"], 13);
    assert!(
        folder.read("port-to-ifc/out/quay.ifc").contains("('SafeWorkingLoad',$,IFCFORCEMEASURE(")
    );
}
