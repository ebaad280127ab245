//! Builds the crates of `plugins/` that say `bundled = true` into components.

mod stamp;
mod toolchain;

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use wit_component::ComponentEncoder;

use stamp::Stamp;
use toolchain::Toolchain;

/// They are committed, and embedded in the program.
const MOST_BYTES_IN_ALL: u64 = 8_000_000;

/// The crate `stepflow-NAME` in `plugins/NAME`.
struct Plugin {
    name: String,
}

impl Plugin {
    fn package(&self) -> String {
        format!("stepflow-{}", self.name)
    }

    fn file_in(&self, folder: &Path) -> PathBuf {
        folder.join(format!("{}.wasm", self.name))
    }
}

pub fn build(root: &Path, folder: &Path, names: &[&str]) -> Result<()> {
    let mut plugins = find(root)?;
    for name in names {
        ensure!(plugins.iter().any(|plugin| plugin.name == *name), "no plugin is named `{name}`");
    }
    plugins.retain(|plugin| names.is_empty() || names.contains(&plugin.name.as_str()));
    let toolchain = Toolchain::find()?;
    fs::create_dir_all(folder)?;
    for plugin in plugins {
        let (stamp, file) = (Stamp::of_sources(root, &plugin.package())?, plugin.file_in(folder));
        if !stamp.is_on(&file) {
            let module = toolchain.build(root, &plugin.package())?;
            let mut component =
                ComponentEncoder::default().validate(true).module(&module)?.encode()?;
            stamp.append_to(&mut component);
            fs::write(&file, &component).with_context(|| file.display().to_string())?;
            println!("{}: {} KB", plugin.name, component.len() / 1000);
        }
    }
    Ok(())
}

pub fn check(root: &Path, folder: &Path) -> Result<()> {
    let plugins = find(root)?;
    let mut stale = Vec::new();
    for plugin in &plugins {
        if !Stamp::of_sources(root, &plugin.package())?.is_on(&plugin.file_in(folder)) {
            stale.push(plugin.name.as_str());
        }
    }
    ensure!(stale.is_empty(), "stale: {}. Run `cargo xtask plugins`", stale.join(", "));

    let mut bytes = 0;
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        let has_source = plugins.iter().any(|plugin| plugin.file_in(folder) == path);
        ensure!(has_source, "{} belongs to no plugin: remove it", path.display());
        bytes += path.metadata()?.len();
    }
    ensure!(bytes <= MOST_BYTES_IN_ALL, "{bytes} bytes of plugins, more than {MOST_BYTES_IN_ALL}");
    println!("{} plugins are up to date, {} KB in all", plugins.len(), bytes / 1000);
    Ok(())
}

fn find(root: &Path) -> Result<Vec<Plugin>> {
    let mut plugins = Vec::new();
    for entry in fs::read_dir(root.join("plugins"))? {
        let entry = entry?;
        let manifest = fs::read_to_string(entry.path().join("Cargo.toml")).unwrap_or_default();
        if manifest.lines().any(|line| line == "bundled = true") {
            plugins.push(Plugin { name: entry.file_name().to_string_lossy().into() });
        }
    }
    plugins.sort_by(|a, b| a.name.cmp(&b.name));
    Ok(plugins)
}
