//! The names of a page in the making.

use rustc_hash::FxHashMap;

/// An index into the names of a page.
#[derive(Debug, Clone, Copy)]
pub(super) struct Name(pub u32);

const RECENT: usize = 128;

#[derive(Debug, Default)]
pub(super) struct NameTable {
    /// In upper case.
    pub names: Vec<Box<str>>,
    /// By the spelling that was given, so that a known name is not converted again.
    indexes: FxHashMap<Box<[u8]>, u32>,
    /// Most records repeat a few names, which are found here without a loop or a call.
    recent: Vec<(Key, u32)>,
}

/// All the bytes of a name of 1 to 32 of them, and its length.
#[derive(Debug, Clone, Copy, Default)]
struct Key([u64; 4], usize);

impl NameTable {
    #[inline]
    pub fn find_or_add(&mut self, spelling: &[u8]) -> Name {
        let key = Key::of(spelling);
        if let Some(key) = key
            && let Some((known, index)) = self.recent.get(key.slot())
            && known.equals(&key)
        {
            return Name(*index);
        }
        self.look_up(spelling)
    }

    pub fn clear(&mut self) {
        self.names.clear();
        self.indexes.clear();
        self.recent.clear();
    }

    #[inline(never)]
    fn look_up(&mut self, spelling: &[u8]) -> Name {
        let index = self.indexes.get(spelling).copied().unwrap_or_else(|| {
            let index = self.names.len() as u32;
            self.names.push(String::from_utf8_lossy(spelling).to_ascii_uppercase().into());
            self.indexes.insert(spelling.into(), index);
            index
        });
        if let Some(key) = Key::of(spelling) {
            self.recent.resize(RECENT, Default::default());
            self.recent[key.slot()] = (key, index);
        }
        Name(index)
    }
}

impl Key {
    #[inline(always)]
    fn of(name: &[u8]) -> Option<Self> {
        let length = name.len();
        let words = if let Some(last) = length.checked_sub(8) {
            let word = |at: usize| name[at..].first_chunk().map_or(0, |it| u64::from_le_bytes(*it));
            [word(0), word(last.min(8)), word(last.min(16)), word(last)]
        } else if let Some((&first, &last)) = name.first_chunk().zip(name.last_chunk()) {
            [u32::from_le_bytes(first).into(), 0, 0, u32::from_le_bytes(last).into()]
        } else {
            [(*name.first()?).into(), name[length / 2].into(), 0, name[length - 1].into()]
        };
        (length <= 32).then_some(Self(words, length))
    }

    #[inline(always)]
    fn slot(&self) -> usize {
        let Self([first, second, _, last], length) = *self;
        let sum = first.wrapping_add(second.rotate_left(19)).wrapping_add(last.rotate_left(41));
        ((sum ^ length as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 57) as usize % RECENT
    }

    /// A derived comparison would call `memcmp`.
    #[inline(always)]
    fn equals(&self, Self(words, length): &Self) -> bool {
        let differences = self.0.iter().zip(words).fold(0, |all, (a, b)| all | (a ^ b));
        differences == 0 && self.1 == *length
    }
}
