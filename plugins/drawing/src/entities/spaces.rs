use glam::DVec2;

use crate::binding::entities;
use crate::{AttributeDefinition, Item, MarkerStyle, Shared};

entities! {
    /// The model space, and what holds for all spaces.
    pub struct Drawing = drawing {
        name: String,
        items: Vec<Shared<Item>>,
        bounds: Option<[DVec2; 2]>,
        unit: Option<LengthUnit>,
        sheets: Vec<Shared<Sheet>>,
        line_type_scale: f64,
        dashes_in_model: Option<bool>,
        marker_style: Option<MarkerStyle>,
        georeference: Option<Georeference>,
        language: Option<String>,
    }

    pub struct Sheet = sheet {
        name: String,
        items: Vec<Shared<Item>>,
        bounds: Option<[DVec2; 2]>,
        unit: LengthUnit,
        corner: DVec2,
        size: Option<DVec2>,
        paper: Option<String>,
    }

    #[derive(Default)]
    pub struct Block = block {
        name: String,
        items: Vec<Shared<Item>>,
        base: DVec2,
        anonymous: bool,
        description: Option<String>,
        definitions: Vec<AttributeDefinition>,
    }

    pub struct LengthUnit = length_unit {
        name: String,
        metres: f64,
    }

    pub struct Georeference = georeference {
        crs: String,
        epsg: Option<u32>,
        drawing_point: DVec2,
        map_point: DVec2,
        north: DVec2,
        metres_per_unit: f64,
    }
}

impl Block {
    /// Its items, and the texts of its invariable attributes.
    pub fn shown_items(&self) -> impl Iterator<Item = &Shared<Item>> {
        let invariable = self.definitions.iter().filter(|definition| definition.invariable);
        self.items.iter().chain(invariable.map(|definition| &definition.text))
    }
}

const SURVEY_FOOT: f64 = 1200.0 / 3937.0;

/// In the order in which CAD programs number them.
const UNITS: [(&str, f64); 24] = [
    ("inch", 0.0254),
    ("foot", 0.3048),
    ("mile", 1609.344),
    ("millimetre", 1e-3),
    ("centimetre", 1e-2),
    ("metre", 1.0),
    ("kilometre", 1e3),
    ("microinch", 2.54e-8),
    ("mil", 2.54e-5),
    ("yard", 0.9144),
    ("angstrom", 1e-10),
    ("nanometre", 1e-9),
    ("micrometre", 1e-6),
    ("decimetre", 0.1),
    ("decametre", 10.0),
    ("hectometre", 100.0),
    ("gigametre", 1e9),
    ("astronomical unit", 149_597_870_700.0),
    ("light year", 9.460_730_472_580_8e15),
    ("parsec", 3.085_677_581_491_367e16),
    ("us survey foot", SURVEY_FOOT),
    ("us survey inch", SURVEY_FOOT / 12.0),
    ("us survey yard", SURVEY_FOOT * 3.0),
    ("us survey mile", SURVEY_FOOT * 5280.0),
];

impl LengthUnit {
    /// The unit that CAD programs give this number: 1 is the inch, and 4 the millimetre.
    pub fn numbered(number: usize) -> Option<Self> {
        let &(name, metres) = UNITS.get(number.checked_sub(1)?)?;
        Some(Self { name: name.into(), metres })
    }

    /// The inverse of [`numbered`](Self::numbered), by size.
    pub fn number(&self) -> Option<usize> {
        UNITS
            .iter()
            .position(|(_, metres)| (self.metres / metres - 1.0).abs() < 1e-7)
            .map(|i| i + 1)
    }
}
