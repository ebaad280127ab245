//! The texts that people write for the host: pipelines, configs, schemas and mappings.

use std::fs::File;
use std::io::{Read, Seek};
use std::ops::Range;
use std::path::Path;
use std::sync::{Arc, Mutex};

use rustc_hash::FxHashMap;
use stepflow_diagnostic::{Diagnostic, Place, Result, SourceFile};

use super::unpack::{Unpacker, ZIP};
use super::{extension, lines, text};
use crate::fault::cannot_read;
use crate::parallel::lock;
use crate::report::{Location, Message, size};

/// It cannot be a setting, since the settings are such a text.
const MOST_BYTES: u64 = 256 << 20;

/// Every text that was read, by name, for excerpts. Clones share them.
#[derive(Debug, Clone, Default)]
pub struct Sources(Arc<Mutex<FxHashMap<String, Arc<SourceFile>>>>);

impl Sources {
    pub fn add(&self, source: SourceFile) -> Arc<SourceFile> {
        let source = Arc::new(source);
        lock(&self.0).insert(source.name.clone(), source.clone());
        source
    }

    /// Text in a code page that had to be guessed comes with a warning.
    pub fn read(&self, path: &Path, notes: &mut Vec<Diagnostic>) -> Result<Arc<SourceFile>> {
        let (text, guess) = text::decode(&unpacked(path)?);
        let source = self.add(SourceFile::new(path.display().to_string(), text::tidied(&text)));
        if let Some(encoding) = guess {
            let (first, message) = if encoding == stepflow_encoding::UTF_8 {
                (source.text.find('\u{fffd}'), "this file has bytes that are not UTF-8".into())
            } else {
                let name = stepflow_encoding::name(encoding);
                let message = format!("this file is not UTF-8, and was read as {name}");
                (source.text.find(|c: char| !c.is_ascii()), message)
            };
            let first = first.unwrap_or(0);
            let warning = Diagnostic::warning("file.encoding", message).hint("save it as UTF-8");
            notes.push(warning.at(source.place(first..first)));
        }
        Ok(source)
    }

    pub fn locate(&self, file: &str, bytes: &Range<u32>) -> Location {
        let Some(source) = lock(&self.0).get(file).cloned() else { return Location::file(file) };
        let text = source.text.as_bytes();
        let start = (bytes.start as usize).min(text.len());
        let line = memchr::memchr_iter(b'\n', &text[..start]).count() as u64 + 1;
        lines::locate(file, line, text, start, Some(bytes.len()))
    }

    /// For diagnostics that come from no job.
    pub fn messages(&self, diagnostics: Vec<Diagnostic>) -> Vec<Message> {
        let locate = |place: &Place| match place {
            Place::Source { file, bytes } => Some(self.locate(file, bytes)),
            Place::Input(_) => None,
        };
        let message = |diagnostic: Diagnostic| {
            let places = diagnostic.places.iter().filter_map(locate).collect();
            Message::new(diagnostic, places)
        };
        diagnostics.into_iter().map(message).collect()
    }
}

fn unpacked(path: &Path) -> Result<Vec<u8>> {
    let unreadable = |error| cannot_read(path, &error);
    let refusal = |code, cause: &str, hint| {
        Err(Diagnostic::error(code, format!("`{}` {cause}", path.display())).hint(hint))
    };
    let check = |bytes| match bytes {
        0..=MOST_BYTES => Ok(()),
        _ => {
            refusal("file.size", &format!("holds more than {}", size(MOST_BYTES)), "check the path")
        }
    };
    let mut file = File::open(path).map_err(unreadable)?;
    if path.is_file() {
        let is_text = |_: &str, name: &str| ["toml", "exp", "xpx"].contains(&&*extension(name));
        let contents = Unpacker { path, check: &check, is_wanted: &is_text }.open(file)?;
        file = contents.damage.map_or(Ok(contents.file), Err)?;
        file.rewind().map_err(unreadable)?;
    }
    let mut bytes = Vec::new();
    check(file.take(MOST_BYTES + 1).read_to_end(&mut bytes).map_err(unreadable)? as u64)?;
    if bytes.starts_with(ZIP) {
        refusal("file.archive", "is a ZIP archive of several files", "unpack it")?;
    }
    Ok(bytes)
}
