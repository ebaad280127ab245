//! The schemas of a mapping: its sources, its views, its target, and any that it only borrows from.

use std::sync::Arc;

use stepflow_evaluator::{Evaluator, Import, Schema, SchemaId, Side};
use stepflow_express::ast::{self, Declaration, ImportRole, Interface};
use stepflow_plugin::dictionary::{Attribute, AttributeKind, Definitions, Entity, Type};
use stepflow_plugin::{AttributeId, Context, Diagnostic, Dictionary, EntityId, Model, Result};

use crate::units::{Declared, Unit, Units};

const MAX_SCHEMAS: usize = 250;

pub struct Schemas<'m> {
    /// The sources come first, in the order of the inputs. The views come last.
    entries: Vec<Entry<'m>>,
}

struct Entry<'m> {
    name: &'m str,
    interface: Option<&'m Interface>,
    role: Role,
    /// `None` for a source that a reader has yet to define, and for the output of a view.
    schema: Option<Schema>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Source,
    Target,
    Borrowed,
    Views,
}

impl<'m> Schemas<'m> {
    /// Before a run there are no `inputs`, and no `output`.
    pub fn find(
        context: &Context,
        units: &'m Units,
        declared: &[Declared<'m>],
        inputs: &[Model],
        output: Option<Arc<Dictionary>>,
    ) -> Result<Self> {
        let mut entries = Vec::new();
        for (at, (unit, interface)) in units.in_role(ImportRole::Source).into_iter().enumerate() {
            let given = inputs.get(at).map(|input| input.dictionary().cloned()).transpose()?;
            let dictionary = given.or_else(|| context.dictionary(&interface.schema.text));
            if dictionary.is_none() {
                context.report(unchecked(context, unit, &interface.schema));
            }
            entries.push(Entry::new(context, interface, Role::Source, dictionary));
        }
        let main = units.main();
        let name = &main.syntax.name;
        match &units.in_role(ImportRole::Target)[..] {
            _ if units.is_view() => {
                let schema = output.map(|dictionary| with_text(context, dictionary));
                entries.push(Entry {
                    name: &name.text,
                    interface: None,
                    role: Role::Target,
                    schema,
                });
            }
            [(unit, interface)] if !entries.is_empty() => {
                let dictionary = output.map_or_else(|| required(context, unit, interface), Ok)?;
                entries.push(Entry::new(context, interface, Role::Target, Some(dictionary)));
            }
            [_, (unit, second), ..] => {
                return Err(Diagnostic::error(
                    "mapping.schemas",
                    "a step makes one model, so a mapping has one target",
                )
                .at(unit.place(&second.schema))
                .hint("write a mapping for each target, or a schema that uses both"));
            }
            _ => {
                let message = "the mapping does not name its source and its target";
                return Err(Diagnostic::error("mapping.schemas", message).at(main.place(name)));
            }
        }
        for unit in &units.all {
            for interface in &unit.syntax.interfaces {
                let is_known = entries.iter().any(|entry| interface.schema.is(entry.name));
                if units.role(unit, interface).is_none()
                    && units.taken_in(interface).is_none()
                    && !is_known
                {
                    let dictionary = required(context, unit, interface)?;
                    entries.push(Entry::new(context, interface, Role::Borrowed, Some(dictionary)));
                }
            }
        }
        if entries.len() > MAX_SCHEMAS {
            let message = format!("the mapping refers to more than {MAX_SCHEMAS} schemas");
            return Err(Diagnostic::error("mapping.schemas", message).at(main.place(name)));
        }
        let views = Schema::new(Arc::new(view_dictionary(&name.text, declared)), Vec::new);
        entries.push(Entry {
            name: &name.text,
            interface: None,
            role: Role::Views,
            schema: Some(views),
        });
        Ok(Self { entries })
    }

    pub fn add_to(&'m self, ev: &mut Evaluator<'m>, inputs: &'m [Model]) {
        for (at, entry) in self.entries.iter().enumerate() {
            if let Some(schema) = &entry.schema {
                ev.add_schema(schema, inputs.get(at).filter(|_| entry.role == Role::Source));
            }
        }
    }

    pub fn target(&self) -> Option<SchemaId> {
        self.id(self.entries.iter().position(|entry| entry.role == Role::Target)?)
    }

    pub fn views(&self) -> SchemaId {
        SchemaId(self.entries.iter().filter(|entry| entry.schema.is_some()).count() as u8 - 1)
    }

    /// A mapping that is taken in works on the main one's schemas: on the one that it names, or
    /// else on the one that stands in the same place of the same role.
    pub fn imports(&self, units: &'m Units, unit: &'m Unit) -> Vec<Import<'m>> {
        let (mut imports, mut covered) = (Vec::new(), Vec::new());
        let schemas = unit.syntax.interfaces.iter().filter(|it| units.taken_in(it).is_none());
        for interface in schemas {
            let role = units
                .role(unit, interface)
                .map(|it| if it == ImportRole::Source { Role::Source } else { Role::Target });
            let in_role = || {
                (0..self.entries.len())
                    .filter(|&at| role.is_none_or(|role| self.entries[at].role == role))
            };
            let unused = || in_role().filter(|at| !covered.contains(at));
            let is_named = |&at: &usize| interface.schema.is(self.entries[at].name);
            let found = unused()
                .find(is_named)
                .or_else(|| in_role().find(is_named))
                .or_else(|| unused().next());
            if let Some(at) = found {
                imports.push(self.import(at, interface));
                covered.push(at);
            }
        }
        let rest = self.entries.iter().enumerate().filter(|(at, _)| !covered.contains(at));
        imports.extend(rest.filter_map(|(at, entry)| Some(self.import(at, entry.interface?))));
        imports
    }

