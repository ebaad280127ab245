//! An instance of a merged model, as the instances with its key are laid over it.

use std::iter::repeat_n;

use rustc_hash::FxHashSet;
use stepflow_diagnostic::{Diagnostic, Result};
use stepflow_dictionary::{AggregateKind, AttributeKind, Slot};
use stepflow_model::{Instance, Kind, Value};

use super::classes::Classes;
use super::graph::{Cell, Graph, Node, Side, aggregate_at};
use crate::schema::{Key, value_names};

#[derive(Clone)]
pub struct Draft<'m> {
    /// The instance whose entities it has.
    pub pattern: Instance<'m>,
    pub fields: Vec<Field<'m>>,
    /// The last new instance that has changed a value or the entity.
    pub changed_by: Option<Instance<'m>>,
}

#[derive(Clone)]
pub struct Field<'m> {
    pub cell: Cell<'m>,
    /// The members that a set has gained.
    pub gains: Vec<Cell<'m>>,
    /// The new instance that has given the value, or the same one again.
    giver: Option<Instance<'m>>,
}

impl<'m> Draft<'m> {
    pub fn of(graph: &Graph<'m>, node: Node) -> Self {
        let pattern = graph.instances[node];
        let field = |cell: Cell<'m>| {
            let is_given = cell.side == Side::New && cell.value.is_set();
            Field { cell, gains: Vec::new(), giver: is_given.then_some(pattern) }
        };
        Self { pattern, fields: graph.cells(node).map(field).collect(), changed_by: None }
    }

    pub fn cells(&self) -> impl Iterator<Item = Cell<'m>> {
        self.fields.iter().flat_map(|it| [it.cell].into_iter().chain(it.gains.iter().copied()))
    }

    /// Takes the values that a new instance has set.
    pub fn update(&mut self, graph: &Graph<'m>, classes: &Classes, node: Node) -> Result<()> {
        let instance = graph.instances[node];
        let (known, given) = (self.pattern.kind(), instance.kind());
        if !includes(known, given) {
            if !includes(given, known) {
                let (known, given) = (known.signature(), given.signature());
                let cause = format!("is that of a {known}, which cannot become a {given}");
                return Err(conflict(graph, node, &cause).hint(
                    "give it another key; to change the entity, \
                     import the whole model without merging",
                ));
            }
            self.specialise(instance);
        }
        let spelling = |cell| classes.spelling(graph, cell);
        for (given_at, cell) in graph.cells(node).enumerate().filter(|(_, it)| it.value.is_set()) {
            let at = self.position_of(instance, given_at).ok_or_else(|| {
                conflict(graph, node, "is that of an instance with more values than its entity has")
                    .hint("`stepflow validate` shows the faults of a file")
            })?;
            let is_set = aggregate_at(self.pattern, at) == Some(AggregateKind::Set);
            let field = &mut self.fields[at];
            match (field.cell.value, cell.value) {
                (Value::Derived, _) => {}
                (Value::List(_), Value::List(_)) if is_set => {
                    let members = field.cell.members().chain(field.gains.iter().copied());
                    let mut known: FxHashSet<_> = members.map(spelling).collect();
                    for member in cell.members().filter(|&it| known.insert(spelling(it))) {
                        field.gains.push(member);
                        self.changed_by = Some(instance);
                    }
                }
                _ if spelling(field.cell) == spelling(cell) => {}
                _ if let Some(earlier) = field.giver => {
                    let name = &value_names(instance)[given_at];
                    let cause = format!("is given twice, with different values of `{name}`");
                    return Err(conflict(graph, node, &cause)
                        .at(earlier)
                        .hint("keep only one of the two"));
                }
                _ => (field.cell, self.changed_by) = (cell, Some(instance)),
            }
            field.giver = Some(instance);
        }
        Ok(())
    }

    /// Whether it has nothing but keys, and too little to be an instance of its own.
    pub fn is_stub(&self, keys: &[&Key]) -> bool {
        let (kind, Ok(dictionary)) = (self.pattern.kind(), self.pattern.model().dictionary())
        else {
            return false;
        };
        let mut is_incomplete = kind.entity().is_some_and(|entity| dictionary[entity].is_abstract);
        for (slot, field) in kind.slots().iter().zip(&self.fields) {
            if !field.cell.value.is_set() {
                let attribute = dictionary.definitions().attributes.get(slot.in_force.index());
                is_incomplete |= attribute.is_some_and(|it| it.kind == AttributeKind::Required);
            } else if !keys.iter().any(|key| key.attributes.contains(&slot.attribute)) {
                return false;
            }
        }
        is_incomplete
    }

    /// Becomes an instance of a subtype, with the values that it had.
    fn specialise(&mut self, subtype: Instance<'m>) {
        let known = self.pattern.kind();
        let field = |(slot, given): (&Slot, Value)| {
            let kept = known.position(slot.attribute).and_then(|at| self.fields.get(at));
            match given {
                Value::Derived => Field::empty(Value::Derived),
                _ => kept.cloned().unwrap_or(Field::empty(Value::Unset)),
            }
        };
        let fields = subtype.kind().slots().iter().zip(subtype.values()).map(field).collect();
        *self = Self { pattern: subtype, fields, changed_by: Some(subtype) };
    }

    /// Where the value belongs that `instance` has at a position. Makes room for it if need be.
    fn position_of(&mut self, instance: Instance, at: usize) -> Option<usize> {
        let (known, given) = (self.pattern.kind(), instance.kind());
        let at = match known.signature() == given.signature() {
            true => at,
            false => known.position(given.slots().get(at)?.attribute)?,
        };
        let missing = (at + 1).saturating_sub(self.fields.len());
        self.fields.extend(repeat_n(Field::empty(Value::Unset), missing));
        Some(at)
    }
}

impl<'m> Field<'m> {
    fn empty(value: Value<'m>) -> Self {
        let cell = Cell { side: Side::Old, value, is_unordered: false };
        Self { cell, gains: Vec::new(), giver: None }
    }
}

/// Whether an instance of `kind` is also of all the entities of `other`.
fn includes(kind: &Kind, other: &Kind) -> bool {
    other.ancestors().iter().all(|&entity| kind.is_a(entity))
}

fn conflict(graph: &Graph, node: Node, cause: &str) -> Diagnostic {
    let instance = graph.instances[node];
    let key = graph.keys(node).next().map(|key| describe_key(instance, key)).unwrap_or_default();
    Diagnostic::error("repo.conflict", format!("the key {key} {cause}")).at(instance)
}

/// `id = 'B-1'`
pub fn describe_key(instance: Instance, key: &Key) -> String {
    let names = value_names(instance);
    let term = |&attribute| {
        let name = names.get(instance.kind().position(attribute)?)?;
        let target = instance.follow(attribute).map(|target| target.record().to_string());
        Some(format!("{name} = {}", target.unwrap_or(instance.get(attribute).to_string())))
    };
    format!("`{}`", key.attributes.iter().filter_map(term).collect::<Vec<_>>().join(", "))
}
