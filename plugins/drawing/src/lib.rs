//! The entities of the `drawing` schema as plain Rust types. `schemas/drawing.exp` says what each
//! attribute means, under the same name.
//!
//! A [`Document`] is read from a model, or written to one, in one piece. Instances that others
//! share are [`Shared`]; the rest are owned by the one that refers to them.

mod arrowheads;
mod binding;
pub mod cad;
mod document;
mod entities;
mod palette;
mod shared;

pub use binding::MAX_DEPTH;
pub use document::Document;
pub use entities::{annotations::*, curves::*, items::*, relations::*, spaces::*};
pub use entities::{styles::*, text::*};
pub use glam::{DAffine2, DVec2};
pub use shared::Shared;

/// The name of the schema.
pub const SCHEMA: &str = "drawing";
