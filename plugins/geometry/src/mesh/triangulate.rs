use earcut::Earcut;
use glam::{DVec2, DVec3};

use super::Mesh;
use crate::delaunay;
use crate::polygon::{area_vector, contains, sides, signed_area};

/// Fills flat faces with triangles. It keeps its buffers from one face to the next.
#[derive(Default)]
pub struct Triangulator {
    earcut: Earcut<f64>,
    indices: Vec<u32>,
    holes: Vec<u32>,
    corners: Vec<u32>,
}

/// An outline and its holes: as they are seen, and as indices.
type Island<'a> = (Vec<Vec<DVec2>>, Vec<&'a [u32]>);

impl Triangulator {
    /// Adds the face inside a ring of the mesh's positions.
    pub fn polygon(&mut self, mesh: &mut Mesh, ring: &[u32]) {
        match *ring {
            [] | [_] | [_, _] => {}
            [a, b, c] => mesh.triangles.push([a, b, c]),
            [a, b, c, d] => {
                let ([p, q, r], s) = (mesh.corners([a, b, c]), mesh.positions[d as usize]);
                let halves_agree = (q - p).cross(r - p).dot((r - p).cross(s - p)) > 0.0;
                let halves =
                    if halves_agree { [[a, b, c], [a, c, d]] } else { [[b, c, d], [b, d, a]] };
                mesh.triangles.extend(halves);
            }
            _ => {
                let view = View::of(mesh, ring);
                self.fill(mesh, &view, &[ring]);
            }
        }
    }

    /// Adds the face inside several rings, in any order and direction. Those inside others are
    /// holes, and the largest says which side is the front.
    pub fn face(&mut self, mesh: &mut Mesh, rings: &[Vec<u32>]) {
        if let [ring] = rings {
            return self.polygon(mesh, ring);
        }
        let sized = rings.iter().map(|ring| (normal(mesh, ring).length(), ring.as_slice()));
        let mut rings: Vec<_> = sized.filter(|&(area, _)| area > 0.0).collect();
        rings.sort_by(|a, b| b.0.total_cmp(&a.0));
        let Some(&(_, largest)) = rings.first() else { return };
        let view = View::of(mesh, largest);
        let mut islands: Vec<Island> = Vec::new();
        for (_, ring) in rings {
            let flat: Vec<_> = ring.iter().map(|&at| view.of_position(mesh, at)).collect();
            let inside = point_inside(&flat);
            let covers = |borders: &[Vec<DVec2>]| {
                contains(&borders[0], inside) && !borders[1..].iter().any(|b| contains(b, inside))
            };
            match islands.iter_mut().find(|(borders, _)| covers(borders)) {
                Some((borders, rings)) => {
                    borders.push(flat);
                    rings.push(ring);
                }
                None => islands.push((vec![flat], vec![ring])),
            }
        }
        islands.iter().for_each(|(_, rings)| self.fill(mesh, &view, rings));
    }

    /// The outline comes first, then its holes.
    fn fill(&mut self, mesh: &mut Mesh, view: &View, rings: &[&[u32]]) {
        self.indices.clear();
        self.holes.clear();
        for ring in rings {
            self.holes.push(self.indices.len() as u32);
            self.indices.extend(*ring);
        }
        let flat = |at: &u32| view.of_position(mesh, *at);
        if !self.indices.iter().all(|at| flat(at).is_finite()) {
            return;
        }
        let points = self.indices.iter().map(|at| flat(at).to_array());
        self.earcut.earcut(points, &self.holes[1..], &mut self.corners);
        // It passes over points along a straight side, though other faces have corners there.
        if self.corners.len() / 3 + 2 != self.indices.len() + 2 * (rings.len() - 1) {
            let points: Vec<_> = self.indices.iter().map(flat).collect();
            let runs = self
                .holes
                .iter()
                .zip(rings)
                .map(|(&start, ring)| start as usize..start as usize + ring.len());
            if let Some(triangles) = delaunay::triangulate(&points, &runs.collect::<Vec<_>>()) {
                self.corners = triangles.into_flattened();
            }
        }
        let triangles = self.corners.as_chunks::<3>().0.iter();
        let triangles = triangles.map(|corners| corners.map(|at| self.indices[at as usize]));
        let area: f64 = triangles.clone().map(|t| signed_area(&t.each_ref().map(flat))).sum();
        mesh.triangles
            .extend(triangles.map(|[a, b, c]| if area < 0.0 { [a, c, b] } else { [a, b, c] }));
    }
}

fn normal(mesh: &Mesh, ring: &[u32]) -> DVec3 {
    area_vector(ring.iter().map(|&at| mesh.positions[at as usize]))
}

/// Just inside the longest side: corners may touch other rings.
fn point_inside(ring: &[DVec2]) -> DVec2 {
    let length = |(a, b): &(DVec2, DVec2)| a.distance_squared(*b);
    let (a, b) = sides(ring).max_by(|a, b| length(a).total_cmp(&length(b))).unwrap_or_default();
    a.midpoint(b) + (b - a).perp() * 1e-6f64.copysign(signed_area(ring))
}

/// The two coordinates that show a ring best, counter-clockwise. Dropping the third, rather than
/// rotating, keeps straight lines exactly straight.
struct View([usize; 2]);

impl View {
    fn of(mesh: &Mesh, ring: &[u32]) -> Self {
        let normal = normal(mesh, ring);
        let axis = normal.abs().max_position();
        let (u, v) = ((axis + 1) % 3, (axis + 2) % 3);
        Self(if normal[axis] < 0.0 { [v, u] } else { [u, v] })
    }

    fn of_position(&self, mesh: &Mesh, at: u32) -> DVec2 {
        let position = mesh.positions[at as usize];
        DVec2::new(position[self.0[0]], position[self.0[1]])
    }
}
