use rustc_hash::FxHashMap;
use stepflow_diagnostic::Origin;

use super::column::Column;
use super::{FORMAT, MAX_RECORDS, ValueWriter, push_str, push_varint, split_origin};
use crate::{Id, Part};

/// A page is full once its values pass this size. One large instance can make it far larger.
const FULL_BYTES: usize = 256 << 10;

/// Builds pages from records, without a schema: write the values, then end the record.
#[derive(Debug, Default)]
pub struct PageWriter {
    values: ValueWriter,
    rows: Vec<Row>,
    signatures: Signatures,
}

#[derive(Debug)]
struct Row {
    id: u64,
    signature: u32,
    value_count: u32,
    end: usize,
    origin: (u64, u64),
}

#[derive(Debug, Default)]
struct Signatures {
    count: u32,
    bytes: Vec<u8>,
    simple: FxHashMap<Box<str>, u32>,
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
        let signature = match self.signatures.simple.get(entity) {
            Some(&known) => known,
            None => {
                push_varint(&mut self.signatures.bytes, 0);
                push_varint(&mut self.signatures.bytes, self.values.name(entity).into());
                self.signatures.simple.insert(entity.into(), self.signatures.count);
                self.signatures.next()
            }
        };
        self.end(id, signature, value_count, origin);
    }

    /// Makes the values since the last record a complex instance: those of each part in turn.
    pub fn end_complex(&mut self, id: Id, parts: &[Part], origin: Option<Origin>) {
        let signature = match self.signatures.complex.get(parts) {
            Some(&known) => known,
            None => {
                push_varint(&mut self.signatures.bytes, parts.len() as u64);
                for part in parts {
                    push_varint(&mut self.signatures.bytes, self.values.name(&part.entity).into());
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
        self.values.bytes.truncate(self.rows.last().map_or(0, |row| row.end));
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
        push_varint(&mut page, self.values.names.len() as u64);
        self.values.names.iter().for_each(|name| push_str(&mut page, name));
        push_varint(&mut page, self.signatures.count.into());
        page.extend_from_slice(&self.signatures.bytes);

        let rows = self.rows.iter();
        Column::write(&mut page, rows.clone().map(|row| row.id));
        Column::write(&mut page, rows.clone().map(|row| row.signature.into()));
        Column::write(&mut page, rows.clone().map(|row| row.value_count.into()));
        Column::write(&mut page, rows.clone().map(|row| row.end as u64));
        Column::write(&mut page, rows.clone().map(|row| row.origin.0));
        Column::write(&mut page, rows.map(|row| row.origin.1));
        page.extend_from_slice(&self.values.bytes);

        self.values.clear();
        self.rows.clear();
        self.signatures = Signatures::default();
        page
    }

    #[inline]
    fn end(&mut self, Id(id): Id, signature: u32, value_count: usize, origin: Option<Origin>) {
        let (value_count, end) = (value_count as u32, self.values.bytes.len());
        self.rows.push(Row { id, signature, value_count, end, origin: split_origin(origin) });
    }
}

impl Signatures {
    fn next(&mut self) -> u32 {
        self.count += 1;
        self.count - 1
    }
}
