//! [`Definitions`] as one run of bytes. `docs/page-format.md` specifies it.

use crate::{Aggregate, AggregateKind, Attribute, AttributeId, AttributeKind, DefinedType};
use crate::{Definitions, Entity, EntityId, Type, TypeId, Underlying, Width};

const AGGREGATE_KINDS: [AggregateKind; 5] = {
    use AggregateKind::{Any, Array, Bag, List, Set};
    [Array, List, Set, Bag, Any]
};

impl Definitions {
    #[doc(hidden)]
    pub fn pack(&self) -> Vec<u8> {
        let mut packer = Packer::default();
        packer.name(&self.name);
        packer.list(&self.entities, Packer::entity);
        packer.list(&self.types, Packer::defined_type);
        packer.list(&self.attributes, Packer::attribute);
        let length = (packer.names.len() as u32).to_le_bytes();
        [&length, packer.names.as_bytes(), packer.words.as_flattened()].concat()
    }

    /// For bytes that [`pack`](Self::pack) gave: ids are not checked.
    #[doc(hidden)]
    pub fn unpack(bytes: &[u8]) -> Option<Self> {
        let (length, rest) = bytes.split_first_chunk()?;
        let (names, words) = rest.split_at_checked(u32::from_le_bytes(*length) as usize)?;
        let mut rest = Unpacker { names: str::from_utf8(names).ok()?, words: words.as_chunks().0 };
        Some(Self {
            name: rest.name()?,
            entities: rest.list(Unpacker::entity)?,
            types: rest.list(Unpacker::defined_type)?,
            attributes: rest.list(Unpacker::attribute)?,
        })
    }
}

#[derive(Default)]
struct Packer {
    names: String,
    words: Vec<[u8; 4]>,
}

impl Packer {
    fn words<const N: usize>(&mut self, words: [u32; N]) {
        self.words.extend(words.map(u32::to_le_bytes));
    }

    fn name(&mut self, name: &str) {
        self.names.push_str(name);
        self.words([name.len() as u32]);
    }

    fn list<T>(&mut self, members: &[T], pack: impl Fn(&mut Self, &T)) {
        self.words([members.len() as u32]);
        members.iter().for_each(|member| pack(self, member));
    }

    fn entity(&mut self, entity: &Entity) {
        self.name(&entity.name);
        self.words([entity.is_abstract.into()]);
        self.list(&entity.supertypes, |this, id| this.words([id.0]));
        self.list(&entity.attributes, |this, id| this.words([id.0]));
    }

    fn defined_type(&mut self, defined: &DefinedType) {
        self.name(&defined.name);
        match &defined.underlying {
            Underlying::Concrete(concrete) => {
                self.words([0]);
                self.domain(concrete);
            }
            Underlying::Enumeration(items) => {
                self.words([1]);
                self.list(items, |this, item| this.name(item));
            }
            Underlying::Select(choices) => {
                self.words([2]);
                self.list(choices, Self::domain);
            }
        }
    }

    fn attribute(&mut self, attribute: &Attribute) {
        self.name(&attribute.name);
        self.words([attribute.owner.0]);
        match attribute.kind {
            AttributeKind::Required => self.words([0]),
            AttributeKind::Optional => self.words([1]),
            AttributeKind::Derived => self.words([2]),
            AttributeKind::Inverse(through) => self.words([3, through.0]),
        }
        self.domain(&attribute.domain);
        self.list(attribute.redeclares.as_slice(), |this, id| this.words([id.0]));
    }

