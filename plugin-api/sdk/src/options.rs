//! Typed options. The host checks the user's values against their declarations.

use crate::{Diagnostic, Result, SourceFile};

/// The options of a role: `()`, or a struct made by [`options!`](crate::options).
pub trait Options: Sized {
    fn declarations() -> Vec<OptionDeclaration>;

    fn from_values(values: &[(String, OptionValue)]) -> Result<Self>;
}

impl Options for () {
    fn declarations() -> Vec<OptionDeclaration> {
        Vec::new()
    }

    fn from_values(_: &[(String, OptionValue)]) -> Result<Self> {
        Ok(())
    }
}

#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct OptionDeclaration {
    pub name: String,
    pub summary: String,
    pub kind: OptionKind,
    pub required: bool,
    pub default: Option<OptionValue>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum OptionKind {
    Flag,
    Integer,
    Number,
    Text,
    Choice(&'static [&'static str]),
    Texts,
    Mapping,
    File,
}

#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum OptionValue {
    Flag(bool),
    Integer(i64),
    Number(f64),
    Text(String),
    Texts(Vec<String>),
    Mapping(Mapping),
    File(Attachment),
}

/// A file that the user named in an option.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Attachment {
    /// Without its folder.
    pub name: String,
    pub bytes: Vec<u8>,
}

/// An EXPRESS-X mapping, which the user gave by name or by path. It decides the step's schemas.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Mapping {
    /// The mapping's file, then those of the mappings that it refers to.
    pub sources: Vec<SourceFile>,
}

/// A type that a field of [`options!`](crate::options) can have.
pub trait OptionType: Sized {
    const KIND: OptionKind;

    fn from_value(value: &OptionValue) -> Option<Self>;

    fn into_value(self) -> Option<OptionValue>;
}

macro_rules! option_types {
    ($($ty:ty => $variant:ident),*) => {$(
        impl OptionType for $ty {
            const KIND: OptionKind = OptionKind::$variant;

            fn from_value(value: &OptionValue) -> Option<Self> {
                match value {
                    OptionValue::$variant(value) => Some(Self::clone(value)),
                    _ => None,
                }
            }

            fn into_value(self) -> Option<OptionValue> {
                Some(OptionValue::$variant(self))
            }
        }

        impl From<$ty> for OptionValue {
            fn from(value: $ty) -> Self {
                Self::$variant(value)
            }
        }
    )*};
}

option_types! {
    bool => Flag, i64 => Integer, f64 => Number, String => Text, Vec<String> => Texts,
    Mapping => Mapping, Attachment => File
}

impl From<&str> for OptionValue {
    fn from(text: &str) -> Self {
        Self::Text(text.into())
    }
}

impl<T: OptionType> OptionType for Option<T> {
    const KIND: OptionKind = T::KIND;

    fn from_value(value: &OptionValue) -> Option<Self> {
        T::from_value(value).map(Some)
    }

    fn into_value(self) -> Option<OptionValue> {
        self?.into_value()
    }
}

#[doc(hidden)]
impl OptionDeclaration {
    pub fn of_field<T: OptionType>(field: &str, summary: &str, default: Option<T>) -> Self {
        Self {
            name: option_name(field),
            summary: summary.trim().into(),
            kind: T::KIND,
            required: default.is_none(),
            default: default.and_then(T::into_value),
        }
    }

    pub fn read_field<T: OptionType>(
        values: &[(String, OptionValue)],
        field: &str,
        default: Option<T>,
    ) -> Result<T> {
        let name = option_name(field);
        let (value, fault) = match values.iter().find(|(given, _)| *given == name) {
            Some((_, value)) => (T::from_value(value), "has a value of the wrong kind"),
            None => (default, "is missing"),
        };
        value.ok_or_else(|| Diagnostic::error("option.value", format!("option `{name}` {fault}")))
    }
}

fn option_name(field: &str) -> String {
    field.trim_start_matches("r#").replace('_', "-")
}

/// Declares the options of a role. The doc comments become their help.
///
/// A field without a default is required. Users write hyphens for underscores.
///
/// ```
/// stepflow_plugin::options! {
///     pub struct Options {
///         /// The widest gap between a curve and its chords, in metres.
///         chord_height: f64 = 0.001,
///         /// Overrides the encoding that the file declares.
///         encoding: Option<String> = None,
///     }
/// }
/// ```
#[macro_export]
macro_rules! options {
    (
        $(#[$meta:meta])*
        $visibility:vis struct $name:ident {
            $($(#[doc = $doc:literal])+ $field:ident: $ty:ty $(= $default:expr)?),* $(,)?
        }
    ) => {
        $(#[$meta])*
        #[derive(Debug, Clone)]
        $visibility struct $name {
            $($(#[doc = $doc])+ pub $field: $ty,)*
        }

        impl $crate::Options for $name {
            fn declarations() -> Vec<$crate::OptionDeclaration> {
                vec![$($crate::OptionDeclaration::of_field::<$ty>(
                    stringify!($field),
                    concat!($($doc),+),
                    None$(.or(Some($default)))?,
                )),*]
            }

            fn from_values(values: &[(String, $crate::OptionValue)]) -> $crate::Result<Self> {
                Ok(Self {
                    $($field: $crate::OptionDeclaration::read_field::<$ty>(
                        values,
                        stringify!($field),
                        None$(.or(Some($default)))?,
                    )?,)*
                })
            }
        }
    };
}

/// Declares an enum for an option that is one of a few words.
///
/// ```
/// stepflow_plugin::choice! {
///     pub enum Paper { Light = "light", Dark = "dark" }
/// }
/// ```
#[macro_export]
macro_rules! choice {
    (
        $(#[$meta:meta])*
        $visibility:vis enum $name:ident {
            $($(#[$variant_meta:meta])* $variant:ident = $word:literal),+ $(,)?
        }
    ) => {
        $(#[$meta])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        $visibility enum $name {
            $($(#[$variant_meta])* $variant),+
        }

        impl $crate::OptionType for $name {
            const KIND: $crate::OptionKind = $crate::OptionKind::Choice(&[$($word),+]);

            fn from_value(value: &$crate::OptionValue) -> Option<Self> {
                match <String as $crate::OptionType>::from_value(value)?.as_str() {
                    $($word => Some(Self::$variant),)+
                    _ => None,
                }
            }

            fn into_value(self) -> Option<$crate::OptionValue> {
                Some(match self { $(Self::$variant => $word.into()),+ })
            }
        }
    };
}