    fn import(&self, at: usize, interface: &'m Interface) -> Import<'m> {
        let side = match self.entries[at].role {
            Role::Source => Side::Source,
            Role::Target => Side::Target,
            Role::Borrowed | Role::Views => Side::Either,
        };
        let alias = interface.alias.as_ref().unwrap_or(&interface.schema);
        Import {
            qualifiers: [&alias.text, &interface.schema.text],
            schema: self.id(at),
            side,
            items: &interface.items,
        }
    }

    fn id(&self, at: usize) -> Option<SchemaId> {
        self.entries[at].schema.as_ref()?;
        Some(SchemaId(
            self.entries[..at].iter().filter(|entry| entry.schema.is_some()).count() as u8
        ))
    }
}

impl<'m> Entry<'m> {
    fn new(
        context: &Context,
        interface: &'m Interface,
        role: Role,
        dictionary: Option<Arc<Dictionary>>,
    ) -> Self {
        let schema = dictionary.map(|dictionary| with_text(context, dictionary));
        Self { name: &interface.schema.text, interface: Some(interface), role, schema }
    }
}

fn with_text(context: &Context, dictionary: Arc<Dictionary>) -> Schema {
    let (context, name) = (context.clone(), dictionary.name().to_owned());
    Schema::new(dictionary, move || context.schema_sources(&name))
}

fn required(context: &Context, unit: &Unit, interface: &Interface) -> Result<Arc<Dictionary>> {
    let name = &interface.schema;
    context.dictionary(&name.text).ok_or_else(|| {
        Diagnostic::error("schema.missing", format!("the schema `{name}` is not loaded"))
            .at(unit.place(name))
            .hint("give its EXPRESS file with `--schema`, or in the pipeline's `schemas`")
            .suggest(&name.text, context.schemas().iter().map(|schema| &schema.name))
    })
}

/// A reader may define the schema, as that of a table does.
fn unchecked(context: &Context, unit: &Unit, name: &ast::Name) -> Diagnostic {
    let message = format!("`{name}` is not loaded, so its names are checked when a file is read");
    Diagnostic::note("mapping.unchecked", message)
        .at(unit.place(name))
        .suggest(&name.text, context.schemas().iter().map(|schema| &schema.name))
}

/// The view, if it makes instances rather than returning values.
pub fn entity_view(declaration: &Declaration) -> Option<&ast::View> {
    let Declaration::View(view) = declaration else { return None };
    matches!(view.partitions[0].body, ast::ViewBody::Select(_)).then_some(view)
}

/// An entity for each view. Its attributes may be of any schema's types, so here they are generic.
fn view_dictionary(name: &str, declared: &[Declared]) -> Dictionary {
    let views: Vec<_> = declared.iter().filter_map(|it| entity_view(it.declaration)).collect();
    let mut definitions = Definitions { name: name.into(), ..Definitions::default() };
    for (owner, view) in (0..).map(EntityId).zip(&views) {
        let first = definitions.attributes.len() as u32;
        definitions.attributes.extend(view.attributes().iter().map(|it| Attribute {
            name: it.name.text.clone(),
            owner,
            kind: AttributeKind::Optional,
            domain: Type::Generic,
            redeclares: None,
        }));
        let position = |name: &ast::Name| views.iter().position(|view| view.name.is(&name.text));
        definitions.entities.push(Entity {
            name: view.name.text.clone(),
            is_abstract: view.inheritance.is_abstract,
            supertypes: view
                .inheritance
                .subtype_of
                .iter()
                .filter_map(position)
                .map(|at| EntityId(at as u32))
                .collect(),
            attributes: (first..definitions.attributes.len() as u32).map(AttributeId).collect(),
        });
    }
    Dictionary::new(definitions)
}
