//! Files that appear whole or not at all.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::fs::{self, File, TryLockError};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard};

use stepflow_diagnostic::Result;

use crate::fault::cannot_write;
use crate::parallel::lock;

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

    fn open(path: &Path) -> io::Result<Self> {
        if path.metadata().is_ok_and(|existing| !existing.is_file()) {
            let file = File::options().append(true).open(path)?;
            return Ok(Self { path: path.into(), file, rename: None });
        }
        // A link stays a link.
        let target = path.canonicalize().unwrap_or_else(|_| path.into());
        let mut name = OsString::from(".");
        name.extend([target.file_name().unwrap_or_default(), ".partial".as_ref()]);
        let hidden = target.with_file_name(name);
        hidden.parent().map(fs::create_dir_all).transpose()?;

        let mut staged = lock(&STAGED);
        let file = File::options().write(true).create(true).truncate(false).open(&hidden)?;
        // Where the file system has no locks, the run goes on without.
        if let Err(TryLockError::WouldBlock) = file.try_lock() {
            return Err(io::Error::other("another job or run is writing it"));
        }
        file.set_len(0)?;
        staged.insert(hidden.clone());
        Ok(Self { path: path.into(), file, rename: Some((hidden, target)) })
    }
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
