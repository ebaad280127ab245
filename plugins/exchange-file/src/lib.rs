//! The syntax of ISO 10303-21 exchange files, read and written. Reading needs no schema.
//!
//! The `part21` and `ifc` plugins are thin wrappers of this crate. Its tests are `part21`'s.

mod header;
mod read;
mod write;

pub use read::{ReadOptions, declared_schema, read};
pub use write::{WriteOptions, write};

/// The word that an exchange file starts with.
pub const SIGNATURE: &str = "ISO-10303-21";
