//! Adds a new model to an old one, whose instances keep their numbers.

use std::borrow::Cow;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use stepflow_diagnostic::{Diagnostic, Result};
use stepflow_dictionary::{AttributeKind, Type};
use stepflow_model::{Encode, Id, Kind, Model, Page, PageWriter, Signature, Source, Store};
use stepflow_model::{Value, ValueWriter};

use super::classes::Classes;
use super::common_schema::common_schema;
use super::graph::{Cell, Graph, Node, Side};
use super::pairing::partners;
use super::update::{Draft, describe_key};
use crate::schema::Contents;

/// Which instances of a revision stem from the submitted model.
#[derive(Debug, Clone)]
pub enum Origins {
    /// All, under their own numbers.
    Same,
    /// Those that it has added or changed, each with its number there.
    Merged(FxHashMap<Id, Id>),
}

impl Origins {
    /// The number that a stored instance has in the submitted model.
    pub fn of(&self, stored: Id) -> Option<Id> {
        match self {
            Self::Same => Some(stored),
            Self::Merged(numbers) => numbers.get(&stored).copied(),
        }
    }
}

pub fn merge(
    old: &Contents,
    new: &Contents,
    updates_schema: bool,
    warnings: &mut Vec<Diagnostic>,
) -> Result<(Contents, Origins)> {
    let (schema, compiled) = common_schema(old, new, updates_schema)?;
    if compiled.keys.is_empty() {
        let message = "the schema has no UNIQUE rule, so a merge can only add instances";
        warnings.push(Diagnostic::warning("repo.no-keys", message).hint(
            "a changed instance is added beside the old one; to replace the model, do not merge",
        ));
    }
    let models = [old, new].map(|contents| compiled.bind(&contents.store));
    let graph = Graph::new(models.each_ref().map(|model| (model, compiled.keys.as_slice())));
    let merge = Merge::new(&graph, &models[1])?;
    let numbers = merge.numbers();
    let pages = merge.pages(&numbers)?;
    let header = old.store.header().map(|header| page(header.bytes().into()));
    let store = Store::new(schema.map(|schema| schema.name.clone()), header, pages)?;
    Ok((Contents { store: Arc::new(store), schema: schema.cloned() }, merge.origins(&numbers)))
}

struct Merge<'g, 'm> {
    graph: &'g Graph<'m>,
    /// For each node, the one that stands for it in the result.
    heirs: Vec<Node>,
    /// Of the heirs that other instances were laid over.
    drafts: FxHashMap<Node, Draft<'m>>,
    /// The nodes that are there for their own sake. Others stay while something refers to them.
    roots: Vec<Node>,
}

impl<'g, 'm> Merge<'g, 'm> {
    fn new(graph: &'g Graph<'m>, new: &Model) -> Result<Self> {
        let classes = Classes::new(graph);
        let is_root = roots(graph, &classes);
        let is_owned: Vec<_> = new.kinds().iter().map(|kind| has_one_owner(new, kind)).collect();
        let is_free = |node: Node| is_root[node] || !is_owned[graph.instances[node].kind().index()];
        let partners = partners(graph, &classes, is_free);

        let nodes = 0..graph.instances.len();
        let mut merge = Self {
            graph,
            heirs: nodes.clone().collect(),
            drafts: FxHashMap::default(),
            roots: Vec::new(),
        };
        let mut key_holders = FxHashMap::default();
        // A root may share its heir with a node that is none. If the two competed, the same
        // model could add something each time that it is merged.
        let mut spares = FxHashMap::<_, Vec<_>>::default();
        for old in
            graph.nodes(Side::Old).filter(|&old| partners[old].is_some_and(|it| !is_root[it]))
        {
            spares.entry(classes.of[old]).or_default().push(old);
        }
        for node in nodes.clone() {
            let holder =
                graph.has_key(node).then(|| *key_holders.entry(classes.of[node]).or_insert(node));
            if graph.side(node) == Side::Old {
                continue;
            }
            let spare = || spares.get_mut(&classes.of[node]).filter(|_| is_root[node])?.pop();
            let heir = partners[node].or(holder).or_else(spare).unwrap_or(node);
            merge.heirs[node] = heir;
            if holder.is_some() && heir != node {
                let draft = merge.drafts.entry(heir).or_insert_with(|| Draft::of(graph, heir));
                draft.update(graph, &classes, node)?;
            }
        }
        merge.roots = nodes.filter(|&node| is_root[node]).map(|node| merge.heirs[node]).collect();
        graph.nodes(Side::New).try_for_each(|node| merge.check_keys(node, &classes))?;
        Ok(merge)
    }

