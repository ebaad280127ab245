//! The declarations that make up a schema, their names in it, and its completed selects and
//! enumerations (ISO 10303-11, 11.4 and Annex G).

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::library::{DeclId, Library, SchemaId, folded};
use super::references::references;
use crate::ast::{Choices, Declaration, Name, Underlying};

#[derive(Debug, Default)]
pub struct Selection {
    /// The root's own come first, in the order of the text.
    declarations: BTreeSet<DeclId>,
    /// The names that differ from the declared ones.
    renames: FxHashMap<DeclId, String>,
    /// The selected types that are `BASED_ON` each type.
    extensions: FxHashMap<DeclId, Vec<DeclId>>,
}

impl Selection {
    pub fn of_all(library: &Library) -> Self {
        let mut selection = Self::default();
        library.declarations().for_each(|(id, _)| _ = selection.insert(library, id));
        selection
    }

    pub fn of_root(library: &Library) -> Self {
        if library.schemas().count() == 1 {
            return Self::of_all(library);
        }
        let mut selection = Self::default();
        let own = library.declared_in(SchemaId::ROOT).map(|(id, _)| id);
        let mut pending: Vec<_> = own.chain(library.names(SchemaId::ROOT).map(|it| it.1)).collect();
        while !pending.is_empty() {
            while let Some(id) = pending.pop() {
                if selection.insert(library, id) {
                    references(library, id, &mut |_, needed, _| pending.push(needed));
                }
            }
            pending = selection.followers(library);
        }
        selection.extensions.values_mut().for_each(|extensions| extensions.sort());
        selection.assign_names(library);
        selection
    }

    fn insert(&mut self, library: &Library, id: DeclId) -> bool {
        let is_new = self.declarations.insert(id);
        if is_new && let Some(base) = base_of(library, id) {
            self.extensions.entry(base).or_default().push(id);
        }
        is_new
    }

    /// What comes along though nothing refers to it: the rules and constraints on selected
    /// entities, and the selects that stand between a selected select and a selected choice.
    fn followers(&self, library: &Library) -> Vec<DeclId> {
        let mut followers = Vec::new();
        for (id, declaration) in library.declarations() {
            let has = |name: &Name| self.lookup(library, id.schema, name).is_some();
            match declaration {
                Declaration::Rule(rule) if rule.populations.iter().all(|it| has(&it.name)) => {
                    followers.push(id);
                }
                Declaration::SubtypeConstraint(constraint) if has(&constraint.entity) => {
                    followers.push(id);
                }
                Declaration::Type(_) if self.contains(id) => followers
                    .extend(listed(library, id).filter(|&it| self.leads_to_selected(library, it))),
                _ => {}
            }
        }
        followers.retain(|&id| !self.contains(id));
        followers
    }

    fn leads_to_selected(&self, library: &Library, choice: DeclId) -> bool {
        let (mut pending, mut seen) = (vec![choice], FxHashSet::default());
        while let Some(id) = pending.pop() {
            if self.contains(id) {
                return true;
            }
            pending.extend(listed(library, id).filter(|&nested| seen.insert(nested)));
        }
        false
    }

    /// What the root can see keeps the name that it has there. Anything else keeps its own,
    /// unless that is taken: then it becomes `schema_dot_name`, as in Annex G.
    fn assign_names(&mut self, library: &Library) {
        let mut visible: Vec<_> = library.names(SchemaId::ROOT).collect();
        let is_declared_name = |name, id| library.declaration(id).name().is(name);
        visible.sort_by_key(|&(name, id)| (!is_declared_name(name, id), name));
        let mut taken: FxHashSet<_> = visible.iter().map(|(name, _)| folded(name)).collect();
        let mut named = FxHashSet::default();
        for (name, id) in visible {
            if named.insert(id) && !is_declared_name(name, id) {
                self.renames.insert(id, name.into());
            }
        }
        for &id in self.declarations.iter().filter(|id| !named.contains(id)) {
            let mut name = library.declaration(id).name().text.clone();
            while !taken.insert(folded(&name)) {
                name = format!("{}_dot_{name}", library.schema(id.schema).name);
                self.renames.insert(id, name.clone());
            }
        }
    }

    pub fn declarations(&self) -> impl Iterator<Item = DeclId> {
        self.declarations.iter().copied()
    }

    pub fn contains(&self, id: DeclId) -> bool {
        self.declarations.contains(&id)
    }

    /// What `name` means in `scope`, if that is selected.
    pub fn lookup(&self, library: &Library, scope: SchemaId, name: &Name) -> Option<DeclId> {
        library.lookup(scope, &name.text).filter(|&id| self.contains(id))
    }

    pub fn name<'a>(&'a self, library: &'a Library, id: DeclId) -> &'a str {
        self.renames.get(&id).unwrap_or(&library.declaration(id).name().text)
    }

    /// The selected choices of a completed select.
    pub fn select_choices(&self, library: &Library, select: DeclId) -> Vec<DeclId> {
        let mut seen = FxHashSet::default();
        let choices = self.family(library, select).into_iter().flat_map(|id| listed(library, id));
        choices.filter(|&id| self.contains(id) && seen.insert(id)).collect()
    }

    /// The items of a completed enumeration.
    pub fn enumeration_items<'a>(&self, library: &'a Library, id: DeclId) -> Vec<&'a str> {
        let mut seen = FxHashSet::default();
        let family = self.family(library, id).into_iter().filter_map(|id| choices(library, id));
        let items = family.flat_map(|choices| &choices.items).map(|item| item.text.as_str());
        items.filter(|item| seen.insert(folded(item))).collect()
    }

    /// The types that give a type its domain: its bases, itself and its extensions, but not
    /// the other extensions of its bases.
    fn family(&self, library: &Library, id: DeclId) -> Vec<DeclId> {
        let (mut family, mut seen) = (Vec::new(), FxHashSet::from_iter([id]));
        let mut base = base_of(library, id);
        while let Some(next) = base.filter(|&base| seen.insert(base)) {
            family.push(next);
            base = base_of(library, next);
        }
        family.reverse();
        let mut pending = vec![id];
        while let Some(next) = pending.pop() {
            family.push(next);
            let extensions = self.extensions.get(&next).into_iter().flatten().rev();
            pending.extend(extensions.filter(|&&extension| seen.insert(extension)));
        }
        family
    }
}

fn choices(library: &Library, id: DeclId) -> Option<&Choices> {
    library.declaration(id).underlying()?.choices()
}

pub fn base_of(library: &Library, id: DeclId) -> Option<DeclId> {
    library.lookup(id.schema, &choices(library, id)?.based_on.as_ref()?.text)
}

/// What a select itself lists.
pub fn listed(library: &Library, id: DeclId) -> impl Iterator<Item = DeclId> {
    let items = match library.declaration(id).underlying() {
        Some(Underlying::Select(choices)) => choices.items.as_slice(),
        _ => &[],
    };
    items.iter().filter_map(move |item| library.lookup(id.schema, &item.text))
}
