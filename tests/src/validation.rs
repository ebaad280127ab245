//! `stepflow validate`, with a user's schema.

use crate::harness::Folder;
use crate::part21::exchange_file;

const SCHEMA: &str = "SCHEMA site;
ENTITY wall;
  name : STRING;
  height : REAL;
WHERE
  stands : height > 0.0;
END_ENTITY;
ENTITY maze;
  turns : INTEGER;
WHERE
  ends : way_out(turns);
END_ENTITY;
FUNCTION way_out(turns : INTEGER) : BOOLEAN;
  RETURN (way_out(turns + 1));
END_FUNCTION;
END_SCHEMA;";

fn site(instances: &str) -> Folder {
    let folder = Folder::new();
    folder.write("site.exp", SCHEMA).write("site.stp", exchange_file(instances));
    folder
}

#[test]
fn a_broken_rule_shows_its_line_text_and_values_once() {
    let folder = site("#1=WALL('a',2.);\n#2=WALL('b',-1.);\n#3=WALL('c',0.);");
    let run = folder.run("validate site.stp --schema site.exp").exits(1);
    run.says("wall.stands").says("site.stp:9").says("height > 0.0").says("height is -1.0");

    let result = folder.run("validate site.stp --schema site.exp --json").exits(1).json();
    assert_eq!(result["messages"].as_array().unwrap().len(), 1);
    assert_eq!(result["messages"][0]["count"], 2);
    assert_eq!(result["messages"][0]["places"][0]["instance"], 2);
    assert_eq!(result["counts"]["rule checks passed"], 1);
}

#[test]
fn each_level_minds_its_own_faults() {
    let faults = [
        ("syntax", "#1=Wall('a',2.);"),
        ("structure", "#1=WALL($,2.);"),
        ("rules", "#1=WALL('a',0.);"),
    ];
    for (faulty, instance) in faults {
        let folder = site(instance);
        for (level, _) in faults {
            let run = folder.run(&format!("validate site.stp --schema site.exp --only {level}"));
            run.exits((level == faulty).into());
        }
    }
}

#[test]
fn runaway_recursion_is_an_error_that_names_the_limit() {
    let run = site("#1=MAZE(0);").run("validate site.stp --schema site.exp").exits(1);
    run.says("maze.ends could not be evaluated").says("max-depth");
}

#[test]
fn only_the_syntax_can_be_judged_without_the_schema() {
    let folder = site("#1=WALL('a',2.);");
    folder.run("validate site.stp --only syntax").succeeds();
    folder.run("validate site.stp").exits(1).says("--schema");
}
