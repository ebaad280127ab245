//! Kills, and writers at once.

use std::process::Stdio;
use std::thread::sleep;
use std::time::Duration;

use super::{SITES, exchange_file, exported, import, sql, stored};
use crate::harness::Folder;

/// Kills the import of a large model once SQLite has written a megabyte of it into the file.
fn kill_midway(folder: &Folder) {
    let data: String = (1..300_000).map(|id| format!("#{id}=ADDRESS('town {id}');\n")).collect();
    folder.write("large.stp", exchange_file(&data));
    let size = || folder.path("a.db").metadata().map_or(0, |file| file.len());
    let enough = size() + (1 << 20);
    let mut command = folder.command("repo import a.db large.stp --name sites");
    let mut import = command.stderr(Stdio::null()).spawn().unwrap();
    while size() < enough && import.try_wait().unwrap().is_none() {
        sleep(Duration::from_millis(1));
    }
    import.kill().unwrap();
    import.wait().unwrap();
    assert!(size() >= enough && folder.has("a.db-journal"), "the import was not caught midway");
}

#[test]
fn a_killed_import_leaves_the_last_revision_whole() {
    let folder = stored();
    kill_midway(&folder);
    assert_eq!(exported(&folder, ""), SITES);
    assert_eq!(sql(&folder, "PRAGMA integrity_check"), ["ok"]);
    import(&folder, "#1=ADDRESS('Jeju');", "--merge").succeeds().says("revision 2");
}

#[test]
fn a_killed_first_import_leaves_an_empty_repository() {
    let folder = Folder::new();
    kill_midway(&folder);
    assert_eq!(folder.run("repo list a.db --json").succeeds().stdout, "[]\n");
    import(&folder, SITES, "").succeeds().says("revision 1");
}

#[test]
fn writers_at_once_lose_nothing_even_if_they_make_the_file() {
    let folder = stored();
    std::fs::remove_file(folder.path("a.db")).unwrap();
    let start = |writer: usize| {
        let visit = |day| format!("#{day}=VISIT(#1,'{writer}-{day}',.GOOD.,$);\n");
        let visits: String = (2..2002).map(visit).collect();
        let name = format!("{writer}.stp");
        folder.write(&name, exchange_file(&format!("#1=SITE('S-1','Depot',$,(),$);\n{visits}")));
        let mut command =
            folder.command("repo import a.db --name sites --merge --schema schema -q");
        command.arg(name);
        command
    };
    let commands: Vec<_> = (0..6).map(start).collect();
    let writers: Vec<_> = commands.into_iter().map(|mut it| it.spawn().unwrap()).collect();
    assert!(writers.into_iter().all(|mut writer| writer.wait().unwrap().success()));
    assert_eq!(
        sql(&folder, "SELECT count(DISTINCT day), count(DISTINCT site) FROM visit"),
        ["12000|1"]
    );
    let sizes = sql(&folder, "SELECT instances FROM _revision ORDER BY number");
    assert_eq!(sizes, ["2001", "4001", "6001", "8001", "10001", "12001"]);
}
