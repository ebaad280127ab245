//! Ties Rust types to the schema by name, so that one declaration both reads and writes.

mod fields;
mod reader;
mod writer;

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use stepflow_plugin::{AttributeId, Diagnostic, Dictionary, Encode, EntityId, Id, Instance};
use stepflow_plugin::{Result, Value};

pub use reader::MAX_DEPTH;
pub(crate) use reader::Reader;
pub(crate) use writer::{Values, Writer};

/// A type that stands for instances.
pub(crate) trait Entity: Sized + 'static {
    fn matches(instance: Instance, reader: &mut Reader) -> Result<bool>;

    fn read(instance: Instance, reader: &mut Reader) -> Result<Self>;

    fn write(&self, writer: &mut Writer, inherited: Option<&Values>) -> Id;
}

/// A type that stands for the values of attributes.
pub(crate) trait Field: Sized {
    type Staged<'a>: Encode
    where
        Self: 'a;

    /// `None` if the value is of another type.
    fn from_value(value: Value, reader: &mut Reader) -> Result<Option<Self>>;

    /// Writes the instances that it refers to, which must come before the one that has it.
    fn stage<'a>(&'a self, writer: &mut Writer) -> Self::Staged<'a>;
}

pub(crate) struct Names {
    pub entity: &'static str,
    pub attributes: &'static [&'static str],
}

/// An entity that is declared with [`entities!`].
pub(crate) trait Named {
    fn names() -> &'static Names;
}

pub(crate) struct Binding {
    pub entity: EntityId,
    pub attributes: Vec<AttributeId>,
}

/// Looks each entity's names up once.
struct Bindings {
    dictionary: Arc<Dictionary>,
    known: FxHashMap<*const Names, Rc<Binding>>,
}

impl Bindings {
    fn new(dictionary: Arc<Dictionary>) -> Self {
        Self { dictionary, known: FxHashMap::default() }
    }

    fn of(&mut self, names: &'static Names) -> Result<Rc<Binding>> {
        if let Some(binding) = self.known.get(&std::ptr::from_ref(names)) {
            return Ok(binding.clone());
        }
        let missing = |what: String| {
            let message = format!("the schema `{}` has no `{what}`", self.dictionary.name());
            Diagnostic::error("schema.unsuitable", message)
                .hint("a schema that replaces a built-in one must keep its names")
        };
        let entity = self.dictionary.entity_named(names.entity);
        let entity = entity.ok_or_else(|| missing(names.entity.into()))?;
        let attributes = names.attributes.iter().map(|name| {
            let attribute = self.dictionary.attribute_named(entity, name);
            attribute.ok_or_else(|| missing(format!("{}.{name}", names.entity)))
        });
        let binding = Rc::new(Binding { entity, attributes: attributes.collect::<Result<_>>()? });
        self.known.insert(names, binding.clone());
        Ok(binding)
    }
}

/// Declares structs for entities. `..kind: Kind` holds the attributes of a subtype.
macro_rules! entities {
    ($(
        $(#[$meta:meta])*
        pub struct $name:ident = $entity:ident {
            $($field:ident: $ty:ty,)*
            $(..$kind:ident: $kind_ty:ty)?
        }
    )*) => {$(
        $(#[$meta])*
        #[derive(Debug, Clone, PartialEq)]
        pub struct $name {
            $(pub $field: $ty,)*
            $(pub $kind: $kind_ty,)?
        }

        const _: () = {
            use stepflow_plugin::{Encode, Id, Instance, Result};
            use $crate::binding::{Entity, Field, Named, Names, Reader, Values, Writer};

            impl Named for $name {
                fn names() -> &'static Names {
                    static NAMES: Names = Names {
                        entity: stringify!($entity),
                        attributes: &[$(stringify!($field)),*],
                    };
                    &NAMES
                }
            }

            impl Entity for $name {
                fn matches(instance: Instance, reader: &mut Reader) -> Result<bool> {
                    Ok(instance.is_a(reader.binding(Self::names())?.entity))
                }

                fn read(instance: Instance, reader: &mut Reader) -> Result<Self> {
                    let binding = reader.binding(Self::names())?;
                    let mut attributes = binding.attributes.iter();
                    Ok(Self {
                        $($field: reader.field(instance, &mut attributes)?,)*
                        $($kind: Entity::read(instance, reader)?,)?
                    })
                }

                fn write(&self, writer: &mut Writer, inherited: Option<&Values>) -> Id {
                    let own: &[&dyn Encode] = &[$(&self.$field.stage(writer)),*];
                    let values = Values { names: Self::names(), own, inherited };
                    $crate::binding::entities!(@finish writer, values $(, self.$kind)?)
                }
            }
        };
    )*};
    (@finish $writer:ident, $values:ident) => { $writer.add(&$values) };
    (@finish $writer:ident, $values:ident, $kind:expr) => { $kind.write($writer, Some(&$values)) };
}

/// Declares an enum for the subtypes of an abstract entity.
macro_rules! subtypes {
    ($(#[$meta:meta])* pub enum $name:ident { $($variant:ident($ty:ty),)* }) => {
        $(#[$meta])*
        #[derive(Debug, Clone, PartialEq)]
        pub enum $name {
            $($variant($ty),)*
        }

        const _: () = {
            use stepflow_plugin::{Id, Instance, Result};
            use $crate::binding::{Entity, Reader, Values, Writer};

            impl Entity for $name {
                fn matches(instance: Instance, reader: &mut Reader) -> Result<bool> {
                    Ok($(<$ty>::matches(instance, reader)?)||*)
                }

                fn read(instance: Instance, reader: &mut Reader) -> Result<Self> {
                    $(if <$ty>::matches(instance, reader)? {
                        return Entity::read(instance, reader).map(Self::$variant);
                    })*
                    Err(Reader::unknown_subtype(instance))
                }

                fn write(&self, writer: &mut Writer, inherited: Option<&Values>) -> Id {
                    match self {
                        $(Self::$variant(subtype) => subtype.write(writer, inherited),)*
                    }
                }
            }
        };
    };
}

/// Declares enums for enumerations. The first item is the default.
macro_rules! enumerations {
    ($($(#[$meta:meta])* pub enum $name:ident { $($variant:ident = $item:ident,)* })*) => {$(
        $(#[$meta])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        pub enum $name {
            $($variant,)*
        }

        impl Default for $name {
            fn default() -> Self {
                [$(Self::$variant),*][0]
            }
        }

        const _: () = {
            use stepflow_plugin::{Result, Value};
            use $crate::binding::{Field, Reader, Writer};

            impl Field for $name {
                type Staged<'a> = stepflow_plugin::Item<'static>;

                fn from_value(value: Value, _: &mut Reader) -> Result<Option<Self>> {
                    let items = [$((stringify!($item), Self::$variant)),*];
                    let given = value.item().unwrap_or_default();
                    Ok(items.iter().find(|(item, _)| item.eq_ignore_ascii_case(given)).map(|i| i.1))
                }

                fn stage<'a>(&'a self, _: &mut Writer) -> Self::Staged<'a> {
                    stepflow_plugin::Item(match self { $(Self::$variant => stringify!($item),)* })
                }
            }
        };
    )*};
}

pub(crate) use {entities, enumerations, subtypes};
