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
    /// A column for each place in the rows.
    pub fn write_all<const N: usize>(bytes: &mut Vec<u8>, rows: &[[u64; N]]) {
        let first = rows.first().copied().unwrap_or([0; N]);
        let (mut least, mut most) = (first, first);
        for row in rows {
            for at in 0..N {
                (least[at], most[at]) = (least[at].min(row[at]), most[at].max(row[at]));
            }
        }
        for at in 0..N {
            let width = (u64::BITS - (most[at] - least[at]).leading_zeros()).div_ceil(8) as usize;
            push_varint(bytes, least[at]);
            bytes.push(width as u8);
            // Each number is written whole, and the next one covers its zeros.
            let (mut next, end) = (bytes.len(), bytes.len() + width * rows.len());
            bytes.resize(end + 8, 0);
            for row in if width > 0 { rows } else { &[] } {
                bytes[next..next + 8].copy_from_slice(&(row[at] - least[at]).to_le_bytes());
                next += width;
            }
            bytes.truncate(end);
        }
    }

    pub fn read(cursor: &mut Cursor, page_size: usize, records: usize) -> Option<Self> {
        let least = cursor.varint()?;
        let width = usize::from(cursor.byte().filter(|&width| width <= 8)?);
        let start = page_size - cursor.bytes.len();
        cursor.take(width * records)?;
        Some(Self { least, width, start })
    }

    #[inline(always)]
    pub fn get(self, page: &[u8], index: usize) -> u64 {
        let rest = &page[self.start + index * self.width..];
        let distance = match rest.first_chunk() {
            // One load and a mask, wherever the page has the bytes for it.
            Some(&word) => {
                u64::from_le_bytes(word) & !u64::MAX.unbounded_shl(8 * self.width as u32)
            }
            None => at_the_end(&rest[..self.width]),
        };
        self.least.wrapping_add(distance)
    }
}

#[cold]
fn at_the_end(digits: &[u8]) -> u64 {
    digits.iter().rfold(0, |sum, &digit| sum << 8 | u64::from(digit))
}
