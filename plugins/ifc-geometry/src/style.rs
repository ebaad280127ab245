//! Colours: of items, of single faces, and of materials.

use std::collections::BTreeMap;

use stepflow_geometry::Mesh;
use stepflow_model::Instance;

use crate::read::{Attributes, coordinates, index, number, referrers};
use crate::{Colour, Form, Geometry, Reason, Result};

/// How far to look through the sets that hold a material, and the operands that hold a style.
const MOST_STEPS: usize = 8;

impl Geometry {
    /// A boolean result without a style has that of its first operand.
    pub(crate) fn item_colour(&self, item: Instance) -> Option<Colour> {
        let ifc = &self.ifc;
        let inner = [
            ifc.ifc_boolean_result.first_operand,
            ifc.ifc_csg_solid.tree_root_expression,
            ifc.ifc_manifold_solid_brep.outer,
        ];
        let items = std::iter::successors(Some(item), |item| item.follow(item.whichever(&inner)));
        let mut styled =
            items.take(MOST_STEPS).flat_map(|item| referrers(item, ifc.ifc_styled_item));
        styled.find_map(|styled| self.styled_colour(styled))
    }

    /// That of the product's first material that has one, or else of its type's.
    pub(crate) fn material_colour(&self, relations: &[Instance]) -> Option<Colour> {
        let ifc = &self.ifc;
        let remembered = |key: Instance, find: &dyn Fn() -> Option<Colour>| {
            self.colours.get(key).unwrap_or_else(|| self.colours.keep(key, find(), 0))
        };
        let associated = |relation: Instance| {
            let material = relation.follow(ifc.ifc_rel_associates_material.relating_material)?;
            remembered(material, &|| self.colour_of_material(material, MOST_STEPS / 2))
        };
        let of_type = |relation: &Instance| {
            let kind = relation.follow(ifc.ifc_rel_defines_by_type.relating_type)?;
            remembered(kind, &|| {
                referrers(kind, ifc.ifc_rel_associates_material).find_map(associated)
            })
        };
        relations
            .iter()
            .copied()
            .find_map(associated)
            .or_else(|| relations.iter().find_map(of_type))
    }

    fn colour_of_material(&self, material: Instance, steps: usize) -> Option<Colour> {
        let ifc = &self.ifc;
        if material.is_a(ifc.ifc_material) {
            let find = || {
                referrers(material, ifc.ifc_material_definition_representation)
                    .flat_map(|shown| {
                        shown.follow_all(ifc.ifc_product_representation.representations)
                    })
                    .flat_map(|representation| {
                        representation.follow_all(ifc.ifc_representation.items)
                    })
                    .find_map(|styled| self.styled_colour(styled))
            };
            return self
                .colours
                .get(material)
                .unwrap_or_else(|| self.colours.keep(material, find(), 0));
        }
        let inner = material.whichever(&[
            ifc.ifc_material_list.materials,
            ifc.ifc_material_layer_set_usage.for_layer_set,
            ifc.ifc_material_layer_set.material_layers,
            ifc.ifc_material_layer.material,
            ifc.ifc_material_profile_set_usage.for_profile_set,
            ifc.ifc_material_profile_set.material_profiles,
            ifc.ifc_material_profile.material,
            ifc.ifc_material_constituent_set.material_constituents,
            ifc.ifc_material_constituent.material,
        ]);
        let steps = steps.checked_sub(1)?;
        let mut inner = material.follow(inner).into_iter().chain(material.follow_all(inner));
        inner.find_map(|inner| self.colour_of_material(inner, steps))
    }

    /// That of a surface style comes before that of a curve style.
    fn styled_colour(&self, styled: Instance) -> Option<Colour> {
        let ifc = &self.ifc;
        let mut styles = styled.follow_all(ifc.ifc_styled_item.styles).flat_map(|style| {
            [style]
                .into_iter()
                .chain(style.follow_all(ifc.ifc_presentation_style_assignment.styles))
        });
        let mut aspects =
            styles.clone().flat_map(|style| style.follow_all(ifc.ifc_surface_style.styles));
        if let Some(textures) =
            aspects.clone().find(|aspect| aspect.is_a(ifc.ifc_surface_style_with_textures))
        {
            self.report(Reason::Texture.at(textures));
        }
        aspects.find_map(|aspect| self.shading(aspect)).or_else(|| {
            styles.find_map(|style| self.rgb(style.follow(ifc.ifc_curve_style.curve_colour)?, 1.0))
        })
    }

    fn shading(&self, shading: Instance) -> Option<Colour> {
        let (names, rendering) =
            (self.ifc.ifc_surface_style_shading, self.ifc.ifc_surface_style_rendering);
        let transparency =
            number(shading.value(shading.whichever(&[names.transparency, rendering.transparency])));
        let colour = shading
            .follow(names.surface_colour)
            .or_else(|| shading.follow(rendering.diffuse_colour))?;
        self.rgb(colour, 1.0 - transparency.unwrap_or(0.0))
    }

    fn rgb(&self, colour: Instance, opacity: f64) -> Option<Colour> {
        let names = self.ifc.ifc_colour_rgb;
        let [red, green, blue] =
            [names.red, names.green, names.blue].map(|part| number(colour.value(part)));
        Some(rgba([red?, green?, blue?, opacity]))
    }

    /// A face set as one mesh for each colour that its faces have.
    pub(crate) fn coloured_faces(&self, set: Instance) -> Result<Vec<(Form, Option<Colour>)>> {
        let names = self.ifc.ifc_indexed_colour_map;
        let made = self.face_set(set)?;
        let Some(map) = referrers(set, names).next() else {
            return Ok(vec![(Form::Mesh(made.mesh), None)]);
        };
        let opacity = number(map.value(names.opacity)).unwrap_or(1.0);
        let list = map
            .follow(names.colours)
            .map(|list| list.value(self.ifc.ifc_colour_rgb_list.colour_list).members());
        let palette: Vec<_> = (list.into_iter().flatten())
            .map(|colour| coordinates(colour).map(|rgb| rgba(rgb.extend(opacity).to_array())))
            .collect();
        let choices: Vec<_> =
            map.value(names.colour_index).members().map(|at| index(at, palette.len())).collect();
        let mut meshes = BTreeMap::<_, Mesh>::new();
        for (&triangle, &face) in made.mesh.triangles.iter().zip(&made.faces) {
            let mesh = meshes.entry(choices.get(face as usize).copied().flatten()).or_default();
            let corners = made.mesh.corners(triangle).map(|corner| mesh.add(corner));
            mesh.triangles.push(corners);
        }
        let form = |(choice, mut mesh): (Option<usize>, Mesh)| {
            mesh.weld(self.tolerance.gap / 16.0);
            (Form::Mesh(mesh), choice.and_then(|choice| palette[choice]))
        };
        Ok(meshes.into_iter().map(form).collect())
    }
}

fn rgba(parts: [f64; 4]) -> Colour {
    parts.map(|part| part.clamp(0.0, 1.0) as f32)
}
