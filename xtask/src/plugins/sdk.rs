//! The sources that `stepflow plugin new` hands out, as a workspace of their own.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, Cursor, Write};
use std::path::Path;

use anyhow::Result;
use walkdir::WalkDir;
use zip::write::SimpleFileOptions;
use zip::{DateTime, ZipArchive, ZipWriter};

const CRATES: [&str; 6] = ["diagnostic", "dictionary", "express", "model", "protocol", "sdk"];

pub fn archive(root: &Path) -> Result<Vec<u8>> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in files(root)? {
        archive.start_file(
            name,
            SimpleFileOptions::default().last_modified_time(DateTime::default()),
        )?;
        archive.write_all(text.as_bytes())?;
    }
    Ok(archive.finish()?.into_inner())
}

pub fn is_fresh(root: &Path, archive: &Path) -> Result<bool> {
    let Ok(file) = File::open(archive) else { return Ok(false) };
    let (mut archive, files) = (ZipArchive::new(file)?, files(root)?);
    let has_same_count = archive.len() == files.len();
    let mut text_of = |name: &str| io::read_to_string(archive.by_name(name).ok()?).ok();
    Ok(has_same_count && files.iter().all(|(name, text)| text_of(name).as_ref() == Some(text)))
}

fn files(root: &Path) -> Result<BTreeMap<String, String>> {
    let parts = CRATES
        .iter()
        .flat_map(|name| ["Cargo.toml", "src"].map(|part| format!("plugin-api/{name}/{part}")));
    let others = [
        "plugin-api/sdk/wit/",
        "plugin-api/python/stepflow_plugin.py",
        "LICENSE-APACHE",
        "LICENSE-MIT",
    ];
    let mut files = BTreeMap::from([("Cargo.toml".into(), manifest(root)?)]);
    for part in parts.chain(others.map(String::from)) {
        for entry in WalkDir::new(root.join(part)) {
            let path = entry?.into_path();
            if path.is_file() {
                let name = path.strip_prefix(root)?.to_string_lossy().replace('\\', "/");
                files.insert(name, fs::read_to_string(&path)?);
            }
        }
    }
    Ok(files)
}

/// Ours, with only the SDK's crates as members and without the profiles.
fn manifest(root: &Path) -> Result<String> {
    let ours = fs::read_to_string(root.join("Cargo.toml"))?;
    let mut manifests = String::new();
    for name in CRATES {
        manifests += &fs::read_to_string(root.join("plugin-api").join(name).join("Cargo.toml"))?;
    }
    let is_used = |line: &&str| {
        let name = line.split(' ').next().unwrap_or_default();
        manifests
            .lines()
            .any(|used| used.split([' ', '.']).next() == Some(name) && used.contains("workspace"))
    };
    let section = |name: &'static str| {
        ours.lines().skip_while(move |it| *it != name).skip(1).take_while(|it| !it.starts_with('['))
    };
    let package: Vec<_> = section("[workspace.package]").collect();
    let dependencies: Vec<_> = section("[workspace.dependencies]").filter(is_used).collect();
    Ok(format!(
        "[workspace]\nresolver = \"3\"\nmembers = {:?}\n\n[workspace.package]\n{}\n[workspace.dependencies]\n{}\n\n[workspace.lints]\n",
        CRATES.map(|name| format!("plugin-api/{name}")),
        package.join("\n"),
        dependencies.join("\n"),
    ))
}
