//! Write a stepflow plugin: implement the trait of a role, and [`export!`] it.
//!
//! ```
//! use stepflow_plugin::{Context, Diagnostic, InputFile, ModelBuilder, Origin, Reader, Result};
//! use stepflow_plugin::{Role, export, options, vocabulary};
//!
//! vocabulary! {
//!     struct Survey { level { height } }
//! }
//!
//! options! {
//!     pub struct Options {
//!         /// Added to every height.
//!         datum: f64 = 0.0,
//!     }
//! }
//!
//! /// Reads one height per line.
//! pub struct Levels;
//!
//! impl Reader for Levels {
//!     type Options = Options;
//!
//!     fn describe(role: Role) -> Role {
//!         role.extensions(["lvl"]).output("survey")
//!     }
//!
//!     fn read(_: &Context, options: Options, file: &InputFile, out: &mut ModelBuilder) -> Result<()> {
//!         let Survey { level } = Survey::bind(&*out.dictionary()?)?;
//!         for (number, line) in (1..).zip(String::from_utf8_lossy(&file.read_all()).lines()) {
//!             let height: f64 = line.parse().map_err(|_| {
//!                 Diagnostic::error("levels.number", "expected a height").at(Origin::Line(number))
//!             })?;
//!             out.set_origin(Origin::Line(number));
//!             out.add(level).set(level.height, height + options.datum).finish();
//!         }
//!         Ok(())
//!     }
//! }
//!
//! export!("levels", Reader = Levels);
//! ```
//!
//! The `testing` feature runs a plugin natively, with no host.

#[doc(hidden)]
pub mod calendar;
mod context;
mod description;
mod entry;
mod files;
#[cfg(feature = "native")]
mod native;
mod options;
mod roles;
#[cfg(feature = "testing")]
pub mod testing;
#[cfg(target_family = "wasm")]
mod wasm;

pub use context::Context;
pub use description::{Accepts, Role};
pub use files::{InputFile, OutputFile};
pub use options::{OptionType, Options};
pub use roles::{Checker, Mapper, Reader, Writer};
pub use stepflow_diagnostic::{
    Diagnostic, Effect, Loss, Origin, Place, Result, Severity, SourceFile, did_you_mean,
};
pub use stepflow_dictionary::{self as dictionary, AttributeId, Dictionary, EntityId};
pub use stepflow_model::{
    self as model, Encode, Id, Instance, Item, ListOf, Model, ModelBuilder, Typed, Value,
    vocabulary,
};
#[doc(hidden)]
pub use stepflow_protocol::OptionDeclaration;
pub use stepflow_protocol::{
    Attachment, Finding, FindingKind, Font, KnownSchema, Mapping, OptionKind, OptionValue, Shard,
    SheetColumn, SheetLayout, Site, Tolerance,
};

/// What the macros expand to.
#[doc(hidden)]
pub mod support {
    pub use crate::entry::{Plugin, RoleEntry, describe, entries};
    #[cfg(feature = "native")]
    pub use crate::native::{abi, call as call_native};
    pub use crate::options::{declare_option, read_option};
    #[cfg(target_family = "wasm")]
    pub use crate::wasm::{Component, bindings};
}

/// Makes a crate a plugin: `export!("part21", Reader = Part21, Writer = Part21);`
///
/// The version and the summary come from the crate's manifest. Only a build for wasm or with the
/// `native` feature exports anything, so plugins can be linked together in tests.
#[macro_export]
macro_rules! export {
    ($name:literal, $($role:ident = $implementation:ty),+ $(,)?) => {
        // The exports work on raw memory: the canonical ABI's, or the host's.
        #[allow(unsafe_code, dead_code)]
        const _: () = {
            struct ThisPlugin;

            impl $crate::support::Plugin for ThisPlugin {
                const NAME: &str = $name;
                const VERSION: &str = env!("CARGO_PKG_VERSION");
                const SUMMARY: &str = env!("CARGO_PKG_DESCRIPTION");
                const ROLES: &[$crate::support::RoleEntry] =
                    &[$($crate::support::entries::$role::<$implementation>::ENTRY),+];
            }

            $crate::export_to_runtime!(ThisPlugin, $($role),+);
        };
    };
}

#[cfg(not(any(target_family = "wasm", feature = "native")))]
#[doc(hidden)]
#[macro_export]
macro_rules! export_to_runtime {
    ($plugin:ty, $($role:ident),+) => {};
}
