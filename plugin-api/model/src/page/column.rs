//! One number per record, stored as its distance from the least, in as few bytes as all need.

use super::{Cursor, push_varint};

#[derive(Debug, Clone, Copy)]
pub(super) struct Column {
    least: u64,
    width: usize,
    /// Where the numbers begin in the page.
    start: usize,
}

impl Column {
    pub fn write(bytes: &mut Vec<u8>, numbers: impl Iterator<Item = u64> + Clone) {
        let least = numbers.clone().min().unwrap_or(0);
        let spread = numbers.clone().max().unwrap_or(0) - least;
        let width = (u64::BITS - spread.leading_zeros()).div_ceil(8) as usize;
        push_varint(bytes, least);
        bytes.push(width as u8);
        for number in numbers {
            // Cheaper than a copy of variable length.
            bytes.extend_from_slice(&(number - least).to_le_bytes());
            bytes.truncate(bytes.len() - (8 - width));
        }
    }

    pub fn read(cursor: &mut Cursor, page_size: usize, records: usize) -> Option<Self> {
        let least = cursor.varint()?;
        let width = usize::from(cursor.byte().filter(|&width| width <= 8)?);
        let start = page_size - cursor.bytes.len();
        cursor.take(width * records)?;
        Some(Self { least, width, start })
    }

    #[inline]
    pub fn get(self, page: &[u8], index: usize) -> u64 {
        let rest = &page[self.start + index * self.width..];
        let distance = match rest.first_chunk() {
            // One load and a mask, wherever the page has the bytes for it.
            Some(&word) => {
                u64::from_le_bytes(word) & !u64::MAX.unbounded_shl(8 * self.width as u32)
            }
            None => rest[..self.width].iter().rfold(0, |sum, &digit| sum << 8 | u64::from(digit)),
        };
        self.least.wrapping_add(distance)
    }
}
