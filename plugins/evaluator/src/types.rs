//! Types across the several schemas of one evaluation.

use std::rc::Rc;

use stepflow_dictionary::{self as dictionary, AggregateKind, EntityId, Type, TypeId, Underlying};

use crate::{Evaluator, Form, Frame, Value};

/// A schema, by the order in which it was [added](Evaluator::add_schema).
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct SchemaId(pub u8);

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct EntityRef {
    pub schema: SchemaId,
    pub id: EntityId,
}

/// A defined type, or none, in the four bytes that a value has to spare.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Tag(u32);

impl Tag {
    pub const NONE: Self = Self(!Self::CHOSEN);
    const CHOSEN: u32 = 1 << 31;

    pub fn new(schema: SchemaId, id: TypeId) -> Self {
        Self(id.0 << 8 | u32::from(schema.0))
    }

    pub fn get(self) -> Option<(SchemaId, TypeId)> {
        let bits = self.bits();
        (self != Self::NONE).then_some((SchemaId(bits as u8), TypeId(bits >> 8)))
    }

    /// The type as one of a select's choices, where it is part of the value.
    #[must_use]
    pub(crate) fn chosen(self) -> Self {
        if self == Self::NONE { self } else { Self(self.0 | Self::CHOSEN) }
    }

    /// `height(1.0)` and `width(1.0)` are two members of a set.
    #[inline]
    pub(crate) fn excludes(self, other: Self) -> bool {
        self != other && self.0 & other.0 & Self::CHOSEN != 0
    }

    /// The same for the same type.
    pub fn bits(self) -> u32 {
        self.0 & !Self::CHOSEN
    }
}

/// What is known of a value before running.
#[derive(Debug, Clone, Default, PartialEq)]
pub enum Ty {
    #[default]
    Unknown,
    Integer,
    Real,
    Number,
    Logical,
    Text,
    Binary,
    Entity(EntityRef),
    Defined(SchemaId, TypeId),
    Aggregate(AggregateKind, Rc<Ty>),
}

impl Ty {
    pub fn new(schema: SchemaId, ty: &Type) -> Self {
        match ty {
            Type::Integer => Self::Integer,
            Type::Real => Self::Real,
            Type::Number => Self::Number,
            Type::Boolean | Type::Logical => Self::Logical,
            Type::String(_) => Self::Text,
            Type::Binary(_) => Self::Binary,
            Type::Entity(id) => Self::Entity(EntityRef { schema, id: *id }),
            Type::Defined(id) => Self::Defined(schema, *id),
            Type::Aggregate(declared) => Self::new(schema, &declared.member).many(declared.kind),
            Type::Generic | Type::GenericEntity => Self::Unknown,
        }
    }

    /// An aggregate of this type.
    #[must_use]
    pub fn many(self, kind: AggregateKind) -> Self {
        Self::Aggregate(kind, Rc::new(self))
    }
}

/// What happens to a value that is given to a variable or an attribute.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Conversion {
    pub(crate) tag: Tag,
    pub(crate) shape: Shape,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Shape {
    Kept,
    Real,
    Enumeration,
    Aggregate { form: Form, sets_first_index: bool },
}

impl Conversion {
    pub(crate) const NONE: Self = Self { tag: Tag::NONE, shape: Shape::Kept };

    /// A quick test that is true of most values that it would not change.
    #[inline(always)]
    pub(crate) fn leaves(self, value: &Value) -> bool {
        let has_shape = match (self.shape, value) {
            (Shape::Real, Value::Integer(..)) => false,
            (Shape::Aggregate { form, sets_first_index }, Value::Aggregate(aggregate)) => {
                aggregate.form.kind == form.kind && !sets_first_index
            }
            _ => true,
        };
        has_shape && self.tag == Tag::NONE
    }
}

impl Shape {
    pub fn aggregate(kind: AggregateKind, lower: Option<i64>, upper: Option<i64>) -> Self {
        let sets_first_index = kind == AggregateKind::Array && lower.is_some();
        match kind {
            AggregateKind::Any => Self::Kept,
            _ => Self::Aggregate { form: Form::bounded(kind, lower, upper), sets_first_index },
        }
    }
}

/// A type of a dictionary, with its defined types looked through.
#[derive(Clone, Copy)]
pub(crate) struct Domain<'m> {
    pub schema: SchemaId,
    pub conversion: Conversion,
    pub aggregate: Option<&'m dictionary::Aggregate>,
}

impl<'m> Evaluator<'m> {
    pub(crate) fn domain(&self, schema: SchemaId, ty: &'m Type) -> Domain<'m> {
        match ty {
            Type::Defined(id) => self.defined_domain(schema, *id),
            Type::Real => plain(schema, Shape::Real),
            Type::Aggregate(declared) => Domain {
                aggregate: Some(declared),
                ..plain(schema, Shape::aggregate(declared.kind, declared.lower, declared.upper))
            },
            _ => plain(schema, Shape::Kept),
        }
    }

    pub(crate) fn defined_domain(&self, schema: SchemaId, id: TypeId) -> Domain<'m> {
        let mut domain = match self.dictionary(schema).fundamental(id) {
            // A value in a select keeps the type that it has. The other is a circular definition.
            Underlying::Select(_) | Underlying::Concrete(Type::Defined(_)) => {
                return plain(schema, Shape::Kept);
            }
            Underlying::Enumeration(_) => plain(schema, Shape::Enumeration),
            Underlying::Concrete(concrete) => self.domain(schema, concrete),
        };
        domain.conversion.tag = Tag::new(schema, id);
        domain
    }

