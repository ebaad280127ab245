//! What can be known of a value from its declared type. `GENERIC` stands for "anything".

use std::ops::BitOr;

use rustc_hash::FxHashMap;
use stepflow_dictionary::{Aggregate, AggregateKind, AttributeId, Dictionary, EntityId};
use stepflow_dictionary::{Type, TypeId, Underlying};

use crate::Resolved;
use crate::resolve::folded;

/// A set of the sorts of value that no operation converts into one another.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Sorts(u8);

impl Sorts {
    pub const NONE: Self = Self(0);
    pub const NUMBER: Self = Self(1);
    pub const LOGICAL: Self = Self(2);
    pub const STRING: Self = Self(4);
    pub const BINARY: Self = Self(8);
    pub const ITEM: Self = Self(16);
    pub const INSTANCE: Self = Self(32);
    pub const AGGREGATE: Self = Self(64);
    pub const ANY: Self = Self(127);

    pub fn meets(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    /// For a message: "a number or a string".
    pub fn noun(self) -> String {
        let nouns = [
            (Self::NUMBER, "a number"),
            (Self::LOGICAL, "a logical value"),
            (Self::STRING, "a string"),
            (Self::BINARY, "a binary"),
            (Self::ITEM, "an enumeration item"),
            (Self::INSTANCE, "an instance"),
            (Self::AGGREGATE, "an aggregate"),
        ];
        let held = nouns.into_iter().filter(|(sort, _)| self.meets(*sort));
        held.map(|(_, noun)| noun).collect::<Vec<_>>().join(" or ")
    }
}

impl BitOr for Sorts {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

pub fn aggregate_of(kind: AggregateKind, member: Type) -> Type {
    let (lower, upper) = (None, None);
    let (unique_members, optional_members) = (false, false);
    Type::Aggregate(Box::new(Aggregate {
        kind,
        lower,
        upper,
        unique_members,
        optional_members,
        member,
    }))
}

pub struct Typing<'a> {
    resolved: &'a Resolved,
    pub dictionary: &'a Dictionary,
    /// Of each defined type that comes to a select.
    alternatives: Vec<Option<Vec<&'a Type>>>,
    /// For each entity, one that stands for its whole graph of subtypes and supertypes.
    graphs: Vec<usize>,
    attributes_by_name: FxHashMap<String, Vec<AttributeId>>,
}

impl<'a> Typing<'a> {
    pub fn new(resolved: &'a Resolved) -> Self {
        let dictionary = resolved.dictionary();
        let mut attributes_by_name = FxHashMap::<_, Vec<_>>::default();
        for (id, attribute) in (0..).map(AttributeId).zip(&dictionary.definitions().attributes) {
            attributes_by_name.entry(folded(&attribute.name)).or_default().push(id);
        }
        let graphs = graphs(dictionary);
        let typing =
            Self { resolved, dictionary, alternatives: vec![], graphs, attributes_by_name };
        let opened = |(id, _)| dictionary.is_select(id).then(|| typing.open_select(id));
        Self { alternatives: dictionary.types().map(opened).collect(), ..typing }
    }

    /// What a value of this type can be, with selects opened and renamings followed. The only
    /// defined types among them are enumerations.
    pub fn alternatives<'t>(&'t self, ty: &'t Type) -> Vec<&'t Type> {
        let Type::Defined(id) = *ty else { return vec![ty] };
        self.alternatives[id.index()].clone().unwrap_or_else(|| vec![self.concrete(ty)])
    }

    fn open_select(&self, select: TypeId) -> Vec<&'a Type> {
        let choices = self.dictionary.choices(select).into_iter();
        let mut alternatives: Vec<_> = choices.map(|choice| self.concrete(choice)).collect();
        if alternatives.is_empty() || self.is_open(select) {
            alternatives.push(&Type::Generic);
        }
        alternatives
    }

