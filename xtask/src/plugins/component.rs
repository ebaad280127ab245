//! From a crate to a stamped component.

use std::path::{Path, PathBuf};
use std::{env, fs};

use anyhow::{Context, Result, ensure};
use stepflow_toolchain::{TARGET, Toolchain, output_of};
use wit_component::ComponentEncoder;

use super::stamp::Stamp;

/// The crate `stepflow-NAME`, and the folder of its component.
pub struct Plugin {
    pub name: String,
    pub folder: PathBuf,
}

impl Plugin {
    pub fn file(&self) -> PathBuf {
        self.folder.join(format!("{}.wasm", self.name))
    }

    pub fn is_fresh(&self, root: &Path) -> Result<bool> {
        Ok(Stamp::of_sources(root, &self.package())?.is_on(&self.file()))
    }

    pub fn build_if_stale(&self, root: &Path) -> Result<()> {
        let (stamp, file) = (Stamp::of_sources(root, &self.package())?, self.file());
        if !stamp.is_on(&file) {
            let module = self.core_module(root)?;
            let mut component =
                ComponentEncoder::default().validate(true).module(&module)?.encode()?;
            stamp.append_to(&mut component);
            fs::create_dir_all(&self.folder)?;
            fs::write(&file, &component).with_context(|| file.display().to_string())?;
            println!("{}: {} KB", self.name, component.len() / 1000);
        }
        Ok(())
    }

    fn package(&self) -> String {
        format!("stepflow-{}", self.name)
    }

    fn core_module(&self, root: &Path) -> Result<Vec<u8>> {
        // Another compiler may build it, and the two would undo each other's work in one folder.
        let target = env::var_os("CARGO_TARGET_DIR").map_or(root.join("target"), PathBuf::from);
        let (target, package, toolchain) =
            (target.join("plugins"), self.package(), Toolchain::find()?);
        let mut cargo = toolchain.command();
        cargo.current_dir(root).env("CARGO_TARGET_DIR", &target);
        output_of(cargo.args(["--profile=plugin", "--package", &package]))?;

        let file = target.join(TARGET).join(format!("plugin/{}.wasm", package.replace('-', "_")));
        let module = fs::read(&file).with_context(|| file.display().to_string())?;
        let text = String::from_utf8_lossy(&module);
        let local =
            toolchain.hidden_folders().into_iter().map(|(folder, _)| folder).chain([root.into()]);
        for folder in local.map(|folder| format!("{}/", folder.display())) {
            ensure!(!text.contains(&folder), "{package} contains the local path {folder}");
        }
        Ok(module)
    }
}
