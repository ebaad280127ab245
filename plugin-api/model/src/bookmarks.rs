//! Where the values of the last few instances start, so that reading all the attributes of one
//! goes through its bytes once.

use std::cell::Cell;

use crate::{List, Location, Value};

const INSTANCES: usize = 16;
const POSITIONS: usize = 64;
/// Earlier values are as quick to reach from the start.
const WORTH_MARKING: usize = 3;

pub(crate) struct Bookmarks(Box<[Marks; INSTANCES]>);

struct Marks {
    instance: Cell<Location>,
    /// The last position whose start is known.
    known: Cell<usize>,
    starts: [Cell<u32>; POSITIONS],
}

impl Bookmarks {
    pub fn new() -> Self {
        Self(Box::new(std::array::from_fn(|_| Marks {
            instance: Cell::new(Location::NOWHERE),
            known: Cell::new(0),
            starts: [const { Cell::new(0) }; POSITIONS],
        })))
    }

    /// `values` are all those of the instance.
    #[inline]
    pub fn nth<'m>(
        &self,
        instance: Location,
        mut values: List<'m>,
        position: usize,
    ) -> Option<Value<'m>> {
        if position < WORTH_MARKING || position >= values.len() {
            return values.nth(position);
        }
        let marks = &self.0[instance.0 as usize % INSTANCES];
        if marks.instance.replace(instance) != instance {
            marks.known.set(0);
        }
        let (all, marked) = (values.cursor.bytes, position.min(POSITIONS - 1));
        let known = marks.known.get().min(marked);
        values.cursor.bytes = all.get(marks.starts[known].get() as usize..)?;
        if known < marked {
            for start in &marks.starts[known + 1..=marked] {
                values.cursor.skip()?;
                start.set((all.len() - values.cursor.bytes.len()) as u32);
            }
            marks.known.set(marked);
        }
        values.nth(position - marked)
    }
}
