//! What all entities share, and the simple ones.

use stepflow_drawing::{DVec2, Item, ItemKind, Mask, Pen, PenAspect, Shared, Subject};
use stepflow_plot::geometry::Bounds;
use stepflow_plugin::Loss;

use super::groups::{Groups, Handle, Xyz};
use super::scribe::{Owner, Scribe};

/// An item on its way into a space.
pub struct Entity<'e> {
    pub item: &'e Shared<Item>,
    pub owner: Owner,
    pub out: &'e mut Groups,
    /// Its extension dictionary, to be set before it is opened.
    pub dictionary: Option<Handle>,
}

impl<'e> Entity<'e> {
    pub fn new(item: &'e Shared<Item>, owner: Owner, out: &'e mut Groups) -> Self {
        Self { item, owner, out, dictionary: None }
    }

    pub fn z(&self) -> f64 {
        self.item.elevation.unwrap_or(0.0)
    }

    /// Lifts points to its elevation.
    pub fn lift(&self) -> impl Fn(DVec2) -> Xyz + Copy + use<> {
        let z = self.z();
        move |point| Xyz(point, z)
    }
}

impl Scribe<'_> {
    pub fn items(&mut self, items: &[Shared<Item>], owner: Owner, out: &mut Groups) {
        for item in items {
            self.item(&mut Entity::new(item, owner, out));
        }
    }

    pub fn item(&mut self, entity: &mut Entity) {
        let lift = entity.lift();
        match &entity.item.kind {
            ItemKind::Stroke(stroke) => self.curve(&stroke.curve, entity),
            ItemKind::Marker(marker) => {
                self.open("POINT", "AcDbPoint", entity);
                entity.out.put(10, lift(marker.position));
                self.close(entity, None);
            }
            ItemKind::Face(face) => self.face(&face.corners, entity),
            ItemKind::Mask(mask) => self.mask(mask, entity),
            ItemKind::Hatch(hatch) => self.hatch(hatch, entity),
            ItemKind::Text(text) => self.text(text, entity),
            ItemKind::BlockInsert(insert) => self.insert(insert, entity),
            ItemKind::Viewport(viewport) => self.viewport(viewport, entity),
            ItemKind::Annotation(annotation) => self.annotation(annotation, entity),
        }
    }

    /// An item that the drawing does not have. It looks like whatever places it.
    pub fn inheriting_item(&self, kind: ItemKind) -> Shared<Item> {
        let from_insert = vec![PenAspect::Colour, PenAspect::LineType, PenAspect::Weight];
        let (layer, pen) =
            (self.layers.records[0].0.clone(), Shared::new(Pen { from_insert, ..Pen::default() }));
        Shared::new(Item { layer, pen, visible: true, elevation: None, kind })
    }

    /// Writes the common groups, and the marker of the first subclass of its own.
    pub fn open(&mut self, record_type: &str, subclass: &str, entity: &mut Entity) -> Handle {
        let Entity { item, owner, .. } = *entity;
        let (handle, reactors) =
            self.relations.claim(item).unwrap_or_else(|| (self.handles.take(), vec![]));
        let out = entity.out.put(0, record_type).put(5, handle);
        out.braced("{ACAD_XDICTIONARY", 360, entity.dictionary.take().as_slice());
        out.braced("{ACAD_REACTORS", 330, &reactors).put(330, owner.record);
        out.put(100, "AcDbEntity").put(67, owner.is_paper.then_some(1));
        self.pen(item, out.put(8, &self.layers[&item.layer].name));
        // Attributes have a flag for it, which users can switch.
        let is_hidden = !item.visible && !record_type.starts_with("ATT");
        out.put(60, is_hidden.then_some(1)).put(100, subclass);
        handle
    }

    /// Starts a record that belongs to the entity with this handle, and follows it.
    pub fn follower(&mut self, record_type: &str, leader: Handle, entity: &mut Entity) {
        (entity.out.record(record_type, self.handles.take(), leader).put(100, "AcDbEntity"))
            .put(67, entity.owner.is_paper.then_some(1))
            .put(8, &self.layers[&entity.item.layer].name);
    }

    /// Writes its extended data, with any that the entity itself needs.
    pub fn close(&mut self, entity: &mut Entity, own: Option<(&str, Groups)>) {
        self.extended_data(&Subject::Item(entity.item.clone()), own, entity.out);
    }

    fn face(&mut self, corners: &[DVec2], entity: &mut Entity) {
        let (lift, last) = (entity.lift(), corners.last().copied().unwrap_or_default());
        self.open("SOLID", "AcDbTrace", entity);
        for (code, corner) in (10..).zip([0, 1, 3, 2]) {
            entity.out.put(code, lift(corners.get(corner).copied().unwrap_or(last)));
        }
        self.close(entity, None);
    }

    /// A wipeout is a blank image of one pixel, clipped to its corners.
    fn mask(&mut self, mask: &Mask, entity: &mut Entity) {
        if *self.dictionaries.frames_masks.get_or_insert(mask.framed) != mask.framed {
            let loss = Loss::approximated("frame of a mask", "DXF shows all or none of them");
            self.lose(loss, entity.item.origin());
        }
        let bounds: Bounds = mask.corners.iter().copied().collect();
        let side = bounds.size().max_element().max(f64::MIN_POSITIVE);
        let in_pixel =
            |corner: &DVec2| ((*corner - bounds.min) / side - 0.5) * DVec2::new(1.0, -1.0);
        let closed = mask.corners.iter().chain(mask.corners.first()).map(in_pixel);
        let lift = entity.lift();
        self.open("WIPEOUT", "AcDbWipeout", entity);
        (entity.out.put(90, 0).put(10, lift(bounds.min)))
            .put(11, Xyz(DVec2::X * side, 0.0))
            .put(12, Xyz(DVec2::Y * side, 0.0))
            .fixed("13=1.0|23=1.0|340=0|70=7|280=1|281=50|282=50|283=0|360=0|71=2")
            .put(91, closed.clone().count())
            .put_all(14, closed);
        self.close(entity, None);
    }
}
