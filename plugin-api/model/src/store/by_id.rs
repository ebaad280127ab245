use std::mem;

use super::located_records;
use crate::{Id, Location, Page};

/// From instance numbers to locations.
#[derive(Debug)]
pub(super) enum IdIndex {
    /// Indexed by number.
    Dense(Vec<Location>),
    /// Sorted by number: for files whose numbers lie far apart.
    Sparse(Vec<(Id, Location)>),
}

/// A table by number is no larger than a sorted list while one number in this many is used.
const DENSITY: u64 = 4;

impl IdIndex {
    /// `None` if a number occurs twice.
    pub fn new(pages: &[Page]) -> Option<Self> {
        let entries = || located_records(pages).map(|(location, record)| (record.id(), location));
        let count: usize = pages.iter().map(|page| page.records().len()).sum();
        let greatest = entries().map(|(id, _)| id.0).max().unwrap_or(0);
        if greatest / DENSITY <= count as u64 {
            let mut table = vec![Location::NOWHERE; greatest as usize + 1];
            for (id, location) in entries() {
                if mem::replace(&mut table[id.0 as usize], location) != Location::NOWHERE {
                    return None;
                }
            }
            return Some(Self::Dense(table));
        }
        let mut sorted: Vec<_> = entries().collect();
        sorted.sort_unstable();
        sorted.is_sorted_by(|a, b| a.0 < b.0).then_some(Self::Sparse(sorted))
    }

    pub fn get(&self, id: Id) -> Location {
        let found = match self {
            Self::Dense(table) => usize::try_from(id.0).ok().and_then(|id| table.get(id).copied()),
            Self::Sparse(sorted) => {
                sorted.binary_search_by_key(&id, |entry| entry.0).ok().map(|at| sorted[at].1)
            }
        };
        found.unwrap_or(Location::NOWHERE)
    }

    /// Writes the locations of the numbers from `first` on, and leaves the gaps as they are.
    pub fn fill(&self, first: u64, locations: &mut [Location]) {
        match self {
            Self::Dense(table) => {
                let known = table.iter().skip(usize::try_from(first).unwrap_or(usize::MAX));
                locations.iter_mut().zip(known).for_each(|(slot, location)| *slot = *location);
            }
            Self::Sparse(sorted) => {
                let wanted = locations.len() as u64;
                let from_first = &sorted[sorted.partition_point(|(id, _)| id.0 < first)..];
                for (id, location) in from_first.iter().take_while(|(id, _)| id.0 - first < wanted)
                {
                    locations[(id.0 - first) as usize] = *location;
                }
            }
        }
    }
}
