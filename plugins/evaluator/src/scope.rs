//! What names mean at the top level of a schema or a mapping.

use rustc_hash::FxHashMap;
use stepflow_diagnostic::SourceFile;
use stepflow_dictionary::{TypeId, Underlying};
use stepflow_express::ast::{Declaration, InterfaceItem};
use stepflow_express::{self as express, DeclId};

use crate::{EntityRef, Evaluator, SchemaId, Tag, Value};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Scope {
    /// A schema, or one of those that it imports.
    Schema(SchemaId, express::SchemaId),
    /// A [`Namespace`], by the order in which it was added.
    Mapping(usize),
}

#[derive(Clone, Copy)]
pub enum Symbol<'m> {
    Entity(EntityRef),
    Type(SchemaId, TypeId),
    /// A constant, function or procedure, with the scope that it is written in.
    Routine(Scope, &'m Declaration),
    /// A [`Signature`](crate::Signature), by the order in which it was added.
    External(u32),
    /// Whatever a schema that is not known yet may declare.
    Opaque,
}

/// The schemas of a mapping in which to look first.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Side {
    Source,
    Target,
    Either,
}

/// The names of a mapping.
pub struct Namespace<'m> {
    pub file: &'m SourceFile,
    /// Its own and those that it takes from other mappings: `NAME` and `QUALIFIER.NAME`.
    pub names: FxHashMap<String, Symbol<'m>>,
    pub imports: Vec<Import<'m>>,
    /// What may qualify one of [`names`](Self::names): the names and aliases of mappings.
    pub qualifiers: Vec<&'m str>,
}

/// A schema that a mapping refers to.
#[derive(Clone)]
pub struct Import<'m> {
    /// Its alias and its name.
    pub qualifiers: [&'m str; 2],
    /// `None` if it is only known once the data has been read.
    pub schema: Option<SchemaId>,
    pub side: Side,
    /// If there are any, other names need a qualifier.
    pub items: &'m [InterfaceItem],
}

impl<'m> Import<'m> {
    fn is_called(&self, qualifier: &str) -> bool {
        self.qualifiers.iter().any(|name| name.eq_ignore_ascii_case(qualifier))
    }

    /// The name that the schema has for `name`, if the mapping can see it.
    fn original<'n>(&self, qualifier: Option<&str>, name: &'n str) -> Option<&'n str>
    where
        'm: 'n,
    {
        if qualifier.is_some_and(|qualifier| !self.is_called(qualifier)) {
            return None;
        }
        let listed =
            self.items.iter().find(|item| item.rename.as_ref().unwrap_or(&item.name).is(name));
        let is_open = self.items.is_empty() || qualifier.is_some();
        listed.map(|item| item.name.text.as_str()).or(is_open.then_some(name))
    }
}

impl<'m> Evaluator<'m> {
    pub fn add_namespace(&mut self, namespace: Namespace<'m>) -> Scope {
        self.namespaces.push(namespace);
        Scope::Mapping(self.namespaces.len() - 1)
    }

