//! Meshes on a fine grid, as small differences in variable-length integers.

use glam::{DVec3, IVec3};
use rustc_hash::FxHashMap;
use stepflow_scene::{Bounds, Geometry};

use crate::payload::Payload;

const CHUNK_BYTES: usize = 1 << 20;
/// In metres. Small meshes get a finer grid, and only those over 100 km a coarser one.
const GRID: f64 = 1e-4;
const LEAST_STEPS: f64 = (1 << 12) as f64;
const MOST_STEPS: f64 = (1 << 30) as f64;

#[derive(Default)]
pub struct Meshes {
    bytes: Vec<u8>,
    chunks: usize,
}

impl Meshes {
    /// Gives the point from which the written coordinates count.
    pub fn add(&mut self, geometry: &Geometry, payload: &mut Payload) -> DVec3 {
        let Bounds { min, max } = Bounds::of(geometry.points.iter().copied())
            .unwrap_or(Bounds { min: DVec3::ZERO, max: DVec3::ZERO });
        let extent = (max - min).max_element().max(1e-9);
        let grid = GRID.clamp(extent / MOST_STEPS, extent / LEAST_STEPS);
        let (points, ages) = weld(geometry, |point| ((point - min) / grid).round().as_ivec3());

        self.bytes.extend(grid.to_le_bytes());
        for count in [geometry.topology.corners(), points.len(), ages.len()] {
            self.number(count as u32);
        }
        let mut previous = IVec3::ZERO;
        for point in points {
            for step in point.wrapping_sub(previous).to_array() {
                self.number(((step << 1) ^ (step >> 31)) as u32);
            }
            previous = point;
        }
        ages.into_iter().for_each(|age| self.number(age));
        if self.bytes.len() >= CHUNK_BYTES {
            self.flush(payload);
        }
        min
    }

    /// Gives the number of chunks.
    pub fn finish(mut self, payload: &mut Payload) -> usize {
        self.flush(payload);
        self.chunks
    }

    fn flush(&mut self, payload: &mut Payload) {
        payload.bytes(&format!("meshes-{}", self.chunks), &self.bytes);
        self.bytes.clear();
        self.chunks += 1;
    }

    fn number(&mut self, mut number: u32) {
        while number >= 0x80 {
            self.bytes.push(number as u8 | 0x80);
            number >>= 7;
        }
        self.bytes.push(number as u8);
    }
}

/// The distinct points in the order of first use, and for each corner how many points back its
/// own is: 0 for the next new one.
fn weld(geometry: &Geometry, snap: impl Fn(DVec3) -> IVec3) -> (Vec<IVec3>, Vec<u32>) {
    let (mut points, mut numbers) = (Vec::new(), FxHashMap::default());
    let age = |&index: &u32| {
        let (point, next) = (snap(geometry.points[index as usize]), points.len() as u32);
        let number = *numbers.entry(point).or_insert_with(|| {
            points.push(point);
            next
        });
        next - number
    };
    let ages = geometry.indices.iter().map(age).collect();
    (points, ages)
}
