//! Builds and installs all that the benchmark runs, and starts it. `xtask/bench` has the rest.

use std::env::consts::{DLL_PREFIX, DLL_SUFFIX, EXE_SUFFIX};
use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Result, ensure};
use stepflow_toolchain::output_of;

use crate::{NPM, target_folder};

const WEB_IFC: &str = "web-ifc@0.0.81";

/// The plugins that the rows run, to be compared with their components.
const NATIVE: [&str; 8] =
    ["dxf", "dxf-drawing", "express-x", "gltf", "ifc", "ifc-scene", "part21", "validate"];

pub fn run(root: &Path, arguments: &[&str]) -> Result<()> {
    let (release, folder) =
        (target_folder(root).join("release"), target_folder(root).join("bench"));
    let cargo = |arguments: &[&str]| {
        output_of(Command::new(env!("CARGO")).args(arguments).arg("--release").current_dir(root))
    };
    cargo(&["build", "--package=stepflow-host"])?;
    fs::create_dir_all(folder.join("native"))?;
    for name in NATIVE {
        let package = format!("--package=stepflow-{name}");
        let features = "--features=stepflow-plugin/native";
        cargo(&["rustc", &package, "--lib", "--crate-type=cdylib", features])?;
        let library = format!("{DLL_PREFIX}stepflow_{}{DLL_SUFFIX}", name.replace('-', "_"));
        fs::copy(release.join(&library), folder.join("native").join(library))?;
    }

    let (sources, python) = (root.join("xtask/bench"), folder.join("python/bin/python"));
    output_of(Command::new("python3").args(["-m", "venv"]).arg(folder.join("python")))?;
    let install = ["-m", "pip", "install", "--quiet", "--requirement", "requirements.txt"];
    output_of(Command::new(&python).args(install).current_dir(&sources))?;
    output_of(Command::new(NPM).args(["install", "--silent", WEB_IFC, "--prefix"]).arg(&folder))?;

    let mut bench = Command::new(python);
    bench.arg(sources.join("main.py")).arg("--folder").arg(&folder);
    bench.arg("--program").arg(release.join(format!("stepflow{EXE_SUFFIX}")));
    ensure!(bench.args(arguments).current_dir(root).status()?.success(), "the benchmark failed");
    Ok(())
}
