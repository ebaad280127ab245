//! Ties redeclared and inverse attributes to the attributes that they name.

use rustc_hash::FxHashMap;
use stepflow_diagnostic::Diagnostic;
use stepflow_dictionary::{AttributeId, AttributeKind, Definitions, Dictionary, EntityId, Type};

use super::library::{Library, SchemaId, Wanted};
use super::numbering::Numbering;
use crate::ast::{self, AttributeRef, Declaration, Name};

pub fn tie(
    library: &Library,
    numbering: &Numbering,
    definitions: Definitions,
    diagnostics: &mut Vec<Diagnostic>,
) -> Definitions {
    let dictionary = Dictionary::new(definitions);
    let mut finder = Finder { library, numbering, dictionary: &dictionary, diagnostics };
    let (mut redeclared, mut inverted) = (FxHashMap::default(), Vec::new());
    for ((owner, entity), &id) in dictionary.entities().zip(&numbering.entities) {
        let Declaration::Entity(syntax) = library.declaration(id) else { continue };
        for (&attribute, syntax) in entity.attributes.iter().zip(&syntax.attributes) {
            if let Some(reference) = &syntax.redeclares {
                let target = finder.redeclared(id.schema, owner, reference);
                redeclared.extend(target.map(|target| (attribute, target)));
            }
            if let ast::AttributeKind::Inverse(reference) = &syntax.kind {
                let target = finder.inverted(id.schema, attribute, reference);
                inverted.extend(target.map(|target| (attribute, target)));
            }
        }
    }
    // Each step leads to an entity that is strictly higher, so the chain ends.
    let first_declaration = |mut attribute| {
        while let Some(&earlier) = redeclared.get(&attribute) {
            attribute = earlier;
        }
        attribute
    };
    let mut definitions = dictionary.into_definitions();
    for &attribute in redeclared.keys() {
        definitions.attributes[attribute.index()].redeclares = Some(first_declaration(attribute));
    }
    for (attribute, target) in inverted {
        let kind = AttributeKind::Inverse(first_declaration(target));
        definitions.attributes[attribute.index()].kind = kind;
    }
    definitions
}

/// The error for an attribute that an entity neither declares nor inherits.
pub fn no_such_attribute(dictionary: &Dictionary, entity: EntityId, name: &Name) -> Diagnostic {
    let attributes = dictionary.declared_by(dictionary.ancestors(entity));
    let message = format!("`{}` has no attribute `{name}`", dictionary[entity].name);
    Diagnostic::error("express.unknown-attribute", message)
        .suggest(&name.text, attributes.map(|id| &dictionary[id].name))
}

struct Finder<'a> {
    library: &'a Library,
    numbering: &'a Numbering,
    dictionary: &'a Dictionary,
    diagnostics: &'a mut Vec<Diagnostic>,
}

impl Finder<'_> {
    fn redeclared(
        &mut self,
        scope: SchemaId,
        owner: EntityId,
        reference: &AttributeRef,
    ) -> Option<AttributeId> {
        let (dictionary, name) = (self.dictionary, reference.entity.as_ref()?);
        let supertype = self.entity(scope, name)?;
        if supertype == owner || !dictionary.is_a(owner, supertype) {
            let message = format!("`{name}` is not a supertype of `{}`", dictionary[owner].name);
            let error = Diagnostic::error("express.redeclaration", message)
                .hint("only an inherited attribute can be redeclared");
            return self.report(scope, name, owner, error);
        }
        let is_in_cycle = dictionary.is_a(supertype, owner);
        self.attribute(scope, supertype, &reference.attribute).filter(|_| !is_in_cycle)
    }

    fn inverted(
        &mut self,
        scope: SchemaId,
        inverse: AttributeId,
        reference: &AttributeRef,
    ) -> Option<AttributeId> {
        let inverse = &self.dictionary[inverse];
        let referrer = match &inverse.domain {
            Type::Aggregate(aggregate) => &aggregate.member,
            single => single,
        };
        let entity = match (referrer, &reference.entity) {
            (Type::Entity(_), Some(name)) => self.entity(scope, name)?,
            (Type::Entity(entity), None) => *entity,
            (Type::Generic, _) if !self.diagnostics.is_empty() => return None,
            _ => {
                let message = format!("the type of `{}` is not an entity", inverse.name);
                let error = Diagnostic::error("express.inverse", message)
                    .hint("an inverse attribute is an entity, or a SET or BAG of one");
                self.diagnostics
                    .push(error.at(self.library.place(scope, reference.attribute.span)));
                return None;
            }
        };
        self.attribute(scope, entity, &reference.attribute)
    }

    fn entity(&mut self, scope: SchemaId, name: &Name) -> Option<EntityId> {
        self.numbering.entity_id(self.library.expect(
            scope,
            name,
            Wanted::ENTITY,
            self.diagnostics,
        )?)
    }

    fn attribute(&mut self, scope: SchemaId, entity: EntityId, name: &Name) -> Option<AttributeId> {
        let found = self.dictionary.attribute_named(entity, &name.text);
        found.or_else(|| {
            self.report(scope, name, entity, no_such_attribute(self.dictionary, entity, name))
        })
    }

    /// Says nothing where a supertype of `entity` is unknown, which explains the fault.
    fn report<T>(
        &mut self,
        scope: SchemaId,
        name: &Name,
        entity: EntityId,
        error: Diagnostic,
    ) -> Option<T> {
        if !self.numbering.lacks_supertype(self.library, self.dictionary, entity) {
            self.diagnostics.push(error.at(self.library.place(scope, name.span)));
        }
        None
    }
}
