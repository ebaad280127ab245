//! How each Rust type is a value.

use glam::DVec2;
use stepflow_plugin::{Id, Instance, Result, Value};

use super::{Entity, Field, Reader, Values, Writer};
use crate::Shared;

macro_rules! simple_fields {
    ($($ty:ty: |$value:ident| $read:expr;)*) => {$(
        impl Field for $ty {
            type Staged<'a> = &'a Self;

            fn from_value($value: Value, _: &mut Reader) -> Result<Option<Self>> {
                Ok($read)
            }

            fn stage<'a>(&'a self, _: &mut Writer) -> &'a Self {
                self
            }
        }
    )*};
}

simple_fields! {
    bool: |value| value.boolean();
    u8: |value| value.integer().and_then(|integer| integer.try_into().ok());
    u32: |value| value.integer().and_then(|integer| integer.try_into().ok());

    String: |value| value.text().map(String::from);
}

impl Field for f64 {
    type Staged<'a> = Self;

    fn from_value(value: Value, _: &mut Reader) -> Result<Option<Self>> {
        Ok(value.real().filter(|real| real.is_finite()))
    }

    fn stage(&self, writer: &mut Writer) -> Self {
        if !self.is_finite() {
            writer.refuse_number();
        }
        *self
    }
}

impl<T: Field> Field for [T; 2] {
    type Staged<'a>
        = [T::Staged<'a>; 2]
    where
        T: 'a;

    fn from_value(value: Value, reader: &mut Reader) -> Result<Option<Self>> {
        let mut members = value.members();
        let (Some(first), Some(second), None) = (members.next(), members.next(), members.next())
        else {
            return Ok(None);
        };
        Ok(T::from_value(first, reader)?.zip(T::from_value(second, reader)?).map(Self::from))
    }

    fn stage<'a>(&'a self, writer: &mut Writer) -> Self::Staged<'a> {
        self.each_ref().map(|member| member.stage(writer))
    }
}

impl Field for DVec2 {
    type Staged<'a> = [f64; 2];

    fn from_value(value: Value, reader: &mut Reader) -> Result<Option<Self>> {
        Ok(<[f64; 2]>::from_value(value, reader)?.map(Self::from))
    }

    fn stage(&self, writer: &mut Writer) -> [f64; 2] {
        self.to_array().stage(writer)
    }
}

impl<T: Field> Field for Option<T> {
    type Staged<'a>
        = Option<T::Staged<'a>>
    where
        T: 'a;

    fn from_value(value: Value, reader: &mut Reader) -> Result<Option<Self>> {
        if value.is_set() { Ok(T::from_value(value, reader)?.map(Some)) } else { Ok(Some(None)) }
    }

    fn stage<'a>(&'a self, writer: &mut Writer) -> Self::Staged<'a> {
        self.as_ref().map(|value| value.stage(writer))
    }
}

/// An unset list reads as an empty one.
impl<T: Field> Field for Vec<T> {
    type Staged<'a>
        = Vec<T::Staged<'a>>
    where
        T: 'a;

    fn from_value(value: Value, reader: &mut Reader) -> Result<Option<Self>> {
        if !matches!(value.untyped(), Value::List(_) | Value::Unset) {
            return Ok(None);
        }
        let mut members = Self::with_capacity(value.members().len());
        for member in value.members() {
            let Some(member) = T::from_value(member, reader)? else { return Ok(None) };
            members.push(member);
        }
        Ok(Some(members))
    }

    fn stage<'a>(&'a self, writer: &mut Writer) -> Self::Staged<'a> {
        self.iter().map(|member| member.stage(writer)).collect()
    }
}

impl<T: Entity> Field for T {
    type Staged<'a> = Id;

    fn from_value(value: Value, reader: &mut Reader) -> Result<Option<Self>> {
        match reader.follow(value) {
            Some(instance) if T::matches(instance, reader)? => T::read(instance, reader).map(Some),
            _ => Ok(None),
        }
    }

    fn stage(&self, writer: &mut Writer) -> Id {
        self.write(writer, None)
    }
}

impl<T: Entity> Entity for Shared<T> {
    fn matches(instance: Instance, reader: &mut Reader) -> Result<bool> {
        T::matches(instance, reader)
    }

    fn read(instance: Instance, reader: &mut Reader) -> Result<Self> {
        reader.shared(instance)
    }

    fn write(&self, writer: &mut Writer, _: Option<&Values>) -> Id {
        writer.shared(self)
    }
}

impl<T: Entity> Entity for Box<T> {
    fn matches(instance: Instance, reader: &mut Reader) -> Result<bool> {
        T::matches(instance, reader)
    }

    fn read(instance: Instance, reader: &mut Reader) -> Result<Self> {
        T::read(instance, reader).map(Self::new)
    }

    fn write(&self, writer: &mut Writer, inherited: Option<&Values>) -> Id {
        T::write(self, writer, inherited)
    }
}
