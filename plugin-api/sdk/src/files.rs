use std::io::{self, Write};
use std::ops::Range;
use std::path::Path;

use crate::Result;

const BUFFER_BYTES: usize = 256 << 10;

pub(crate) trait Bytes {
    fn read(&self, offset: u64, length: u32) -> Vec<u8>;
}

/// The file that a reader was given.
pub struct InputFile {
    pub(crate) name: String,
    pub(crate) size: u64,
    pub(crate) bytes: Box<dyn Bytes>,
}

impl InputFile {
    /// Without its folder.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The name without its last extension.
    pub fn stem(&self) -> &str {
        stem(&self.name)
    }

    pub fn size(&self) -> u64 {
        self.size
    }

    /// As much of the range as the file has.
    pub fn read(&self, range: Range<u64>) -> Vec<u8> {
        let length = range.end.min(self.size).saturating_sub(range.start);
        self.bytes.read(range.start, length.try_into().unwrap_or(u32::MAX))
    }

    pub fn read_all(&self) -> Vec<u8> {
        self.read(0..self.size)
    }
}

pub(crate) trait Destination {
    fn name(&self) -> String;
    fn write(&self, bytes: &[u8]);
    fn sibling(&self, name: &str) -> Result<Box<dyn Destination>>;
}

/// A file that a writer makes, buffered. It appears only when the whole job has succeeded.
///
/// Writing cannot fail here: if the disk is full, the host ends the call.
pub struct OutputFile {
    pub(crate) destination: Box<dyn Destination>,
    pub(crate) buffer: Vec<u8>,
}

impl OutputFile {
    /// Without its folder.
    pub fn name(&self) -> String {
        self.destination.name()
    }

    /// The name without its last extension, which is how a [`sibling`](Self::sibling) starts.
    pub fn stem(&self) -> String {
        stem(&self.name()).into()
    }

    #[inline]
    pub fn push(&mut self, bytes: impl AsRef<[u8]>) {
        let bytes = bytes.as_ref();
        if self.buffer.len() + bytes.len() > BUFFER_BYTES {
            self.send();
            if bytes.len() > BUFFER_BYTES {
                return self.destination.write(bytes);
            }
        }
        self.buffer.extend_from_slice(bytes);
    }

    /// Another file in the same folder. Its name is the stem of the step's file, then `.`, `-`
    /// or `_`, and more: `model.bin` or `model-2.svg` beside `model.gltf`.
    pub fn sibling(&self, name: &str) -> Result<Self> {
        Ok(Self { destination: self.destination.sibling(name)?, buffer: Vec::new() })
    }

    fn send(&mut self) {
        if !self.buffer.is_empty() {
            self.destination.write(&self.buffer);
            self.buffer.clear();
        }
    }
}

impl Write for OutputFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.push(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.send();
        Ok(())
    }
}

impl Drop for OutputFile {
    fn drop(&mut self) {
        self.send();
    }
}

/// By the rule with which the host checks the name of a sibling.
fn stem(name: &str) -> &str {
    Path::new(name).file_stem().and_then(|stem| stem.to_str()).unwrap_or(name)
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_leading_dot_starts_no_extension() {
        let stems = ["my house.obj", "a.b.c", "plain", ".csv"].map(super::stem);
        assert_eq!(stems, ["my house", "a.b", "plain", ".csv"]);
    }
}
