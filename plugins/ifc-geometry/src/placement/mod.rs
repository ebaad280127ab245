//! Points, directions, axes, and the placements of products.

mod grid;
mod linear;

use stepflow_dictionary::AttributeId;
use stepflow_geometry::{DAffine3, DVec2, DVec3, frame};
use stepflow_model::Instance;

use crate::read::{Attributes, coordinates};
use crate::{Geometry, Reason, Result};
pub use linear::is_length;

/// No place is further from the origin, in metres.
pub const FURTHEST: f64 = 1e12;

impl Geometry {
    /// From an `IfcObjectPlacement` to the world, in metres.
    pub fn placement(&self, placement: Instance) -> Result<DAffine3> {
        self.begin();
        self.world_placement(Some(placement))
    }

    pub(crate) fn world_placement(&self, placement: Option<Instance>) -> Result<DAffine3> {
        let Some(placement) = placement else { return Ok(DAffine3::IDENTITY) };
        let world = self.in_metres(self.object_placement(placement)?);
        let is_sane = world.is_finite() && world.translation.length() < FURTHEST;
        if is_sane { Ok(world) } else { Err(Reason::OutOfRange.at(placement)) }
    }

    fn object_placement(&self, placement: Instance) -> Result<DAffine3> {
        if let Some(known) = self.placements.get(placement) {
            return Ok(known);
        }
        let local = &self.ifc.ifc_local_placement;
        let world = self.nested(placement, || {
            if placement.is_a(self.ifc.ifc_linear_placement) {
                self.linear_placement(placement)
            } else if placement.is_a(self.ifc.ifc_grid_placement) {
                self.grid_placement(placement)
            } else if placement.is_a(*local) {
                let above = self.placement_above(placement.optional(local.placement_rel_to)?)?;
                Ok(above * self.position(placement, local.relative_placement)?)
            } else {
                Err(Reason::Unsupported.at(placement))
            }
        })?;
        Ok(self.placements.keep(placement, world, 0))
    }

    fn placement_above(&self, above: Option<Instance>) -> Result<DAffine3> {
        above.map_or(Ok(DAffine3::IDENTITY), |above| self.object_placement(above))
    }

    pub(crate) fn point(&self, point: Instance) -> Result<DVec3> {
        let ifc = &self.ifc;
        match coordinates(point.get(ifc.ifc_cartesian_point.coordinates)) {
            Some(coordinates) => Ok(coordinates),
            None => self.nested(point, || self.derived_point(point)),
        }
    }

    fn derived_point(&self, point: Instance) -> Result<DVec3> {
        let ifc = &self.ifc;
        let (on_curve, on_surface) = (ifc.ifc_point_on_curve, ifc.ifc_point_on_surface);
        if point.is_a(on_curve) {
            let basis = point.child(on_curve.basis_curve)?;
            let parameter = point.real(on_curve.point_parameter)? * self.parameter_unit(basis);
            Ok(self.curve(basis)?.point(parameter))
        } else if point.is_a(on_surface) {
            let basis = point.child(on_surface.basis_surface)?;
            let at = DVec2::new(
                point.real(on_surface.point_parameter_u)?,
                point.real(on_surface.point_parameter_v)?,
            );
            Ok(self.surface(basis)?.point(at * self.parameter_units(basis)))
        } else if point.is_a(ifc.ifc_point_by_distance_expression) {
            Ok(self.station(point, None)?.frame().translation)
        } else {
            Err(point.bad(ifc.ifc_cartesian_point.coordinates))
        }
    }

    pub(crate) fn point_of(&self, owner: Instance, attribute: AttributeId) -> Result<DVec3> {
        self.point(owner.child(attribute)?)
    }

    pub(crate) fn points_of(&self, owner: Instance, attribute: AttributeId) -> Result<Vec<DVec3>> {
        self.spend(owner, owner.value(attribute).members().len())?;
        owner.each(attribute).map(|point| self.point(point?)).collect()
    }

