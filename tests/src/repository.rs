//! `repo`, on a small made-up register of sites and visits.

mod commands;
mod format;
mod merges;
mod pipelines;
mod queries;
mod safety;
mod views;

use rusqlite::Connection;
use rusqlite::types::Value;

use crate::exchange::with_header;
use crate::harness::{Folder, Run};

const SITES: &str = "\
#1=ADDRESS('Seoul');
#2=BRIDGE('B-1','Han',#1,('old'),$,120.5);
#3=SITE('S-1','Depot',$,(),$);
#4=VISIT(#2,'2024-05-01',.GOOD.,$);
#5=REMARK(#4,'dry');
";

fn exchange_file(data: &str) -> String {
    with_header(["made up", "sites", "2024-06-01T12:00:00"], "SITES", data)
}

/// `a.db` with [`SITES`] as the model `sites`. The schema is then given to no other command.
fn stored() -> Folder {
    let folder = Folder::new();
    folder.write("schema/sites.exp", include_str!("repository/sites.exp"));
    folder.write("schema/places.exp", include_str!("repository/places.exp"));
    import(&folder, SITES, "--schema schema/sites.exp").succeeds();
    folder
}

fn import(folder: &Folder, data: &str, flags: &str) -> Run {
    folder.write("sites.stp", exchange_file(data));
    folder.run(&format!("repo import a.db sites.stp {flags}"))
}

/// The instances that an export gives.
#[track_caller]
fn exported(folder: &Folder, flags: &str) -> String {
    folder.run(&format!("repo export a.db sites out.stp {flags}")).succeeds();
    let text = folder.read("out.stp");
    text.split_once("DATA;\n").unwrap().1.split_once("ENDSEC;").unwrap().0.into()
}

/// Each row as `sqlite3` prints it.
#[track_caller]
fn sql(folder: &Folder, query: &str) -> Vec<String> {
    let connection = Connection::open(folder.path("a.db")).unwrap();
    connection.pragma_update(None, "foreign_keys", false).unwrap();
    let mut statement = connection.prepare(query).unwrap();
    let columns = statement.column_count();
    let text = |value| match value {
        Value::Integer(integer) => integer.to_string(),
        Value::Real(real) => format!("{real:?}"),
        Value::Text(text) => text,
        _ => String::new(),
    };
    let rows = statement.query_map((), |row| {
        Ok(Vec::from_iter((0..columns).map(|at| text(row.get_unwrap(at)))).join("|"))
    });
    rows.unwrap().map(Result::unwrap).collect()
}
