//! Colours, line types, weights and transparency, in the numbers of DXF.

use rustc_hash::FxHashMap;
use stepflow_drawing::{Colour, Item, Pen, PenAspect, Shared};
use stepflow_plugin::{Loss, Origin};

use super::groups::Groups;
use super::scribe::Scribe;

const FOREGROUND: u8 = 7;
pub const BY_BLOCK: i32 = 0;
const WEIGHT_BY_BLOCK: i32 = -2;
const TRANSPARENCY_BY_BLOCK: i32 = 0x0100_0000;

/// The only weights that CAD programs take, in hundredths of a millimetre.
const WEIGHTS: [i32; 24] = [
    0, 5, 9, 13, 15, 18, 20, 25, 30, 35, 40, 50, 53, 60, 70, 80, 90, 100, 106, 120, 140, 158, 200,
    211,
];

/// Remembers the nearest palette colours.
#[derive(Default)]
pub struct Palette(FxHashMap<[u8; 3], (u8, bool)>);

impl Palette {
    /// The number of the nearest, and whether that is the same colour.
    pub fn nearest(&mut self, colour: Colour) -> (u8, bool) {
        let own = colour.foreground.then_some(FOREGROUND).or(colour.palette_number);
        if let Some(number @ 1..) = own {
            return (number, true);
        }
        *self.0.entry(colour.rgb()).or_insert_with(|| {
            let distance = |other: Colour| -> u32 {
                (colour.rgb().into_iter().zip(other.rgb()))
                    .map(|(a, b)| u32::from(a.abs_diff(b)).pow(2))
                    .sum()
            };
            let candidates = (1..=255).filter(|&number| number != FOREGROUND);
            let nearest = candidates
                .filter_map(|number| Some((distance(Colour::numbered(number)?), number)))
                .min();
            nearest.map_or((FOREGROUND, false), |(distance, number)| (number, distance == 0))
        })
    }
}

pub fn rgb(colour: Colour) -> u32 {
    u32::from_be_bytes([0, colour.red, colour.green, colour.blue])
}

pub fn transparency(opacity: f64) -> i32 {
    0x0200_0000 + (opacity.clamp(0.0, 1.0) * 255.0).round() as i32
}

impl Scribe<'_> {
    /// Its number in the palette and, if it is not from there and the version allows, its own value.
    pub fn colour(&mut self, colour: Colour, origin: Option<Origin>) -> (i32, Option<u32>) {
        let (number, is_exact) = self.palette.nearest(colour);
        if !is_exact && !self.is_r2018 {
            self.lose(Loss::approximated("colour", "R2000 has only a palette"), origin);
        }
        let is_numbered = colour.foreground || colour.palette_number.is_some();
        (number.into(), (self.is_r2018 && !is_numbered).then(|| rgb(colour)))
    }

    /// For styles, which have no true colours. `None` becomes `unset`.
    pub fn style_colour(&mut self, colour: Option<Colour>, unset: i32) -> i32 {
        let Some((number, is_exact)) = colour.map(|colour| self.palette.nearest(colour)) else {
            return unset;
        };
        if !is_exact {
            self.lose(Loss::approximated("colour", "styles have only a palette"), None);
        }
        number.into()
    }

    /// As multileaders and hatch backgrounds have it. `None` is by block.
    pub fn packed_colour(&mut self, colour: Option<Colour>) -> i32 {
        let packed = match colour.map(|colour| self.colour(colour, None)) {
            None => 0xc100_0000,
            Some((_, Some(rgb))) => 0xc200_0000 | rgb,
            Some((number, None)) => 0xc300_0000 | number as u32,
        };
        packed as i32
    }

    pub fn weight(&self, millimetres: f64, origin: Option<Origin>) -> i32 {
        let hundredths = (millimetres * 100.0).round().clamp(0.0, 1e6) as i32;
        let nearest =
            WEIGHTS.into_iter().min_by_key(|weight| weight.abs_diff(hundredths)).unwrap_or(0);
        if nearest != hundredths {
            self.lose(Loss::approximated("line weight", "DXF has a fixed set of them"), origin);
        }
        nearest
    }

    /// Whether the version can hold the pen's opacity. It is a loss if not.
    pub fn keeps_opacity(&self, pen: &Pen, origin: Option<Origin>) -> bool {
        if !self.is_r2018 && pen.opacity.is_some_and(|opacity| opacity < 1.0) {
            self.lose(Loss::dropped("transparency", "R2000 has none"), origin);
        }
        self.is_r2018
    }

    /// What is by layer is left out.
    pub fn pen(&mut self, item: &Shared<Item>, out: &mut Groups) {
        let (pen, origin) = (&item.pen, item.origin());
        let inherits = |aspect| pen.from_insert.contains(&aspect);
        let line_type =
            pen.line_type.as_ref().map(|line_type| self.line_types[line_type].name.as_str());
        out.put(6, line_type.or(inherits(PenAspect::LineType).then_some("ByBlock")));
        match pen.colour.map(|colour| self.colour(colour, origin)) {
            Some((number, rgb)) => out.put(62, number).put(420, rgb),
            None => out.put(62, inherits(PenAspect::Colour).then_some(BY_BLOCK)),
        };
        if self.keeps_opacity(pen, origin) {
            let inherited = inherits(PenAspect::Opacity).then_some(TRANSPARENCY_BY_BLOCK);
            out.put(440, pen.opacity.map(transparency).or(inherited));
        }
        let weight = pen.weight.map(|weight| self.weight(weight, origin));
        out.put(370, weight.or(inherits(PenAspect::Weight).then_some(WEIGHT_BY_BLOCK)));
        out.put(48, Some(pen.line_type_scale).filter(|&scale| scale > 0.0 && scale != 1.0));
    }
}
