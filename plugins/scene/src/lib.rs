//! What the plugins that make or write a `scene` share. `schemas/scene.exp` defines the model.
//!
//! A writer opens a [`Scene`], walks its [`Tree`], and fetches each [`Geometry`] when it needs it,
//! so the meshes need not fit in memory together. An [`Item`] serialises with all its properties.

mod geometry;
mod item;
mod properties;
mod setting;
mod tree;
mod vocabulary;

use stepflow_plugin::{Context, Diagnostic, Id, Instance, Model, Result};

pub use geometry::{Bounds, Colour, Geometry, Topology, Z_UP_TO_Y_UP, to_micrometres};
pub use item::Item;
pub use setting::Setting;
pub use tree::{Node, Shape, Tree};
pub use vocabulary::Vocabulary;

/// The name of the schema.
pub const SCHEMA: &str = "scene";

/// A model of the scene schema.
pub struct Scene<'m> {
    model: &'m mut Model,
    names: Vocabulary,
}

impl<'m> Scene<'m> {
    pub fn open(model: &'m mut Model) -> Result<Self> {
        Ok(Self { names: Vocabulary::bind(model.dictionary()?)?, model })
    }

    /// Tells the user how many property sets a writer leaves out, and how to get them.
    pub fn note_unwritten_properties(&self, context: &Context, hint: &str) {
        let described = self.model.instances_of(self.names.item);
        let count = described.filter(|item| self.item(*item).has_properties()).count();
        if count > 0 {
            let items = if count == 1 { "item" } else { "items" };
            let message = format!("the properties of {count} {items} are not written");
            context.report(Diagnostic::note("scene.properties-left-out", message).hint(hint));
        }
    }

    fn instance(&self, id: Id) -> Result<Instance<'_>> {
        self.model.get(id).ok_or_else(|| malformed(format!("the scene refers to a missing {id}")))
    }
}

fn malformed(message: impl Into<String>) -> Diagnostic {
    Diagnostic::error("scene.malformed", message)
        .hint("the step that made the scene is at fault: `check = \"validate\"` after it says more")
}
