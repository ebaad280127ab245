use hashbrown::HashTable;

use crate::Value;
use crate::value::hash_all;

/// A map from rows of values, all of one length, that allocates nothing per row.
pub struct KeyTable<'m, T> {
    keys: Vec<Value<'m>>,
    entries: Vec<T>,
    /// Part of each hash stays beside the row's number, so that growing reads no key.
    rows: HashTable<(u32, u32)>,
}

impl<T> Default for KeyTable<'_, T> {
    fn default() -> Self {
        Self { keys: Vec::new(), entries: Vec::new(), rows: HashTable::new() }
    }
}

impl<'m, T> KeyTable<'m, T> {
    pub fn entries(&self) -> &[T] {
        &self.entries
    }

    pub fn entries_mut(&mut self) -> &mut [T] {
        &mut self.entries
    }

    pub fn key(&self, row: usize) -> &[Value<'m>] {
        let width = self.keys.len() / self.entries.len();
        &self.keys[row * width..][..width]
    }

    /// The number of the row with this key, by instance equality.
    pub fn find(&self, key: &[Value<'m>]) -> Option<usize> {
        self.find_by(key, |a, b| a == b)
    }

    /// `agree` may be stricter than instance equality.
    pub(crate) fn find_by(
        &self,
        key: &[Value<'m>],
        agree: impl Fn(&Value<'m>, &Value<'m>) -> bool,
    ) -> Option<usize> {
        self.find_hashed(hash_all(key) as u32, key, agree)
    }

    /// The number of the row with this key, and whether it had to be added.
    #[inline]
    pub fn find_or_insert(&mut self, key: &[Value<'m>], entry: T) -> (usize, bool) {
        let hash = hash_all(key) as u32;
        match self.find_hashed(hash, key, |a, b| a == b) {
            Some(row) => (row, false),
            None => (self.insert_hashed(hash, key, entry), true),
        }
    }

    #[inline(always)]
    fn find_hashed(
        &self,
        hash: u32,
        key: &[Value<'m>],
        agree: impl Fn(&Value<'m>, &Value<'m>) -> bool,
    ) -> Option<usize> {
        let found = self.rows.find(widened(hash), |&(known, row)| {
            let stored = &self.keys[row as usize * key.len()..];
            known == hash && key.iter().zip(stored).all(|(a, b)| agree(a, b))
        });
        found.map(|&(_, row)| row as usize)
    }

    /// Adds a row for a key that has none, and gives its number.
    pub fn insert(&mut self, key: &[Value<'m>], entry: T) -> usize {
        self.insert_hashed(hash_all(key) as u32, key, entry)
    }

    fn insert_hashed(&mut self, hash: u32, key: &[Value<'m>], entry: T) -> usize {
        let row = self.entries.len();
        self.rows.insert_unique(widened(hash), (hash, row as u32), |&(hash, _)| widened(hash));
        key.iter().for_each(|value| self.keys.push(value.clone()));
        self.entries.push(entry);
        row
    }
}

/// The table looks at both ends of a hash.
fn widened(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}
