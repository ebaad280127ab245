//! Opens gzip files and ZIP archives, so that no reader has to.

use std::fmt::Display;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, Write};
use std::path::Path;

use flate2::bufread::GzDecoder;
use stepflow_diagnostic::{Diagnostic, Result};
use zip::ZipArchive;
use zip::read::read_zipfile_from_stream;

use super::{extension, file_name, text};
use crate::fault::{cannot_read, cannot_write};

const GZIP: &[u8] = b"\x1F\x8B";
pub const ZIP: &[u8] = b"PK\x03\x04";
/// An archive can be made to hold itself.
const MOST_LAYERS: usize = 4;

pub struct Contents {
    /// Without its folder.
    pub name: String,
    pub file: File,
    /// Why this is only as much as could be unpacked.
    pub damage: Option<Diagnostic>,
}

pub struct Unpacker<'u> {
    /// Of the outermost file, for messages.
    pub path: &'u Path,
    /// Refuses a size that is too large.
    pub check: &'u dyn Fn(u64) -> Result<()>,
    /// From the names of an archive and of one of its several files: whether that may be the one.
    pub is_wanted: &'u dyn Fn(&str, &str) -> bool,
}

pub fn is_packed(mut file: &File) -> bool {
    let mut start = [0; ZIP.len()];
    let read = file.rewind().and_then(|()| file.read_exact(&mut start));
    file.rewind().is_ok() && read.is_ok() && (start.starts_with(GZIP) || start == ZIP)
}

impl Unpacker<'_> {
    /// The file in the innermost archive that holds exactly one; or `file`, if it is no archive.
    pub fn open(&self, file: File) -> Result<Contents> {
        let mut contents = Contents { name: file_name(self.path), file, damage: None };
        for _ in 0..MOST_LAYERS {
            let Some(inner) = self.peel(&contents)? else { break };
            contents = Contents { damage: contents.damage.or(inner.damage), ..inner };
        }
        Ok(contents)
    }

    /// Copies a stream to a file without a name, since readers jump about in their input.
    pub fn spool(&self, name: String, mut stream: impl Read) -> Result<Contents> {
        let unwritable = |error: io::Error| cannot_write(&std::env::temp_dir(), &error);
        let mut file = tempfile::tempfile().map_err(unwritable)?;
        let (mut buffer, mut size) = (vec![0; 64 << 10], 0);
        loop {
            match stream.read(&mut buffer) {
                Ok(0) => return Ok(Contents { name, file, damage: None }),
                Ok(count) => {
                    size += count as u64;
                    (self.check)(size)?;
                    file.write_all(&buffer[..count]).map_err(unwritable)?;
                }
                Err(error) if size == 0 => return Err(self.damaged(error)),
                Err(error) => {
                    let damage = self.damaged(format_args!("{error}, after {size} bytes"));
                    return Ok(Contents { name, file, damage: Some(damage) });
                }
            }
        }
    }

    fn peel(&self, Contents { name, file, .. }: &Contents) -> Result<Option<Contents>> {
        if !is_packed(file) {
            return Ok(None);
        }
        let mut packed = BufReader::new(file);
        if packed.fill_buf().map_err(|error| cannot_read(self.path, &error))?.starts_with(ZIP) {
            return self.only_member(name, packed);
        }
        let suffix = if extension(name) == "gz" { ".gz".len() } else { 0 };
        let members = GzipMembers(Some(GzDecoder::new(packed)));
        self.spool(name[..name.len() - suffix].into(), members).map(Some)
    }

    fn only_member(&self, name: &str, mut packed: BufReader<&File>) -> Result<Option<Contents>> {
        let mut archive = match ZipArchive::new(&mut packed) {
            Ok(archive) => archive,
            Err(error) => return self.first_member(name, packed.into_inner(), error).map(Some),
        };
        let mut members = Vec::new();
        for index in 0..archive.len() {
            let member = archive.by_index_raw(index).map_err(|error| self.damaged(error))?;
            members.extend(member_name(member.name_raw()).map(|name| (index, name)));
        }
        if members.len() > 1 {
            members.retain(|(_, member)| (self.is_wanted)(name, member));
        }
        let Ok([(index, name)]) = <[_; 1]>::try_from(members) else { return Ok(None) };
        let member = archive.by_index(index).map_err(|error| self.damaged(error))?;
        self.spool(name, member).map(Some)
    }

    /// An archive that is cut off has no directory, but each of its files starts with its name.
    fn first_member(&self, name: &str, mut file: &File, cause: impl Display) -> Result<Contents> {
        let damage = self.damaged(cause);
        file.rewind().map_err(|error| cannot_read(self.path, &error))?;
        while let Ok(Some(member)) = read_zipfile_from_stream(&mut file) {
            let wanted = member_name(member.name_raw()).filter(|it| (self.is_wanted)(name, it));
            if let Some(wanted) = wanted {
                return Ok(Contents { damage: Some(damage), ..self.spool(wanted, member)? });
            }
        }
        Err(damage)
    }

    fn damaged(&self, cause: impl Display) -> Diagnostic {
        let message = format!("cannot unpack `{}`: {cause}", self.path.display());
        Diagnostic::error("file.archive", message).hint(
            "the archive may be cut off or have a password: copy it again, or unpack it yourself",
        )
    }
}

/// `None` for a folder, and for the hidden twin that macOS adds to each file.
fn member_name(path: &[u8]) -> Option<String> {
    let (path, _) = text::decode(path);
    let name = path.rsplit(['/', '\\']).next()?;
    (!name.is_empty() && !name.starts_with('.')).then(|| name.into())
}

/// Unlike flate2's own, it passes over padding and rubbish after the last member, as gzip does.
struct GzipMembers<R>(Option<GzDecoder<R>>);

impl<R: BufRead> Read for GzipMembers<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(mut member) = self.0.take() {
            let count = member.read(buffer)?;
            if count > 0 {
                self.0 = Some(member);
                return Ok(count);
            }
            let mut rest = member.into_inner();
            let follows = matches!(rest.fill_buf()?, [0x1F] | [0x1F, 0x8B, ..]);
            self.0 = follows.then(|| GzDecoder::new(rest));
        }
        Ok(0)
    }
}
