//! Places that are measured along a curve.

use stepflow_geometry::{DAffine3, DVec3, frame};
use stepflow_model::{Instance, Value};

use crate::curve::Shared;
use crate::read::{Attributes, number};
use crate::{Geometry, Result};

/// A place beside a curve.
pub struct Station {
    curve: Shared,
    pub parameter: f64,
    /// From the place to the frame of the curve there.
    pub local: DAffine3,
}

impl Station {
    pub fn frame(&self) -> DAffine3 {
        self.curve.station(self.parameter) * self.local
    }
}

impl Geometry {
    /// Falls back on the position that the file's author has worked out, if there is one.
    pub(super) fn linear_placement(&self, placement: Instance) -> Result<DAffine3> {
        let linear = self.ifc.ifc_linear_placement;
        // In IFC4X1, this is the curve.
        let above = placement.optional(linear.placement_rel_to)?;
        let (curve, above) = match above {
            Some(curve) if !curve.is_a(self.ifc.ifc_object_placement) => (Some(curve), None),
            _ => (placement.optional(linear.placement_measured_along)?, above),
        };
        let own = self.measured_placement(placement, curve).or_else(|fault| {
            // Found by its type: drafts of IFC4X3, read with the final schema, have it elsewhere.
            let mut others =
                placement.values().filter_map(|value| placement.model().get(value.reference()?));
            self.axes(
                others.find(|other| other.is_a(self.ifc.ifc_axis2_placement_3d)).ok_or(fault)?,
            )
        });
        Ok(self.placement_above(above)? * own?)
    }

    fn measured_placement(&self, placement: Instance, curve: Option<Instance>) -> Result<DAffine3> {
        let (linear, orientation) =
            (self.ifc.ifc_linear_placement, self.ifc.ifc_orientation_expression);
        let place =
            placement.child(placement.whichever(&[linear.relative_placement, linear.distance]))?;
        let station = self.station(place, curve)?.frame();
        let Some(turned) = placement.optional(linear.orientation)? else { return Ok(station) };
        let y = self.required_direction(turned, orientation.lateral_axis_direction)?;
        let z = self.required_direction(turned, orientation.vertical_axis_direction)?;
        Ok(station * frame(DVec3::ZERO, z, y.cross(z)))
    }

    /// An `IfcAxis2PlacementLinear` or a distance expression. `along` takes the place of the curve
    /// that it names.
    pub(crate) fn station(&self, place: Instance, along: Option<Instance>) -> Result<Station> {
        let ifc = &self.ifc;
        let (axes, new, old) = (
            ifc.ifc_axis2_placement_linear,
            ifc.ifc_point_by_distance_expression,
            ifc.ifc_distance_expression,
        );
        let point = if place.is_a(axes) { place.child(ifc.ifc_placement.location)? } else { place };
        let basis = along.map_or_else(|| point.child(new.basis_curve), Ok)?;
        let curve = self.route(basis)?;
        let distance = point.whichever(&[new.distance_along, old.distance_along]);
        let parameter = self.measure(&curve, basis, point.value(distance), true);
        let offset = |new, old| point.real_or(point.whichever(&[new, old]), 0.0);
        let offset = DVec3::new(
            offset(new.offset_longitudinal, old.offset_longitudinal)?,
            offset(new.offset_lateral, old.offset_lateral)?,
            offset(new.offset_vertical, old.offset_vertical)?,
        );
        // A curve may be carried on beyond its ends, but not by more than its own length.
        let is_near = |at: &f64| {
            curve
                .domain()
                .is_none_or(|[start, end]| (at - start.midpoint(end)).abs() <= 1.5 * (end - start))
        };
        let parameter = parameter.filter(is_near).ok_or_else(|| point.bad(distance))?;
        let (z, x) =
            (self.direction(place, axes.axis)?, self.direction(place, axes.ref_direction)?);
        let [z, x] = if z.or(x).is_some() {
            relative(&curve.station(parameter), z, x)
        } else {
            [DVec3::Z, DVec3::X]
        };
        Ok(Station { parameter, local: frame(offset, z, x), curve })
    }

    /// The parameter that an `IfcCurveMeasureSelect` names. A bare number may be either kind.
    pub(crate) fn measure(
        &self,
        curve: &Shared,
        of: Instance,
        value: Value,
        bare_is_length: bool,
    ) -> Option<f64> {
        let amount = number(value)?;
        Some(if is_length(value, bare_is_length) {
            curve.parameter(amount)
        } else {
            amount * self.parameter_unit(of)
        })
    }

    /// A curve that many things are measured along.
    pub(crate) fn route(&self, curve: Instance) -> Result<Shared> {
        const POINTS_IN_A_ROUTE: usize = 4096;
        match self.routes.get(curve) {
            Some(known) => Ok(known),
            None => Ok(self.routes.keep(curve, self.curve(curve)?, POINTS_IN_A_ROUTE)),
        }
    }
}

pub fn is_length(measure: Value, bare_is_length: bool) -> bool {
    match measure {
        Value::Typed(typed) => typed.name() != "IFCPARAMETERVALUE",
        _ => bare_is_length,
    }
}

/// The Z and X directions of a place, in the frame of its curve.
///
/// The standard gives them in that frame, but most exporters give them in the coordinates of the
/// curve. Those that follow it show that by an X of (1, 0, 0), or by a Z that would lean ahead.
fn relative(station: &DAffine3, z: Option<DVec3>, x: Option<DVec3>) -> [DVec3; 2] {
    let leans = |z: DVec3| z != DVec3::Z && z.x == 0.0 && z.dot(station.x_axis).abs() > 0.02;
    let is_relative = x.map_or(z.is_some_and(leans), |x| x == DVec3::X);
    let turned =
        |given: DVec3| if is_relative { given } else { station.matrix3.transpose() * given };
    [z.map_or(DVec3::Z, turned), x.map_or(DVec3::X, turned)]
}
