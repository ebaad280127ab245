//! Turns a drawing into a [`Page`]: paths, resolved pens and placed text, in millimetres.
//! A writer of pictures only has to spell a page out in its own syntax.
//!
//! ```text
//! Document ──▶ View ──plot──▶ Page { marks, symbols } ──▶ .svg .pdf .html
//! ```
//!
//! [`geometry`] and [`text`] are also of use to those who make drawings.

mod dashes;
mod extents;
mod framing;
pub mod geometry;
mod hatching;
mod page;
mod plotter;
pub mod text;

pub use extents::Extents;
pub use framing::View;
pub use page::{Blend, Figure, Fill, Group, Ink, Mark, Page, Paint, Phrase, Symbol, Tint};
pub use plotter::{Settings, plot};
