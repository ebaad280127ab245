//! The dictionary's ids of the selected entities and types.

use rustc_hash::FxHashMap;
use stepflow_dictionary::{Aggregate, AggregateKind, Dictionary, EntityId, Type, TypeId, Width};

use super::constants::integer_value;
use super::library::{DeclId, Library, SchemaId};
use super::selection::Selection;
use crate::ast::{self, QualifiedName, TypeKind};

#[derive(Debug, Default)]
pub struct Numbering {
    pub entities: Vec<DeclId>,
    pub types: Vec<DeclId>,
    by_declaration: FxHashMap<DeclId, Type>,
}

impl Numbering {
    pub fn new(library: &Library, selection: &Selection) -> Self {
        let mut numbering = Self::default();
        for id in selection.declarations() {
            let declaration = library.declaration(id);
            let ty = if declaration.inheritance().is_some() {
                numbering.entities.push(id);
                Type::Entity(EntityId(numbering.entities.len() as u32 - 1))
            } else if declaration.underlying().is_some() {
                numbering.types.push(id);
                Type::Defined(TypeId(numbering.types.len() as u32 - 1))
            } else {
                continue;
            };
            numbering.by_declaration.insert(id, ty);
        }
        numbering
    }

    pub fn named_type(&self, id: DeclId) -> Option<Type> {
        self.by_declaration.get(&id).cloned()
    }

    pub fn entity_id(&self, id: DeclId) -> Option<EntityId> {
        let Type::Entity(entity) = self.named_type(id)? else { return None };
        Some(entity)
    }

    pub fn type_id(&self, id: DeclId) -> Option<TypeId> {
        let Type::Defined(ty) = self.named_type(id)? else { return None };
        Some(ty)
    }

    /// Whether the entity or one of its ancestors names a supertype that was not found.
    pub fn lacks_supertype(
        &self,
        library: &Library,
        dictionary: &Dictionary,
        entity: EntityId,
    ) -> bool {
        dictionary.ancestors(entity).iter().any(|&ancestor| {
            let written = library.declaration(self.entities[ancestor.index()]).inheritance();
            written.is_some_and(|it| it.subtype_of.len() > dictionary[ancestor].supertypes.len())
        })
    }

    /// A name that is no entity or type goes to `unknown`, and comes out as `GENERIC`.
    pub fn data_type(
        &self,
        library: &Library,
        scope: SchemaId,
        ty: &ast::Type,
        unknown: &mut dyn FnMut(&QualifiedName),
    ) -> Type {
        let integer = |expression| integer_value(library, scope, expression);
        let width = |width: &ast::Width| {
            let most = integer_value(library, scope, &width.most)?.try_into().ok()?;
            Some(Width { most, is_fixed: width.is_fixed })
        };
        match &ty.kind {
            TypeKind::Integer => Type::Integer,
            TypeKind::Real(_) => Type::Real,
            TypeKind::Number => Type::Number,
            TypeKind::Boolean => Type::Boolean,
            TypeKind::Logical => Type::Logical,
            TypeKind::String(most) => Type::String(most.as_deref().and_then(width)),
            TypeKind::Binary(most) => Type::Binary(most.as_deref().and_then(width)),
            TypeKind::Generic(_) => Type::Generic,
            TypeKind::GenericEntity(_) => Type::GenericEntity,
            TypeKind::Named(name) => {
                let found =
                    library.lookup_qualified(scope, name).and_then(|id| self.named_type(id));
                found.unwrap_or_else(|| {
                    unknown(name);
                    Type::Generic
                })
            }
            TypeKind::Aggregate(aggregate) => Type::Aggregate(Box::new(Aggregate {
                kind: aggregate.kind,
                lower: match &aggregate.bounds {
                    Some(bounds) => integer(&bounds.lower),
                    None => (aggregate.kind != AggregateKind::Array).then_some(0),
                },
                upper: aggregate.bounds.as_ref().and_then(|bounds| integer(&bounds.upper)),
                unique_members: aggregate.unique_members || aggregate.kind == AggregateKind::Set,
                optional_members: aggregate.optional_members,
                member: self.data_type(library, scope, &aggregate.member, unknown),
            })),
        }
    }
}