    fn concrete<'t>(&self, ty: &'t Type) -> &'t Type
    where
        'a: 't,
    {
        let Type::Defined(id) = *ty else { return ty };
        match self.dictionary.fundamental(id) {
            // Only a circular definition ends in another renaming.
            Underlying::Concrete(Type::Defined(_)) => &Type::Generic,
            Underlying::Concrete(concrete) => concrete,
            _ => ty,
        }
    }

    /// Whether a select or an enumeration may have more choices than the dictionary shows:
    /// it is extensible, or one of them was not found.
    pub fn is_open(&self, ty: TypeId) -> bool {
        let (mut nested, mut next) = (vec![ty], 0);
        while let Some(&ty) = nested.get(next) {
            next += 1;
            let choices =
                self.resolved.defined_type(ty).and_then(|(_, it)| it.underlying.choices());
            let members = match &self.dictionary[ty].underlying {
                Underlying::Select(members)
                    if choices.is_some_and(|it| it.items.len() > members.len()) =>
                {
                    return true;
                }
                _ if choices.is_some_and(|it| it.is_extensible) => return true,
                Underlying::Select(members) => members.as_slice(),
                Underlying::Concrete(renamed) => std::slice::from_ref(renamed),
                Underlying::Enumeration(_) => &[],
            };
            for member in members {
                if let Type::Defined(id) = *member
                    && !nested.contains(&id)
                {
                    nested.push(id);
                }
            }
        }
        false
    }

    pub fn sorts(&self, ty: &Type) -> Sorts {
        let sort = |ty: &Type| match ty {
            Type::Integer | Type::Real | Type::Number => Sorts::NUMBER,
            Type::Boolean | Type::Logical => Sorts::LOGICAL,
            Type::String(_) => Sorts::STRING,
            Type::Binary(_) => Sorts::BINARY,
            Type::Defined(_) => Sorts::ITEM,
            Type::Entity(_) | Type::GenericEntity => Sorts::INSTANCE,
            Type::Aggregate(_) => Sorts::AGGREGATE,
            Type::Generic => Sorts::ANY,
        };
        self.alternatives(ty).into_iter().map(sort).fold(Sorts::NONE, BitOr::bitor)
    }

    /// The type of the members, if it is certain.
    pub fn member(&self, ty: &Type) -> Type {
        match self.alternatives(ty)[..] {
            [Type::Aggregate(aggregate)] => aggregate.member.clone(),
            _ => Type::Generic,
        }
    }

    /// `None` unless it comes to an enumeration.
    pub fn items(&self, ty: &Type) -> Option<&'a [String]> {
        let Type::Defined(id) = *ty else { return None };
        match self.dictionary.fundamental(id) {
            Underlying::Enumeration(items) => Some(items),
            _ => None,
        }
    }

    /// The entities that an instance of this type is one of. `None` if it can be any.
    pub fn entities(&self, ty: &Type) -> Option<Vec<EntityId>> {
        let mut entities = Vec::new();
        for alternative in self.alternatives(ty) {
            match *alternative {
                Type::Generic | Type::GenericEntity => return None,
                Type::Entity(entity) if self.resolved.lacks_supertype(entity) => return None,
                Type::Entity(entity) => entities.push(entity),
                _ => {}
            }
        }
        Some(entities)
    }

    /// Whether one complex instance could be of both entities.
    pub fn are_related(&self, a: EntityId, b: EntityId) -> bool {
        self.graphs[a.index()] == self.graphs[b.index()]
    }

    /// Whether some entity is both, or inherits from both.
    pub fn have_common_subtype(&self, a: EntityId, b: EntityId) -> bool {
        let is_both = |entity| self.dictionary.is_a(entity, a) && self.dictionary.is_a(entity, b);
        is_both(a) || is_both(b) || self.dictionary.entities().any(|(entity, _)| is_both(entity))
    }

    pub fn attributes_named(&self, name: &str) -> &[AttributeId] {
        self.attributes_by_name.get(&folded(name)).map_or(&[], Vec::as_slice)
    }

    /// Whether no value is of both types. Aggregates are judged by their members.
    pub fn conflict(&self, a: &Type, b: &Type) -> Option<Conflict> {
        let (mut a, mut b) = (a.clone(), b.clone());
        // Counting the levels ends an aggregate that holds itself.
        for level in 0..crate::ast::MAX_DEPTH {
            let (first, second) = (self.sorts(&a), self.sorts(&b));
            if !first.meets(second) {
                return Some(if level == 0 {
                    Conflict::Sorts(first, second)
                } else {
                    Conflict::Members
                });
            }
            if first == Sorts::INSTANCE || second == Sorts::INSTANCE {
                let (some, others) = (self.entities(&a)?, self.entities(&b)?);
                let is_related = |&a: &EntityId| others.iter().any(|&b| self.are_related(a, b));
                return (!some.iter().any(is_related)).then_some(Conflict::Entities);
            }
            if let (Some(some), Some(others)) = (self.items(&a), self.items(&b)) {
                let is_shared =
                    |item: &String| others.iter().any(|it| it.eq_ignore_ascii_case(item));
                let is_empty = some.is_empty() || others.is_empty();
                return (!is_empty && !some.iter().any(is_shared)).then_some(Conflict::Items);
            }
            if first != Sorts::AGGREGATE || second != Sorts::AGGREGATE {
                break;
            }
            (a, b) = (self.member(&a), self.member(&b));
        }
        None
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Conflict {
    Sorts(Sorts, Sorts),
    Members,
    Items,
    Entities,
}

/// The connected components of the inheritance graph, by union-find.
fn graphs(dictionary: &Dictionary) -> Vec<usize> {
    fn find(parents: &mut [usize], mut node: usize) -> usize {
        while parents[node] != node {
            parents[node] = parents[parents[node]];
            node = parents[node];
        }
        node
    }
    let mut parents: Vec<_> = dictionary.entities().map(|(id, _)| id.index()).collect();
    for (id, entity) in dictionary.entities() {
        for supertype in &entity.supertypes {
            let root = find(&mut parents, id.index());
            parents[root] = find(&mut parents, supertype.index());
        }
    }
    (0..parents.len()).map(|node| find(&mut parents, node)).collect()
}
