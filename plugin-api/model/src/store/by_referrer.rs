use std::sync::Arc;

use super::{IdIndex, located_records};
use crate::{Location, Page};

/// For each instance, those that refer to it: one run per instance in a single list.
#[derive(Debug)]
pub(super) struct ReferrerIndex {
    /// How many instances stand before each page.
    page_starts: Vec<usize>,
    run_starts: Vec<usize>,
    referrers: Vec<Location>,
}

impl ReferrerIndex {
    pub fn new(pages: &[Arc<Page>], by_id: &IdIndex) -> Self {
        let mut count = 0;
        let mut page_starts = Vec::with_capacity(pages.len());
        for page in pages {
            page_starts.push(count);
            count += page.records().len();
        }
        let for_each_link = |visit: &mut dyn FnMut(usize, Location)| {
            let mut targets = Vec::new();
            for (referrer, record) in located_records(pages) {
                record.values().cursor.for_each_reference(&mut |id| {
                    targets.extend(ordinal(&page_starts, by_id.get(id)));
                });
                targets.sort_unstable();
                targets.dedup();
                targets.drain(..).for_each(|target| visit(target, referrer));
            }
        };

        // Counts stand two places late, so that filling the runs moves each start into place.
        let mut run_starts = vec![0; count + 2];
        for_each_link(&mut |target, _| run_starts[target + 2] += 1);
        for index in 1..run_starts.len() {
            run_starts[index] += run_starts[index - 1];
        }
        let mut referrers = vec![Location::NOWHERE; run_starts[count + 1]];
        for_each_link(&mut |target, referrer| {
            referrers[run_starts[target + 1]] = referrer;
            run_starts[target + 1] += 1;
        });
        Self { page_starts, run_starts, referrers }
    }

    pub fn get(&self, target: Location) -> &[Location] {
        match ordinal(&self.page_starts, target) {
            Some(target) => &self.referrers[self.run_starts[target]..self.run_starts[target + 1]],
            None => &[],
        }
    }
}

fn ordinal(page_starts: &[usize], location: Location) -> Option<usize> {
    location.page_and_record().map(|(page, record)| page_starts[page] + record)
}
