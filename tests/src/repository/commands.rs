//! Importing, exporting, and looking at the history.

use serde_json::json;

use super::{SITES, exported, import, sql, stored};
use crate::harness::Folder;

#[test]
fn a_model_comes_out_with_its_header_numbers_and_order() {
    let folder = stored();
    let odd = "#9=(A(1)B(\"0F\",*));\n#3=!MINE(LABEL('\\X2\\D55C\\X0\\ ''s'),(1.E-7,(#77)));\n\
         #5=A(.U.);\n";
    import(&folder, odd, "--name odd").succeeds().says("warning[repo.no-schema]");
    folder.run("convert sites.stp copy.stp").succeeds();
    folder.run("repo export a.db odd out.stp").succeeds();
    assert_eq!(folder.read("out.stp"), folder.read("copy.stp"));
    assert!(folder.read("out.stp").contains(odd) && folder.read("out.stp").contains("2024-06-01"));
}

#[test]
fn revisions_share_rows_and_old_ones_stay_whole() {
    let folder = stored();
    import(&folder, SITES, "").succeeds().says("`sites` stays at revision 1");
    let later =
        SITES.replace("'Han'", "'Hangang'").replace("#5=REMARK(#4,'dry')", "#6=ADDRESS('Ulsan')");
    import(&folder, &later, "-m renamed")
        .succeeds()
        .says("5 instances (1 added, 1 changed, 1 removed)");
    assert_eq!(exported(&folder, ""), later);
    assert_eq!(exported(&folder, "--revision 1"), SITES);
    assert_eq!(sql(&folder, "SELECT count(*) FROM _instance"), ["7"]);
    assert_eq!(sql(&folder, "SELECT name FROM _schema_file"), ["sites.exp", "places.exp"]);

    let latest = json!({
        "name": "sites", "revision": 2, "time": "2023-11-14T22:13:20Z", "source": "sites.stp",
        "message": "renamed", "schema": "SITES", "instances": 5,
        "added": 1, "changed": 1, "removed": 1,
    });
    assert_eq!(folder.run("repo list a.db --json").succeeds().json(), json!([latest]));
    assert_eq!(folder.run("repo history a.db sites --json").succeeds().json()[1], latest);
    folder.run("repo list a.db").succeeds().says("sites  SITES   2         5          2023-11-14");
    folder
        .run("repo history a.db sites")
        .succeeds()
        .says("5 added, 0 changed, 0 removed  sites.stp");
    import(&folder, "#1=ADDRESS('Seoul');\n", "")
        .succeeds()
        .says("to add to a model instead, merge");
}

#[test]
fn a_difference_goes_by_keys_and_values_before_numbers() {
    let folder = stored();
    let later = "#1=ADDRESS('Busan');\n#12=BRIDGE('B-1','Hangang',#1,('old'),$,120.5);\n\
        #14=VISIT(#12,'2024-05-01',.GOOD.,$);\n#15=REMARK(#14,'dry');\n\
        #3=TUNNEL('T-1','Nam',$,(),$);\n";
    import(&folder, later, "").succeeds();
    let expected = "\
revision 1 → 2: 1 added, 2 changed, 1 removed
~ #1=ADDRESS
    town: 'Seoul' → 'Busan'
~ #12=BRIDGE, was #2=BRIDGE
    name: 'Han' → 'Hangang'
+ #3=TUNNEL('T-1','Nam',$,(),$)
- #3=SITE('S-1','Depot',$,(),$)
";
    assert_eq!(folder.run("repo diff a.db sites").succeeds().stdout, expected);
    let changed = json!({
        "effect": "changed", "id": 1, "entity": "ADDRESS", "attributes": { "town": "Seoul" },
        "before": { "id": 1, "entity": "ADDRESS", "attributes": { "town": "Busan" } },
        "edited": ["town"],
    });
    assert_eq!(
        folder.run("repo diff a.db sites 2 1 --json").succeeds().json()["changes"][0],
        changed
    );
    folder
        .run("repo diff a.db sites 0 1")
        .succeeds()
        .says("5 added")
        .says("~ FILE_SCHEMA: $ → (('SITES'))");
}

#[test]
fn the_file_stands_alone_with_its_rules() {
    let folder = stored();
    import(&folder, &SITES.replace("120.5", "-1."), "").succeeds();
    std::fs::remove_dir_all(folder.path("schema")).unwrap();
    let judgement = folder.run("validate a.db --json").exits(1).says("has_length").json();
    assert_eq!(judgement["messages"][0]["places"][0], json!({ "file": "a.db", "instance": 2 }));
    folder.run("validate a.db --with repo.revision=1").succeeds();
}

#[test]
fn any_reader_goes_in_and_any_route_leads_out() {
    let folder = Folder::with_example("port");
    folder.run("repo import a.db quay.ifc --schema ifc4x3_port.exp").succeeds();
    folder.run("convert quay.ifc direct.obj --schema ifc4x3_port.exp").succeeds();
    folder.run("repo export a.db quay stored.obj").succeeds();
    assert_eq!(
        folder.read("stored.obj").replace("stored.mtl", "direct.mtl"),
        folder.read("direct.obj")
    );

    folder
        .write("levels.csv", "name,height\nGround,0.5\n")
        .run("repo import a.db levels.csv")
        .succeeds();
    folder.run("repo export a.db levels out.csv").succeeds();
    assert!(folder.read("out.csv").contains("Ground,0.5"));

    let drawing = Folder::with_example("drawing-to-step");
    drawing.run("repo import plans plan.dxf").succeeds();
    drawing.run("repo export plans plan stored.svg").succeeds();
    drawing.run("convert plan.dxf direct.svg").succeeds();
    assert_eq!(drawing.read("stored.svg").len(), drawing.read("direct.svg").len());
}

#[test]
fn what_is_not_there_is_named() {
    let folder = stored();
    folder.run("repo list b.db").exits(1).says("there is no repository `b.db`");
    folder.run("repo history a.db site").exits(1).says("did you mean `sites`");
    folder.run("repo export a.db sites b.stp --revision 2").exits(1).says("its latest is 1");
    folder.run("repo export a.db sites a.db").succeeds().says("nothing has changed");
    folder.write("cut.stp", "ISO-10303-21;HEADER;").run("repo import b.db cut.stp").exits(1);
    assert!(!folder.has("b.db") && !folder.has("b.stp"));
    import(&folder, SITES, "--name other").succeeds();
    folder.run("convert a.db b.stp").exits(1).says("one of `other`, `sites`");
}
