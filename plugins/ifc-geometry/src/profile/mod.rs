//! Every kind of `IfcProfileDef`.

mod basic;
mod rolled;

use stepflow_geometry::{DAffine2, DAffine3, DVec2, DVec3, Fill, Region, offset, without_repeats};
use stepflow_model::Instance;

use crate::read::Attributes;
use crate::{Geometry, Reason, Result};
pub use basic::{disk, rectangle};

impl Geometry {
    /// One region, or several for a composite profile. `fill` is for those that are closed.
    pub(crate) fn profile(&self, profile: Instance, fill: Fill) -> Result<Vec<Region>> {
        let ifc = &self.ifc;
        self.nested(profile, || {
            if profile.is_a(ifc.ifc_composite_profile_def) {
                let parts = profile
                    .each(ifc.ifc_composite_profile_def.profiles)
                    .map(|part| self.profile(part?, fill));
                return Ok(parts.collect::<Result<Vec<_>>>()?.concat());
            }
            if profile.is_a(ifc.ifc_derived_profile_def) {
                return self.derived(profile, fill);
            }
            let region = if profile.is_a(ifc.ifc_parameterized_profile_def) {
                let place =
                    flat(self.position(profile, ifc.ifc_parameterized_profile_def.position)?);
                self.parameterized(profile, fill)?.map(|region| region.transformed(&place))
            } else if profile.is_a(ifc.ifc_open_cross_profile_def) {
                Some(Region::through(self.cross_fall(profile)?))
            } else {
                self.arbitrary(profile, fill)?
            };
            Ok(vec![region.ok_or_else(|| Reason::Degenerate.at(profile))?])
        })
    }

    fn derived(&self, profile: Instance, fill: Fill) -> Result<Vec<Region>> {
        let names = self.ifc.ifc_derived_profile_def;
        let transform = if profile.is_a(self.ifc.ifc_mirrored_profile_def) {
            DAffine2::from_scale(DVec2::new(-1.0, 1.0))
        } else {
            flat(self.operator(profile.child(names.operator)?)?)
        };
        let parent = self.profile(profile.child(names.parent_profile)?, fill)?;
        Ok(parent.into_iter().map(|region| region.transformed(&transform)).collect())
    }

    fn arbitrary(&self, profile: Instance, fill: Fill) -> Result<Option<Region>> {
        let ifc = &self.ifc;
        if profile.is_a(ifc.ifc_arbitrary_open_profile_def) {
            let line = self.polyline(profile.child(ifc.ifc_arbitrary_open_profile_def.curve)?)?;
            if !profile.is_a(ifc.ifc_center_line_profile_def) {
                return Ok(Region::new(line, Fill::Open));
            }
            let half = profile.real(ifc.ifc_center_line_profile_def.thickness)? / 2.0;
            let line = without_repeats(line, false);
            let [right, left] = [-half, half].map(|distance| offset(&line, distance, DVec3::Z));
            return Ok(Region::new(
                right.into_iter().chain(left.into_iter().rev()).collect(),
                fill,
            ));
        }
        let outline =
            self.polyline(profile.child(ifc.ifc_arbitrary_closed_profile_def.outer_curve)?)?;
        let holes = profile.each(ifc.ifc_arbitrary_profile_def_with_voids.inner_curves);
        let holes =
            holes.filter_map(|hole| self.tolerate(hole.and_then(|hole| self.polyline(hole))));
        Ok(Region::new(outline, fill).map(|region| holes.fold(region, Region::with_hole)))
    }

    /// The points of an `IfcOpenCrossProfileDef`.
    pub(crate) fn cross_fall(&self, profile: Instance) -> Result<Vec<DVec2>> {
        let names = self.ifc.ifc_open_cross_profile_def;
        let start =
            profile.optional(names.offset_point)?.map(|point| self.point(point)).transpose()?;
        let mut points = vec![start.unwrap_or_default().truncate()];
        for (at, (width, slope)) in
            profile.reals(names.widths)?.into_iter().zip(profile.reals(names.slopes)?).enumerate()
        {
            let along = DVec2::from_angle(slope * self.units.radians);
            let length =
                if profile.agrees(names.horizontal_widths) { width / along.x.abs() } else { width };
            points.push(points[at] + along * length);
        }
        Ok(points)
    }
}

fn flat(transform: DAffine3) -> DAffine2 {
    let [x, y, origin] =
        [transform.x_axis, transform.y_axis, transform.translation].map(DVec3::truncate);
    DAffine2::from_cols(x, y, origin)
}
