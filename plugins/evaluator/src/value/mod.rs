//! The values that expressions have. Copying one never copies text or members.

mod aggregate;
mod display;
mod identity;
mod logical;

use std::cell::Cell;
use std::cmp::Ordering;
use std::mem;
use std::ops::Deref;
use std::rc::Rc;

use stepflow_diagnostic::Origin;
use stepflow_model::{Id, Instance};

pub use aggregate::{Aggregate, Form};
pub(crate) use identity::{hash_all, mix};
pub use logical::Logical;

use crate::{LayoutId, Tag};

/// `==` and `Hash` are instance equality (`:=:`), with `?` equal to itself.
#[derive(Default)]
pub enum Value<'m> {
    /// `?`
    #[default]
    Indeterminate,
    Logical(Logical, Tag),
    Integer(i64, Tag),
    Real(f64, Tag),
    Text(Text<'m>, Tag),
    /// One `0` or `1` for each bit.
    Binary(Text<'m>, Tag),
    /// An enumeration item, in any letter case.
    Item(&'m str, Tag),
    Aggregate(Rc<Aggregate<'m>>),
    /// An instance of a model.
    Stored(Instance<'m>),
    /// What an entity constructor gives.
    Built(Rc<Built<'m>>),
    Made(Made),
}

/// As it would be derived, but sure to be in line in the loop over the instructions.
impl Clone for Value<'_> {
    #[inline(always)]
    fn clone(&self) -> Self {
        match *self {
            Self::Indeterminate => Self::Indeterminate,
            Self::Logical(logical, tag) => Self::Logical(logical, tag),
            Self::Integer(integer, tag) => Self::Integer(integer, tag),
            Self::Real(real, tag) => Self::Real(real, tag),
            Self::Text(ref text, tag) => Self::Text(text.clone(), tag),
            Self::Binary(ref bits, tag) => Self::Binary(bits.clone(), tag),
            Self::Item(item, tag) => Self::Item(item, tag),
            Self::Aggregate(ref members) => Self::Aggregate(members.clone()),
            Self::Stored(instance) => Self::Stored(instance),
            Self::Built(ref built) => Self::Built(built.clone()),
            Self::Made(made) => Self::Made(made),
        }
    }
}

/// An instance that the [`Host`](crate::Host) makes and keeps.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Made {
    pub layout: LayoutId,
    pub index: u32,
}

#[derive(Clone)]
pub struct Built<'m> {
    pub layout: LayoutId,
    /// One for each slot of the layout.
    pub values: Vec<Value<'m>>,
    /// The evaluator's [`origin`](crate::Evaluator::origin) when it was constructed.
    pub origin: Option<Origin>,
    /// For the host, to write it once however many refer to it.
    pub output: Cell<Output>,
    pub(crate) bulk: Bulk,
}

/// How far a constructed instance has come on its way into a model.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Output {
    #[default]
    None,
    Numbered(Id),
    Written(Id),
}

impl<'m> Built<'m> {
    pub(crate) fn new(layout: LayoutId, values: Vec<Value<'m>>, origin: Option<Origin>) -> Self {
        Self { layout, bulk: Bulk::of_all(&values), values, origin, output: Cell::default() }
    }
}

#[derive(Clone)]
pub enum Text<'m> {
    Borrowed(&'m str),
    Shared(Rc<String>),
}

impl Deref for Text<'_> {
    type Target = str;

    #[inline]
    fn deref(&self) -> &str {
        match self {
            Self::Borrowed(text) => text,
            Self::Shared(text) => text,
        }
    }
}

impl PartialEq for Text<'_> {
    fn eq(&self, other: &Self) -> bool {
        **self == **other
    }
}

impl Eq for Text<'_> {}

impl PartialOrd for Text<'_> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Text<'_> {
    fn cmp(&self, other: &Self) -> Ordering {
        str::cmp(self, other)
    }
}

impl From<String> for Text<'_> {
    fn from(text: String) -> Self {
        Self::Shared(Rc::new(text))
    }
}

impl Text<'_> {
    pub(crate) fn append(&mut self, more: &str) {
        match self {
            Self::Borrowed(text) => *self = [text, more].concat().into(),
            Self::Shared(text) => Rc::make_mut(text).push_str(more),
        }
    }
}

/// How deep a value is, and how many values a walk through it meets. Limits on both keep
/// comparing, printing and freeing it within the stack and within reason.
#[derive(Clone, Copy, Default)]
pub(crate) struct Bulk {
    pub depth: u32,
    pub size: u32,
}

impl Bulk {
    fn of_all(values: &[Value]) -> Self {
        let mut bulk = Self::default();
        values.iter().for_each(|value| bulk.add(value));
        bulk
    }

    #[inline]
    pub fn add(&mut self, part: &Value) {
        let inner = part.bulk();
        self.depth = self.depth.max(inner.depth + 1);
        self.size = self.size.saturating_add(inner.size).saturating_add(1);
    }

    pub fn remove(&mut self, part: &Value) {
        self.size = self.size.saturating_sub(part.bulk().size).saturating_sub(1);
    }
}

