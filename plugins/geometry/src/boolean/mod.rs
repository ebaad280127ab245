//! Union, intersection and difference of meshes.
//!
//! Each face is split along the lines where other operands meet it. A fragment is kept if the
//! result is solid on just one side of it, which rays decide from a little way off. So faces
//! that are nearly flush leave no skin, and no operand needs to be manifold. Last, the fragments
//! of each face are joined again.

mod clip;
mod fragment;
mod mend;
mod operand;

use glam::DVec3;

use crate::bounds::BoxTree;
use crate::{Bounds, Mesh};
pub use clip::clip;
use mend::Patchwork;
use operand::{Facet, Operand};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Operation {
    Union,
    Intersection,
    /// The first operand without all the others.
    Difference,
}

/// The operations that are left. Counting them, not time, gives the same result on any machine.
#[derive(Debug, Clone, Copy, Default)]
pub struct Budget(pub u64);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct OverBudget;

impl Budget {
    fn spend(&mut self, operations: usize) -> Result<(), OverBudget> {
        let left = self.0.checked_sub(operations as u64);
        self.0 = left.unwrap_or(0);
        left.map(drop).ok_or(OverBudget)
    }
}

/// Faces that are within `gap` of each other count as flush.
pub fn combine(
    operation: Operation,
    meshes: &[&Mesh],
    gap: f64,
    budget: &mut Budget,
) -> Result<Mesh, OverBudget> {
    budget.spend(meshes.iter().map(|mesh| 16 * mesh.triangles.len()).sum())?;
    let operands: Vec<_> = meshes.iter().map(|mesh| Operand::new(mesh, gap)).collect();
    let tree = BoxTree::new(operands.iter().map(|operand| operand.bounds));
    let mut boolean = Boolean { operation, operands: &operands, tree, gap, budget, near: vec![] };
    let mut result = Patchwork::default();
    for (own, operand) in operands.iter().enumerate() {
        for face in operand.facets.chunk_by(|a, b| a.face == b.face) {
            boolean.add_face(own, face, &mut result)?;
        }
    }
    result.mend(gap, boolean.budget)
}

struct Boolean<'a> {
    operation: Operation,
    operands: &'a [Operand],
    tree: BoxTree,
    gap: f64,
    budget: &'a mut Budget,
    /// The other operands that are near the facet in hand.
    near: Vec<usize>,
}

/// What the result has in the place of a fragment.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Fate {
    Dropped,
    Kept,
    Flipped,
}

impl<'a> Boolean<'a> {
    fn add_face(
        &mut self,
        own: usize,
        face: &[Facet],
        out: &mut Patchwork,
    ) -> Result<(), OverBudget> {
        let (mut fragments, mut is_touched) = (Vec::new(), false);
        for facet in face {
            let reach = facet.bounds.grown(2.0 * self.gap);
            if self.operation != Operation::Union && !reach.meets(&self.operands[0].bounds) {
                fragments.push((Vec::new(), Fate::Dropped));
                continue;
            }
            let neighbours = self.neighbours(own, &reach)?;
            is_touched |= !neighbours.is_empty();
            let cuts = neighbours
                .iter()
                .filter_map(|other| fragment::meeting(facet, other, self.gap))
                .collect();
            for fragment in fragment::split(facet, cuts, self.gap, self.budget)? {
                let fate = self.fate(own, fragment::inner_point(&fragment), facet.normal)?;
                fragments.push((fragment, fate));
            }
        }
        for fate in [Fate::Kept, Fate::Flipped] {
            let mut chosen = fragments.iter().filter(|fragment| fragment.1 == fate).peekable();
            if !is_touched && chosen.clone().count() == fragments.len() {
                out.add_whole(face.iter().map(|facet| facet.corners), fate == Fate::Flipped);
            } else if chosen.peek().is_some() {
                out.add_fragments(chosen.map(|(ring, _)| ring.as_slice()), fate == Fate::Flipped);
            }
        }
        Ok(())
    }

    /// The facets of other operands that come within reach.
    fn neighbours(&mut self, own: usize, reach: &Bounds) -> Result<Vec<&'a Facet>, OverBudget> {
        self.near.clear();
        let mut work = self.tree.search(reach, |other| self.near.push(other));
        self.near.retain(|&other| other != own);
        self.near.sort_unstable();
        let (operands, mut facets) = (self.operands, Vec::new());
        for other in self.near.iter().map(|&other| &operands[other]) {
            work += other.tree.search(reach, |at| facets.push(&other.facets[at]));
        }
        self.budget.spend(work + 4 * facets.len())?;
        Ok(facets)
    }

    fn fate(&mut self, own: usize, point: DVec3, normal: DVec3) -> Result<Fate, OverBudget> {
        // Behind the fragment and before it: how many operands are there, and is the first?
        let (mut counts, mut in_first) = ([1, 0], [own == 0, false]);
        for &other in &self.near {
            let operand = &self.operands[other];
            let behind = operand.contains(point - normal * self.gap, self.budget)?;
            let before = operand.contains(point + normal * self.gap, self.budget)?;
            if behind != before && other < own {
                // Of two flush faces, the earlier stands for both.
                return Ok(Fate::Dropped);
            }
            counts = [counts[0] + usize::from(behind), counts[1] + usize::from(before)];
            if other == 0 {
                in_first = [behind, before];
            }
        }
        let is_solid = |side: usize| match self.operation {
            Operation::Union => counts[side] > 0,
            Operation::Intersection => counts[side] == self.operands.len(),
            Operation::Difference => counts[side] == 1 && in_first[side],
        };
        Ok(match (is_solid(0), is_solid(1)) {
            (true, false) => Fate::Kept,
            (false, true) => Fate::Flipped,
            _ => Fate::Dropped,
        })
    }
}
