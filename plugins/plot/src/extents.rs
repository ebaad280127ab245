use rustc_hash::FxHashMap;
use stepflow_drawing::{Block, BlockInsert, Curve, DAffine2, DVec2, Item, ItemKind, Shared, Text};

use crate::geometry::{Bounds, Tracer};
use crate::text::Layout;

const WIDER_FONT: f64 = 0.15;

/// Finds the room that items take in their space. It measures each block once.
#[derive(Debug, Default)]
pub struct Extents {
    with_hidden_layers: bool,
    /// By whether the layer of the insert shows.
    blocks: FxHashMap<(Shared<Block>, bool), Bounds>,
}

impl Extents {
    pub fn new(with_hidden_layers: bool) -> Self {
        Self { with_hidden_layers, ..Self::default() }
    }

    /// Of an item in a space. Empty for what is hidden, and for a ray.
    pub fn of(&mut self, item: &Item) -> Bounds {
        self.of_placed(item, None)
    }

    pub fn of_all(&mut self, items: &[Shared<Item>]) -> Bounds {
        items.iter().map(|item| self.of(item)).collect()
    }

    pub(crate) fn of_block(&mut self, block: &Shared<Block>, placer_shows: bool) -> Bounds {
        let key = (block.clone(), placer_shows);
        if let Some(&bounds) = self.blocks.get(&key) {
            return bounds;
        }
        let bounds = self.of_inner(block.shown_items(), placer_shows);
        self.blocks.insert(key, bounds);
        bounds
    }

    fn of_inner<'i>(
        &mut self,
        items: impl Iterator<Item = &'i Shared<Item>>,
        placer_shows: bool,
    ) -> Bounds {
        items.map(|item| self.of_placed(item, Some(placer_shows))).collect()
    }

    fn of_placed(&mut self, item: &Item, placer_shows: Option<bool>) -> Bounds {
        let (shows, is_frozen) = match placer_shows {
            _ if self.with_hidden_layers => (true, false),
            Some(shows) if item.layer.follows_insert() => (shows, false),
            _ => (item.layer.visible, item.layer.frozen),
        };
        if !item.visible || is_frozen || !(shows || item.places_others()) {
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
            ItemKind::Text(text) => of_text(text),
            ItemKind::BlockInsert(insert) => self.of_insert(insert, shows),
            ItemKind::Viewport(viewport) => Bounds::around(viewport.centre, viewport.size),
            ItemKind::Annotation(annotation) => {
                self.of_inner(annotation.picture.iter().map(|part| &part.item), shows)
            }
        }
    }

    fn of_insert(&mut self, insert: &BlockInsert, shows: bool) -> Bounds {
        let mut inner = self.of_block(&insert.block, shows);
        if let Some(clip) = &insert.clip {
            let clip = Tracer::new(DAffine2::IDENTITY).outline(clip).finish();
            inner = inner.intersection(clip.bounds());
        }
        let attributes =
            self.of_inner(insert.attributes.iter().map(|attribute| &attribute.text), shows);
        let first = inner.transformed(insert.placement()).union(attributes);
        let [column, row] = insert.counts().map(|count| count - 1);
        let corners = [(0, 0), (column, 0), (0, row), (column, row)].map(|(column, row)| {
            first.transformed(DAffine2::from_translation(insert.cell_offset(column, row)))
        });
        corners.into_iter().collect()
    }
}

/// With room for descenders, and for a wider font than the one that it was measured with.
fn of_text(text: &Text) -> Bounds {
    let Bounds { min, max } = Layout::of(text).bounds;
    let room = DVec2::new((max.x - min.x).max(0.0) * WIDER_FONT, text.height / 3.0);
    let to_the_left = DVec2::new(text.horizontal.share(), 1.0);
    let to_the_right = DVec2::new(1.0 - text.horizontal.share(), 0.0);
    Bounds { min: min - room * to_the_left, max: max + room * to_the_right }
        .transformed(text.placement())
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
