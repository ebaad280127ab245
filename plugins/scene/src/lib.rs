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

use stepflow_plugin::{Context, Diagnostic, Id, Instance, Loss, Model, Result};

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

    /// For a writer that leaves the property sets out. `reason` also says how to get them.
    pub fn lose_properties(&self, context: &Context, reason: &str) {
        let items = self.model.instances_of(self.names.item);
        for item in items.filter(|item| self.item(*item).has_properties()) {
            context.lose(Loss::dropped("properties of an item", reason).at(item));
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
