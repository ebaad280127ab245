//! The schemas that belong together, and the names that each of them can see.

use std::sync::OnceLock;

use rustc_hash::FxHashMap;
use stepflow_diagnostic::{Diagnostic, Place, SourceFile};

use super::interfaces::{self, Scope};
use crate::ast::{self, Declaration, Name, QualifiedName, Span, Underlying};
use crate::syntax::{Parsed, parse_leniently};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SchemaId(u32);

impl SchemaId {
    /// The schema that was asked for.
    pub const ROOT: Self = Self(0);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A declaration at the top level of a schema.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct DeclId {
    pub schema: SchemaId,
    index: u32,
}

#[derive(Debug, Default)]
pub struct Library {
    members: Vec<Member>,
    by_name: FxHashMap<String, SchemaId>,
    scopes: Vec<Scope>,
    enumerations_by_item: OnceLock<FxHashMap<String, Vec<DeclId>>>,
}

#[derive(Debug)]
struct Member {
    schema: ast::Schema,
    file: String,
    has_syntax_errors: bool,
}

/// The form in which names are compared.
pub fn folded(name: &str) -> String {
    name.to_ascii_uppercase()
}

impl Library {
    /// The `roots`, then all that they import. `None` if not one of them is there.
    pub fn load(
        roots: &[&str],
        sources: &[SourceFile],
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Option<Self> {
        let mut shelf = Shelf { unread: sources, read: Vec::new(), unreadable: Vec::new() };
        let mut library = Self::default();
        for root in roots {
            diagnostics.extend(library.admit(root, &mut shelf).unwrap_or_else(|error| vec![error]));
        }
        let mut importer = SchemaId::ROOT;
        while let Some(member) = library.members.get(importer.index()) {
            let imports: Vec<_> =
                member.schema.interfaces.iter().map(|i| i.schema.clone()).collect();
            for name in imports {
                let errors = library.admit(&name.text, &mut shelf);
                let absent = |error: Diagnostic| vec![error.at(library.place(importer, name.span))];
                diagnostics.extend(errors.unwrap_or_else(absent));
            }
            importer.0 += 1;
        }
        library.scopes = interfaces::scopes(&library, diagnostics);
        (!library.members.is_empty()).then_some(library)
    }

    /// Gives what there is to report about a schema that is there.
    fn admit(&mut self, name: &str, shelf: &mut Shelf) -> Result<Vec<Diagnostic>, Diagnostic> {
        if self.schema_named(name).is_some() {
            return Ok(Vec::new());
        }
        let Some((file, Parsed { schema, errors })) = shelf.take(name) else {
            if !shelf.unreadable.is_empty() {
                return Ok(std::mem::take(&mut shelf.unreadable));
            }
            let read = shelf.read.iter().map(|(_, unit)| &unit.schema);
            let known = read.chain(self.schemas().map(|(_, schema)| schema));
            return Err(Diagnostic::error(
                "express.unknown-schema",
                format!("no schema `{name}` was found"),
            )
            .hint("give the file that declares it, or the folder that holds that file")
            .suggest(name, known.map(|schema| &schema.name.text)));
        };
        self.by_name.insert(folded(name), SchemaId(self.members.len() as u32));
        self.members.push(Member {
            schema,
            file: file.into(),
            has_syntax_errors: !errors.is_empty(),
        });
        Ok(errors)
    }

    pub fn schemas(&self) -> impl Iterator<Item = (SchemaId, &ast::Schema)> {
        (0..).map(SchemaId).zip(self.members.iter().map(|member| &member.schema))
    }

    pub fn schema(&self, id: SchemaId) -> &ast::Schema {
        &self.members[id.index()].schema
    }

    pub fn schema_named(&self, name: &str) -> Option<SchemaId> {
        self.by_name.get(&folded(name)).copied()
    }

    pub fn has_syntax_errors(&self, schema: SchemaId) -> bool {
        self.members[schema.index()].has_syntax_errors
    }

    pub fn file_name(&self, schema: SchemaId) -> &str {
        &self.members[schema.index()].file
    }

    pub fn place(&self, schema: SchemaId, span: Span) -> Place {
        Place::Source { file: self.file_name(schema).into(), bytes: span.start..span.end }
    }

    /// The place of a declaration's name.
    pub fn place_of(&self, id: DeclId) -> Place {
        self.place(id.schema, self.declaration(id).name().span)
    }

    pub fn declaration(&self, id: DeclId) -> &Declaration {
        &self.schema(id.schema).declarations[id.index as usize]
    }

    pub fn declared_in(&self, schema: SchemaId) -> impl Iterator<Item = (DeclId, &Declaration)> {
        (0..).map(move |index| DeclId { schema, index }).zip(&self.schema(schema).declarations)
    }

    pub fn declarations(&self) -> impl Iterator<Item = (DeclId, &Declaration)> {
        self.schemas().flat_map(|(schema, _)| self.declared_in(schema))
    }

    pub fn lookup(&self, scope: SchemaId, name: &str) -> Option<DeclId> {
        self.scopes[scope.index()].get(name).map(|binding| binding.declaration)
    }

    pub fn is_used(&self, scope: SchemaId, name: &str) -> bool {
        self.scopes[scope.index()].get(name).is_some_and(|binding| binding.is_passed_on)
    }

    pub fn lookup_qualified(&self, scope: SchemaId, name: &QualifiedName) -> Option<DeclId> {
        let Some(qualifier) = &name.schema else { return self.lookup(scope, &name.name.text) };
        let foreign = self.qualifier(scope, qualifier)?;
        let renamed = || self.lookup(scope, &name.name.text).filter(|id| id.schema == foreign);
        self.lookup(foreign, &name.name.text).or_else(renamed)
    }

    /// The schema that `scope` knows by this name or alias.
    fn qualifier(&self, scope: SchemaId, qualifier: &Name) -> Option<SchemaId> {
        let mut interfaces = self.schema(scope).interfaces.iter();
        let aliased =
            interfaces.find(|it| it.alias.as_ref().is_some_and(|it| it.is(&qualifier.text)));
        self.schema_named(&aliased.map_or(qualifier, |interface| &interface.schema).text)
    }

    /// What `scope` can see, as it is spelt there.
    pub fn names(&self, scope: SchemaId) -> impl Iterator<Item = (&str, DeclId)> {
        self.scopes[scope.index()].bindings().map(|binding| {
            let id = binding.declaration;
            (binding.rename.as_deref().unwrap_or(&self.declaration(id).name().text), id)
        })
    }

    /// The enumerations that list `item`, those visible in `scope` first.
    pub fn enumerations_with(&self, scope: SchemaId, item: &str) -> impl Iterator<Item = DeclId> {
        let index = self.enumerations_by_item.get_or_init(|| {
            let mut index = FxHashMap::<_, Vec<_>>::default();
            for (id, declaration) in self.declarations() {
                if let Some(Underlying::Enumeration(choices)) = declaration.underlying() {
                    for item in &choices.items {
                        index.entry(folded(&item.text)).or_default().push(id);
                    }
                }
            }
            index
        });
        let mut found = index.get(&folded(item)).cloned().unwrap_or_default();
        found.sort_by_key(|&id| self.lookup(scope, &self.declaration(id).name().text) != Some(id));
        found.into_iter()
    }

    /// Looks a name up, and reports it if it is not what is `wanted`.
    pub fn expect(
        &self,
        scope: SchemaId,
        name: &Name,
        wanted: Wanted,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Option<DeclId> {
        let found =
            self.lookup(scope, &name.text).filter(|&id| (wanted.fits)(self.declaration(id)));
        if found.is_none() {
            diagnostics.extend(self.unknown(scope, name, wanted));
        }
        found
    }

    /// The error for a name that is not `wanted` in `scope`. `None` if an error that has been
    /// reported explains it.
    pub fn unknown(&self, scope: SchemaId, name: &Name, wanted: Wanted) -> Option<Diagnostic> {
        let place = self.place(scope, name.span);
        if let Some(found) = self.lookup(scope, &name.text) {
            let message =
                format!("`{name}` is {}, not {}", self.declaration(found).noun(), wanted.noun);
            return Some(
                Diagnostic::error("express.wrong-kind", message).at(place).at(self.place_of(found)),
            );
        }
        if self.may_lack(scope, &name.text) {
            return None;
        }
        let message = format!("`{name}` is not the name of {}", wanted.noun);
        let error = Diagnostic::error("express.unknown-name", message).at(place);
        let fits = |id: DeclId| (wanted.fits)(self.declaration(id));
        let mut elsewhere = self.schemas().filter_map(|(other, _)| self.lookup(other, &name.text));
        Some(match elsewhere.find(|&id| fits(id)) {
            Some(id) => {
                let home = &self.schema(id.schema).name;
                error
                    .hint(format!("add `REFERENCE FROM {home} ({});`", self.declaration(id).name()))
            }
            None => error.suggest(&name.text, self.names(scope).filter(|n| fits(n.1)).map(|n| n.0)),
        })
    }

    /// As [`unknown`](Self::unknown), for the name of a type that may be qualified.
    pub fn unknown_type(&self, scope: SchemaId, name: &QualifiedName) -> Option<Diagnostic> {
        let Some(qualifier) = &name.schema else {
            return self.unknown(scope, &name.name, Wanted::NAMED_TYPE);
        };
        let message = format!("`{name}` is not the name of an entity or a type");
        let error =
            Diagnostic::error("express.unknown-name", message).at(self.place(scope, name.span()));
        let error = match self.qualifier(scope, qualifier) {
            Some(foreign) => error.suggest(&name.name.text, self.names(foreign).map(|it| it.0)),
            None => error.hint(format!("no REFERENCE FROM gives a schema the name `{qualifier}`")),
        };
        (!self.may_lack(scope, &name.name.text)).then_some(error)
    }

    /// Whether `name` may have been lost to a syntax error or a failed import.
    pub fn may_lack(&self, scope: SchemaId, name: &str) -> bool {
        let mut items = self.schema(scope).interfaces.iter().flat_map(|interface| &interface.items);
        self.scopes[scope.index()].is_incomplete
            || items.any(|item| item.rename.as_ref().unwrap_or(&item.name).is(name))
    }
}

/// The kind of declaration that a place in the text calls for.
#[derive(Clone, Copy)]
pub struct Wanted {
    pub noun: &'static str,
    pub fits: fn(&Declaration) -> bool,
}

impl Wanted {
    pub const ENTITY: Self = Self { noun: "an entity", fits: |it| it.inheritance().is_some() };
    pub const TYPE: Self = Self { noun: "a type", fits: |it| it.underlying().is_some() };
    pub const VALUE: Self = Self {
        noun: "a variable, an attribute or a constant",
        fits: |it| matches!(it, Declaration::Constant(_) | Declaration::Function(_)),
    };
    pub const CALLABLE: Self = Self {
        noun: "a function or an entity",
        fits: |it| matches!(it, Declaration::Function(_) | Declaration::Entity(_)),
    };
    pub const PROCEDURE: Self =
        Self { noun: "a procedure", fits: |it| matches!(it, Declaration::Procedure(_)) };
    pub const NAMED_TYPE: Self = Self {
        noun: "an entity or a type",
        fits: |it| it.inheritance().is_some() || it.underlying().is_some(),
    };
}

/// The source files, parsed only as far as is needed to find a schema.
struct Shelf<'a> {
    unread: &'a [SourceFile],
    read: Vec<(&'a str, Parsed)>,
    unreadable: Vec<Diagnostic>,
}

impl<'a> Shelf<'a> {
    fn take(&mut self, name: &str) -> Option<(&'a str, Parsed)> {
        loop {
            if let Some(found) = self.read.iter().position(|(_, unit)| unit.schema.name.is(name)) {
                return Some(self.read.remove(found));
            }
            let source = self.unread.split_off_first()?;
            match parse_leniently(source) {
                Ok(units) => self.read.extend(units.into_iter().map(|unit| (&*source.name, unit))),
                Err(error) => self.unreadable.push(error),
            }
        }
    }
}