    fn check_keys(&self, node: Node, classes: &Classes) -> Result<()> {
        let (instance, heir) = (self.graph.instances[node], self.heirs[node]);
        let (entity, keys) = (instance.kind().signature(), Vec::from_iter(self.graph.keys(node)));
        let Some(first) = keys.first() else { return Ok(()) };
        if heir == node && self.draft(node).is_stub(&keys) {
            let message = format!("no stored {entity} has {}", describe_key(instance, first));
            return Err(Diagnostic::error("repo.unmatched", message)
                .at(instance)
                .hint("correct the key; a new instance needs its other required values too"));
        }
        match classes
            .clashes
            .get(&node)
            .filter(|_| heir == node || self.draft(heir).changed_by.is_some())
        {
            None => Ok(()),
            Some(key) => {
                let [own, taken] = [first, key].map(|key| describe_key(instance, key));
                let message =
                    format!("the {entity} with {own} has {taken}, as another has already");
                Err(Diagnostic::error("repo.conflict", message)
                    .at(instance)
                    .hint("the schema says that both are unique: correct one of them"))
            }
        }
    }

    fn draft(&self, node: Node) -> Cow<'_, Draft<'m>> {
        self.drafts
            .get(&node)
            .map_or_else(|| Cow::Owned(Draft::of(self.graph, node)), Cow::Borrowed)
    }

    /// The number of each node that is in the result.
    fn numbers(&self) -> Vec<Option<Id>> {
        let graph = self.graph;
        let (mut is_kept, mut pending) = (vec![false; self.heirs.len()], self.roots.clone());
        while let Some(node) = pending.pop() {
            if !std::mem::replace(&mut is_kept[node], true) {
                pending.extend(
                    graph.targets(self.draft(node).cells()).iter().map(|&it| self.heirs[it]),
                );
            }
        }
        let mut free = self.free_numbers();
        let mut number = |node| match graph.side(node) {
            Side::Old => graph.instances[node].id(),
            Side::New => Id(free.next().expect("there are more numbers than instances")),
        };
        is_kept
            .into_iter()
            .enumerate()
            .map(|(node, is_kept)| is_kept.then(|| number(node)))
            .collect()
    }

    /// Those above the old model's, and when they run out, its gaps.
    fn free_numbers(&self) -> impl Iterator<Item = u64> {
        // A reference to nothing must not come to mean a new instance.
        let for_each_taken = |visit: &mut dyn FnMut(u64)| {
            for old in &self.graph.instances[self.graph.nodes(Side::Old)] {
                visit(old.id().0);
                Value::List(old.values()).for_each_reference(&mut |id| visit(id.0));
            }
        };
        let mut highest = 0;
        for_each_taken(&mut |number| highest = highest.max(number));
        let gaps = std::iter::once_with(move || {
            let mut taken = FxHashSet::default();
            for_each_taken(&mut |number| _ = taken.insert(number));
            (1..highest).filter(move |number| !taken.contains(number))
        });
        (highest..u64::MAX).map(|number| number + 1).chain(gaps.flatten())
    }

    fn origins(&self, numbers: &[Option<Id>]) -> Origins {
        let added =
            self.graph.nodes(Side::New).map(|node| (node, Some(self.graph.instances[node])));
        let changed = self.drafts.iter().map(|(&node, draft)| (node, draft.changed_by));
        let pairs =
            added.chain(changed).filter_map(|(node, source)| Some((numbers[node]?, source?.id())));
        Origins::Merged(pairs.collect())
    }

