//! What `USE FROM` and `REFERENCE FROM` make visible (ISO 10303-11, 11.1 to 11.3).
//!
//! Each name travels from its schema along the interfaces until nothing changes, so that cycles
//! among schemas need no care.

use std::collections::VecDeque;
use std::collections::hash_map::Entry;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use stepflow_diagnostic::Diagnostic;

use super::library::{DeclId, Library, SchemaId, Wanted, folded};
use crate::ast::{Declaration, Interface, InterfaceItem, InterfaceKind, UnitKind};

#[derive(Debug, Default)]
pub struct Scope {
    bindings: FxHashMap<Arc<str>, Binding>,
    /// A syntax error or an absent schema has left names out.
    pub is_incomplete: bool,
}

#[derive(Debug, Clone)]
pub struct Binding {
    pub declaration: DeclId,
    pub rename: Option<Arc<str>>,
    /// What is declared here or used is passed on; what is only referenced is not.
    pub is_passed_on: bool,
}

impl Scope {
    pub fn get(&self, name: &str) -> Option<&Binding> {
        self.bindings.get(folded(name).as_str())
    }

    pub fn bindings(&self) -> impl Iterator<Item = &Binding> {
        self.bindings.values()
    }
}

/// The scope of each schema.
pub fn scopes(library: &Library, diagnostics: &mut Vec<Diagnostic>) -> Vec<Scope> {
    let mut flow = Flow {
        library,
        scopes: library.schemas().map(|_| Scope::default()).collect(),
        pending: VecDeque::new(),
        clashes: FxHashSet::default(),
        diagnostics,
    };
    let importers = importers(library);
    library.declarations().for_each(|(id, declaration)| flow.declare(id, declaration));
    flow.propagate(&importers);
    flow.mark_incomplete(&importers);
    for (schema, interface, foreign) in interfaces(library) {
        for item in &interface.items {
            let fault = foreign.and_then(|foreign| flow.item_fault(interface.kind, foreign, item));
            let place = |fault: Diagnostic| fault.at(library.place(schema, item.name.span));
            flow.diagnostics.extend(fault.map(place));
        }
    }
    flow.scopes
}

/// Each interface, between the schema that has it and the one that it names.
fn interfaces(library: &Library) -> impl Iterator<Item = (SchemaId, &Interface, Option<SchemaId>)> {
    library.schemas().flat_map(move |(id, schema)| {
        schema.interfaces.iter().map(move |it| (id, it, library.schema_named(&it.schema.text)))
    })
}

/// Who takes what from one schema.
#[derive(Default)]
struct Importers<'a> {
    of_all: Vec<(SchemaId, InterfaceKind)>,
    by_name: FxHashMap<String, Vec<(SchemaId, InterfaceKind, &'a InterfaceItem)>>,
}

fn importers(library: &Library) -> Vec<Importers<'_>> {
    let mut all: Vec<_> = library.schemas().map(|_| Importers::default()).collect();
    for (schema, interface, foreign) in interfaces(library) {
        let Some(importers) = foreign.map(|foreign| &mut all[foreign.index()]) else { continue };
        if interface.items.is_empty() {
            importers.of_all.push((schema, interface.kind));
        }
        for item in &interface.items {
            let takers = importers.by_name.entry(folded(&item.name.text)).or_default();
            takers.push((schema, interface.kind, item));
        }
    }
    all
}

struct Flow<'a> {
    library: &'a Library,
    scopes: Vec<Scope>,
    pending: VecDeque<(SchemaId, Arc<str>, Binding)>,
    clashes: FxHashSet<[DeclId; 2]>,
    diagnostics: &'a mut Vec<Diagnostic>,
}

