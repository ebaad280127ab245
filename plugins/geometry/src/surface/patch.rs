//! Meshing a face in the plane of its parameters.

use std::ops::Range;

use glam::{DVec2, DVec3};

use super::Chart;
use super::unwrap::{Node, extent};
use crate::curve::evenly;
use crate::polygon::{contains, distance_to_segment, sides, signed_area};
use crate::{Mesh, Triangulator, delaunay};

/// The parts of a grid cell to which parameters are rounded.
const FINEST: f64 = 65536.0;

impl Chart<'_> {
    /// The face that lies to the left of some rings on the surface, seen from its front.
    /// It has their very points, so it fits its neighbours. `None` if they enclose nothing.
    pub fn face(&self, rings: &[Vec<DVec3>]) -> Option<Mesh> {
        self.fill(&self.unwrap(rings, false)?)
    }

    /// All of the surface, but for some holes.
    pub fn pierced(&self, holes: &[Vec<DVec3>]) -> Option<Mesh> {
        self.fill(&self.unwrap(holes, true)?)
    }

    /// The face between two corners, given by their parameters. Where the surface is closed,
    /// `forward` says which way round it lies.
    pub fn patch(&self, corner: DVec2, mut opposite: DVec2, forward: [bool; 2]) -> Option<Mesh> {
        for (axis, way) in
            forward.map(|forward| if forward { 1.0 } else { -1.0 }).into_iter().enumerate()
        {
            if (opposite[axis] - corner[axis]) * way <= 0.0 {
                opposite[axis] += self.periods[axis].unwrap_or(0.0) * way;
            }
        }
        self.fill(&[self.rectangle(corner.min(opposite), corner.max(opposite))])
    }

    fn fill(&self, rings: &[Vec<Node>]) -> Option<Mesh> {
        let [low, high] = extent(rings.first()?);
        let lines = [0, 1].map(|axis| self.lines(axis, [low[axis], high[axis]]));
        // With grid cells as squares, Delaunay triangles are long where the surface is straight.
        let cells = DVec2::new(lines[0].len() as f64, lines[1].len() as f64) + 1.0;
        // Rounding makes borders along a parameter exactly straight, so no slivers line them.
        let flat = |at: DVec2| ((at - low) / (high - low) * cells * FINEST).round() / FINEST;
        let (mut nodes, mut runs) = (Vec::new(), Vec::new());
        for ring in rings {
            let start = nodes.len();
            nodes.extend(with_short_sides(ring, flat));
            runs.push(start..nodes.len());
        }
        let mut points: Vec<_> = nodes.iter().map(|node| flat(node.at)).collect();
        let mut mesh = Mesh {
            positions: nodes.iter().map(|node| node.point).collect(),
            triangles: Vec::new(),
        };
        for at in lines[0].iter().flat_map(|&u| lines[1].iter().map(move |&v| DVec2::new(u, v))) {
            if is_well_inside(runs.iter().map(|run| &points[run.clone()]), flat(at)) {
                points.push(flat(at));
                mesh.add(self.point(at));
            }
        }
        mesh.triangles =
            delaunay::triangulate(&points, &runs).unwrap_or_else(|| tangled(&points, &runs));
        (!mesh.is_empty()).then_some(mesh)
    }
}

fn is_well_inside<'a>(rings: impl Iterator<Item = &'a [DVec2]> + Clone, at: DVec2) -> bool {
    let is_clear = |(a, b): (DVec2, DVec2)| {
        distance_to_segment(a.extend(0.0), b.extend(0.0), at.extend(0.0)) > 0.1
    };
    rings.clone().filter(|ring| contains(ring, at)).count() % 2 == 1
        && rings.flat_map(sides).all(is_clear)
}

/// Divides the sides that pass many grid cells, as straight edges of a twisted face do.
fn with_short_sides(ring: &[Node], flat: impl Fn(DVec2) -> DVec2) -> Vec<Node> {
    const MOST_CELLS: f64 = 4.0;
    let divided = |(a, b): (Node, Node)| {
        let cells = (flat(b.at) - flat(a.at)).abs().max_element().min(1024.0);
        let parts = if cells > MOST_CELLS { cells.round() as usize } else { 1 };
        let node =
            move |share| Node { at: a.at.lerp(b.at, share), point: a.point.lerp(b.point, share) };
        evenly([0.0, 1.0], parts).take(parts).map(node)
    };
    sides(ring).flat_map(divided).collect()
}

/// For rings that cross, as the chords of edges that nearly touch may.
fn tangled(points: &[DVec2], runs: &[Range<usize>]) -> Vec<[u32; 3]> {
    let mut sheet = Mesh {
        positions: points.iter().map(|point| point.extend(0.0)).collect(),
        triangles: Vec::new(),
    };
    let rings: Vec<_> =
        runs.iter().map(|run| (run.start as u32..run.end as u32).collect()).collect();
    Triangulator::default().face(&mut sheet, &rings);
    if signed_area(&points[runs[0].clone()]) < 0.0 {
        sheet.flip();
    }
    sheet.triangles
}
