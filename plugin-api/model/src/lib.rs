//! A model: instances of an EXPRESS schema, or of none, as Part 21 can hold them.
//!
//! ```text
//! ModelBuilder ──pages──▶ Store ──pages──▶ Model ──▶ Instance ──▶ Value
//!   (a plugin)            (the host)       (the next plugin)
//! ```
//!
//! A [`Page`] is an immutable run of bytes that needs nothing else to be read. A `Store` owns
//! the pages of a model with their indexes. A [`Model`] fetches them as they are needed and binds
//! them to a dictionary. Reading allocates nothing per instance or value.

mod bookmarks;
mod builder;
mod encode;
mod instance;
mod kind;
mod model;
mod page;
mod source;
mod store;
mod value;
mod vocabulary;

pub use builder::{InstanceBuilder, ModelBuilder, Shape};
pub use encode::{Encode, Item, ListOf, Typed};
pub use instance::Instance;
pub use kind::{Kind, Part, Signature};
pub use model::Model;
pub use page::{MAX_NESTING, MalformedPage, OpenList, Page, PageWriter, Record, ValueWriter};
pub use value::{Id, List, TypedValue, Value};
// For hosts and runtimes, which are released together with this crate.
#[doc(hidden)]
pub use {
    builder::Sink,
    source::{Catalog, Location, Source},
    store::{DuplicateId, Origins, Store},
    vocabulary::support,
};
