//! The page's data. It is all in Base64, so no text of a model can ever be read as markup.

use base64::prelude::{BASE64_STANDARD, Engine};
use serde::Serialize;
use stepflow_plugin::{Diagnostic, OutputFile, Result};

const DEFLATE_LEVEL: u8 = 5;

pub struct Payload<'f> {
    file: &'f mut OutputFile,
}

impl<'f> Payload<'f> {
    pub fn new(file: &'f mut OutputFile) -> Self {
        Self { file }
    }

    /// The start of the page, up to and including `<body>`.
    pub fn viewer(&mut self, markup: &'static str) {
        self.file.push(markup);
    }

    /// Adds a chunk, which the page decodes when it needs it.
    pub fn bytes(&mut self, name: &str, bytes: &[u8]) {
        let packed = miniz_oxide::deflate::compress_to_vec_zlib(bytes, DEFLATE_LEVEL);
        self.file.push(format!("<script type=\"text/plain\" id=\"chunk-{name}\">"));
        self.file.push(BASE64_STANDARD.encode(packed));
        self.file.push("</script>\n");
    }

    pub fn json(&mut self, name: &str, value: &impl Serialize) -> Result<()> {
        let text = serde_json::to_vec(value)
            .map_err(|error| Diagnostic::error("html.unwritable", error.to_string()))?;
        self.bytes(name, &text);
        Ok(())
    }

    pub fn finish(self) {
        self.file.push("</body>\n</html>\n");
    }
}
