//! The names and numbers that CAD programs give to the items of enumerations. Where an item has
//! several, the usual one comes first.

use crate::{
    AngleNotation, ArrowShape, DatumKind, GradientShape, LengthNotation, MarkerShape, Snap,
};

/// A table that is read both ways.
#[derive(Debug, Clone, Copy)]
pub struct Codes<C: 'static, T: 'static>(&'static [(C, T)]);

impl<C: Copy, T: Copy + PartialEq> Codes<C, T> {
    pub fn meaning<G>(self, given: G) -> Option<T>
    where
        C: PartialEq<G>,
    {
        self.0.iter().find(|(code, _)| *code == given).map(|&(_, meaning)| meaning)
    }

    pub fn code(self, meant: T) -> Option<C> {
        self.0.iter().find(|(_, meaning)| *meaning == meant).map(|&(code, _)| code)
    }
}

/// The blocks of arrowheads, in upper case and without their leading underscore.
pub const ARROWS: Codes<&str, ArrowShape> = Codes(&[
    ("", ArrowShape::FilledArrow),
    ("CLOSED", ArrowShape::ClosedArrow),
    ("CLOSEDBLANK", ArrowShape::BlankArrow),
    ("OPEN", ArrowShape::OpenArrow),
    ("OPEN30", ArrowShape::OpenArrow),
    ("OPEN90", ArrowShape::OpenArrow),
    ("DOT", ArrowShape::FilledDot),
    ("DOTSMALL", ArrowShape::FilledDot),
    ("DOTBLANK", ArrowShape::BlankDot),
    ("SMALL", ArrowShape::BlankDot),
    ("ORIGIN", ArrowShape::BlankDot),
    ("ORIGIN2", ArrowShape::BlankDot),
    ("BOXFILLED", ArrowShape::FilledBox),
    ("BOXBLANK", ArrowShape::BlankBox),
    ("DATUMFILLED", ArrowShape::FilledTriangle),
    ("DATUMBLANK", ArrowShape::BlankTriangle),
    ("OBLIQUE", ArrowShape::Slash),
    ("ARCHTICK", ArrowShape::Slash),
    ("INTEGRAL", ArrowShape::Integral),
    ("NONE", ArrowShape::NoArrow),
]);

/// An inverted one has `INV` before its name.
pub const GRADIENTS: Codes<&str, GradientShape> = Codes(&[
    ("LINEAR", GradientShape::Linear),
    ("CYLINDER", GradientShape::Cylindrical),
    ("SPHERICAL", GradientShape::Spherical),
    ("HEMISPHERICAL", GradientShape::Hemispherical),
    ("CURVED", GradientShape::Curved),
]);

/// The group codes of extended data. Those of a list are told apart by `{` and `}`.
pub const DATUMS: Codes<i64, DatumKind> = Codes(&[
    (1000, DatumKind::Words),
    (1002, DatumKind::ListStart),
    (1002, DatumKind::ListEnd),
    (1003, DatumKind::LayerName),
    (1004, DatumKind::Bytes),
    (1005, DatumKind::Handle),
    (1010, DatumKind::Triple),
    (1011, DatumKind::Location),
    (1012, DatumKind::Displacement),
    (1013, DatumKind::UnitVector),
    (1040, DatumKind::RealNumber),
    (1041, DatumKind::Distance),
    (1042, DatumKind::ScaleFactor),
    (1070, DatumKind::ShortInteger),
    (1071, DatumKind::LongInteger),
]);

pub const SNAPS: Codes<i64, Snap> = Codes(&[
    (1, Snap::EndPoint),
    (13, Snap::EndPoint),
    (2, Snap::MidPoint),
    (3, Snap::CentrePoint),
    (7, Snap::InsertionPoint),
    (4, Snap::InsertionPoint),
    (5, Snap::Quadrant),
    (6, Snap::Intersection),
    (11, Snap::Intersection),
    (8, Snap::Perpendicular),
    (9, Snap::Tangent),
    (10, Snap::Nearest),
]);

pub const MARKERS: Codes<i64, MarkerShape> = Codes(&[
    (0, MarkerShape::Dot),
    (1, MarkerShape::Nothing),
    (2, MarkerShape::Plus),
    (3, MarkerShape::Cross),
    (4, MarkerShape::Tick),
]);

pub const LENGTH_NOTATIONS: Codes<i64, LengthNotation> = Codes(&[
    (1, LengthNotation::Scientific),
    (2, LengthNotation::Decimal),
    (3, LengthNotation::FeetAndDecimalInches),
    (4, LengthNotation::FeetAndFractionalInches),
    (5, LengthNotation::Fractional),
]);

pub const ANGLE_NOTATIONS: Codes<i64, AngleNotation> = Codes(&[
    (0, AngleNotation::Degrees),
    (1, AngleNotation::DegreesMinutesSeconds),
    (2, AngleNotation::Gradians),
    (3, AngleNotation::Radians),
]);

/// What letters stand for in the font of geometric tolerances.
#[rustfmt::skip]
pub const TOLERANCE_SYMBOLS: Codes<char, char> = Codes(&[
    ('a', '∠'), ('b', '⟂'), ('c', '⏥'), ('d', '⌓'), ('e', '○'), ('f', '∥'), ('g', '⌭'),
    ('h', '↗'), ('i', '⌯'), ('j', '⌖'), ('k', '⌒'), ('l', 'Ⓛ'), ('m', 'Ⓜ'), ('n', '⌀'),
    ('o', '□'), ('p', 'Ⓟ'), ('q', '℄'), ('r', '◎'), ('s', 'Ⓢ'), ('t', '⌰'), ('u', '⏤'),
    ('v', '⌴'), ('w', '⌵'), ('x', '↧'), ('y', '⌲'), ('z', '⌳'),
]);

/// The application whose extended data has pairs of texts: a language, and the wording in it.
pub const TRANSLATIONS: &str = "STEPFLOW_TRANSLATION";
