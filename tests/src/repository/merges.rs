//! What `--merge` takes for the same, and what it refuses.

use super::{SITES, exchange_file, exported, import, stored};

/// Merges `data` twice, and gives the instances. The second time must add nothing.
#[track_caller]
fn merged(data: &str) -> String {
    let folder = stored();
    import(&folder, data, "--merge").succeeds();
    import(&folder, data, "--merge").succeeds().says("nothing has changed");
    assert_eq!(exported(&folder, "--revision 1"), SITES);
    exported(&folder, "")
}

#[track_caller]
fn refused(data: &str, cause: &str) {
    let folder = stored();
    import(&folder, data, "--merge").exits(1).says(cause).says("sites.stp:8");
    assert_eq!(exported(&folder, ""), SITES);
}

#[test]
fn a_new_visit_attaches_to_the_site_that_its_stub_names() {
    let visits = "#1=SITE('B-1',$,$,$,$);#2=VISIT(#1,'2025-05-01',.POOR.,$);#3=REMARK(#2,'dry');
        #4=SITE('B-1',$,$,$,$);#5=VISIT(#4,'2024-05-01',.GOOD.,$);#6=REMARK(#5,'dry');";
    assert_eq!(
        merged(visits),
        format!("{SITES}#6=VISIT(#2,'2025-05-01',.POOR.,$);\n#7=REMARK(#6,'dry');\n")
    );
}

#[test]
fn set_values_overwrite_and_a_set_gains_members() {
    let corrected =
        "#7=VISIT(#8,'2024-05-01',.POOR.,$);#8=SITE('B-1','Hangang',$,('long','old'),$);";
    let expected = SITES.replace("'Han',#1,('old')", "'Hangang',#1,('old','long')");
    assert_eq!(merged(corrected), expected.replace("GOOD", "POOR"));
}

#[test]
fn values_without_a_key_are_shared_and_go_with_their_last_reference() {
    let neighbour = "#1=SITE('S-1',$,#2,$,$);#2=ADDRESS('Seoul');";
    assert_eq!(merged(neighbour), SITES.replace("'Depot',$", "'Depot',#1"));
    let moved = SITES.replace("#1=ADDRESS('Seoul');\n", "").replace("#1,", "#6,");
    assert_eq!(
        merged("#1=SITE('B-1',$,#2,$,$);#2=ADDRESS('Busan');"),
        moved + "#6=ADDRESS('Busan');\n"
    );
}

#[test]
fn an_instance_can_become_one_of_a_subtype() {
    let expected = SITES.replace("SITE('S-1','Depot',$,(),$)", "BRIDGE('S-1','Depot',$,(),$,8.)");
    assert_eq!(merged("#1=BRIDGE('S-1',$,$,$,$,8.);"), expected);
}

#[test]
fn what_has_no_clear_meaning_is_refused_at_its_line() {
    refused("#1=SITE('B-9',$,$,$,$);", "no stored SITE has `id = 'B-9'`");
    refused("#1=TUNNEL('B-1','Han',$,(),$);", "a BRIDGE, which cannot become a TUNNEL");
    refused("#1=SITE('B-1','A',$,$,$);#2=SITE('B-1','B',$,$,$);", "different values of `name`");
    refused(
        "#1=SITE('B-1',$,$,$,'x');#2=SITE('N-1','New',$,(),'x');",
        "`code = 'x'`, as another has",
    );
    refused("#1=VISIT(#2,'2025-05-01',.POOR.,$);", "a reference to #2");
}

#[test]
fn a_schema_may_grow_but_not_change_what_is_stored() {
    let folder = stored();
    let schema = folder.read("schema/sites.exp");
    let grown = schema.replace("END_SCHEMA", "ENTITY repair; site : site; END_ENTITY; END_SCHEMA");
    folder.write("schema/sites.exp", grown);
    let repair = "#1=SITE('B-1',$,$,$,$);#2=REPAIR(#1);";
    import(&folder, repair, "--merge --schema schema").succeeds();
    folder.run("repo query a.db sites repair").succeeds().says("#6  REPAIR  #2");
    folder.run("repo diff a.db sites").succeeds().says("the text of the schema SITES");

    folder.write("schema/sites.exp", schema.replace("day : STRING;", "day, hour : STRING;"));
    let visit = "#1=SITE('B-1',$,$,$,$);#2=VISIT(#1,'2025-05-01','9',.POOR.,$);";
    import(&folder, visit, "--merge --schema schema").exits(1).says("VISIT is not the same");
}

#[test]
fn a_key_that_is_added_to_the_schema_holds_from_then_on() {
    let folder = stored();
    let schema = folder.read("schema/sites.exp");
    folder.write(
        "schema/sites.exp",
        schema.replace("text : STRING;", "text : STRING; UNIQUE about;"),
    );
    import(&folder, &SITES.replace("dry", "wet"), "--merge --schema schema").succeeds();
    assert_eq!(exported(&folder, ""), SITES.replace("dry", "wet"));
}

#[test]
fn a_model_of_an_unknown_schema_is_not_merged_in() {
    let folder = stored();
    folder.write("songs.stp", exchange_file("#1=SONG('a');").replace("SITES", "SONGS"));
    folder
        .run("repo import a.db songs.stp --name sites --merge")
        .exits(1)
        .says("error[repo.schema]");
}
