//! Reads and writes tables as comma-, semicolon- or tab-separated text.

mod read;
mod records;
mod write;

use stepflow_plugin::{choice, export};
use stepflow_table::looks_like_formula;

pub struct Csv;

choice! {
    pub enum Delimiter { Comma = "comma", Semicolon = "semicolon", Tab = "tab", Bar = "bar" }
}

impl Delimiter {
    fn byte(self) -> u8 {
        match self {
            Self::Comma => b',',
            Self::Semicolon => b';',
            Self::Tab => b'\t',
            Self::Bar => b'|',
        }
    }
}

/// Whether a text is written after an apostrophe, which keeps spreadsheets from evaluating it.
/// One that already has such a guard gets another, so that reading can always take one off.
fn needs_guard(text: &str) -> bool {
    looks_like_formula(text.trim_start_matches('\''))
}

export!("csv", Reader = Csv, Writer = Csv);
