//! Dimension styles as system variables, and the blocks of their arrowheads.

use stepflow_drawing::cad::{ANGLE_NOTATIONS, ARROWS, LENGTH_NOTATIONS};
use stepflow_drawing::{
    AngleNotation, ArrowShape, DVec2, DimensionStyle, LengthNotation, Shared, TextStyle,
};

use super::catalog::Listing;
use super::formats::escaped;
use super::groups::{Groups, Handle, Value, flags};
use super::pens::BY_BLOCK;
use super::scribe::Scribe;

/// The value of a dimension variable.
#[derive(PartialEq)]
pub enum Setting {
    Text(String),
    Real(f64),
    Integer(i32),
    Handle(Handle),
}

impl Value for &Setting {
    fn write(self, code: u16, out: &mut Groups) {
        match self {
            Setting::Text(text) => out.put(code, text),
            Setting::Real(real) => out.put(code, *real),
            Setting::Integer(integer) => out.put(code, *integer),
            Setting::Handle(handle) => out.put(code, *handle),
        };
    }
}

impl Scribe<'_> {
    /// The groups of a DIMSTYLE, in the order of their codes.
    pub fn settings(&mut self, style: &DimensionStyle) -> Vec<(u16, Setting)> {
        let [plus, minus] = style.deviations.unwrap_or_default();
        let reals = [
            (40, style.scale),
            (41, style.arrow_size),
            (42, style.extension_offset),
            (44, style.extension_overshoot),
            (45, style.rounding),
            (46, style.line_overshoot),
            (47, plus),
            (48, minus),
            (140, style.text_height),
            (141, style.centre_mark),
            (144, style.factor),
            (147, style.text_gap),
        ];
        let mut colour = |colour| self.style_colour(colour, BY_BLOCK);
        let switches = [
            (71, style.deviations.is_some() && !style.as_limits),
            (72, style.deviations.is_some() && style.as_limits),
            (73, style.text_level),
            (74, style.text_level),
            (75, !style.first_extension),
            (76, !style.second_extension),
            (77, style.text_above),
            (173, style.first_arrow != style.second_arrow),
        ];
        let integers = [
            (78, flags([(4, !style.leading_zero), (8, !style.trailing_zeros)])),
            (176, colour(style.line_colour)),
            (177, colour(style.extension_colour)),
            (178, colour(style.text_colour)),
            (179, style.angle_decimals.min(8).into()),
            (271, style.decimals.min(8).into()),
            (272, style.decimals.min(8).into()),
            (275, ANGLE_NOTATIONS.code(style.angle_notation).unwrap_or(0) as i32),
            (277, LENGTH_NOTATIONS.code(style.notation).unwrap_or(2) as i32),
            (
                278,
                style.decimal_separator.bytes().next().filter(u8::is_ascii).unwrap_or(b'.').into(),
            ),
        ];
        let handles = [
            (340, self.text_styles[&style.text_style].handle),
            (341, self.arrow_block(style.leader_arrow)),
            (342, self.arrow_block(style.first_arrow)),
            (343, self.arrow_block(style.first_arrow)),
            (344, self.arrow_block(style.second_arrow)),
        ];
        let around = Some(format!("{}<>{}", escaped(&style.prefix), escaped(&style.suffix)));
        let mut settings =
            vec![(3, Setting::Text(around.filter(|around| around != "<>").unwrap_or_default()))];
        settings.extend(reals.map(|(code, real)| (code, Setting::Real(real))));
        settings.extend(switches.map(|(code, is_on)| (code, Setting::Integer(is_on.into()))));
        settings.extend(integers.map(|(code, integer)| (code, Setting::Integer(integer))));
        settings.extend(handles.map(|(code, handle)| (code, Setting::Handle(handle))));
        settings.sort_by_key(|&(code, _)| code);
        settings
    }

    /// The extended data that makes `wanted` of the named style behind `style`, if they differ.
    pub fn overrides(
        &mut self,
        style: &Shared<DimensionStyle>,
        wanted: &DimensionStyle,
    ) -> Option<(&'static str, Groups)> {
        let named = self.dimension_styles.listed(style).0.clone();
        if *named == *wanted {
            return None;
        }
        let mut out = Groups::default();
        out.fixed("1000=DSTYLE|1002={");
        let pairs = self.settings(wanted).into_iter().zip(self.settings(&named));
        for ((code, setting), _) in pairs.filter(|(own, named)| own != named) {
            let carrier = match setting {
                Setting::Text(_) => 1000,
                Setting::Handle(_) => 1005,
                Setting::Real(_) => 1040,
                Setting::Integer(_) => 1070,
            };
            out.put(1070, i32::from(code)).put(carrier, &setting);
        }
        out.put(1002, "}");
        Some(("ACAD", out))
    }

    /// The drawing's own block of that name, or a new one. The usual arrow has the handle 0.
    pub fn arrow_block(&mut self, shape: ArrowShape) -> Handle {
        let Some(name) = ARROWS.code(shape).filter(|name| !name.is_empty()) else {
            return Handle::default();
        };
        let name = format!("_{name}");
        if let Some(&known) = self.arrows.get(&name) {
            return known;
        }
        let listing = Listing { handle: self.handles.take(), name };
        let figure = shape.draw(DVec2::ZERO, DVec2::X).map(|kind| self.inheriting_item(kind));
        self.picture_block(&listing, figure.as_slice());
        *self.arrows.entry(listing.name).or_insert(listing.handle)
    }
}

/// The style that every file must have: text 2.5 high, as in ISO 129.
pub fn standard(name: &str, text_style: &Shared<TextStyle>) -> DimensionStyle {
    DimensionStyle {
        name: name.into(),
        varies: None,
        scale: 1.0,
        line_colour: None,
        extension_colour: None,
        extension_offset: 0.625,
        extension_overshoot: 1.25,
        line_overshoot: 0.0,
        first_extension: true,
        second_extension: true,
        first_arrow: ArrowShape::FilledArrow,
        second_arrow: ArrowShape::FilledArrow,
        leader_arrow: ArrowShape::FilledArrow,
        arrow_size: 2.5,
        centre_mark: 2.5,
        text_style: text_style.clone(),
        text_colour: None,
        text_height: 2.5,
        text_gap: 0.625,
        text_above: true,
        text_level: false,
        factor: 1.0,
        rounding: 0.0,
        notation: LengthNotation::Decimal,
        decimals: 2,
        angle_notation: AngleNotation::Degrees,
        angle_decimals: 0,
        decimal_separator: ".".into(),
        leading_zero: true,
        trailing_zeros: false,
        prefix: String::new(),
        suffix: String::new(),
        deviations: None,
        as_limits: false,
    }
}
