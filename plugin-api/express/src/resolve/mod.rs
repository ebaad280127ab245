//! From syntax trees to names in scope and a dictionary, in three steps.
//!
//! 1. The [`Library`] loads the schemas and finds the names that each can see.
//! 2. A [`Selection`] picks the declarations that make up one of them.
//! 3. [`link`](link::link) numbers its entities and types, and builds the dictionary.

mod attributes;
mod constants;
mod cycles;
mod interfaces;
mod library;
mod link;
mod numbering;
mod references;
mod selection;

use stepflow_diagnostic::{Diagnostic, Place, SourceFile};
use stepflow_dictionary::{AttributeId, Definitions, Dictionary, EntityId, Type, TypeId};

pub use attributes::no_such_attribute;
pub use constants::integer_value;
pub use cycles::{chain_error, cycle_error, cycles};
pub use library::{DeclId, Library, SchemaId, Wanted, folded};
use numbering::Numbering;
pub use references::{Mention, references};
pub use selection::{Selection, base_of};

use crate::ast::{self, Declaration, Span};

/// Resolves a schema and all that it imports. Fails, with its warnings too, where
/// [`compile`](crate::compile) does.
pub fn resolve(schema: &str, sources: &[SourceFile]) -> Result<Resolved, Vec<Diagnostic>> {
    let mut diagnostics = Vec::new();
    Resolved::of_schema(schema, sources, &mut diagnostics).ok_or(diagnostics)
}

/// A schema's dictionary, tied to the syntax trees that it was made from.
///
/// Its ids are those that [`compile`](crate::compile) gives for the same sources. A name in a
/// declaration is looked up in the schema that holds the declaration: [`DeclId::schema`].
#[derive(Debug)]
pub struct Resolved {
    pub(crate) library: Library,
    pub(crate) selection: Selection,
    numbering: Numbering,
    dictionary: Dictionary,
}

impl Resolved {
    pub(crate) fn of_schema(
        schema: &str,
        sources: &[SourceFile],
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Option<Self> {
        let library = Library::load(&[schema], sources, diagnostics)?;
        let resolved = Self::new(Selection::of_root(&library), library, diagnostics)?;
        (!diagnostics.iter().any(Diagnostic::is_error)).then_some(resolved)
    }

    /// Every declaration of every schema in one dictionary, errors or not.
    pub(crate) fn of_library(
        schemas: &[&str],
        sources: &[SourceFile],
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Option<Self> {
        let library = Library::load(schemas, sources, diagnostics)?;
        Self::new(Selection::of_all(&library), library, diagnostics)
    }

    fn new(
        selection: Selection,
        library: Library,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Option<Self> {
        let numbering = Numbering::new(&library, &selection);
        let definitions = link::link(&library, &selection, &numbering, diagnostics)?;
        Some(Self { library, selection, numbering, dictionary: Dictionary::new(definitions) })
    }

    pub fn dictionary(&self) -> &Dictionary {
        &self.dictionary
    }

    pub(crate) fn into_definitions(self) -> Definitions {
        self.dictionary.into_definitions()
    }

    /// Whether an unknown supertype may have left the entity without some of its attributes.
    pub(crate) fn lacks_supertype(&self, entity: EntityId) -> bool {
        self.numbering.lacks_supertype(&self.library, &self.dictionary, entity)
    }

    /// The schema that was asked for, [`SchemaId::ROOT`], then those that it imports.
    pub fn schemas(&self) -> impl Iterator<Item = (SchemaId, &ast::Schema)> {
        self.library.schemas()
    }

    pub fn schema(&self, id: SchemaId) -> &ast::Schema {
        self.library.schema(id)
    }

    pub fn schema_named(&self, name: &str) -> Option<SchemaId> {
        self.library.schema_named(name)
    }

    /// The name of the source file that holds a schema: the one that its spans point into.
    pub fn file_name(&self, schema: SchemaId) -> &str {
        self.library.file_name(schema)
    }

    pub fn place(&self, schema: SchemaId, span: Span) -> Place {
        self.library.place(schema, span)
    }

    /// All that makes up the root schema: what it declares, and what it interfaces explicitly or
    /// implicitly. This is where to find the global rules and subtype constraints in force.
    pub fn declarations(&self) -> impl Iterator<Item = (DeclId, &Declaration)> {
        self.selection.declarations().map(|id| (id, self.declaration(id)))
    }

    pub fn declaration(&self, id: DeclId) -> &Declaration {
        self.library.declaration(id)
    }

    /// The constant, type, entity, function, procedure, map or view that `name` means in `scope`.
    pub fn lookup(&self, scope: SchemaId, name: &str) -> Option<DeclId> {
        self.library.lookup(scope, name)
    }

    /// Whether `scope` declares `name` or has it by `USE FROM`, and does not merely reference it.
    pub fn is_used(&self, scope: SchemaId, name: &str) -> bool {
        self.library.is_used(scope, name)
    }

    /// Every name for which [`lookup`](Self::lookup) has an answer, in no order.
    pub fn names(&self, scope: SchemaId) -> impl Iterator<Item = (&str, DeclId)> {
        self.library.names(scope)
    }

    /// The enumerations that themselves list `item`, those visible in `scope` first.
    pub fn enumerations_with(&self, scope: SchemaId, item: &str) -> impl Iterator<Item = TypeId> {
        self.library.enumerations_with(scope, item).filter_map(|id| self.type_id(id))
    }

    /// `None` unless it is an entity or a view, and part of the root schema.
    pub fn entity_id(&self, declaration: DeclId) -> Option<EntityId> {
        self.numbering.entity_id(declaration)
    }

    /// `None` unless it is a type, and part of the root schema.
    pub fn type_id(&self, declaration: DeclId) -> Option<TypeId> {
        self.numbering.type_id(declaration)
    }

    /// Where an entity is declared: a [`Declaration::Entity`] or a [`Declaration::View`].
    pub fn entity_decl(&self, entity: EntityId) -> DeclId {
        self.numbering.entities[entity.index()]
    }

    pub fn type_decl(&self, ty: TypeId) -> DeclId {
        self.numbering.types[ty.index()]
    }

    /// An entity's syntax and its scope. `None` for a view.
    pub fn entity(&self, entity: EntityId) -> Option<(SchemaId, &ast::Entity)> {
        let id = self.entity_decl(entity);
        let Declaration::Entity(entity) = self.declaration(id) else { return None };
        Some((id.schema, entity))
    }

    /// A type's syntax and its scope.
    pub fn defined_type(&self, ty: TypeId) -> Option<(SchemaId, &ast::TypeDecl)> {
        let id = *self.numbering.types.get(ty.index())?;
        let Declaration::Type(ty) = self.declaration(id) else { return None };
        Some((id.schema, ty))
    }

    /// An attribute's syntax and its scope. `None` for the attribute of a view.
    pub fn attribute(&self, attribute: AttributeId) -> Option<(SchemaId, &ast::Attribute)> {
        let owner = self.dictionary[attribute].owner;
        let (scope, entity) = self.entity(owner)?;
        let position = self.dictionary[owner].attributes.iter().position(|&id| id == attribute)?;
        Some((scope, &entity.attributes[position]))
    }

    /// The meaning of a type written in `scope`. An unknown name comes out as `GENERIC`.
    pub fn data_type(&self, scope: SchemaId, ty: &ast::Type) -> Type {
        self.numbering.data_type(&self.library, scope, ty, &mut |_| {})
    }
}
