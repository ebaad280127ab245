//! Finding, installing, pinning and testing plugins.

use std::fs;

use crate::exchange::exchange_file;
use crate::harness::{Folder, in_repository};

/// The same component, with some of its bytes changed for as many others.
fn edited(mut component: Vec<u8>, from: &str, to: &str) -> Vec<u8> {
    let starts: Vec<_> =
        (0..component.len()).filter(|&at| component[at..].starts_with(from.as_bytes())).collect();
    assert!(!starts.is_empty());
    starts.into_iter().for_each(|at| component[at..at + to.len()].copy_from_slice(to.as_bytes()));
    component
}

#[test]
fn an_added_plugin_is_used_by_convert_until_it_is_removed() {
    let folder = Folder::with_unruly();
    folder.write("a.orders", "hello");
    folder.run("convert a.orders a.stp").exits(1).says("no plugin reads `a.orders`");
    folder.run("plugin add unruly.wasm").succeeds();
    fs::remove_file(folder.path("unruly.wasm")).unwrap();

    folder.run("plugin list").succeeds().says(".orders → orders");
    folder.run("schema show orders order").succeeds().says("words");
    folder.run("convert a.orders a.stp").succeeds();
    assert!(folder.read("a.stp").contains("#1=ORDER('hello');"));

    folder.run("plugin remove unrully").exits(2).says("did you mean `unruly`?");
    folder.run("plugin remove unruly").succeeds();
    folder.run("plugin show unruly").exits(2);
}

#[test]
fn a_name_clash_is_never_settled_in_silence() {
    let folder = Folder::with_unruly();
    folder
        .write("other.wasm", edited(folder.bytes("unruly.wasm"), "as ordered", "as desired"))
        .write("in/a.orders", "x");
    folder
        .run("run pipeline.toml --plugin other.wasm")
        .exits(2)
        .says("two plugins are named `unruly`");

    folder.run("plugin add unruly.wasm").succeeds();
    folder.run("plugin add other.wasm").exits(2).says("--replace");
    folder.run("plugin add other.wasm --replace").succeeds();
    folder
        .run("run pipeline.toml")
        .succeeds()
        .says("the plugin `unruly` is `unruly.wasm`, in place of");
}

#[test]
fn a_pin_holds_a_pipeline_to_one_build() {
    let folder = Folder::with_unruly();
    let digest = folder.run("plugin show unruly.wasm --json").succeeds().json()["sha256"].clone();
    let pin = format!("{{ path = 'unruly.wasm', sha256 = {digest} }}");
    folder.write("pipeline.toml", folder.read("pipeline.toml").replace("\"unruly.wasm\"", &pin));
    folder.write("in/a.orders", "x").run("run pipeline.toml").succeeds();

    folder.write("unruly.wasm", edited(folder.bytes("unruly.wasm"), "as ordered", "as desired"));
    folder
        .run("run pipeline.toml")
        .exits(2)
        .says("is not the plugin that is pinned here")
        .says("pipeline.toml:2");
}

#[test]
fn another_interface_version_says_which_side_to_upgrade() {
    let folder = Folder::with_unruly();
    for (version, advice) in [
        ("@2.0.0", "upgrade stepflow"),
        ("@1.9.0", "upgrade stepflow"),
        ("@0.9.0", "upgrade the plugin"),
    ] {
        folder.write("other.wasm", edited(folder.bytes("unruly.wasm"), "@1.0.0", version));
        folder.run("plugin add other.wasm").exits(1).says(advice).says("other.wasm");
    }
}

#[test]
fn what_is_no_plugin_is_refused() {
    let folder = Folder::with_unruly();
    folder.write("text.wasm", "hello").write("cut.wasm", &folder.bytes("unruly.wasm")[..9000]);
    folder.run("plugin add text.wasm").exits(1).says("it is not WebAssembly");
    folder.run("plugin add cut.wasm").exits(1).says("cannot load the plugin `cut.wasm`");
}

#[test]
fn a_shared_library_is_not_even_opened_unless_it_is_allowed() {
    let folder = Folder::new();
    folder.write("native.so", "not a library");
    folder.run("plugin add native.so").exits(1).says("--allow-native");
    folder.run("plugin add native.so --allow-native").exits(1).says("cannot load");
}

#[test]
fn the_conformance_kit_finds_a_trap_on_a_cut_off_sample() {
    let folder = Folder::with_unruly();
    folder
        .write("samples/a.orders", "hello\nworld")
        .run("plugin test unruly.wasm")
        .succeeds()
        .says("0 failed");
    folder.write("samples/b.orders", "trapeze act");
    folder
        .run("plugin test unruly.wasm")
        .exits(1)
        .says("FAILED reader, samples/b.orders: does not crash");
}

#[test]
fn the_conformance_kit_validates_a_model_only_if_the_schema_that_its_file_names_is_loaded() {
    let folder = Folder::new();
    folder.write("a.stp", exchange_file("S", "#1=A('one');"));
    folder.write("s.exp", "SCHEMA s; ENTITY a; size : INTEGER; END_ENTITY; END_SCHEMA;");
    folder.run("plugin test part21 a.stp").succeeds().says("skip   reader, a.stp: gives a valid");
    let run = folder.run("plugin test part21 a.stp --schema s.exp").exits(1);
    run.says("FAILED reader, a.stp: gives a valid model");
}

#[test]
fn a_new_project_has_all_that_it_builds_from() {
    let folder = Folder::new();
    folder.run("plugin new levels --role reader").succeeds();
    assert!(folder.read("levels/src/lib.rs").contains("export!(\"levels\""));
    assert!(
        folder.has("levels/sdk/plugin-api/sdk/wit/worlds.wit")
            && folder.has("levels/samples/site.levels")
    );
    folder.run("plugin new levels --role writer").exits(2).says("exists already");
    folder.run("plugin new Levels2 --role writer").exits(2).says("lower-case");
}

/// The fixture is never built again: it stands for the plugins that others have shipped.
#[test]
fn a_component_built_for_interface_1_0_0_still_works() {
    let folder = Folder::new();
    folder
        .write("levels.wasm", fs::read(in_repository("tests/fixtures/levels-1.0.0.wasm")).unwrap());
    folder.write("a.levels", "A 1 2 3").write("b.levels", "A 1 2 3\nB");
    folder.run("convert a.levels a.stp --plugin levels.wasm --with levels.datum=10").succeeds();
    assert!(folder.read("a.stp").contains("#1=POINT('A',1.,2.,13.);"));
    folder.run("convert b.levels b.stp --plugin levels.wasm").exits(1).says("b.levels:2");
}
