//! Normals that are smooth across facets and sharp across edges.

use glam::{DVec3, Vec3};
use stepflow_scene::Geometry;

/// The cosine of 40°. Triangles that meet at a wider angle have an edge between them.
const SMOOTH: f64 = 0.766;

/// The triangles around a point that share a normal.
#[derive(Clone)]
struct Fan {
    /// The normal of the first.
    direction: DVec3,
    point: u32,
}

/// Gives a normal for each point, after doubling the points that lie on an edge.
pub fn add(mesh: &mut Geometry) -> Vec<Vec3> {
    let mut fans = vec![Vec::<Fan>::new(); mesh.points.len()];
    let (mut points, mut sums) = (Vec::new(), Vec::new());
    for triangle in mesh.indices.chunks_exact_mut(3) {
        let [a, b, c] = [0, 1, 2].map(|corner| mesh.points[triangle[corner] as usize]);
        let weighted = (b - a).cross(c - a);
        let direction = weighted.normalize_or(DVec3::Y);
        for index in triangle {
            let around = &mut fans[*index as usize];
            let joined = around.iter().find(|fan| fan.direction.dot(direction) > SMOOTH);
            *index = joined.map(|fan| fan.point).unwrap_or_else(|| {
                around.push(Fan { direction, point: points.len() as u32 });
                points.push(mesh.points[*index as usize]);
                sums.push(DVec3::ZERO);
                points.len() as u32 - 1
            });
            sums[*index as usize] += weighted;
        }
    }
    mesh.points = points;
    sums.into_iter().map(|sum| sum.normalize_or(DVec3::Y).as_vec3()).collect()
}
