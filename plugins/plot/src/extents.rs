use rustc_hash::FxHashMap;
use stepflow_drawing::{Block, BlockInsert, Curve, DAffine2, Item, ItemKind, Shared};

use crate::geometry::{Bounds, Tracer};
use crate::text::Layout;

/// Finds the room that items take in their space. It measures each block once.
#[derive(Debug, Default)]
pub struct Extents {
    with_hidden_layers: bool,
    blocks: FxHashMap<Shared<Block>, Bounds>,
}

impl Extents {
    pub fn new(with_hidden_layers: bool) -> Self {
        Self { with_hidden_layers, ..Self::default() }
    }

    pub fn of_all<'i>(&mut self, items: impl IntoIterator<Item = &'i Shared<Item>>) -> Bounds {
        items.into_iter().map(|item| self.of(item)).collect()
    }

    /// Empty for what is hidden, and for a ray.
    pub fn of(&mut self, item: &Item) -> Bounds {
        let layer = &item.layer;
        let is_off = !layer.visible && !matches!(item.kind, ItemKind::BlockInsert(_));
        let is_hidden = (layer.frozen || is_off) && !layer.follows_insert();
        if !item.visible || (is_hidden && !self.with_hidden_layers) {
            return Bounds::EMPTY;
        }
        let tracer = Tracer::new(DAffine2::IDENTITY);
        match &item.kind {
            ItemKind::Stroke(stroke) => of_curve(&stroke.curve),
            ItemKind::Marker(marker) => [marker.position].into_iter().collect(),
            ItemKind::Face(face) => face.corners.iter().copied().collect(),
            ItemKind::Mask(mask) => mask.corners.iter().copied().collect(),
            ItemKind::Hatch(hatch) => {
                hatch.outlines.iter().fold(tracer, Tracer::outline).finish().bounds()
            }
            ItemKind::Text(text) => Layout::of(text).bounds.transformed(text.placement()),
            ItemKind::BlockInsert(insert) => self.of_insert(insert),
            ItemKind::Viewport(viewport) => Bounds::around(viewport.centre, viewport.size),
            ItemKind::Annotation(annotation) => {
                self.of_all(annotation.picture.iter().map(|part| &part.item))
            }
        }
    }

    pub fn of_block(&mut self, block: &Shared<Block>) -> Bounds {
        if let Some(&bounds) = self.blocks.get(block) {
            return bounds;
        }
        let bounds = self.of_all(block.shown_items());
        self.blocks.insert(block.clone(), bounds);
        bounds
    }

    fn of_insert(&mut self, insert: &BlockInsert) -> Bounds {
        let mut inner = self.of_block(&insert.block);
        if let Some(clip) = &insert.clip {
            let clip = Tracer::new(DAffine2::IDENTITY).outline(clip).finish();
            inner = inner.intersection(clip.bounds());
        }
        let first = inner.transformed(insert.placement());
        let [column, row] = insert.counts().map(|count| count - 1);
        let corners = [(0, 0), (column, 0), (0, row), (column, row)].map(|(column, row)| {
            first.transformed(DAffine2::from_translation(insert.cell_offset(column, row)))
        });
        let attributes = self.of_all(insert.attributes.iter().map(|attribute| &attribute.text));
        corners.into_iter().fold(attributes, Bounds::union)
    }
}

fn of_curve(curve: &Curve) -> Bounds {
    match curve {
        Curve::Line(line) => [line.start, line.finish].into_iter().collect(),
        Curve::Polyline(polyline) => {
            let widest = polyline.segments().flat_map(|segment| segment.widths).fold(0.0, f64::max);
            let middle = match polyline.bulges {
                Some(_) => Tracer::new(DAffine2::IDENTITY).curve(curve).finish().bounds(),
                None => polyline.points.iter().copied().collect(),
            };
            middle.grown(widest / 2.0)
        }
        _ => Tracer::new(DAffine2::IDENTITY).curve(curve).finish().bounds(),
    }
}
