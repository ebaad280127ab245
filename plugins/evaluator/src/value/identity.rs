//! Instance equality, and the hash that agrees with it.

use std::hash::{BuildHasher, Hash, Hasher};
use std::rc::Rc;

use rustc_hash::FxBuildHasher;

use super::Value;

impl PartialEq for Value<'_> {
    #[inline(always)]
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Stored(a), Self::Stored(b)) => a == b,
            (Self::Real(a, first), Self::Real(b, second)) => a == b && !first.excludes(*second),
            _ => self.is_like(other) && !self.tag().excludes(other.tag()),
        }
    }
}

impl Value<'_> {
    /// Equality, whichever of a select's choices each value is.
    pub(crate) fn is_like(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Stored(a), Self::Stored(b)) => a == b,
            (Self::Text(a, _), Self::Text(b, _)) => a == b,
            (Self::Item(a, _), Self::Item(b, _)) => a.eq_ignore_ascii_case(b),
            (Self::Made(a), Self::Made(b)) => a == b,
            (Self::Built(a), Self::Built(b)) => Rc::ptr_eq(a, b),
            (Self::Indeterminate, Self::Indeterminate) => true,
            (Self::Aggregate(a), Self::Aggregate(b)) => {
                let is_ordered = a.form.is_ordered() && b.form.is_ordered();
                a.len() == b.len()
                    && (a[..] == b[..] || !is_ordered && b.is_subset_of(a) && a.is_subset_of(b))
            }
            _ => self.simple_order(other).is_some_and(|order| order.is_eq()),
        }
    }
}

impl Eq for Value<'_> {}

impl Hash for Value<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.identity_hash());
    }
}

impl Value<'_> {
    #[inline(always)]
    pub(crate) fn identity_hash(&self) -> u64 {
        mix(match self {
            // Adding zero makes a negative zero positive.
            Self::Real(real, _) => (real + 0.0).to_bits(),
            Self::Stored(instance) => FxBuildHasher.hash_one(instance),
            _ => self.unmixed_hash(),
        })
    }

    /// Out of line, for all but the commonest keys.
    fn unmixed_hash(&self) -> u64 {
        match self {
            Self::Real(..) | Self::Stored(_) => unreachable!("`identity_hash` has these in line"),
            Self::Indeterminate => 1,
            Self::Logical(logical, _) => 2 + *logical as u64,
            Self::Integer(integer, _) => (*integer as f64).to_bits(),
            Self::Text(text, _) | Self::Binary(text, _) => FxBuildHasher.hash_one(text.as_bytes()),
            Self::Item(item, _) => caseless_hash(item),
            // A sum, because a set equals a list of its members in any order.
            Self::Aggregate(members) => {
                members.iter().map(Self::identity_hash).fold(5, u64::wrapping_add)
            }
            Self::Built(built) => Rc::as_ptr(built).addr() as u64,
            Self::Made(made) => made.index.into(),
        }
    }

    /// For what `=` compares without looking into instances: a text may equal an item.
    pub(crate) fn simple_hash(&self) -> u64 {
        self.text().map_or_else(|| self.identity_hash(), |text| mix(caseless_hash(text)))
    }
}

fn caseless_hash(text: &str) -> u64 {
    let step = |hash: u64, byte: u8| (hash ^ u64::from(byte | 0x20)).wrapping_mul(0x100_0000_01b3);
    text.bytes().fold(0, step)
}

#[inline]
pub(crate) fn hash_all(values: &[Value]) -> u64 {
    values.iter().fold(0, |hash, value| hash.rotate_left(21) ^ value.identity_hash())
}

/// Spreads every bit over the whole word: reals differ in their high bits, ids in their low ones.
#[inline]
pub(crate) fn mix(mut bits: u64) -> u64 {
    for _ in 0..2 {
        bits = (bits ^ bits >> 32).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    }
    bits ^ bits >> 32
}
