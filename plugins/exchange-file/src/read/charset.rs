//! Strings that hold other characters than ASCII, as they are and not escaped.

use std::borrow::Cow;
use std::str;

use encoding_rs::{Encoding, UTF_8};
use stepflow_plugin::{Diagnostic, InputFile, Result};

use super::faults::Deviation;

pub const UTF8_MARK: &[u8] = b"\xEF\xBB\xBF";

/// Enough to tell one encoding from another.
const SAMPLE_BYTES: usize = 32 << 10;

#[derive(Clone, Copy)]
pub struct Charset {
    pub encoding: &'static Encoding,
    /// Whether `encoding` is only for the strings that are not sound UTF-8.
    pub is_fallback: bool,
    /// Whether each such string is to be reported.
    pub is_forbidden: bool,
}

impl Default for Charset {
    fn default() -> Self {
        Self::only(UTF_8)
    }
}

impl Charset {
    pub fn only(encoding: &'static Encoding) -> Self {
        Self { encoding, is_fallback: false, is_forbidden: false }
    }

    pub fn decode<'a>(self, bytes: &'a [u8], note: &mut impl FnMut(Deviation)) -> Cow<'a, str> {
        if self.is_forbidden && !bytes.is_ascii() {
            note(Deviation::RawText);
        }
        let is_utf8 = self.is_fallback && str::from_utf8(bytes).is_ok();
        let encoding = if is_utf8 { UTF_8 } else { self.encoding };
        let (text, _) = encoding.decode_without_bom_handling(bytes);
        if text.contains(char::REPLACEMENT_CHARACTER) {
            note(Deviation::NoSuchCharacter);
        }
        text
    }

    /// For a shard.
    pub fn to_bytes(self) -> Vec<u8> {
        [&[self.is_fallback.into(), self.is_forbidden.into()], self.encoding.name().as_bytes()]
            .concat()
    }

    pub fn from_bytes(bytes: &[u8]) -> Self {
        let [is_fallback, is_forbidden, ref name @ ..] = *bytes else { return Self::default() };
        let encoding = Encoding::for_label(name).unwrap_or(UTF_8);
        Self { encoding, is_fallback: is_fallback != 0, is_forbidden: is_forbidden != 0 }
    }

    pub fn note(self) -> Diagnostic {
        let name = stepflow_encoding::name(self.encoding);
        let which =
            if self.is_fallback { "is neither escaped nor UTF-8" } else { "is not escaped" };
        let note =
            Diagnostic::note("part21.encoding", format!("text that {which} is read as {name}"));
        if self.encoding == UTF_8 {
            return note;
        }
        note.hint("if it comes out garbled, give the reader's option `encoding`")
    }
}

/// The encoding that the user gave.
pub fn named(label: &str) -> Result<&'static Encoding> {
    let encoding = stepflow_encoding::named(label).filter(|found| found.is_ascii_compatible());
    encoding.ok_or_else(|| {
        Diagnostic::error("part21.encoding", format!("strings cannot be read as `{label}`"))
            .hint("give a name such as `utf-8`, `cp949`, `cp932` or `latin1`")
    })
}

/// The whole text of a file, if it is in UTF-16.
pub fn utf16_as_utf8(file: &InputFile) -> Option<String> {
    let (encoding, mark_length) = stepflow_encoding::unicode_form(&file.read(0..1024))?;
    (encoding != UTF_8).then(|| {
        let bytes = file.read(mark_length as u64..file.size());
        encoding.decode_without_bom_handling(&bytes).0.into_owned()
    })
}

/// The first texts of a file that are not ASCII.
#[derive(Default)]
pub struct Sample {
    utf8: Texts,
    other: Texts,
    /// A text whose end is yet to come.
    open: Vec<u8>,
}

#[derive(Default)]
struct Texts {
    count: u64,
    first: Vec<Vec<u8>>,
    bytes: usize,
}

impl Sample {
    /// Takes the next bytes of the file. Where they are parted has no effect.
    pub fn add(&mut self, mut bytes: &[u8]) {
        loop {
            if self.open.is_empty() {
                bytes = after_ascii(bytes);
            }
            let Some(end) = memchr::memchr2(b'\'', b';', bytes) else {
                return self.open.extend_from_slice(bytes);
            };
            self.open.extend_from_slice(&bytes[..end]);
            bytes = &bytes[end..];
            let text = std::mem::take(&mut self.open);
            let texts =
                if str::from_utf8(&text).is_ok() { &mut self.utf8 } else { &mut self.other };
            texts.count += 1;
            if texts.bytes < SAMPLE_BYTES {
                texts.bytes += text.len();
                texts.first.push(text);
            }
        }
    }

    /// `None` if all is ASCII.
    pub fn charset(&self) -> Option<Charset> {
        let Self { utf8, other, .. } = self;
        if other.count == 0 {
            return (utf8.count > 0).then(Charset::default);
        }
        // A few strings in a code page are sound UTF-8 by chance. If most are, the file is mixed.
        let is_fallback = utf8.count >= other.count;
        let texts = other.first.iter().chain(utf8.first.iter().filter(|_| !is_fallback));
        let encoding = stepflow_encoding::guess(texts.map(Vec::as_slice), None);
        Some(Charset { is_fallback, ..Charset::only(encoding) })
    }
}

/// Whole blocks are looked at first, in a way that the compiler turns into vector instructions.
fn after_ascii(bytes: &[u8]) -> &[u8] {
    let is_ascii = |block: &&[u8; 256]| block.iter().fold(0, |all, byte| all | byte).is_ascii();
    let rest = &bytes[256 * bytes.as_chunks().0.iter().take_while(is_ascii).count()..];
    &rest[Encoding::ascii_valid_up_to(rest)..]
}
