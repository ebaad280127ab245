//! Joining the fragments of each face again, so that the result has few triangles and no cracks.

use std::ops::Range;

use glam::DVec3;

use super::{Budget, OverBudget};
use crate::bounds::BoxTree;
use crate::mesh::{Edges, representatives};
use crate::polygon::{area_vector, distance_to_segment, nearest_share, sides};
use crate::{Bounds, Mesh, Triangulator};

#[derive(Default)]
pub struct Patchwork {
    /// Has the triangles of the whole faces, and the positions of all.
    mesh: Mesh,
    /// For each face that was cut, the positions of each convex fragment.
    faces: Vec<Vec<Range<usize>>>,
}

impl Patchwork {
    pub fn add_whole(&mut self, triangles: impl Iterator<Item = [DVec3; 3]>, flip: bool) {
        for corners in triangles {
            let [a, b, c] = corners.map(|corner| self.mesh.add(corner));
            self.mesh.triangles.push(if flip { [a, c, b] } else { [a, b, c] });
        }
    }

    pub fn add_fragments<'a>(&mut self, rings: impl Iterator<Item = &'a [DVec3]>, flip: bool) {
        let positions = &mut self.mesh.positions;
        let add = |ring: &[DVec3]| {
            let start = positions.len();
            positions.extend(ring);
            if flip {
                positions[start..].reverse();
            }
            start..positions.len()
        };
        self.faces.push(rings.map(add).collect());
    }

    pub fn mend(self, gap: f64, budget: &mut Budget) -> Result<Mesh, OverBudget> {
        let Self { mut mesh, faces } = self;
        let welded = representatives(&mesh.positions, gap);
        mesh.triangles.iter_mut().flatten().for_each(|corner| *corner = welded[*corner as usize]);
        let border = |fragments: &Vec<Range<usize>>| {
            let mut edges =
                Edges(fragments.iter().flat_map(|f| sides(&welded[f.clone()])).collect());
            edges.cancel();
            edges
        };
        let mut borders: Vec<_> = faces.iter().map(border).collect();
        split_at_junctions(&mut borders, &mesh.positions, gap, budget)?;
        let needed = corners(&borders, &mesh, gap);
        let mut triangulator = Triangulator::default();
        for (fragments, border) in faces.iter().zip(borders) {
            let first = mesh.triangles.len();
            let length = |&(a, b): &(u32, u32)| {
                mesh.positions[a as usize].distance(mesh.positions[b as usize])
            };
            let slack = 2.0 * gap * border.0.iter().map(length).sum::<f64>() + gap * gap;
            let mut rings = border.into_rings().unwrap_or_default();
            budget.spend(rings.len() * rings.len())?;
            rings.iter_mut().for_each(|ring| ring.retain(|&at| needed[at as usize]));
            triangulator.face(&mut mesh, &rings);
            let welded_ring =
                |f: &Range<usize>| welded[f.clone()].iter().map(|&at| mesh.positions[at as usize]);
            let area: f64 = fragments.iter().map(|f| area_vector(welded_ring(f)).length()).sum();
            if !rings.is_empty() && (mesh.area_of(&mesh.triangles[first..]) - area).abs() > slack {
                // The border is tangled, but the fragments are still right.
                mesh.triangles.truncate(first);
                for ring in fragments.iter().map(|f| &welded[f.clone()]) {
                    mesh.triangles
                        .extend(ring[1..].windows(2).map(|side| [ring[0], side[0], side[1]]));
                }
            }
        }
        mesh.compact();
        Ok(mesh)
    }
}

/// Splits each edge at the ends of others that lie on it, so that inner edges cancel out.
fn split_at_junctions(
    borders: &mut [Edges],
    positions: &[DVec3],
    gap: f64,
    budget: &mut Budget,
) -> Result<(), OverBudget> {
    let mut is_end = vec![false; positions.len()];
    borders.iter().flat_map(|border| &border.0).for_each(|edge| is_end[edge.0 as usize] = true);
    let ends: Vec<u32> = (0..positions.len() as u32).filter(|&at| is_end[at as usize]).collect();
    let position = |at: u32| positions[at as usize];
    let tree = BoxTree::new(ends.iter().map(|&end| Bounds::of([position(end)])));
    let mut stops = Vec::new();
    for border in borders {
        for (mut from, to) in std::mem::take(&mut border.0) {
            let (a, b) = (position(from), position(to));
            budget.spend(tree.search(&Bounds::of([a, b]).grown(gap), |at| {
                let (end, point) = (ends[at], position(ends[at]));
                if end != from && end != to && distance_to_segment(a, b, point) < gap {
                    stops.push((nearest_share(a, b, point), end));
                }
            }))?;
            stops.sort_by(|a, b| a.0.total_cmp(&b.0));
            for stop in stops.drain(..).map(|(_, stop)| stop).chain([to]) {
                border.0.push((std::mem::replace(&mut from, stop), stop));
            }
        }
        border.cancel();
    }
    Ok(())
}

/// For each position, whether some face needs it: the others only lie along straight edges.
fn corners(borders: &[Edges], mesh: &Mesh, gap: f64) -> Vec<bool> {
    let mut needed = vec![false; mesh.positions.len()];
    mesh.triangles.iter().flatten().for_each(|&at| needed[at as usize] = true);
    let mut neighbours = vec![[None; 2]; mesh.positions.len()];
    let edges = borders.iter().flat_map(|border| &border.0);
    for (at, other) in edges.flat_map(|&(a, b)| [(a as usize, b), (b as usize, a)]) {
        match neighbours[at].iter_mut().find(|known| known.is_none_or(|known| known == other)) {
            Some(slot) => *slot = Some(other),
            None => needed[at] = true,
        }
    }
    for (at, pair) in neighbours.into_iter().enumerate() {
        if let [Some(before), Some(after)] = pair {
            let [a, b, point] = mesh.corners([before, after, at as u32]);
            // Judged by angle too, or a finely divided curve would lose all its points.
            let straight = gap.min(1e-3 * point.distance(a).min(point.distance(b)));
            needed[at] |= distance_to_segment(a, b, point) > straight;
        }
    }
    needed
}
