//! Builds the dictionary. After an error it goes on with a stand-in, so as to find the rest.

use std::mem::discriminant;

use stepflow_diagnostic::Diagnostic;
use stepflow_dictionary::{Attribute, AttributeId, AttributeKind, DefinedType, Definitions};
use stepflow_dictionary::{Entity, EntityId, Type, Underlying};

use super::cycles::{cycle_error, cycles, deeper_than};
use super::library::{DeclId, Library, SchemaId, Wanted};
use super::numbering::Numbering;
use super::selection::{Selection, base_of, listed};
use crate::ast::{self, Declaration, MAX_DEPTH, Name};

/// `None` if declarations build on one another too deeply to be followed in reasonable time.
pub fn link(
    library: &Library,
    selection: &Selection,
    numbering: &Numbering,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<Definitions> {
    let mut linker = Linker { library, selection, numbering, diagnostics };
    linker.report_cycles();
    linker.refuse_long_chains()?;
    let name = library.schema(SchemaId::ROOT).name.text.clone();
    let mut definitions = Definitions { name, ..Definitions::default() };
    for &id in &numbering.types {
        let name = selection.name(library, id).into();
        definitions.types.push(DefinedType { name, underlying: linker.underlying(id) });
    }
    for &id in &numbering.entities {
        linker.add_entity(id, &mut definitions);
    }
    linker.apply_subtype_constraints(&mut definitions);
    Some(super::attributes::tie(library, numbering, definitions, diagnostics))
}

struct Linker<'a> {
    library: &'a Library,
    selection: &'a Selection,
    numbering: &'a Numbering,
    diagnostics: &'a mut Vec<Diagnostic>,
}

