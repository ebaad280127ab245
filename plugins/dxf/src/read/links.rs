//! Finds the record that a handle or a name stands for.

use std::collections::VecDeque;
use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;
use stepflow_plugin::{Diagnostic, EntityId, Id, ModelBuilder, Origin};

use super::faults::{Faults, quoted};
use super::forms::Forms;
use super::group::{Datum, Scanned, find};
use super::outline::{Outline, id};
use super::strings::Strings;

const FIRST_WITH_HANDLES: &[u8] = b"AC1012";

/// A name that the file uses and does not define.
pub struct Implied<'a> {
    pub id: Id,
    pub entity: EntityId,
    pub name: &'a [u8],
    pub origin: Origin,
}

pub struct Links<'a> {
    forms: &'a Forms<'a>,
    strings: &'a Strings,
    faults: &'a Faults<'a>,
    by_handle: FxHashMap<u64, (usize, EntityId)>,
    /// By the name in upper case.
    by_name: FxHashMap<(EntityId, String), usize>,
    /// By the name as it is written, which saves decoding it again.
    by_spelling: FxHashMap<(EntityId, &'a [u8]), Id>,
    blocks_of_entries: FxHashMap<usize, usize>,
    pub implied: VecDeque<Implied<'a>>,
}

impl<'a> Links<'a> {
    pub fn new(
        scanned: &Scanned<'a>,
        outline: &Outline,
        forms: &'a Forms,
        strings: &'a Strings,
        faults: &'a Faults,
    ) -> Self {
        let mut links = Self {
            forms,
            strings,
            faults,
            by_handle: FxHashMap::default(),
            by_name: FxHashMap::default(),
            by_spelling: FxHashMap::default(),
            blocks_of_entries: FxHashMap::default(),
            implied: VecDeque::new(),
        };
        links.index_handles(scanned, outline);
        for (record, entity) in outline.kept() {
            if forms.is_a(entity, forms.names.table_record) {
                let name = find(scanned.groups_of(record), 2).map(Datum::word).unwrap_or_default();
                links.by_name.entry(links.key(entity, name)).or_insert(record);
            }
        }
        for &block in &outline.blocks {
            let entry = find(scanned.groups_of(block), 2).and_then(|name| links.table_entry(name));
            links.blocks_of_entries.extend(entry.map(|entry| (entry, block)));
        }
        links
    }

    /// The BLOCK_RECORD of a block.
    pub fn table_entry(&self, name: Datum) -> Option<usize> {
        self.by_name.get(&self.key(self.forms.names.block_record.into(), name.word())).copied()
    }

    /// The block whose BLOCK_RECORD has this handle.
    pub fn block_of(&self, handle: Datum) -> Option<usize> {
        let (entry, _) = self.by_handle.get(&handle.handle()?)?;
        self.blocks_of_entries.get(entry).copied()
    }

    #[inline]
    pub fn by_handle(&self, wanted: EntityId, handle: Datum) -> Option<Id> {
        let &(record, entity) = self.by_handle.get(&handle.handle()?)?;
        if self.forms.is_a(entity, wanted) {
            return Some(id(record));
        }
        self.block_of(handle).filter(|_| wanted == self.forms.names.block_definition.into()).map(id)
    }

    /// `origin` is that of the record that uses the name.
    #[inline]
    pub fn by_name(
        &mut self,
        entity: EntityId,
        name: &'a [u8],
        origin: Origin,
        output: &mut ModelBuilder,
    ) -> Option<Id> {
        if let Some(&known) = self.by_spelling.get(&(entity, name)) {
            return Some(known);
        }
        if name.is_empty() || !self.forms.is_a(entity, self.forms.names.table_record) {
            return None;
        }
        let found = id(*self.by_name.entry(self.key(entity, name)).or_insert_with(|| {
            let id = output.reserve();
            if entity == self.forms.names.block_definition.into() {
                let message = format!(
                    "the block {} is used, but not defined",
                    quoted(self.strings.decode(name).as_bytes())
                );
                self.faults.tolerate(Diagnostic::warning("dxf.missing-block", message).at(origin));
            }
            self.implied.push_back(Implied { id, entity, name, origin });
            id.0 as usize - 1
        }));
        self.by_spelling.insert((entity, name), found);
        Some(found)
    }

    fn key(&self, entity: EntityId, name: &[u8]) -> (EntityId, String) {
        (entity, self.strings.decode(name).to_uppercase())
    }

    fn index_handles(&mut self, scanned: &Scanned, outline: &Outline) {
        let names = &self.forms.names;
        let needs_handles = scanned.version() >= FIRST_WITH_HANDLES;
        let (mut missing, mut repeated) = (Vec::new(), Vec::new());
        self.by_handle.reserve(scanned.records.len());
        for (record, entity) in outline.kept().filter(|&(record, _)| record != outline.header) {
            let code = if entity == names.dimension_style.into() { 105 } else { 5 };
            let written = find(scanned.groups_of(record), code);
            match written.and_then(Datum::handle).map(|handle| self.by_handle.entry(handle)) {
                Some(Entry::Vacant(vacant)) => _ = vacant.insert((record, entity)),
                Some(Entry::Occupied(_)) => repeated.push(record),
                None if written.is_some()
                    || needs_handles && self.forms.is_a(entity, names.graphic) =>
                {
                    missing.push(record);
                }
                None => {}
            }
        }
        let faults = [
            (missing, "dxf.missing-handle", "records without a handle"),
            (
                repeated,
                "dxf.repeated-handle",
                "records with the handle of an earlier one, which keeps it",
            ),
        ];
        for (records, code, what) in faults {
            if let Some(&first) = records.first() {
                let note = Diagnostic::note(code, format!("{what}: {}", records.len()));
                self.faults.tolerate(note.at(scanned.records[first].origin));
            }
        }
    }
}
