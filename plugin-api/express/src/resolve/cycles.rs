//! Declarations that are defined by themselves, or by too long a chain of others.

use std::hash::Hash;

use rustc_hash::FxHashMap;
use stepflow_diagnostic::Diagnostic;

use super::library::{DeclId, Library};

/// Each cycle begins with the node at which it was entered, and no two begin with the same.
pub fn cycles<Node: Copy + Eq + Hash>(
    nodes: impl IntoIterator<Item = Node>,
    successors: impl Fn(Node) -> Vec<Node>,
) -> Vec<Vec<Node>> {
    search(nodes, successors, |_| {})
}

/// A node from which a chain of more than `most` steps leads without closing a cycle.
pub fn deeper_than(
    most: usize,
    nodes: impl IntoIterator<Item = DeclId>,
    successors: impl Fn(DeclId) -> Vec<DeclId>,
) -> Option<DeclId> {
    let (mut heights, mut found) = (FxHashMap::<_, usize>::default(), None);
    search(nodes, &successors, |node| {
        let below = successors(node).iter().filter_map(|it| heights.get(it).copied()).max();
        let height = below.map_or(0, |below| below + 1);
        heights.insert(node, height);
        found = found.or((height > most).then_some(node));
    });
    found
}

/// Depth first. `finish` sees a node after its successors.
fn search<Node: Copy + Eq + Hash>(
    nodes: impl IntoIterator<Item = Node>,
    successors: impl Fn(Node) -> Vec<Node>,
    mut finish: impl FnMut(Node),
) -> Vec<Vec<Node>> {
    let mut cycles = Vec::new();
    // A node's position on the path, for as long as a cycle may still begin with it.
    let mut entered = FxHashMap::<Node, Option<usize>>::default();
    let mut path: Vec<(Node, Vec<Node>)> = Vec::new();
    let mut roots = nodes.into_iter();
    loop {
        let next = match path.last_mut() {
            Some((_, untried)) => untried.pop(),
            None => roots.next(),
        };
        let Some(node) = next else {
            let Some((done, _)) = path.pop() else { return cycles };
            entered.insert(done, None);
            finish(done);
            continue;
        };
        if let Some(position) = entered.get_mut(&node) {
            cycles.extend(position.take().map(|at| path[at..].iter().map(|step| step.0).collect()));
        } else {
            entered.insert(node, Some(path.len()));
            path.push((node, successors(node)));
        }
    }
}

/// The error for a cycle of declarations.
pub fn cycle_error(library: &Library, cycle: &[DeclId], is_what: &str) -> Diagnostic {
    let names = cycle.iter().map(|&id| &*library.declaration(id).name().text);
    chain_error(names.collect(), is_what).at(library.place_of(cycle[0]))
}

/// "`a` {is_what}: a → b → a"
pub fn chain_error(names: Vec<&str>, is_what: &str) -> Diagnostic {
    let message = format!("`{0}` {is_what}: {1} → {0}", names[0], names.join(" → "));
    Diagnostic::error("express.cycle", message).hint("remove one link of this chain")
}
