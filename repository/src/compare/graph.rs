//! The instances of an old and a new model as the nodes of one graph.

use std::ops::Range;

use rustc_hash::FxHashMap;
use stepflow_dictionary::{AggregateKind, AttributeId, Dictionary, Type};
use stepflow_model::{Id, Instance, Kind, Model, Value};

use crate::schema::{Key, concrete};

/// An index into [`Graph::instances`].
pub type Node = usize;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Side {
    Old,
    New,
}

pub struct Graph<'m> {
    /// The old ones, then the new, each in the order of their model.
    pub instances: Vec<Instance<'m>>,
    first_new: Node,
    nodes: [FxHashMap<Id, Node>; 2],
    /// By the index of the kind. Those of supertypes come first.
    keys: [Vec<Vec<&'m Key>>; 2],
}

/// A value, with what is needed to compare it.
#[derive(Clone, Copy)]
pub struct Cell<'m> {
    pub side: Side,
    pub value: Value<'m>,
    /// Whether the order of its members means nothing.
    pub is_unordered: bool,
}

impl<'m> Graph<'m> {
    pub fn new(sides: [(&'m Model, &'m [Key]); 2]) -> Self {
        let mut instances = Vec::new();
        let nodes = sides.map(|(model, _)| {
            let first = instances.len();
            instances.extend(model.instances());
            instances[first..].iter().map(|it| it.id()).zip(first..).collect::<FxHashMap<_, _>>()
        });
        let keys = sides.map(|(model, keys)| {
            let of_entity = |entity| keys.iter().filter(move |key| key.entity == entity);
            let of_kind =
                |kind: &Kind| kind.ancestors().iter().copied().flat_map(of_entity).collect();
            model.kinds().iter().map(of_kind).collect()
        });
        Self { instances, first_new: nodes[0].len(), nodes, keys }
    }

    pub fn nodes(&self, side: Side) -> Range<Node> {
        match side {
            Side::Old => 0..self.first_new,
            Side::New => self.first_new..self.instances.len(),
        }
    }

    pub fn side(&self, node: Node) -> Side {
        if node < self.first_new { Side::Old } else { Side::New }
    }

    pub fn node(&self, side: Side, id: Id) -> Option<Node> {
        self.nodes[side as usize].get(&id).copied()
    }

    /// The keys for which an instance has all the values.
    pub fn keys(&self, node: Node) -> impl Iterator<Item = &'m Key> {
        let instance = self.instances[node];
        let keys = self.keys[self.side(node) as usize][instance.kind().index()].iter().copied();
        keys.filter(move |key| key.attributes.iter().all(|&it| instance.get(it).is_set()))
    }

    pub fn has_key(&self, node: Node) -> bool {
        self.keys(node).next().is_some()
    }

    pub fn cells(&self, node: Node) -> impl Iterator<Item = Cell<'m>> + use<'m> {
        let (instance, side) = (self.instances[node], self.side(node));
        instance.values().enumerate().map(move |(at, value)| {
            let is_unordered = matches!(value, Value::List(_))
                && matches!(
                    aggregate_at(instance, at),
                    Some(AggregateKind::Set | AggregateKind::Bag)
                );
            Cell { side, value, is_unordered }
        })
    }

    pub fn key_cells(&self, node: Node, key: &Key) -> impl Iterator<Item = Cell<'m>> {
        let kind = self.instances[node].kind();
        key.attributes.iter().filter_map(move |&it| self.cells(node).nth(kind.position(it)?))
    }

    /// What the cells refer to. A reference to nothing is left out.
    pub fn targets(&self, cells: impl IntoIterator<Item = Cell<'m>>) -> Vec<Node> {
        let mut targets = Vec::new();
        for Cell { side, value, .. } in cells {
            value.for_each_reference(&mut |id| targets.extend(self.node(side, id)));
        }
        targets
    }

    /// Bytes that are equal for equal values, where each reference stands for its target's label.
    pub fn spelling(&self, cell: Cell, label: &impl Fn(Node) -> usize) -> Vec<u8> {
        let mut bytes = Vec::new();
        self.spell(cell, label, &mut bytes);
        bytes
    }

    pub fn spell(&self, cell: Cell, label: &impl Fn(Node) -> usize, out: &mut Vec<u8>) {
        match cell.value {
            Value::Unset => out.push(b'$'),
            Value::Derived => out.push(b'*'),
            Value::Integer(integer) => spell_number(b'i', integer.cast_unsigned(), out),
            // Files write 2 for 2.0.
            Value::Real(real) if real as i64 as f64 == real && real < i64::MAX as f64 => {
                spell_number(b'i', (real as i64).cast_unsigned(), out);
            }
            Value::Real(real) => spell_number(b'r', real.to_bits(), out),
            Value::Text(text) => spell_text(b'\'', text, out),
            Value::Binary(digits) => spell_text(b'"', digits, out),
            Value::Item(item) => spell_text(b'.', item, out),
            Value::Reference(id) => match self.node(cell.side, id) {
                Some(node) => spell_number(b'#', label(node) as u64, out),
                None => spell_number(b'?', id.0, out),
            },
            Value::Typed(typed) => {
                spell_text(b't', typed.name(), out);
                self.spell(cell.with(typed.value()), label, out);
            }
            Value::List(_) => {
                out.push(b'(');
                if cell.is_unordered {
                    let mut members: Vec<_> =
                        cell.members().map(|it| self.spelling(it, label)).collect();
                    members.sort_unstable();
                    out.extend(members.concat());
                } else {
                    cell.members().for_each(|member| self.spell(member, label, out));
                }
                out.push(b')');
            }
        }
    }
}

impl<'m> Cell<'m> {
    pub fn with(self, value: Value<'m>) -> Self {
        Self { value, is_unordered: false, ..self }
    }

    pub fn members(self) -> impl Iterator<Item = Self> + Clone {
        self.value.members().map(move |member| self.with(member))
    }
}

/// What the schema says of the value at a position, if that is an aggregate.
pub fn aggregate_at(instance: Instance, at: usize) -> Option<AggregateKind> {
    let slot = instance.kind().slots().get(at).filter(|it| it.in_force != AttributeId::ABSENT)?;
    let dictionary: &Dictionary = instance.model().dictionary().ok()?;
    match concrete(dictionary, &dictionary[slot.in_force].domain) {
        Type::Aggregate(aggregate) => Some(aggregate.kind),
        _ => None,
    }
}

pub fn spell_number(tag: u8, mut number: u64, out: &mut Vec<u8>) {
    out.push(tag);
    while number >= 0x80 {
        out.push(number as u8 | 0x80);
        number >>= 7;
    }
    out.push(number as u8);
}

pub fn spell_text(tag: u8, text: &str, out: &mut Vec<u8>) {
    spell_number(tag, text.len() as u64, out);
    out.extend_from_slice(text.as_bytes());
}
