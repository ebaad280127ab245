//! Dimension styles, and the variations that single annotations make of them.

use glam::DMat3;
use stepflow_drawing::cad::{ANGLE_NOTATIONS, ARROWS, LENGTH_NOTATIONS};
use stepflow_drawing::{ArrowShape, DimensionStyle, Shared};
use stepflow_plugin::{AttributeId, Id, Loss};

use super::sketch::Arrow;
use crate::conversion::Conversion;
use crate::graphic::{Mapped, Skip};
use crate::record::Record;
use crate::styles::{Table, numbered};
use crate::text::plain;

/// Annotations with equal variations are usually near one another in a file.
const RECENT_VARIATIONS: usize = 64;
/// The sizes that a file leaves out are for inches. This makes the text 2.5 mm high.
const METRIC_DEFAULTS: f64 = 2.5 / 0.18;

#[derive(Default)]
pub struct DimensionStyles {
    named: Table<Id, DimensionStyle>,
    variations: Vec<Shared<DimensionStyle>>,
}

impl DimensionStyles {
    pub fn into_values(self) -> Vec<Shared<DimensionStyle>> {
        [self.named.into_values(), self.variations].concat()
    }
}

/// An annotation's overrides, then its style.
#[derive(Clone, Copy)]
struct Variables<'m>([Option<Record<'m>>; 2]);

impl<'m> Variables<'m> {
    fn get<T>(self, name: AttributeId, read: fn(Record<'m>, AttributeId) -> T) -> Option<T> {
        self.0
            .into_iter()
            .flatten()
            .find(|record| record.has(name))
            .map(|record| read(record, name))
    }

    fn real(self, name: AttributeId, default: f64) -> f64 {
        self.get(name, Record::real).unwrap_or(default)
    }

    fn integer(self, name: AttributeId, default: i64) -> i64 {
        self.get(name, Record::integer).unwrap_or(default)
    }

    fn is_on(self, name: AttributeId) -> bool {
        self.integer(name, 0) != 0
    }

    fn follow(self, name: AttributeId) -> Option<Record<'m>> {
        self.get(name, Record::follow).flatten()
    }
}

impl<'m> Conversion<'m> {
    pub fn named_dimension_style(&mut self, record: Record<'m>) -> Shared<DimensionStyle> {
        self.dimension_styles.named.get(&record.id()).unwrap_or_else(|| {
            let style = self.new_style(Variables([None, Some(record)]));
            self.dimension_styles.named.add(record.id(), style, Some(record))
        })
    }

    pub(super) fn dimension_style(&mut self, annotation: Record<'m>) -> Shared<DimensionStyle> {
        let variables = self.variables(annotation);
        let named = variables.0[1].map(|record| self.named_dimension_style(record));
        if let (None, Some(named)) = (variables.0[0], &named) {
            return named.clone();
        }
        let mut style = self.new_style(variables);
        if let Some(named) = named.as_ref().filter(|&named| **named == style) {
            return named.clone();
        }
        style.varies = named;
        let variations = &mut self.dimension_styles.variations;
        let known = variations.iter().rev().take(RECENT_VARIATIONS).find(|&known| **known == style);
        known.cloned().unwrap_or_else(|| {
            variations.push(Shared::with_origin(style, annotation.origin()));
            variations[variations.len() - 1].clone()
        })
    }

    /// For the first end of a dimension line, for its second end, and for a leader.
    pub(super) fn arrows(
        &mut self,
        annotation: Record<'m>,
        style: &DimensionStyle,
    ) -> Mapped<[Arrow; 3]> {
        let (variables, size) = (self.variables(annotation), style.arrow_size * style.scale);
        let [first, second, leader] =
            self.arrow_variables(variables).map(|(v, _)| variables.follow(v));
        Ok([
            self.arrow(style.first_arrow, first, size)?,
            self.arrow(style.second_arrow, second, size)?,
            self.arrow(style.leader_arrow, leader, size)?,
        ])
    }

    /// It uses the file's block if that has something in it.
    pub(super) fn arrow(
        &mut self,
        shape: ArrowShape,
        definition: Option<Record<'m>>,
        size: f64,
    ) -> Mapped<Arrow> {
        let block = match definition.map(|definition| self.block(definition, DMat3::IDENTITY)) {
            Some(Err(Skip::Failed(error))) => return Err(error.into()),
            block => block.and_then(Result::ok).filter(|block| !block.items.is_empty()),
        };
        Ok(Arrow { shape, block, size })
    }