    /// The points of an `IfcCartesianPointList`.
    pub(crate) fn point_list(&self, list: Instance) -> Result<Vec<DVec3>> {
        let (flat, spatial) =
            (self.ifc.ifc_cartesian_point_list_2d, self.ifc.ifc_cartesian_point_list_3d);
        let attribute = list.whichever(&[spatial.coord_list, flat.coord_list]);
        let members = list.value(attribute).members();
        self.spend(list, members.len())?;
        members.map(coordinates).collect::<Option<_>>().ok_or_else(|| list.bad(attribute))
    }

    /// A unit vector. `None` if the attribute is unset or the direction has no length.
    pub(crate) fn direction(
        &self,
        owner: Instance,
        attribute: AttributeId,
    ) -> Result<Option<DVec3>> {
        let Some(direction) = owner.optional(attribute)? else { return Ok(None) };
        let ratios = self.ifc.ifc_direction.direction_ratios;
        Ok(coordinates(direction.value(ratios))
            .ok_or_else(|| direction.bad(ratios))?
            .try_normalize())
    }

    pub(crate) fn required_direction(
        &self,
        owner: Instance,
        attribute: AttributeId,
    ) -> Result<DVec3> {
        self.direction(owner, attribute)?.ok_or_else(|| owner.bad(attribute))
    }

    /// The axes that an optional attribute gives.
    pub(crate) fn position(&self, owner: Instance, attribute: AttributeId) -> Result<DAffine3> {
        owner.optional(attribute)?.map_or(Ok(DAffine3::IDENTITY), |axes| self.axes(axes))
    }

    /// Any `IfcPlacement`.
    pub(crate) fn axes(&self, axes: Instance) -> Result<DAffine3> {
        let ifc = &self.ifc;
        if !axes.is_a(ifc.ifc_placement) {
            return Err(Reason::Unsupported.at(axes));
        }
        if axes.is_a(ifc.ifc_axis2_placement_linear) {
            return self.nested(axes, || Ok(self.station(axes, None)?.frame()));
        }
        let z = axes.whichever(&[ifc.ifc_axis2_placement_3d.axis, ifc.ifc_axis1_placement.axis]);
        let x = axes.whichever(&[
            ifc.ifc_axis2_placement_3d.ref_direction,
            ifc.ifc_axis2_placement_2d.ref_direction,
        ]);
        let origin =
            axes.optional(ifc.ifc_placement.location)?.map(|at| self.point(at)).transpose()?;
        Ok(frame(
            origin.unwrap_or_default(),
            self.direction(axes, z)?.unwrap_or(DVec3::Z),
            self.direction(axes, x)?.unwrap_or(DVec3::X),
        ))
    }

    /// An `IfcCartesianTransformationOperator`, which may scale and mirror.
    pub(crate) fn operator(&self, operator: Instance) -> Result<DAffine3> {
        let ifc = &self.ifc;
        let (base, spatial) = (
            ifc.ifc_cartesian_transformation_operator,
            ifc.ifc_cartesian_transformation_operator_3d,
        );
        let (x, y) = (self.direction(operator, base.axis1)?, self.direction(operator, base.axis2)?);
        let z = self.direction(operator, spatial.axis3)?.unwrap_or(DVec3::Z);
        let implied_x = y.filter(|_| !operator.is_a(spatial)).map_or(DVec3::X, |y| y.cross(z));
        let axes = frame(self.point_of(operator, base.local_origin)?, z, x.unwrap_or(implied_x));
        let mirror = if y.is_some_and(|y| y.dot(axes.y_axis) < 0.0) { -1.0 } else { 1.0 };
        let uneven = ifc.ifc_cartesian_transformation_operator_3d_non_uniform;
        let scale2 =
            [uneven.scale2, ifc.ifc_cartesian_transformation_operator_2d_non_uniform.scale2];
        let scale = operator.real_or(base.scale, 1.0)?;
        let scale_y = operator.real_or(operator.whichever(&scale2), scale)?;
        let scales = DVec3::new(scale, scale_y * mirror, operator.real_or(uneven.scale3, scale)?);
        if scales.abs().min_element() == 0.0 {
            return Err(Reason::Degenerate.at(operator));
        }
        Ok(axes * DAffine3::from_scale(scales))
    }
}
