//! A schema's definitions, in their WIT form.

use stepflow_dictionary::{Aggregate, AggregateKind, Attribute, AttributeKind, DefinedType};
use stepflow_dictionary::{Definitions, Entity, Type, Underlying, Width};

use super::wit::schemas as wit;

pub fn lower(definitions: &Definitions) -> wit::Definitions {
    wit::Definitions {
        name: definitions.name.clone(),
        entities: definitions.entities.iter().map(entity).collect(),
        types: definitions.types.iter().map(defined_type).collect(),
        attributes: definitions.attributes.iter().map(attribute).collect(),
    }
}

fn entity(entity: &Entity) -> wit::Entity {
    wit::Entity {
        name: entity.name.clone(),
        is_abstract: entity.is_abstract,
        supertypes: entity.supertypes.iter().map(|id| id.0).collect(),
        attributes: entity.attributes.iter().map(|id| id.0).collect(),
    }
}

fn attribute(attribute: &Attribute) -> wit::Attribute {
    wit::Attribute {
        name: attribute.name.clone(),
        owner: attribute.owner.0,
        kind: match attribute.kind {
            AttributeKind::Required => wit::AttributeKind::Required,
            AttributeKind::Optional => wit::AttributeKind::Optional,
            AttributeKind::Derived => wit::AttributeKind::Derived,
            AttributeKind::Inverse(through) => wit::AttributeKind::Inverse(through.0),
        },
        domain: domain(&attribute.domain),
        redeclares: attribute.redeclares.map(|id| id.0),
    }
}

fn defined_type(defined: &DefinedType) -> wit::DefinedType {
    let underlying = match &defined.underlying {
        Underlying::Concrete(concrete) => wit::Underlying::Concrete(domain(concrete)),
        Underlying::Enumeration(items) => wit::Underlying::Enumeration(items.clone()),
        Underlying::Select(choices) => {
            wit::Underlying::Select(choices.iter().map(domain).collect())
        }
    };
    wit::DefinedType { name: defined.name.clone(), underlying }
}

fn domain(mut ty: &Type) -> wit::Domain {
    let width = |Width { most, is_fixed }| wit::Width { most, is_fixed };
    let mut aggregates = Vec::new();
    let base = loop {
        break match ty {
            Type::Aggregate(outer) => {
                aggregates.push(aggregate(outer));
                ty = &outer.member;
                continue;
            }
            Type::Integer => wit::BaseType::Integer,
            Type::Real => wit::BaseType::Real,
            Type::Number => wit::BaseType::Number,
            Type::Boolean => wit::BaseType::Boolean,
            Type::Logical => wit::BaseType::Logical,
            Type::String(limit) => wit::BaseType::Text(limit.map(width)),
            Type::Binary(limit) => wit::BaseType::Binary(limit.map(width)),
            Type::Entity(id) => wit::BaseType::Entity(id.0),
            Type::Defined(id) => wit::BaseType::Defined(id.0),
            Type::Generic => wit::BaseType::Generic,
            Type::GenericEntity => wit::BaseType::GenericEntity,
        };
    };
    wit::Domain { aggregates, base }
}

fn aggregate(aggregate: &Aggregate) -> wit::Aggregate {
    let &Aggregate { kind, lower, upper, unique_members, optional_members, .. } = aggregate;
    let kind = match kind {
        AggregateKind::Array => wit::AggregateKind::Array,
        AggregateKind::List => wit::AggregateKind::List,
        AggregateKind::Set => wit::AggregateKind::Set,
        AggregateKind::Bag => wit::AggregateKind::Bag,
        AggregateKind::Any => wit::AggregateKind::Any,
    };
    wit::Aggregate { kind, lower, upper, unique_members, optional_members }
}
