//! `convert` with its routes, `info`, and the commands that describe the program.

use crate::harness::Folder;

#[test]
fn explain_prints_a_pipeline_that_does_what_convert_does() {
    let folder = Folder::with_example("drawing-to-step");
    let convert = "convert plan.dxf {plan}.stp --with part21.author=Me";
    let explained = folder.run(&format!("{convert} --explain")).succeeds().stdout;
    insta::assert_snapshot!(explained);
    assert!(!folder.has("{plan}.stp"));

    folder.write("explained.toml", explained).run("run explained.toml").succeeds();
    let by_pipeline = folder.read("{plan}.stp");
    folder.run(convert).succeeds();
    assert!(folder.read("{plan}.stp") == by_pipeline && by_pipeline.contains("('Me')"));
}

#[test]
fn a_target_is_a_name_of_the_config_or_a_schema() {
    let folder = Folder::with_example("drawing-to-step");
    for (target, schema) in
        [("dxf-step", "DXF"), ("drawing", "DRAWING"), ("ap202", "ASSOCIATIVE_DRAUGHTING")]
    {
        folder.run(&format!("convert plan.dxf a.stp --to {target}")).succeeds();
        assert_eq!(folder.run("info a.stp --json").succeeds().json()["schema"], schema);
    }
    folder.run("convert plan.dxf a.stp --to ap203").exits(2).says("did you mean `ap202`?");
}

#[test]
fn a_conversion_that_cannot_be_is_refused() {
    let folder = Folder::with_example("drawing-to-step");
    folder.run("convert plan.dxf a.svgg").exits(2).says("did you mean `.svg`?");
    folder
        .run("convert plan.dxf a.glb")
        .exits(2)
        .says("no plugin or mapping leads from a model of `dxf`");
    folder.run("convert plan.dxf a.ifc").exits(2).says("no plugin or mapping leads");
    folder.run("convert plan.dxf plan.dxf").exits(2).says("would replace an input");
    folder
        .run("convert plan.dxf a.svg --report plan.dxf")
        .exits(2)
        .says("the report would replace");
    folder
        .run("convert plan.dxf a.svg --with svg.colour=red")
        .exits(2)
        .says("no `svg` option `colour`");
    folder.run("convert plan.dxf a.svg --with gltf.x=1").exits(2).says("`gltf`");
}

#[test]
fn a_mapping_of_the_user_takes_the_place_of_the_usual_one() {
    let folder = Folder::with_example("drawing-to-step");
    folder
        .write("names.exp", "SCHEMA names; ENTITY entry; words : STRING; END_ENTITY; END_SCHEMA;");
    folder.write(
        "layers.xpx",
        "SCHEMA_MAP layers; REFERENCE FROM drawing AS SOURCE; REFERENCE FROM names AS TARGET;
         MAP each_layer AS e : entry; FROM l : layer; SELECT e.words := 'layer ' + l.name; END_MAP;
         END_SCHEMA_MAP;",
    );
    folder.run("schema check layers.xpx").succeeds();
    folder.run("convert plan.dxf a.stp --mapping layers.xpx").succeeds();
    assert!(folder.read("a.stp").contains("ENTRY('layer 0')"));

    folder.write("layers.xpx", folder.read("layers.xpx").replace("l.name", "l.nmae"));
    folder
        .run("schema check layers.xpx")
        .exits(1)
        .says("layers.xpx:2")
        .says("did you mean `name`?");
    folder.run("convert plan.dxf b.stp --mapping layers.xpx").exits(2).says("layers.xpx:2");
}

#[test]
fn info_counts_every_instance_by_type() {
    let folder = Folder::with_example("drawing-to-step");
    let facts = folder.run("info plan.dxf --json").succeeds().json();
    assert!(facts["format"] == "dxf" && facts["schema"] == "dxf");
    let counted = facts["types"].as_object().unwrap().values().map(|count| count.as_u64().unwrap());
    assert_eq!(facts["instances"], counted.sum::<u64>());
    folder.run("info plan.dxf").succeeds().says("LWPOLYLINE");
}

#[test]
fn verbose_shows_each_step_and_quiet_shows_nothing() {
    let folder = Folder::with_example("drawing-to-step");
    folder.run("convert plan.dxf a.svg -v").succeeds().says("plan.dxf: dxf-drawing took");
    assert_eq!(folder.run("convert plan.dxf a.svg -q").succeeds().stderr, "");
}

#[test]
fn the_program_describes_itself() {
    let folder = Folder::new();
    folder.run("--help").succeeds().says("stepflow convert plan.dxf plan.stp");
    folder.run("plugin show svg").succeeds().says("writer: drawing → .svg");
    folder.run("schema show ifc4 IfcWall").succeeds().says("  1  GlobalId");
    folder.run("completions bash").succeeds().says("--recover");
    folder.run("man pages").succeeds();
    assert!(folder.read("pages/stepflow-convert.1").contains("explain"));

    let defaults = folder.run("config").succeeds().stdout;
    folder.write("copy.toml", defaults).run("plugin list --config copy.toml").succeeds();
}

#[test]
fn options_on_either_side_of_a_command_all_count() {
    let folder = Folder::new();
    for name in ["first", "second", "third"] {
        folder.write(&format!("{name}.exp"), format!("SCHEMA {name}; END_SCHEMA;"));
    }
    let run = folder.run("--schema first.exp schema --schema second.exp list --schema third.exp");
    run.succeeds().says("first.exp").says("second.exp").says("third.exp");
}
