//! The declarations of a schema, as plain data. Names keep the schema's spelling.

#[cfg(feature = "serde")]
use serde::{Deserialize, Serialize};

macro_rules! ids {
    ($($(#[$doc:meta])* $name:ident;)*) => {$(
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[cfg_attr(feature = "serde", derive(Serialize, Deserialize))]
        pub struct $name(pub u32);

        impl $name {
            /// Stands for a name that the schema lacks. No instance has it.
            pub const ABSENT: Self = Self(u32::MAX);

            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}

ids! {
    /// An index into [`Definitions::entities`].
    EntityId;
    /// An index into [`Definitions::types`].
    TypeId;
    /// An index into [`Definitions::attributes`].
    AttributeId;
}

/// All that a schema declares or takes from other schemas.
#[derive(Debug, Clone, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(Serialize, Deserialize))]
pub struct Definitions {
    pub name: String,
    pub entities: Vec<Entity>,
    pub types: Vec<DefinedType>,
    pub attributes: Vec<Attribute>,
}

#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(Serialize, Deserialize))]
pub struct Entity {
    pub name: String,
    pub is_abstract: bool,
    /// In the order of `SUBTYPE OF`.
    pub supertypes: Vec<EntityId>,
    /// Those that it declares or redeclares itself, in the order of the text.
    pub attributes: Vec<AttributeId>,
}

#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(Serialize, Deserialize))]
pub struct Attribute {
    pub name: String,
    pub owner: EntityId,
    pub kind: AttributeKind,
    pub domain: Type,
    /// For `SELF\supertype.attribute`: the first declaration, however many lie between.
    pub redeclares: Option<AttributeId>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(Serialize, Deserialize))]
pub enum AttributeKind {
    Required,
    Optional,
    Derived,
    /// The instances that refer to this one through the given attribute.
    Inverse(AttributeId),
}

impl AttributeKind {
    pub fn is_explicit(self) -> bool {
        matches!(self, Self::Required | Self::Optional)
    }
}

/// A `TYPE` declaration.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(Serialize, Deserialize))]
pub struct DefinedType {
    pub name: String,
    pub underlying: Underlying,
}

/// Selects and enumerations are complete: `BASED_ON` has been applied.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(Serialize, Deserialize))]
pub enum Underlying {
    Concrete(Type),
    Enumeration(Vec<String>),
    Select(Vec<Type>),
}

/// The domain of an attribute, a member of an aggregate, or a choice of a select.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(Serialize, Deserialize))]
pub enum Type {
    Integer,
    Real,
    Number,
    Boolean,
    Logical,
    String(Option<Width>),
    Binary(Option<Width>),
    Entity(EntityId),
    Defined(TypeId),
    Aggregate(Box<Aggregate>),
    Generic,
    GenericEntity,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(Serialize, Deserialize))]
pub struct Width {
    pub most: u32,
    pub is_fixed: bool,
}

#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(Serialize, Deserialize))]
pub struct Aggregate {
    pub kind: AggregateKind,
    /// The least size, or an array's first index. `None` if it depends on the instance.
    pub lower: Option<i64>,
    /// The greatest size, or an array's last index. `None` for `?` too.
    pub upper: Option<i64>,
    pub unique_members: bool,
    pub optional_members: bool,
    pub member: Type,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(Serialize, Deserialize))]
pub enum AggregateKind {
    Array,
    List,
    Set,
    Bag,
    /// `AGGREGATE OF`.
    Any,
}
