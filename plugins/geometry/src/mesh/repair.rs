//! Making sound meshes of those that files have.

use glam::DVec3;
use rustc_hash::FxHashMap;

use super::Mesh;
use crate::polygon::{area_vector, sides};

impl Mesh {
    /// Joins the positions that are within `gap` of each other, and drops what collapses.
    pub fn weld(&mut self, gap: f64) {
        let kept = representatives(&self.positions, gap);
        self.triangles.iter_mut().flatten().for_each(|corner| *corner = kept[*corner as usize]);
        self.compact();
    }

    /// Drops triangles that have a corner twice, and positions that no triangle has.
    pub fn compact(&mut self) {
        self.triangles.retain(|[a, b, c]| a != b && b != c && c != a);
        let mut renumbered = vec![u32::MAX; self.positions.len()];
        let mut positions = Vec::with_capacity(self.positions.len());
        for corner in self.triangles.iter_mut().flatten() {
            let number = &mut renumbered[*corner as usize];
            if *number == u32::MAX {
                *number = positions.len() as u32;
                positions.push(self.positions[*corner as usize]);
            }
            *corner = *number;
        }
        self.positions = positions;
    }

    /// Whether each edge is run through as often in one direction as in the other.
    pub fn is_watertight(&self) -> bool {
        // A product that changes sign with the direction stands in for a table of the edges.
        let scramble = |point: &DVec3| {
            let mix = |hash: u64, value: &f64| {
                let hash = (hash ^ (value + 0.0).to_bits()).wrapping_mul(0x9E37_79B9_7F4A_7C15);
                hash ^ (hash >> 29)
            };
            point.to_array().iter().fold(1, mix)
        };
        let hashes: Vec<u64> = self.positions.iter().map(scramble).collect();
        let signed = |(a, b): (u32, u32)| {
            let (a, b) = (hashes[a as usize], hashes[b as usize]);
            a.wrapping_mul(b.rotate_left(31)).wrapping_sub(b.wrapping_mul(a.rotate_left(31)))
        };
        let edges = self.triangles.iter().flat_map(|&[a, b, c]| [(a, b), (b, c), (c, a)]);
        edges.map(signed).fold(0, u64::wrapping_add) == 0
    }

    /// Turns the whole mesh inside out if its volume is negative.
    pub fn face_outward(&mut self) {
        if self.volume() < 0.0 {
            self.flip();
        }
    }

    /// Makes the faces of what is meant as a solid agree with their neighbours and point outward.
    pub fn orient(&mut self, gap: f64) {
        if !self.is_watertight() {
            self.weld(gap);
            let sound = self.is_balanced().then(|| (self.triangles.clone(), self.volume().abs()));
            self.agree_with_neighbours();
            // A folded face misleads the search, and turning right faces over loses volume.
            if let Some((given, _)) = sound.filter(|&(_, volume)| self.volume().abs() < volume) {
                self.triangles = given;
            }
        }
        self.face_outward();
    }

    /// Whether as much area faces each way as faces the opposite way, as on any solid.
    fn is_balanced(&self) -> bool {
        let normals =
            self.triangles.iter().map(|&triangle| area_vector(self.corners(triangle).into_iter()));
        normals.sum::<DVec3>().length() <= 1e-4 * self.area()
    }

    /// In each patch that hangs together, the side that has the most area has its way.
    fn agree_with_neighbours(&mut self) {
        let neighbours = self.neighbours();
        let mut flips: Vec<Option<bool>> = vec![None; self.triangles.len()];
        let mut patch = Vec::new();
        for seed in 0..flips.len() {
            if flips[seed].is_some() {
                continue;
            }
            flips[seed] = Some(false);
            patch.push((seed, false));
            let (mut next, mut flipped_area) = (0, 0.0);
            while let Some(&(triangle, flip)) = patch.get(next) {
                next += 1;
                let area = self.area_of(&self.triangles[triangle..=triangle]);
                flipped_area += if flip { area } else { -area };
                for &(other, disagrees) in neighbours[triangle].iter().flatten() {
                    if flips[other].is_none() {
                        flips[other] = Some(flip != disagrees);
                        patch.push((other, flip != disagrees));
                    }
                }
            }
            for (triangle, _) in patch.drain(..).filter(|&(_, flip)| flip != (flipped_area > 0.0)) {
                self.triangles[triangle].swap(1, 2);
            }
        }
    }

    /// Across each edge that two triangles share: the other one, and whether it is turned over.
    fn neighbours(&self) -> Vec<[Option<(usize, bool)>; 3]> {
        let mut uses = FxHashMap::<_, (u32, [(usize, usize, bool); 2])>::default();
        for (triangle, corners) in self.triangles.iter().enumerate() {
            for (side, (a, b)) in sides(corners).enumerate() {
                let (count, users) = uses.entry((a.min(b), a.max(b))).or_default();
                users[*count as usize % 2] = (triangle, side, a < b);
                *count += 1;
            }
        }
        let mut neighbours = vec![[None; 3]; self.triangles.len()];
        for (_, [one, other]) in uses.into_values().filter(|&(count, _)| count == 2) {
            neighbours[one.0][one.1] = Some((other.0, one.2 == other.2));
            neighbours[other.0][other.1] = Some((one.0, one.2 == other.2));
        }
        neighbours
    }
}

/// For each point, the first one that is within `gap` of it.
pub(crate) fn representatives(points: &[DVec3], gap: f64) -> Vec<u32> {
    // Cells are far larger than the gap, so a point is seldom near enough to a second one.
    // Their borders avoid round numbers, where most points are.
    let scale = 1.0 / (32.0 * gap);
    let cell = |point: DVec3| (point * scale + 0.37).floor().as_i64vec3().to_array();
    let mut latest = FxHashMap::<[i64; 3], u32>::default();
    let mut earlier = vec![None; points.len()];
    let mut place = |(index, &point): (u32, &DVec3)| {
        let (low, high) = (cell(point - gap), cell(point + gap));
        let along = |axis: usize| low[axis]..=high[axis].min(low[axis].saturating_add(1));
        for x in along(0) {
            for y in along(1) {
                for z in along(2) {
                    let last = latest.get(&[x, y, z]).copied();
                    let mut others = std::iter::successors(last, |&at| earlier[at as usize]);
                    if let Some(other) =
                        others.find(|&at| points[at as usize].abs_diff_eq(point, gap))
                    {
                        return other;
                    }
                }
            }
        }
        earlier[index as usize] = latest.insert(cell(point), index);
        index
    };
    (0..).zip(points).map(&mut place).collect()
}
