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

mod context;
mod description;
mod files;
mod options;
mod roles;
#[cfg(any(target_family = "wasm", feature = "testing"))]
mod run;
#[cfg(feature = "testing")]
pub mod testing;
#[cfg(target_family = "wasm")]
#[doc(hidden)]
pub mod wasm;

pub use context::{Context, Font, KnownSchema, Shard, Tolerance};
pub use description::{Accepts, Role};
pub use files::{InputFile, OutputFile};
pub use options::{
    Attachment, Mapping, OptionDeclaration, OptionKind, OptionType, OptionValue, Options,
};
pub use roles::{Checker, Mapper, Reader, Writer};
pub use stepflow_diagnostic::{
    Diagnostic, Effect, Loss, Origin, Place, Result, Severity, SourceFile, did_you_mean,
};
pub use stepflow_dictionary::{self as dictionary, AttributeId, Dictionary, EntityId};
pub use stepflow_model::{
    self as model, Encode, Id, Instance, Item, ListOf, Model, ModelBuilder, Typed, Value,
    vocabulary,
};

/// Makes a crate a plugin: `export!("part21", Reader = Part21, Writer = Part21);`
///
/// The version and the summary come from the crate's manifest. Only a wasm build exports
/// anything, so plugins can be linked together in native tests.
#[cfg(not(target_family = "wasm"))]
#[macro_export]
macro_rules! export {
    ($name:literal, $($role:ident = $implementation:ty),+ $(,)?) => {
        $(const _: fn($crate::Role) -> $crate::Role = <$implementation as $crate::$role>::describe;)+
    };
}
