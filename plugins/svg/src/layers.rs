//! Gathers marks by layer, as far as that leaves the picture the same.

use rustc_hash::FxHashMap;
use stepflow_plot::Mark;
use stepflow_plot::geometry::Bounds;

/// A mark is not moved back past more groups than this, which bounds the work.
const FARTHEST_MOVE: usize = 512;

struct Gathered<'p> {
    marks: Vec<&'p Mark>,
    bounds: Bounds,
    /// Of the marks that hide what is under them.
    covered: Bounds,
}

/// Each group has the marks of one layer. A layer has several only where a fill lies between them.
pub fn by_layer(marks: &[Mark]) -> Vec<Vec<&Mark>> {
    let mut groups: Vec<Gathered> = Vec::new();
    let mut latest = FxHashMap::default();
    for mark in marks {
        let is_in_the_way = |group: &Gathered| {
            mark.bounds.overlaps(if mark.covers { group.bounds } else { group.covered })
        };
        let can_join = |&at: &usize| {
            groups.len() - at <= FARTHEST_MOVE && !groups[at + 1..].iter().any(is_in_the_way)
        };
        let at = latest.get(&mark.layer).copied().filter(can_join).unwrap_or_else(|| {
            latest.insert(&mark.layer, groups.len());
            groups.push(Gathered {
                marks: Vec::new(),
                bounds: Bounds::EMPTY,
                covered: Bounds::EMPTY,
            });
            groups.len() - 1
        });
        let group = &mut groups[at];
        group.marks.push(mark);
        group.bounds = group.bounds.union(mark.bounds);
        if mark.covers {
            group.covered = group.covered.union(mark.bounds);
        }
    }
    groups.into_iter().map(|group| group.marks).collect()
}
