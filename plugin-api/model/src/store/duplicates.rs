//! Instances that share a number.

use rustc_hash::{FxHashMap, FxHashSet};
use stepflow_diagnostic::{Diagnostic, Origin};

use crate::{Encode, Id, Page, PageWriter, Record, Signature};

/// Two instances have one number.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct DuplicateId {
    pub id: Id,
    /// Of the earlier and the last.
    pub origins: [Option<Origin>; 2],
    /// The number that the earlier one has instead.
    pub renumbered: Id,
    /// Whether the two have the same entities and values.
    pub are_equal: bool,
}

impl From<DuplicateId> for Diagnostic {
    fn from(DuplicateId { id, origins: [earlier, last], .. }: DuplicateId) -> Self {
        let error = Self::error("model.duplicate-id", format!("two instances are numbered {id}"))
            .hint("a reference to it could mean either: give one of them another number");
        [last, earlier].into_iter().flatten().fold(error, Self::at)
    }
}

/// The last instance of each number keeps it. The others get numbers that are free.
pub(super) fn renumber(pages: &mut [Page]) -> Vec<DuplicateId> {
    let records = || {
        let on_page =
            |(at, page)| Page::records(page).enumerate().map(move |(row, it)| ((at, row), it));
        pages.iter().enumerate().flat_map(on_page)
    };
    let keepers: FxHashMap<Id, _> =
        records().map(|(at, record)| (record.id(), (at, record))).collect();
    let greatest = keepers.keys().max().map_or(0, |id| id.0);
    let mut free = (greatest..=u64::MAX).chain(1..).map(Id).filter(|id| !keepers.contains_key(id));
    let (mut duplicates, mut new_ids) = (Vec::new(), FxHashMap::default());
    for (at, record) in records() {
        let (kept_at, keeper) = keepers[&record.id()];
        if let Some(renumbered) = (kept_at != at).then(|| free.next()).flatten() {
            let are_equal =
                record.signature() == keeper.signature() && record.values() == keeper.values();
            let origins = [record.origin(), keeper.origin()];
            duplicates.push(DuplicateId { id: record.id(), origins, renumbered, are_equal });
            new_ids.insert(at, renumbered);
        }
    }
    for at in new_ids.keys().map(|(page, _)| *page).collect::<FxHashSet<_>>() {
        let mut writer = PageWriter::default();
        for (row, record) in pages[at].records().enumerate() {
            copy(record, new_ids.get(&(at, row)).copied().unwrap_or(record.id()), &mut writer);
        }
        pages[at] = Page::trusted(writer.take()).expect("a copy of a page is a page");
    }
    duplicates
}

fn copy(record: Record, id: Id, writer: &mut PageWriter) {
    record.values().for_each(|value| value.encode(writer.values()));
    match record.signature() {
        Signature::Simple(entity) => {
            writer.end_simple(id, entity, record.values().len(), record.origin());
        }
        Signature::Complex(parts) => writer.end_complex(id, parts, record.origin()),
    }
}
