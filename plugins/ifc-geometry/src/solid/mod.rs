//! Every item that becomes a mesh.

mod brep;
mod csg;
mod face_set;
mod primitive;
mod sectioned;
mod swept;

use stepflow_geometry::Mesh;
use stepflow_model::Instance;

use crate::read::Attributes;
use crate::{Geometry, Reason, Result};

impl Geometry {
    pub(crate) fn mesh(&self, item: Instance) -> Result<Mesh> {
        let ifc = &self.ifc;
        match item {
            _ if item.is_a(ifc.ifc_swept_area_solid) => self.swept_area(item),
            _ if item.is_a(ifc.ifc_manifold_solid_brep) => self.brep(item),
            _ if item.is_a(ifc.ifc_connected_face_set) => self.shell(item),
            _ if item.is_a(ifc.ifc_tessellated_face_set) => Ok(self.face_set(item)?.mesh),
            _ if item.is_a(ifc.ifc_boolean_result) => self.boolean(item),
            _ if item.is_a(ifc.ifc_csg_solid) => {
                self.operand(item.child(ifc.ifc_csg_solid.tree_root_expression)?)
            }
            _ if item.is_a(ifc.ifc_csg_primitive_3d) => self.primitive(item),
            _ if item.is_a(ifc.ifc_swept_disk_solid) => self.swept_disk(item),
            _ if item.is_a(ifc.ifc_sectioned_solid_horizontal) => self.sectioned(item),
            _ if item.is_a(ifc.ifc_sectioned_surface) => self.sectioned(item),
            _ if item.is_a(ifc.ifc_sectioned_spine) => self.spine(item),
            _ if item.is_a(ifc.ifc_surface) => self.sheet(item),
            _ if item.is_a(ifc.ifc_face) => Ok(self.faces([Ok(item)].into_iter())),
            _ if item.is_a(ifc.ifc_half_space_solid) => Err(Reason::Unbounded.at(item)),
            _ => self.surface_model(item),
        }
    }

    /// The shells of a surface model as one mesh, for a boolean.
    fn surface_model(&self, model: Instance) -> Result<Mesh> {
        let ifc = &self.ifc;
        let shells = [
            ifc.ifc_shell_based_surface_model.sbsm_boundary,
            ifc.ifc_face_based_surface_model.fbsm_faces,
        ];
        match model.children(model.whichever(&shells))?.as_slice() {
            [] => Err(Reason::Unsupported.at(model)),
            shells => shells.iter().map(|&shell| self.shell(shell)).collect(),
        }
    }
}
