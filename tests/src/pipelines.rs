//! A pipeline is checked whole before anything runs.

use crate::harness::{Folder, Run};

const READ: &str = "version = 1\n[[step]]\nread = 'dxf'\npath = '*.dxf'\n";

fn refused(pipeline: &str) -> Run {
    let folder = Folder::with_example("drawing-to-step");
    folder.write("copy.dxf", folder.bytes("plan.dxf")).write("p.toml", pipeline);
    folder.run("check p.toml").exits(2);
    let run = folder.run("run p.toml").exits(2);
    assert!(!folder.has("out"));
    run
}

fn refused_steps(steps: &str) -> Run {
    refused(&format!("{READ}{steps}"))
}

#[test]
fn the_example_makes_a_step_file_and_a_picture_the_same_each_time() {
    let folder = Folder::with_example("drawing-to-step");
    folder.run("check pipeline.toml").succeeds().says("6 steps, 1 job");
    folder.run("run pipeline.toml").succeeds().says("plan.dxf → out/plan.stp, out/plan.svg");
    let (step, picture) = (folder.read("out/plan.stp"), folder.read("out/plan.svg"));
    assert!(step.contains("FILE_SCHEMA(('ASSOCIATIVE_DRAUGHTING'))") && picture.contains("거실"));

    folder.run("run pipeline.toml --jobs 1").succeeds();
    assert!(folder.read("out/plan.stp") == step && folder.read("out/plan.svg") == picture);
}

#[test]
fn params_and_globs_keep_the_folders_of_the_inputs() {
    let folder = Folder::with_example("drawing-to-step");
    folder.write("[1998]도면/a b/평면도.DXF", folder.bytes("plan.dxf"));
    folder.run("run pipeline.toml --set drawings=[1998]도면").succeeds();
    assert_eq!(folder.names_in("out/a b"), ["평면도.stp", "평면도.svg"]);
    folder.run("run pipeline.toml --set drawing=x").exits(2).says("did you mean `drawings`?");
    folder.run("run pipeline.toml --set drawings=nowhere").exits(1).says("no file matches");
}

#[test]
fn faults_of_form_are_found_together() {
    let run = refused_steps(
        "form = 'x'\n[[step]]\nwrite = 'svg'\npath = 'out/{steme}.svg'\n[[step]]\nwrite = 'svg'\n",
    );
    insta::assert_snapshot!(run.stderr);
}

#[test]
fn faults_of_meaning_are_found_together() {
    let run = refused_steps(
        "id = 'source'\nwith = { encodng = 'cp949' }\n\
         [[step]]\nwrite = 'svg'\npath = 'out/{stem}.svg'\n\
         [[step]]\nmap = 'dxf-drawng'\nfrom = 'sourse'\n",
    );
    insta::assert_snapshot!(run.stderr);
}

#[test]
fn each_kind_of_fault_is_named() {
    for (steps, cause) in [
        ("[[step]]\nmap = 'svg'", "`svg` is a writer, not a mapper"),
        ("[[step]]\nmap = 'express-x'", "needs the option `mapping`"),
        ("[[step]]\nmap = 'express-x'\nwith.mapping = 'drawing-to-ap22'", "did you mean `drawing"),
        ("[[step]]\nmap = 'express-x'\nwith.mapping = 'mine.xpx'", "there is no file `mine.xpx`"),
        ("[[step]]\nmap = 'express-x'\nwith.mapping = 3", "must be the name or path of a mapping"),
        ("[[step]]\nid = 'a'\ncheck = 'validate'\nfrom = 'a'", "does not come before this one"),
        ("id = 'a'\n[[step]]\nid = 'a'\ncheck = 'validate'", "an earlier step has the id `a` too"),
        ("id = 'a'\n[[step]]\ncheck = 'validate'\nfrom = ['a', 'a']", "takes 1 model, but gets 2"),
        ("[[step]]\ncheck = 'validate'\nmap = 'dxf-drawing'", "cannot have `check`"),
        ("[[step]]\nread = 'dxf'\npath = '*.dxb'", "only one step can read a glob"),
        (
            "[[step]]\nwrite = 'part21'\npath = 'out/all.stp'",
            "would both be written to `out/all.stp`",
        ),
        ("[[step]]\nwrite = 'part21'\npath = 'out/../{name}'", "would replace an input"),
        ("[[step]]\nwrite = 'part21'\npath = \"C:\\out\"", "between single quotes"),
    ] {
        refused_steps(steps).says(cause).says("p.toml:");
    }
    refused("version = 2\nfuture = true").says("upgrade stepflow");
    refused("").says("start the file with `version = 1`");
    refused("version = 1\n[[step]]\ncheck = 'validate'").says("start with a `read` step");
}

#[test]
fn a_pipeline_is_read_as_windows_editors_save_it() {
    let folder = Folder::with_example("drawing-to-step");
    let text = format!("\u{FEFF}# 도면\n{}", folder.read("pipeline.toml")).replace('\n', "\r\n");
    let utf16: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [text.into_bytes(), utf16] {
        folder
            .write("pipeline.toml", bytes)
            .run("check pipeline.toml")
            .succeeds()
            .says("6 steps, 1 job");
    }
}

#[test]
fn a_wrong_config_is_shown_at_its_line() {
    let folder = Folder::with_example("drawing-to-step");
    folder.write("c.toml", "[limits]\nplugin-memroy = '1 GiB'\ninput-size = 'large'");
    let run = folder.run("check pipeline.toml --config c.toml").exits(2);
    run.says("c.toml:2")
        .says("did you mean `plugin-memory`?")
        .says("c.toml:3")
        .says("a size such as");
}
