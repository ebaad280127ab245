//! Models of any EXPRESS schema with their history, in one SQLite file.
//!
//! A [`Repository`] is one transaction: it sees one state of the file, and what it
//! [saves](Repository::save) is there for others once it [commits](Repository::commit).
//! `docs/repository.md` specifies the stored format.

// Each module uses only those above it.
mod json;
mod schema;

mod compare;

mod database;
mod revisions;

mod load;
mod views;

mod save;

pub use compare::{Change, Difference, Edit, Effect, Origins, Tally, difference};
pub use database::Repository;
pub use json::Json;
pub use revisions::Revision;
pub use save::{Saved, Submission};
pub use schema::{Contents, Schema, value_names};
