//! The check of values that come from a source that is not trusted.

use super::{Cursor, MAX_NESTING, tag};

/// Whether the bytes are exactly `count` sound values, in a page that has so many names.
pub(super) fn are_sound(bytes: &[u8], count: u32, names: usize) -> bool {
    run(bytes, count, names as u64, MAX_NESTING).is_some()
}

fn run(bytes: &[u8], count: u32, names: u64, levels: usize) -> Option<()> {
    let mut cursor = Cursor { bytes, names: None };
    for _ in 0..count {
        let (mut first, mut levels_left) = (cursor.byte()?, levels);
        while first == tag::TYPED {
            levels_left = levels_left.checked_sub(1)?;
            cursor.varint().filter(|&name| name < names)?;
            first = cursor.byte()?;
        }
        match first {
            tag::UNSET | tag::DERIVED => {}
            tag::INTEGER | tag::WHOLE_REAL | tag::REFERENCE => _ = cursor.varint()?,
            tag::REAL => _ = cursor.take(8)?,
            tag::ITEM => _ = cursor.varint().filter(|&name| name < names)?,
            tag::TEXT | tag::BINARY => {
                let text = cursor.counted_bytes()?;
                (text.is_ascii() || str::from_utf8(text).is_ok()).then_some(())?;
            }
            other => {
                let list = cursor.list(other)?;
                run(list.cursor.bytes, list.remaining, names, levels_left.checked_sub(1)?)?;
            }
        }
    }
    cursor.bytes.is_empty().then_some(())
}