    fn variables(&self, annotation: Record<'m>) -> Variables<'m> {
        let names = self.dxf.annotation;
        Variables([names.overrides, names.style].map(|name| annotation.follow(name)))
    }

    /// Each arrow as a block and, for files before R2000, as a name.
    fn arrow_variables(&self, variables: Variables) -> [(AttributeId, AttributeId); 3] {
        let v = self.dxf.dimension_variables;
        let leader = (v.dimldrblk, AttributeId::ABSENT);
        if variables.is_on(v.dimsah) {
            [(v.dimblk1, v.dimblk1_name), (v.dimblk2, v.dimblk2_name), leader]
        } else {
            [(v.dimblk, v.dimblk_name), (v.dimblk, v.dimblk_name), leader]
        }
    }

    fn new_style(&mut self, given: Variables<'m>) -> DimensionStyle {
        let (v, record) = (self.dxf.dimension_variables, given.0[1]);
        let is_undefined = record.is_none_or(|record| record.flag(self.dxf.table_record.implied));
        let is_metric = is_undefined && self.header.flag(self.dxf.header_section.metric);
        if let Some(record) = given.0[0].or(record).filter(|record| record.integer(v.dimalt) != 0) {
            self.context.lose(
                Loss::approximated("DIMSTYLE", "its alternate unit is left out")
                    .at(record.origin()),
            );
        }
        let size = |name, inches: f64| {
            given.real(name, inches * if is_metric { METRIC_DEFAULTS } else { 1.0 }).abs()
        };
        let colour = |name| numbered(given.integer(name, 0));
        let [first_arrow, second_arrow, leader_arrow] =
            self.arrow_variables(given).map(|(block, name)| {
                let name = given.follow(block).map(Record::name).or(given.get(name, Record::text));
                arrow_shape(name.unwrap_or_default())
            });
        let tick = Some(given.real(v.dimtsz, 0.0)).filter(|&tick| tick > 0.0);
        let text_style = self.styles.text_style(given.follow(v.dimtxsty));
        let around = plain(given.get(v.dimpost, Record::text).unwrap_or_default());
        let (prefix, suffix) = around.split_once("<>").unwrap_or(("", &around));
        let (zeros, decimals) = (given.integer(v.dimzin, 0), given.integer(v.dimdec, 4));
        let angle_decimals = Some(given.integer(v.dimadec, 0)).filter(|&own| own >= 0);
        let separator = u8::try_from(given.integer(v.dimdsep, 0)).ok().filter(u8::is_ascii_graphic);
        let shows_deviations = given.is_on(v.dimtol) || given.is_on(v.dimlim);
        DimensionStyle {
            name: record.map_or("Standard", Record::name).into(),
            varies: None,
            scale: Some(given.real(v.dimscale, 1.0)).filter(|&scale| scale > 0.0).unwrap_or(1.0),
            line_colour: colour(v.dimclrd),
            extension_colour: colour(v.dimclre),
            extension_offset: size(v.dimexo, 0.0625),
            extension_overshoot: size(v.dimexe, 0.18),
            line_overshoot: size(v.dimdle, 0.0),
            first_extension: !given.is_on(v.dimse1),
            second_extension: !given.is_on(v.dimse2),
            first_arrow: tick.map_or(first_arrow, |_| ArrowShape::Slash),
            second_arrow: tick.map_or(second_arrow, |_| ArrowShape::Slash),
            leader_arrow,
            arrow_size: tick.map_or(size(v.dimasz, 0.18), |tick| 2.0 * tick),
            centre_mark: size(v.dimcen, 0.09),
            text_colour: colour(v.dimclrt),
            text_height: size(v.dimtxt, 0.18),
            text_style,
            text_gap: size(v.dimgap, 0.09),
            text_above: given.is_on(v.dimtad),
            text_level: given.integer(v.dimtih, 1) != 0,
            factor: Some(given.real(v.dimlfac, 1.0)).filter(|&factor| factor > 0.0).unwrap_or(1.0),
            rounding: given.real(v.dimrnd, 0.0).abs(),
            notation: LENGTH_NOTATIONS.meaning(given.integer(v.dimlunit, 2)).unwrap_or_default(),
            decimals: decimals.clamp(0, 8) as u8,
            angle_notation: ANGLE_NOTATIONS
                .meaning(given.integer(v.dimaunit, 0))
                .unwrap_or_default(),
            angle_decimals: angle_decimals.unwrap_or(decimals).clamp(0, 8) as u8,
            decimal_separator: char::from(separator.unwrap_or(b'.')).into(),
            leading_zero: zeros & 4 == 0,
            trailing_zeros: zeros & 8 == 0,
            prefix: prefix.into(),
            suffix: suffix.into(),
            deviations: shows_deviations
                .then(|| [v.dimtp, v.dimtm].map(|name| given.real(name, 0.0))),
            as_limits: given.is_on(v.dimlim),
        }
    }
}

pub(super) fn arrow_shape(block_name: &str) -> ArrowShape {
    ARROWS.meaning(block_name.trim_start_matches('_').to_uppercase()).unwrap_or_default()
}
