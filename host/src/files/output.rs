//! Files that appear whole or not at all.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::fs::{self, File, TryLockError};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard};

use same_file::Handle;
use stepflow_diagnostic::Result;

use super::Fingerprint;
use crate::fault::cannot_write;
use crate::parallel::lock;

/// Most file systems allow 255 bytes, which is 85 Korean syllables.
const LONGEST_NAME_KEPT: usize = 200;

static STAGED: Mutex<BTreeSet<PathBuf>> = Mutex::new(BTreeSet::new());

/// An output under a hidden name, which is removed unless it is [committed](Self::commit).
///
/// The name is the same in every run, so what a killed process left is taken over by the next.
#[derive(Debug)]
pub struct Staged {
    pub path: PathBuf,
    file: File,
    /// The hidden file, and the one that it replaces. A device or a pipe is written directly.
    rename: Option<(PathBuf, PathBuf)>,
}

impl Staged {
    pub fn create(path: &Path) -> Result<Self> {
        Self::open(path).map_err(|error| cannot_write(path, &error))
    }

    pub fn write(&mut self, bytes: impl AsRef<[u8]>) -> Result<()> {
        self.file.write_all(bytes.as_ref()).map_err(|error| cannot_write(&self.path, &error))
    }

    pub fn commit(mut self) -> Result<()> {
        let Some((hidden, target)) = &self.rename else { return Ok(()) };
        let mut staged = lock(&STAGED);
        fs::rename(hidden, target).map_err(|error| cannot_write(&self.path, &error))?;
        staged.remove(hidden);
        self.rename = None;
        Ok(())
    }

    pub fn write_whole(path: &Path, bytes: impl AsRef<[u8]>) -> Result<()> {
        let mut file = Self::create(path)?;
        file.write(bytes)?;
        file.commit()
    }

    /// Removes what a killed process has left of an output.
    pub fn clear_remains(path: &Path) {
        let (hidden, _) = hidden_and_target(path);
        if let Ok(file) = File::options().write(true).open(&hidden)
            && take_over(&file, &hidden).is_ok()
        {
            _ = fs::remove_file(hidden);
        }
    }

    fn open(path: &Path) -> io::Result<Self> {
        if path.metadata().is_ok_and(|existing| !existing.is_file()) {
            let file = File::options().append(true).open(path)?;
            return Ok(Self { path: path.into(), file, rename: None });
        }
        let (hidden, target) = hidden_and_target(path);
        hidden.parent().map(fs::create_dir_all).transpose()?;
        let mut staged = lock(&STAGED);
        let file = File::options().write(true).create(true).truncate(false).open(&hidden)?;
        take_over(&file, &hidden)?;
        file.set_len(0)?;
        staged.insert(hidden.clone());
        Ok(Self { path: path.into(), file, rename: Some((hidden, target)) })
    }
}

/// A link stays a link: what it points at is replaced.
fn hidden_and_target(path: &Path) -> (PathBuf, PathBuf) {
    let target = path.canonicalize().unwrap_or_else(|_| path.into());
    let own = target.file_name().unwrap_or_default();
    let mut name = OsString::from(".");
    match own.len() {
        0..=LONGEST_NAME_KEPT => name.push(own),
        _ => name.push(Fingerprint::of_bytes(own.as_encoded_bytes())),
    }
    name.push(".partial");
    (target.with_file_name(name), target)
}

/// Locks the hidden file. Where the file system has no locks, the run goes on without.
fn take_over(file: &File, hidden: &Path) -> io::Result<()> {
    let is_locked = matches!(file.try_lock(), Err(TryLockError::WouldBlock));
    // Between opening and locking, its last holder may have made it the finished output.
    let opened = Handle::from_file(file.try_clone()?)?;
    if is_locked || !Handle::from_path(hidden).is_ok_and(|named| named == opened) {
        return Err(io::Error::other("another job or run is writing it"));
    }
    Ok(())
}

impl Drop for Staged {
    fn drop(&mut self) {
        if let Some((hidden, _)) = &self.rename {
            lock(&STAGED).remove(hidden);
            _ = fs::remove_file(hidden);
        }
    }
}

/// For a process that is about to exit. No file is staged or committed while the guard lives.
pub fn discard_all_staged() -> MutexGuard<'static, impl Sized> {
    let staged = lock(&STAGED);
    for hidden in staged.iter() {
        _ = fs::remove_file(hidden);
    }
    staged
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_that_was_finished_while_it_was_opened_is_not_taken_over() {
        let folder = tempfile::tempdir().unwrap();
        let (hidden, target) = hidden_and_target(&folder.path().join("a"));
        let first = Staged::create(&target).unwrap();
        let second = File::open(&hidden).unwrap();
        first.commit().unwrap();
        assert!(take_over(&second, &hidden).is_err());
    }
}
