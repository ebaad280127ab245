//! Conditions, as a `WHERE` rule would have them.

use serde_json::json;

use super::stored;
use crate::harness::{Folder, Run};

fn query(folder: &Folder, entity: &str, condition: &str) -> Run {
    Run::of(folder.command("repo query a.db sites --json").args([entity, condition]))
}

#[test]
fn a_condition_has_all_of_express() {
    let folder = stored();
    let cases: [(_, _, &[u64]); 8] = [
        ("site", "id = 'S-1'", &[3]),
        ("site", "TRUE", &[2, 3]),
        ("site", "place.town LIKE 'S*'", &[2]),
        ("site", "'SITES.BRIDGE' IN TYPEOF(SELF) -- a remark", &[2]),
        ("BRIDGE", "{60 < Half < 61} AND (SIZEOF(visits) = 1)", &[2]),
        ("visit", "(result = good) AND (site.name = 'Han');", &[4]),
        ("site", "SIZEOF(QUERY(id <* tags | id = 'old')) = 1", &[2]),
        ("tunnel", "id <> '한강'", &[]),
    ];
    for (entity, condition, expected) in cases {
        let found = query(&folder, entity, condition).succeeds().json();
        let ids: Vec<_> = found.as_array().unwrap().iter().map(|it| it["id"].clone()).collect();
        assert_eq!(ids, expected, "{condition}");
    }
}

#[test]
fn the_result_is_a_table_or_json() {
    let folder = stored();
    let attributes = json!({
        "site": { "ref": 2 }, "day": "2024-05-01", "result": { "item": "GOOD" }, "found": null,
    });
    let expected = json!([{ "id": 4, "entity": "VISIT", "attributes": attributes }]);
    assert_eq!(query(&folder, "visit", "EXISTS(day)").succeeds().json(), expected);
    let table = "\
#   ENTITY  id     name     place  tags     code
#2  BRIDGE  'B-1'  'Han'    #1     ('old')  $
#3  SITE    'S-1'  'Depot'  $      ()       $
";
    assert_eq!(folder.run("repo query a.db sites site").succeeds().stdout, table);
}

#[test]
fn a_fault_is_shown_in_the_condition_as_it_was_typed() {
    let folder = stored();
    query(&folder, "bridges", "TRUE").exits(2).says("did you mean `bridge`");
    query(&folder, "site", "(id = name) AND (place.twon = 'a')").exits(2).says("<condition>:1:24");
    query(&folder, "site", "nmae = 'a'").exits(2).says("did you mean `name`");
    query(&folder, "site", "id = ").exits(2).says("<condition>:1:");
    query(&folder, "bridge", "1 / (span - 120.5) > 0").exits(1).says("at #2");
}
