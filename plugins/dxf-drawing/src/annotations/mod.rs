//! Dimensions, leaders and the other entities that have a meaning and a picture of it.

mod dimension;
mod dimension_picture;
mod leaders;
mod multiline;
mod roles;
mod sketch;
mod style;
mod tables;
mod value;

pub use style::DimensionStyles;
