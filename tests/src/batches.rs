//! Many jobs: failures, reports, resuming, shards, and being killed.

use std::process::{Child, Stdio};
use std::time::{Duration, Instant};
use std::{fs, thread};

use serde_json::{Value, json};

use crate::harness::Folder;

fn batch(orders: &[&str]) -> Folder {
    let folder = Folder::with_unruly();
    for (number, order) in orders.iter().enumerate() {
        folder.write(&format!("in/{number:02}.orders"), order);
    }
    folder
}

fn outcomes(folder: &Folder, flags: &str) -> String {
    folder.run(&format!("run pipeline.toml --report report.json {flags}"));
    let jobs = folder.json("report.json")["jobs"].as_array().unwrap().clone();
    jobs.iter().map(|job| job["outcome"].as_str().unwrap()).collect::<Vec<_>>().join(" ")
}

/// Starts a run whose writer never ends, and waits until it has begun its file.
fn stalled(folder: &Folder) -> Child {
    let child = folder.command("run pipeline.toml").stderr(Stdio::null()).spawn().unwrap();
    let started = Instant::now();
    while folder.names_in("out").is_empty() {
        assert!(started.elapsed() < Duration::from_secs(120), "the writer has not started");
        thread::sleep(Duration::from_millis(10));
    }
    child
}

#[test]
fn a_bad_file_stops_no_other_and_the_summary_names_it() {
    let folder = batch(&["a\nlose\nlose", "b\nfail", "lose\nc"]);
    let run = folder.run("run pipeline.toml").exits(1);
    insta::assert_snapshot!(run.stderr);
    assert_eq!(folder.names_in("out"), ["00.orders", "02.orders"]);
}

#[test]
fn the_report_has_each_loss_with_its_places() {
    let folder = batch(&["a\nlose\nlose"]);
    folder.run("run pipeline.toml --report report.json").succeeds();
    let report = folder.json("report.json");
    let places = [2, 3].map(|line| json!({"file": "in/00.orders", "line": line}));
    let loss = |places: Value| json!([{"plugin": "unruly", "effect": "dropped", "kind": "line", "reason": "it says so", "count": 2, "places": places}]);
    assert_eq!(report["jobs"][0]["losses"], loss(json!(places)));
    assert_eq!(
        report["summary"],
        json!({"done": 1, "failed": 0, "skipped": 0, "losses": loss(json!([]))})
    );
    assert_eq!(report["jobs"][0]["outputs"], json!(["out/00.orders"]));
}

#[test]
fn a_page_report_keeps_markup_as_text() {
    let folder = batch(&["warn <img src=x onerror=alert(1)>"]);
    folder.run("run pipeline.toml --report report.html").succeeds();
    let page = folder.read("report.html");
    assert!(page.contains("&lt;img src=x") && !page.contains("<img") && page.contains("1 done"));
}

#[test]
fn a_finding_in_a_later_step_is_shown_at_the_line_that_it_came_from() {
    batch(&["a\nb\nwarn look here"])
        .run("run pipeline.toml")
        .succeeds()
        .says("in/00.orders:3")
        .says("3 | warn look here");
}

#[test]
fn strict_makes_a_loss_a_failure() {
    let folder = batch(&["a", "lose"]);
    folder.run("run pipeline.toml --strict").exits(1).says("dropped 1 × line: it says so");
    assert_eq!(folder.names_in("out"), ["00.orders"]);
}

#[test]
fn resume_skips_only_what_is_unchanged_and_whole() {
    let folder = batch(&["a", "b", "c", "d", "fail"]);
    assert_eq!(outcomes(&folder, ""), "done done done done failed");
    folder.write("in/01.orders", "B").write("out/02.orders", "x\n");
    fs::remove_file(folder.path("out/03.orders")).unwrap();
    assert_eq!(outcomes(&folder, "--resume"), "skipped done done done failed");
    assert_eq!(folder.read("out/02.orders"), "c\n");

    assert_eq!(outcomes(&folder, "--resume"), "skipped skipped skipped skipped failed");
    folder.write("more.exp", "SCHEMA more; END_SCHEMA;");
    assert_eq!(outcomes(&folder, "--resume --schema more.exp"), "done done done done failed");
}

#[test]
fn shards_split_a_batch_and_their_reports_merge() {
    let folder = batch(&["x"; 30]);
    let done = |part| {
        folder.run(&format!("run pipeline.toml --shard {part}/3 --report {part}.json")).succeeds();
        folder.json(&format!("{part}.json"))["summary"]["done"].as_u64().unwrap()
    };
    let parts = [1, 2, 3].map(done);
    assert!(parts.iter().all(|&jobs| jobs > 0) && parts.iter().sum::<u64>() == 30, "{parts:?}");
    folder
        .run("report 1.json 2.json 3.json 1.json --out all.json")
        .succeeds()
        .says("30 jobs: 30 done");
    assert_eq!(folder.json("all.json")["jobs"][29]["name"], "in/29.orders");
    folder.run("run pipeline.toml --shard 0/3").exits(2);
}

#[test]
fn a_killed_run_leaves_no_half_file_and_the_next_one_clears_up() {
    let folder = batch(&["a\nstall here"]);
    let mut child = stalled(&folder);
    folder.run("run pipeline.toml").exits(1).says("another job or run is writing it");
    child.kill().unwrap();
    child.wait().unwrap();
    assert!(!folder.has("out/00.orders"));

    folder.write("in/00.orders", "a").run("run pipeline.toml --resume").succeeds();
    assert_eq!(folder.names_in("out"), ["00.orders"]);
}

#[cfg(unix)]
#[test]
fn an_interrupt_stops_a_busy_plugin_and_leaves_nothing() {
    let folder = batch(&["stall here"]);
    let mut child = stalled(&folder);
    let interrupt = format!("kill -INT {}", child.id());
    assert!(std::process::Command::new("sh").args(["-c", &interrupt]).status().unwrap().success());
    assert_eq!(child.wait().unwrap().code(), Some(130));
    assert_eq!(folder.names_in("out"), [""; 0]);
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_fails_the_job_with_advice() {
    let folder = batch(&["a"]);
    folder.write(
        "pipeline.toml",
        folder.read("pipeline.toml").replace("out/{dir}/{name}", "/dev/full"),
    );
    folder.run("run pipeline.toml").exits(1).says("make room on the disk");
}
