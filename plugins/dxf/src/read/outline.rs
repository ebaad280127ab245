//! How the records nest: sections, tables, blocks, and the followers of polylines and inserts.

use rustc_hash::FxHashMap;
use stepflow_plugin::{Diagnostic, EntityId, Id, Loss, Origin, Result};

use super::faults::{Faults, quoted};
use super::forms::Forms;
use super::group::{Datum, Group, Scanned, find};

const MODEL_SPACE: &str = "*Model_Space";
const PAPER_SPACE: &str = "*Paper_Space";

/// A record is known by its position in the file, which also numbers its instance.
pub fn id(record: usize) -> Id {
    Id(record as u64 + 1)
}

#[derive(Default)]
pub struct Outline {
    /// What each record becomes. Those that only end something, or are left out, have nothing.
    entities: Vec<Option<EntityId>>,
    pub contents: FxHashMap<usize, Vec<usize>>,
    pub header: usize,
    pub model_space: usize,
    pub paper_space: usize,
    pub classes: Vec<usize>,
    pub tables: Vec<usize>,
    pub blocks: Vec<usize>,
    pub objects: Vec<usize>,
    pub other_sections: Vec<usize>,
    /// Records from here on are not in the file.
    pub first_implied: usize,
    /// Of the ENTITIES section, until they are placed.
    loose: Vec<usize>,
}

#[derive(Clone, Copy, PartialEq)]
enum Section {
    Classes,
    Tables,
    Graphics,
    Objects,
    Other(usize),
}

impl Outline {
    pub fn new(scanned: &mut Scanned, forms: &Forms, faults: &Faults) -> Result<Self> {
        let outline = Self { entities: vec![None; scanned.records.len()], ..Self::default() };
        let mut nesting = Nesting {
            outline,
            scanned,
            forms,
            faults,
            open: Open::default(),
            header: None,
            has_entities: false,
        };
        nesting.nest()?;
        let Nesting { mut outline, header, .. } = nesting;

        outline.first_implied = scanned.records.len();
        outline.header = header.unwrap_or_else(|| {
            faults.mention(Diagnostic::note(
                "dxf.no-header",
                "the file has no header, so no version and no unit",
            ));
            outline.imply(scanned, forms.names.header_section.into(), "SECTION", "HEADER")
        });
        outline.model_space = outline.space(scanned, forms, MODEL_SPACE);
        outline.paper_space = outline.space(scanned, forms, PAPER_SPACE);
        Ok(outline)
    }

    /// The records that become instances, in the order of the file.
    pub fn kept(&self) -> impl Iterator<Item = (usize, EntityId)> {
        self.entities.iter().enumerate().filter_map(|(record, entity)| Some((record, (*entity)?)))
    }

    /// Gives the ENTITIES section to the blocks of the layouts.
    pub fn place_entities(&mut self, scanned: &Scanned, block_of: impl Fn(Datum) -> Option<usize>) {
        let is_paper = |&block: &usize| {
            let name = find(scanned.groups_of(block), 2).map(Datum::word).unwrap_or_default();
            name.get(1..PAPER_SPACE.len())
                .is_some_and(|name| name.eq_ignore_ascii_case(&PAPER_SPACE.as_bytes()[1..]))
        };
        for record in std::mem::take(&mut self.loose) {
            let groups = scanned.groups_of(record);
            let owner = groups
                .iter()
                .take_while(|group| group.code != 100)
                .filter(|group| group.code == 330);
            let layout = owner.last().and_then(|owner| block_of(owner.datum)).filter(is_paper);
            let in_paper_space = find(groups, 67).and_then(Datum::integer) == Some(1);
            let block =
                layout.unwrap_or(if in_paper_space { self.paper_space } else { self.model_space });
            self.contents.entry(block).or_default().push(record);
        }
    }

