//! The further files of a template, under names that every file system takes.

use std::collections::BTreeSet;

use stepflow_plugin::{OutputFile, Result};

/// Leaves room for the stem within the 255 bytes of a name.
const MOST_BYTES: usize = 100;

pub struct Files<'f> {
    first: &'f OutputFile,
    /// In lower case, since many file systems do not tell the cases apart.
    taken: BTreeSet<String>,
}

impl<'f> Files<'f> {
    pub fn beside(first: &'f OutputFile) -> Self {
        Self { first, taken: BTreeSet::new() }
    }

    /// Gives the name that the file got.
    pub fn write(&mut self, wanted: &str, text: &str) -> Result<String> {
        let first = self.first.name();
        let (stem, extension) = first.split_at(self.first.stem().len());
        let safe = safe_name(wanted);
        let (mut free, mut number) = (safe.clone(), 1);
        while !self.taken.insert(free.to_lowercase()) {
            number += 1;
            free = format!("{safe}-{number}");
        }
        let name = format!("{stem}-{free}{extension}");
        self.first.sibling(&name)?.push(text);
        Ok(name)
    }
}

/// Safe in a link, too.
fn safe_name(wanted: &str) -> String {
    let start = &wanted[..wanted.floor_char_boundary(MOST_BYTES)];
    let safe = start.replace(|c: char| !c.is_alphanumeric() && c != '-', "_");
    if safe.is_empty() { "_".into() } else { safe }
}