impl<'m> Value<'m> {
    #[inline]
    pub fn is_set(&self) -> bool {
        !matches!(self, Self::Indeterminate)
    }

    /// An assignment that calls no destructor for a value that needs none.
    #[inline(always)]
    pub fn overwrite(&mut self, new: Self) {
        self.release();
        mem::forget(mem::replace(self, new));
    }

    /// Becomes `?` if it owns memory.
    #[inline(always)]
    pub(crate) fn release(&mut self) {
        #[inline(never)]
        fn free(value: &mut Value) {
            match mem::take(value) {
                Value::Aggregate(members) => drop(members),
                Value::Built(built) => drop(built),
                Value::Text(text, _) | Value::Binary(text, _) => drop(text),
                other => mem::forget(other),
            }
        }
        if matches!(self, Self::Text(..) | Self::Binary(..) | Self::Aggregate(_) | Self::Built(_)) {
            free(self);
        }
    }

    pub fn is_instance(&self) -> bool {
        matches!(self, Self::Stored(_) | Self::Built(_) | Self::Made(_))
    }

    /// A real, or an integer as a real.
    #[inline]
    pub fn real(&self) -> Option<f64> {
        match *self {
            Self::Real(real, _) => Some(real),
            Self::Integer(integer, _) => Some(integer as f64),
            _ => None,
        }
    }

    /// An integer, or a real that is one.
    #[inline]
    pub fn integer(&self) -> Option<i64> {
        match *self {
            Self::Integer(integer, _) => Some(integer),
            Self::Real(real, _) => Some(real as i64).filter(|&whole| whole as f64 == real),
            _ => None,
        }
    }

    pub fn text(&self) -> Option<&str> {
        match self {
            Self::Text(text, _) => Some(text),
            _ => None,
        }
    }

    /// The members of an aggregate. Any other value has none.
    #[inline]
    pub fn members(&self) -> &[Self] {
        match self {
            Self::Aggregate(aggregate) => aggregate,
            _ => &[],
        }
    }

    /// The defined type that the value is known to be of.
    #[inline]
    pub fn tag(&self) -> Tag {
        match self {
            Self::Logical(_, tag)
            | Self::Integer(_, tag)
            | Self::Real(_, tag)
            | Self::Text(_, tag)
            | Self::Binary(_, tag)
            | Self::Item(_, tag) => *tag,
            Self::Aggregate(aggregate) => aggregate.tag,
            _ => Tag::NONE,
        }
    }

    pub(crate) fn set_tag(&mut self, new: Tag) {
        match self {
            Self::Logical(_, tag)
            | Self::Integer(_, tag)
            | Self::Real(_, tag)
            | Self::Text(_, tag)
            | Self::Binary(_, tag)
            | Self::Item(_, tag) => *tag = new,
            Self::Aggregate(aggregate) => Rc::make_mut(aggregate).tag = new,
            _ => {}
        }
    }

    /// The order of two numbers, texts, binaries or logicals.
    #[inline]
    pub(crate) fn simple_order(&self, other: &Self) -> Option<Ordering> {
        match (self, other) {
            (Self::Integer(a, _), Self::Integer(b, _)) => Some(a.cmp(b)),
            (Self::Text(a, _), Self::Text(b, _)) | (Self::Binary(a, _), Self::Binary(b, _)) => {
                Some(a.cmp(b))
            }
            (Self::Logical(a, _), Self::Logical(b, _)) => Some(a.cmp(b)),
            _ => self.real()?.partial_cmp(&other.real()?),
        }
    }

    #[inline]
    pub(crate) fn bulk(&self) -> Bulk {
        match self {
            Self::Aggregate(aggregate) => aggregate.bulk,
            Self::Built(built) => built.bulk,
            _ => Bulk::default(),
        }
    }

    /// Visits the value itself, or the members of its aggregates however deep. `?` is left out.
    pub fn for_each_leaf(&self, visit: &mut dyn FnMut(&Self)) {
        match self {
            Self::Indeterminate => {}
            Self::Aggregate(members) => members.iter().for_each(|m| m.for_each_leaf(visit)),
            leaf => visit(leaf),
        }
    }
}

macro_rules! from {
    ($($ty:ty, |$value:ident| $body:expr;)*) => {$(
        impl<'m> From<$ty> for Value<'m> {
            #[inline]
            fn from($value: $ty) -> Self {
                $body
            }
        }
    )*};
}

from! {
    bool, |value| Self::Logical(value.into(), Tag::NONE);
    Logical, |value| Self::Logical(value, Tag::NONE);
    i64, |value| Self::Integer(value, Tag::NONE);
    usize, |value| Self::Integer(value as i64, Tag::NONE);
    f64, |value| Self::Real(value, Tag::NONE);
    &'m str, |value| Self::Text(Text::Borrowed(value), Tag::NONE);
    String, |value| Self::Text(value.into(), Tag::NONE);
    Aggregate<'m>, |value| Self::Aggregate(Rc::new(value));
    Built<'m>, |value| Self::Built(Rc::new(value));
}

impl<'m, T: Into<Value<'m>>> From<Option<T>> for Value<'m> {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Indeterminate, Into::into)
    }
}
