//! Exchange files, copied through the model.

use crate::exchange::with_header;
use crate::harness::Folder;

/// A valid file of the schema `site`. Its first instance is on line 8.
pub fn exchange_file(instances: &str) -> String {
    with_header(["", "site", "2024-01-01T00:00:00"], "SITE", instances)
}

#[test]
fn a_copy_is_the_same_whatever_the_shards_and_threads() {
    let instance = |number| format!("#{number}=NOTE('); #1=A(''/*',#{},({number}.5));", number + 1);
    let text = exchange_file(&(1..5000).map(instance).collect::<Vec<_>>().join("\n"));
    let folder = Folder::new();
    folder.write("in.stp", &text);
    for options in ["--jobs 1", "--jobs 4 --with part21.shard-bytes=10000"] {
        folder.run(&format!("convert in.stp out.stp {options}")).succeeds();
        assert_eq!(folder.read("out.stp"), text);
    }
}

#[test]
fn a_careless_file_is_written_back_valid() {
    let careless = exchange_file("#1=Steel_Mast(80,\n12.5);")
        .replace("((''),'2;1')", "(($,$,))")
        .replace("'SITE'", "'Mast Survey'");
    let schema =
        "SCHEMA mast_survey; ENTITY steel_mast; height, sway : REAL; END_ENTITY; END_SCHEMA;";
    let folder = Folder::new();
    folder.write("in.stp", careless).write("masts.exp", schema);
    folder.run("validate in.stp --schema masts.exp").exits(1);
    folder.run("convert in.stp out.stp --schema masts.exp").succeeds().says("part21.header");
    assert!(folder.read("out.stp").contains("#1=STEEL_MAST(80.,12.5);"));
    folder.run("validate out.stp --schema masts.exp").succeeds();
}

#[test]
fn a_truncated_file_converts_only_when_recovering() {
    let whole = exchange_file("#1=A();\n#2=B('cut here');");
    let folder = Folder::new();
    folder.write("in.stp", &whole[..whole.find("here").unwrap()]);
    folder.run("convert in.stp out.stp").exits(1).says("truncated").says("in.stp:9");
    assert!(!folder.has("out.stp"));
    folder.run("convert in.stp out.stp --recover").succeeds().says("rest of the file");
    assert_eq!(folder.read("out.stp"), exchange_file("#1=A();"));
}

#[test]
fn a_new_header_has_the_time_of_the_run() {
    let folder = Folder::new();
    folder.write("in.stp", exchange_file("#1=A();").replace("'2024-01-01T00:00:00'", "$"));
    folder.run("convert in.stp out.stp").succeeds();
    assert!(folder.read("out.stp").contains("'2023-11-14T22:13:20+00:00'"));
}
