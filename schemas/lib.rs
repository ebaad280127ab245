//! The schemas and mappings that ship with stepflow, embedded.
//!
//! Each file holds one schema or mapping and is named after it, so that the host can list
//! them without reading them.

/// An `.exp` or `.xpx` file.
#[derive(Debug, Clone, Copy)]
pub struct File {
    /// Relative to this folder.
    pub path: &'static str,
    /// The file name without its extension, in the letter case of the schema that it declares.
    pub name: &'static str,
    pub text: &'static str,
}

pub const SCHEMAS: &[File] = include!(concat!(env!("OUT_DIR"), "/exp.rs"));
pub const MAPPINGS: &[File] = include!(concat!(env!("OUT_DIR"), "/xpx.rs"));

/// The text of a schema or mapping, for tests.
///
/// # Panics
/// If none has that name.
pub fn text(name: &str) -> &'static str {
    let found = SCHEMAS.iter().chain(MAPPINGS).find(|file| file.name.eq_ignore_ascii_case(name));
    found.unwrap_or_else(|| panic!("no schema or mapping is named `{name}`")).text
}
