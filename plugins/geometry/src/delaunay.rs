//! Constrained Delaunay triangulation: slower than cutting ears, but exact, and it uses every point.

use std::ops::Range;

use glam::DVec2;
use rustc_hash::FxHashSet;
use spade::handles::{DirectedEdgeHandle, FixedVertexHandle};
use spade::{CdtEdge, ConstrainedDelaunayTriangulation, Point2, Triangulation, mitigate_underflow};

use crate::polygon::sides;

type Plane = ConstrainedDelaunayTriangulation<Point2<f64>>;
type Edge<'p> = DirectedEdgeHandle<'p, Point2<f64>, (), CdtEdge<()>, ()>;

/// The counter-clockwise triangles inside an odd number of rings, as indices into `points`.
/// Each ring is a run of those points, and any others are for the inside.
/// `None` if the rings cross.
pub fn triangulate(points: &[DVec2], rings: &[Range<usize>]) -> Option<Vec<[u32; 3]>> {
    let (mut plane, mut vertices, mut indices) = (Plane::new(), Vec::new(), Vec::new());
    for (index, point) in (0..).zip(points) {
        let vertex = plane.insert(mitigate_underflow(Point2::new(point.x, point.y))).ok()?;
        vertices.push(vertex);
        indices.resize(plane.num_vertices(), index);
    }
    let mut border = FxHashSet::default();
    for (from, to) in rings.iter().flat_map(|ring| sides(&vertices[ring.clone()])) {
        if from == to {
            continue;
        }
        let edges = plane.try_add_constraint(from, to);
        if edges.is_empty() {
            return None;
        }
        for ends in edges.into_iter().map(|edge| ends(plane.directed_edge(edge))) {
            // What is run through twice is no border.
            if !border.remove(&ends) {
                border.insert(ends);
            }
        }
    }
    let is_inside = flood(&plane, &border);
    let faces = plane.inner_faces().filter(|face| is_inside[face.fix().index()] == Some(true));
    Some(faces.map(|face| face.vertices().map(|vertex| indices[vertex.fix().index()])).collect())
}

fn ends(edge: Edge) -> [FixedVertexHandle; 2] {
    let [a, b] = edge.vertices().map(|vertex| vertex.fix());
    [a.min(b), a.max(b)]
}

/// For each face, whether the way to it from outside crosses the border an odd number of times.
fn flood(plane: &Plane, border: &FxHashSet<[FixedVertexHandle; 2]>) -> Vec<Option<bool>> {
    let mut is_inside = vec![None; plane.num_all_faces()];
    let mut pending: Vec<_> = plane.convex_hull().map(|edge| (edge, false)).collect();
    while let Some((edge, comes_from_inside)) = pending.pop() {
        let beyond = edge.rev();
        let known = &mut is_inside[beyond.face().fix().index()];
        if known.is_none() && !beyond.face().is_outer() {
            let inside = *known.insert(comes_from_inside != border.contains(&ends(edge)));
            pending.extend([(beyond.next(), inside), (beyond.prev(), inside)]);
        }
    }
    is_inside
}
