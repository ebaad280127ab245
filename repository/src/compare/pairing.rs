//! Pairs new instances with old ones of their class, one to one.

use std::cmp::Reverse;

use super::classes::Classes;
use super::graph::{Graph, Node, Side};

struct Pairing<'a, 'm> {
    graph: &'a Graph<'m>,
    classes: &'a Classes<'m>,
    partners: Vec<Option<Node>>,
}

/// For each node its partner on the other side, if it has one.
///
/// What two partners refer to is paired first. A node that is not `is_free` is paired only so.
pub fn partners<'m>(
    graph: &Graph<'m>,
    classes: &Classes<'m>,
    is_free: impl Fn(Node) -> bool,
) -> Vec<Option<Node>> {
    let mut pairing = Pairing { graph, classes, partners: vec![None; graph.instances.len()] };
    let mut free: Vec<_> = graph.nodes(Side::New).filter(|&new| is_free(new)).collect();
    // Those with keys, and then from the top down.
    free.sort_by_cached_key(|&new| (!graph.has_key(new)).then(|| Reverse(classes.component[new])));
    for &new in &free {
        let namesake = graph.node(Side::Old, graph.instances[new].id());
        if let Some(old) = namesake.filter(|&old| classes.of[old] == classes.of[new]) {
            pairing.join(old, new);
        }
    }

    // The old nodes of each class, as a linked list.
    let (mut first, mut next) =
        (vec![None; classes.count], vec![None; graph.nodes(Side::Old).len()]);
    for old in graph.nodes(Side::Old).rev() {
        next[old] = first[classes.of[old]].replace(old);
    }
    for new in free {
        let candidate = &mut first[classes.of[new]];
        while let Some(old) = candidate.filter(|_| pairing.partners[new].is_none()) {
            *candidate = next[old];
            pairing.join(old, new);
        }
    }
    pairing.partners
}

impl Pairing<'_, '_> {
    /// Pairs two nodes unless one is taken, and then what they refer to.
    fn join(&mut self, old: Node, new: Node) {
        let Self { graph, classes, partners } = self;
        let mut pending = vec![(old, new)];
        while let Some((old, new)) = pending.pop() {
            if partners[old].or(partners[new]).is_some() {
                continue;
            }
            (partners[old], partners[new]) = (Some(new), Some(old));
            let [mut olds, news] = [old, new].map(|node| {
                let mut targets = graph.targets(graph.cells(node));
                targets.retain(|&target| partners[target].is_none());
                targets.sort_by_key(|&target| classes.of[target]);
                targets.into_iter().peekable()
            });
            for new in news {
                while olds.next_if(|&old| classes.of[old] < classes.of[new]).is_some() {}
                let equal = olds.next_if(|&old| classes.of[old] == classes.of[new]);
                pending.extend(equal.map(|old| (old, new)));
            }
        }
    }
}
