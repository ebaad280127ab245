//! Blocks, pyramids, cones, cylinders and spheres.

use stepflow_geometry::surface::{Chart, Form, Surface};
use stepflow_geometry::sweep::Loft;
use stepflow_geometry::{DAffine3, DVec3, Fill, Mesh, Region};
use stepflow_model::Instance;

use crate::profile::{disk, rectangle};
use crate::read::Attributes;
use crate::{Geometry, Reason, Result};

impl Geometry {
    pub(super) fn primitive(&self, solid: Instance) -> Result<Mesh> {
        let ifc = &self.ifc;
        let mesh = if solid.is_a(ifc.ifc_sphere) {
            let form = Form::Sphere { radius: solid.real(ifc.ifc_sphere.radius)? };
            Chart::new(&Surface { form, place: DAffine3::IDENTITY }, &[], &self.tolerance).face(&[])
        } else {
            self.standing(solid)?
        };
        let mut mesh = mesh.ok_or_else(|| Reason::Degenerate.at(solid))?;
        mesh.weld(self.tolerance.gap / 16.0);
        Ok(mesh.transformed(&self.position(solid, ifc.ifc_csg_primitive_3d.position)?))
    }

    /// One that rises from a base, straight or to a point.
    fn standing(&self, solid: Instance) -> Result<Option<Mesh>> {
        let ifc = &self.ifc;
        let (block, pyramid) = (ifc.ifc_block, ifc.ifc_rectangular_pyramid);
        let (cone, cylinder) = (ifc.ifc_right_circular_cone, ifc.ifc_right_circular_cylinder);
        let size = |spellings: &[_]| solid.real(solid.whichever(spellings));
        let (base, middle) = if solid.is_a(block) || solid.is_a(pyramid) {
            let x = size(&[block.x_length, pyramid.x_length])? / 2.0;
            let y = size(&[block.y_length, pyramid.y_length])? / 2.0;
            (Region::new(rectangle(x, y).to_vec(), Fill::Area), DVec3::new(x, y, 0.0))
        } else {
            (
                disk(
                    size(&[cone.bottom_radius, cylinder.radius])?,
                    0.0,
                    Fill::Area,
                    &self.tolerance,
                ),
                DVec3::ZERO,
            )
        };
        let height = size(&[block.z_length, pyramid.height, cone.height, cylinder.height])?;
        let top_scale = if solid.is_a(pyramid) || solid.is_a(cone) { 0.0 } else { 1.0 };
        let top = DAffine3::from_translation(middle.with_z(height))
            * DAffine3::from_scale(DVec3::splat(top_scale));
        Ok(base
            .map(|base| Loft::through(&base, &[DAffine3::from_translation(middle), top]).capped()))
    }
}
