//! Opens gzip files and ZIP archives, so that no reader has to.

use std::fmt::Display;
use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::path::Path;

use flate2::read::MultiGzDecoder;
use stepflow_diagnostic::{Diagnostic, Result};
use zip::ZipArchive;

use super::{Input, extension, file_name};
use super::{Limit, Limits};
use crate::fault::cannot_write;

/// The name and the contents of the file in an archive. `None` for any other input.
pub fn only_file(
    input: &Input,
    file: &mut File,
    limits: &Limits,
    is_wanted: &dyn Fn(&str) -> bool,
) -> Result<Option<(String, File)>> {
    let path = &input.path;
    file.rewind().map_err(|error| damaged(path, error))?;
    if input.starts_with(b"\x1F\x8B") {
        let name = if extension(path) == "gz" { path.with_extension("") } else { path.clone() };
        let contents = spool(&mut MultiGzDecoder::new(file), path, limits.unpacked_size)?;
        return Ok(Some((file_name(&name), contents)));
    }
    if !input.starts_with(b"PK\x03\x04") {
        return Ok(None);
    }
    let mut archive = ZipArchive::new(file).map_err(|error| damaged(path, error))?;
    let mut members = Vec::new();
    for index in 0..archive.len() {
        let member = archive.by_index_raw(index).map_err(|error| damaged(path, error))?;
        let name = file_name(Path::new(&*String::from_utf8_lossy(member.name_raw())));
        // macOS adds a hidden twin of each file.
        if member.is_file() && !name.starts_with('.') {
            members.push((index, name));
        }
    }
    if members.len() > 1 {
        members.retain(|(_, name)| is_wanted(name));
    }
    let Ok([(index, name)]) = <[_; 1]>::try_from(members) else { return Ok(None) };
    let mut member = archive.by_index(index).map_err(|error| damaged(path, error))?;
    Ok(Some((name, spool(&mut member, path, limits.unpacked_size)?)))
}

/// Copies a stream to a file without a name, since readers jump about in their input.
pub fn spool(stream: &mut dyn Read, path: &Path, limit: Limit) -> Result<File> {
    let unwritable = |error: io::Error| cannot_write(&std::env::temp_dir(), &error);
    let mut file = tempfile::tempfile().map_err(unwritable)?;
    let (mut buffer, mut size) = (vec![0; 256 << 10], 0);
    loop {
        let count = stream.read(&mut buffer).map_err(|error| damaged(path, error))?;
        if count == 0 {
            return Ok(file);
        }
        size += count as u64;
        limit.check(size, format_args!("what `{}` holds", path.display()))?;
        file.write_all(&buffer[..count]).map_err(unwritable)?;
    }
}

fn damaged(path: &Path, cause: impl Display) -> Diagnostic {
    Diagnostic::error("file.archive", format!("cannot unpack `{}`: {cause}", path.display()))
        .hint("the archive may be cut off or have a password: copy it again, or unpack it yourself")
}
