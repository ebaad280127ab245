//! LEADER, for lines alone, and MULTILEADER, for lines with their note.

use stepflow_drawing::{
    BlockInsert, DVec2, DimensionStyle, Item, ItemKind, Leader, Part, PartRole, Shared, Text,
    Vertical,
};
use stepflow_plot::Extents;
use stepflow_plot::text::Layout;
use stepflow_plugin::Loss;

use super::groups::{Groups, Handle, Xyz};
use super::items::Entity;
use super::objects::put_dictionary;
use super::scribe::{STANDARD, Scribe};
use super::texts::column;

const PACKED_BY_BLOCK: i32 = 0xc100_0000_u32 as i32;

/// What a multileader can hold.
#[derive(Clone, Copy)]
enum Note<'n> {
    None,
    Block(&'n BlockInsert),
    Text(&'n Text),
}

impl Scribe<'_> {
    pub fn leader(&mut self, leader: &Leader, picture: &[Part], entity: &mut Entity) {
        let is_line =
            |part: &Part| matches!(part.role, PartRole::LeaderLine | PartRole::Terminator);
        let notes: Vec<_> = picture.iter().filter(|part| !is_line(part)).cloned().collect();
        let note = match notes.iter().map(|part| &part.item.kind).collect::<Vec<_>>()[..] {
            [] if leader.style.is_none() => Some(Note::None),
            [ItemKind::Text(text)] => Some(Note::Text(text)),
            [ItemKind::BlockInsert(insert)] => Some(Note::Block(insert)),
            _ => None,
        };
        if let Some(note) = note.filter(|_| self.is_r2018) {
            return self.multileader(leader, note, picture, entity);
        }
        for path in &leader.paths {
            self.plain_leader(leader, path, picture, entity);
        }
        if !notes.is_empty() || leader.paths.is_empty() {
            let loss =
                Loss::approximated("note of a leader", "it is written as a block beside the lines");
            self.insert_picture(&notes, loss, entity);
        }
    }

    fn plain_leader(
        &mut self,
        leader: &Leader,
        path: &[DVec2],
        picture: &[Part],
        entity: &mut Entity,
    ) {
        let style =
            leader.style.clone().unwrap_or_else(|| self.dimension_styles.records[0].0.clone());
        let mut wanted =
            DimensionStyle { leader_arrow: leader.arrow, ..DimensionStyle::clone(&style) };
        if leader.style.is_none() {
            (wanted.scale, wanted.arrow_size) = (1.0, arrow_size(leader, picture));
        }
        let note =
            self.relations.take_ties(entity.item).and_then(|(_, ties)| Some(&ties.first()?.item));
        let note_kind = note.and_then(|note| match &note.kind {
            ItemKind::Text(text) if text.text_box.is_some() => Some(0),
            ItemKind::Annotation(_) => Some(1),
            ItemKind::BlockInsert(_) => Some(2),
            _ => None,
        });
        let lift = entity.lift();
        self.open("LEADER", "AcDbLeader", entity);
        (entity.out.put(3, &self.dimension_styles[&style].name))
            .put(
                71,
                picture.is_empty() || picture.iter().any(|part| part.role == PartRole::Terminator),
            )
            .put(72, leader.curved)
            .put(73, note_kind.unwrap_or(3))
            .fixed("74=0|75=0|40=0.0|41=0.0")
            .put(76, path.len())
            .put_all(10, path.iter().copied().map(lift))
            .put(340, note_kind.and(note).and_then(|note| self.relations.handle_of(note)));
        let overrides = self.overrides(&style, &wanted);
        self.close(entity, overrides);
    }

    fn multileader(&mut self, leader: &Leader, note: Note, picture: &[Part], entity: &mut Entity) {
        const OVERRIDES_ALL: i32 = 0x7fff_ffff;
        let colour_of = |roles: &[PartRole]| {
            picture
                .iter()
                .find(|part| roles.contains(&part.role))
                .and_then(|part| part.item.pen.colour)
        };
        let line_colour = self.packed_colour(colour_of(&[PartRole::LeaderLine]));
        let note_colour = self.packed_colour(colour_of(&[PartRole::Wording, PartRole::Other]));
        let (arrow, arrow_size) = (self.arrow_block(leader.arrow), arrow_size(leader, picture));
        let (kind, text, insert) = match note {
            Note::None => (0, None, None),
            Note::Block(insert) => (1, None, Some(insert)),
            Note::Text(text) => (2, Some(text), None),
        };
        self.open("MULTILEADER", "AcDbMLeader", entity);
        self.multileader_context(leader, note, (arrow_size, note_colour), entity);
        let text_style =
            text.map_or(self.text_styles.standard(), |text| &self.text_styles[&text.style]);
        (entity.out.put(340, self.dictionaries.multileader_style).put(90, OVERRIDES_ALL))
            .put(170, 1 + i32::from(leader.curved))
            .put(91, line_colour)
            .put(341, self.line_types.standard().handle)
            .fixed("171=-2|290=1|291=1|41=0.0")
            .put(342, Some(arrow).filter(|&arrow| arrow != Handle::default()))
            .put(42, arrow_size)
            .put(172, kind)
            .put(343, text_style.handle)
            .fixed("173=1|95=1|174=0|175=0")
            .put(92, note_colour)
            .put(
                292,
                text.and_then(|text| text.text_box.as_ref())
                    .is_some_and(|text_box| text_box.framed),
            )
            .put(344, insert.map(|insert| self.block_table[&insert.block].handle))
            .put(93, note_colour)
            .put(10, insert.map_or(Xyz(DVec2::ONE, 1.0), scales))
            .put(43, insert.map_or(0.0, |insert| insert.rotation))
            .fixed("176=0|293=0");
        if let Some(insert) = insert {
            self.block_attributes(insert, entity.out);
        }
        entity.out.fixed("294=0|178=0|179=1|45=1.0|271=0|272=9|273=9|295=0");
        if self.relations.take_ties(entity.item).is_some() {
            self.lose(
                Loss::dropped("tie", "its leader has a note of its own"),
                entity.item.origin(),
            );
        }
        self.close(entity, None);
    }

    fn multileader_context(
        &mut self,
        leader: &Leader,
        note: Note,
        (arrow_size, colour): (f64, i32),
        entity: &mut Entity,
    ) {
        let lift = entity.lift();
        let end = leader.paths.iter().flatten().last().copied().unwrap_or_default();
        let height = if let Note::Text(text) = note { text.height } else { arrow_size };
        let out =
            entity.out.fixed("270=2|300=CONTEXT_DATA{|40=1.0").put(10, lift(end)).put(41, height);
        out.put(140, arrow_size).put(145, height / 2.0).fixed("174=1|175=1|176=0|177=0");
        out.put(290, matches!(note, Note::Text(_)));
        if let Note::Text(text) = note {
            let top = text.placement().transform_point2(DVec2::Y * top_of(text));
            let text_box = text.text_box.clone().unwrap_or_default();
            (out.put(304, &self.formatted(text)))
                .put(11, Xyz(DVec2::ZERO, if text.mirrored { -1.0 } else { 1.0 }))
                .put(340, self.text_styles[&text.style].handle)
                .put(12, lift(top))
                .put(13, Xyz(text.placement().x_axis, 0.0))
                .put(42, text.rotation)
                .put(43, text_box.width.unwrap_or(0.0))
                .put(44, 0.0)
                .put(45, text_box.line_spacing)
                .put(170, 1)
                .put(90, colour)
                .put(171, column(text.horizontal) + 1)
                .put(172, 1)
                .put(91, PACKED_BY_BLOCK)
                .fixed("141=1.5|92=0|291=0|292=0|173=0|293=0|142=0.0|143=0.0|294=0|295=0");
        }
        out.put(296, matches!(note, Note::Block(_)));
        if let Note::Block(insert) = note {
            out.put(341, self.block_table[&insert.block].handle).fixed("14=0.0|24=0.0|34=1.0");
            out.put(15, lift(insert.position))
                .put(16, scales(insert))
                .put(46, insert.rotation)
                .put(93, colour);
            out.put_all(47, matrix(insert));
        }
        out.put(110, lift(DVec2::ZERO))
            .fixed("111=1.0|121=0.0|131=0.0|112=0.0|122=1.0|132=0.0|297=0");
        put_branches(leader, &lift, out);
        out.fixed("272=9|273=9|301=}");
    }

    fn block_attributes(&self, insert: &BlockInsert, out: &mut Groups) {
        for (number, attribute) in (1..).zip(&insert.attributes) {
            let definition =
                insert.block.definitions.iter().find(|definition| definition.tag == attribute.tag);
            match definition
                .and_then(|definition| self.relations.handle_of(&definition.text))
                .zip(attribute.text.text())
            {
                Some((definition, text)) => {
                    _ = out
                        .put(330, definition)
                        .put(177, number)
                        .put(44, 0.0)
                        .put(302, &text.content);
                }
                None => {
                    let loss =
                        Loss::dropped("attribute", "the block of its leader does not define it");
                    self.lose(loss, attribute.text.origin());
                }
            }
        }
    }

    /// Writes the dictionary of styles with the one style, all of which each multileader overrides.
    pub fn multileader_styles(&mut self, root: Handle) -> Handle {
        let (dictionary, style) = (self.handles.take(), self.dictionaries.multileader_style);
        let (line_type, text_style) =
            (self.line_types.standard().handle, self.text_styles.standard().handle);
        put_dictionary(dictionary, root, [(STANDARD, style)], &mut self.objects);
        (self.object("MLEADERSTYLE", style, dictionary))
            .fixed("100=AcDbMLeaderStyle|179=2|170=2|171=1|172=0|90=2|40=0.0|41=0.0|173=1")
            .put(91, PACKED_BY_BLOCK)
            .put(340, line_type)
            .fixed("92=-2|290=1|42=2.0|291=1|43=8.0|3=Standard|44=4.0|300=")
            .put(342, text_style)
            .fixed("174=1|178=1|175=1|176=0")
            .put(93, PACKED_BY_BLOCK)
            .fixed("45=4.0|292=0|297=0|46=4.0")
            .put(94, PACKED_BY_BLOCK)
            .fixed("47=1.0|49=1.0|140=1.0|293=1|141=0.0|294=1|177=0|142=1.0|295=0|296=0|143=3.75")
            .fixed("271=0|272=9|273=9");
        dictionary
    }
}

