//! The `template` writer, through the program.

use crate::harness::Folder;

/// The example of the manual, on the model of the door schedule.
fn doors() -> Folder {
    let block = |language: &str| {
        let mut blocks = include_str!("../../docs/templates.md").split("```");
        blocks.find_map(|block| block.strip_prefix(language)).unwrap().trim_start()
    };
    let folder = Folder::with_example("door-schedule");
    folder.write("doors.toml", block("toml")).write("doors.html", block("jinja"));
    folder
}

#[test]
fn the_example_of_the_manual_writes_an_index_and_a_page_for_each_door() {
    let folder = doors();
    folder.run("run doors.toml --strict").succeeds();
    let index = folder.read("out/doors.html");
    assert!(index.starts_with("<h1>Doors, by Example Architects on 2023-11-14</h1>\n"), "{index}");
    assert!(index.contains("<a href=\"doors-D-101.html\">D-101</a>\n"), "{index}");
    let doors = folder.read("office.ifc").matches("IFCDOOR(").count();
    assert_eq!(folder.names_in("out").len(), doors + 1);
    assert_eq!(
        folder.read("out/doors-D-101.html"),
        "<h1>D-101</h1>\n<p>1.80 m wide, of the type Glazed double door</p>\n"
    );
}

#[test]
fn a_wrong_name_is_shown_in_its_line_and_no_file_is_left() {
    let folder = doors();
    folder
        .write("doors.html", folder.read("doors.html").replace("door.Tag }}</a", "door.Tga }}</a"));
    let run = folder.run("run doors.toml").exits(1).says("`IfcDoor` has no attribute `Tga`");
    run.says("doors.html:7:").says("{{ door.Tga }}</a>").says("did you mean `Tag`?");
    assert!(folder.names_in("out").is_empty());
}

#[test]
fn check_finds_a_fault_of_syntax() {
    let folder = doors();
    folder.write("doors.html", "<p>\n{% if today %}\n{% endfor %}\n");
    folder.run("check doors.toml").exits(2).says("template.syntax").says("doors.html:3:");
}

#[test]
fn a_runaway_template_is_stopped_by_the_default_limits() {
    let folder = doors();
    let loops = "{% for a in range(99999) %}{% for b in range(99999) %}{% endfor %}{% endfor %}";
    folder.write("doors.html", loops).run("run doors.toml").exits(1).says("than 20000000 steps");
    let calls = "{% macro again() %}{{ again() }}{% endmacro %}{{ again() }}";
    folder.write("doors.html", calls).run("run doors.toml").exits(1).says("nest too deep");
}
