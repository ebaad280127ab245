//! The viewers of the `html` plugin, bundled from TypeScript.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Result, ensure};
use stepflow_toolchain::output_of;

use crate::NPM;

const SOURCE: &str = "plugins/html/page";
const BUNDLE: &str = "plugins/html/src/bundle";
const VIEWERS: [&str; 3] = ["scene", "drawing", "instances"];

pub fn bundle(root: &Path) -> Result<()> {
    for (file, markup) in build(root)? {
        fs::write(root.join(file), markup)?;
    }
    Ok(())
}

pub fn check(root: &Path) -> Result<()> {
    for (file, markup) in build(root)? {
        let is_fresh = fs::read_to_string(root.join(&file)).is_ok_and(|kept| kept == markup);
        ensure!(is_fresh, "{file} is stale: run `cargo xtask page`, then `cargo xtask plugins`");
    }
    Ok(())
}

/// The file of each viewer, and what it should hold.
fn build(root: &Path) -> Result<Vec<(String, String)>> {
    let run = |program, arguments: &[&str]| {
        output_of(Command::new(program).args(arguments).current_dir(root.join(SOURCE)))
    };
    run(NPM, &["ci", "--no-audit", "--no-fund"])?;
    let viewer =
        |name| Ok((format!("{BUNDLE}/{name}.html"), run("node", &["bundle.js", name])? + "\n"));
    VIEWERS.into_iter().map(viewer).collect()
}
