//! Instances as `diff` and `query` print them.

use std::fmt::Display;

use serde::ser::{Serialize, SerializeMap, Serializer};
use stepflow_diagnostic::shortened;
use stepflow_model::Instance;
use stepflow_repository::{Json, value_names};

/// Serializes with its number, its entity and its attributes.
pub struct Shown<'m>(pub Instance<'m>);

struct Attributes<'m>(Instance<'m>);

impl Serialize for Shown<'_> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        let mut object = out.serialize_map(Some(3))?;
        object.serialize_entry("id", &self.0.id().0)?;
        object.serialize_entry("entity", &self.0.kind().signature().to_string())?;
        object.serialize_entry("attributes", &Attributes(self.0))?;
        object.end()
    }
}

impl Serialize for Attributes<'_> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        out.collect_map(value_names(self.0).into_iter().zip(self.0.values().map(Json)))
    }
}

/// On one line, and cut off after `most` characters.
pub fn brief(value: impl Display, most: usize) -> String {
    shortened(value, most).replace(['\n', '\r', '\t'], " ")
}
