//! The bytes of the file, a bounded part at a time.

use std::cell::Cell;
use std::ops::Range;

use stepflow_plugin::{Diagnostic, InputFile, Origin, Result};

use super::ReadOptions;
use super::charset::utf16_as_utf8;

/// Small enough to stay in the processor's cache while it is parsed.
const WINDOW_BYTES: i64 = 256 << 10;

/// The file, in an encoding that has ASCII as a subset.
pub struct Source<'a> {
    file: &'a InputFile,
    transcoded: Option<Transcoded>,
    window_bytes: u64,
    max_window_bytes: u64,
}

/// A UTF-16 file as UTF-8. Its offsets are not the file's, so places are given as lines.
struct Transcoded {
    text: String,
    /// The last offset that was asked for, and its line.
    known_line: Cell<(usize, u64)>,
}

impl<'a> Source<'a> {
    pub fn open(file: &'a InputFile, options: &ReadOptions) -> Self {
        let max_window_bytes = options.max_instance_bytes.max(1);
        let window_bytes = options
            .shard_bytes
            .unwrap_or(WINDOW_BYTES)
            .clamp(1, WINDOW_BYTES.min(max_window_bytes));
        Self {
            file,
            transcoded: utf16_as_utf8(file)
                .map(|text| Transcoded { text, known_line: Cell::new((0, 1)) }),
            window_bytes: window_bytes as u64,
            max_window_bytes: max_window_bytes as u64,
        }
    }

    pub fn is_transcoded(&self) -> bool {
        self.transcoded.is_some()
    }

    pub fn size(&self) -> u64 {
        self.transcoded.as_ref().map_or(self.file.size(), |whole| whole.text.len() as u64)
    }

    /// As much of the range as there is.
    pub fn read(&self, range: Range<u64>) -> Vec<u8> {
        let Some(whole) = &self.transcoded else { return self.file.read(range) };
        let [start, end] = [range.start, range.end].map(|at| at.min(self.size()) as usize);
        whole.text.as_bytes()[start..end].to_vec()
    }

    #[inline]
    pub fn origin(&self, offset: u64) -> Origin {
        match &self.transcoded {
            None => Origin::Byte(offset),
            Some(whole) => Origin::Line(whole.line_at(offset as usize)),
        }
    }
}

impl Transcoded {
    fn line_at(&self, offset: usize) -> u64 {
        let (known, line) = self.known_line.get();
        let between = &self.text.as_bytes()[known.min(offset)..known.max(offset)];
        let breaks = memchr::memchr_iter(b'\n', between).count() as u64;
        let line = if offset < known { line - breaks } else { line + breaks };
        self.known_line.set((offset, line));
        line
    }
}

/// A view that slides over a range of the source.
pub struct Window<'a> {
    source: &'a Source<'a>,
    pub bytes: Vec<u8>,
    start: u64,
    end_of_range: u64,
}

impl<'a> Window<'a> {
    pub fn new(source: &'a Source<'a>, range: Range<u64>) -> Self {
        let bytes = source.read(range.start..range.end.min(range.start + source.window_bytes));
        Self { source, bytes, start: range.start, end_of_range: range.end }
    }

    /// Where in the source a byte of the window is.
    #[inline]
    pub fn offset(&self, at: usize) -> u64 {
        self.start + at as u64
    }

    pub fn is_last(&self) -> bool {
        self.offset(self.bytes.len()) >= self.end_of_range
    }

    /// Makes the byte at `keep_from` the first, and shows more after what is kept.
    pub fn advance(&mut self, keep_from: usize) -> Result<()> {
        let Source { window_bytes, max_window_bytes, .. } = *self.source;
        let kept = (self.bytes.len() - keep_from) as u64;
        self.start = self.offset(keep_from);
        if kept >= max_window_bytes {
            let message = format!("this takes more than {max_window_bytes} bytes");
            return Err(Diagnostic::error("part21.too-large", message)
                .at(self.source.origin(self.start))
                .hint("if the file is sound, raise the reader's option `max-instance-bytes`"));
        }
        let length = (2 * kept).clamp(window_bytes, max_window_bytes);
        self.bytes = Vec::new();
        self.bytes = self.source.read(self.start..self.end_of_range.min(self.start + length));
        Ok(())
    }
}
