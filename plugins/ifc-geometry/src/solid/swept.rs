//! Solids that a profile or a disk sweeps out.

use std::f64::consts::TAU;

use stepflow_dictionary::AttributeId;
use stepflow_geometry::curve::{Polyline, Sample};
use stepflow_geometry::surface::Chart;
use stepflow_geometry::sweep::{Loft, Prism, following, is_loop, turning};
use stepflow_geometry::{DAffine3, DVec3, Fill, Mesh, Region, rounded, without_repeats};
use stepflow_model::Instance;

use crate::curve::{Shared, shared};
use crate::placement::is_length;
use crate::profile::disk;
use crate::read::Attributes;
use crate::{Geometry, Reason, Result};

/// The places that a profile passes through.
struct Sweep {
    places: Vec<DAffine3>,
    is_loop: bool,
}

impl Geometry {
    /// `None` unless the item is a plain extrusion of one region.
    pub(crate) fn prism(&self, item: Instance) -> Result<Option<Prism>> {
        let ifc = &self.ifc;
        if !item.is_a(ifc.ifc_extruded_area_solid) || item.is_a(ifc.ifc_extruded_area_solid_tapered)
        {
            return Ok(None);
        }
        let Ok([base]) =
            <[Region; 1]>::try_from(self.swept_profile(item, ifc.ifc_swept_area_solid.swept_area)?)
        else {
            return Ok(None);
        };
        let sweep = DAffine3::from_cols(DVec3::X, DVec3::Y, self.extrusion(item)?, DVec3::ZERO);
        Ok(Some(Prism {
            base,
            place: self.position(item, ifc.ifc_swept_area_solid.position)? * sweep,
        }))
    }

    pub(super) fn swept_area(&self, solid: Instance) -> Result<Mesh> {
        let ifc = &self.ifc;
        let starts = self.swept_profile(solid, ifc.ifc_swept_area_solid.swept_area)?;
        let tapered = solid.whichever(&[
            ifc.ifc_extruded_area_solid_tapered.end_swept_area,
            ifc.ifc_revolved_area_solid_tapered.end_swept_area,
        ]);
        let ends = solid
            .value(tapered)
            .is_set()
            .then(|| self.swept_profile(solid, tapered))
            .transpose()?;
        let mut mesh = Mesh::default();
        for (at, start) in starts.iter().enumerate() {
            let sweep = self.sweep(solid, start)?;
            let Some(ends) = &ends else {
                mesh.append(self.skin(solid, start, &sweep)?);
                continue;
            };
            let [start, end] = ends
                .get(at)
                .and_then(|end| start.matched(end))
                .ok_or_else(|| solid.bad(tapered))?;
            self.spend(solid, start.point_count().saturating_mul(sweep.places.len()))?;
            let mut loft = Loft::default();
            for (step, place) in sweep.places.iter().enumerate() {
                loft.add(&start.blend(&end, step as f64 / (sweep.places.len() - 1) as f64), place);
            }
            mesh.append(loft.capped());
        }
        if solid.is_a(ifc.ifc_revolved_area_solid) {
            // Points on the axis stay where they are.
            mesh.weld(self.tolerance.gap / 16.0);
        }
        Ok(mesh.transformed(&self.position(solid, ifc.ifc_swept_area_solid.position)?))
    }

    pub(super) fn swept_disk(&self, solid: Instance) -> Result<Mesh> {
        let names = self.ifc.ifc_swept_disk_solid;
        let (radius, inner) = (solid.real(names.radius)?, solid.real_or(names.inner_radius, 0.0)?);
        let disk = disk(radius, inner, Fill::Area, &self.tolerance)
            .ok_or_else(|| solid.bad(names.radius))?;
        let (mut curve, mut samples) =
            self.directrix(solid, [names.directrix, names.start_param, names.end_param])?;
        let fillet = solid.real_or(self.ifc.ifc_swept_disk_solid_polygonal.fillet_radius, 0.0)?;
        if fillet > 0.0 {
            (curve, samples) = self.filleted(solid, &samples, fillet)?;
        }
        self.skin(
            solid,
            &disk,
            &Sweep { places: following(&*curve, &samples, &|_| None), is_loop: is_loop(&samples) },
        )
    }

    fn swept_profile(&self, solid: Instance, attribute: AttributeId) -> Result<Vec<Region>> {
        self.profile(solid.child(attribute)?, Fill::Area)
    }

    fn skin(&self, solid: Instance, region: &Region, sweep: &Sweep) -> Result<Mesh> {
        self.spend(solid, region.point_count().saturating_mul(sweep.places.len()))?;
        let loft = Loft::through(region, &sweep.places);
        Ok(if sweep.is_loop { loft.uncapped() } else { loft.capped() })
    }

    fn extrusion(&self, solid: Instance) -> Result<DVec3> {
        let names = self.ifc.ifc_extruded_area_solid;
        let step =
            self.required_direction(solid, names.extruded_direction)? * solid.real(names.depth)?;
        if step.z == 0.0 { Err(Reason::Degenerate.at(solid)) } else { Ok(step) }
    }

