//! Many jobs: failures, reports, resuming and shards.

use std::fs;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use serde_json::{Value, json};

use crate::harness::Folder;

pub fn batch(orders: &[&str]) -> Folder {
    let folder = Folder::with_unruly();
    for (number, order) in orders.iter().enumerate() {
        folder.write(&format!("in/{number:02}.orders"), order);
    }
    folder
}

pub fn outcomes(folder: &Folder, flags: &str) -> String {
    folder.run(&format!("run pipeline.toml --report report.json {flags}"));
    let jobs = folder.json("report.json")["jobs"].as_array().unwrap().clone();
    jobs.iter().map(|job| job["outcome"].as_str().unwrap()).collect::<Vec<_>>().join(" ")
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
    let loss = |places: Value| {
        json!([{
            "plugin": "unruly", "effect": "dropped", "kind": "line", "reason": "it says so",
            "count": 2, "places": places,
        }])
    };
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
    assert_eq!(folder.json("all.json")["messages"], json!([]));
    folder.run("report 1.json 3.json").says("no report of 1 shard of 3").says("--shard 2/3");
    folder.run("run pipeline.toml --shard 0/3").exits(2);
}

#[test]
fn a_second_file_of_a_writer_replaces_no_file_of_another_job() {
    let folder = batch(&["sibling 00-x.orders", "sibling 01-x-y", "sibling 02-x"]);
    folder.write("in/00-x.orders", "mine").write("in/01-x.orders", "sibling 01-x-y");
    for flags in ["--jobs 1", "--jobs 1 --resume"] {
        let run = folder.run(&format!("run pipeline.toml {flags}")).exits(1).says("2 failed");
        run.says("`out/00-x.orders` would replace an output of `in/00-x.orders`")
            .says("`out/01-x-y` would replace an output of `in/01-x.orders`");
        assert_eq!(folder.read("out/00-x.orders"), "mine\n");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn names_in_a_code_page_and_long_ones_are_resumed_and_told_apart() {
    use std::os::unix::ffi::OsStrExt;
    let folder = batch(&[]);
    folder.write(&format!("in/{}.orders", "도".repeat(82)), "x");
    for name in [b"\xB5\xB5.orders", b"\xB8\xE9.orders"] {
        fs::write(folder.path("in").join(std::ffi::OsStr::from_bytes(name)), "x").unwrap();
    }
    assert_eq!(outcomes(&folder, ""), "done done done");
    assert_eq!(outcomes(&folder, "--resume"), "skipped skipped skipped");
    assert_eq!(folder.json("report.json")["jobs"][0]["name"], r"in/\xb5\xb5.orders");
    folder.run("report report.json").succeeds().says("3 jobs");
}

#[cfg(unix)]
#[test]
fn a_pipe_is_no_job_and_a_broken_link_fails_alone() {
    let folder =
        batch(&["a"]).after("ln -s gone in/01.orders; ln -s . in/loop; mkfifo in/02.orders");
    assert_eq!(outcomes(&folder, ""), "done failed");
}

/// Of a batch of models, each with several shards of bytes and of elements.
fn outputs_with(parts: u32, threads: u32, shard_bytes: u32) -> Vec<(String, Vec<u8>)> {
    let folder = Folder::with_example("port");
    let quay = folder.read("quay.ifc");
    for number in 1..4 {
        folder.write(&format!("{number}.ifc"), quay.replace("000.", &format!("00{number}.")));
    }
    let pipeline = "version = 1
        step = [
            { read = 'ifc', path = '*.ifc' },
            { write = 'part21', path = 'out/{stem}.ifc' },
            { map = 'ifc-scene' },
            { write = 'gltf', path = 'out/{stem}.glb' },
        ]";
    folder.write("pipeline.toml", pipeline);
    let flags = format!("--jobs {threads} --with ifc.shard-bytes={shard_bytes}");
    for part in 1..=parts {
        let shard = format!("--shard {part}/{parts} --schema ifc4x3_port.exp");
        folder.run(&format!("run pipeline.toml {shard} {flags}")).succeeds();
    }
    folder.contents_of("out")
}

/// Written by the first release. Never make it again.
#[test]
fn a_report_of_version_1_is_merged() {
    /// Later versions may add fields.
    fn is_within(old: &Value, new: &Value) -> bool {
        match (old, new) {
            (Value::Object(old), _) => old.iter().all(|(key, old)| is_within(old, &new[key])),
            (Value::Array(old), Value::Array(new)) => {
                old.len() == new.len() && old.iter().zip(new).all(|(old, new)| is_within(old, new))
            }
            _ => old == new,
        }
    }
    let folder = Folder::new();
    folder.write("old.json", include_str!("../fixtures/report-1.json"));
    folder.run("report old.json -o new.json").exits(1).says("2 jobs: 1 done, 1 failed");
    let (old, new) = (folder.json("old.json"), folder.json("new.json"));
    for part in ["jobs", "messages", "summary"] {
        assert!(is_within(&old[part], &new[part]), "{}", new[part]);
    }
}

proptest! {
    #![proptest_config(Config {
        cases: 4,
        rng_seed: RngSeed::Fixed(10),
        failure_persistence: None,
        max_shrink_iters: 0,
        ..Config::default()
    })]

    #[test]
    fn any_number_of_shards_gives_the_same_bytes(
        parts in 2..7_u32,
        threads in 2..6_u32,
        bytes in 300..9000_u32,
    ) {
        let whole = outputs_with(1, 1, 1 << 20);
        prop_assert!(whole.len() == 8 && outputs_with(parts, threads, bytes) == whole);
    }
}
