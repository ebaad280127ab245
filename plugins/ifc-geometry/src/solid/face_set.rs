//! Triangulated and polygonal face sets, and terrain.

use stepflow_geometry::{Mesh, Triangulator};
use stepflow_model::{Instance, Value};

use crate::read::{Attributes, index};
use crate::{Geometry, Result};

pub struct FaceSet {
    pub mesh: Mesh,
    /// For each triangle, the position of its face in the file's list.
    pub faces: Vec<u32>,
}

impl Geometry {
    /// A face with an index out of range is reported and left out.
    pub(crate) fn face_set(&self, set: Instance) -> Result<FaceSet> {
        let ifc = &self.ifc;
        let (triangulated, polygonal) = (ifc.ifc_triangulated_face_set, ifc.ifc_polygonal_face_set);
        let mut positions =
            self.point_list(set.child(ifc.ifc_tessellated_face_set.coordinates)?)?;
        let detour = set.whichever(&[triangulated.pn_index, polygonal.pn_index]);
        // In the first edition of IFC4, this place has lists of normals.
        if set.value(detour).members().next().and_then(Value::integer).is_some() {
            let chosen =
                set.value(detour).members().map(|at| Some(positions[index(at, positions.len())?]));
            positions = chosen.collect::<Option<_>>().ok_or_else(|| set.bad(detour))?;
        }
        let mut made =
            FaceSet { mesh: Mesh { positions, triangles: Vec::new() }, faces: Vec::new() };
        if set.is_a(polygonal) {
            self.add_polygons(set, &mut made);
        } else {
            self.add_triangles(set, &mut made);
        }
        self.spend(set, made.faces.len())?;
        if made.mesh.is_watertight() {
            made.mesh.face_outward();
        }
        Ok(made)
    }

    fn add_triangles(&self, set: Instance, made: &mut FaceSet) {
        let list = self.ifc.ifc_triangulated_face_set.coord_index;
        let mut flags = set.value(self.ifc.ifc_triangulated_irregular_network.flags).members();
        let count = made.mesh.positions.len();
        for (face, corners) in (0..).zip(set.value(list).members()) {
            // Terrain marks its holes and voids with negative flags.
            if flags.next().and_then(Value::integer).is_some_and(|flag| flag < 0) {
                continue;
            }
            let mut corners = corners.members();
            match [(); 3].map(|()| index(corners.next()?, count)) {
                [Some(a), Some(b), Some(c)] => {
                    made.mesh.triangles.push([a as u32, b as u32, c as u32]);
                    made.faces.push(face);
                }
                _ => self.report(set.bad(list)),
            }
        }
    }

    fn add_polygons(&self, set: Instance, made: &mut FaceSet) {
        let ifc = &self.ifc;
        let (outline, holes) = (
            ifc.ifc_indexed_polygonal_face.coord_index,
            ifc.ifc_indexed_polygonal_face_with_voids.inner_coord_indices,
        );
        let count = made.mesh.positions.len();
        let ring = |list: Value| {
            list.members().map(|at| Some(index(at, count)? as u32)).collect::<Option<Vec<_>>>()
        };
        let rings = |face: Instance| {
            let lists = [face.value(outline)].into_iter().chain(face.value(holes).members());
            lists.map(ring).collect::<Option<Vec<_>>>().ok_or_else(|| face.bad(outline))
        };
        let mut triangulator = Triangulator::default();
        for (number, face) in (0..).zip(set.each(ifc.ifc_polygonal_face_set.faces)) {
            if let Some(rings) = self.tolerate(face.and_then(rings)) {
                triangulator.face(&mut made.mesh, &rings);
                made.faces.resize(made.mesh.triangles.len(), number);
            }
        }
    }
}
