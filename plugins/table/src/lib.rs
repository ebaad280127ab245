//! What the readers and writers of spreadsheets share.
//!
//! ```text
//! file ──▶ Sheet ──layout──▶ Table ──derived or given schema──▶ values ──▶ model
//! file ◀── Field ◀──────────────────────── Listing ◀────────────────────── model
//! ```

mod date;
mod names;
mod number;
mod read;
mod sheet;
mod spellings;
mod write;

pub use date::{DateOrder, Moment};
pub use names::unique;
pub use number::DecimalMark;
pub use read::{ReadOptions, read, schema_name};
pub use sheet::{Content, Dialect, Row, Sheet, column_letters};
pub use write::{Field, Listing, listings, looks_like_formula};