impl Flow<'_> {
    fn declare(&mut self, id: DeclId, declaration: &Declaration) {
        // Nothing can refer to these.
        if matches!(declaration, Declaration::Rule(_) | Declaration::SubtypeConstraint(_)) {
            return;
        }
        let name = declaration.name();
        if let Some(first) = self.scopes[id.schema.index()].get(&name.text) {
            let error =
                Diagnostic::error("express.duplicate", format!("`{name}` is declared twice"))
                    .at(self.library.place_of(id))
                    .at(self.library.place_of(first.declaration))
                    .hint("rename one of them; letter case does not tell names apart");
            return self.diagnostics.push(error);
        }
        let binding = Binding { declaration: id, rename: None, is_passed_on: true };
        self.bind(id.schema, &folded(&name.text).into(), binding);
    }

    fn propagate(&mut self, importers: &[Importers]) {
        while let Some((from, key, binding)) = self.pending.pop_front() {
            let importers = &importers[from.index()];
            let is_usable = self.is_usable(&binding);
            let taken = |kind| Binding {
                is_passed_on: is_usable && kind == InterfaceKind::Use,
                ..binding.clone()
            };
            for &(into, kind) in &importers.of_all {
                if binding.is_passed_on && (is_usable || kind == InterfaceKind::Reference) {
                    self.bind(into, &key, taken(kind));
                }
            }
            for &(into, kind, item) in importers.by_name.get(&*key).into_iter().flatten() {
                match &item.rename {
                    None => self.bind(into, &key, taken(kind)),
                    Some(name) => {
                        let renamed = Binding { rename: Some((*name.text).into()), ..taken(kind) };
                        self.bind(into, &folded(&name.text).into(), renamed);
                    }
                }
            }
        }
    }

    fn is_usable(&self, binding: &Binding) -> bool {
        (Wanted::NAMED_TYPE.fits)(self.library.declaration(binding.declaration))
    }

    fn bind(&mut self, schema: SchemaId, key: &Arc<str>, binding: Binding) {
        match self.scopes[schema.index()].bindings.entry(key.clone()) {
            Entry::Vacant(vacant) => drop(vacant.insert(binding.clone())),
            Entry::Occupied(known) if known.get().declaration != binding.declaration => {
                let kept = known.get().declaration;
                return self.clash(schema, kept, &binding);
            }
            Entry::Occupied(mut known) if binding.is_passed_on && !known.get().is_passed_on => {
                known.get_mut().is_passed_on = true;
            }
            Entry::Occupied(_) => return,
        }
        self.pending.push_back((schema, key.clone(), binding));
    }

    /// The nearer declaration keeps the name. In a mapping, where qualifiers tell them apart,
    /// that is no fault.
    fn clash(&mut self, schema: SchemaId, kept: DeclId, hidden: &Binding) {
        let (library, other) = (self.library, hidden.declaration);
        if library.schema(schema).kind != UnitKind::Schema
            || !self.clashes.insert([kept.min(other), kept.max(other)])
        {
            return;
        }
        let name = hidden.rename.as_deref().unwrap_or(&library.declaration(other).name().text);
        let [here, first, second] =
            [schema, kept.schema, other.schema].map(|id| &library.schema(id).name);
        let message = format!("in `{here}`, the `{name}` of `{first}` hides that of `{second}`");
        let warning = Diagnostic::warning("express.name-clash", message)
            .at(library.place_of(kept))
            .at(library.place_of(other))
            .hint(format!("give one another name: `USE FROM {second} ({name} AS ..);`"));
        self.diagnostics.push(warning);
    }

    fn mark_incomplete(&mut self, importers: &[Importers]) {
        let library = self.library;
        let faulty =
            library.schemas().map(|(id, _)| id).filter(|&id| library.has_syntax_errors(id));
        let lacking = interfaces(library)
            .filter(|(_, interface, foreign)| foreign.is_none() && interface.items.is_empty());
        let mut pending: Vec<_> = faulty.chain(lacking.map(|(schema, ..)| schema)).collect();
        while let Some(schema) = pending.pop() {
            if !std::mem::replace(&mut self.scopes[schema.index()].is_incomplete, true) {
                pending.extend(importers[schema.index()].of_all.iter().map(|&(into, _)| into));
            }
        }
    }

    fn item_fault(
        &self,
        kind: InterfaceKind,
        foreign: SchemaId,
        InterfaceItem { name, .. }: &InterfaceItem,
    ) -> Option<Diagnostic> {
        let (library, scope) = (self.library, &self.scopes[foreign.index()]);
        let schema = &library.schema(foreign).name;
        let Some(binding) = scope.get(&name.text) else {
            let names = scope.bindings().map(|it| &library.declaration(it.declaration).name().text);
            return (!scope.is_incomplete).then(|| {
                Diagnostic::error("express.unknown-name", format!("`{schema}` has no `{name}`"))
                    .suggest(&name.text, names)
            });
        };
        let (message, hint) = if kind == InterfaceKind::Use && !self.is_usable(binding) {
            let noun = library.declaration(binding.declaration).noun();
            (format!("`{name}` is {noun}, which USE cannot take"), "write REFERENCE FROM".into())
        } else if !binding.is_passed_on {
            let home = &library.schema(binding.declaration.schema).name;
            (format!("`{schema}` only references `{name}`"), format!("take it from `{home}`"))
        } else {
            return None;
        };
        Some(Diagnostic::warning("express.interface", message).hint(hint))
    }
}
