//! A plugin that misbehaves fails its own job, and is named for it.

use crate::harness::Folder;

/// Runs one order between two harmless jobs, and gives the error of its job.
#[track_caller]
fn error_of(order: &str, limits: &str) -> (String, String) {
    let folder = Folder::with_unruly().capped();
    folder.write("in/a.orders", "fine").write("in/b.orders", order).write("in/c.orders", "fine");
    folder.write("limits.toml", format!("[limits]\n{limits}"));
    folder.run("run pipeline.toml --config limits.toml --report report.json").exits(1);
    assert_eq!(folder.names_in("out"), ["a.orders", "c.orders"]);
    assert_eq!(
        folder.names_in("."),
        ["in", "limits.toml", "out", "pipeline.toml", "report.json", "unruly.wasm"]
    );

    let report = folder.json("report.json");
    let messages = report["jobs"][1]["messages"].as_array().unwrap();
    let errors: Vec<_> = messages.iter().filter(|message| message["severity"] == "error").collect();
    let [error] = errors.as_slice() else { panic!("expected one error: {errors:#?}") };
    let [code, message] = ["code", "message"].map(|key| error[key].as_str().unwrap().to_string());
    assert!(message.contains("the plugin `unruly`"), "{message}");
    (code, message)
}

#[test]
fn a_panic_is_reported_with_its_text() {
    let (code, message) = error_of("panic", "");
    assert_eq!(code, "plugin.panic");
    assert!(message.ends_with("as ordered"), "{message}");
}

#[test]
fn a_trap_and_a_full_stack_end_the_call() {
    assert_eq!(error_of("trap", "").0, "plugin.trap");
    assert_eq!(error_of("recurse", "").0, "plugin.trap");
}

#[test]
fn an_endless_loop_meets_the_time_limit() {
    assert_eq!(error_of("loop", "plugin-seconds = 1").0, "limit.plugin-seconds");
}

#[test]
fn memory_has_a_limit() {
    assert_eq!(error_of("eat memory", "plugin-memory = '64 MiB'").0, "limit.plugin-memory");
}

#[test]
fn a_flood_of_diagnostics_has_a_limit() {
    assert_eq!(error_of("flood", "messages = 50_000").0, "limit.messages");
}

#[test]
fn models_and_shards_have_limits() {
    assert_eq!(error_of("grow", "model-size = '2 MiB'").0, "limit.model-size");
    assert_eq!(error_of("spawn", "shards = 100").0, "limit.shards");
}

#[test]
fn outputs_have_limits() {
    assert_eq!(error_of("write for ever", "output-size = '1 MB'").0, "limit.output-size");
    assert_eq!(error_of("sibling b.1\nsibling b.2", "output-files = 2").0, "limit.output-files");
}

#[test]
fn a_malformed_page_is_refused() {
    let (code, message) = error_of("malformed page", "");
    assert_eq!(code, "plugin.misuse");
    assert!(message.contains("malformed page"), "{message}");
}

#[test]
fn an_output_cannot_be_named_outside_its_folder_or_after_another_file() {
    for name in ["../escaped", "b./../../escaped", "b.\\..\\escaped", "a.orders", ".hidden", ""] {
        assert_eq!(error_of(&format!("sibling {name}"), "").0, "plugin.misuse", "{name}");
    }
}

#[test]
fn a_sibling_appears_with_its_file() {
    let folder = Folder::with_unruly();
    folder.write("in/a.orders", "sibling a-2.txt").run("run pipeline.toml").succeeds();
    assert_eq!(folder.read("out/a-2.txt"), "beside\n");
}

#[test]
fn a_plugin_sees_no_folder_and_no_environment() {
    let folder = Folder::with_unruly();
    folder.write("in/a.orders", "pry").run("run pipeline.toml").succeeds();
    assert_eq!(folder.read("out/a.orders"), "folder: false, environment: false\n");
}

#[test]
fn a_plugin_cannot_steer_the_terminal() {
    let folder = Folder::with_unruly();
    let run =
        folder.write("in/a.orders", "warn \u{1B}]0;title\u{7}").run("run pipeline.toml").succeeds();
    assert!(
        run.stderr.contains("title") && !run.stderr.contains(['\u{1B}', '\u{7}']),
        "{:?}",
        run.stderr
    );
}
