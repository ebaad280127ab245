//! What the host and a plugin say to each other, as plain data.
//!
//! The WIT package carries these types for components, and the `native` module for shared
//! libraries. Plugin authors get them from `stepflow-plugin`.

/// Declares types that can be serialised under the `serde` feature.
macro_rules! data {
    ($($item:item)*) => {$(
        #[derive(Debug, Clone, PartialEq)]
        #[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
        #[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
        $item
    )*};
}

mod description;
#[cfg(feature = "serde")]
pub mod native;
mod options;
mod step;

pub use description::{Accepts, Description, Role, RoleKind};
pub use options::{Attachment, Mapping, OptionDeclaration, OptionKind, OptionValue};
pub use step::{
    Entry, Finding, FindingKind, Font, KnownSchema, Shard, SheetColumn, SheetLayout, Site,
    Tolerance,
};
