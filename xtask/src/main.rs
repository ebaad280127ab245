//! `cargo xtask`: builds the generated parts of the repository, and runs the benchmark.

mod bench;
mod page;
mod plugins;

use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, bail};
use stepflow_toolchain::output_of;

const USAGE: &str = "\
usage: cargo xtask plugins [NAME...]               build stale plugins and the SDK into host/bundled
       cargo xtask plugins --out FOLDER [NAME...]  build plugins to try with `--plugin FOLDER`
       cargo xtask plugins --check                 fail if anything in host/bundled is stale
       cargo xtask page [--check]                  bundle the viewers of plugins/html (needs Node)
       cargo xtask ifc-schemas                     write schemas/ifc (needs `ifcopenshell`)
       cargo xtask bench [--help] [ROW...]         time stepflow beside its peers";

const NPM: &str = if cfg!(windows) { "npm.cmd" } else { "npm" };

fn main() -> Result<()> {
    let arguments: Vec<String> = env::args().skip(1).collect();
    let arguments: Vec<&str> = arguments.iter().map(String::as_str).collect();
    let xtask = env::var("CARGO_MANIFEST_DIR").context("run this as `cargo xtask`")?;
    let root = Path::new(&xtask).parent().context("xtask lies in the workspace")?;
    match arguments.as_slice() {
        ["plugins", "--check"] => plugins::check(root),
        ["plugins", "--out", folder, names @ ..] => {
            plugins::build_into(root, Path::new(folder), names)
        }
        ["plugins", names @ ..] => plugins::bundle(root, names),
        ["page"] => page::bundle(root),
        ["page", "--check"] => page::check(root),
        ["ifc-schemas"] => {
            let mut python = Command::new("python3");
            python.arg(root.join("xtask/ifc_schemas.py")).arg(root.join("schemas/ifc"));
            Ok(output_of(&mut python).map(drop)?)
        }
        ["bench", arguments @ ..] => bench::run(root, arguments),
        _ => bail!(USAGE),
    }
}

fn target_folder(root: &Path) -> PathBuf {
    env::var_os("CARGO_TARGET_DIR").map_or(root.join("target"), PathBuf::from)
}
