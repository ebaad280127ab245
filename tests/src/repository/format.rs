//! The stored format: an old file still opens, and what is not ours is left alone.

use std::fs;

use super::{SITES, exported, import, sql, stored};
use crate::harness::{Folder, in_repository};

/// The second revision of the fixture has a value of every sort.
const LATER: &str = r#"#9=(BRIDGE(1.E-7)SITE('X-1','\X2\D55CAC15\X0\ "''',$,(),*)TUNNEL());
#7=VISIT(#9,'2025-05-01',.POOR.,AMOUNT(-2.5));
#8=UNHEARD_OF(-3,"0F",((1,2),()));
"#;

/// Written by the first release. Never make it again: a later format gets a file of its own.
fn fixture() -> Folder {
    let folder = Folder::new();
    folder.write("a.db", fs::read(in_repository("tests/fixtures/format-1.db")).unwrap());
    folder
}

#[test]
fn a_file_of_format_1_is_read_and_added_to() {
    let folder = fixture();
    let second = format!("{}{LATER}", SITES.replace("'Han'", "'Hangang'"));
    assert_eq!(exported(&folder, "--revision 1"), SITES);
    assert_eq!(exported(&folder, ""), second);
    assert!(folder.read("out.stp").contains("FILE_DESCRIPTION(('made up')"));
    folder.run("repo query a.db sites bridge half>60").succeeds().says("'Hangang'");
    import(&folder, &second, "").succeeds().says("stays at revision 2");
    import(&folder, "#1=SITE('S-1','Yard',$,$,$);", "--merge").succeeds().says("revision 3");
    assert_eq!(sql(&folder, "SELECT name FROM site WHERE id = 'S-1'"), ["Yard"]);
}

/// The drawing and the quay of the examples, with the schemas of the first release. Never make it again.
#[test]
fn stored_models_of_the_hubs_still_reach_their_writers() {
    let folder = Folder::new();
    folder.write("a.db", fs::read(in_repository("tests/fixtures/hubs-1.db")).unwrap());
    let drawing = [("dxf", "D1"), ("svg", ">D1</text>"), ("pdf", "/Page"), ("html", "chunk-")];
    let scene = [
        ("glb", "케이슨 1"),
        ("gltf", "케이슨 1"),
        ("obj", "o IfcCaisson/케이슨_1/"),
        ("json", "EPSG:5187"),
        ("html", "chunk-"),
    ];
    for (model, outputs) in [("dxf", &drawing[..]), ("drawing", &drawing), ("scene", &scene)] {
        for (extension, part) in outputs {
            let name = format!("{model}.{extension}");
            folder.run(&format!("repo export a.db {model} {name}")).succeeds();
            assert!(String::from_utf8_lossy(&folder.bytes(&name)).contains(part), "{name}");
        }
    }
}

#[test]
fn a_new_file_has_the_tables_of_format_1() {
    let tables = r"SELECT sql FROM sqlite_schema WHERE name LIKE '\_%' ESCAPE '\' ORDER BY name";
    assert_eq!(sql(&stored(), tables), sql(&fixture(), tables));
    let marks = "SELECT printf('%X', application_id), user_version FROM pragma_application_id, \
         pragma_user_version";
    assert_eq!(sql(&stored(), marks), ["53545046|1"]);
}

#[test]
fn a_newer_or_foreign_file_is_refused_and_left_as_it_is() {
    let refused = |folder: Folder, cause: &str| {
        let before = folder.bytes("a.db");
        folder.run("repo list a.db").exits(1).says(cause);
        import(&folder, SITES, "").exits(1).says(cause);
        assert_eq!(folder.bytes("a.db"), before);
    };
    let newer = fixture();
    sql(&newer, "PRAGMA user_version = 2");
    refused(newer, "has format 2, and this stepflow knows only 1");
    let foreign = Folder::new();
    sql(&foreign, "CREATE TABLE songs (title)");
    refused(foreign, "the SQLite database of another program");
    for text in [SITES, "\n"] {
        let other = Folder::new();
        other.write("a.db", text);
        refused(other, "a file of another format");
    }
}

#[test]
fn damage_is_reported_and_never_exported() {
    let harms = [
        "DELETE FROM _instance WHERE id = 4",
        "UPDATE _instance SET data = '[1,' WHERE id = 4",
        "UPDATE _instance SET data = printf('%.*c', 100000, '[') WHERE id = 4",
        "UPDATE _instance SET data = '[]' WHERE id = 9",
        "UPDATE _instance SET kind = 99",
        "UPDATE _revision SET sequence = 'x'",
        "DROP TABLE _header",
    ];
    for harm in harms {
        let folder = fixture();
        sql(&folder, harm);
        folder.run("repo export a.db sites out.stp").exits(1).says("error[repo.damaged]");
    }
    let cut = fixture();
    cut.write("a.db", &cut.bytes("a.db")[..9000]).run("repo list a.db").exits(1).says("is damaged");
}

#[test]
fn no_entity_hides_a_table_of_sqlite() {
    let (folder, data) = (stored(), "#1=PRAGMA_USER_VERSION(1);\n#2=SQLITE_SCHEMA(2);\n");
    import(&folder, data, "").succeeds();
    assert_eq!(exported(&folder, ""), data);
}
