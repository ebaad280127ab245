//! Materials, however they are assigned: singly, or as layers, profiles or constituents.

use stepflow_plugin::{Id, Instance};

use super::properties::first_declared;
use super::{Becomes, Describer, text};
use crate::survey::references;

impl Describer<'_> {
    pub(super) fn materials(&mut self, assigned: Instance) -> Vec<Id> {
        let ifc = self.ifc;
        let usages = [
            ifc.ifc_material_layer_set_usage.for_layer_set,
            ifc.ifc_material_profile_set_usage.for_profile_set,
        ];
        let set = match first_declared(assigned, usages) {
            Some(set) => self.follow(assigned, set),
            None => Some(assigned),
        };
        let Some(set) = set else { return Vec::new() };
        let lists = [
            ifc.ifc_material_list.materials,
            ifc.ifc_material_layer_set.material_layers,
            ifc.ifc_material_profile_set.material_profiles,
            ifc.ifc_material_constituent_set.material_constituents,
        ];
        match first_declared(set, lists) {
            Some(list) => self.each(set, references(set, list), Self::material),
            None => self.material(set).into_iter().collect(),
        }
    }

    /// `part` is a material, or the layer, profile or constituent that is made of one.
    fn material(&mut self, part: Instance) -> Option<Id> {
        let (ifc, names) = (self.ifc, self.scene.material);
        let (layer, profile) = (ifc.ifc_material_layer, ifc.ifc_material_profile);
        let constituent = ifc.ifc_material_constituent;
        self.once(part, Becomes::Material, |this| {
            let holds =
                first_declared(part, [layer.material, profile.material, constituent.material]);
            let material = holds.map_or(Some(part), |material| this.follow(part, material));
            let of_part = |attributes: [_; 3]| attributes.into_iter().find_map(|a| text(part, a));
            let of_material = |attribute| text(material?, attribute);
            let category = of_part([layer.category, profile.category, constituent.category]);
            let thickness = part.get(layer.layer_thickness).real();

            let owners = material.into_iter().chain(holds.map(|_| part));
            let sets = owners.filter_map(|owner| this.survey.material_sets.get(&owner.id()));
            let sets: Vec<_> = sets.flatten().copied().collect();
            let sets = this.each(part, sets, Self::property_set);
            this.out.set_origin(part);
            (this.out.add(names).set(names.name, of_material(ifc.ifc_material.name)))
                .set(names.category, of_material(ifc.ifc_material.category).or(category))
                .set(names.part, of_part([layer.name, profile.name, constituent.name]))
                .set(names.thickness, thickness.map(|length| this.units.in_metres(length)))
                .set(names.property_sets, sets)
                .finish()
        })
    }
}
