use std::fmt;
use std::iter;

use stepflow_dictionary::{AttributeId, Dictionary, EntityId, Slot};

/// The entity names of an instance, in upper case, as a file gives them.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Signature {
    Simple(String),
    Complex(Vec<Part>),
}

/// One entity of a complex instance.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Part {
    pub entity: String,
    pub value_count: u32,
}

impl Signature {
    pub fn entity_names(&self) -> impl Iterator<Item = &str> {
        let (simple, parts) = match self {
            Self::Simple(entity) => (Some(entity), [].as_slice()),
            Self::Complex(parts) => (None, parts.as_slice()),
        };
        simple.into_iter().chain(parts.iter().map(|part| &part.entity)).map(String::as_str)
    }
}

/// `LINE`, or `LENGTH_UNIT+NAMED_UNIT+SI_UNIT`.
impl fmt::Display for Signature {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.entity_names().collect::<Vec<_>>().join("+"))
    }
}

/// What all instances with one [`Signature`] share, worked out once per model.
#[derive(Debug)]
pub struct Kind {
    index: usize,
    signature: Signature,
    count: u64,
    entity: Option<EntityId>,
    ancestors: Vec<EntityId>,
    slots: Vec<Slot>,
}

const UNDECLARED: Slot = Slot { attribute: AttributeId::ABSENT, in_force: AttributeId::ABSENT };

impl Kind {
    /// For a signature that is looked at apart from a model. A model has made its own.
    #[doc(hidden)]
    pub fn new(
        index: usize,
        signature: Signature,
        count: u64,
        dictionary: Option<&Dictionary>,
    ) -> Self {
        let mut kind =
            Self { index, signature, count, entity: None, ancestors: vec![], slots: vec![] };
        let Some(dictionary) = dictionary else { return kind };
        let named = |name| dictionary.entity_named(name);
        let entities: Vec<_> = kind.signature.entity_names().filter_map(named).collect();
        kind.ancestors = dictionary.ancestors_of_all(&entities);
        match &kind.signature {
            Signature::Simple(_) => {
                kind.entity = entities.first().copied();
                kind.slots.extend(entities.iter().flat_map(|&entity| dictionary.slots(entity)));
            }
            Signature::Complex(parts) => {
                for part in parts {
                    let declared = named(&part.entity)
                        .into_iter()
                        .flat_map(|entity| dictionary.slots_of_part(entity, &kind.ancestors));
                    let padded = declared.chain(iter::repeat(UNDECLARED));
                    kind.slots.extend(padded.take(part.value_count as usize));
                }
            }
        }
        kind
    }

    /// Its position in [`Model::kinds`](crate::Model::kinds): a key for tables of one's own.
    pub fn index(&self) -> usize {
        self.index
    }

    pub fn signature(&self) -> &Signature {
        &self.signature
    }

    /// How many instances of exactly this kind the model has.
    pub fn count(&self) -> u64 {
        self.count
    }

    /// The entity of a simple instance, if the schema has it.
    pub fn entity(&self) -> Option<EntityId> {
        self.entity
    }

    /// Every entity that the instances are of, supertypes first. Empty if the schema has none.
    pub fn ancestors(&self) -> &[EntityId] {
        &self.ancestors
    }

    /// What the values stand for, in order. Where a part of a complex instance has more values
    /// than the schema declares, their slots hold [`AttributeId::ABSENT`].
    pub fn slots(&self) -> &[Slot] {
        &self.slots
    }

    #[inline]
    pub fn is_a(&self, entity: impl Into<EntityId>) -> bool {
        self.ancestors.contains(&entity.into())
    }

    /// Where the value of an explicit attribute stands.
    #[inline]
    pub fn position(&self, attribute: AttributeId) -> Option<usize> {
        let position = self.slots.iter().position(|slot| slot.attribute == attribute);
        position.filter(|_| attribute != AttributeId::ABSENT)
    }
}
