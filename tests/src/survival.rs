//! A batch that is killed or interrupted, runs out of disk, or shares its cache.

use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};
use std::{fs, thread};

use crate::batches::{batch, outcomes};
use crate::harness::{Folder, Run};

const KILLS: u32 = 20;

/// Starts a run whose writer never ends, and waits until it has begun its file.
fn stalled(folder: &Folder) -> Child {
    let child = folder.command("run pipeline.toml").stderr(Stdio::null()).spawn().unwrap();
    let started = Instant::now();
    while !folder.has("out/.00.orders.partial") {
        assert!(started.elapsed() < Duration::from_secs(120), "the writer has not started");
        thread::sleep(Duration::from_millis(10));
    }
    child
}

fn kill(mut child: Child) {
    child.kill().unwrap();
    child.wait().unwrap();
}

#[cfg(unix)]
fn signal(child: &Child, name: &str) {
    Run::of(Command::new("sh").args(["-c", &format!("kill -{name} {}", child.id())])).succeeds();
}

/// Thirty drawings, each of which becomes two files.
fn archive() -> Folder {
    let folder = Folder::with_example("drawing-to-step");
    let plan = folder.read("plan.dxf");
    for number in 0..30 {
        folder.write(&format!("in/{number}.dxf"), plan.replace("거실", &format!("거실 {number}")));
    }
    let pipeline = "version = 1
        step = [
            { read = 'dxf', path = 'in/*.dxf' },
            { write = 'part21', path = 'out/{stem}.stp' },
            { map = 'dxf-drawing' },
            { write = 'svg', path = 'out/{stem}.svg' },
        ]";
    folder.write("pipeline.toml", pipeline);
    folder
}

#[test]
fn killed_at_random_and_resumed_a_batch_ends_with_the_same_bytes() {
    let folder = archive();
    folder.run("check pipeline.toml").succeeds();
    let started = Instant::now();
    folder.run("run pipeline.toml --jobs 2").succeeds();
    let (whole, duration) = (folder.contents_of("out"), started.elapsed());
    assert_eq!(whole.len(), 60);

    fs::remove_dir_all(folder.path("out")).unwrap();
    let (mut kills, mut dice) = (0, 0.0_f64);
    while kills < KILLS {
        let mut command = folder.command("run pipeline.toml --resume --jobs 2 --quiet");
        let mut child = command.spawn().unwrap();
        dice = (dice + 0.618_034).fract();
        thread::sleep(duration.mul_f64(dice / 4.0));
        let has_ended = child.try_wait().unwrap().is_some();
        kill(child);
        let left = folder.contents_of("out");
        assert!(left.iter().all(|file| file.0.starts_with('.') || whole.contains(file)));
        if has_ended {
            assert!(left == whole);
            fs::remove_dir_all(folder.path("out")).unwrap();
        } else {
            kills += 1;
        }
    }
    folder.run("run pipeline.toml --resume").succeeds();
    assert!(folder.contents_of("out") == whole, "{:?}", folder.names_in("out"));
}

#[test]
fn the_next_run_clears_up_after_a_kill_whatever_becomes_of_the_job() {
    let folder = batch(&["a"]);
    assert_eq!(outcomes(&folder, ""), "done");
    for (orders, outcome) in [("a", "skipped"), ("fail", "failed"), ("b", "done")] {
        let child = stalled(folder.write("in/00.orders", "x\nstall here"));
        folder.run("run pipeline.toml").exits(1).says("another job or run is writing it");
        kill(child);
        assert_eq!(folder.read("out/00.orders"), "a\n");
        assert_eq!(outcomes(folder.write("in/00.orders", orders), "--resume"), outcome);
        assert_eq!(folder.names_in("out"), ["00.orders"]);
    }
}

#[cfg(unix)]
#[test]
fn an_interrupt_stops_a_busy_plugin_and_leaves_nothing() {
    for (name, status) in [("INT", 130), ("TERM", 143)] {
        let folder = batch(&["stall here"]);
        let mut child = stalled(&folder);
        signal(&child, name);
        assert_eq!(child.wait().unwrap().code(), Some(status));
        assert_eq!(folder.names_in("out"), [""; 0]);
    }
}

#[cfg(unix)]
#[test]
fn under_nohup_a_run_outlives_its_terminal() {
    let mut child = stalled(&batch(&["stall here"]).after("trap '' HUP"));
    signal(&child, "HUP");
    thread::sleep(Duration::from_millis(300));
    let status = child.try_wait().unwrap();
    kill(child);
    assert_eq!(status, None);
}

#[cfg(unix)]
#[test]
fn a_job_that_runs_out_of_room_leaves_no_half_file_and_the_next_run_finishes_it() {
    let long = "line\n".repeat(50_000);
    let folder = batch(&["a", &long, "c"]).after("ulimit -f 100");
    folder.run("run pipeline.toml").exits(1).says("make room on the disk");
    assert_eq!(folder.names_in("out"), ["00.orders", "02.orders"]);

    let folder = folder.after("true");
    assert_eq!(outcomes(&folder, "--resume"), "skipped done skipped");
    assert!(folder.read("out/01.orders") == long);
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_fails_the_job_with_advice() {
    let folder = batch(&["a"]);
    let pipeline = folder.read("pipeline.toml").replace("out/{dir}/{name}", "/dev/full");
    folder.write("pipeline.toml", pipeline);
    folder.run("run pipeline.toml").exits(1).says("make room on the disk");
}

#[test]
fn processes_share_a_cache_and_what_is_damaged_in_it_is_done_again() {
    let folder = batch(&["x"; 12]);
    let run = |flags: &str| {
        let mut command = folder.command(&format!("run pipeline.toml --resume {flags}"));
        Run::of(command.env("STEPFLOW_CACHE", folder.path("cache"))).succeeds()
    };
    thread::scope(|scope| {
        for shard in ["--shard 1/2", "--shard 2/2"] {
            scope.spawn(|| run(shard));
        }
    });
    run("").says("12 skipped");

    for shelf in folder.names_in("cache").iter().map(|name| format!("cache/{name}")) {
        for (number, (name, mut bytes)) in folder.contents_of(&shelf).into_iter().enumerate() {
            let middle = bytes.len() / 2;
            if number % 2 == 0 {
                bytes[middle] ^= 1;
            } else {
                bytes.truncate(middle);
            }
            folder.write(&format!("{shelf}/{name}"), bytes);
        }
    }
    run("").says("12 done");
    run("").says("12 skipped");
}
