//! What a plot consists of. All lengths are millimetres on the paper, and y runs down.

use stepflow_drawing::{Block, Colour, DAffine2, DVec2, Horizontal, Item, Layer, Shared};
use stepflow_plugin::Origin;

use crate::geometry::{Bounds, Path};
use crate::text::Run;

#[derive(Debug, Clone)]
pub struct Page {
    pub size: DVec2,
    /// From the coordinates of the space that it shows, to those of the page.
    pub placement: DAffine2,
    /// In the order of painting.
    pub marks: Vec<Mark>,
    /// A symbol uses only those before it.
    pub symbols: Vec<Symbol>,
}

/// A block as it looks at one scale, on one layer and with one inherited pen.
#[derive(Debug, Clone)]
pub struct Symbol {
    pub block: Shared<Block>,
    /// That of its inserts.
    pub layer: Shared<Layer>,
    pub marks: Vec<Mark>,
}

#[derive(Debug, Clone)]
pub struct Mark {
    /// The layer in force: never the layer `0` that stands for an insert's.
    pub layer: Shared<Layer>,
    /// Of the item that it draws.
    pub origin: Option<Origin>,
    /// Without the widths of lines.
    pub bounds: Bounds,
    /// Whether it may hide what is under it, as fills do.
    pub covers: bool,
    pub figure: Figure,
}

#[derive(Debug, Clone)]
pub enum Figure {
    Stroke(Path, Ink),
    Fill(Fill),
    Text(Phrase),
    /// An index into [`Page::symbols`], and its place. That hardly scales, so lines keep their width.
    Symbol(usize, DAffine2),
    Group(Group),
}

/// The marks of an insert, an annotation or a viewport.
#[derive(Debug, Clone)]
pub struct Group {
    pub item: Shared<Item>,
    /// By the even-odd rule.
    pub clip: Option<Path>,
    pub marks: Vec<Mark>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Tint {
    /// Black on light paper, and white on dark paper.
    Foreground,
    Paper,
    Rgb([u8; 3]),
}

impl From<Colour> for Tint {
    fn from(colour: Colour) -> Self {
        if colour.foreground { Self::Foreground } else { Self::Rgb(colour.rgb()) }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Ink {
    pub tint: Tint,
    pub opacity: f64,
    pub width: f64,
    /// Dash, gap, dash, gap, anew for each subpath. A dash of 0 is a dot. None if continuous.
    pub dashes: Vec<f64>,
    /// Butt ends and mitred corners, rather than round ones.
    pub square: bool,
}

#[derive(Debug, Clone)]
pub struct Fill {
    pub path: Path,
    /// Otherwise the non-zero rule.
    pub even_odd: bool,
    pub paint: Paint,
    pub opacity: f64,
}

#[derive(Debug, Clone)]
pub enum Paint {
    Even(Tint),
    Blend(Box<Blend>),
}

/// A gradient along the x axis from 0 to 1 or, if radial, from the origin to the unit circle.
/// The outer colours go on beyond that.
#[derive(Debug, Clone)]
pub struct Blend {
    pub radial: bool,
    pub transform: DAffine2,
    pub stops: Vec<(f64, Tint)>,
}

/// Runs of text that follow one another on a baseline.
#[derive(Debug, Clone)]
pub struct Phrase {
    /// From axes with x along the baseline and y down, in which the runs are measured.
    pub transform: DAffine2,
    /// Which spot of the phrase is at the origin: that stays true whatever the font.
    pub alignment: Horizontal,
    /// Of the runs that have no colour of their own.
    pub tint: Tint,
    pub opacity: f64,
    pub runs: Vec<Run>,
}