    pub fn file(&self, scope: Scope) -> &'m SourceFile {
        match scope {
            Scope::Schema(schema, unit) => self.schema(schema).unit(unit).1,
            Scope::Mapping(index) => self.namespaces[index].file,
        }
    }

    pub(crate) fn imports(&self, scope: Scope) -> &[Import<'m>] {
        match scope {
            Scope::Schema(..) => &[],
            Scope::Mapping(index) => &self.namespaces[index].imports,
        }
    }

    pub(crate) fn is_qualifier(&self, scope: Scope, name: &str) -> bool {
        let Scope::Mapping(index) = scope else { return false };
        self.imports(scope).iter().any(|import| import.is_called(name))
            || self.namespaces[index]
                .qualifiers
                .iter()
                .any(|known| known.eq_ignore_ascii_case(name))
    }

    /// All that a name may mean, the likeliest first. The texts of a mapping's schemas stay unread.
    pub(crate) fn meanings(
        &self,
        scope: Scope,
        qualifier: Option<&str>,
        name: &str,
        side: Side,
    ) -> Vec<Symbol<'m>> {
        let namespace = match scope {
            Scope::Schema(schema, unit) => {
                return Vec::from_iter(self.declared(schema, unit, name));
            }
            Scope::Mapping(index) => &self.namespaces[index],
        };
        let own = |name: &str| namespace.names.get(&name.to_ascii_uppercase()).copied();
        let mut meanings = Vec::from_iter(match qualifier {
            Some(qualifier) => own(&format!("{qualifier}.{name}")),
            None => own(name),
        });
        let on = |is_near| namespace.imports.iter().filter(move |it| (it.side == side) == is_near);
        meanings.extend(on(true).chain(on(false)).filter_map(|import| {
            let name = import.original(qualifier, name)?;
            let Some(schema) = import.schema else { return Some(Symbol::Opaque) };
            let dictionary = self.dictionary(schema);
            let entity =
                dictionary.entity_named(name).map(|id| Symbol::Entity(EntityRef { schema, id }));
            entity.or_else(|| Some(Symbol::Type(schema, dictionary.type_named(name)?)))
        }));
        meanings
    }

    /// A constant, function or procedure of one of a mapping's schemas.
    pub(crate) fn imported_routine(
        &self,
        scope: Scope,
        qualifier: Option<&str>,
        name: &str,
    ) -> Option<Symbol<'m>> {
        self.imports(scope).iter().find_map(|import| {
            let (schema, name) = (import.schema?, import.original(qualifier, name)?);
            self.schema(schema).resolved().ok()?;
            self.declared(schema, express::SchemaId::ROOT, name)
                .filter(|it| matches!(it, Symbol::Routine(..)))
        })
    }

    fn declared(
        &self,
        schema: SchemaId,
        unit: express::SchemaId,
        name: &str,
    ) -> Option<Symbol<'m>> {
        let resolved = self.schema(schema).unit(unit).0;
        let id: DeclId = resolved.lookup(unit, name)?;
        Some(match resolved.declaration(id) {
            // A module may name what its application protocol leaves out.
            Declaration::Entity(_) => resolved
                .entity_id(id)
                .map_or(Symbol::Opaque, |id| Symbol::Entity(EntityRef { schema, id })),
            Declaration::Type(_) => {
                resolved.type_id(id).map_or(Symbol::Opaque, |id| Symbol::Type(schema, id))
            }
            routine => Symbol::Routine(Scope::Schema(schema, id.schema), routine),
        })
    }

    /// An enumeration item by its bare name. It has a type only if one enumeration lists it.
    pub(crate) fn item_named(&self, scope: Scope, name: &'m str) -> Option<Value<'m>> {
        let types: Vec<Tag> = match scope {
            Scope::Schema(schema, unit) => {
                let resolved = self.schema(schema).unit(unit).0;
                resolved.enumerations_with(unit, name).map(|id| Tag::new(schema, id)).collect()
            }
            Scope::Mapping(_) => {
                let items = self.imported_items(scope);
                items
                    .filter(|(item, _)| item.eq_ignore_ascii_case(name))
                    .map(|(_, tag)| tag)
                    .collect()
            }
        };
        types.first().map(|&tag| Value::Item(name, if types.len() == 1 { tag } else { Tag::NONE }))
    }

    fn imported_items(&self, scope: Scope) -> impl Iterator<Item = (&'m str, Tag)> {
        self.imports(scope).iter().filter_map(|import| import.schema).flat_map(|schema| {
            self.dictionary(schema).types().flat_map(move |(id, ty)| {
                let items = if let Underlying::Enumeration(items) = &ty.underlying {
                    &items[..]
                } else {
                    &[]
                };
                items.iter().map(move |item| (item.as_str(), Tag::new(schema, id)))
            })
        })
    }

    /// Candidates for "did you mean".
    pub(crate) fn names_in(&self, scope: Scope, qualifier: Option<&str>) -> Vec<String> {
        let namespace = match scope {
            Scope::Schema(schema, unit) => {
                return self
                    .schema(schema)
                    .unit(unit)
                    .0
                    .names(unit)
                    .map(|(name, _)| name.into())
                    .collect();
            }
            Scope::Mapping(index) => &self.namespaces[index],
        };
        let mut names = Vec::new();
        for import in
            namespace.imports.iter().filter(|it| qualifier.is_none_or(|name| it.is_called(name)))
        {
            let Some(dictionary) = import.schema.map(|schema| self.dictionary(schema)) else {
                continue;
            };
            names.extend(dictionary.entities().map(|(_, entity)| entity.name.clone()));
            names.extend(dictionary.types().map(|(_, ty)| ty.name.clone()));
        }
        if qualifier.is_none() {
            names.extend(namespace.names.keys().map(|name| name.to_ascii_lowercase()));
            names.extend(self.imported_items(scope).map(|(item, _)| item.into()));
        }
        names
    }

    /// `'SCHEMA.ENTITY'`. A qualifier that names no schema counts for nothing.
    pub(crate) fn extent_named(&self, name: &str) -> Option<EntityRef> {
        let (qualifier, name) = name.rsplit_once('.').unwrap_or(("", name));
        let is_named =
            |&schema: &SchemaId| self.dictionary(schema).name().eq_ignore_ascii_case(qualifier);
        self.schema_ids().filter(is_named).chain(self.schema_ids()).find_map(|schema| {
            Some(EntityRef { schema, id: self.dictionary(schema).entity_named(name)? })
        })
    }
}
