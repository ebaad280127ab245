//! What a select admits, worked out once for each entity or type that is offered to it.

use std::iter;

use rustc_hash::FxHashMap;
use stepflow_plugin::Dictionary;
use stepflow_plugin::dictionary::{Type, TypeId, Underlying};
use stepflow_plugin::model::Kind;

#[derive(Clone, Copy)]
pub enum Candidate<'m> {
    Instance(&'m Kind),
    Typed(TypeId),
}

#[derive(PartialEq, Eq, Hash)]
enum Key {
    Kind(usize),
    Type(TypeId),
}

pub struct Selects<'m> {
    dictionary: &'m Dictionary,
    routes: FxHashMap<(TypeId, Key), Option<Vec<TypeId>>>,
}

/// The type, then what it renames (`TYPE a = b;`), and so on.
pub fn renamings(dictionary: &Dictionary, id: TypeId) -> impl Iterator<Item = TypeId> {
    let next = |&id: &TypeId| match dictionary[id].underlying {
        Underlying::Concrete(Type::Defined(next)) => Some(next),
        _ => None,
    };
    iter::successors(Some(id), next).take(dictionary.definitions().types.len())
}

impl<'m> Selects<'m> {
    pub fn new(dictionary: &'m Dictionary) -> Self {
        Self { dictionary, routes: FxHashMap::default() }
    }

    pub fn is_select(&self, ty: &Type) -> bool {
        matches!(ty, Type::Defined(id) if self.dictionary.is_select(*id))
    }

    pub fn renames(&self, id: TypeId, general: TypeId) -> bool {
        renamings(self.dictionary, id).any(|id| id == general)
    }

    /// `None` if the select does not admit the candidate. Otherwise the nested selects that it
    /// cannot but be a value of, and whose rules it must therefore keep.
    pub fn route(&mut self, select: TypeId, candidate: Candidate) -> Option<&[TypeId]> {
        let key = match candidate {
            Candidate::Instance(kind) => Key::Kind(kind.index()),
            Candidate::Typed(id) => Key::Type(id),
        };
        let dictionary = self.dictionary;
        let route = self.routes.entry((select, key));
        route.or_insert_with(|| find_route(dictionary, select, candidate)).as_deref()
    }
}

fn find_route(
    dictionary: &Dictionary,
    mut select: TypeId,
    candidate: Candidate,
) -> Option<Vec<TypeId>> {
    let mut route = Vec::new();
    while let Underlying::Select(members) = dictionary.fundamental(select) {
        let mut admitting = members.iter().filter(|member| admits(dictionary, member, candidate));
        match (admitting.next()?, admitting.next()) {
            (&Type::Defined(only), None)
                if dictionary.is_select(only) && !route.contains(&only) =>
            {
                route.extend(renamings(dictionary, only));
                select = only;
            }
            _ => break,
        }
    }
    Some(route)
}

fn admits(dictionary: &Dictionary, member: &Type, candidate: Candidate) -> bool {
    let admits_directly = |choice: &Type| match (choice, candidate) {
        (Type::Entity(entity), Candidate::Instance(kind)) => kind.is_a(*entity),
        (Type::GenericEntity, Candidate::Instance(_)) => true,
        // A select lends its name to no value, but a type that renames one may.
        (Type::Defined(choice), Candidate::Typed(id)) => {
            !matches!(dictionary[id].underlying, Underlying::Select(_))
                && renamings(dictionary, id).any(|id| id == *choice)
        }
        _ => false,
    };
    admits_directly(member)
        || match member {
            Type::Defined(id) => dictionary.choices(*id).into_iter().any(admits_directly),
            _ => false,
        }
}
