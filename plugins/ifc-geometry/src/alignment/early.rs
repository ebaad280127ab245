//! Alignments as IFC4X1, IFC4X2 and the first candidate of IFC4X3 have them.

use stepflow_geometry::DVec2;
use stepflow_geometry::curve::{Elevated, Piece};
use stepflow_model::Instance;

use super::segment::{Bend, Grade};
use crate::curve::{Shared, chain, shared};
use crate::read::Attributes;
use crate::{Geometry, Reason, Result};

impl Geometry {
    pub(crate) fn early_alignment(&self, curve: Instance) -> Result<Shared> {
        let ifc = &self.ifc;
        let segments = curve
            .child(ifc.ifc_alignment_curve.horizontal)?
            .each(ifc.ifc_alignment_2d_horizontal.segments);
        let bends = segments.map(|s| {
            self.early_bend(s?.child(ifc.ifc_alignment_2d_horizontal_segment.curve_geometry)?)
        });
        let plan = chain(bends.collect::<Result<_>>()?, curve)?;
        let Some(vertical) = curve.optional(ifc.ifc_alignment_curve.vertical)? else {
            return Ok(plan);
        };
        let segments = vertical.children(ifc.ifc_alignment_2d_vertical.segments)?;
        let grades = segments
            .iter()
            .enumerate()
            .map(|(at, &s)| self.early_grade(s, segments.get(at + 1).copied()));
        shared(Elevated::new(plan, grades.collect::<Result<_>>()?), curve)
    }

    pub(crate) fn early_bend(&self, segment: Instance) -> Result<Piece> {
        let ifc = &self.ifc;
        let (names, arc, transition) = (
            ifc.ifc_curve_segment_2d,
            ifc.ifc_circular_arc_segment_2d,
            ifc.ifc_transition_curve_segment_2d,
        );
        let radius = |size, turns_left| {
            segment.real_or(size, 0.0).map(|r| if segment.agrees(turns_left) { r } else { -r })
        };
        let (kind, radii) = match segment.value(transition.transition_curve_type).item() {
            Some(kind) => (
                kind,
                [
                    radius(transition.start_radius, transition.is_start_radius_ccw)?,
                    radius(transition.end_radius, transition.is_end_radius_ccw)?,
                ],
            ),
            // A line has no radius.
            None => ("CIRCULARARC", [radius(arc.radius, arc.is_ccw)?; 2]),
        };
        let bend = Bend {
            start: self.point_of(segment, names.start_point)?,
            heading: segment.real(names.start_direction)? * self.units.radians,
            length: segment.real(names.segment_length)?,
            radii,
            kind,
            sway: 0.0,
        };
        Ok(bend.piece())
    }

    fn early_grade(&self, segment: Instance, next: Option<Instance>) -> Result<Piece> {
        let ifc = &self.ifc;
        let (names, circle, parabola) = (
            ifc.ifc_alignment_2d_vertical_segment,
            ifc.ifc_alignment_2d_ver_seg_circular_arc,
            ifc.ifc_alignment_2d_ver_seg_parabolic_arc,
        );
        let (length, first) =
            (segment.real(names.horizontal_length)?, segment.real(names.start_gradient)?);
        let change = |radius, is_crest| {
            segment.real(radius).map(|r| length / if segment.agrees(is_crest) { -r } else { r })
        };
        let last = if segment.is_a(circle) {
            libm::tan(libm::asin(
                libm::sin(libm::atan(first)) + change(circle.radius, circle.is_convex)?,
            ))
        } else if segment.is_a(parabola) {
            first + change(parabola.parabola_constant, parabola.is_convex)?
        } else if segment.is_a(ifc.ifc_alignment_2d_ver_seg_line) {
            first
        } else {
            self.report(Reason::Parabola.at(segment).approximated());
            next.map_or(Ok(first), |next| next.real(names.start_gradient))?
        };
        let start =
            DVec2::new(segment.real(names.start_dist_along)?, segment.real(names.start_height)?);
        Ok(Grade { start, length, gradients: [first, last], is_circular: segment.is_a(circle) }
            .piece())
    }
}
