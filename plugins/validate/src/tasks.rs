//! The pieces that a validation is divided into. They depend on the model alone, not on threads.

use std::ops::Range;

use stepflow_plugin::{Model, Shard};

/// A shard has to read the schema anew, so it must have enough to do.
const PAGES_PER_SHARD: Range<usize> = 6..64;
const WISHED_SHARDS: usize = 8;

pub enum Task {
    /// The instances on these pages, each by itself.
    Instances(Range<usize>),
    /// What can only be said of many instances together.
    Population,
}

impl Task {
    /// `None` if the model is too small to be worth dividing.
    pub fn divide(model: &Model) -> Option<impl Iterator<Item = Self>> {
        let pages = model.page_count();
        let wished =
            pages.div_ceil(WISHED_SHARDS).clamp(PAGES_PER_SHARD.start, PAGES_PER_SHARD.end);
        let shards = pages.div_ceil(wished);
        let ranges = (0..shards).map(move |at| pages * at / shards..pages * (at + 1) / shards);
        (shards > 1).then(|| [Self::Population].into_iter().chain(ranges.map(Self::Instances)))
    }

    pub fn all_at_once(model: &Model) -> Vec<Self> {
        vec![Self::Population, Self::Instances(0..model.page_count())]
    }
}

impl From<Task> for Shard {
    fn from(task: Task) -> Self {
        let range = match task {
            Task::Instances(pages) => pages.start as u64..pages.end as u64,
            Task::Population => 0..0,
        };
        Self { range, data: Vec::new() }
    }
}

impl From<Shard> for Task {
    fn from(Shard { range, .. }: Shard) -> Self {
        if range.is_empty() {
            Self::Population
        } else {
            Self::Instances(range.start as usize..range.end as usize)
        }
    }
}
