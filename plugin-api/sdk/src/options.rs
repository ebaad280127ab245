//! Typed options. The host checks the user's values against their declarations.

use crate::{Attachment, Diagnostic, Mapping, OptionDeclaration, OptionKind, OptionValue, Result};

/// The options of a role: `()`, or a struct made by [`options!`](crate::options).
pub trait Options: Sized {
    #[doc(hidden)]
    fn declarations() -> Vec<OptionDeclaration>;

    #[doc(hidden)]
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

/// A type that a field of [`options!`](crate::options) can have.
pub trait OptionType: Sized {
    #[doc(hidden)]
    fn kind() -> OptionKind;

    #[doc(hidden)]
    fn from_value(value: &OptionValue) -> Option<Self>;

    #[doc(hidden)]
    fn into_value(self) -> Option<OptionValue>;
}

macro_rules! option_types {
    ($($ty:ty => $variant:ident),*) => {$(
        impl OptionType for $ty {
            fn kind() -> OptionKind {
                OptionKind::$variant
            }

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
    )*};
}

option_types! {
    bool => Flag, i64 => Integer, f64 => Number, String => Text, Vec<String> => Texts,
    Mapping => Mapping, Attachment => File
}

impl<T: OptionType> OptionType for Option<T> {
    fn kind() -> OptionKind {
        T::kind()
    }

    fn from_value(value: &OptionValue) -> Option<Self> {
        T::from_value(value).map(Some)
    }

    fn into_value(self) -> Option<OptionValue> {
        self?.into_value()
    }
}

pub fn declare_option<T: OptionType>(
    field: &str,
    summary: &str,
    default: Option<T>,
) -> OptionDeclaration {
    OptionDeclaration {
        name: option_name(field),
        summary: summary.trim().into(),
        kind: T::kind(),
        required: default.is_none(),
        default: default.and_then(T::into_value),
    }
}

pub fn read_option<T: OptionType>(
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
                vec![$($crate::support::declare_option::<$ty>(
                    stringify!($field),
                    concat!($($doc),+),
                    None$(.or(Some($default)))?,
                )),*]
            }

            fn from_values(values: &[(String, $crate::OptionValue)]) -> $crate::Result<Self> {
                Ok(Self {
                    $($field: $crate::support::read_option::<$ty>(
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
            fn kind() -> $crate::OptionKind {
                $crate::OptionKind::Choice(vec![$($word.into()),+])
            }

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
