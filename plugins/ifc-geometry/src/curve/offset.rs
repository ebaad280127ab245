//! Curves that are worked out point by point from another. They keep its parameters.

use stepflow_geometry::curve::{Polyline, Sample};
use stepflow_geometry::{DVec3, offset};
use stepflow_model::Instance;

use super::{Shared, domain, shared};
use crate::read::Attributes;
use crate::{Geometry, Result};

impl Geometry {
    pub(super) fn offset_curve(&self, curve: Instance) -> Result<Shared> {
        let (flat, spatial) = (self.ifc.ifc_offset_curve_2d, self.ifc.ifc_offset_curve_3d);
        let basis =
            self.curve(curve.child(curve.whichever(&[flat.basis_curve, spatial.basis_curve]))?)?;
        let distance = curve.real(curve.whichever(&[flat.distance, spatial.distance]))?;
        let up = self.direction(curve, spatial.ref_direction)?.unwrap_or(DVec3::Z);
        // A polyline goes on beyond its ends, so one side of it will do for a line.
        let mut samples = self.samples(&basis, basis.domain().unwrap_or([0.0, 1.0]), curve)?;
        let mut moved =
            offset(&samples.iter().map(|sample| sample.point).collect::<Vec<_>>(), distance, up);
        for end in [0, samples.len() - 1] {
            let left = up.cross(basis.derivative(samples[end].parameter)).normalize_or_zero();
            moved[end] = samples[end].point + left * distance;
        }
        samples.iter_mut().zip(moved).for_each(|(sample, point)| sample.point = point);
        shared(Polyline::of_samples(samples), curve)
    }

    /// The first and the last offset hold on to the ends of the basis.
    pub(super) fn offset_by_distances(&self, curve: Instance) -> Result<Shared> {
        let names = self.ifc.ifc_offset_curve_by_distances;
        let source = curve.child(names.basis_curve)?;
        let basis = self.route(source)?;
        let mut stops = Vec::new();
        for value in curve.children(names.offset_values)? {
            let station = self.station(value, Some(source))?;
            stops.push((station.parameter, station.local.translation));
        }
        let (Some(&first), Some(&last)) = (stops.first(), stops.last()) else {
            return Err(curve.bad(names.offset_values));
        };
        let [start, end] = domain(&basis, source)?;
        stops.insert(0, (start, first.1));
        stops.push((end, last.1));
        let mut samples = Vec::new();
        for (&(from, near), &(to, far)) in stops.iter().zip(&stops[1..]).filter(|(a, b)| a.0 < b.0)
        {
            let along = basis.samples([from, to], &self.tolerance);
            self.spend(curve, along.len())?;
            samples.extend(along.into_iter().map(|Sample { parameter, .. }| {
                let offset = near.lerp(far, (parameter - from) / (to - from));
                Sample { parameter, point: basis.station(parameter).transform_point3(offset) }
            }));
        }
        samples.dedup_by(|next, last| next.parameter <= last.parameter);
        shared(Polyline::of_samples(samples), curve)
    }

    pub(super) fn curve_on_surface(&self, curve: Instance) -> Result<Shared> {
        let names = self.ifc.ifc_pcurve;
        let (basis, reference) =
            (curve.child(names.basis_surface)?, curve.child(names.reference_curve)?);
        let (surface, units, flat) =
            (self.surface(basis)?, self.parameter_units(basis), self.curve(reference)?);
        let corners = self.samples(&flat, domain(&flat, reference)?, curve)?;
        let point = |at: f64| surface.point(flat.point(at).truncate() * units);
        let seeds: Vec<_> = corners.iter().map(|corner| corner.parameter).collect();
        shared(Polyline::following(&point, &seeds, &self.tolerance), curve)
    }
}