    fn domain(&mut self, ty: &Type) {
        match ty {
            Type::Integer => self.words([0]),
            Type::Real => self.words([1]),
            Type::Number => self.words([2]),
            Type::Boolean => self.words([3]),
            Type::Logical => self.words([4]),
            Type::String(width) | Type::Binary(width) => {
                self.words([if matches!(ty, Type::String(_)) { 5 } else { 6 }]);
                self.list(width.as_slice(), |this, it| this.words([it.most, it.is_fixed.into()]));
            }
            Type::Entity(id) => self.words([7, id.0]),
            Type::Defined(id) => self.words([8, id.0]),
            Type::Generic => self.words([9]),
            Type::GenericEntity => self.words([10]),
            Type::Aggregate(it) => {
                self.words([11, it.kind as u32]);
                for bound in [it.lower, it.upper] {
                    self.list(bound.as_slice(), |this, &at| {
                        this.words([at as u32, (at >> 32) as u32]);
                    });
                }
                self.words([it.unique_members.into(), it.optional_members.into()]);
                self.domain(&it.member);
            }
        }
    }
}

struct Unpacker<'a> {
    names: &'a str,
    words: &'a [[u8; 4]],
}

impl Unpacker<'_> {
    #[inline]
    fn word(&mut self) -> Option<u32> {
        self.words.split_off_first().map(|&word| u32::from_le_bytes(word))
    }

    fn flag(&mut self) -> Option<bool> {
        Some(self.word()? != 0)
    }

    fn name(&mut self) -> Option<String> {
        let length = self.word()? as usize;
        let (name, rest) = self.names.split_at_checked(length)?;
        self.names = rest;
        Some(name.into())
    }

    fn list<T>(&mut self, unpack: impl Fn(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        let count = self.word()? as usize;
        let mut members = Vec::with_capacity(count.min(self.words.len()));
        for _ in 0..count {
            members.push(unpack(self)?);
        }
        Some(members)
    }

    fn optional<T>(&mut self, unpack: impl Fn(&mut Self) -> Option<T>) -> Option<Option<T>> {
        if self.flag()? { unpack(self).map(Some) } else { Some(None) }
    }

    fn entity(&mut self) -> Option<Entity> {
        Some(Entity {
            name: self.name()?,
            is_abstract: self.flag()?,
            supertypes: self.list(|this| this.word().map(EntityId))?,
            attributes: self.list(|this| this.word().map(AttributeId))?,
        })
    }

    fn defined_type(&mut self) -> Option<DefinedType> {
        let name = self.name()?;
        let underlying = match self.word()? {
            0 => Underlying::Concrete(self.domain()?),
            1 => Underlying::Enumeration(self.list(Self::name)?),
            2 => Underlying::Select(self.list(Self::domain)?),
            _ => return None,
        };
        Some(DefinedType { name, underlying })
    }

    fn attribute(&mut self) -> Option<Attribute> {
        Some(Attribute {
            name: self.name()?,
            owner: EntityId(self.word()?),
            kind: match self.word()? {
                0 => AttributeKind::Required,
                1 => AttributeKind::Optional,
                2 => AttributeKind::Derived,
                3 => AttributeKind::Inverse(AttributeId(self.word()?)),
                _ => return None,
            },
            domain: self.domain()?,
            redeclares: self.optional(|this| this.word().map(AttributeId))?,
        })
    }

    fn domain(&mut self) -> Option<Type> {
        let width = |this: &mut Self| Some(Width { most: this.word()?, is_fixed: this.flag()? });
        let bound = |this: &mut Self| Some(i64::from(this.word()?) | i64::from(this.word()?) << 32);
        Some(match self.word()? {
            0 => Type::Integer,
            1 => Type::Real,
            2 => Type::Number,
            3 => Type::Boolean,
            4 => Type::Logical,
            5 => Type::String(self.optional(width)?),
            6 => Type::Binary(self.optional(width)?),
            7 => Type::Entity(EntityId(self.word()?)),
            8 => Type::Defined(TypeId(self.word()?)),
            9 => Type::Generic,
            10 => Type::GenericEntity,
            11 => Type::Aggregate(Box::new(Aggregate {
                kind: *AGGREGATE_KINDS.get(self.word()? as usize)?,
                lower: self.optional(bound)?,
                upper: self.optional(bound)?,
                unique_members: self.flag()?,
                optional_members: self.flag()?,
                member: self.domain()?,
            })),
            _ => return None,
        })
    }
}
