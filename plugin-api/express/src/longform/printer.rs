//! Writes one declaration with the names that the long form gives.

use std::cell::RefCell;

use rustc_hash::FxHashMap;

use super::layout::{Doc, Page};
use crate::ast::{Declaration, Name, Span};
use crate::resolve::{Mention, references};
use crate::{DeclId, Resolved, SchemaId};

pub struct Printer<'a> {
    pub resolved: &'a Resolved,
    pub scope: SchemaId,
    pub page: Page,
    /// What each name in the declaration refers to, unless that is local.
    referents: FxHashMap<Span, DeclId>,
    mentioned: RefCell<Vec<DeclId>>,
}

impl<'a> Printer<'a> {
    /// The text, and the declarations that it mentions.
    pub fn print(resolved: &'a Resolved, id: DeclId) -> (String, Vec<DeclId>) {
        let declaration = resolved.declaration(id);
        let mut referents = FxHashMap::from_iter([(declaration.name().span, id)]);
        references(&resolved.library, id, &mut |name, referent, mention| {
            referents.extend((mention == Mention::Name).then_some((name.span, referent)));
        });
        let (page, mentioned) = Default::default();
        let mut printer = Self { resolved, scope: id.schema, page, referents, mentioned };
        match declaration {
            Declaration::Constant(constant) => printer.indented(|it| it.constant(constant)),
            _ => printer.declaration(declaration, Some(id)),
        }
        let mut text = printer.page.text;
        if id.schema != SchemaId::ROOT
            && !text.is_empty()
            && !matches!(declaration, Declaration::Constant(_))
        {
            text.insert_str(
                text.len() - 1,
                &format!(" -- from {}", resolved.schema(id.schema).name),
            );
        }
        (text, printer.mentioned.into_inner())
    }

    pub fn line(&mut self, line: impl Into<Doc>) {
        self.page.line(line);
    }

    pub fn indented(&mut self, print: impl FnOnce(&mut Self)) {
        self.page.level += 1;
        print(self);
        self.page.level -= 1;
    }

    /// A keyword with lines below it, or nothing if there are none.
    pub fn clause(&mut self, keyword: &str, lines: Vec<Doc>) {
        if !lines.is_empty() {
            self.line(keyword);
            self.indented(|printer| lines.into_iter().for_each(|line| printer.line(line)));
        }
    }

    pub fn name(&self, name: &Name) -> Doc {
        self.referents.get(&name.span).map_or(&*name.text, |&id| self.mention(id)).into()
    }

    pub fn mention(&self, id: DeclId) -> &'a str {
        self.mentioned.borrow_mut().push(id);
        self.resolved.selection.name(&self.resolved.library, id)
    }

    /// `None` if it is pruned.
    pub fn interfaced(&self, name: &Name) -> Option<DeclId> {
        self.resolved.selection.lookup(&self.resolved.library, self.scope, name)
    }

    /// For `'SCHEMA.TYPE'`, `'SCHEMA.ENTITY.ATTRIBUTE'` or `'SCHEMA.'`: the same in the long form.
    pub fn requalified(&self, text: &str) -> Option<String> {
        let (qualifier, rest) = text.split_once('.')?;
        let schema = self.resolved.schema_named(qualifier)?;
        let (name, attribute) = rest.split_at(rest.find('.').unwrap_or(rest.len()));
        let referent = self.resolved.lookup(schema, name);
        let name = match referent.filter(|&id| self.resolved.selection.contains(id)) {
            Some(id) => self.mention(id),
            // Not a type's name but, say, a file's.
            None if qualifier.contains(|c: char| c.is_ascii_lowercase()) => return None,
            None => name,
        };
        let root = &self.resolved.schema(SchemaId::ROOT).name;
        Some(format!("{root}.{name}").to_ascii_uppercase() + attribute)
    }
}
