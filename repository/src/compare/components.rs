//! Strongly connected components, by Tarjan's algorithm. It keeps its own stack, since a chain
//! of references can be as long as a model.

const UNSEEN: usize = usize::MAX;
const DONE: usize = usize::MAX - 1;

/// Visits each component after all that it leads to, and otherwise in the order of the nodes.
pub fn for_each_component(
    nodes: usize,
    successors: impl Fn(usize) -> Vec<usize>,
    mut visit: impl FnMut(&[usize]),
) {
    // For a node that is on `open`, the lowest place there that it is known to reach.
    let mut lowest = vec![UNSEEN; nodes];
    let mut open = Vec::new();
    // The nodes that are being walked, each with its place on `open` and what it has yet to try.
    let mut path: Vec<(usize, usize, Vec<usize>)> = Vec::new();
    for root in 0..nodes {
        let mut next = Some(root).filter(|&root| lowest[root] == UNSEEN);
        loop {
            if let Some(node) = next.take() {
                lowest[node] = open.len();
                path.push((node, open.len(), successors(node)));
                open.push(node);
            }
            let Some((node, place, untried)) = path.last_mut() else { break };
            match untried.last() {
                Some(&successor) if lowest[successor] == UNSEEN => next = Some(successor),
                Some(&successor) => {
                    lowest[*node] = lowest[*node].min(lowest[successor]);
                    untried.pop();
                }
                None => {
                    if lowest[*node] == *place {
                        visit(&open[*place..]);
                        open.drain(*place..).for_each(|member| lowest[member] = DONE);
                    }
                    path.pop();
                }
            }
        }
    }
}
