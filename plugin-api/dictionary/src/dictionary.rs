use std::ops::Index;
use std::sync::OnceLock;

use hashbrown::HashTable;

use crate::inheritance::Lineage;
use crate::{Attribute, AttributeId, DefinedType, Definitions, Entity, EntityId};
use crate::{Type, TypeId, Underlying};

/// [`Definitions`] with their indexes. Index it with an id to get the declaration.
///
/// Names are found whatever their letter case, as in EXPRESS.
#[derive(Debug)]
pub struct Dictionary {
    definitions: Definitions,
    /// The positions of the entities, and those of the types after them.
    by_name: HashTable<u32>,
    pub(crate) lineages: Vec<OnceLock<Lineage>>,
}

impl Dictionary {
    /// Every id in `definitions` must be in range.
    pub fn new(definitions: Definitions) -> Self {
        let count = definitions.entities.len() + definitions.types.len();
        let (mut by_name, name) =
            (HashTable::with_capacity(count), |&at: &u32| definitions.name_at(at));
        for at in 0..count as u32 {
            let is_same = |known: &u32| name(known).eq_ignore_ascii_case(name(&at));
            by_name.entry(hash(name(&at)), is_same, |known| hash(name(known))).insert(at);
        }
        let lineages = definitions.entities.iter().map(|_| OnceLock::new()).collect();
        Self { definitions, by_name, lineages }
    }

    pub fn name(&self) -> &str {
        &self.definitions.name
    }

    pub fn definitions(&self) -> &Definitions {
        &self.definitions
    }

    #[doc(hidden)]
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
        self.position_of(name).map(EntityId).filter(|id| id.index() < self.lineages.len())
    }

    pub fn type_named(&self, name: &str) -> Option<TypeId> {
        self.position_of(name)?.checked_sub(self.lineages.len() as u32).map(TypeId)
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

    fn position_of(&self, name: &str) -> Option<u32> {
        let is_same = |&at: &u32| self.definitions.name_at(at).eq_ignore_ascii_case(name);
        self.by_name.find(hash(name), is_same).copied()
    }
}

impl Definitions {
    fn name_at(&self, position: u32) -> &str {
        match (position as usize).checked_sub(self.entities.len()) {
            None => &self.entities[position as usize].name,
            Some(position) => &self.types[position].name,
        }
    }
}

/// The same whatever the letter case.
fn hash(name: &str) -> u64 {
    let add = |hash: u64, word: u64| {
        let product = (hash ^ (word | 0x2020_2020_2020_2020)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        product ^ product >> 32
    };
    let (words, rest) = name.as_bytes().as_chunks();
    let last = rest.iter().fold(0, |word, &byte| word << 8 | u64::from(byte));
    words.iter().map(|&word| u64::from_le_bytes(word)).fold(add(0, last), add)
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
