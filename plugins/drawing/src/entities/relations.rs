use glam::DVec2;

use crate::binding::{entities, enumerations, subtypes};
use crate::{Block, Drawing, Item, Layer, Shared, Sheet};

subtypes! {
    #[derive(Eq, Hash)]
    pub enum Subject {
        Item(Shared<Item>),
        Layer(Shared<Layer>),
        Block(Shared<Block>),
        Sheet(Shared<Sheet>),
        Drawing(Shared<Drawing>),
    }
}

entities! {
    pub struct Tie = tie {
        annotation: Shared<Item>,
        item: Shared<Item>,
        snap: Snap,
        position: DVec2,
    }

    pub struct Group = group {
        name: String,
        description: Option<String>,
        selectable: bool,
        members: Vec<Shared<Item>>,
    }

    pub struct Translation = translation {
        subject: Subject,
        language: String,
        content: String,
    }

    pub struct ExtendedData = extended_data {
        subject: Subject,
        application: String,
        data: Vec<Datum>,
    }

    pub struct Datum = datum {
        kind: DatumKind,
        content: String,
    }
}

enumerations! {
    pub enum Snap {
        Nearest = nearest,
        EndPoint = end_point,
        MidPoint = mid_point,
        CentrePoint = centre_point,
        Intersection = intersection,
        Quadrant = quadrant,
        InsertionPoint = insertion_point,
        Perpendicular = perpendicular,
        Tangent = tangent,
        Note = note,
    }

    pub enum DatumKind {
        Words = words,
        ListStart = list_start,
        ListEnd = list_end,
        LayerName = layer_name,
        Bytes = bytes,
        Handle = handle,
        Triple = triple,
        Location = location,
        Displacement = displacement,
        UnitVector = unit_vector,
        RealNumber = real_number,
        Distance = distance,
        ScaleFactor = scale_factor,
        ShortInteger = short_integer,
        LongInteger = long_integer,
    }
}
