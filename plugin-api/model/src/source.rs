use std::sync::Arc;

use crate::page::MAX_RECORDS;
use crate::{Id, Page, Signature};

/// How many consecutive instance numbers [`Source::locate`] answers for at once.
pub(crate) const ID_BLOCK: usize = 1024;

/// Where a [`Model`](crate::Model) gets its pages: a store at hand, or the host's.
pub trait Source {
    fn catalog(&self) -> Catalog;

    /// `index` is below [`Catalog::pages`].
    fn page(&self, index: u32) -> Arc<Page>;

    /// The entities of a Part 21 header section.
    fn header(&self) -> Option<Arc<Page>>;

    /// The locations of the 1024 numbers from `block * 1024` on.
    fn locate(&self, block: u64) -> Vec<Location>;

    /// The pages, in order, that hold any of the given [`Catalog::kinds`].
    fn pages_with(&self, kinds: &[u32]) -> Vec<u32>;

    /// The instances that refer to `id`, each once, in model order.
    fn referrers(&self, id: Id) -> Vec<Id>;
}

/// The table of contents of a model.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Catalog {
    /// As the file or the step gave it. The host may know no schema of that name.
    pub schema_name: Option<String>,
    pub pages: u32,
    /// Each signature with its number of instances, in order of first appearance.
    pub kinds: Vec<(Signature, u64)>,
}

/// A page and a record in it: `page * 4096 + record`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Location(pub u32);

impl Location {
    pub const NOWHERE: Self = Self(u32::MAX);

    pub(crate) fn new(page: usize, record: usize) -> Self {
        Self((page * MAX_RECORDS + record) as u32)
    }

    #[inline]
    pub(crate) fn page_and_record(self) -> Option<(usize, usize)> {
        (self != Self::NOWHERE).then(|| self.split())
    }

    #[inline]
    pub(crate) fn split(self) -> (usize, usize) {
        (self.0 as usize / MAX_RECORDS, self.0 as usize % MAX_RECORDS)
    }
}
