use std::ops::Index;
use std::sync::OnceLock;

use rustc_hash::FxHashMap;

use crate::inheritance::Lineage;
use crate::{Attribute, AttributeId, DefinedType, Definitions, Entity, EntityId};
use crate::{Type, TypeId, Underlying};

/// [`Definitions`] with their indexes. Index it with an id to get the declaration.
///
/// Names are found whatever their letter case, as in EXPRESS.
#[derive(Debug)]
pub struct Dictionary {
    definitions: Definitions,
    by_name: FxHashMap<String, Type>,
    pub(crate) lineages: Vec<OnceLock<Lineage>>,
}

impl Dictionary {
    /// Every id in `definitions` must be in range.
    pub fn new(definitions: Definitions) -> Self {
        let entities = (0..).map(EntityId).zip(&definitions.entities);
        let types = (0..).map(TypeId).zip(&definitions.types);
        let by_name = entities
            .map(|(id, entity)| (entity.name.to_ascii_uppercase(), Type::Entity(id)))
            .chain(types.map(|(id, ty)| (ty.name.to_ascii_uppercase(), Type::Defined(id))))
            .collect();
        let lineages = definitions.entities.iter().map(|_| OnceLock::new()).collect();
        Self { definitions, by_name, lineages }
    }

    pub fn name(&self) -> &str {
        &self.definitions.name
    }

    pub fn definitions(&self) -> &Definitions {
        &self.definitions
    }

    pub fn into_definitions(self) -> Definitions {
        self.definitions
    }

    pub fn entities(&self) -> impl Iterator<Item = (EntityId, &Entity)> {
        (0..).map(EntityId).zip(&self.definitions.entities)
    }

    pub fn types(&self) -> impl Iterator<Item = (TypeId, &DefinedType)> {
        (0..).map(TypeId).zip(&self.definitions.types)
    }

    pub fn entity_named(&self, name: &str) -> Option<EntityId> {
        match self.declaration_named(name)? {
            Type::Entity(id) => Some(*id),
            _ => None,
        }
    }

    pub fn type_named(&self, name: &str) -> Option<TypeId> {
        match self.declaration_named(name)? {
            Type::Defined(id) => Some(*id),
            _ => None,
        }
    }

    /// What a defined type comes to when renamings (`TYPE a = b;`) are followed to their end.
    pub fn fundamental(&self, mut id: TypeId) -> &Underlying {
        // Counting the steps ends a circular definition.
        for _ in &self.definitions.types {
            match self[id].underlying {
                Underlying::Concrete(Type::Defined(next)) => id = next,
                _ => break,
            }
        }
        &self[id].underlying
    }

    /// The entities and defined types that a select offers, those of nested selects included.
    pub fn choices(&self, select: TypeId) -> Vec<&Type> {
        let (mut choices, mut selects, mut next) = (Vec::new(), vec![select], 0);
        while let Some(&select) = selects.get(next) {
            next += 1;
            let Underlying::Select(members) = self.fundamental(select) else { continue };
            for member in members {
                match member {
                    Type::Defined(id) if selects.contains(id) => {}
                    Type::Defined(id) if self.is_select(*id) => selects.push(*id),
                    _ if !choices.contains(&member) => choices.push(member),
                    _ => {}
                }
            }
        }
        choices
    }

    pub fn is_select(&self, id: TypeId) -> bool {
        matches!(self.fundamental(id), Underlying::Select(_))
    }

    fn declaration_named(&self, name: &str) -> Option<&Type> {
        self.by_name.get(name).or_else(|| self.by_name.get(&name.to_ascii_uppercase()))
    }
}

macro_rules! index {
    ($($id:ty => $declaration:ty, in $table:ident;)*) => {$(
        impl Index<$id> for Dictionary {
            type Output = $declaration;

            fn index(&self, id: $id) -> &$declaration {
                &self.definitions.$table[id.index()]
            }
        }
    )*};
}

index! {
    EntityId => Entity, in entities;
    TypeId => DefinedType, in types;
    AttributeId => Attribute, in attributes;
}
