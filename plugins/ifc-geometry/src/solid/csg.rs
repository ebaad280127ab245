//! Boolean results and half spaces.

use rustc_hash::FxHashSet;
use stepflow_geometry::boolean::{Operation, clip};
use stepflow_geometry::sweep::Prism;
use stepflow_geometry::{Bounds, DAffine3, DVec3, Fill, Mesh, Region};
use stepflow_model::Instance;

use crate::profile::rectangle;
use crate::read::Attributes;
use crate::{Geometry, Reason, Result};

impl Geometry {
    /// An operand that fails is reported and left out, unless it is the first.
    pub(super) fn boolean(&self, result: Instance) -> Result<Mesh> {
        let (operation, first, mut others) = self.operands(result)?;
        let is_half_space = |operand: &Instance| operand.is_a(self.ifc.ifc_half_space_solid);
        let first = match others.iter().position(|other| !is_half_space(other)) {
            Some(solid) if operation == Operation::Intersection && is_half_space(&first) => {
                std::mem::replace(&mut others[solid], first)
            }
            _ => first,
        };
        let mut solid = self.operand(first)?;
        let mut tools = Vec::new();
        for other in others {
            if solid.is_empty() && operation != Operation::Union {
                return Ok(solid);
            }
            let tool = match operation {
                _ if !is_half_space(&other) => self.operand(other).map(Some),
                Operation::Union => Err(Reason::Unbounded.at(other)),
                _ => self.cut_by_half_space(&mut solid, other, operation),
            };
            tools.extend(self.tolerate(tool).flatten());
        }
        if tools.is_empty() {
            return Ok(solid);
        }
        let meshes: Vec<_> = [&solid].into_iter().chain(&tools).collect();
        Ok(self.combine(result, operation, &meshes, self.tolerance.gap).unwrap_or_else(|| {
            tools
                .into_iter()
                .filter(|_| operation == Operation::Union)
                .for_each(|tool| solid.append(tool));
            solid
        }))
    }

    pub(super) fn operand(&self, operand: Instance) -> Result<Mesh> {
        let mut mesh = self.nested(operand, || self.mesh(operand))?;
        if !mesh.positions.iter().all(|point| point.is_finite()) {
            return Err(Reason::OutOfRange.at(operand));
        }
        mesh.orient(self.tolerance.gap / 16.0);
        Ok(mesh)
    }

    /// A chain of results with one operator is one operation, however long it is.
    fn operands<'m>(
        &self,
        result: Instance<'m>,
    ) -> Result<(Operation, Instance<'m>, Vec<Instance<'m>>)> {
        let names = self.ifc.ifc_boolean_result;
        let operator = result.value(names.operator).item();
        let operation = match operator {
            Some("UNION") => Operation::Union,
            Some("INTERSECTION") => Operation::Intersection,
            Some("DIFFERENCE") => Operation::Difference,
            _ => return Err(result.bad(names.operator)),
        };
        let (mut first, mut others, mut seen) = (result, Vec::new(), FxHashSet::default());
        while first.value(names.operator).item() == operator {
            if !seen.insert(first.id()) {
                return Err(Reason::Cycle.at(first));
            }
            others.extend(self.tolerate(first.child(names.second_operand)));
            first = first.child(names.first_operand)?;
        }
        others.reverse();
        Ok((operation, first, others))
    }

    /// Clips the solid at once if it can. If not, gives the part of the half space that matters.
    fn cut_by_half_space(
        &self,
        solid: &mut Mesh,
        half: Instance,
        operation: Operation,
    ) -> Result<Option<Mesh>> {
        let (names, bounded) =
            (self.ifc.ifc_half_space_solid, self.ifc.ifc_polygonal_bounded_half_space);
        let plane = self
            .plane(half.child(names.base_surface)?)?
            .ok_or_else(|| half.bad(names.base_surface))?;
        let outward = if half.agrees(names.agreement_flag) { plane.z_axis } else { -plane.z_axis };
        let (origin, gap) = (plane.translation, self.tolerance.gap);
        let boundary = half.optional(bounded.polygonal_boundary)?;
        let away = if operation == Operation::Difference { -outward } else { outward };
        if boundary.is_none()
            && let Some(clipped) = clip(solid, origin, away, gap)
        {
            *solid = clipped;
            return Ok(None);
        }
        let place = self.position(half, bounded.position)?;
        let reach = solid.bounds().transformed(&place.inverse());
        let reach = reach.grown(0.1 * reach.size().max_element() + 16.0 * gap);
        let outline =
            boundary.map_or_else(|| Ok(footprint(reach)), |boundary| self.polyline(boundary))?;
        let base = Region::new(outline, Fill::Area).ok_or_else(|| Reason::Degenerate.at(half))?;
        let upright = DAffine3::from_cols(
            DVec3::X,
            DVec3::Y,
            DVec3::Z * reach.size().z,
            DVec3::Z * reach.min.z,
        );
        let column = Prism { base, place: place * upright }.mesh();
        clip(&column, origin, outward, gap).map(Some).ok_or_else(|| Reason::Degenerate.at(half))
    }
}

fn footprint(bounds: Bounds) -> Vec<DVec3> {
    rectangle(bounds.size().x / 2.0, bounds.size().y / 2.0)
        .map(|corner| corner + bounds.centre())
        .to_vec()
}
