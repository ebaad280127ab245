//! Places where the axes of a grid cross.

use stepflow_geometry::{DAffine3, DVec3, frame};
use stepflow_model::Instance;

use crate::curve::Shared;
use crate::read::{Attributes, referrers};
use crate::{Geometry, Reason, Result};

impl Geometry {
    pub(super) fn grid_placement(&self, placement: Instance) -> Result<DAffine3> {
        let ifc = &self.ifc;
        let (names, crossing) = (ifc.ifc_grid_placement, ifc.ifc_virtual_grid_intersection);
        let location = placement.child(names.placement_location)?;
        let (origin, ahead) = self.crossing(location)?;
        let x = match placement.optional(names.placement_ref_direction)? {
            Some(other) if other.is_a(crossing) => self.crossing(other)?.0 - origin,
            _ => self.direction(placement, names.placement_ref_direction)?.unwrap_or(ahead),
        };
        let mut grids = location
            .follow_all(crossing.intersecting_axes)
            .flat_map(|axis| referrers(axis, ifc.ifc_grid));
        let of_grid = grids.next().and_then(|grid| grid.follow(ifc.ifc_product.object_placement));
        let above =
            self.placement_above(of_grid.or(placement.optional(names.placement_rel_to)?))?;
        Ok(above * frame(origin, DVec3::Z, x))
    }

    /// Where two offset axes cross, and the direction of the first there.
    fn crossing(&self, crossing: Instance) -> Result<(DVec3, DVec3)> {
        let (names, axis) = (self.ifc.ifc_virtual_grid_intersection, self.ifc.ifc_grid_axis);
        let offsets = crossing.reals(names.offset_distances)?;
        let offset = |at: usize| offsets.get(at).copied().unwrap_or(0.0);
        let [first, second] = crossing.children(names.intersecting_axes)?[..] else {
            return Err(crossing.bad(names.intersecting_axes));
        };
        let read = |instance: Instance, offset: f64| -> Result<Axis> {
            let sense = if instance.agrees(axis.same_sense) { 1.0 } else { -1.0 };
            Ok(Axis { curve: self.route(instance.child(axis.axis_curve)?)?, sense, offset })
        };
        let (first, second) = (read(first, offset(0))?, read(second, offset(1))?);
        let [start, end] = first.curve.domain().unwrap_or([0.0, 1.0]);
        let found = [0.5, 0.1, 0.9].into_iter().find_map(|share| {
            first.cross(
                &second,
                first.curve.point(start + (end - start) * share),
                self.tolerance.gap,
            )
        });
        let (point, ahead) = found.ok_or_else(|| Reason::Degenerate.at(crossing))?;
        Ok((point + DVec3::Z * offset(2), ahead))
    }
}

struct Axis {
    curve: Shared,
    sense: f64,
    /// To its left.
    offset: f64,
}

impl Axis {
    /// A point of the offset axis near `point`, and its direction there.
    fn tangent(&self, point: DVec3) -> (DVec3, DVec3) {
        let at = self.curve.locate(point);
        let ahead = self.curve.derivative(at).normalize_or_zero() * self.sense;
        (self.curve.point(at) + DVec3::Z.cross(ahead) * self.offset, ahead)
    }

    /// Crosses the tangents near a guess, until that no longer moves it.
    fn cross(&self, other: &Self, mut guess: DVec3, gap: f64) -> Option<(DVec3, DVec3)> {
        for _ in 0..32 {
            let ((a, ahead), (b, across)) = (self.tangent(guess), other.tangent(guess));
            let next = a + ahead * ((b - a).cross(across).z / ahead.cross(across).z);
            if std::mem::replace(&mut guess, next).distance(next) < gap {
                return Some((next, ahead));
            }
        }
        None
    }
}