impl Linker<'_> {
    fn expect(&mut self, scope: SchemaId, name: &Name, wanted: Wanted) -> Option<DeclId> {
        self.library.expect(scope, name, wanted, self.diagnostics)
    }

    fn entity(&mut self, scope: SchemaId, name: &Name) -> Option<EntityId> {
        self.numbering.entity_id(self.expect(scope, name, Wanted::ENTITY)?)
    }

    fn data_type(&mut self, scope: SchemaId, ty: &ast::Type) -> Type {
        let library = self.library;
        self.numbering.data_type(library, scope, ty, &mut |name| {
            let error = library.unknown_type(scope, name);
            // The attributes of `x, y : t` share one type.
            self.diagnostics.extend(error.filter(|error| self.diagnostics.last() != Some(error)));
        })
    }

    fn underlying(&mut self, id: DeclId) -> Underlying {
        let (library, selection) = (self.library, self.selection);
        self.check_base(id);
        match library.declaration(id).underlying() {
            Some(ast::Underlying::Concrete(ty)) => {
                Underlying::Concrete(self.data_type(id.schema, ty))
            }
            Some(ast::Underlying::Select(choices)) => {
                for choice in &choices.items {
                    self.expect(id.schema, choice, Wanted::NAMED_TYPE);
                }
                let choices = selection.select_choices(library, id).into_iter();
                Underlying::Select(choices.filter_map(|id| self.numbering.named_type(id)).collect())
            }
            _ => {
                let items = selection.enumeration_items(library, id);
                Underlying::Enumeration(items.into_iter().map(String::from).collect())
            }
        }
    }

    fn check_base(&mut self, id: DeclId) -> Option<()> {
        let extension = self.library.declaration(id).underlying()?;
        let name = extension.choices()?.based_on.as_ref()?;
        let base = self.expect(id.schema, name, Wanted::TYPE)?;
        let underlying = self.library.declaration(base).underlying()?;
        let fault = if discriminant(underlying) != discriminant(extension) {
            let is_select = matches!(extension, ast::Underlying::Select(_));
            let wanted = if is_select { "a select" } else { "an enumeration" };
            Diagnostic::error("express.wrong-kind", format!("`{name}` is not {wanted}"))
        } else if !underlying.choices()?.is_extensible {
            Diagnostic::warning("express.not-extensible", format!("`{name}` is not extensible"))
                .hint("declare it EXTENSIBLE; it is extended all the same")
        } else {
            return None;
        };
        let places = [self.library.place(id.schema, name.span), self.library.place_of(base)];
        self.diagnostics.push(places.into_iter().fold(fault, Diagnostic::at));
        None
    }

    fn add_entity(&mut self, id: DeclId, definitions: &mut Definitions) {
        let (declaration, scope) = (self.library.declaration(id), id.schema);
        let owner = EntityId(definitions.entities.len() as u32);
        let first = definitions.attributes.len() as u32;
        let mut add = |name: &Name, kind, ty| {
            let (name, domain) = (name.text.clone(), self.data_type(scope, ty));
            definitions.attributes.push(Attribute { name, owner, kind, domain, redeclares: None });
        };
        match declaration {
            Declaration::Entity(entity) => {
                entity.attributes.iter().for_each(|it| add(&it.name, kind_of(it), &it.ty));
            }
            Declaration::View(view) => {
                let kinds = [AttributeKind::Required, AttributeKind::Optional];
                for attribute in view.attributes() {
                    add(&attribute.name, kinds[usize::from(attribute.is_optional)], &attribute.ty);
                }
            }
            _ => {}
        }
        let inheritance = declaration.inheritance();
        let supertypes = inheritance.iter().flat_map(|it| &it.subtype_of);
        definitions.entities.push(Entity {
            name: self.selection.name(self.library, id).into(),
            is_abstract: inheritance.is_some_and(|it| it.is_abstract),
            supertypes: supertypes.filter_map(|name| self.entity(scope, name)).collect(),
            attributes: (first..definitions.attributes.len() as u32).map(AttributeId).collect(),
        });
    }

    fn apply_subtype_constraints(&mut self, definitions: &mut Definitions) {
        for id in self.selection.declarations() {
            if let Declaration::SubtypeConstraint(constraint) = self.library.declaration(id)
                && let Some(entity) = self.entity(id.schema, &constraint.entity)
            {
                definitions.entities[entity.index()].is_abstract |= constraint.is_abstract;
            }
        }
    }

    fn report_cycles(&mut self) {
        let library = self.library;
        for cycle in cycles(self.selection.declarations(), |id| foundations(library, id)) {
            let is_type = library.declaration(cycle[0]).underlying().is_some();
            let is_what = if is_type { "is defined by itself" } else { "is its own supertype" };
            self.diagnostics.push(cycle_error(library, &cycle, is_what));
        }
    }

    fn refuse_long_chains(&mut self) -> Option<()> {
        let library = self.library;
        let builds_on =
            |id| foundations(library, id).into_iter().chain(listed(library, id)).collect();
        let Some(id) = deeper_than(MAX_DEPTH, self.selection.declarations(), builds_on) else {
            return Some(());
        };
        let name = library.declaration(id).name();
        let message = format!("`{name}` builds on a chain of more than {MAX_DEPTH} declarations");
        let error = Diagnostic::error("express.too-deep", message)
            .at(library.place_of(id))
            .hint("flatten the chain of supertypes, selects or renamed types");
        self.diagnostics.push(error);
        None
    }
}

/// The supertypes of an entity, or the type that a type renames, aggregates or extends.
fn foundations(library: &Library, id: DeclId) -> Vec<DeclId> {
    let declaration = library.declaration(id);
    let is_type = |id: &DeclId| library.declaration(*id).underlying().is_some();
    match (declaration.inheritance(), declaration.underlying()) {
        (Some(inheritance), _) => {
            let names = inheritance.subtype_of.iter();
            names
                .filter_map(|name| library.lookup(id.schema, &name.text))
                .filter(|it| !is_type(it))
                .collect()
        }
        (_, Some(ast::Underlying::Concrete(ty))) => {
            Vec::from_iter(ty.named().and_then(|name| library.lookup_qualified(id.schema, name)))
        }
        _ => Vec::from_iter(base_of(library, id)),
    }
}

/// An inverse attribute counts as derived until it is tied to the attribute that it inverts.
fn kind_of(attribute: &ast::Attribute) -> AttributeKind {
    match attribute.kind {
        ast::AttributeKind::Required => AttributeKind::Required,
        ast::AttributeKind::Optional => AttributeKind::Optional,
        ast::AttributeKind::Derived(_) | ast::AttributeKind::Inverse(_) => AttributeKind::Derived,
    }
}
