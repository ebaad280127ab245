//! An EXPRESS schema with every name resolved: what a model needs in order to be understood.
//!
//! [`Definitions`] is the plain data that a schema compiles to. A [`Dictionary`] answers
//! questions about it: names, inheritance, and the order of attributes in an instance.
//! Rules and the bodies of derived attributes stay in the schema's text.

mod definitions;
mod dictionary;
mod display;
mod inheritance;
mod packed;

pub use definitions::{
    Aggregate, AggregateKind, Attribute, AttributeId, AttributeKind, DefinedType, Definitions,
    Entity, EntityId, Type, TypeId, Underlying, Width,
};
pub use dictionary::Dictionary;
pub use inheritance::Slot;
