//! Gives one number, their class, to the instances that have the same key or the same values.

use rustc_hash::{FxHashMap, FxHashSet};

use super::components::for_each_component;
use super::graph::{Cell, Graph, Node, spell_number, spell_text};
use crate::schema::Key;

/// The label of a node whose cycle is being looked at. Its members then count down from here.
const UNDECIDED: usize = usize::MAX;

pub struct Classes<'m> {
    /// By node.
    pub of: Vec<usize>,
    pub count: usize,
    /// By node: the cycle that it is on, or itself. It is higher than that of what it depends on.
    pub component: Vec<usize>,
    /// The nodes with a key that is taken by an instance of another class.
    pub clashes: FxHashMap<Node, &'m Key>,
    by_spelling: FxHashMap<Box<[u8]>, usize>,
    keys_in_use: FxHashSet<(usize, &'m str)>,
}

impl<'m> Classes<'m> {
    pub fn new(graph: &Graph<'m>) -> Self {
        let nodes = graph.instances.len();
        let mut classes = Self {
            of: vec![UNDECIDED; nodes],
            count: 0,
            component: vec![0; nodes],
            clashes: FxHashMap::default(),
            by_spelling: FxHashMap::default(),
            keys_in_use: FxHashSet::default(),
        };
        let dependencies = |node| match graph.has_key(node) {
            true => graph.targets(graph.keys(node).flat_map(|key| graph.key_cells(node, key))),
            false => graph.targets(graph.cells(node)),
        };
        let mut component = 0;
        for_each_component(nodes, dependencies, |members| {
            component += 1;
            members.iter().for_each(|&member| classes.component[member] = component);
            match *members {
                [node] if graph.has_key(node) => classes.of[node] = classes.by_keys(graph, node),
                [node] => classes.of[node] = classes.spelt(classes.identity(graph, node)),
                _ => classes.add_cycle(graph, members),
            }
        });
        Self { by_spelling: FxHashMap::default(), ..classes }
    }

    pub fn spelling(&self, graph: &Graph, cell: Cell) -> Vec<u8> {
        graph.spelling(cell, &|node| self.of[node])
    }

    /// The first key that two instances both have says whether they are the same.
    fn by_keys(&mut self, graph: &Graph<'m>, node: Node) -> usize {
        let keys: Vec<_> = graph.keys(node).map(|key| (key, self.key(graph, node, key))).collect();
        let holder = |at: usize| {
            let class = *self.by_spelling.get(keys[at].1.as_slice())?;
            let differs = |(key, _): &(&Key, _)| self.keys_in_use.contains(&(class, &key.name));
            (!keys[..at].iter().any(differs)).then_some(class)
        };
        let class = (0..keys.len()).find_map(holder).unwrap_or(self.count);
        self.count = self.count.max(class + 1);
        for (key, spelling) in keys {
            self.keys_in_use.insert((class, &key.name));
            if *self.by_spelling.entry(spelling.into()).or_insert(class) != class {
                self.clashes.insert(node, key);
            }
        }
        class
    }

    /// A cycle is spelt as a whole, with its members in an order that does not depend on numbers.
    fn add_cycle(&mut self, graph: &Graph, members: &[Node]) {
        let mut members = members.to_vec();
        members.sort_by_cached_key(|&member| (self.identity(graph, member), member));
        members.iter().zip(1..).for_each(|(&member, rank)| self.of[member] = UNDECIDED - rank);
        let cycle = members.iter().flat_map(|&member| self.identity(graph, member)).collect();
        let cycle = self.spelt(cycle);
        for (member, rank) in members.into_iter().zip(0..) {
            let mut spelling = Vec::new();
            [cycle as u64, rank].into_iter().for_each(|it| spell_number(b'C', it, &mut spelling));
            self.of[member] = self.spelt(spelling);
        }
    }

    fn spelt(&mut self, spelling: Vec<u8>) -> usize {
        let class = *self.by_spelling.entry(spelling.into()).or_insert(self.count);
        self.count = self.count.max(class + 1);
        class
    }

    /// Its first key, or else its entities and all its values.
    fn identity(&self, graph: &Graph, node: Node) -> Vec<u8> {
        if let Some(key) = graph.keys(node).next() {
            return self.key(graph, node, key);
        }
        let mut spelling = vec![b'I'];
        let entities = graph.instances[node].kind().signature().entity_names();
        entities.for_each(|entity| spell_text(b'E', entity, &mut spelling));
        graph.cells(node).for_each(|cell| graph.spell(cell, &|it| self.of[it], &mut spelling));
        spelling
    }

    fn key(&self, graph: &Graph, node: Node, key: &Key) -> Vec<u8> {
        let mut spelling = Vec::new();
        spell_text(b'K', &key.name, &mut spelling);
        spelling.extend(graph.key_cells(node, key).flat_map(|cell| self.spelling(graph, cell)));
        spelling
    }
}
