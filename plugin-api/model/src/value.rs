use std::fmt;

use crate::page::Cursor;

/// The number of an instance: `#12`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Id(pub u64);

impl fmt::Display for Id {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "#{}", self.0)
    }
}

/// A value, borrowed from its page.
///
/// The accessors look through a type name, so `LENGTH_MEASURE(2.)` reads as the real 2.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Value<'a> {
    /// `$`
    Unset,
    /// `*`
    Derived,
    Integer(i64),
    Real(f64),
    Text(&'a str),
    /// As in Part 21: the number of unused leading bits, then hexadecimal digits.
    Binary(&'a str),
    /// An enumeration item in upper case. Booleans and logicals are `T`, `F` and `U`.
    Item(&'a str),
    Reference(Id),
    /// Any aggregate.
    List(List<'a>),
    Typed(TypedValue<'a>),
}

impl<'a> Value<'a> {
    pub fn is_set(self) -> bool {
        !matches!(self, Self::Unset | Self::Derived)
    }

    /// The value inside any type names.
    #[inline]
    pub fn untyped(mut self) -> Self {
        while let Self::Typed(typed) = self {
            self = typed.value();
        }
        self
    }

    #[inline]
    pub fn integer(self) -> Option<i64> {
        match self.untyped() {
            Self::Integer(integer) => Some(integer),
            _ => None,
        }
    }

    /// A real, or an integer as a real.
    #[inline]
    pub fn real(self) -> Option<f64> {
        match self.untyped() {
            Self::Real(real) => Some(real),
            Self::Integer(integer) => Some(integer as f64),
            _ => None,
        }
    }

    pub fn text(self) -> Option<&'a str> {
        match self.untyped() {
            Self::Text(text) => Some(text),
            _ => None,
        }
    }

    pub fn item(self) -> Option<&'a str> {
        match self.untyped() {
            Self::Item(item) => Some(item),
            _ => None,
        }
    }

    pub fn boolean(self) -> Option<bool> {
        match self.item()? {
            "T" => Some(true),
            "F" => Some(false),
            _ => None,
        }
    }

    #[inline]
    pub fn reference(self) -> Option<Id> {
        match self.untyped() {
            Self::Reference(id) => Some(id),
            _ => None,
        }
    }

    /// The members of an aggregate. Any other value has none.
    #[inline]
    pub fn members(self) -> List<'a> {
        match self.untyped() {
            Self::List(list) => list,
            _ => List::default(),
        }
    }

    /// Visits every reference in the value, however deep.
    pub fn for_each_reference(self, visit: &mut impl FnMut(Id)) {
        match self.untyped() {
            Self::Reference(id) => visit(id),
            Self::List(list) => _ = list.cursor.for_each_reference(visit),
            _ => {}
        }
    }
}

/// For messages: like Part 21, but text is not escaped.
impl fmt::Display for Value<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Unset => f.write_str("$"),
            Self::Derived => f.write_str("*"),
            Self::Integer(integer) => write!(f, "{integer}"),
            Self::Real(real) => write!(f, "{real:?}"),
            Self::Text(text) => write!(f, "'{text}'"),
            Self::Binary(digits) => write!(f, "\"{digits}\""),
            Self::Item(item) => write!(f, ".{item}."),
            Self::Reference(id) => write!(f, "{id}"),
            Self::List(list) => write!(f, "{list}"),
            Self::Typed(typed) => write!(f, "{}({})", typed.name(), typed.value()),
        }
    }
}

/// A run of values, decoded as it is iterated.
#[derive(Clone, Copy, Default)]
pub struct List<'a> {
    pub(crate) cursor: Cursor<'a>,
    pub(crate) remaining: u32,
}

impl List<'_> {
    pub fn is_empty(&self) -> bool {
        self.remaining == 0
    }
}

impl<'a> Iterator for List<'a> {
    type Item = Value<'a>;

    #[inline(always)]
    fn next(&mut self) -> Option<Value<'a>> {
        self.remaining = self.remaining.checked_sub(1)?;
        self.cursor.value()
    }

    #[inline]
    fn nth(&mut self, n: usize) -> Option<Value<'a>> {
        for _ in 0..n {
            self.remaining = self.remaining.checked_sub(1)?;
            self.cursor.skip()?;
        }
        self.next()
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.remaining as usize, Some(self.remaining as usize))
    }
}

impl ExactSizeIterator for List<'_> {}

impl PartialEq for List<'_> {
    fn eq(&self, other: &Self) -> bool {
        Iterator::eq(*self, *other)
    }
}

impl fmt::Debug for List<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_list().entries(*self).finish()
    }
}

impl fmt::Display for List<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("(")?;
        for (index, member) in self.enumerate() {
            write!(f, "{}{member}", if index == 0 { "" } else { "," })?;
        }
        f.write_str(")")
    }
}

/// A value with the name of its defined type, as a select holds it: `LENGTH_MEASURE(2.)`.
#[derive(Clone, Copy)]
pub struct TypedValue<'a> {
    pub(crate) name: u32,
    pub(crate) inner: Cursor<'a>,
}

impl<'a> TypedValue<'a> {
    /// In upper case.
    pub fn name(self) -> &'a str {
        self.inner.name(self.name.into()).unwrap_or_default()
    }

    pub fn value(mut self) -> Value<'a> {
        self.inner.value().unwrap_or(Value::Unset)
    }
}

impl PartialEq for TypedValue<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.name() == other.name() && self.value() == other.value()
    }
}

impl fmt::Debug for TypedValue<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_tuple(self.name()).field(&self.value()).finish()
    }
}
