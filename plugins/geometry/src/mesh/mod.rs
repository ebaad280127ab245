mod edges;
mod repair;
mod triangulate;

use glam::{DAffine3, DVec3};

use crate::Bounds;
pub(crate) use edges::Edges;
pub(crate) use repair::representatives;
pub use triangulate::Triangulator;

/// Triangles that run counter-clockwise when seen from outside.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Mesh {
    pub positions: Vec<DVec3>,
    pub triangles: Vec<[u32; 3]>,
}

impl Mesh {
    pub fn is_empty(&self) -> bool {
        self.triangles.is_empty()
    }

    /// Adds a position, and gives its index.
    pub fn add(&mut self, position: DVec3) -> u32 {
        self.positions.push(position);
        self.positions.len() as u32 - 1
    }

    pub fn append(&mut self, other: Self) {
        if self.positions.is_empty() {
            *self = other;
            return;
        }
        let first = self.positions.len() as u32;
        self.positions.extend(other.positions);
        self.triangles.extend(other.triangles.iter().map(|corners| corners.map(|at| first + at)));
    }

    /// Its faces point outward also if the transform mirrors.
    #[must_use]
    pub fn transformed(mut self, transform: &DAffine3) -> Self {
        self.positions.iter_mut().for_each(|point| *point = transform.transform_point3(*point));
        if transform.matrix3.determinant() < 0.0 {
            self.flip();
        }
        self
    }

    pub fn flip(&mut self) {
        self.triangles.iter_mut().for_each(|triangle| triangle.swap(1, 2));
    }

    #[inline]
    pub fn corners(&self, [a, b, c]: [u32; 3]) -> [DVec3; 3] {
        [self.positions[a as usize], self.positions[b as usize], self.positions[c as usize]]
    }

    pub fn bounds(&self) -> Bounds {
        Bounds::of(self.positions.iter().copied())
    }

    pub fn area(&self) -> f64 {
        self.area_of(&self.triangles)
    }

    pub(crate) fn area_of(&self, triangles: &[[u32; 3]]) -> f64 {
        let corners = triangles.iter().map(|&triangle| self.corners(triangle));
        corners.map(|[a, b, c]| (b - a).cross(c - a).length()).sum::<f64>() / 2.0
    }

    /// Negative if the faces point inward.
    pub fn volume(&self) -> f64 {
        let centre = self.bounds().centre();
        self.triangles.iter().map(|&triangle| self.volume_under(triangle, centre)).sum()
    }

    fn volume_under(&self, triangle: [u32; 3], apex: DVec3) -> f64 {
        let [a, b, c] = self.corners(triangle);
        (a - apex).dot((b - a).cross(c - a)) / 6.0
    }
}

impl FromIterator<Self> for Mesh {
    fn from_iter<I: IntoIterator<Item = Self>>(meshes: I) -> Self {
        let mut all = Self::default();
        meshes.into_iter().for_each(|mesh| all.append(mesh));
        all
    }
}
