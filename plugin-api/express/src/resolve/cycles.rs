//! Declarations that are defined by themselves.

use rustc_hash::FxHashMap;
use stepflow_diagnostic::Diagnostic;

use super::library::{DeclId, Library};

/// Finds cycles by depth-first search. Each begins with the node at which it was entered, and no
/// two begin with the same.
pub fn cycles(
    nodes: impl IntoIterator<Item = DeclId>,
    successors: impl Fn(DeclId) -> Vec<DeclId>,
) -> Vec<Vec<DeclId>> {
    let mut cycles = Vec::new();
    // A node's position on the path, for as long as a cycle may still begin with it.
    let mut entered = FxHashMap::<DeclId, Option<usize>>::default();
    let mut path: Vec<(DeclId, Vec<DeclId>)> = Vec::new();
    let mut roots = nodes.into_iter();
    loop {
        let next = match path.last_mut() {
            Some((_, untried)) => untried.pop(),
            None => roots.next(),
        };
        let Some(node) = next else {
            let Some((done, _)) = path.pop() else { return cycles };
            entered.insert(done, None);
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

/// The error for a cycle: "`a` {is_what}: a → b → a".
pub fn cycle_error(library: &Library, cycle: &[DeclId], is_what: &str) -> Diagnostic {
    let names = cycle.iter().chain(&cycle[..1]).map(|&id| &*library.declaration(id).name().text);
    let names: Vec<_> = names.collect();
    let message = format!("`{}` {is_what}: {}", names[0], names.join(" → "));
    Diagnostic::error("express.cycle", message)
        .at(library.place_of(cycle[0]))
        .hint("remove one link of this chain")
}
