//! `read = "repo"` and `write = "repo"`.

use super::{SITES, exchange_file, exported, sql, stored};

const MERGE_AND_PRINT: &str = r#"
version = 1
step = [
    { read = "part21", path = "new/*.stp" },
    { write = "repo", path = "a.db", with = { name = "sites", merge = true } },
    { read = "repo", path = "a.db" },
    { check = "validate" },
    { write = "part21", path = "out/{stem}.stp" },
]"#;

#[test]
fn a_job_sees_what_it_has_written_and_stores_it_only_if_it_succeeds() {
    let folder = stored();
    folder.write("pipeline.toml", MERGE_AND_PRINT);
    for (name, span) in [("a", "1."), ("b", "-1."), ("c", "3.")] {
        let data = format!("#1=BRIDGE('{name}','New',$,(),$,{span});\n");
        folder.write(&format!("new/{name}.stp"), exchange_file(&data));
    }
    folder.run("run pipeline.toml --jobs 3").exits(1).says("has_length").says("new/b.stp:8");
    let added = "#6=BRIDGE('a','New',$,(),$,1.);\n#7=BRIDGE('c','New',$,(),$,3.);\n";
    assert_eq!(exported(&folder, ""), format!("{SITES}{added}"));
    assert!(folder.read("out/c.stp").contains(added) && !folder.has("out/b.stp"));
    assert_eq!(sql(&folder, "SELECT source FROM _revision"), ["sites.stp", "a.stp", "c.stp"]);
}

#[test]
fn each_file_of_a_glob_becomes_a_model() {
    let folder = stored();
    let steps = r#"[{ read = "part21", path = "in/**/*.stp" }, { write = "repo", path = "a.db" }]"#;
    folder.write("pipeline.toml", format!("version = 1\nstep = {steps}"));
    for name in ["north/a", "south/a", "b"] {
        folder.write(&format!("in/{name}.stp"), exchange_file(SITES));
    }
    folder.run("run pipeline.toml --jobs 3").succeeds();
    folder.run("run pipeline.toml --resume").succeeds().says("`south/a` stays at revision 1");
    assert_eq!(
        sql(&folder, "SELECT name FROM _model ORDER BY 1"),
        ["b", "north/a", "sites", "south/a"]
    );
}

#[test]
fn a_mapping_can_take_a_stored_schema_and_its_result_can_be_stored_beside_it() {
    let folder = stored();
    let view = "SCHEMA_VIEW names; REFERENCE FROM sites;
        VIEW label; FROM s : site; SELECT text : STRING := s.name; END_VIEW; END_SCHEMA_VIEW;";
    let pipeline = r#"version = 1
        step = [
            { read = "repo", path = "a.db", with = { name = "sites", revision = 1 } },
            { map = "express-x", with = { mapping = "names.xpx" } },
            { write = "repo", path = "a.db", with = { name = "names" } },
        ]"#;
    folder
        .write("names.xpx", view)
        .write("pipeline.toml", pipeline)
        .run("run pipeline.toml")
        .succeeds();
    assert_eq!(sql(&folder, "SELECT text FROM label ORDER BY _id"), ["Han", "Depot"]);
    folder.run("repo query a.db names label text='Depot'").succeeds().says("#2  LABEL");

    let clash = pipeline.replace(r#"write = "repo""#, r#"write = "part21""#);
    folder.write("pipeline.toml", clash.replace(r#", with = { name = "names" }"#, ""));
    folder.run("run pipeline.toml").exits(2).says("would replace an input");
}
