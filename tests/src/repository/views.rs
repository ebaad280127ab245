//! The SQL views.

use super::{SITES, import, sql, stored};

#[test]
fn a_view_has_a_column_per_attribute_and_the_instances_of_subtypes() {
    let folder = stored();
    assert_eq!(
        sql(&folder, "SELECT * FROM site ORDER BY _id"),
        ["sites|2|BRIDGE|B-1|Han|1|[\"old\"]|", "sites|3|SITE|S-1|Depot||[]|"]
    );
    let join = "SELECT b.name, b.span, v.result FROM visit v JOIN bridge b ON b._id = v.site";
    assert_eq!(sql(&folder, join), ["Han|120.5|GOOD"]);
    assert_eq!(sql(&folder, "SELECT count(name) FROM tunnel"), ["0"]);
}

#[test]
fn views_follow_the_latest_revision_and_spare_those_of_the_user() {
    let folder = stored();
    sql(&folder, "CREATE VIEW mine AS SELECT id FROM site");
    let more = "#6=(BRIDGE(9.)SITE('X-1','Both',$,(),$)TUNNEL());\n\
        #7=VISIT(#6,'1',.POOR.,AMOUNT(2.5));\n#8=VISIT(#6,'2',.POOR.,#5);\n#9=UNHEARD_OF(1);\n";
    import(&folder, &(SITES.replace("'Han'", "'Hangang'") + more), "").succeeds();
    assert_eq!(
        sql(&folder, "SELECT name, span FROM bridge ORDER BY _id"),
        ["Hangang|120.5", "Both|9.0"]
    );
    assert_eq!(sql(&folder, "SELECT found FROM visit ORDER BY _id"), ["", "2.5", "5"]);
    assert_eq!(sql(&folder, "SELECT _values FROM unheard_of"), ["[1]"]);
    assert_eq!(sql(&folder, "SELECT * FROM mine ORDER BY 1"), ["B-1", "S-1", "X-1"]);
}

#[test]
fn schemas_that_share_an_entity_share_its_view() {
    let folder = stored();
    folder.write(
        "other.exp",
        "SCHEMA sites; ENTITY Address; zip, Town : STRING; END_ENTITY; END_SCHEMA;",
    );
    import(&folder, "#1=ADDRESS('48058','Busan');", "--name other --schema other.exp").succeeds();
    let addresses = sql(&folder, "SELECT _model, town, zip FROM address ORDER BY 1");
    assert_eq!(addresses, ["other|Busan|48058", "sites|Seoul|"]);
}
