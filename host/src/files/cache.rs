//! Work that is kept between runs. An entry that is missing, damaged or unwritable is a miss.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use serde::Serialize;
use serde::de::DeserializeOwned;
use sha2::{Digest, Sha256};

#[derive(Debug, Clone)]
pub struct Cache {
    folder: Option<PathBuf>,
}

impl Cache {
    pub fn new(folder: Option<PathBuf>) -> Self {
        Self { folder }
    }

    pub fn get(&self, shelf: &str, key: &str) -> Option<Vec<u8>> {
        let mut bytes = fs::read(self.folder.as_ref()?.join(shelf).join(key)).ok()?;
        let kept = bytes.split_off(bytes.len().checked_sub(4)?);
        (kept == checksum(&bytes)).then_some(bytes)
    }

    /// The file of an entry that is whole, to be mapped. Its checksum follows its bytes.
    pub fn file(&self, shelf: &str, key: &str) -> Option<PathBuf> {
        let path = self.folder.as_ref()?.join(shelf).join(key);
        let mut file = File::open(&path).ok()?;
        let (length, mut kept) = (file.metadata().ok()?.len().checked_sub(4)?, [0; 4]);
        let mut content = io::BufReader::with_capacity(64 << 10, (&file).take(length));
        let mut summed = flate2::CrcWriter::new(io::sink());
        io::copy(&mut content, &mut summed).and_then(|_| file.read_exact(&mut kept)).ok()?;
        (kept == summed.crc().sum().to_le_bytes()).then_some(path)
    }

    /// Other processes see the whole entry or none.
    pub fn put(&self, shelf: &str, key: &str, bytes: &[u8]) {
        let Some(shelf) = self.folder.as_ref().map(|folder| folder.join(shelf)) else { return };
        let stored = fs::create_dir_all(&shelf).and_then(|()| {
            let mut file = tempfile::NamedTempFile::new_in(&shelf)?;
            file.write_all(bytes)?;
            file.write_all(&checksum(bytes))?;
            Ok(file.persist(shelf.join(key))?)
        });
        if let Err(error) = stored {
            tracing::info!("cannot write to the cache at {}: {error}", shelf.display());
        }
    }

    pub fn get_value<T: DeserializeOwned>(&self, shelf: &str, key: &str) -> Option<T> {
        serde_json::from_slice(&self.get(shelf, key)?).ok()
    }

    pub fn put_value(&self, shelf: &str, key: &str, value: &impl Serialize) {
        if let Ok(bytes) = serde_json::to_vec(value) {
            self.put(shelf, key, &bytes);
        }
    }
}

fn checksum(bytes: &[u8]) -> [u8; 4] {
    let mut crc = flate2::Crc::new();
    crc.update(bytes);
    crc.sum().to_le_bytes()
}

/// A SHA-256 digest over parts, which cannot run into each other.
#[derive(Clone, Default)]
pub struct Fingerprint(Sha256);

impl Fingerprint {
    pub fn of_bytes(bytes: &[u8]) -> String {
        format!("{:x}", Sha256::digest(bytes))
    }

    pub fn of_file(path: &Path) -> io::Result<String> {
        let mut digest = Sha256::new();
        io::copy(&mut io::BufReader::with_capacity(256 << 10, File::open(path)?), &mut digest)?;
        Ok(format!("{:x}", digest.finalize()))
    }

    #[must_use]
    pub fn and(mut self, part: impl AsRef<[u8]>) -> Self {
        self.0.update((part.as_ref().len() as u64).to_le_bytes());
        self.0.update(part);
        self
    }

    pub fn finish(self) -> String {
        format!("{:x}", self.0.finalize())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_damaged_entry_is_a_miss() {
        let folder = tempfile::tempdir().unwrap();
        let cache = Cache::new(Some(folder.path().into()));
        cache.put("code", "key", b"machine code");
        assert_eq!(cache.get("code", "key").unwrap(), b"machine code");

        let entry = folder.path().join("code/key");
        assert_eq!(cache.file("code", "key").unwrap(), entry);
        let whole = fs::read(&entry).unwrap();
        for damaged in [&whole[..2], &whole[..9], &[b"M", &whole[1..]].concat()] {
            fs::write(&entry, damaged).unwrap();
            assert_eq!((cache.get("code", "key"), cache.file("code", "key")), (None, None));
        }
    }
}