    /// A defined type, then those that it renames.
    pub fn renamings(&self, tag: Tag) -> impl Iterator<Item = &'m str> + use<'m> {
        let start = tag.get().map(|(schema, id)| (self.dictionary(schema), id));
        let chain =
            std::iter::successors(start, |&(dictionary, id)| match dictionary[id].underlying {
                Underlying::Concrete(Type::Defined(next)) => Some((dictionary, next)),
                _ => None,
            });
        let longest = start.map_or(0, |(dictionary, _)| dictionary.definitions().types.len());
        chain.take(longest).map(|(dictionary, id)| dictionary[id].name.as_str())
    }

    #[inline(always)]
    pub fn convert_variables(&mut self, frame: Frame, conversions: &[(usize, Conversion)]) {
        for &(slot, conversion) in conversions {
            if !conversion.leaves(&self.stack.slots[frame.0 + slot]) {
                let mut value = self.stack.take(frame.0 + slot);
                self.change(&mut value, conversion);
                self.stack.put(frame.0 + slot, value);
            }
        }
    }

    #[inline(always)]
    pub(crate) fn convert(&self, value: &mut Value<'m>, conversion: Conversion) {
        if !conversion.leaves(value) {
            self.change(value, conversion);
        }
    }

    #[inline(never)]
    fn change(&self, value: &mut Value<'m>, conversion: Conversion) {
        match (conversion.shape, &mut *value) {
            (Shape::Real, &mut Value::Integer(integer, tag)) => {
                *value = Value::Real(integer as f64, tag);
            }
            (Shape::Aggregate { form, sets_first_index }, Value::Aggregate(aggregate)) => {
                let moves = sets_first_index && aggregate.form.lower != form.lower;
                if aggregate.is_empty() && form == form.kind.into() {
                    *aggregate = self.empty(form.kind);
                } else if aggregate.form.kind != form.kind || moves {
                    Rc::make_mut(aggregate).reshape(form);
                }
            }
            _ => {}
        }
        let tag = conversion.tag;
        if tag != Tag::NONE
            && tag != value.tag()
            && (tag == tag.chosen() || !self.specialises(value.tag(), tag))
        {
            value.set_tag(tag);
        }
    }

    fn specialises(&self, tag: Tag, general: Tag) -> bool {
        let is_general = |name| self.renamings(general).next().is_some_and(|own| own == name);
        tag != Tag::NONE && self.renamings(tag).skip(1).any(is_general)
    }

    /// The type with defined types looked through, as far as a select or an enumeration.
    pub fn concrete(&self, ty: &Ty) -> Ty {
        match *ty {
            Ty::Defined(schema, id) => match self.dictionary(schema).fundamental(id) {
                Underlying::Concrete(Type::Defined(_)) => Ty::Unknown,
                Underlying::Concrete(concrete) => Ty::new(schema, concrete),
                _ => ty.clone(),
            },
            _ => ty.clone(),
        }
    }

    pub fn member_type(&self, ty: &Ty) -> Ty {
        match self.concrete(ty) {
            Ty::Aggregate(_, member) => Ty::clone(&member),
            _ => Ty::Unknown,
        }
    }

    /// The type as EXPRESS spells it.
    pub fn spell(&self, ty: &Ty) -> String {
        match ty {
            Ty::Unknown => "GENERIC".into(),
            Ty::Integer => "INTEGER".into(),
            Ty::Real => "REAL".into(),
            Ty::Number => "NUMBER".into(),
            Ty::Logical => "LOGICAL".into(),
            Ty::Text => "STRING".into(),
            Ty::Binary => "BINARY".into(),
            Ty::Entity(entity) => self.dictionary(entity.schema)[entity.id].name.clone(),
            Ty::Defined(schema, id) => self.dictionary(*schema)[*id].name.clone(),
            Ty::Aggregate(kind, member) => format!("{} OF {}", keyword(*kind), self.spell(member)),
        }
    }
}

pub(crate) fn keyword(kind: AggregateKind) -> &'static str {
    match kind {
        AggregateKind::Array => "ARRAY",
        AggregateKind::List => "LIST",
        AggregateKind::Set => "SET",
        AggregateKind::Bag => "BAG",
        AggregateKind::Any => "AGGREGATE",
    }
}

fn plain<'m>(schema: SchemaId, shape: Shape) -> Domain<'m> {
    Domain { schema, conversion: Conversion { shape, ..Conversion::NONE }, aggregate: None }
}
