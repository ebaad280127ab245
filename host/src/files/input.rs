//! A file that a reader is given, and the way from its offsets to lines.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, OnceLock};

use stepflow_diagnostic::{Diagnostic, Result};

use super::Limits;
use super::lines::{self, REACH};
use super::unpack::{Contents, Unpacker, ZIP};
use crate::fault::cannot_read;
use crate::parallel::lock;
use crate::report::{Location, shown};

const HEAD_BYTES: u32 = 4096;
const BLOCK_BYTES: u64 = 16 << 10;

/// A file on the disk, or the one file that an archive holds.
#[derive(Debug)]
pub struct Input {
    pub path: PathBuf,
    /// Without its folder; for an archive, the name of the file in it.
    pub name: String,
    pub size: u64,
    /// Why this is only as much of the file in an archive as could be unpacked.
    pub damage: Option<Diagnostic>,
    head: Vec<u8>,
    file: Mutex<File>,
    /// For each block, how many lines end before it.
    lines_before: OnceLock<Vec<u64>>,
}

impl Input {
    /// Of several files in an archive, it takes the only one that `is_wanted(archive, file)`.
    pub fn open(
        path: &Path,
        limits: &Limits,
        is_wanted: &dyn Fn(&str, &str) -> bool,
    ) -> Result<Self> {
        let (unreadable, name) = (|error| cannot_read(path, &error), path.display());
        if path.is_dir() {
            path.read_dir().map_err(unreadable)?;
            return Err(Diagnostic::error("file.folder", format!("`{name}` is a folder"))
                .hint("name a file; a pipeline takes many with a path such as `folder/**/*.dxf`"));
        }
        let check = |size| limits.input_size.check(size, format_args!("`{name}`"));
        let mut file = File::open(path).map_err(unreadable)?;
        if !file.metadata().map_err(unreadable)?.is_file() {
            let piped = Unpacker { path, check: &check, is_wanted }.spool(String::new(), file)?;
            file = piped.damage.map_or(Ok(piped.file), Err)?;
        }
        check(file.metadata().map_err(unreadable)?.len())?;
        let check = |size| limits.unpacked_size.check(size, format_args!("what `{name}` holds"));
        let contents = Unpacker { path, check: &check, is_wanted }.open(file)?;
        let input = Self::new(path, contents).map_err(unreadable)?;
        if input.size == 0 {
            return Err(Diagnostic::error("file.empty", format!("`{name}` is empty"))
                .hint("copy or export it again"));
        }
        Ok(input)
    }

    fn new(path: &Path, Contents { name, file, damage }: Contents) -> io::Result<Self> {
        let (path, size, file) = (path.into(), file.metadata()?.len(), Mutex::new(file));
        let input = Self {
            path,
            name,
            size,
            damage,
            head: Vec::new(),
            file,
            lines_before: OnceLock::new(),
        };
        Ok(Self { head: input.read_at(0, HEAD_BYTES.into())?, ..input })
    }

    pub fn read(&self, offset: u64, length: u32) -> Result<Vec<u8>> {
        self.read_at(offset, length.into()).map_err(|error| cannot_read(&self.path, &error))
    }

    pub fn starts_with(&self, bytes: &[u8]) -> bool {
        self.head.starts_with(bytes)
    }

    pub fn is_archive(&self) -> bool {
        self.starts_with(ZIP)
    }

    /// Whether the head has these bytes, as they are or as UTF-16 or with other ends of lines.
    pub fn has_signature(&self, signature: &[u8]) -> bool {
        let mut plain: Vec<u8> = self.head.iter().copied().filter(|&byte| byte != 0).collect();
        if !plain.contains(&b'\n') {
            plain.iter_mut().filter(|byte| **byte == b'\r').for_each(|byte| *byte = b'\n');
        }
        [&self.head, &plain].iter().any(|head| memchr::memmem::find(head, signature).is_some())
    }

