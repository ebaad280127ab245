//! The pages of a finished model, with their indexes.

mod by_id;
mod by_referrer;
mod duplicates;

use std::borrow::Borrow;
use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;
use stepflow_diagnostic::Origin;

use crate::source::ID_BLOCK;
use crate::{Catalog, Id, Location, Page, Record, Source};
use by_id::IdIndex;
use by_referrer::ReferrerIndex;
pub use duplicates::DuplicateId;

/// An immutable model, shared between threads. Read it through a [`Model`](crate::Model).
#[derive(Debug)]
pub struct Store {
    catalog: Catalog,
    header: Option<Arc<Page>>,
    pages: Vec<Arc<Page>>,
    pages_by_kind: Vec<Vec<u32>>,
    by_id: IdIndex,
    by_referrer: OnceLock<ReferrerIndex>,
}

impl Store {
    pub fn new(
        schema_name: Option<String>,
        header: Option<Page>,
        pages: Vec<Page>,
    ) -> Result<Self, DuplicateId> {
        let (store, duplicates) = Self::renumbering(schema_name, header, pages);
        duplicates.into_iter().next().map_or(Ok(store), Err)
    }

    /// Where instances share a number, the last keeps it and the others get new ones.
    pub fn renumbering(
        schema_name: Option<String>,
        header: Option<Page>,
        mut pages: Vec<Page>,
    ) -> (Self, Vec<DuplicateId>) {
        let mut duplicates = Vec::new();
        let by_id = loop {
            match IdIndex::new(&pages) {
                Some(index) => break index,
                None => duplicates = duplicates::renumber(&mut pages),
            }
        };
        let mut kinds = Vec::new();
        let mut kind_indexes = FxHashMap::default();
        let mut pages_by_kind: Vec<Vec<u32>> = Vec::new();
        for (page_index, page) in (0..).zip(&pages) {
            let mut counts = vec![0; page.signatures().len()];
            page.records().for_each(|record| counts[record.signature_index()] += 1);
            for (signature, count) in page.signatures().iter().zip(counts) {
                let kind = *kind_indexes.entry(signature).or_insert_with(|| {
                    kinds.push((signature.clone(), 0));
                    pages_by_kind.push(Vec::new());
                    kinds.len() - 1
                });
                kinds[kind].1 += count;
                pages_by_kind[kind].push(page_index);
            }
        }
        let store = Self {
            catalog: Catalog { schema_name, pages: pages.len() as u32, kinds },
            header: header.map(Arc::new),
            pages: pages.into_iter().map(Arc::new).collect(),
            pages_by_kind,
            by_id,
            by_referrer: OnceLock::new(),
        };
        (store, duplicates)
    }

    pub fn contents(&self) -> &Catalog {
        &self.catalog
    }

    pub fn instance_count(&self) -> u64 {
        self.catalog.kinds.iter().map(|(_, count)| count).sum()
    }

    pub fn record(&self, id: Id) -> Option<Record<'_>> {
        record_at(&self.pages, self.by_id.get(id))
    }

    /// Gives back the memory of the values.
    pub fn into_origins(self) -> Origins {
        let pages = self.pages.into_iter().map(|page| Arc::new(page.without_values())).collect();
        Origins { pages, by_id: self.by_id }
    }
}

/// What is kept of a model that no step will read again: where its instances came from.
#[derive(Debug)]
pub struct Origins {
    pages: Vec<Arc<Page>>,
    by_id: IdIndex,
}

impl Origins {
    pub fn of(&self, id: Id) -> Option<Origin> {
        record_at(&self.pages, self.by_id.get(id))?.origin()
    }
}

fn record_at(pages: &[Arc<Page>], location: Location) -> Option<Record<'_>> {
    let (page, record) = location.page_and_record()?;
    pages.get(page)?.record(record)
}

fn located_records(pages: &[impl Borrow<Page>]) -> impl Iterator<Item = (Location, Record<'_>)> {
    pages.iter().enumerate().flat_map(|(page_index, page)| {
        let records = page.borrow().records().enumerate();
        records.map(move |(index, record)| (Location::new(page_index, index), record))
    })
}

impl Source for Store {
    fn catalog(&self) -> Catalog {
        self.catalog.clone()
    }

    fn page(&self, index: u32) -> Arc<Page> {
        self.pages[index as usize].clone()
    }

    fn header(&self) -> Option<Arc<Page>> {
        self.header.clone()
    }

    fn locate(&self, block: u64) -> Vec<Location> {
        let mut locations = vec![Location::NOWHERE; ID_BLOCK];
        if let Some(first) = block.checked_mul(ID_BLOCK as u64) {
            self.by_id.fill(first, &mut locations);
        }
        locations
    }

    fn pages_with(&self, kinds: &[u32]) -> Vec<u32> {
        let lists = kinds.iter().filter_map(|&kind| self.pages_by_kind.get(kind as usize));
        let mut pages: Vec<u32> = lists.flatten().copied().collect();
        pages.sort_unstable();
        pages.dedup();
        pages
    }

    fn referrers(&self, id: Id) -> Vec<Id> {
        let index = self.by_referrer.get_or_init(|| ReferrerIndex::new(&self.pages, &self.by_id));
        let locations = index.get(self.by_id.get(id)).iter();
        locations.filter_map(|&at| record_at(&self.pages, at)).map(Record::id).collect()
    }
}
