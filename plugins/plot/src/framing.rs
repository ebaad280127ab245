//! Chooses what a page shows, and how large it is.

use stepflow_diagnostic::quoted_list;
use stepflow_drawing::{DAffine2, DVec2, Drawing, Item, ItemKind, Shared, Sheet};
use stepflow_plugin::{Context, Diagnostic, Loss, Result};

use crate::geometry::Bounds;
use crate::{Extents, Settings};

/// The longer sides of A4 to A0, in millimetres.
const PAPERS: [f64; 5] = [297.0, 420.0, 594.0, 841.0, 1189.0];
const READABLE_TEXT: f64 = 1.5;
/// Of the longer side.
const MARGIN: f64 = 0.02;
/// At most one item in so many, on each side, can be a stray.
const ITEMS_PER_STRAY: usize = 50;
/// Strays are left out of the frame if that makes the rest so many times larger.
const STRAY_GAIN: f64 = 10.0;

/// A space to plot.
#[derive(Debug, Clone, Copy)]
pub enum View<'d> {
    Model(&'d Drawing),
    Sheet(&'d Drawing, &'d Sheet),
}

impl<'d> View<'d> {
    /// The sheets that have something on them.
    pub fn sheets(drawing: &'d Drawing) -> impl Iterator<Item = Self> {
        let used = drawing.sheets.iter().filter(|sheet| !sheet.items.is_empty());
        used.map(move |sheet| Self::Sheet(drawing, sheet))
    }

    /// The model space or, if that is empty, the first sheet that is not.
    pub fn main(drawing: &'d Drawing) -> Self {
        let sheet = Self::sheets(drawing).next().filter(|_| drawing.items.is_empty());
        sheet.unwrap_or(Self::Model(drawing))
    }

    /// A sheet by its name or its number from 1, or `model` for the model space.
    pub fn named(drawing: &'d Drawing, name: &str) -> Result<Self> {
        let sheets = &drawing.sheets;
        let by_name = sheets.iter().find(|sheet| sheet.name.eq_ignore_ascii_case(name));
        let by_number = || sheets.get(name.parse::<usize>().ok()?.checked_sub(1)?);
        match by_name.or_else(by_number) {
            Some(sheet) => Ok(Self::Sheet(drawing, sheet)),
            None if name.eq_ignore_ascii_case("model") => Ok(Self::Model(drawing)),
            None => {
                let names = sheets.iter().map(|sheet| sheet.name.as_str());
                let names = quoted_list(["model"].into_iter().chain(names));
                Err(Diagnostic::error("plot.no-sheet", format!("there is no sheet `{name}`"))
                    .hint(format!("the drawing has {names}")))
            }
        }
    }

    pub fn drawing(self) -> &'d Drawing {
        let (Self::Model(drawing) | Self::Sheet(drawing, _)) = self;
        drawing
    }

    pub fn name(self) -> &'d str {
        match self {
            Self::Model(drawing) => &drawing.name,
            Self::Sheet(_, sheet) => &sheet.name,
        }
    }

    pub fn items(self) -> &'d [Shared<Item>] {
        match self {
            Self::Model(drawing) => &drawing.items,
            Self::Sheet(_, sheet) => &sheet.items,
        }
    }
}

/// The size of the page, and the way there from the view's space.
pub(crate) fn frame(
    context: &Context,
    view: View,
    settings: &Settings,
    extents: &mut Extents,
) -> (DVec2, DAffine2) {
    let each: Vec<_> = view.items().iter().map(|item| extents.of(item)).collect();
    let all: Bounds = each.iter().copied().collect();
    let (window, natural_scale) = match view {
        View::Sheet(_, sheet) if fits_its_paper(sheet, all) => {
            (paper(sheet), Some(sheet.unit.metres * 1000.0))
        }
        _ if settings.frame_strays => (with_margin(all), None),
        _ => (with_margin(without_strays(&each).unwrap_or(all)), None),
    };
    let mut outside = (view.items().iter().zip(&each))
        .filter(|(_, bounds)| !bounds.is_empty() && !bounds.overlaps(window));
    if let Some((first, _)) = outside.next() {
        let reason = "it lies outside the page; the option `strays` makes room for it";
        let loss = Loss::dropped("stray item", reason).times(1 + outside.count() as u64);
        context.lose(loss.at(first.origin()));
    }
    let longer = window.size().max_element();
    let scale = (settings.size.map(|size| size / longer).or(natural_scale))
        .unwrap_or_else(|| fitting_scale(view, longer));
    let top_left = DVec2::new(window.min.x, window.max.y);
    let placement =
        DAffine2::from_scale(DVec2::new(scale, -scale)) * DAffine2::from_translation(-top_left);
    (window.size() * scale, placement)
}

