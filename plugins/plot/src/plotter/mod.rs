//! Walks a space, and makes the marks of its items.

mod areas;
mod look;
mod nesting;
mod strokes;
mod texts;

use rustc_hash::FxHashMap;
use stepflow_drawing::{DAffine2, DVec2, Drawing, Item, ItemKind, Layer, Shared};
use stepflow_plugin::{Context, Diagnostic, Loss, Result};

use crate::framing::frame;
use crate::geometry::{Bounds, Path, Tracer};
use crate::{Extents, Figure, Fill, Ink, Mark, Page, Paint, Symbol, Tint, View};
use look::Look;
use nesting::{Known, Variant};

/// In any one channel of a colour.
const LEAST_CONTRAST: u8 = 24;
/// How far back to look for a fill that a line or a text stands on.
const MARKS_BELOW: usize = 256;

/// Writers offer these as options of the same names, to which messages refer.
#[derive(Debug, Clone, PartialEq)]
pub struct Settings {
    /// The longer side of the page. Without it, a sheet's own or one that keeps text readable.
    pub size: Option<f64>,
    /// The colour of the paper. Lines and text that would vanish on it get the foreground colour.
    pub paper: [u8; 3],
    /// Of lines that have no weight of their own.
    pub default_weight: f64,
    /// Whether layers that are off or frozen are drawn too.
    pub hidden_layers: bool,
    /// Whether layers that are not to be plotted are left out.
    pub for_print: bool,
    /// The option `strays`: whether the page makes room for a few items far from all the others.
    pub frame_strays: bool,
    /// The most items on a page, counting a block's each time that it is placed.
    pub max_expansion: u64,
    /// The most lines of hatch patterns on a page. Further patterns become tints.
    pub max_hatch_lines: u64,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            size: None,
            paper: [255; 3],
            default_weight: 0.25,
            hidden_layers: false,
            for_print: false,
            frame_strays: false,
            max_expansion: 5_000_000,
            max_hatch_lines: 1_000_000,
        }
    }
}

impl Settings {
    /// Fails if a length is out of all proportion.
    pub fn checked(self) -> Result<Self> {
        let lengths = [("size", self.size.unwrap_or(1.0)), ("default-weight", self.default_weight)];
        match lengths.iter().find(|(_, length)| !(1e-3..=1e6).contains(length)) {
            Some((name, _)) => {
                let message =
                    format!("the option `{name}` must be from 0.001 to 1000000 millimetres");
                Err(Diagnostic::error("option.value", message))
            }
            None => Ok(self),
        }
    }
}

/// What is left out or approximated goes to `context`.
pub fn plot(context: &Context, view: View, settings: &Settings) -> Result<Page> {
    let mut extents = Extents::new(settings.hidden_layers);
    let (size, placement) = frame(context, view, settings, &mut extents);
    let mut plotter = Plotter {
        context,
        settings,
        drawing: view.drawing(),
        page_size: size,
        extents,
        model_bounds: Vec::new(),
        symbols: Vec::new(),
        variants: FxHashMap::default(),
        expansion: 0,
        hatch_lines_left: settings.max_hatch_lines,
    };
    let dash_scale = view.drawing().line_type_scale * placement.x_axis.length();
    let scope =
        Scope { transform: placement, dash_scale, placer: None, frozen: &[], viewport: None };
    let marks = plotter.items(view.items(), &scope)?;
    if marks.is_empty() {
        let warning =
            Diagnostic::warning("plot.blank", "the page is blank: nothing on it can be drawn");
        context.report(warning.hint("the losses say what was left out"));
    }
    Ok(Page { size, placement, marks, symbols: plotter.symbols })
}

struct Plotter<'a> {
    context: &'a Context,
    settings: &'a Settings,
    drawing: &'a Drawing,
    page_size: DVec2,
    extents: Extents,
    /// Of each item of the model space, once a viewport has asked.
    model_bounds: Vec<Bounds>,
    symbols: Vec<Symbol>,
    variants: FxHashMap<Variant, Known>,
    expansion: u64,
    hatch_lines_left: u64,
}

/// What the items of one space, block or picture have in common.
#[derive(Clone, Copy)]
struct Scope<'s> {
    transform: DAffine2,
    /// From a line type's pattern to millimetres. As in CAD programs, inserts do not change it.
    dash_scale: f64,
    /// The look of the insert or annotation that places them.
    placer: Option<&'s Look>,
    /// The viewport that shows them, and the layers that it leaves out.
    viewport: Option<&'s Shared<Item>>,
    frozen: &'s [Shared<Layer>],
}

/// One item, ready to be drawn.
struct Brush<'b> {
    item: &'b Shared<Item>,
    look: Look,
    scope: &'b Scope<'b>,
    marks: &'b mut Vec<Mark>,
    paper: [u8; 3],
}

