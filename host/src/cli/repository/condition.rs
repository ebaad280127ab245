//! A query's condition as an EXPRESS-X view, which the mapper can run.
//!
//! A condition names attributes as a `WHERE` rule does. A view has no `SELF`, so each of them is
//! given the view's variable.

use std::ops::Range;

use stepflow_diagnostic::{Diagnostic, Place, Result, SourceFile, quoted_list};
use stepflow_dictionary::{Dictionary, EntityId};
use stepflow_express::ast::{Declaration, Expr, ExprKind, Name};
use stepflow_express::parse;

const VIEW_FILE: &str = "<query>";
const VARIABLE: &str = "query_candidate";

pub struct View<'c> {
    /// Its instances each hold the number of one that meets the condition.
    pub source: SourceFile,
    condition: &'c SourceFile,
    attributes: Vec<&'c str>,
    /// Where the condition starts.
    start: usize,
    /// What stands in place of which bytes of the condition, in order.
    edits: Vec<(Range<usize>, String)>,
}

impl<'c> View<'c> {
    pub fn new(
        dictionary: &'c Dictionary,
        entity: EntityId,
        condition: &'c SourceFile,
    ) -> Result<Self> {
        let head = format!(
            "SCHEMA_VIEW query_matches; REFERENCE FROM {} AS SOURCE;
            VIEW query_match; FROM {VARIABLE} : {}; WHERE ",
            dictionary.name(),
            dictionary[entity].name
        );
        let tail = format!(
            "\n; SELECT found : INTEGER := INSTANCE_NUMBER({VARIABLE}); END_VIEW; END_SCHEMA_VIEW;"
        );
        let text = format!("{head}{}{tail}", condition.text.trim_end().trim_end_matches(';'));
        let source = SourceFile::new(VIEW_FILE, text);
        let attributes = dictionary.declared_by(dictionary.ancestors(entity));
        let attributes = attributes.map(|id| dictionary[id].name.as_str()).collect();
        let mut view = Self { source, condition, attributes, start: head.len(), edits: Vec::new() };
        let units = parse(&view.source).map_err(|error| view.placed(error))?;
        let is_attribute = |name: &Name| dictionary.attribute_named(entity, &name.text).is_some();
        if let Some(Declaration::View(syntax)) = units[0].declarations.first() {
            for rule in syntax.partitions.iter().flat_map(|it| &it.binding.conditions) {
                view.qualify(&rule.condition, &is_attribute);
            }
        }
        for (bytes, text) in view.edits.iter().rev() {
            view.source.text.replace_range(bytes.start + view.start..bytes.end + view.start, text);
        }
        Ok(view)
    }

    /// Moves the places in the view to the condition as the user wrote it.
    pub fn placed(&self, mut diagnostic: Diagnostic) -> Diagnostic {
        let mut written = "";
        for place in &mut diagnostic.places {
            if let Place::Source { file, bytes } = place
                && file == VIEW_FILE
            {
                let bytes = self.written(bytes.start)..self.written(bytes.end);
                written = self.condition.text.get(bytes.clone()).unwrap_or_default();
                *place = self.condition.place(bytes);
            }
        }
        if diagnostic.code != "express.unknown-name" {
            return diagnostic;
        }
        diagnostic
            .hint
            .get_or_insert(format!("the attributes are {}", quoted_list(&self.attributes)));
        diagnostic.suggest(written, &self.attributes)
    }

    fn qualify(&mut self, expression: &Expr, is_attribute: &dyn Fn(&Name) -> bool) {
        let Range { start, end } = expression.span.range();
        let (start, end) = (start - self.start, end - self.start);
        match &expression.kind {
            ExprKind::This => self.edits.push((start..end, VARIABLE.into())),
            ExprKind::Name(name) if is_attribute(name) => {
                let start = name.span.range().start - self.start;
                self.edits.push((start..start, format!("{VARIABLE}.")));
            }
            ExprKind::Query(query) => {
                self.qualify(&query.source, is_attribute);
                let is_unhidden =
                    |name: &Name| !name.is(&query.variable.text) && is_attribute(name);
                self.qualify(&query.condition, &is_unhidden);
            }
            _ => expression.operands().into_iter().for_each(|it| self.qualify(it, is_attribute)),
        }
    }

    fn written(&self, offset: u32) -> usize {
        let mut offset = (offset as usize).saturating_sub(self.start);
        for (bytes, text) in &self.edits {
            if offset > bytes.start {
                offset = (offset + bytes.len()).saturating_sub(text.len()).max(bytes.start);
            }
        }
        self.condition.text.floor_char_boundary(offset)
    }
}
