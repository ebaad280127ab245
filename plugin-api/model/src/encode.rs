//! Rust values as model values.

use crate::{Id, Value, ValueWriter};

/// What can be given to an attribute.
pub trait Encode {
    /// Writes exactly one value.
    fn encode(&self, out: &mut ValueWriter);
}

/// An enumeration item, in any letter case.
#[derive(Debug, Clone, Copy)]
pub struct Item<'a>(pub &'a str);

/// A value with the name of its defined type, as a select needs it.
#[derive(Debug, Clone, Copy)]
pub struct Typed<'a, T>(pub &'a str, pub T);

/// An aggregate of what an iterator yields.
#[derive(Debug, Clone, Copy)]
pub struct ListOf<I>(pub I);

macro_rules! encode {
    ($($ty:ty, |$value:ident, $out:ident| $body:expr;)*) => {$(
        impl Encode for $ty {
            #[inline]
            fn encode(&self, $out: &mut ValueWriter) {
                let $value = self;
                $body;
            }
        }
    )*};
}

encode! {
    i64, |value, out| out.integer(*value);
    i32, |value, out| out.integer((*value).into());
    i16, |value, out| out.integer((*value).into());
    u32, |value, out| out.integer((*value).into());
    u16, |value, out| out.integer((*value).into());
    u8, |value, out| out.integer((*value).into());
    f64, |value, out| out.real(*value);
    bool, |value, out| out.item(if *value { "T" } else { "F" });
    str, |value, out| out.text(value);
    String, |value, out| out.text(value);
    std::borrow::Cow<'_, str>, |value, out| out.text(value);
    Id, |value, out| out.reference(*value);
    Item<'_>, |value, out| out.item(value.0);
}

impl Encode for Value<'_> {
    fn encode(&self, out: &mut ValueWriter) {
        match *self {
            Self::Unset => out.unset(),
            Self::Derived => out.derived(),
            Self::Integer(integer) => out.integer(integer),
            Self::Real(real) => out.real(real),
            Self::Text(text) => out.text(text),
            Self::Binary(digits) => out.binary(digits),
            Self::Item(item) => out.item(item),
            Self::Reference(id) => out.reference(id),
            Self::List(members) => ListOf(members).encode(out),
            Self::Typed(typed) => Typed(typed.name(), typed.value()).encode(out),
        }
    }
}

impl<T: Encode> Encode for Typed<'_, T> {
    fn encode(&self, out: &mut ValueWriter) {
        out.type_name(self.0);
        self.1.encode(out);
    }
}

impl<I: IntoIterator<Item: Encode> + Clone> Encode for ListOf<I> {
    fn encode(&self, out: &mut ValueWriter) {
        let list = out.open_list();
        let count = self.0.clone().into_iter().map(|member| member.encode(out)).count();
        out.close_list(list, count);
    }
}

impl<T: Encode> Encode for Option<T> {
    fn encode(&self, out: &mut ValueWriter) {
        match self {
            Some(value) => value.encode(out),
            None => out.unset(),
        }
    }
}

impl<T: Encode> Encode for [T] {
    fn encode(&self, out: &mut ValueWriter) {
        ListOf(self).encode(out);
    }
}

impl<T: Encode, const N: usize> Encode for [T; N] {
    fn encode(&self, out: &mut ValueWriter) {
        ListOf(self).encode(out);
    }
}

impl<T: Encode> Encode for Vec<T> {
    fn encode(&self, out: &mut ValueWriter) {
        ListOf(self).encode(out);
    }
}

impl<T: Encode + ?Sized> Encode for &T {
    fn encode(&self, out: &mut ValueWriter) {
        (**self).encode(out);
    }
}
