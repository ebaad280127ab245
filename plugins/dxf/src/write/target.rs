//! The version and the encoding of the file.

use std::borrow::Cow;
use std::collections::BTreeSet;

use stepflow_encoding::{Encoding, UTF_8};
use stepflow_plugin::{Diagnostic, Result, choice};

use super::WriteOptions;

choice! {
    pub enum Version { R2018 = "2018", R2000 = "2000" }
}

/// In the order of preference. A later one is chosen if it has more of the characters.
const CODE_PAGES: [&str; 14] = [
    "ANSI_1252",
    "ANSI_1250",
    "ANSI_1251",
    "ANSI_1253",
    "ANSI_1254",
    "ANSI_1255",
    "ANSI_1256",
    "ANSI_1257",
    "ANSI_1258",
    "ANSI_874",
    "ANSI_932",
    "ANSI_949",
    "ANSI_936",
    "ANSI_950",
];

#[derive(Clone, Copy)]
pub struct CodePage {
    pub label: &'static str,
    encoding: &'static Encoding,
}

/// The code page, if the options settle it.
pub struct Target(Option<CodePage>);

impl Target {
    pub fn new(options: &WriteOptions) -> Result<Self> {
        let refusal = |message: String| Diagnostic::error("dxf.code-page", message);
        match (options.version, &options.code_page) {
            (Version::R2018, None) => {
                Ok(Self(Some(CodePage { label: CODE_PAGES[0], encoding: UTF_8 })))
            }
            (Version::R2018, Some(_)) => Err(refusal("an R2018 file has no code page".into())
                .hint("set the option `version` to `2000`, or leave `code-page` out")),
            (Version::R2000, None) => Ok(Self(None)),
            (Version::R2000, Some(name)) => {
                let known =
                    code_pages().find(|page| Some(page.encoding) == stepflow_encoding::named(name));
                known.map(Some).map(Self).ok_or_else(|| {
                    refusal(format!("`{name}` is not a code page of DXF")).hint(
                        "try `cp949`, `cp932`, `gbk`, `big5`, `cp874`, or `cp1250` to `cp1258`",
                    )
                })
            }
        }
    }

    pub fn code_page<'t>(&self, texts: impl Iterator<Item = &'t str>) -> CodePage {
        self.0.unwrap_or_else(|| {
            let foreign: BTreeSet<_> =
                texts.flat_map(str::chars).filter(|c| !c.is_ascii()).collect();
            let lacking =
                |page: &CodePage| foreign.iter().filter(|&&c| page.bytes_of(c).is_none()).count();
            code_pages().min_by_key(lacking).expect("there are code pages")
        })
    }
}

fn code_pages() -> impl Iterator<Item = CodePage> {
    let page = |label| Some(CodePage { label, encoding: stepflow_encoding::named(label)? });
    CODE_PAGES.into_iter().filter_map(page)
}

impl CodePage {
    /// What the code page lacks is written as `\U+XXXX`.
    pub fn encode(self, text: &str) -> Cow<'_, [u8]> {
        if self.encoding == UTF_8 || text.is_ascii() {
            return text.as_bytes().into();
        }
        let mut bytes = Vec::with_capacity(text.len());
        for character in text.chars() {
            if character.is_ascii() {
                bytes.push(character as u8);
            } else if let Some(encoded) = self.bytes_of(character) {
                bytes.extend(encoded);
            } else {
                for unit in character.encode_utf16(&mut [0; 2]) {
                    bytes.extend(format!("\\U+{unit:04X}").bytes());
                }
            }
        }
        bytes.into()
    }

    /// Only if they decode to the same: CP932 has a yen sign, but as the byte of the backslash.
    fn bytes_of(self, character: char) -> Option<Vec<u8>> {
        let text = character.to_string();
        let bytes = self.encoding.encode(&text).0;
        (self.encoding.decode_without_bom_handling(&bytes).0 == text).then(|| bytes.into_owned())
    }
}
