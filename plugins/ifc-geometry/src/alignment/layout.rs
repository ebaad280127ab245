//! An alignment from its horizontal, vertical and cant layouts, for files that give no curve.

use std::rc::Rc;

use stepflow_dictionary::{AttributeId, EntityId};
use stepflow_geometry::DVec2;
use stepflow_geometry::curve::{Cant, CantChange, Canted, Elevated, Piece};
use stepflow_model::Instance;

use super::segment::{Bend, Grade, transition};
use crate::curve::{Shared, chain, shared};
use crate::read::Attributes;
use crate::{Geometry, Reason, Result};

impl Geometry {
    /// `None` if the alignment has no horizontal layout, and no parent that has one.
    pub(crate) fn alignment(&self, alignment: Instance) -> Result<Option<Shared>> {
        let ifc = &self.ifc;
        if let Some(axis) = alignment.optional(ifc.ifc_alignment.axis)? {
            return self.curve(axis).map(Some);
        }
        let layout =
            |owner, entity: EntityId| self.parts(owner).into_iter().find(|part| part.is_a(entity));
        let (horizontal, vertical, cant) =
            (ifc.ifc_alignment_horizontal, ifc.ifc_alignment_vertical, ifc.ifc_alignment_cant);
        let of_parent = || layout(self.whole(alignment)?, horizontal.into());
        let Some(plan) = layout(alignment, horizontal.into()).or_else(of_parent) else {
            return Ok(None);
        };
        let changes =
            layout(alignment, cant.into()).map(|cant| self.cant_changes(cant)).transpose()?;
        let changes = changes.unwrap_or_default();
        let mut curve = chain(self.bends(plan, &changes)?, plan)?;
        if let Some(profile) = layout(alignment, vertical.into()) {
            let grades =
                self.segments(profile, vertical.segments)?.into_iter().map(|s| self.grade(s));
            let grades: Vec<_> = grades.collect::<Result<_>>()?;
            if !grades.is_empty() {
                curve = shared(Elevated::new(curve, grades), profile)?;
            }
        }
        Ok(Some(if changes.is_empty() { curve } else { Rc::new(Canted { base: curve, changes }) }))
    }

    /// What is nested in something, in order, and what it is made of.
    fn parts<'m>(&self, whole: Instance<'m>) -> Vec<Instance<'m>> {
        let (nests, aggregates) = (self.ifc.ifc_rel_nests, self.ifc.ifc_rel_aggregates);
        let nested = whole
            .used_in(nests.relating_object)
            .flat_map(|rel| rel.follow_all(nests.related_objects));
        let made_of = whole
            .used_in(aggregates.relating_object)
            .flat_map(|rel| rel.follow_all(aggregates.related_objects));
        nested.chain(made_of).collect()
    }

    /// The design parameters of a layout's segments. One release candidate lists them itself.
    fn segments<'m>(&self, layout: Instance<'m>, listed: AttributeId) -> Result<Vec<Instance<'m>>> {
        if !layout.value(listed).members().is_empty() {
            return layout.children(listed);
        }
        let names = self.ifc.ifc_alignment_segment;
        let segments = self.parts(layout).into_iter().filter(|part| part.is_a(names));
        segments
            .map(|s| s.child(s.whichever(&[names.design_parameters, names.geometric_parameters])))
            .collect()
    }

    fn bends(&self, layout: Instance, changes: &[CantChange]) -> Result<Vec<Piece>> {
        let names = self.ifc.ifc_alignment_horizontal_segment;
        let (mut pieces, mut distance) = (Vec::new(), 0.0);
        for segment in self.segments(layout, self.ifc.ifc_alignment_horizontal.segments)? {
            let length = segment.real(names.segment_length)?;
            let change =
                changes.iter().rfind(|change| change.distances[0] < distance + length / 2.0);
            let roll = change.map_or(0.0, |change| {
                libm::sin(change.cants[1].roll) - libm::sin(change.cants[0].roll)
            });
            let bend = Bend {
                start: self.point_of(segment, names.start_point)?,
                heading: segment.real(names.start_direction)? * self.units.radians,
                length,
                radii: [
                    segment.real_or(names.start_radius_of_curvature, 0.0)?,
                    segment.real_or(names.end_radius_of_curvature, 0.0)?,
                ],
                kind: segment
                    .value(names.predefined_type)
                    .item()
                    .ok_or_else(|| segment.bad(names.predefined_type))?,
                sway: roll * segment.real_or(names.gravity_center_line_height, 0.0)?,
            };
            pieces.push(bend.piece());
            distance += length;
        }
        Ok(pieces)
    }

    fn grade(&self, segment: Instance) -> Result<Piece> {
        let names = self.ifc.ifc_alignment_vertical_segment;
        let (kind, first) =
            (segment.value(names.predefined_type).item(), segment.real(names.start_gradient)?);
        if kind == Some("CLOTHOID") {
            self.report(Reason::Parabola.at(segment).approximated());
        }
        let last = if kind == Some("CONSTANTGRADIENT") {
            first
        } else {
            segment.real(names.end_gradient)?
        };
        let grade = Grade {
            start: DVec2::new(
                segment.real(names.start_dist_along)?,
                segment.real(names.start_height)?,
            ),
            length: segment.real(names.horizontal_length)?,
            gradients: [first, last],
            is_circular: kind == Some("CIRCULARARC"),
        };
        Ok(grade.piece())
    }

    fn cant_changes(&self, layout: Instance) -> Result<Vec<CantChange>> {
        let (names, of_layout) = (self.ifc.ifc_alignment_cant_segment, self.ifc.ifc_alignment_cant);
        let gauge = layout.real_or(of_layout.rail_head_distance, f64::INFINITY)?;
        let cant = |left: f64, right: f64| Cant {
            lift: left.midpoint(right),
            roll: if (left - right).abs() < gauge {
                libm::asin((left - right) / gauge)
            } else {
                0.0
            },
        };
        let change = |segment: Instance| {
            let start = segment.real(names.start_dist_along)?;
            let (left, right) =
                (segment.real(names.start_cant_left)?, segment.real(names.start_cant_right)?);
            let end = cant(
                segment.real_or(names.end_cant_left, left)?,
                segment.real_or(names.end_cant_right, right)?,
            );
            let transition =
                transition(segment.value(names.predefined_type).item().unwrap_or_default());
            Ok(CantChange {
                distances: [start, start + segment.real(names.horizontal_length)?],
                cants: [cant(left, right), end],
                progress: Box::new(move |share| transition.progress(share)),
            })
        };
        self.segments(layout, of_layout.segments)?.into_iter().map(change).collect()
    }
}
