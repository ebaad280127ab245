//! `cargo xtask`: builds the generated parts of the repository.

mod plugins;

use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, bail, ensure};

const USAGE: &str = "\
usage: cargo xtask plugins [--out FOLDER] [NAME...]   build stale plugins into host/bundled
       cargo xtask plugins --check                    fail if one of them is stale
       cargo xtask ifc-schemas                        write schemas/ifc (needs `ifcopenshell`)";

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let arguments: Vec<&str> = arguments.iter().map(String::as_str).collect();
    let xtask = std::env::var("CARGO_MANIFEST_DIR").context("run this as `cargo xtask`")?;
    let root = Path::new(&xtask).parent().context("xtask lies in the workspace")?;
    let bundled = root.join("host/bundled");
    match arguments.as_slice() {
        ["plugins", "--check"] => plugins::check(root, &bundled),
        ["plugins", "--out", folder, names @ ..] => plugins::build(root, Path::new(folder), names),
        ["plugins", names @ ..] => plugins::build(root, &bundled, names),
        ["ifc-schemas"] => {
            let mut python = Command::new("python3");
            python.arg(root.join("xtask/ifc_schemas.py")).arg(root.join("schemas/ifc"));
            output_of(&mut python).map(drop)
        }
        _ => bail!(USAGE),
    }
}

/// Runs a command to its end and gives what it printed. Its errors go to the terminal.
fn output_of(command: &mut Command) -> Result<String> {
    let program = command.get_program().display().to_string();
    let output = command.stderr(Stdio::inherit()).output();
    let output = output.with_context(|| format!("cannot start {program}"))?;
    ensure!(output.status.success(), "{program} failed: {}", output.status);
    Ok(String::from_utf8(output.stdout)?.trim().to_string())
}