    fn sweep(&self, solid: Instance, region: &Region) -> Result<Sweep> {
        let (ifc, revolved) = (&self.ifc, self.ifc.ifc_revolved_area_solid);
        if solid.is_a(ifc.ifc_extruded_area_solid) {
            let places =
                vec![DAffine3::IDENTITY, DAffine3::from_translation(self.extrusion(solid)?)];
            return Ok(Sweep { places, is_loop: false });
        }
        if !solid.is_a(revolved) {
            return self.along_directrix(solid);
        }
        let axis = self.axes(solid.child(revolved.axis)?)?;
        let angle = solid.real(revolved.angle)? * self.units.radians;
        let is_loop = angle.abs() > TAU - 1e-4;
        let places = turning(
            region,
            (axis.translation, axis.z_axis),
            if is_loop { TAU } else { angle },
            &self.tolerance,
        );
        Ok(Sweep { places, is_loop })
    }

    fn along_directrix(&self, solid: Instance) -> Result<Sweep> {
        let ifc = &self.ifc;
        let (fixed, on_surface, early) = (
            ifc.ifc_fixed_reference_swept_area_solid,
            ifc.ifc_surface_curve_swept_area_solid,
            ifc.ifc_directrix_distance_swept_area_solid,
        );
        let attributes = [
            solid.whichever(&[fixed.directrix, on_surface.directrix, early.directrix]),
            solid.whichever(&[fixed.start_param, on_surface.start_param, early.start_distance]),
            solid.whichever(&[fixed.end_param, on_surface.end_param, early.end_distance]),
        ];
        let (curve, samples) = self.directrix(solid, attributes)?;
        let follow = |reference: &dyn Fn(Sample) -> DVec3| {
            following(&*curve, &samples, &|at| Some(reference(at)))
        };
        let places = if let Some(surface) = solid.optional(on_surface.reference_surface)? {
            let surface = self.surface(surface)?;
            let chart = Chart::new(&surface, &[], &self.tolerance);
            follow(&|at| chart.normal(at.point))
        } else if let Some(reference) = self.direction(solid, fixed.fixed_reference)? {
            let rolls = solid.is_a(ifc.ifc_directrix_derived_reference_swept_area_solid);
            follow(&|at| {
                let roll = if rolls { curve.roll(at.parameter) } else { 0.0 };
                let ahead = curve.derivative(at.parameter).normalize_or(DVec3::X);
                DAffine3::from_axis_angle(ahead, roll).transform_vector3(reference)
            })
        } else {
            follow(&|at| curve.station(at.parameter).y_axis)
        };
        Ok(Sweep { places, is_loop: is_loop(&samples) })
    }

    /// The curve that a solid follows, and the samples between its start and its end.
    fn directrix(
        &self,
        solid: Instance,
        [directrix, start, end]: [AttributeId; 3],
    ) -> Result<(Shared, Vec<Sample>)> {
        let source = solid.child(directrix)?;
        let curve = self.route(source)?;
        let limit = |attribute| match solid.follow(attribute) {
            Some(place) => self.station(place, Some(source)).map(|station| Some(station.parameter)),
            None => Ok(self.measure(&curve, source, solid.value(attribute), false)),
        };
        let range = match (curve.domain(), limit(start)?, limit(end)?) {
            (None, Some(from), Some(to)) => [from, to],
            (None, ..) => return Err(Reason::Unbounded.at(source)),
            (Some(_), Some(from), Some(to)) if source.is_a(self.ifc.ifc_conic) => {
                [from, if to > from { to } else { to + TAU }]
            }
            (Some(whole @ [first, last]), from, to) => {
                let [from, to] = [from.unwrap_or(first), to.unwrap_or(last)];
                // Exporters say "all of it" as 0 to 1, or as 0 to its length.
                let means_all = |all: f64| from == 0.0 && (to - all).abs() <= 1e-4 * all;
                let is_parameter = !is_length(solid.value(end), false);
                let range = [from, to].map(|end| end.max(first).min(last));
                let is_all = is_parameter && (means_all(1.0) || means_all(curve.distance(last)));
                if is_all || range[0] == range[1] { whole } else { range }
            }
        };
        let samples = self.samples(&curve, range, solid)?;
        Ok((curve, samples))
    }

    fn filleted(
        &self,
        solid: Instance,
        path: &[Sample],
        radius: f64,
    ) -> Result<(Shared, Vec<Sample>)> {
        let is_loop = is_loop(path);
        let is_end = |at: usize| !is_loop && (at == 0 || at == path.len() - 1);
        let corners = path[usize::from(is_loop)..].iter().enumerate();
        let corners: Vec<_> = corners
            .map(|(at, corner)| (corner.point, if is_end(at) { 0.0 } else { radius }))
            .collect();
        let mut points = without_repeats(rounded(&corners, &self.tolerance), false);
        points.extend(points.first().copied().filter(|_| is_loop));
        let range = [0.0, points.len() as f64 - 1.0];
        let curve = shared(Polyline::new(points), solid)?;
        let samples = self.samples(&curve, range, solid)?;
        Ok((curve, samples))
    }
}
