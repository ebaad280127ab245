//! The digest of a plugin's sources, kept in a custom section at the end of its component.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::Result;
use sha2::{Digest, Sha256};
use walkdir::WalkDir;

use stepflow_toolchain::{CODE_GENERATION, TARGET, output_of};

const SECTION_NAME: &str = "stepflow-sources";

pub struct Stamp {
    section: Vec<u8>,
}

impl Stamp {
    /// Covers the WIT, the files of our crates that go into the package, and the versions of
    /// the others. It leaves out the compiler, so that any machine can check it.
    pub fn of_sources(root: &Path, package: &str) -> Result<Self> {
        let tree = output_of(
            Command::new(env!("CARGO"))
                .current_dir(root)
                .args(["tree", "--quiet", "--prefix=none", "--no-dedupe"])
                .args(["--edges=normal,no-proc-macro", "--target", TARGET, "--package", package]),
        )?;
        let mut digest = Sha256::new_with_prefix(CODE_GENERATION.concat());
        let mut inputs = BTreeSet::from([root.join("plugin-api/wit")]);
        let mut versions = BTreeSet::new();
        for line in tree.lines() {
            let (version, folder) = line.split_once(" (").unwrap_or((line, ""));
            versions.insert(version);
            if let Some(folder) = folder.strip_suffix(')').map(Path::new) {
                inputs.extend(["Cargo.toml", "build.rs", "src"].map(|part| folder.join(part)));
            }
        }
        versions.into_iter().for_each(|version| digest.update(version));
        for input in inputs.iter().filter(|input| input.exists()) {
            for entry in WalkDir::new(input).sort_by_file_name() {
                let entry = entry?;
                if entry.file_type().is_file() {
                    digest.update(entry.file_name().as_encoded_bytes());
                    digest.update(Sha256::digest(fs::read(entry.path())?));
                }
            }
        }

        let digest = digest.finalize();
        let size = 1 + SECTION_NAME.len() + digest.len();
        let head = [0, size as u8, SECTION_NAME.len() as u8];
        Ok(Self { section: [&head, SECTION_NAME.as_bytes(), &digest].concat() })
    }

    pub fn append_to(&self, component: &mut Vec<u8>) {
        component.extend_from_slice(&self.section);
    }

    pub fn is_on(&self, component: &[u8]) -> bool {
        component.ends_with(&self.section)
    }
}
