//! From a crate to a stamped component.

use std::fs;
use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use flate2::Compression;
use flate2::read::{GzDecoder, GzEncoder};
use stepflow_toolchain::{TARGET, Toolchain, output_of};
use wit_component::ComponentEncoder;

use super::stamp::Stamp;
use crate::target_folder;

/// The crate `stepflow-NAME`, and the folder of its component.
pub struct Plugin {
    pub name: String,
    pub folder: PathBuf,
    /// A bundled one is gzipped, since the program reads it only once on each machine.
    pub is_bundled: bool,
}

impl Plugin {
    pub fn file(&self) -> PathBuf {
        self.folder.join(&self.name).with_extension(if self.is_bundled {
            "wasm.gz"
        } else {
            "wasm"
        })
    }

    pub fn description_file(&self) -> PathBuf {
        self.folder.join(&self.name).with_extension("json")
    }

    pub fn is_fresh(&self, root: &Path) -> Result<bool> {
        let mut component = fs::read(self.file()).unwrap_or_default();
        if self.is_bundled {
            let packed = std::mem::take(&mut component);
            _ = GzDecoder::new(packed.as_slice()).read_to_end(&mut component);
        }
        Ok(Stamp::of_sources(root, &self.package())?.is_on(&component))
    }

    pub fn build_if_stale(&self, root: &Path) -> Result<()> {
        if self.is_fresh(root)? {
            return Ok(());
        }
        let stamp = Stamp::of_sources(root, &self.package())?;
        let mut bytes = ComponentEncoder::default()
            .validate(true)
            .module(&self.core_module(root)?)?
            .encode()?;
        stamp.append_to(&mut bytes);
        println!("{}: {} KB", self.name, bytes.len() / 1000);
        if self.is_bundled {
            let component = std::mem::take(&mut bytes);
            GzEncoder::new(component.as_slice(), Compression::best()).read_to_end(&mut bytes)?;
        }
        fs::create_dir_all(&self.folder)?;
        fs::write(self.file(), bytes).with_context(|| self.file().display().to_string())
    }

    fn package(&self) -> String {
        format!("stepflow-{}", self.name)
    }

    fn core_module(&self, root: &Path) -> Result<Vec<u8>> {
        // Another compiler may build it, and the two would undo each other's work in one folder.
        let (target, package, toolchain) =
            (target_folder(root).join("plugins"), self.package(), Toolchain::find()?);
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