/// Paths that end alike are one branch. Its last leg is the dogleg, if they all share it.
fn put_branches(leader: &Leader, lift: &dyn Fn(DVec2) -> Xyz, out: &mut Groups) {
    let branches = leader.paths.chunk_by(|a, b| a.last() == b.last());
    for (index, paths) in branches.enumerate() {
        let [.., before, end] = paths[0][..] else { continue };
        let has_dogleg = paths.iter().all(|path| path.len() > 2 && path[path.len() - 2] == before);
        let landing = if has_dogleg { before } else { end };
        (out.fixed("302=LEADER{|290=1|291=1").put(10, lift(landing)))
            .put(11, Xyz((end - before).normalize_or(DVec2::X), 0.0))
            .put(90, index)
            .put(40, landing.distance(end));
        for (index, path) in paths.iter().enumerate() {
            let points = path.iter().take(path.len().saturating_sub(1 + usize::from(has_dogleg)));
            out.put(304, "LEADER_LINE{")
                .put_all(10, points.copied().map(lift))
                .put(91, index)
                .put(305, "}");
        }
        out.fixed("271=0|303=}");
    }
}

/// How far the top of a text is above its position.
fn top_of(text: &Text) -> f64 {
    let top = Layout::of(text).bounds.max.y;
    if text.vertical == Vertical::Top || !top.is_finite() { 0.0 } else { top }
}

fn arrow_size(leader: &Leader, picture: &[Part]) -> f64 {
    let measure = |item: &Shared<Item>| match &item.kind {
        ItemKind::BlockInsert(insert) => insert.x_scale.abs(),
        ItemKind::Face(face) if face.corners.len() == 3 => {
            face.corners[0].distance(face.corners[1].midpoint(face.corners[2]))
        }
        _ => Extents::new(true).of(item).size().max_element().max(0.0),
    };
    let drawn = picture
        .iter()
        .find(|part| part.role == PartRole::Terminator)
        .map(|part| measure(&part.item));
    drawn.or(leader.style.as_ref().map(|style| style.arrow_size * style.scale)).unwrap_or(0.0)
}

fn scales(insert: &BlockInsert) -> Xyz {
    Xyz(DVec2::new(insert.x_scale, insert.y_scale), 1.0)
}

/// Four rows of four.
fn matrix(insert: &BlockInsert) -> [f64; 16] {
    let [a, b, c, d, x, y] = insert.placement().to_cols_array();
    [a, c, 0.0, x, b, d, 0.0, y, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0, 1.0]
}
