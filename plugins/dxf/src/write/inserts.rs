//! Blocks, and the entities that place them.

use stepflow_drawing::{
    Block, BlockInsert, Curve, DAffine2, DVec2, Item, Outline, Polyline, Shared, Subject,
};
use stepflow_plot::geometry::Tracer;
use stepflow_plugin::Loss;

use super::catalog::Listing;
use super::groups::{Degrees, Groups, Handle, Xyz, flags};
use super::items::Entity;
use super::scribe::{Owner, Scribe};
use super::texts::Field;

/// The most rows, and columns, of an INSERT.
const LARGEST_GRID: u32 = i16::MAX as u32;

/// What a BLOCK_RECORD stands for.
#[derive(Clone, Copy)]
pub enum Described<'b> {
    Block(&'b Shared<Block>),
    Space { layout: Handle, dictionary: Option<Handle> },
    Picture,
}

impl Scribe<'_> {
    pub fn named_blocks(&mut self) {
        for (block, listing) in self.block_table.records.clone() {
            let (owner, mut contents) =
                (Owner { record: listing.handle, is_paper: false }, Groups::default());
            self.items(&block.items, owner, &mut contents);
            for definition in &block.definitions {
                let field = Field {
                    tag: &definition.tag,
                    prompt: Some(&definition.prompt),
                    is_constant: definition.invariable,
                };
                self.attribute(&field, &mut Entity::new(&definition.text, owner, &mut contents));
            }
            self.block(&listing, Some(&block), &contents);
            self.block_record(&listing, Described::Block(&block));
        }
    }

    /// Adds a block that the drawing does not have as such.
    pub fn picture_block(&mut self, listing: &Listing, items: &[Shared<Item>]) {
        let mut contents = Groups::default();
        self.items(items, Owner { record: listing.handle, is_paper: false }, &mut contents);
        self.block(listing, None, &contents);
        self.block_record(listing, Described::Picture);
    }

    /// Adds a definition to the BLOCKS section. Spaces and pictures have no `block`.
    pub fn block(&mut self, listing: &Listing, block: Option<&Shared<Block>>, contents: &Groups) {
        let Listing { handle: record, name } = listing;
        let is_anonymous = name.starts_with('*') && !name.contains("_Space");
        let has_attributes = block
            .is_some_and(|block| block.definitions.iter().any(|definition| !definition.invariable));
        let in_paper_space = name.starts_with("*Paper_Space").then_some(1);
        let mut open = |record_type, out: &mut Groups| {
            out.record(record_type, self.handles.take(), *record);
            out.put(100, "AcDbEntity").put(67, in_paper_space).put(8, "0");
        };
        open("BLOCK", &mut self.blocks);
        (self.blocks.put(100, "AcDbBlockBegin").put(2, name))
            .put(70, flags([(1, is_anonymous), (2, has_attributes)]))
            .put(10, Xyz(block.map_or(DVec2::ZERO, |block| block.base), 0.0))
            .put(3, name)
            .put(1, "")
            .put(4, block.and_then(|block| block.description.as_ref()))
            .append(contents);
        open("ENDBLK", &mut self.blocks);
        self.blocks.put(100, "AcDbBlockEnd");
    }

    pub fn block_record(&mut self, listing: &Listing, described: Described) {
        let (layout, dictionary) = match described {
            Described::Space { layout, dictionary } => (layout, dictionary),
            _ => Default::default(),
        };
        let mut out = Groups::default();
        out.put(0, "BLOCK_RECORD").put(5, listing.handle);
        out.braced("{ACAD_XDICTIONARY", 360, dictionary.as_slice())
            .put(330, self.block_table.handle);
        out.fixed("100=AcDbSymbolTableRecord|100=AcDbBlockTableRecord")
            .put(2, &listing.name)
            .put(340, layout);
        if self.is_r2018 {
            out.fixed("70=0|280=1|281=0");
        }
        if let Described::Block(block) = described {
            self.extended_data(&Subject::Block(block.clone()), None, &mut out);
        }
        self.block_records.0 += 1;
        self.block_records.1.append(&out);
    }

    pub fn insert(&mut self, insert: &BlockInsert, entity: &mut Entity) {
        let dictionary = insert.clip.as_ref().map(|_| self.handles.take());
        entity.dictionary = dictionary;
        let subclass =
            if insert.grid.is_some() { "AcDbMInsertBlock" } else { "AcDbBlockReference" };
        let (handle, position) =
            (self.open("INSERT", subclass, entity), entity.lift()(insert.position));
        let unless = |usual: f64, value: f64| (value != usual).then_some(value);
        (entity.out.put(66, (!insert.attributes.is_empty()).then_some(1)))
            .put(2, &self.block_table[&insert.block].name)
            .put(10, position)
            .put(41, unless(1.0, insert.x_scale))
            .put(42, unless(1.0, insert.y_scale))
            .put(50, unless(0.0, insert.rotation).map(Degrees));
        if let Some(grid) = insert.grid {
            if grid.columns.max(grid.rows) > LARGEST_GRID {
                let reason = "DXF has at most 32767 rows and columns";
                self.lose(Loss::approximated("array of blocks", reason), entity.item.origin());
            }
            entity.out.put(70, grid.columns.min(LARGEST_GRID)).put(71, grid.rows.min(LARGEST_GRID));
            entity.out.put(44, grid.spacing.x).put(45, grid.spacing.y);
        }
        self.close(entity, None);
        self.attributes(insert, handle, entity);
        if let Some((clip, dictionary)) = insert.clip.as_ref().zip(dictionary) {
            self.clip(clip, [handle, dictionary], entity);
        }
    }

    fn attributes(&mut self, insert: &BlockInsert, handle: Handle, entity: &mut Entity) {
        let owner = Owner { record: handle, ..entity.owner };
        for attribute in &insert.attributes {
            let field = Field { tag: &attribute.tag, prompt: None, is_constant: false };
            self.attribute(&field, &mut Entity::new(&attribute.text, owner, entity.out));
        }
        if !insert.attributes.is_empty() {
            self.follower("SEQEND", handle, entity);
        }
    }

    /// The boundary is given in the block's own coordinates, so both matrices are the identity.
    fn clip(&mut self, clip: &Outline, [handle, dictionary]: [Handle; 2], entity: &Entity) {
        const IDENTITY: [f64; 12] = [1.0, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0];
        let [filters, filter] = [(); 2].map(|()| self.handles.take());
        self.extension_dictionary(dictionary, handle, "ACAD_FILTER", filters);
        self.extension_dictionary(filters, dictionary, "SPATIAL", filter);
        let corners = self.corners(clip, entity);
        let inversion = hole(clip).map(|hole| self.inverted_clip(filter, hole, &corners));
        (self.objects.put(0, "SPATIAL_FILTER").put(5, filter))
            .braced("{ACAD_REACTORS", 330, &[filters])
            .braced("{ACAD_XDICTIONARY", 360, inversion.as_slice())
            .put(330, filters)
            .fixed("100=AcDbFilter|100=AcDbSpatialFilter")
            .put(70, corners.len())
            .put_all(10, corners)
            .fixed("210=0.0|220=0.0|230=1.0|11=0.0|21=0.0|31=0.0|71=1|72=0|73=0")
            .put_all(40, IDENTITY)
            .put_all(40, IDENTITY);
    }

    /// Gives the extension dictionary that makes a filter hide its inside. Programs that do not
    /// know of it use the `keyhole`.
    fn inverted_clip(&mut self, filter: Handle, hole: &Polyline, keyhole: &[DVec2]) -> Handle {
        let [dictionary, record] = [(); 2].map(|()| self.handles.take());
        self.extension_dictionary(dictionary, filter, "ACAD_XREC_ROUNDTRIP", record);
        (self.object("XRECORD", record, dictionary))
            .fixed("100=AcDbXrecord|280=1|102=ACAD_INVERTEDCLIP_ROUNDTRIP")
            .put_all(10, hole.points.iter().map(|&point| Xyz(point, 0.0)))
            .put(102, "ACAD_INVERTEDCLIP_ROUNDTRIP_COMPARE")
            .put_all(10, keyhole.iter().map(|&point| Xyz(point, 0.0)));
        dictionary
    }

    /// An outline as a polygon. It is a loss if it has curves.
    pub fn corners(&self, outline: &Outline, entity: &Entity) -> Vec<DVec2> {
        let is_straight = |curve: &Curve| {
            matches!(curve, Curve::Line(_) | Curve::Polyline(Polyline { bulges: None, .. }))
        };
        if !outline.edges.iter().all(|edge| is_straight(&edge.curve)) {
            self.lose(Loss::approximated("clip", "its curves become chords"), entity.item.origin());
        }
        let path = Tracer::new(DAffine2::IDENTITY).outline(outline).finish();
        let mut corners = path.flattened(path.bounds().size().length() * 1e-4).concat();
        corners.dedup();
        if corners.len() > 1 && corners.first() == corners.last() {
            corners.pop();
        }
        corners
    }
}

/// The second of two polygons: a clip that shows all round it.
fn hole(clip: &Outline) -> Option<&Polyline> {
    match clip.edges.iter().map(|edge| &edge.curve).collect::<Vec<_>>()[..] {
        [Curve::Polyline(outer), Curve::Polyline(hole)]
            if outer.closed && hole.closed && hole.bulges.is_none() =>
        {
            Some(hole)
        }
        _ => None,
    }
}