fn paper(sheet: &Sheet) -> Bounds {
    Bounds { min: sheet.corner, max: sheet.corner + sheet.size.unwrap_or_default() }
}

/// Many sheets were never set up for printing, and their items lie anywhere.
fn fits_its_paper(sheet: &Sheet, items: Bounds) -> bool {
    let paper = paper(sheet);
    let room = paper.grown(paper.size().max_element() * MARGIN * 2.0);
    paper.size().min_element() > 0.0 && sheet.unit.metres > 0.0 && room.union(items) == room
}

fn with_margin(bounds: Bounds) -> Bounds {
    let (size, centre) = (bounds.size(), bounds.centre());
    if !size.is_finite() {
        return Bounds::around(DVec2::ZERO, DVec2::ONE);
    }
    let longer = size.max_element();
    let is_a_point = longer <= centre.abs().max_element().max(1e-9) * 1e-12;
    let least = if is_a_point { centre.abs().max_element().max(1e9) * 1e-9 } else { 0.0 };
    Bounds::around(centre, size.max(DVec2::splat(least)) + 2.0 * MARGIN * longer)
}

/// The bulk of the items, if a few that are far away would shrink it to a speck.
fn without_strays(each: &[Bounds]) -> Option<Bounds> {
    let shown = || each.iter().copied().filter(|bounds| !bounds.is_empty());
    let strays = shown().count() / ITEMS_PER_STRAY;
    if strays == 0 {
        return None;
    }
    let edge = |side: fn(Bounds) -> f64| {
        *shown().map(side).collect::<Vec<_>>().select_nth_unstable_by(strays, f64::total_cmp).1
    };
    let core = Bounds {
        min: DVec2::new(edge(|bounds| bounds.min.x), edge(|bounds| bounds.min.y)),
        max: -DVec2::new(edge(|bounds| -bounds.max.x), edge(|bounds| -bounds.max.y)),
    };
    let near = core.grown(2.0 * core.size().max_element());
    let is_near = |bounds: &Bounds| bounds.overlaps(near);
    let bulk: Bounds = shown().filter(is_near).collect();
    let (longer, all) = (bulk.size().max_element(), shown().collect::<Bounds>());
    (longer > 0.0 && all.size().max_element() > STRAY_GAIN * longer).then_some(bulk)
}

/// Full size for what was drawn at the size of a paper, so that its weights look as they were meant.
fn fitting_scale(view: View, longer: f64) -> f64 {
    let readable = readable_size(view.items(), longer);
    let unit = match view {
        View::Model(drawing) => drawing.unit.as_ref(),
        View::Sheet(_, sheet) => Some(&sheet.unit),
    };
    let full_size = unit.map(|unit| unit.metres * 1000.0);
    let largest = PAPERS[4] * (1.0 + 2.0 * MARGIN);
    full_size
        .filter(|scale| (readable..=largest).contains(&(scale * longer)))
        .unwrap_or(readable / longer)
}

/// The smallest paper on which a typical text can be read.
fn readable_size(items: &[Shared<Item>], longer: f64) -> f64 {
    let mut heights = Vec::new();
    for item in items {
        match &item.kind {
            ItemKind::Text(text) => heights.push(text.height),
            ItemKind::Annotation(annotation) => {
                let texts = annotation.picture.iter().filter_map(|part| part.item.text());
                heights.extend(texts.map(|text| text.height));
            }
            _ => {}
        }
    }
    if heights.is_empty() {
        return PAPERS[1];
    }
    let middle = heights.len() / 2;
    let typical = *heights.select_nth_unstable_by(middle, f64::total_cmp).1;
    let fits = |paper: &f64| typical * paper / longer >= READABLE_TEXT;
    PAPERS.into_iter().find(fits).unwrap_or(PAPERS[4])
}
