//! Fills `host/bundled`: a component and a description for each crate of `plugins/` that says
//! `bundled = true`, and the SDK that the program hands out.

mod component;
mod sdk;
mod stamp;

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Result, ensure};
use sha2::{Digest, Sha256};
use stepflow_toolchain::output_of;

use component::Plugin;

const BUNDLED: &str = "host/bundled";
const SDK: &str = "host/bundled/sdk.zip";

/// They are committed, and embedded in the program.
const MOST_BYTES_IN_ALL: u64 = 8_000_000;

/// The plugin that the tests of the sandbox use, and where it is kept.
const FIXTURE: (&str, &str) = ("unruly", "tests/fixtures");

pub fn build_into(root: &Path, folder: &Path, names: &[&str]) -> Result<()> {
    for plugin in chosen(root, names)? {
        Plugin { folder: folder.into(), is_bundled: false, ..plugin }.build_if_stale(root)?;
    }
    Ok(())
}

pub fn bundle(root: &Path, names: &[&str]) -> Result<()> {
    fs::create_dir_all(root.join(BUNDLED))?;
    if !sdk::is_fresh(root, &root.join(SDK))? {
        fs::write(root.join(SDK), sdk::archive(root)?)?;
    }
    let plugins = chosen(root, names)?;
    plugins.iter().try_for_each(|plugin| plugin.build_if_stale(root))?;

    let undescribed: Vec<_> =
        plugins.iter().filter(|it| it.is_bundled && !is_described(it)).collect();
    for plugin in &undescribed {
        _ = fs::remove_file(plugin.description_file());
    }
    // Each description that appears would have the program built again, so all are written last.
    let descriptions =
        undescribed.iter().map(|it| describe(root, it)).collect::<Result<Vec<_>>>()?;
    for (plugin, description) in undescribed.iter().zip(descriptions) {
        fs::write(plugin.description_file(), description + "\n")?;
    }
    Ok(())
}

pub fn check(root: &Path) -> Result<()> {
    let plugins = chosen(root, &[])?;
    let mut stale = Vec::new();
    for plugin in &plugins {
        if !plugin.is_fresh(root)? || (plugin.is_bundled && !is_described(plugin)) {
            stale.push(plugin.name.as_str());
        }
    }
    if !sdk::is_fresh(root, &root.join(SDK))? {
        stale.push("the SDK");
    }
    ensure!(stale.is_empty(), "stale: {}. Run `cargo xtask plugins`", stale.join(", "));

    let mut bytes = 0;
    for entry in fs::read_dir(root.join(BUNDLED))? {
        let path = entry?.path();
        let has_source =
            plugins.iter().any(|it| [it.file(), it.description_file()].contains(&path));
        ensure!(
            has_source || path.ends_with(SDK),
            "{} belongs to no plugin: remove it",
            path.display()
        );
        bytes += path.metadata()?.len();
    }
    ensure!(bytes <= MOST_BYTES_IN_ALL, "{bytes} bytes of plugins, more than {MOST_BYTES_IN_ALL}");
    println!("{BUNDLED} is up to date: {} KB", bytes / 1000);
    Ok(())
}

/// All, if there are no names.
fn chosen(root: &Path, names: &[&str]) -> Result<Vec<Plugin>> {
    let mut plugins =
        vec![Plugin { name: FIXTURE.0.into(), folder: root.join(FIXTURE.1), is_bundled: false }];
    for entry in fs::read_dir(root.join("plugins"))? {
        let entry = entry?;
        let manifest = fs::read_to_string(entry.path().join("Cargo.toml")).unwrap_or_default();
        if manifest.lines().any(|line| line == "bundled = true") {
            let name = entry.file_name().to_string_lossy().into();
            plugins.push(Plugin { name, folder: root.join(BUNDLED), is_bundled: true });
        }
    }
    for name in names {
        ensure!(plugins.iter().any(|plugin| plugin.name == *name), "no plugin is named `{name}`");
    }
    plugins.retain(|plugin| names.is_empty() || names.contains(&plugin.name.as_str()));
    plugins.sort_by(|a, b| a.name.cmp(&b.name));
    Ok(plugins)
}

/// A description has the digest of its component.
fn is_described(plugin: &Plugin) -> bool {
    let digest = format!("{:x}", Sha256::digest(fs::read(plugin.file()).unwrap_or_default()));
    fs::read_to_string(plugin.description_file()).is_ok_and(|text| text.contains(&digest))
}

fn describe(root: &Path, plugin: &Plugin) -> Result<String> {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.current_dir(root).args(["run", "--quiet", "--release", "--bin", "stepflow", "--"]);
    Ok(output_of(cargo.args(["plugin", "show", "--json"]).arg(plugin.file()))?)
}