    fn pages(&self, numbers: &[Option<Id>]) -> Result<Vec<Page>> {
        let (mut pages, mut writer) = (Vec::new(), PageWriter::default());
        for (node, id) in numbers.iter().enumerate().filter_map(|(node, id)| Some((node, (*id)?))) {
            let (draft, out) = (self.draft(node), writer.values());
            let written = draft.fields.iter().try_for_each(|field| match field.gains.as_slice() {
                [] => self.write(field.cell, numbers, out),
                gains => {
                    self.write_list(field.cell.members().chain(gains.iter().copied()), numbers, out)
                }
            });
            written.map_err(|missing| self.dangling(missing))?;
            match draft.pattern.kind().signature() {
                Signature::Simple(entity) => {
                    writer.end_simple(id, entity, draft.fields.len(), None);
                }
                Signature::Complex(parts) => writer.end_complex(id, parts, None),
            }
            pages.extend(writer.is_full().then(|| page(writer.take())));
        }
        pages.extend((!writer.is_empty()).then(|| page(writer.take())));
        Ok(pages)
    }

    /// Fails with a number that the new model refers to and does not have.
    fn write(&self, cell: Cell, numbers: &[Option<Id>], out: &mut ValueWriter) -> Result<(), Id> {
        match cell.value {
            Value::Reference(id) if cell.side == Side::New => {
                let heir = self.graph.node(Side::New, id).map(|node| self.heirs[node]);
                out.reference(heir.and_then(|heir| numbers[heir]).ok_or(id)?);
            }
            Value::List(_) => self.write_list(cell.members(), numbers, out)?,
            Value::Typed(typed) => {
                out.type_name(typed.name());
                self.write(cell.with(typed.value()), numbers, out)?;
            }
            plain => plain.encode(out),
        }
        Ok(())
    }

    fn write_list<'c>(
        &self,
        members: impl Iterator<Item = Cell<'c>>,
        numbers: &[Option<Id>],
        out: &mut ValueWriter,
    ) -> Result<(), Id> {
        let list = out.open_list();
        let count = { members }
            .try_fold(0, |count, it| self.write(it, numbers, out).map(|()| count + 1))?;
        out.close_list(list, count);
        Ok(())
    }

    fn dangling(&self, missing: Id) -> Diagnostic {
        let message = format!("there is a reference to {missing}, which this model does not have");
        let error = Diagnostic::error("repo.dangling", message)
            .hint("a merge does not go by numbers: name a stored instance by one with its key");
        let referrer = self.graph.instances[self.graph.nodes(Side::New)].iter().find(|instance| {
            let mut refers = false;
            Value::List(instance.values()).for_each_reference(&mut |id| refers |= id == missing);
            refers
        });
        referrer.into_iter().fold(error, |error, &referrer| error.at(referrer))
    }
}

/// By node: whether it has a key, or nothing refers to it from outside the cycle that it is on.
fn roots(graph: &Graph, classes: &Classes) -> Vec<bool> {
    let (nodes, component) = (0..graph.instances.len(), &classes.component);
    let mut is_referred_to = vec![false; nodes.len() + 1];
    for node in nodes.clone() {
        for target in graph.targets(graph.cells(node)) {
            is_referred_to[component[target]] |= component[target] != component[node];
        }
    }
    nodes.map(|node| graph.has_key(node) || !is_referred_to[component[node]]).collect()
}

/// Whether an inverse attribute allows only one referrer, so that an instance cannot be shared.
fn has_one_owner(model: &Model, kind: &Kind) -> bool {
    let Ok(dictionary) = model.dictionary() else { return false };
    let mut attributes = dictionary.declared_by(kind.ancestors()).map(|id| &dictionary[id]);
    attributes.any(|attribute| match (attribute.kind, &attribute.domain) {
        (AttributeKind::Inverse(_), Type::Aggregate(referrers)) => referrers.upper == Some(1),
        (kind, _) => matches!(kind, AttributeKind::Inverse(_)),
    })
}

fn page(bytes: Vec<u8>) -> Page {
    Page::trusted(bytes).expect("a page writer has made it")
}
