use std::fmt;

use stepflow_diagnostic::Origin;

use super::column::Column;
use super::cursor::Names;
use super::{Cursor, FORMAT, MAX_RECORDS, join_origin, verify};
use crate::{Id, List, Part, Signature};

/// Some thousand instances, as the bytes in which they cross between host and plugin.
pub struct Page {
    bytes: Box<[u8]>,
    head: Head,
}

#[derive(Clone)]
struct Head {
    records: usize,
    names: Names,
    signatures: Vec<Signature>,
    ids: Column,
    signature_indexes: Column,
    value_counts: Column,
    ends: Column,
    origin_sorts: Column,
    origin_numbers: Column,
    values_start: usize,
}

/// Bytes that are not a page, and why.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct MalformedPage(String);

impl fmt::Display for MalformedPage {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for MalformedPage {}

impl Page {
    /// Reads a page from a source that is not trusted, and checks every value.
    pub fn verified(bytes: Vec<u8>) -> Result<Self, MalformedPage> {
        let page = Self::trusted(bytes)?;
        let damaged = page.records().find(|record| !record.is_sound()).map(Record::id);
        match damaged {
            Some(id) => Err(MalformedPage(format!("instance {id} is damaged"))),
            None => Ok(page),
        }
    }

    /// Reads the head of a page that was [verified](Self::verified) before.
    pub fn trusted(bytes: Vec<u8>) -> Result<Self, MalformedPage> {
        if bytes.first() != Some(&FORMAT) {
            return Err(MalformedPage(format!("it is not in page format {FORMAT}")));
        }
        let head = Head::read(&bytes).ok_or_else(|| MalformedPage("its head is damaged".into()))?;
        Ok(Self { bytes: bytes.into(), head })
    }

    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    pub fn records(&self) -> impl ExactSizeIterator<Item = Record<'_>> {
        (0..self.head.records).map(|index| Record { page: self, index })
    }

    #[inline]
    pub fn record(&self, index: usize) -> Option<Record<'_>> {
        (index < self.head.records).then_some(Record { page: self, index })
    }

    /// A copy in which only the numbers, signatures and origins of the records can be read.
    pub(crate) fn without_values(&self) -> Self {
        Self { bytes: self.bytes[..self.head.values_start].into(), head: self.head.clone() }
    }

    pub(crate) fn signatures(&self) -> &[Signature] {
        &self.head.signatures
    }
}

impl fmt::Debug for Page {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "Page({} records, {} bytes)", self.head.records, self.bytes.len())
    }
}

impl Head {
    fn read(bytes: &[u8]) -> Option<Self> {
        let mut cursor = Cursor { bytes: &bytes[1..], names: None };
        let records = cursor.varint().filter(|&count| count <= MAX_RECORDS as u64)? as usize;
        let names: Names =
            (0..cursor.varint()?).map(|_| cursor.str().map(Box::from)).collect::<Option<_>>()?;
        let signature_count = cursor.varint().filter(|&count| count <= records as u64)?;
        let signatures = (0..signature_count)
            .map(|_| read_signature(&mut cursor, &names))
            .collect::<Option<_>>()?;
        let mut column = || Column::read(&mut cursor, bytes.len(), records);
        Some(Self {
            records,
            signatures,
            ids: column()?,
            signature_indexes: column()?,
            value_counts: column()?,
            ends: column()?,
            origin_sorts: column()?,
            origin_numbers: column()?,
            values_start: bytes.len() - cursor.bytes.len(),
            names,
        })
    }
}

fn read_signature(cursor: &mut Cursor, names: &Names) -> Option<Signature> {
    let name = |cursor: &mut Cursor| {
        names.get(usize::try_from(cursor.varint()?).ok()?).map(ToString::to_string)
    };
    match cursor.varint()? {
        0 => name(cursor).map(Signature::Simple),
        parts => (0..parts)
            .map(|_| {
                Some(Part { entity: name(cursor)?, value_count: cursor.varint()?.try_into().ok()? })
            })
            .collect::<Option<_>>()
            .map(Signature::Complex),
    }
}

/// An instance as its page holds it, without a schema.
#[derive(Clone, Copy)]
pub struct Record<'a> {
    page: &'a Page,
    index: usize,
}

impl<'a> Record<'a> {
    #[inline]
    pub fn id(self) -> Id {
        Id(self.cell(self.page.head.ids))
    }

    pub fn signature(self) -> &'a Signature {
        &self.page.head.signatures[self.signature_index()]
    }

    /// In file order. For a complex instance, those of each part in turn.
    #[inline(always)]
    pub fn values(self) -> List<'a> {
        let head = &self.page.head;
        let end_of = |index| head.ends.get(&self.page.bytes, index) as usize;
        let range = self.index.checked_sub(1).map_or(0, end_of)..end_of(self.index);
        let bytes = self.page.bytes[head.values_start..].get(range).unwrap_or_default();
        let cursor = Cursor { bytes, names: Some(&head.names) };
        List { cursor, remaining: self.cell(head.value_counts) as u32 }
    }

    /// Where the step that made the instance got it from.
    pub fn origin(self) -> Option<Origin> {
        let head = &self.page.head;
        join_origin(self.cell(head.origin_sorts), self.cell(head.origin_numbers))
    }

    #[inline]
    pub(crate) fn signature_index(self) -> usize {
        self.cell(self.page.head.signature_indexes) as usize
    }

    #[inline]
    fn cell(self, column: Column) -> u64 {
        column.get(&self.page.bytes, self.index)
    }

    fn is_sound(self) -> bool {
        let List { cursor, remaining: count } = self.values();
        let fits_signature = match self.page.head.signatures.get(self.signature_index()) {
            None => false,
            Some(Signature::Simple(_)) => true,
            Some(Signature::Complex(parts)) => {
                parts.iter().map(|part| u64::from(part.value_count)).sum::<u64>() == count.into()
            }
        };
        fits_signature && verify::are_sound(cursor.bytes, count, self.page.head.names.len())
    }
}

/// For messages and tests: like Part 21, without the number.
impl fmt::Display for Record<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let mut values = self.values();
        let parts = match self.signature() {
            Signature::Simple(entity) => return write!(f, "{entity}{values}"),
            Signature::Complex(parts) => parts,
        };
        f.write_str("(")?;
        for part in parts {
            write!(f, "{}{}", part.entity, List { remaining: part.value_count, ..values })?;
            values.by_ref().take(part.value_count as usize).for_each(drop);
        }
        f.write_str(")")
    }
}

impl fmt::Debug for Record<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}={self}", self.id())
    }
}
