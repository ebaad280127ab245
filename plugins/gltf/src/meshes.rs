//! From shapes to glTF meshes. Shapes in one place make one mesh, with a primitive per colour.

use std::collections::BTreeMap;

use glam::{DAffine3, DMat3, DVec3, Vec3};
use rustc_hash::FxHashMap;
use serde::Serialize;
use stepflow_plugin::{Diagnostic, Id, Result};
use stepflow_scene::{Geometry, Scene, Shape, Topology, Z_UP_TO_Y_UP};

use crate::buffer::Buffer;
use crate::material::Material;
use crate::{normals, tiles};

const LINES: u32 = 1;

#[derive(Default)]
pub struct Meshes {
    pub meshes: Vec<Mesh>,
    pub materials: Vec<Material>,
    pub buffer: Buffer,
    with_normals: bool,
    made: FxHashMap<Recipe, Vec<PlacedMesh>>,
    mesh_indices: FxHashMap<Mesh, usize>,
    material_indices: FxHashMap<Option<Id>, usize>,
}

#[derive(Clone, Copy)]
pub struct PlacedMesh {
    pub mesh: usize,
    /// A scale, a rotation and a translation, with Y up.
    pub placement: DAffine3,
}

/// All that decides what some meshes look like.
#[derive(PartialEq, Eq, Hash)]
struct Recipe {
    /// Geometries with their materials.
    parts: Vec<(Id, usize)>,
    /// The bits of the matrix that is applied to the points.
    applied: [u64; 9],
}

#[derive(Serialize, Clone, PartialEq, Eq, Hash)]
pub struct Mesh {
    primitives: Vec<Primitive>,
}

#[derive(Serialize, Clone, PartialEq, Eq, Hash)]
struct Primitive {
    attributes: Attributes,
    indices: usize,
    material: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    mode: Option<u32>,
}

#[derive(Serialize, Clone, PartialEq, Eq, Hash)]
#[serde(rename_all = "UPPERCASE")]
struct Attributes {
    position: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    normal: Option<usize>,
}

impl Meshes {
    pub fn new(with_normals: bool) -> Self {
        Self { with_normals, ..Self::default() }
    }

    /// The meshes that show these shapes. Those that earlier shapes needed are used again.
    pub fn place(&mut self, scene: &mut Scene, shapes: &[Shape]) -> Result<Vec<PlacedMesh>> {
        let mut placed = Vec::new();
        for together in shapes.chunk_by(|a, b| a.placement == b.placement) {
            let (of_node, applied) = split_placement(together[0].placement);
            let parts = together.iter().map(|s| Ok((s.geometry, self.material(scene, s.colour)?)));
            let recipe = Recipe {
                parts: parts.collect::<Result<_>>()?,
                applied: applied.to_cols_array().map(f64::to_bits),
            };
            let mut place = |meshes: &[PlacedMesh]| {
                let moved = |m: &PlacedMesh| PlacedMesh { placement: of_node * m.placement, ..*m };
                placed.extend(meshes.iter().map(moved));
            };
            if let Some(meshes) = self.made.get(&recipe) {
                place(meshes);
            } else {
                let meshes = self.make(scene, &recipe.parts, &DAffine3::from_mat3(applied))?;
                place(&meshes);
                self.made.insert(recipe, meshes);
            }
        }
        Ok(placed)
    }

    fn make(
        &mut self,
        scene: &mut Scene,
        parts: &[(Id, usize)],
        applied: &DAffine3,
    ) -> Result<Vec<PlacedMesh>> {
        let mut merged = BTreeMap::<(usize, Topology), Geometry>::new();
        for &(id, material) in parts {
            let mut geometry = scene.geometry(id)?;
            geometry.transform(applied);
            if let Some(earlier) = merged.get_mut(&(material, geometry.topology)) {
                let first = earlier.points.len() as u32;
                earlier.indices.extend(geometry.indices.iter().map(|index| first + index));
                earlier.points.append(&mut geometry.points);
            } else if !geometry.indices.is_empty() {
                merged.insert((material, geometry.topology), geometry);
            }
        }
        let parts = merged.into_iter().map(|((material, _), geometry)| (material, geometry));
        let mesh = |tile: tiles::Tile| {
            let primitives = tile.parts.into_iter();
            let primitives =
                primitives.map(|(material, g)| self.primitive(g, tile.origin, material));
            let mesh = Mesh { primitives: primitives.collect::<Result<_>>()? };
            let mesh = *self.mesh_indices.entry(mesh).or_insert_with_key(|mesh| {
                self.meshes.push(mesh.clone());
                self.meshes.len() - 1
            });
            Ok(PlacedMesh { mesh, placement: DAffine3::from_translation(tile.origin) })
        };
        tiles::split(parts.collect()).into_iter().map(mesh).collect()
    }

    fn primitive(
        &mut self,
        mut geometry: Geometry,
        origin: DVec3,
        material: usize,
    ) -> Result<Primitive> {
        let is_surface = geometry.topology == Topology::Triangles;
        let normals = (self.with_normals && is_surface).then(|| normals::add(&mut geometry));
        let points: Vec<Vec3> = geometry.points.iter().map(|&p| (p - origin).as_vec3()).collect();
        if !points.iter().all(|point| point.is_finite()) {
            let message = "a shape is too large for the numbers of glTF";
            return Err(Diagnostic::error("gltf.too-large", message));
        }
        Ok(Primitive {
            attributes: Attributes {
                position: self.buffer.add_vectors(&points),
                normal: normals.map(|normals| self.buffer.add_vectors(&normals)),
            },
            indices: self.buffer.add_indices(&geometry.indices),
            material,
            mode: (!is_surface).then_some(LINES),
        })
    }

    fn material(&mut self, scene: &Scene, colour: Option<Id>) -> Result<usize> {
        if let Some(&known) = self.material_indices.get(&colour) {
            return Ok(known);
        }
        let material = Material::from(scene.colour(colour)?);
        let index =
            self.materials.iter().position(|known| *known == material).unwrap_or_else(|| {
                self.materials.push(material);
                self.materials.len() - 1
            });
        self.material_indices.insert(colour, index);
        Ok(index)
    }
}

/// The part of a placement that a node can have, and the part that the points must be given:
/// the turn to Y up, and any shear or flattening.
fn split_placement(placement: DAffine3) -> (DAffine3, DMat3) {
    let placement = Z_UP_TO_Y_UP * placement;
    let DMat3 { x_axis, y_axis, z_axis } = placement.matrix3;
    let [x, y, z] = [x_axis, y_axis, z_axis].map(DVec3::normalize);
    if [x.dot(y), y.dot(z), z.dot(x)].iter().all(|cosine| cosine.abs() < 1e-9) {
        (placement * Z_UP_TO_Y_UP.inverse(), Z_UP_TO_Y_UP.matrix3)
    } else {
        (DAffine3::from_translation(placement.translation), placement.matrix3)
    }
}
