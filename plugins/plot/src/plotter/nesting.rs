//! The items that place others: inserts, annotations and viewports.

use stepflow_drawing::{Annotation, Block, BlockInsert, DAffine2, DVec2, Item, Shared, Viewport};
use stepflow_plugin::{Loss, Result};

use super::{Brush, Look, Plotter, Scope};
use crate::geometry::{Bounds, Path, Tracer};
use crate::{Figure, Group, Mark, Symbol};

/// Inserts share a symbol if their scales are in the same of so many steps per doubling.
/// The width of their lines is then right within 9%.
const STEPS_PER_OCTAVE: f64 = 8.0;

/// All that the look of a block depends on.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct Variant {
    block: Shared<Block>,
    look: Look,
    viewport: Option<Shared<Item>>,
    stretch: [i32; 3],
}

#[derive(Clone, Copy)]
pub(super) struct Known {
    /// `None` if nothing of it shows.
    symbol: Option<usize>,
    to_block: DAffine2,
    bounds: Bounds,
    covers: bool,
    expansion: u64,
}

impl Known {
    fn mark(self, placed: DAffine2, brush: &Brush) -> Option<Mark> {
        let transform = placed * self.to_block;
        let figure = Figure::Symbol(self.symbol?, transform);
        Some(brush.mark(figure, self.bounds.transformed(transform), self.covers))
    }
}

impl Plotter<'_> {
    pub(super) fn insert(&mut self, insert: &BlockInsert, brush: &mut Brush) -> Result<()> {
        let placement = insert.placement();
        let known = self.symbol(&insert.block, brush.scope.transform * placement, brush)?;
        let [columns, rows] = insert.counts();
        let cells = u64::from(columns) * u64::from(rows);
        self.expand(cells.saturating_mul(known.expansion + 1) - 1, brush.item)?;
        let mut marks = Vec::new();
        for (row, column) in (0..rows).flat_map(|row| (0..columns).map(move |c| (row, c))) {
            let transform =
                brush.scope.transform * DAffine2::from_translation(insert.cell_offset(column, row));
            let mark = known.mark(transform * placement, brush);
            let clip =
                insert.clip.as_ref().map(|clip| Tracer::new(transform * placement).outline(clip));
            marks.extend(mark.map(|mark| match clip {
                Some(clip) => brush.group(Some(clip.finish()), vec![mark]),
                None => mark,
            }));
            let texts = insert.attributes.iter().map(|attribute| &attribute.text);
            marks.extend(
                self.items(texts, &Scope { transform, placer: Some(&brush.look), ..*brush.scope })?,
            );
        }
        brush.add_group(None, marks);
        Ok(())
    }

    pub(super) fn annotation(&mut self, annotation: &Annotation, brush: &mut Brush) -> Result<()> {
        if annotation.picture.is_empty() {
            self.lose(Loss::dropped("annotation", "its picture is empty"), brush.item);
        }
        let parts = annotation.picture.iter().map(|part| &part.item);
        let marks = self.items(parts, &Scope { placer: Some(&brush.look), ..*brush.scope })?;
        brush.add_group(None, marks);
        Ok(())
    }

    pub(super) fn viewport(&mut self, viewport: &Viewport, brush: &mut Brush) -> Result<()> {
        if brush.scope.viewport.is_some() || brush.scope.placer.is_some() {
            return Ok(());
        }
        let rectangle = Bounds::around(viewport.centre, viewport.size).corners();
        let border = match &viewport.clip {
            Some(clip) => brush.tracer().outline(clip).finish(),
            None => brush.tracer().polygon(&rectangle).finish(),
        };
        let transform = brush.scope.transform * viewport.placement();
        let window = border.bounds().transformed(transform.inverse());
        let model = &self.drawing.items;
        if self.model_bounds.is_empty() {
            self.model_bounds = model.iter().map(|item| self.extents.of(item)).collect();
        }
        let in_view: Vec<_> = (model.iter().zip(&self.model_bounds))
            .filter(|(_, bounds)| bounds.is_empty() || bounds.overlaps(window))
            .map(|(item, _)| item)
            .collect();
        let frozen = &viewport.frozen_layers;
        let in_model = self.drawing.dashes_in_model == Some(true);
        let dash_scale = brush.scope.dash_scale * if in_model { viewport.scale } else { 1.0 };
        let scope =
            Scope { transform, dash_scale, viewport: Some(brush.item), frozen, placer: None };
        let marks = self.items(in_view, &scope)?;
        brush.add_group(Some(border.clone()), marks);
        let layer = &brush.look.layer;
        if viewport.clip.is_none() && layer.visible && (layer.plotted || !self.settings.for_print) {
            brush.stroke(border, self.ink(brush));
        }
        Ok(())
    }

    /// A symbol is drawn at the size that it has on the page, and round its own middle: so pens
    /// keep their widths, and far coordinates their precision.
    fn symbol(&mut self, block: &Shared<Block>, placed: DAffine2, brush: &Brush) -> Result<Known> {
        let along = placed.x_axis.normalize_or(DVec2::X);
        let width = placed.x_axis.length();
        let (lean, height) = (along.dot(placed.y_axis), along.perp_dot(placed.y_axis).abs());
        let steps = [libm::log2(width), libm::log2(height), lean / height];
        let variant = Variant {
            block: block.clone(),
            look: brush.look.clone(),
            viewport: brush.scope.viewport.cloned(),
            stretch: steps.map(|value| (value * STEPS_PER_OCTAVE).round() as i32),
        };
        if let Some(&known) = self.variants.get(&variant) {
            return Ok(known);
        }
        let transform =
            DAffine2::from_cols(DVec2::X * width, DVec2::new(lean, -height), DVec2::ZERO)
                * DAffine2::from_translation(
                    -self.extents.of_block(block, brush.look.layer.visible).centre(),
                );
        let before = self.expansion;
        let scope = Scope { transform, placer: Some(&brush.look), ..*brush.scope };
        let marks = self.items(block.shown_items(), &scope)?;
        let shows = !marks.is_empty() && (width * height).is_normal();
        let known = Known {
            symbol: shows.then_some(self.symbols.len()),
            to_block: transform.inverse(),
            bounds: marks.iter().map(|mark| mark.bounds).collect(),
            covers: marks.iter().any(|mark| mark.covers),
            expansion: std::mem::replace(&mut self.expansion, before) - before,
        };
        if shows {
            self.symbols.push(Symbol {
                block: block.clone(),
                layer: brush.look.layer.clone(),
                marks,
            });
        }
        self.variants.insert(variant, known);
        Ok(known)
    }
}

impl Brush<'_> {
    fn group(&self, clip: Option<Path>, marks: Vec<Mark>) -> Mark {
        let all: Bounds = marks.iter().map(|mark| mark.bounds).collect();
        let bounds = clip.as_ref().map_or(all, |clip| all.intersection(clip.bounds()));
        let covers = marks.iter().any(|mark| mark.covers);
        self.mark(Figure::Group(Group { item: self.item.clone(), clip, marks }), bounds, covers)
    }

    fn add_group(&mut self, clip: Option<Path>, marks: Vec<Mark>) {
        if !marks.is_empty() {
            let group = self.group(clip, marks);
            self.marks.push(group);
        }
    }
}
