//! What can be wrong with a statement. These are a byte each: words come only when one is reported.

use stepflow_plugin::model::MAX_NESTING;
use stepflow_plugin::{Diagnostic, Loss, Severity};

/// Why a statement cannot be read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fault {
    ExpectedStatement,
    ExpectedInstanceNumber,
    ExpectedEquals,
    ExpectedEntity,
    ExpectedParenthesis,
    ExpectedValue,
    ExpectedSeparator,
    ExpectedEndOfTyped,
    ExpectedSemicolon,
    MalformedItem,
    MalformedBinary,
    NotFinite,
    NumberTooLarge,
    TooDeep,
    UnclosedString,
    UnclosedComment,
}

impl Fault {
    pub fn is_unclosed(self) -> bool {
        matches!(self, Self::UnclosedString | Self::UnclosedComment)
    }

    /// `found` is the text from the fault on.
    pub fn diagnostic(self, found: &[u8]) -> Diagnostic {
        let fault = |message: &str| Diagnostic::error("part21.syntax", message);
        let expected = |what| fault(&format!("expected {what}, found {}", quote_token(found)));
        match self {
            Self::ExpectedStatement => expected("an instance such as `#1=POINT(...);`"),
            Self::ExpectedInstanceNumber => expected("an instance number after `#`"),
            Self::ExpectedEquals => expected("`=`"),
            Self::ExpectedEntity => expected("an entity name"),
            Self::ExpectedParenthesis => expected("`(`"),
            Self::ExpectedValue => expected("a value").hint("write `$` where there is none"),
            Self::ExpectedSeparator => expected("`,` or `)`")
                .hint("look for a missing comma, or an apostrophe in a string that is not doubled"),
            Self::ExpectedEndOfTyped => {
                expected("`)`").hint("a type name takes one value: a list needs its own `( )`")
            }
            Self::ExpectedSemicolon => expected("`;`"),
            Self::MalformedItem => expected("an enumeration item such as `.METRE.`"),
            Self::MalformedBinary => expected("a binary such as `\"0A3\"`"),
            Self::NotFinite => Diagnostic::error("part21.number", "this is not a finite number")
                .hint("the program that wrote the file has computed something wrongly"),
            Self::NumberTooLarge => {
                Diagnostic::error("part21.number", "this instance number needs more than 64 bits")
            }
            Self::TooDeep => {
                let message = format!("values are nested more than {MAX_NESTING} deep");
                Diagnostic::error("part21.too-deep", message)
            }
            Self::UnclosedString => fault("this string is never closed"),
            Self::UnclosedComment => fault("this comment is never closed"),
        }
    }
}

fn quote_token(text: &[u8]) -> String {
    let word = text.iter().take(40).take_while(|byte| byte.is_ascii_alphanumeric()).count();
    match text.first() {
        None => "the end of the file".into(),
        Some(b'\n' | b'\r') => "the end of the line".into(),
        Some(b' '..=b'~') => format!("`{}`", String::from_utf8_lossy(&text[..word.max(1)])),
        Some(byte) => format!("the byte 0x{byte:02X}"),
    }
}

/// Something that is read, but not without a word.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Deviation {
    ByteOrderMark,
    LowerCase,
    RealSpelling,
    HugeInteger,
    InstanceZero,
    EmptyStatement,
    LoneBackslash,
    HexadecimalDigits,
    ControlCharacter,
    RawText,
    NoSuchCharacter,
    MissingEnd,
    TrailingText,
    NamedSection,
    FeatureComment,
}

impl Deviation {
    /// What the standard forbids in it, with the severity of a lenient reading.
    pub fn diagnostic(self) -> Option<Diagnostic> {
        use Severity::{Note, Warning};
        let (severity, code, message, hint) = match self {
            Self::ByteOrderMark => (
                Note,
                "part21.byte-order-mark",
                "the file starts with a byte order mark",
                "an exchange file starts with `ISO-10303-21;`",
            ),
            Self::LowerCase => (
                Warning,
                "part21.lower-case",
                "a name has lower-case letters",
                "keywords, entity names and enumeration items are written in capitals",
            ),
            Self::RealSpelling => (
                Note,
                "part21.real",
                "a real is not spelled as the standard has it",
                "it needs a digit, a point, and a capital for any exponent: `1.E-5`",
            ),
            Self::InstanceZero => (
                Warning,
                "part21.instance-zero",
                "an instance is numbered 0",
                "numbers start at `#1`",
            ),
            Self::EmptyStatement => {
                (Warning, "part21.empty-statement", "a `;` ends nothing", "remove it")
            }
            Self::LoneBackslash => (
                Note,
                "part21.backslash",
                "a backslash in a string starts no escape",
                r"one that stands for itself is written `\\`",
            ),
            Self::HexadecimalDigits => (
                Note,
                "part21.escape",
                "an escape has lower-case digits, or none",
                r"write it like `\X2\00E9\X0\`",
            ),
            Self::ControlCharacter => (
                Note,
                "part21.control-character",
                "a string holds a control character",
                r"a tab, for one, is written `\X\09`",
            ),
            Self::RawText => (
                Note,
                "part21.raw-text",
                "a string has characters outside ASCII that are not escaped",
                r"`é` is written `\X2\00E9\X0\`",
            ),
            Self::NoSuchCharacter => (
                Warning,
                "part21.character",
                "a string has a code that stands for no character",
                "if the file's encoding was taken wrongly, give the reader's option `encoding`",
            ),
            Self::MissingEnd => (
                Warning,
                "part21.missing-end",
                "the file does not end with `END-ISO-10303-21;`",
                "it may be cut short, though its data section is whole",
            ),
            Self::TrailingText => (
                Warning,
                "part21.trailing-text",
                "the file goes on after `END-ISO-10303-21;`",
                "that part is not read",
            ),
            Self::HugeInteger | Self::NamedSection | Self::FeatureComment => return None,
        };
        Some(Diagnostic::new(severity, code, message).hint(hint))
    }

    pub fn loss(self) -> Option<Loss> {
        Some(match self {
            Self::HugeInteger => {
                Loss::approximated("instance", "an integer of more than 64 bits became a real")
            }
            Self::NoSuchCharacter => {
                Loss::approximated("instance", "a code that stands for no character became U+FFFD")
            }
            Self::NamedSection => {
                Loss::dropped("name of a data section", "a model has one set of instances")
            }
            Self::FeatureComment => {
                Loss::dropped("SXF feature", "features in comments (SFC files) are not read")
            }
            _ => return None,
        })
    }
}
