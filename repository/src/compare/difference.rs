//! What was added, changed and removed between two models.

use std::fmt;

use serde::Serialize;
use stepflow_diagnostic::Result;
use stepflow_model::{Instance, Model, Record, Value};

use super::classes::Classes;
use super::graph::{Cell, Graph, Node, Side};
use super::pairing::partners;
use crate::json::encode;
use crate::schema::{Compiled, Contents, value_names};

pub struct Difference<'m> {
    /// The entities of the header that differ, as they were and as they are.
    pub header: Vec<[Option<Record<'m>>; 2]>,
    /// In the order of the new model, and then what is removed.
    pub changes: Vec<Change<'m>>,
}

pub struct Change<'m> {
    pub effect: Effect,
    /// As it is now, unless it is removed.
    pub instance: Instance<'m>,
    /// A changed instance as it was.
    pub before: Option<Instance<'m>>,
    pub edits: Vec<Edit<'m>>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Effect {
    Added,
    Changed,
    Removed,
}

pub struct Edit<'m> {
    pub attribute: String,
    pub old: Value<'m>,
    pub new: Value<'m>,
}

/// Numbers of instances.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize)]
pub struct Tally {
    pub added: u64,
    pub changed: u64,
    pub removed: u64,
}

/// Compares two models, and lets `look` see the result.
pub fn difference<T>(
    old: &Contents,
    new: &Contents,
    look: impl FnOnce(Difference) -> T,
) -> Result<T> {
    let schemas = [Compiled::new(old.schema.as_ref())?, Compiled::new(new.schema.as_ref())?];
    let (old, new) = (schemas[0].bind(&old.store), schemas[1].bind(&new.store));
    let graph = Graph::new([(&old, &schemas[0].keys), (&new, &schemas[1].keys)]);
    let changes = Comparison::new(&graph).changes();
    Ok(look(Difference { header: header_changes(&old, &new), changes }))
}

impl Difference<'_> {
    pub fn tally(&self) -> Tally {
        let count = |effect| self.changes.iter().filter(|it| it.effect == effect).count() as u64;
        let [added, changed, removed] =
            [Effect::Added, Effect::Changed, Effect::Removed].map(count);
        Tally { added, changed, removed }
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{} added, {} changed, {} removed", self.added, self.changed, self.removed)
    }
}

struct Comparison<'g, 'm> {
    graph: &'g Graph<'m>,
    classes: Classes<'m>,
    partners: Vec<Option<Node>>,
}

impl<'g, 'm> Comparison<'g, 'm> {
    fn new(graph: &'g Graph<'m>) -> Self {
        let classes = Classes::new(graph);
        let mut partners = partners(graph, &classes, |_| true);
        // Without a key, only its number tells that an instance with other values is the same.
        for new in graph.nodes(Side::New) {
            let signature = |node: Node| graph.instances[node].kind().signature();
            let is_left = |node: Node| partners[node].is_none() && !graph.has_key(node);
            if let Some(old) = graph.node(Side::Old, graph.instances[new].id())
                && is_left(old)
                && is_left(new)
                && signature(old) == signature(new)
            {
                (partners[old], partners[new]) = (Some(new), Some(old));
            }
        }
        Self { graph, classes, partners }
    }

    fn changes(&self) -> Vec<Change<'m>> {
        let graph = self.graph;
        let change = |node: Node| {
            let instance = graph.instances[node];
            let whole = |effect| Some(Change { effect, instance, before: None, edits: Vec::new() });
            match (graph.side(node), self.partners[node]) {
                (Side::Old, None) => whole(Effect::Removed),
                (Side::Old, Some(_)) => None,
                (Side::New, None) => whole(Effect::Added),
                (Side::New, Some(old)) => self.change(old, node),
            }
        };
        graph.nodes(Side::New).chain(graph.nodes(Side::Old)).filter_map(change).collect()
    }

    fn change(&self, old: Node, new: Node) -> Option<Change<'m>> {
        let graph = self.graph;
        if self.classes.of[old] == self.classes.of[new] && !graph.has_key(new) {
            return None;
        }
        let named = |node: Node| {
            Vec::from_iter(value_names(graph.instances[node]).into_iter().zip(graph.cells(node)))
        };
        let (mut olds, mut edits) = (named(old), Vec::new());
        for (attribute, new) in named(new) {
            let at = olds.iter().position(|(name, _)| name.eq_ignore_ascii_case(&attribute));
            let old = at.map_or(new.with(Value::Unset), |at| olds.remove(at).1);
            if !self.are_equal(old, new) {
                edits.push(Edit { attribute, old: old.value, new: new.value });
            }
        }
        let lost = olds.into_iter().filter(|(_, old)| old.value.is_set());
        edits.extend(lost.map(|(attribute, old)| Edit {
            attribute,
            old: old.value,
            new: Value::Unset,
        }));

        let (before, instance) = (graph.instances[old], graph.instances[new]);
        let differs = !edits.is_empty() || before.kind().signature() != instance.kind().signature();
        differs.then_some(Change { effect: Effect::Changed, instance, before: Some(before), edits })
    }

    /// A reference to an instance that has changed is itself no change.
    fn are_equal(&self, old: Cell, new: Cell) -> bool {
        let pair = |node: Node| self.partners[node].map_or(node, |partner| partner.min(node));
        self.classes.spelling(self.graph, old) == self.classes.spelling(self.graph, new)
            || self.graph.spelling(old, &pair) == self.graph.spelling(new, &pair)
    }
}

fn header_changes<'m>(old: &'m Model, new: &'m Model) -> Vec<[Option<Record<'m>>; 2]> {
    let (mut olds, mut pairs): (Vec<_>, _) = (old.header().collect(), Vec::new());
    for record in new.header() {
        let at = olds.iter().position(|old| old.signature() == record.signature());
        pairs.push([at.map(|at| olds.remove(at)), Some(record)]);
    }
    pairs.extend(olds.into_iter().map(|old| [Some(old), None]));
    pairs.retain(|[old, new]| old.map(encode) != new.map(encode));
    pairs
}
