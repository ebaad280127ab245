//! What the library is asked, and what it answers. All lengths are metres, and Z is up.

use std::rc::Rc;

use stepflow_geometry::{DAffine3, DVec3, Mesh};
use stepflow_model::{Id, Instance};

use crate::Fault;

/// How finely to mesh, and when to give up.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Settings {
    /// How far a facet may lie from the curve or surface that it stands for.
    pub tolerance: f64,
    /// The operations that the booleans of one element may take. Past it, they are left undone.
    pub boolean_budget: u64,
    /// How deep items, curves, profiles and placements may lie inside each other.
    pub max_nesting: u32,
    /// The points that one element may have. A shared form counts once, and a little for each use.
    pub max_points: u64,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            tolerance: 0.002,
            boolean_budget: 200_000_000,
            max_nesting: 256,
            max_points: 50_000_000,
        }
    }
}

/// Something that has a shape. The caller finds its attributes, so its entity may be unknown.
#[derive(Debug, Clone, Copy)]
pub struct Product<'m> {
    /// Its openings, its material and an alignment's layouts are found from here.
    pub instance: Instance<'m>,
    /// An `IfcObjectPlacement`.
    pub placement: Option<Instance<'m>>,
    /// An `IfcProductRepresentation`.
    pub representation: Option<Instance<'m>>,
}

/// The shape of a product, with its openings cut.
#[derive(Debug, Clone, Default)]
pub struct Shape {
    /// From the product to the world: a rotation and a translation.
    pub placement: DAffine3,
    pub parts: Vec<Part>,
    /// What `parts` lacks, or has only roughly.
    pub faults: Vec<Fault>,
}

/// One piece of a shape, in one colour.
#[derive(Debug, Clone)]
pub struct Part {
    /// Parts with the same key have the same form, in every product and every shard.
    pub key: Option<FormKey>,
    /// From the form to the product. It may scale and mirror, but it never shears.
    pub transform: DAffine3,
    /// From the item's style, or else from the product's material.
    pub colour: Option<Colour>,
    /// Near its own origin, so that single precision is enough for it.
    pub form: Rc<Form>,
}

/// Names a form that mapped items share.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FormKey {
    pub item: Id,
    /// Its position among the forms of that item.
    pub index: u32,
}

/// Never empty, and all its numbers are finite.
#[derive(Debug, Clone, PartialEq)]
pub enum Form {
    Mesh(Mesh),
    /// Polylines of two points or more.
    Lines(Vec<Vec<DVec3>>),
}

/// Red, green, blue and opacity, from 0 to 1, as the file gives them (sRGB).
pub type Colour = [f32; 4];
