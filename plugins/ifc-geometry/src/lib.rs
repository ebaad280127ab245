//! The shapes of IFC products, as meshes and polylines.
//!
//! Every entity and attribute is found by name in the model's dictionary, so any edition of IFC
//! will do, and so will a vendor's extension of one.
//!
//! ```text
//! product ──▶ item ──▶ solid ──▶ profile ──▶ curve ──▶ placement
//!    └─▶ opening  └─▶ style  └─▶ surface       └─▶ alignment
//! ```
//!
//! From `solid` down, lengths are in the file's unit. `item` turns them into metres, once.

mod alignment;
mod curve;
mod fault;
mod item;
mod opening;
mod placement;
mod product;
mod profile;
mod read;
mod shape;
mod solid;
mod style;
mod surface;
mod units;
mod vocabulary;
mod work;

use std::rc::Rc;

use stepflow_geometry::Tolerance;
pub use stepflow_geometry::{DAffine3, DVec3, Mesh};
use stepflow_model::Model;

pub use fault::{Fault, Reason};
pub use shape::{Colour, Form, FormKey, Part, Product, Settings, Shape};
pub use units::Units;

type Result<T, E = Fault> = std::result::Result<T, E>;

/// Faces closer than this many metres touch. It is no round number, so that no file has it.
const GAP: f64 = 0.000_061_7;

/// Makes the shapes of one model, and remembers what they share. It borrows nothing.
pub struct Geometry {
    ifc: Box<vocabulary::Ifc>,
    settings: Settings,
    units: Units,
    /// In the file's unit.
    tolerance: Tolerance,
    work: work::Work,
    placements: work::Memo<DAffine3>,
    routes: work::Memo<curve::Shared>,
    maps: work::Memo<Rc<item::Mapped>>,
    colours: work::Memo<Option<Colour>>,
}

impl Geometry {
    /// Fails only if the model's schema is not loaded.
    pub fn new(model: &Model, settings: Settings) -> stepflow_diagnostic::Result<Self> {
        let ifc = Box::new(vocabulary::Ifc::bind_leniently(model.dictionary()?));
        let units = Units::of(model, &ifc);
        let chord = settings.tolerance.max(GAP);
        // A circle has 24 sides or more by default, and no fewer than 8 however rough the rest is.
        let roughness = (chord / Settings::default().tolerance).sqrt().clamp(0.25, 3.0);
        let tolerance = Tolerance { chord, angle: 15f64.to_radians() * roughness, gap: GAP };
        Ok(Self {
            ifc,
            settings,
            units,
            tolerance: tolerance.scaled(1.0 / units.metres),
            work: work::Work::default(),
            placements: work::Memo::default(),
            routes: work::Memo::default(),
            maps: work::Memo::default(),
            colours: work::Memo::default(),
        })
    }

    pub fn units(&self) -> Units {
        self.units
    }

    /// The same transform, for coordinates in metres.
    fn in_metres(&self, transform: DAffine3) -> DAffine3 {
        DAffine3 { translation: transform.translation * self.units.metres, ..transform }
    }
}
