//! The handle and the name of everything that a table lists.

use std::ops::Index;

use rustc_hash::FxHashMap;
use stepflow_drawing::Shared;
use stepflow_plugin::{Context, Loss};

use super::groups::Handle;
use super::names::Names;

#[derive(Default)]
pub struct Handles(u64);

impl Handles {
    pub fn take(&mut self) -> Handle {
        self.0 += 1;
        Handle(self.0)
    }
}

#[derive(Clone)]
pub struct Listing {
    pub handle: Handle,
    pub name: String,
}

pub struct Table<T> {
    pub handle: Handle,
    pub names: Names,
    /// In the order of writing.
    pub records: Vec<(Shared<T>, Listing)>,
    positions: FxHashMap<Shared<T>, usize>,
}

impl<T> Table<T> {
    pub fn new(handles: &mut Handles) -> Self {
        Self {
            handle: handles.take(),
            names: Names::default(),
            records: Vec::new(),
            positions: FxHashMap::default(),
        }
    }

    /// Lists the records under their own names, as far as those are legal and distinct.
    pub fn add_all<'r>(
        &mut self,
        records: impl IntoIterator<Item = &'r Shared<T>>,
        name_of: fn(&T) -> &str,
        handles: &mut Handles,
        context: &Context,
    ) where
        T: 'r,
    {
        for record in records {
            if self.positions.contains_key(record) {
                continue;
            }
            let name = self.names.claim(name_of(record));
            if name != name_of(record) {
                let loss = Loss::approximated("name", "DXF forbids it, or two things have it");
                context.lose(loss.at(record.origin()));
            }
            self.add(record, Listing { handle: handles.take(), name });
        }
    }

    pub fn add(&mut self, record: &Shared<T>, listing: Listing) {
        self.positions.insert(record.clone(), self.records.len());
        self.records.push((record.clone(), listing));
    }

    /// Lets a record stand for the one at a position.
    pub fn alias(&mut self, record: &Shared<T>, position: usize) {
        self.positions.insert(record.clone(), position);
    }

    /// The first record, which is the one that every file must have.
    pub fn standard(&self) -> &Listing {
        &self.records[0].1
    }

    /// The record that is listed for this one.
    pub fn listed(&self, record: &Shared<T>) -> &(Shared<T>, Listing) {
        &self.records[self.positions.get(record).copied().unwrap_or(0)]
    }
}

impl<T> Index<&Shared<T>> for Table<T> {
    type Output = Listing;

    fn index(&self, record: &Shared<T>) -> &Listing {
        &self.listed(record).1
    }
}
