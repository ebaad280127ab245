//! Solids and surfaces that pass through a row of cross sections.

use stepflow_geometry::curve::Sample;
use stepflow_geometry::sweep::Loft;
use stepflow_geometry::{DAffine3, DQuat, DVec3, Fill, Mesh, Region, frame};
use stepflow_model::Instance;

use crate::curve::Shared;
use crate::read::Attributes;
use crate::{Geometry, Reason, Result};

struct Section<'m> {
    profile: Instance<'m>,
    regions: Vec<Region>,
    parameter: f64,
    /// From the profile to the frame of the curve there.
    place: DAffine3,
}

/// A profile's X is to the left of the curve, its Y is up, and its Z is ahead.
const UPRIGHT: DAffine3 = DAffine3::from_cols(DVec3::Y, DVec3::Z, DVec3::X, DVec3::ZERO);

impl Geometry {
    pub(super) fn sectioned(&self, item: Instance) -> Result<Mesh> {
        let (solid, surface) =
            (self.ifc.ifc_sectioned_solid_horizontal, self.ifc.ifc_sectioned_surface);
        let directrix = item.child(item.whichever(&[solid.directrix, surface.directrix]))?;
        let curve = self.route(directrix)?;
        let profiles =
            item.children(item.whichever(&[solid.cross_sections, surface.cross_sections]))?;
        let places = item.children(
            item.whichever(&[solid.cross_section_positions, surface.cross_section_positions]),
        )?;
        let section = |(profile, place)| {
            let station = self.station(place, Some(directrix))?;
            let regions =
                self.profile(profile, if item.is_a(solid) { Fill::Area } else { Fill::Outline })?;
            Ok(Section {
                profile,
                regions,
                parameter: station.parameter,
                place: station.local * UPRIGHT,
            })
        };
        let sections: Vec<_> =
            profiles.into_iter().zip(places).map(section).collect::<Result<_>>()?;
        let plumb = item.whichever(&[solid.fixed_axis_vertical, surface.fixed_axis_vertical]);
        let is_plumb = item.value(plumb).boolean() == Some(true);
        self.through_sections(item, &curve, &sections, &|parameter| {
            let station = curve.station(parameter);
            if is_plumb { frame(station.translation, DVec3::Z, station.x_axis) } else { station }
        })
    }

    pub(super) fn spine(&self, item: Instance) -> Result<Mesh> {
        let names = self.ifc.ifc_sectioned_spine;
        let curve = self.curve(item.child(names.spine_curve)?)?;
        let section = |(profile, place)| {
            let place = self.axes(place)?;
            let parameter = curve.locate(place.translation);
            let place = curve.station(parameter).inverse() * place;
            Ok(Section { profile, regions: self.profile(profile, Fill::Area)?, parameter, place })
        };
        let pairs = item
            .children(names.cross_sections)?
            .into_iter()
            .zip(item.children(names.cross_section_positions)?);
        let sections: Vec<_> = pairs.map(section).collect::<Result<_>>()?;
        self.through_sections(item, &curve, &sections, &|parameter| curve.station(parameter))
    }

    fn through_sections(
        &self,
        item: Instance,
        curve: &Shared,
        sections: &[Section],
        station: &dyn Fn(f64) -> DAffine3,
    ) -> Result<Mesh> {
        let count = sections.iter().map(|section| section.regions.len()).min().unwrap_or(0);
        let mut lofts: Vec<_> = (0..count).map(|_| Loft::default()).collect();
        for (near, far) in sections.iter().zip(sections.iter().skip(1)) {
            let samples = curve.samples([near.parameter, far.parameter], &self.tolerance);
            let inner = samples.iter().take(samples.len().saturating_sub(1)).skip(1);
            let share = |sample: &Sample| {
                (sample.parameter - near.parameter) / (far.parameter - near.parameter)
            };
            let place = |share: f64| {
                let parameter = near.parameter + (far.parameter - near.parameter) * share;
                (share, station(parameter) * between(near.place, far.place, share))
            };
            let places: Vec<_> =
                [0.0].into_iter().chain(inner.map(share)).chain([1.0]).map(place).collect();
            for (at, loft) in lofts.iter_mut().enumerate() {
                let matched = self.matched_by_tags(near.profile, far.profile)?;
                let matched = matched.or_else(|| near.regions[at].matched(&far.regions[at]));
                let [start, end] = matched.ok_or_else(|| Reason::Degenerate.at(far.profile))?;
                self.spend(item, start.point_count().saturating_mul(places.len()))?;
                loft.restart();
                places
                    .iter()
                    .for_each(|(share, place)| loft.add(&start.blend(&end, *share), place));
            }
        }
        let mut mesh: Mesh = lofts.into_iter().map(Loft::capped).collect();
        mesh.weld(self.tolerance.gap / 16.0);
        Ok(mesh)
    }

    /// Two open cross profiles, with the points of the same tag matched. A point whose tag the
    /// other lacks branches off from the last that they share. `None` for any other profiles.
    fn matched_by_tags(&self, near: Instance, far: Instance) -> Result<Option<[Region; 2]>> {
        let tags = [near, far]
            .map(|profile| profile.value(self.ifc.ifc_open_cross_profile_def.tags).members());
        let [ours, theirs] = tags.map(Vec::from_iter);
        if ours.is_empty() || theirs.is_empty() || ours == theirs {
            return Ok(None);
        }
        let points = [self.cross_fall(near)?, self.cross_fall(far)?];
        if ours.len() != points[0].len() || theirs.len() != points[1].len() {
            return Ok(None);
        }
        let (mut i, mut j) = (0, 0);
        let mut pairs = vec![(points[0][0], points[1][0])];
        while i + 1 < ours.len() || j + 1 < theirs.len() {
            match (ours.get(i + 1), theirs.get(j + 1)) {
                (Some(a), Some(b)) if a == b => (i, j) = (i + 1, j + 1),
                (Some(a), Some(_)) if theirs[j + 1..].contains(a) && *a != theirs[j] => j += 1,
                (Some(_), _) => i += 1,
                (None, _) => j += 1,
            }
            pairs.push((points[0][i], points[1][j]));
        }
        let (start, end) = pairs.into_iter().unzip();
        Ok(Some([start, end].map(Region::through)))
    }
}

/// The place that is `share` of the way from one to another, turning evenly.
fn between(from: DAffine3, to: DAffine3, share: f64) -> DAffine3 {
    let rotation = DQuat::from_mat3(&from.matrix3).slerp(DQuat::from_mat3(&to.matrix3), share);
    DAffine3::from_rotation_translation(rotation, from.translation.lerp(to.translation, share))
}
