use glam::DVec3;
use rustc_hash::FxHashMap;

use crate::mesh::Edges;
use crate::polygon::sides;
use crate::{Mesh, Triangulator};

/// The part of a solid behind a plane, with the cut closed: far cheaper than a boolean.
/// `None` if the cut has no closed border, as when the mesh has cracks.
pub fn clip(solid: &Mesh, origin: DVec3, normal: DVec3, gap: f64) -> Option<Mesh> {
    let height = |point: &DVec3| Some(normal.dot(*point - origin)).filter(|h| h.abs() > gap);
    let mut heights: Vec<f64> = solid.positions.iter().map(|p| height(p).unwrap_or(0.0)).collect();
    if heights.iter().all(|&height| height <= 0.0) {
        return Some(solid.clone());
    }
    let mut mesh = Mesh { positions: solid.positions.clone(), triangles: Vec::new() };
    let (mut crossings, mut rim) = (FxHashMap::default(), Edges::default());
    let (mut triangulator, mut ring) = (Triangulator::default(), Vec::new());
    for triangle in &solid.triangles {
        if triangle.iter().all(|&corner| heights[corner as usize] >= 0.0) {
            continue;
        }
        ring.clear();
        for (a, b) in sides(triangle) {
            let (from, to) = (heights[a as usize], heights[b as usize]);
            if from <= 0.0 {
                ring.push(a);
            }
            if from * to < 0.0 {
                ring.push(*crossings.entry((a.min(b), a.max(b))).or_insert_with(|| {
                    heights.push(0.0);
                    let [a, b] = [a, b].map(|end| solid.positions[end as usize]);
                    mesh.add(a.lerp(b, from / (from - to)))
                }));
            }
        }
        triangulator.polygon(&mut mesh, &ring);
        let is_on = |&(a, b): &(u32, u32)| heights[a as usize] == 0.0 && heights[b as usize] == 0.0;
        rim.0.extend(sides(&ring).filter(is_on).map(|(a, b)| (b, a)));
    }
    rim.cancel();
    triangulator.face(&mut mesh, &rim.into_rings()?);
    mesh.compact();
    Some(mesh)
}
