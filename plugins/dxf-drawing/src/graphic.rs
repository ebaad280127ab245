//! An entity on its way from three dimensions to the plan.

use std::cell::Cell;
use std::ops::Deref;

use glam::{DAffine2, DAffine3, DMat3, DVec2, DVec3};
use stepflow_drawing::{Layer, Pen, Shared};
use stepflow_plugin::{AttributeId, Diagnostic};

use crate::geometry::Plane;
use crate::record::Record;

/// Heights that differ by less are the same.
const LEVEL: f64 = 1e-6;

/// Why an entity makes no item.
pub enum Skip {
    Lost(&'static str),
    Failed(Diagnostic),
}

impl From<Diagnostic> for Skip {
    fn from(error: Diagnostic) -> Self {
        Self::Failed(error)
    }
}

pub type Mapped<T> = Result<T, Skip>;

pub const NO_SIZE: Skip = Skip::Lost("it has no size");

/// It notes the heights that it leaves out.
pub struct Graphic<'m> {
    record: Record<'m>,
    pub layer: Shared<Layer>,
    pub pen: Shared<Pen>,
    /// From the coordinates of its block to those of the space that it ends up in.
    pub frame: DAffine3,
    /// The axes of its object coordinate system.
    pub ocs: DMat3,
    /// The first height seen, and whether any other differed.
    height: Cell<Option<f64>>,
    uneven: Cell<bool>,
}

impl<'m> Graphic<'m> {
    pub fn new(
        record: Record<'m>,
        layer: Shared<Layer>,
        pen: Shared<Pen>,
        frame: DAffine3,
        extrusion: DVec3,
    ) -> Self {
        let (height, uneven) = Default::default();
        Self { record, layer, pen, frame, ocs: object_axes(extrusion), height, uneven }
    }

    /// A point in world coordinates, on the plan.
    pub fn project(&self, point: DVec3) -> DVec2 {
        let point = self.frame.transform_point3(point);
        let first = self.height.get().unwrap_or(point.z);
        self.height.set(Some(first));
        self.uneven.update(|uneven| uneven || (point.z - first).abs() > LEVEL);
        point.truncate()
    }

    pub fn point(&self, attribute: AttributeId) -> DVec2 {
        self.project(self.xyz(attribute))
    }

    pub fn project_vector(&self, vector: DVec3) -> DVec2 {
        self.frame.transform_vector3(vector).truncate()
    }

    /// The plane of its object coordinate system, at a height.
    pub fn plane(&self, z: f64) -> Plane {
        self.plane_of(self.ocs.z_axis * z, self.ocs.x_axis, self.ocs.y_axis)
    }

    /// The plane through a point in world coordinates, with x along a direction.
    pub fn plane_along(&self, origin: DVec3, direction: DVec3, normal: DVec3) -> Plane {
        let x = direction.normalize_or(DVec3::X);
        self.plane_of(origin, x, normal.cross(x).normalize_or(x.any_orthonormal_vector()))
    }

    pub fn plane_of(&self, origin: DVec3, x: DVec3, y: DVec3) -> Plane {
        let [x, y] = [x, y].map(|axis| self.frame.transform_vector3(axis));
        let is_tilted = [x, y].iter().any(|axis| axis.z.abs() > LEVEL * axis.length());
        self.uneven.update(|uneven| uneven || is_tilted);
        Plane(DAffine2::from_cols(x.truncate(), y.truncate(), self.project(origin)))
    }

    pub fn is_uneven(&self) -> bool {
        self.uneven.get()
    }

    pub fn elevation(&self) -> Option<f64> {
        self.height.get().filter(|height| height.abs() > LEVEL && !self.is_uneven())
    }
}

impl<'m> Deref for Graphic<'m> {
    type Target = Record<'m>;

    fn deref(&self) -> &Record<'m> {
        &self.record
    }
}

/// The "arbitrary axis algorithm" of the DXF reference.
fn object_axes(extrusion: DVec3) -> DMat3 {
    let z = extrusion.normalize_or(DVec3::Z);
    let is_upright = z.x.abs() < 1.0 / 64.0 && z.y.abs() < 1.0 / 64.0;
    let x = if is_upright { DVec3::Y } else { DVec3::Z }.cross(z).normalize();
    DMat3::from_cols(x, z.cross(x), z)
}