    /// The block of a space. R12 writes `$` for `*`, or has none.
    fn space(&mut self, scanned: &mut Scanned, forms: &Forms, name: &'static str) -> usize {
        let is_it = |&&block: &&usize| match find(scanned.groups_of(block), 2).map(Datum::word) {
            Some([b'*' | b'$', rest @ ..]) => rest.eq_ignore_ascii_case(&name.as_bytes()[1..]),
            _ => false,
        };
        self.blocks.iter().find(is_it).copied().unwrap_or_else(|| {
            let block = self.imply(scanned, forms.names.block_definition.into(), "BLOCK", name);
            self.blocks.push(block);
            block
        })
    }

    fn imply(
        &mut self,
        scanned: &mut Scanned,
        entity: EntityId,
        record_type: &'static str,
        name: &'static str,
    ) -> usize {
        scanned.push(Group::text(0, record_type.as_bytes()), Origin::Byte(0));
        scanned.push(Group::text(2, name.as_bytes()), Origin::Byte(0));
        self.entities.push(Some(entity));
        self.entities.len() - 1
    }
}

#[derive(Default)]
struct Open {
    /// With the record that starts it.
    section: Option<(Section, usize)>,
    table: Option<usize>,
    block: Option<usize>,
    /// A polyline or an insert, and the entity of its followers.
    sequence: Option<(usize, EntityId)>,
}

struct Nesting<'a> {
    outline: Outline,
    scanned: &'a Scanned<'a>,
    forms: &'a Forms<'a>,
    faults: &'a Faults<'a>,
    open: Open,
    header: Option<usize>,
    has_entities: bool,
}

impl<'a> Nesting<'a> {
    fn nest(&mut self) -> Result<()> {
        let mut count = self.scanned.records.len();
        let is_cut = self.scanned.open_end.is_some() && !self.scanned.last_is("ENDSEC");
        if is_cut {
            count = count.saturating_sub(1);
        }
        (0..count).for_each(|record| self.take(record));
        match self.scanned.open_end {
            Some(end) => self.finish_without_eof(end, is_cut),
            None => {
                self.close_section();
                Ok(())
            }
        }
    }

    fn finish_without_eof(&self, end: Origin, is_cut: bool) -> Result<()> {
        let last =
            self.scanned.records.len().checked_sub(1).map(|last| self.scanned.record_type(last));
        let is_cut_in_eof = last.is_some_and(|last| b"EOF".starts_with(last.word()));
        let place = match self.open.section {
            None if self.has_entities && (!is_cut || is_cut_in_eof) => {
                let message = "the file has no EOF, but its last section is whole";
                self.faults.tolerate(Diagnostic::note("dxf.no-eof", message).at(end));
                return Ok(());
            }
            Some((_, start)) => format!("inside the section {}", quoted(self.name(start).word())),
            None if self.has_entities => "at the start of a section".into(),
            None => "before the section `ENTITIES`".into(),
        };
        let error =
            Diagnostic::error("dxf.truncated", format!("the file is truncated: it ends {place}"));
        self.faults.recover(
            error.at(end).hint("get a whole copy, or convert what is there with `--recover`"),
        )?;
        self.faults.lose(Loss::dropped("the rest of the file", "it is truncated").at(end));
        Ok(())
    }

    fn take(&mut self, record: usize) {
        let record_type = self.scanned.record_type(record);
        if record_type.is("SECTION") {
            self.close_section();
            self.open.section = Some((self.open_section(record), record));
        } else if record_type.is("ENDSEC") {
            self.open = Open::default();
        } else {
            let known = self.forms.of_record_type(record_type);
            match self
                .open
                .section
                .map_or_else(|| self.shelter(record, known), |(section, _)| section)
            {
                Section::Graphics => self.take_graphic(record, record_type, known),
                section => self.take_object(record, record_type, known, section),
            }
        }
    }

    fn open_section(&mut self, record: usize) -> Section {
        let (name, names) = (self.name(record), &self.forms.names);
        self.has_entities |= name.is("ENTITIES");
        match &name.word().to_ascii_uppercase()[..] {
            b"CLASSES" => Section::Classes,
            b"TABLES" => Section::Tables,
            b"BLOCKS" | b"ENTITIES" => Section::Graphics,
            b"OBJECTS" => Section::Objects,
            b"HEADER" if self.header.is_none() => {
                self.header = Some(record);
                self.outline.entities[record] = Some(names.header_section.into());
                Section::Objects
            }
            _ => {
                self.outline.other_sections.push(record);
                self.outline.entities[record] = Some(names.other_section.into());
                Section::Other(record)
            }
        }
    }

