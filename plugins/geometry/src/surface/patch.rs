//! Meshing a face in the plane of its parameters.

use glam::{DVec2, DVec3};
use spade::handles::FixedVertexHandle;
use spade::{ConstrainedDelaunayTriangulation, Point2, Triangulation};

use super::Chart;
use super::unwrap::{Node, extent};
use crate::Mesh;
use crate::curve::evenly;
use crate::polygon::{contains, distance_to_segment, sides};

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
        let flat = |at: DVec2| (at - low) / (high - low) * cells;
        let rings: Vec<_> = rings.iter().map(|ring| with_short_sides(ring, flat)).collect();
        let borders: Vec<Vec<_>> =
            rings.iter().map(|ring| ring.iter().map(|node| flat(node.at)).collect()).collect();
        let is_inside =
            |at: DVec2| borders.iter().filter(|border| contains(border, at)).count() % 2 == 1;
        let mut sheet = Sheet::default();
        for (ring, border) in rings.iter().zip(&borders) {
            let vertices = ring.iter().zip(border).map(|(node, &at)| sheet.add(at, node.point));
            for (from, to) in sides(&vertices.collect::<Option<Vec<_>>>()?).filter(|(a, b)| a != b)
            {
                sheet.plane.try_add_constraint(from, to);
            }
        }
        let is_clear = |at: DVec2| {
            let mut sides = borders.iter().flat_map(|border| sides(border));
            sides.all(|(a, b)| {
                distance_to_segment(a.extend(0.0), b.extend(0.0), at.extend(0.0)) > 0.1
            })
        };
        for at in lines[0].iter().flat_map(|&u| lines[1].iter().map(move |&v| DVec2::new(u, v))) {
            if is_inside(flat(at)) && is_clear(flat(at)) {
                sheet.add(flat(at), self.point(at))?;
            }
        }
        Some(sheet.into_mesh(is_inside)).filter(|mesh| !mesh.is_empty())
    }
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

/// A triangulation in the plane, with the point in space of each vertex.
#[derive(Default)]
struct Sheet {
    plane: ConstrainedDelaunayTriangulation<Point2<f64>>,
    positions: Vec<DVec3>,
}

impl Sheet {
    fn add(&mut self, at: DVec2, position: DVec3) -> Option<FixedVertexHandle> {
        // Rounding makes borders along a parameter exactly straight, so no slivers line them.
        const FINEST: f64 = 65536.0;
        let at = (at * FINEST).round() / FINEST;
        let vertex = self.plane.insert(Point2::new(at.x, at.y)).ok()?;
        if vertex.index() == self.positions.len() {
            self.positions.push(position);
        }
        Some(vertex)
    }

    fn into_mesh(self, is_inside: impl Fn(DVec2) -> bool) -> Mesh {
        let inner = self.plane.inner_faces().filter(|face| {
            let [a, b, c] = face.positions().map(|corner| DVec2::new(corner.x, corner.y));
            let centre = (a + b + c) / 3.0;
            // A sliver between three points of a border may have much area in space.
            let longest = a.distance(b).max(b.distance(c)).max(c.distance(a));
            (b - a).perp_dot(c - a) > 1e-4 * longest && is_inside(centre)
        });
        let triangles = inner.map(|face| face.vertices().map(|v| v.fix().index() as u32)).collect();
        Mesh { positions: self.positions, triangles }
    }
}
