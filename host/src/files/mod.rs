//! All that the host reads from the disk and writes to it.

mod cache;
mod input;
mod limits;
mod lines;
mod output;
mod sources;
mod text;
mod unpack;

use std::fs::File;
use std::path::{Path, PathBuf};

pub use cache::{Cache, Fingerprint};
pub use input::Input;
pub use limits::{Limit, Limits};
pub use output::{Staged, discard_all_staged};
pub use sources::Sources;
use walkdir::WalkDir;

use crate::fault::cannot_read;
use stepflow_diagnostic::Result;

/// In lower case. Empty if there is none.
pub fn extension(path: impl AsRef<Path>) -> String {
    path.as_ref().extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

pub fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into()
}

/// The file itself, or those in and under a folder that have one of the extensions, sorted.
pub fn files_at(path: &Path, extensions: &[&str]) -> Result<Vec<PathBuf>> {
    if !path.is_dir() {
        return Ok(vec![path.into()]);
    }
    let mut files = files_under(path, usize::MAX)?;
    files.retain(|file| extensions.contains(&extension(file).as_str()));
    Ok(files)
}

/// Sorted, and without hidden files and folders, pipes and devices.
///
/// A broken link and a folder that cannot be read are listed, so that each fails on its own.
pub fn files_under(folder: &Path, depth: usize) -> Result<Vec<PathBuf>> {
    let walk = WalkDir::new(folder).min_depth(1).max_depth(depth).follow_links(true);
    let is_shown = |name: &std::ffi::OsStr| !name.as_encoded_bytes().starts_with(b".");
    let mut files = Vec::new();
    for entry in walk.sort_by_file_name().into_iter().filter_entry(|e| is_shown(e.file_name())) {
        match entry {
            Ok(entry) if entry.file_type().is_file() => files.push(entry.into_path()),
            Ok(_) => {}
            Err(error) => match (error.path(), error.io_error()) {
                (Some(path), Some(cause)) if path == folder && path.is_dir() => {
                    return Err(cannot_read(path, cause));
                }
                (Some(path), Some(_)) => files.push(path.into()),
                // A link back to a folder that is being walked.
                _ => {}
            },
        }
    }
    Ok(files)
}

/// About how many bytes a reader will be given.
pub fn expected_size(path: &Path) -> u64 {
    const USUAL_COMPRESSION: u64 = 8;
    // Opening a pipe would wait for its writer.
    let Some(Ok(file)) = path.is_file().then(|| File::open(path)) else { return 0 };
    let size = file.metadata().map_or(0, |it| it.len());
    if unpack::is_packed(&file) { size.saturating_mul(USUAL_COMPRESSION) } else { size }
}
