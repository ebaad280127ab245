//! Keeps points near an origin of their own, since glTF stores them in single precision.

use std::collections::BTreeMap;

use glam::DVec3;
use rustc_hash::FxHashMap;
use stepflow_scene::{Bounds, Geometry};

/// Within this many metres of its origin, a point is exact to a quarter of a millimetre.
const TILE_SIZE: f64 = 8192.0;
/// Origins lie on a grid this wide, so most meshes keep the one that they have.
const ORIGIN_STEP: f64 = 256.0;

pub struct Tile {
    pub origin: DVec3,
    /// Geometries with their materials. The points are not yet relative to the origin.
    pub parts: Vec<(usize, Geometry)>,
}

/// One tile, unless the parts are kilometres long, as a railway is.
pub fn split(parts: Vec<(usize, Geometry)>) -> Vec<Tile> {
    let points = parts.iter().flat_map(|(_, geometry)| geometry.points.iter().copied());
    let Some(Bounds { min, max }) = Bounds::of(points) else { return Vec::new() };
    if (max - min).max_element() <= TILE_SIZE {
        let origin = (min.midpoint(max) / ORIGIN_STEP).round() * ORIGIN_STEP;
        return vec![Tile { origin, parts }];
    }
    let mut tiles = BTreeMap::<[i64; 3], Tile>::new();
    for (material, geometry) in &parts {
        for (cell, indices) in by_cell(geometry) {
            let origin = DVec3::from(cell.map(|at| at as f64 * TILE_SIZE));
            let tile = tiles.entry(cell).or_insert(Tile { origin, parts: Vec::new() });
            tile.parts.push((*material, excerpt(geometry, indices)));
        }
    }
    tiles.into_values().collect()
}

/// The triangles or segments, by the cell in which each starts.
fn by_cell(geometry: &Geometry) -> BTreeMap<[i64; 3], Vec<u32>> {
    let mut cells = BTreeMap::<_, Vec<u32>>::new();
    for corners in geometry.indices.chunks_exact(geometry.topology.corners()) {
        let cell = (geometry.points[corners[0] as usize] / TILE_SIZE).round().as_i64vec3();
        cells.entry(cell.to_array()).or_default().extend(corners);
    }
    cells
}

fn excerpt(whole: &Geometry, mut indices: Vec<u32>) -> Geometry {
    let (mut points, mut renumbered) = (Vec::new(), FxHashMap::default());
    for index in &mut indices {
        *index = *renumbered.entry(*index).or_insert_with(|| {
            points.push(whole.points[*index as usize]);
            points.len() as u32 - 1
        });
    }
    Geometry { topology: whole.topology, points, indices }
}
