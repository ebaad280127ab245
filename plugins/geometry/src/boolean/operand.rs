use glam::{DVec2, DVec3};

use super::{Budget, OverBudget};
use crate::bounds::BoxTree;
use crate::{Bounds, Mesh};

/// A mesh, ready to be asked what is near a place and what is inside.
pub struct Operand {
    pub facets: Vec<Facet>,
    pub bounds: Bounds,
    pub tree: BoxTree,
    is_watertight: bool,
}

pub struct Facet {
    pub corners: [DVec3; 3],
    pub normal: DVec3,
    pub bounds: Bounds,
    /// Facets that follow each other in one plane have the same number.
    pub face: usize,
}

impl Operand {
    pub fn new(mesh: &Mesh, gap: f64) -> Self {
        let mut facets: Vec<Facet> = Vec::with_capacity(mesh.triangles.len());
        let mut face = 0;
        for &triangle in &mesh.triangles {
            let corners @ [a, b, c] = mesh.corners(triangle);
            let normal = (b - a).cross(c - a);
            if normal.length() <= gap * gap * 1e-3 || !normal.is_finite() {
                continue;
            }
            let is_in_plane = |first: &Facet| {
                let is_on = |p: &DVec3| first.normal.dot(*p - first.corners[0]).abs() < gap / 16.0;
                first.normal.dot(normal) > 0.0 && corners.iter().all(is_on)
            };
            if !facets.get(face).is_some_and(is_in_plane) {
                face = facets.len();
            }
            facets.push(Facet {
                corners,
                normal: normal.normalize(),
                bounds: Bounds::of(corners),
                face,
            });
        }
        let tree = BoxTree::new(facets.iter().map(|facet| facet.bounds));
        Self { facets, bounds: mesh.bounds(), tree, is_watertight: mesh.is_watertight() }
    }

    /// One ray decides for a watertight mesh. For any other, most of six rays must agree.
    pub fn contains(&self, point: DVec3, budget: &mut Budget) -> Result<bool, OverBudget> {
        if !self.bounds.contains(point) {
            return Ok(false);
        }
        if self.is_watertight {
            // Across the thinnest side, a ray meets the fewest boxes.
            let axis = self.bounds.size().min_position();
            return Ok(self.windings(point, axis, budget)?[0] != 0);
        }
        let mut votes = 0;
        for axis in 0..3 {
            votes += self.windings(point, axis, budget)?.iter().filter(|&&w| w != 0).count();
        }
        Ok(votes > 3)
    }

    /// How many more faces a ray leaves by than it enters by, each way along an axis.
    fn windings(
        &self,
        point: DVec3,
        axis: usize,
        budget: &mut Budget,
    ) -> Result<[i32; 2], OverBudget> {
        let mut line = Bounds { min: point, max: point };
        (line.min[axis], line.max[axis]) = (f64::NEG_INFINITY, f64::INFINITY);
        let (u, v) = ((axis + 1) % 3, (axis + 2) % 3);
        let seen = |corner: DVec3| DVec2::new(corner[u] - point[u], corner[v] - point[v]);
        let mut windings = [0; 2];
        let work = self.tree.search(&line, |at| {
            let Facet { corners: [a, b, c], normal, .. } = self.facets[at];
            let facing = passes_left(seen(a), seen(b));
            if facing == passes_left(seen(b), seen(c)) && facing == passes_left(seen(c), seen(a)) {
                let is_behind = normal.dot(a - point) > 0.0;
                windings[usize::from(is_behind != facing)] += if is_behind { 1 } else { -1 };
            }
        });
        budget.spend(work)?;
        Ok(windings)
    }
}

/// Whether the origin is to the left of a line. One that is on it is to the left of just one of
/// its directions, so a ray through an edge meets just one of the two facets.
fn passes_left(from: DVec2, to: DVec2) -> bool {
    let side = from.perp_dot(to);
    if side == 0.0 { (from.y, to.x) > (to.y, from.x) } else { side > 0.0 }
}
