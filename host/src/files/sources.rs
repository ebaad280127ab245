//! The texts that people write for the host: pipelines, configs, schemas and mappings.

use std::fs;
use std::ops::Range;
use std::path::Path;
use std::sync::{Arc, Mutex};

use encoding_rs::{EUC_KR, Encoding, SHIFT_JIS, UTF_8, UTF_16BE, UTF_16LE};
use rustc_hash::FxHashMap;
use stepflow_diagnostic::{Diagnostic, Place, Result, SourceFile};

use super::lines;
use crate::fault::cannot_read;
use crate::parallel::lock;
use crate::report::{Location, Message};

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
        let bytes = fs::read(path).map_err(|error| cannot_read(path, &error))?;
        let (text, guess) = decode(&bytes);
        let text = if text.contains('\n') { text } else { text.replace('\r', "\n") };
        let source = self.add(SourceFile::new(path.display().to_string(), text));
        if let Some(encoding) = guess {
            let first = source.text.find(|c: char| !c.is_ascii()).unwrap_or(0);
            let message = format!("this file is not UTF-8, and was read as {encoding}");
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

/// The text, and the name of its code page if that is a guess.
fn decode(bytes: &[u8]) -> (String, Option<&'static str>) {
    let marked = Encoding::for_bom(bytes).map(|(encoding, _)| encoding).or(match bytes {
        [1..=255, 0, 1..=255, 0, ..] => Some(UTF_16LE),
        [0, 1..=255, 0, 1..=255, ..] => Some(UTF_16BE),
        _ => str::from_utf8(bytes).is_ok().then_some(UTF_8),
    });
    if let Some(encoding) = marked {
        return (encoding.decode(bytes).0.into(), None);
    }
    // Most pairs of bytes are valid in both, but rarely common syllables or kana in the wrong one.
    let attempt = |encoding: &'static Encoding, is_typical: fn(&str) -> bool| {
        let text = encoding.decode_without_bom_handling_and_without_replacement(bytes)?;
        is_typical(&text).then(|| text.into_owned())
    };
    let is_korean =
        |text: &str| EUC_KR.encode(text).0.iter().all(|byte| !(0x80..=0xA0).contains(byte));
    let is_japanese = |text: &str| !text.contains(|c| ('\u{FF61}'..='\u{FF9F}').contains(&c));
    let (text, name) = (attempt(EUC_KR, is_korean).map(|text| (text, "CP949")))
        .or_else(|| attempt(SHIFT_JIS, is_japanese).map(|text| (text, "CP932")))
        .unwrap_or_else(|| (encoding_rs::WINDOWS_1252.decode(bytes).0.into(), "Windows-1252"));
    (text, Some(name))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_is_found_in_the_encodings_that_editors_save() {
        let utf16: Vec<u8> = "a = '도면'".encode_utf16().flat_map(u16::to_le_bytes).collect();
        assert_eq!(decode(&utf16), ("a = '도면'".into(), None));
        assert_eq!(decode(&[&[0xFF, 0xFE], &*utf16].concat()), ("a = '도면'".into(), None));
        assert_eq!(decode("\u{FEFF}a = 1".as_bytes()), ("a = 1".into(), None));
        assert_eq!(decode(&EUC_KR.encode("'도면'").0), ("'도면'".into(), Some("CP949")));
        assert_eq!(decode(&SHIFT_JIS.encode("'図面'").0), ("'図面'".into(), Some("CP932")));
        assert_eq!(decode(b"'caf\xE9'"), ("'café'".into(), Some("Windows-1252")));
    }
}
