//! Finds the modules that a file imports, in the folder where it lies.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{EXTENSIONS, File, Library, Provenance, same_name};
use crate::files::{extension, files_under};

impl Library {
    /// A folder is read only if a name is missing, and only what is imported is taken from it.
    pub fn add_neighbours(&mut self, files: &[Arc<File>]) {
        let mut folders: BTreeMap<PathBuf, Vec<Arc<File>>> = BTreeMap::new();
        let mut pending = files.to_vec();
        while let Some(file) = pending.pop() {
            let Some(folder) = file.path.as_deref().and_then(Path::parent) else { continue };
            let is_declared_by = |file: &File, name: &str| {
                file.units().iter().any(|unit| same_name(&unit.name, name))
            };
            for name in file.imports() {
                if self.get(name).is_some() || is_declared_by(&file, name) {
                    continue;
                }
                let neighbours =
                    folders.entry(folder.into()).or_insert_with(|| self.readable_in(folder));
                if let Some(found) = neighbours.iter().find(|file| is_declared_by(file, name)) {
                    self.add(found, Provenance::Neighbour);
                    pending.push(found.clone());
                }
            }
        }
    }

    /// The user has not named these files, so their faults are not reported.
    fn readable_in(&self, folder: &Path) -> Vec<Arc<File>> {
        let folder = if folder.as_os_str().is_empty() { Path::new(".") } else { folder };
        let mut paths = files_under(folder, 1).unwrap_or_default();
        paths.retain(|path| EXTENSIONS.contains(&extension(path).as_str()));
        paths.iter().flat_map(|path| self.read(path, &mut Vec::new())).flatten().collect()
    }
}