impl Plotter<'_> {
    fn items<'i>(
        &mut self,
        items: impl IntoIterator<Item = &'i Shared<Item>>,
        scope: &Scope,
    ) -> Result<Vec<Mark>> {
        let mut marks = Vec::new();
        for item in items {
            self.expand(1, item)?;
            let look = Look::of(item, scope.placer);
            if self.shows(item, &look.layer, scope) {
                let paper = self.settings.paper;
                self.item(&mut Brush { item, look, scope, marks: &mut marks, paper })?;
            }
        }
        Ok(marks)
    }

    fn item(&mut self, brush: &mut Brush) -> Result<()> {
        match &brush.item.kind {
            ItemKind::Stroke(stroke) => self.stroke(&stroke.curve, brush),
            ItemKind::Marker(marker) => self.marker(marker.position, brush),
            ItemKind::Face(face) => self.face(&face.corners, brush),
            ItemKind::Mask(mask) => self.mask(mask, brush),
            ItemKind::Hatch(hatch) => self.hatch(hatch, brush),
            ItemKind::Text(text) => self.text(text, brush),
            ItemKind::BlockInsert(insert) => self.insert(insert, brush)?,
            ItemKind::Annotation(annotation) => self.annotation(annotation, brush)?,
            ItemKind::Viewport(viewport) => self.viewport(viewport, brush)?,
        }
        Ok(())
    }

    fn shows(&self, item: &Shared<Item>, layer: &Shared<Layer>, scope: &Scope) -> bool {
        let places = item.places_others();
        if scope.frozen.contains(layer) {
            return false;
        }
        let reason = if !item.visible {
            "it is marked as invisible"
        } else if !self.settings.hidden_layers && (layer.frozen || !(layer.visible || places)) {
            "its layer is off or frozen; the option `hidden-layers` draws it"
        } else if self.settings.for_print && !layer.plotted && !places {
            "its layer is not to be plotted"
        } else {
            return true;
        };
        self.lose(Loss::dropped("hidden item", reason), item);
        false
    }

    fn expand(&mut self, count: u64, item: &Shared<Item>) -> Result<()> {
        self.expansion = self.expansion.saturating_add(count);
        let limit = self.settings.max_expansion;
        if self.expansion <= limit {
            return Ok(());
        }
        let message = format!("with its blocks and arrays, the page has more than {limit} items");
        let error = Diagnostic::error("plot.too-many-items", message)
            .hint("if that is as it should be, raise the option `max-expansion`");
        Err(item.origin().into_iter().fold(error, Diagnostic::at))
    }

    fn lose(&self, loss: Loss, item: &Shared<Item>) {
        self.context.lose(loss.at(item.origin()));
    }
}

impl Brush<'_> {
    fn tracer(&self) -> Tracer {
        Tracer::new(self.scope.transform)
    }

    /// Millimetres per unit of the item's space: the mean, if that depends on the direction.
    fn scale(&self) -> f64 {
        self.scope.transform.matrix2.determinant().abs().sqrt()
    }

    /// Drawings that were made on a dark screen have white lines, and the other way round.
    fn visible(&self, tint: Tint, bounds: Bounds) -> Tint {
        let is_like_paper =
            |rgb: [u8; 3]| rgb.iter().zip(self.paper).all(|(a, b)| a.abs_diff(b) <= LEAST_CONTRAST);
        let mut recent = self.marks.iter().rev().take(MARKS_BELOW);
        let vanishes = matches!(tint, Tint::Rgb(rgb) if is_like_paper(rgb))
            && !recent.any(|mark| mark.covers && mark.bounds.union(bounds) == mark.bounds);
        if vanishes { Tint::Foreground } else { tint }
    }

    fn mark(&self, figure: Figure, bounds: Bounds, covers: bool) -> Mark {
        Mark { layer: self.look.layer.clone(), origin: self.item.origin(), bounds, covers, figure }
    }

    fn stroke(&mut self, path: Path, mut ink: Ink) {
        if !path.is_empty() {
            let (bounds, covers) = (path.bounds(), ink.square);
            ink.tint = self.visible(ink.tint, bounds);
            self.marks.push(self.mark(Figure::Stroke(path, ink), bounds, covers));
        }
    }

    fn fill(&mut self, path: Path, tint: Tint) {
        let opacity = self.look.opacity();
        self.paint(Fill { path, even_odd: true, paint: Paint::Even(tint), opacity });
    }

    fn paint(&mut self, fill: Fill) {
        if !fill.path.is_empty() {
            let bounds = fill.path.bounds();
            self.marks.push(self.mark(Figure::Fill(fill), bounds, true));
        }
    }
}
