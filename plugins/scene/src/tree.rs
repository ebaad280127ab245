//! The elements as a tree that is safe to walk, each with its shapes.

use glam::DAffine3;
use rustc_hash::FxHashMap;
use stepflow_plugin::{Context, Id, Instance, Loss, Result};

use crate::{Scene, malformed};

/// Writers, and the programs that read their files, walk the tree by recursion.
const MAX_DEPTH: usize = 48;

/// Every element of a scene, once.
#[derive(Debug, Default)]
pub struct Tree {
    /// In the order of the model.
    pub nodes: Vec<Node>,
    /// Indices into `nodes`.
    pub roots: Vec<usize>,
}

#[derive(Debug)]
pub struct Node {
    pub element: Id,
    /// Indices into [`Tree::nodes`].
    pub children: Vec<usize>,
    pub shapes: Vec<Shape>,
}

#[derive(Debug, Clone, Copy)]
pub struct Shape {
    pub geometry: Id,
    /// From the geometry to the scene.
    pub placement: DAffine3,
    pub colour: Option<Id>,
}

impl Scene<'_> {
    /// An element that contains itself, or lies absurdly deep, becomes a root, as a loss.
    pub fn tree(&self, context: &Context) -> Result<Tree> {
        let elements: Vec<_> = self.model.instances_of(self.names.element).collect();
        let indices: FxHashMap<Id, usize> = elements.iter().map(|e| e.id()).zip(0..).collect();
        let index = |instance: Instance, attribute| {
            indices.get(&instance.get(attribute).reference()?).copied()
        };
        let mut parents: Vec<_> =
            elements.iter().map(|&element| index(element, self.names.item.parent)).collect();
        for cut in untangle(&mut parents) {
            let reason = format!("the tree is circular, or more than {MAX_DEPTH} levels deep");
            context.lose(Loss::dropped("link to a parent", reason).at(elements[cut]));
        }

        let node = |e: &Instance| Node { element: e.id(), children: vec![], shapes: vec![] };
        let mut tree = Tree { nodes: elements.iter().map(node).collect(), roots: vec![] };
        for (child, parent) in parents.into_iter().enumerate() {
            parent.map_or(&mut tree.roots, |parent| &mut tree.nodes[parent].children).push(child);
        }
        for shape in self.model.instances_of(self.names.shape) {
            let fault =
                |what: &str| malformed(format!("the shape {} {what}", shape.id())).at(shape);
            let owner = index(shape, self.names.shape.owner)
                .ok_or_else(|| fault("belongs to no element"))?;
            let shape = self.shape(shape).ok_or_else(|| {
                fault("has no geometry, or a placement that is not twelve finite numbers")
            })?;
            tree.nodes[owner].shapes.push(shape);
        }
        Ok(tree)
    }

    fn shape(&self, instance: Instance) -> Option<Shape> {
        let names = self.names.shape;
        let mut placement = DAffine3::IDENTITY.to_cols_array();
        let given = Some(instance.get(names.placement)).filter(|value| value.is_set());
        if let Some(mut numbers) = given.map(|value| value.members()) {
            for slot in &mut placement {
                *slot = numbers.next()?.real().filter(|number| number.is_finite())?;
            }
            numbers.is_empty().then_some(())?;
        }
        Some(Shape {
            geometry: instance.get(names.geometry).reference()?,
            placement: DAffine3::from_cols_array(&placement),
            colour: instance.get(names.colour).reference(),
        })
    }
}

/// Cuts the links that close a circle or pass [`MAX_DEPTH`], and says whose they were.
fn untangle(parents: &mut [Option<usize>]) -> Vec<usize> {
    const UNSEEN: usize = 0;
    const ON_PATH: usize = usize::MAX;
    let mut depths = vec![UNSEEN; parents.len()];
    let (mut cuts, mut path) = (Vec::new(), Vec::new());
    for start in 0..parents.len() {
        let mut next = Some(start);
        while let Some(node) = next.filter(|&node| depths[node] == UNSEEN) {
            depths[node] = ON_PATH;
            path.push(node);
            next = parents[node];
        }
        while let Some(node) = path.pop() {
            let mut above = parents[node].map_or(0, |parent| depths[parent]);
            if above >= MAX_DEPTH {
                (parents[node], above) = (None, 0);
                cuts.push(node);
            }
            depths[node] = above + 1;
        }
    }
    cuts
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_circle_is_cut_once() {
        let mut parents = [Some(1), Some(2), Some(0), Some(0), None, Some(5)];
        assert_eq!(untangle(&mut parents), [2, 5]);
        assert_eq!(parents, [Some(1), Some(2), None, Some(0), None, None]);
    }

    #[test]
    fn a_long_chain_is_cut_at_the_greatest_depth() {
        let mut parents: Vec<_> = (0..2 * MAX_DEPTH + 1).map(|at| at.checked_sub(1)).collect();
        assert_eq!(untangle(&mut parents), [MAX_DEPTH, 2 * MAX_DEPTH]);
    }
}