    fn close_section(&mut self) {
        if let Some((_, start)) = std::mem::take(&mut self.open).section {
            self.misplaced(
                start,
                format!("the section {} has no ENDSEC", quoted(self.name(start).word())),
            );
        }
    }

    /// The section for a record that stands outside any.
    fn shelter(&self, record: usize, known: Option<EntityId>) -> Section {
        self.misplaced(record, "a record stands outside any section".into());
        let is_graphic =
            known.is_some_and(|entity| self.forms.is_a(entity, self.forms.names.graphic));
        if is_graphic || self.open.sequence.is_some() {
            Section::Graphics
        } else {
            Section::Objects
        }
    }

    fn take_object(
        &mut self,
        record: usize,
        record_type: Datum,
        known: Option<EntityId>,
        section: Section,
    ) {
        if record_type.is("ENDTAB") {
            self.open.table = None;
            return;
        }
        let outline = &mut self.outline;
        outline.entities[record] = Some(known.unwrap_or(self.forms.names.other_object.into()));
        let list = match (section, self.open.table) {
            (Section::Tables, _) if record_type.is("TABLE") => {
                self.open.table = Some(record);
                &mut outline.tables
            }
            (Section::Tables, Some(parent)) | (Section::Other(parent), _) => {
                outline.contents.entry(parent).or_default()
            }
            (Section::Classes, _) => &mut outline.classes,
            _ => &mut outline.objects,
        };
        list.push(record);
    }

    fn take_graphic(&mut self, record: usize, record_type: Datum, known: Option<EntityId>) {
        let names = &self.forms.names;
        let sequence = self.open.sequence.take();
        if known == Some(names.block_definition.into()) {
            if let Some(unclosed) = self.open.block.replace(record) {
                self.misplaced(unclosed, "a block has no ENDBLK".into());
            }
            self.outline.entities[record] = known;
            self.outline.blocks.push(record);
        } else if known.is_none() && record_type.is("ENDBLK") {
            self.open.block = None;
        } else if let Some((leader, follower)) =
            sequence.filter(|&(_, follower)| known == Some(follower))
        {
            self.open.sequence = sequence;
            if self.outline.entities[leader].is_some() {
                self.keep(record, follower, Some(leader));
            }
        } else if known.is_some() || !record_type.is("SEQEND") {
            let graphic = known.filter(|&entity| self.forms.is_a(entity, names.graphic));
            let entity = graphic.unwrap_or(names.other_graphic.into());
            if entity == names.polyline.into() {
                self.open.sequence = Some((record, names.vertex.into()));
            } else if entity == names.block_reference.into() {
                self.open.sequence = Some((record, names.attribute.into()));
            }
            self.keep(record, entity, self.open.block);
        }
    }

    fn keep(&mut self, record: usize, entity: EntityId, parent: Option<usize>) {
        let scanned = &self.scanned.records[record];
        if scanned.is_damaged {
            let kind = String::from_utf8_lossy(self.scanned.record_type(record).word());
            return self
                .faults
                .lose(Loss::dropped(kind, "some of it cannot be read").at(scanned.origin));
        }
        self.outline.entities[record] = Some(entity);
        match parent {
            Some(parent) => self.outline.contents.entry(parent).or_default().push(record),
            None => self.outline.loose.push(record),
        }
    }

    fn name(&self, record: usize) -> Datum<'a> {
        find(self.scanned.groups_of(record), 2).unwrap_or(Datum::Text(b""))
    }

    fn misplaced(&self, record: usize, message: String) {
        let origin = self.scanned.records[record].origin;
        self.faults.tolerate(Diagnostic::warning("dxf.structure", message).at(origin));
    }
}
