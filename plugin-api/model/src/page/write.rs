use rustc_hash::FxHashMap;
use stepflow_diagnostic::Origin;

use super::column::Column;
use super::{FORMAT, MAX_RECORDS, Name, ValueWriter, push_str, push_varint, split_origin};
use crate::{Id, Part};

/// A page is full once its values pass this size. One large instance can make it far larger.
const FULL_BYTES: usize = 256 << 10;

/// Builds pages from records, without a schema: write the values, then end the record.
#[derive(Debug, Default)]
pub struct PageWriter {
    values: ValueWriter,
    /// For each record, what the six columns say of it.
    rows: Vec<[u64; 6]>,
    /// Of the values of the last record.
    end: usize,
    signatures: Signatures,
}

#[derive(Debug, Default)]
struct Signatures {
    count: u32,
    bytes: Vec<u8>,
    /// By the index of the name.
    simple: Vec<Option<u32>>,
    complex: FxHashMap<Box<[Part]>, u32>,
}

impl PageWriter {
    /// Takes the values of the record that is ended next.
    #[inline]
    pub fn values(&mut self) -> &mut ValueWriter {
        &mut self.values
    }

    /// Makes the `value_count` values since the last record an instance of `entity`.
    #[inline]
    pub fn end_simple(&mut self, id: Id, entity: &str, value_count: usize, origin: Option<Origin>) {
        self.end_utf8(id, entity.as_bytes(), value_count, origin);
    }

    #[doc(hidden)]
    #[inline]
    pub fn end_utf8(&mut self, id: Id, entity: &[u8], value_count: usize, origin: Option<Origin>) {
        let name = self.values.names.find_or_add(entity);
        let known = self.signatures.simple.get(name.0 as usize).copied().flatten();
        let signature = known.unwrap_or_else(|| self.signatures.add_simple(name));
        self.end(id, signature, value_count, origin);
    }

    /// Makes the values since the last record a complex instance: those of each part in turn.
    pub fn end_complex(&mut self, id: Id, parts: &[Part], origin: Option<Origin>) {
        let signature = match self.signatures.complex.get(parts) {
            Some(&known) => known,
            None => {
                push_varint(&mut self.signatures.bytes, parts.len() as u64);
                for part in parts {
                    let Name(name) = self.values.names.find_or_add(part.entity.as_bytes());
                    push_varint(&mut self.signatures.bytes, name.into());
                    push_varint(&mut self.signatures.bytes, part.value_count.into());
                }
                self.signatures.complex.insert(parts.into(), self.signatures.count);
                self.signatures.next()
            }
        };
        self.end(id, signature, parts.iter().map(|part| part.value_count as usize).sum(), origin);
    }

    /// Forgets the values since the last record.
    pub fn abandon_record(&mut self) {
        self.values.bytes.truncate(self.end);
    }

    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    /// Whether the page must be [taken](Self::take) before the next record.
    #[inline]
    pub fn is_full(&self) -> bool {
        self.rows.len() >= MAX_RECORDS || self.values.bytes.len() >= FULL_BYTES
    }

    /// The bytes of the page. The writer starts on a new one.
    pub fn take(&mut self) -> Vec<u8> {
        self.abandon_record();
        let mut page = Vec::with_capacity(self.values.bytes.len() + 16 * self.rows.len() + 1024);
        page.push(FORMAT);
        push_varint(&mut page, self.rows.len() as u64);
        push_varint(&mut page, self.values.names.names.len() as u64);
        self.values.names.names.iter().for_each(|name| push_str(&mut page, name));
        push_varint(&mut page, self.signatures.count.into());
        page.extend_from_slice(&self.signatures.bytes);
        Column::write_all(&mut page, &self.rows);
        page.extend_from_slice(&self.values.bytes);

        self.values.clear();
        self.rows.clear();
        self.end = 0;
        self.signatures = Signatures::default();
        page
    }

    #[inline]
    fn end(&mut self, Id(id): Id, signature: u32, value_count: usize, origin: Option<Origin>) {
        let (sort, number) = split_origin(origin);
        self.end = self.values.bytes.len();
        self.rows.push([id, signature.into(), value_count as u64, self.end as u64, sort, number]);
    }
}

impl Signatures {
    #[cold]
    fn add_simple(&mut self, Name(name): Name) -> u32 {
        push_varint(&mut self.bytes, 0);
        push_varint(&mut self.bytes, name.into());
        self.simple.resize(self.simple.len().max(name as usize + 1), None);
        self.simple[name as usize] = Some(self.count);
        self.next()
    }

    fn next(&mut self) -> u32 {
        self.count += 1;
        self.count - 1
    }
}