    pub fn location(&self) -> Location {
        Location::file(shown(&self.path))
    }

    pub fn locate_byte(&self, offset: u64) -> Location {
        let located = self.is_text().then(|| self.locate_in_text(offset.min(self.size)).ok());
        located.flatten().unwrap_or_else(|| Location { byte: Some(offset), ..self.location() })
    }

    pub fn locate_line(&self, line: u64) -> Location {
        let start = self.is_text().then(|| self.start_of_line(line)).flatten();
        let located = start.and_then(|start| self.locate_in_text(start).ok());
        Location { line: Some(line), column: None, ..located.unwrap_or_else(|| self.location()) }
    }

    fn is_text(&self) -> bool {
        !self.head.contains(&0)
    }

    fn line_end(&self) -> u8 {
        if self.head.contains(&b'\r') && !self.head.contains(&b'\n') { b'\r' } else { b'\n' }
    }

    fn locate_in_text(&self, offset: u64) -> io::Result<Location> {
        let block = offset / BLOCK_BYTES;
        let earlier = self.read_at(block * BLOCK_BYTES, offset % BLOCK_BYTES)?;
        let before_block = self.lines_before().get(block as usize).copied().unwrap_or(0);
        let line = before_block + memchr::memchr_iter(self.line_end(), &earlier).count() as u64 + 1;
        let from = offset.saturating_sub(REACH as u64);
        let around = self.read_at(from, 2 * REACH as u64)?;
        let at = ((offset - from) as usize).min(around.len());
        Ok(lines::locate(&self.location().file, line, &around, at, None))
    }

    fn start_of_line(&self, line: u64) -> Option<u64> {
        let Some(end_before) = line.checked_sub(2) else { return Some(0) };
        let block = self.lines_before().partition_point(|&before| before <= end_before) - 1;
        let start = block as u64 * BLOCK_BYTES;
        let bytes = self.read_at(start, BLOCK_BYTES).ok()?;
        let nth = usize::try_from(end_before - self.lines_before()[block]).ok()?;
        Some(start + memchr::memchr_iter(self.line_end(), &bytes).nth(nth)? as u64 + 1)
    }

    fn lines_before(&self) -> &[u64] {
        self.lines_before.get_or_init(|| {
            let (line_end, mut counts) = (self.line_end(), vec![0]);
            for block in 0..self.size / BLOCK_BYTES {
                let bytes = self.read_at(block * BLOCK_BYTES, BLOCK_BYTES).unwrap_or_default();
                let ends = memchr::memchr_iter(line_end, &bytes).count() as u64;
                counts.push(counts[block as usize] + ends);
            }
            counts
        })
    }

    fn read_at(&self, offset: u64, length: u64) -> io::Result<Vec<u8>> {
        let mut bytes = vec![0; length.min(self.size.saturating_sub(offset)) as usize];
        let mut file = lock(&self.file);
        file.seek(SeekFrom::Start(offset.min(self.size)))?;
        file.read_exact(&mut bytes)?;
        Ok(bytes)
    }
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    #[test]
    fn offsets_and_lines_agree_across_blocks_whatever_ends_a_line() {
        for end in ["\n", "\r\n", "\r"] {
            let text: String = (1..=9000).map(|line| format!("행 {line}{end}")).collect();
            let mut file = tempfile::tempfile().unwrap();
            file.write_all(text.as_bytes()).unwrap();
            let input =
                Input::new(Path::new("a"), Contents { name: "a".into(), file, damage: None })
                    .unwrap();
            for line in (1..=9000).step_by(89) {
                let offset = text.find(&format!(" {line}{end}")).unwrap() as u64 + 1;
                let place = input.locate_byte(offset);
                assert_eq!((place.line, place.column), (Some(line), Some(3)));
                assert_eq!(input.locate_line(line).excerpt.unwrap().text, format!("행 {line}"));
            }
        }
    }
}
