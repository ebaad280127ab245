//! What a model says and a scene has no place for.

use stepflow_plugin::model::Kind;
use stepflow_plugin::{EntityId, Loss, Model};

use super::{Becomes, Describer};
use crate::objects::type_name;
use crate::selection::Selection;

impl Describer<'_> {
    /// Says nothing where the user has asked for less than all.
    pub(super) fn count_leftovers(&self, model: &mut Model) {
        if !self.step.options.properties || Selection::is_needed(self.step) {
            return;
        }
        let ifc = self.ifc;
        let reasons: [(EntityId, _); 4] = [
            (ifc.ifc_presentation_layer_assignment.into(), "a scene has no layers"),
            (
                ifc.ifc_material_layer_set_usage.into(),
                "the layers are kept, but not where they lie",
            ),
            (ifc.ifc_material_profile.into(), "the material is kept, but not its profile"),
            (ifc.ifc_property_set_definition.into(), "it belongs to no item"),
        ];
        let reason_for = |kind: &Kind| reasons.iter().find(|(entity, _)| kind.is_a(*entity));
        model.for_each_where(
            |kind| reason_for(kind).is_some(),
            |instance| {
                let is_written = |form| self.written.contains_key(&(instance.id(), form));
                if let Some((_, reason)) = reason_for(instance.kind())
                    && !is_written(Becomes::Set)
                    && !is_written(Becomes::Record)
                {
                    self.step
                        .context
                        .lose(Loss::dropped(type_name(instance), *reason).at(instance));
                }
            },
        );
    }
}
