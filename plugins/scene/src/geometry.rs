//! Meshes, polylines and colours, checked and decoded.

use glam::{DAffine3, DMat3, DVec3};
use stepflow_plugin::{Id, Result, Value};

use crate::{Scene, malformed};

/// From the scene's axes to those of glTF and of most OBJ readers.
pub const Z_UP_TO_Y_UP: DAffine3 = DAffine3 {
    matrix3: DMat3::from_cols(DVec3::X, DVec3::NEG_Z, DVec3::Y),
    translation: DVec3::ZERO,
};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Topology {
    Triangles,
    Segments,
}

impl Topology {
    /// How many indices make one triangle or segment.
    pub fn corners(self) -> usize {
        match self {
            Self::Triangles => 3,
            Self::Segments => 2,
        }
    }
}

/// Triangles or segments. The points are finite, and every index is one of theirs.
#[derive(Debug, Clone, PartialEq)]
pub struct Geometry {
    pub topology: Topology,
    pub points: Vec<DVec3>,
    pub indices: Vec<u32>,
}

impl Geometry {
    /// Moves the points. Triangles still face outward after a mirroring.
    pub fn transform(&mut self, transform: &DAffine3) {
        self.points.iter_mut().for_each(|point| *point = transform.transform_point3(*point));
        if self.topology == Topology::Triangles && transform.matrix3.determinant() < 0.0 {
            self.indices.chunks_exact_mut(3).for_each(|triangle| triangle.swap(1, 2));
        }
    }
}

/// A point rounded for text, still in metres, and without negative zeros.
pub fn to_micrometres(point: DVec3) -> [f64; 3] {
    ((point * 1e6).round() / 1e6 + 0.0).to_array()
}

/// A box along the axes.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Bounds {
    pub min: DVec3,
    pub max: DVec3,
}

impl Bounds {
    pub fn of(points: impl IntoIterator<Item = DVec3>) -> Option<Self> {
        let boxes = points.into_iter().map(|point| Self { min: point, max: point });
        boxes.reduce(|a, b| Self { min: a.min.min(b.min), max: a.max.max(b.max) })
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Colour {
    pub name: Option<String>,
    /// In sRGB, from 0 to 1.
    pub rgb: [f64; 3],
    pub opacity: f64,
}

impl Scene<'_> {
    /// It may let go of what was fetched before.
    pub fn geometry(&mut self, id: Id) -> Result<Geometry> {
        self.model.trim();
        let instance = self.instance(id)?;
        let fault = |what: &str| malformed(format!("the geometry {id} {what}")).at(instance);
        let points = points(instance.get(self.names.geometry.coordinates))
            .ok_or_else(|| fault("does not have three finite numbers for each point"))?;
        let count = points.len() as u32;
        if !instance.is_a(self.names.mesh) {
            let indices = (1..count).flat_map(|end| [end - 1, end]).collect();
            return Ok(Geometry { topology: Topology::Segments, points, indices });
        }
        let indices = indices(instance.get(self.names.mesh.triangles), count)
            .ok_or_else(|| fault("does not name three of its points for each triangle"))?;
        Ok(Geometry { topology: Topology::Triangles, points, indices })
    }

    /// A shape without a colour is light grey.
    pub fn colour(&self, id: Option<Id>) -> Result<Colour> {
        let Some(id) = id else { return Ok(Colour { name: None, rgb: [0.75; 3], opacity: 1.0 }) };
        let (instance, colour) = (self.instance(id)?, self.names.colour);
        let fraction =
            |attribute| instance.get(attribute).real().map_or(1.0, |f| f.clamp(0.0, 1.0));
        Ok(Colour {
            name: instance.get(colour.name).text().map(String::from),
            rgb: [colour.red, colour.green, colour.blue].map(fraction),
            opacity: fraction(colour.opacity),
        })
    }
}

fn points(coordinates: Value) -> Option<Vec<DVec3>> {
    let mut numbers = coordinates.members();
    let mut points = Vec::with_capacity(numbers.len() / 3);
    while !numbers.is_empty() {
        let mut next = || numbers.next()?.real();
        points.push(Some(DVec3::new(next()?, next()?, next()?)).filter(|p| p.is_finite())?);
    }
    Some(points)
}

fn indices(triangles: Value, point_count: u32) -> Option<Vec<u32>> {
    let mut indices = Vec::with_capacity(triangles.members().len());
    for index in triangles.members() {
        indices.push(u32::try_from(index.integer()?).ok().filter(|&index| index < point_count)?);
    }
    indices.len().is_multiple_of(3).then_some(indices)
}
