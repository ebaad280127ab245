//! A schema's definitions, from their WIT form.

use super::bindings::wit::schemas as wit;
use crate::dictionary::{Aggregate, AggregateKind, Attribute, AttributeId, AttributeKind};
use crate::dictionary::{DefinedType, Definitions, Entity, EntityId, Type, TypeId};
use crate::dictionary::{Underlying, Width};

impl From<wit::Definitions> for Definitions {
    fn from(definitions: wit::Definitions) -> Self {
        Self {
            name: definitions.name,
            entities: definitions.entities.into_iter().map(entity).collect(),
            types: definitions.types.into_iter().map(defined_type).collect(),
            attributes: definitions.attributes.into_iter().map(attribute).collect(),
        }
    }
}

fn entity(entity: wit::Entity) -> Entity {
    Entity {
        name: entity.name,
        is_abstract: entity.is_abstract,
        supertypes: entity.supertypes.into_iter().map(EntityId).collect(),
        attributes: entity.attributes.into_iter().map(AttributeId).collect(),
    }
}

fn attribute(attribute: wit::Attribute) -> Attribute {
    Attribute {
        name: attribute.name,
        owner: EntityId(attribute.owner),
        kind: match attribute.kind {
            wit::AttributeKind::Required => AttributeKind::Required,
            wit::AttributeKind::Optional => AttributeKind::Optional,
            wit::AttributeKind::Derived => AttributeKind::Derived,
            wit::AttributeKind::Inverse(through) => AttributeKind::Inverse(AttributeId(through)),
        },
        domain: domain(attribute.domain),
        redeclares: attribute.redeclares.map(AttributeId),
    }
}

fn defined_type(defined: wit::DefinedType) -> DefinedType {
    let underlying = match defined.underlying {
        wit::Underlying::Concrete(concrete) => Underlying::Concrete(domain(concrete)),
        wit::Underlying::Enumeration(items) => Underlying::Enumeration(items),
        wit::Underlying::Select(all) => Underlying::Select(all.into_iter().map(domain).collect()),
    };
    DefinedType { name: defined.name, underlying }
}

fn domain(domain: wit::Domain) -> Type {
    let width = |width: wit::Width| Width { most: width.most, is_fixed: width.is_fixed };
    let base = match domain.base {
        wit::BaseType::Integer => Type::Integer,
        wit::BaseType::Real => Type::Real,
        wit::BaseType::Number => Type::Number,
        wit::BaseType::Boolean => Type::Boolean,
        wit::BaseType::Logical => Type::Logical,
        wit::BaseType::Text(limit) => Type::String(limit.map(width)),
        wit::BaseType::Binary(limit) => Type::Binary(limit.map(width)),
        wit::BaseType::Entity(id) => Type::Entity(EntityId(id)),
        wit::BaseType::Defined(id) => Type::Defined(TypeId(id)),
        wit::BaseType::Generic => Type::Generic,
        wit::BaseType::GenericEntity => Type::GenericEntity,
    };
    domain.aggregates.into_iter().rfold(base, |member, aggregate| {
        Type::Aggregate(Box::new(Aggregate {
            kind: match aggregate.kind {
                wit::AggregateKind::Array => AggregateKind::Array,
                wit::AggregateKind::List => AggregateKind::List,
                wit::AggregateKind::Set => AggregateKind::Set,
                wit::AggregateKind::Bag => AggregateKind::Bag,
                wit::AggregateKind::Any => AggregateKind::Any,
            },
            lower: aggregate.lower,
            upper: aggregate.upper,
            unique_members: aggregate.unique_members,
            optional_members: aggregate.optional_members,
            member,
        }))
    })
}
