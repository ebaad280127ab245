//! Going through the members of an aggregate that meet conditions, by hashing where it can.
//!
//! A hash only narrows down the candidates. Each is still put to every condition, so a filter
//! gives the same members, in the same order, with its index as without.

use std::rc::Rc;

use stepflow_dictionary::AggregateKind;
use stepflow_express::ast::BinaryOp;

use super::Run;
use crate::code::{Filter, Members, Node, Op, Probe};
use crate::{Aggregate, Result, Uses, Value};

/// Fewer members than this are quicker to try one by one.
const WORTH_INDEXING: usize = 8;

/// An index is built when a filter meets the same aggregate for the second time.
#[derive(Default)]
pub(crate) enum Lookup<'m> {
    #[default]
    Unused,
    Seen(Members<'m>),
    Indexed(Members<'m>, Rc<Index>),
    /// The key could not be computed for some member. The conditions may guard against that.
    Abandoned,
}

/// Positions of members, grouped by the hashes of their keys.
pub(crate) struct Index {
    /// For each group of hashes, where its entries start.
    starts: Vec<u32>,
    entries: Vec<(u32, u32)>,
}

/// How far a [`Filter`] has come.
pub struct Scan<'m> {
    source: Members<'m>,
    /// `None` for all members.
    candidates: Option<Vec<u32>>,
    done: usize,
}

impl<'m> Filter<'m> {
    /// Binds `slot` to each member of `source` for which all conditions are true.
    pub fn new(slot: u32, source: Node<'m>, conditions: Vec<Node<'m>>) -> Self {
        let probe = |(condition, node): (usize, &Node)| {
            node.key_side(slot).map(|(operator, key)| (operator, Probe { condition, key }))
        };
        let possible: Vec<_> = conditions.iter().enumerate().filter_map(probe).collect();
        let with = |operators: &[BinaryOp]| -> Vec<Probe> {
            possible
                .iter()
                .filter(|(op, _)| operators.contains(op))
                .map(|&(_, probe)| probe)
                .collect()
        };
        let mut probes = with(&[BinaryOp::Equal, BinaryOp::Same]);
        // Of memberships, take one: preferably one whose other side changes.
        let varies = |probe: &&Probe| conditions[probe.condition].is_key_for(slot);
        let memberships = with(&[BinaryOp::In]);
        probes.extend(memberships.iter().find(varies).or(memberships.first()));
        Self {
            slot,
            source,
            conditions,
            probes,
            sets_origin: false,
            lookup: Default::default(),
            sieve: Default::default(),
        }
    }

    pub fn conditions(&self) -> &[Node<'m>] {
        &self.conditions
    }
}

impl Node<'_> {
    /// Whether this condition lets a filter find the members for `slot` from other variables.
    pub fn is_key_for(&self, slot: u32) -> bool {
        self.key_side(slot).is_some() && !self.uses.is_only(slot)
    }

    /// The operator, and the operand that uses `slot` alone while the other does without it.
    fn key_side(&self, slot: u32) -> Option<(BinaryOp, usize)> {
        let Op::Comparison(operator @ (BinaryOp::Equal | BinaryOp::Same | BinaryOp::In), sides) =
            &self.op
        else {
            return None;
        };
        let is_key = |&key: &usize| {
            sides[key].uses.is_only(slot) && !sides[1 - key].uses.meets(Uses::of(slot))
        };
        Some((*operator, (0..2).find(is_key)?))
    }
}

/// The operator, the key, and the value that is wanted.
fn operands<'c, 'm>(
    conditions: &'c [Node<'m>],
    probe: Probe,
) -> (BinaryOp, &'c Node<'m>, &'c Node<'m>) {
    match &conditions[probe.condition].op {
        Op::Comparison(operator, sides) => (*operator, &sides[probe.key], &sides[1 - probe.key]),
        _ => unreachable!("only comparisons are probes"),
    }
}

impl Index {
    pub(super) fn new(found: &[(u32, u32)]) -> Self {
        let groups = found.len().next_power_of_two();
        let mut starts = vec![0; groups + 1];
        found.iter().for_each(|&(hash, _)| starts[hash as usize % groups] += 1);
        (1..=groups).for_each(|group| starts[group] += starts[group - 1]);
        let mut entries = vec![(0, 0); found.len()];
        for &entry in found.iter().rev() {
            let start = &mut starts[entry.0 as usize % groups];
            *start -= 1;
            entries[*start as usize] = entry;
        }
        Self { starts, entries }
    }

    pub(super) fn positions(&self, hash: u32) -> impl Iterator<Item = u32> {
        let group = hash as usize % (self.starts.len() - 1);
        let entries = &self.entries[self.starts[group] as usize..self.starts[group + 1] as usize];
        entries.iter().filter(move |entry| entry.0 == hash).map(|entry| entry.1)
    }
}

impl<'m> Run<'_, 'm> {
    #[inline(never)]
    pub(super) fn query(&mut self, filter: &Filter<'m>) -> Result<Value<'m>> {
        let Some(mut scan) = self.start_scan(filter)? else { return Ok(Value::Indeterminate) };
        let mut members = Vec::new();
        while self.next_match(filter, &mut scan)? {
            members.push(self.slot(filter.slot).clone());
        }
        let kind = match scan.source.form.kind {
            AggregateKind::Array => AggregateKind::List,
            kind => kind,
        };
        Ok(Aggregate::new(kind, members).into())
    }

    /// `None` if the source is `?`.
    pub fn start_scan(&mut self, filter: &Filter<'m>) -> Result<Option<Scan<'m>>> {
        let source = self.eval(&filter.source)?;
        let Value::Aggregate(source) = self.ev.aggregate_or_none(source, filter.source.at)? else {
            return Ok(None);
        };
        let candidates = match filter.probes[..] {
            _ if source.len() < WORTH_INDEXING => None,
            [] => self.sift(filter, &source),
            _ => self.candidates(filter, &source),
        };
        Ok(Some(Scan { source, candidates, done: 0 }))
    }

    /// Sets the filter's variable to its next member, if there is one.
    pub fn next_match(&mut self, filter: &Filter<'m>, scan: &mut Scan<'m>) -> Result<bool> {
        loop {
            let position = match &scan.candidates {
                Some(candidates) => candidates.get(scan.done).map(|&at| at as usize),
                None => Some(scan.done),
            };
            let Some(member) = position.and_then(|at| scan.source.get(at)) else {
                return Ok(false);
            };
            scan.done += 1;
            self.ev.spend(1).map_err(|fault| filter.source.at.blame(fault))?;
            *self.slot(filter.slot) = member.clone();
            if filter.sets_origin
                && let Value::Stored(instance) = member
            {
                self.ev.origin = Some((*instance).into());
            }
            if member.is_set() && self.all_hold(&filter.conditions)? {
                return Ok(true);
            }
        }
    }

    fn candidates(&mut self, filter: &Filter<'m>, source: &Members<'m>) -> Option<Vec<u32>> {
        let top = self.ev.open_frame(&[], 0);
        // While the lookup is out, a recursive use of the filter finds it unused.
        let lookup = match filter.lookup.take() {
            Lookup::Seen(seen) if Rc::ptr_eq(&seen, source) => {
                match self.build_index(filter, source) {
                    Ok(index) => Lookup::Indexed(seen, Rc::new(index)),
                    Err(_) => Lookup::Abandoned,
                }
            }
            Lookup::Indexed(seen, index) if Rc::ptr_eq(&seen, source) => {
                Lookup::Indexed(seen, index)
            }
            Lookup::Abandoned => Lookup::Abandoned,
            _ => Lookup::Seen(source.clone()),
        };
        let index =
            if let Lookup::Indexed(_, index) = &lookup { Some(index.clone()) } else { None };
        filter.lookup.replace(lookup);
        let mut candidates = Vec::new();
        let found = index.map(|index| {
            self.hashes(filter, false, &mut |hash| candidates.extend(index.positions(hash)))
        });
        self.ev.close_frame(top);
        found?.ok()?;
        candidates.sort_unstable();
        candidates.dedup();
        Some(candidates)
    }

    fn build_index(&mut self, filter: &Filter<'m>, source: &Aggregate<'m>) -> Result<Index> {
        self.ev.spend(source.len())?;
        let guards: Vec<_> =
            filter.conditions.iter().filter(|c| c.uses.is_only(filter.slot)).collect();
        let mut found = Vec::with_capacity(source.len());
        'members: for (position, member) in (0..).zip(source.iter()) {
            *self.slot(filter.slot) = member.clone();
            for guard in &guards {
                if !self.holds(guard)? {
                    continue 'members;
                }
            }
            self.hashes(filter, true, &mut |hash| found.push((hash, position)))?;
        }
        Ok(Index::new(&found))
    }

    /// The hashes of the member's keys, or of the wanted values. The right side of an `IN` gives
    /// one for each of its members, and `?` gives none.
    fn hashes(
        &mut self,
        filter: &Filter<'m>,
        of_key: bool,
        give: &mut dyn FnMut(u32),
    ) -> Result<()> {
        let joined = |hash: u64, next: u64| hash.rotate_left(21) ^ next;
        let mut hash = 0;
        for &probe in &filter.probes {
            let (operator, key, wanted) = operands(&filter.conditions, probe);
            let value = self.eval(if of_key { key } else { wanted })?;
            match operator {
                _ if !value.is_set() => return Ok(()),
                BinaryOp::In if of_key == (probe.key == 1) => {
                    self.ev.spend(value.members().len())?;
                    value
                        .members()
                        .iter()
                        .for_each(|m| give(joined(hash, m.identity_hash()) as u32));
                    return Ok(());
                }
                BinaryOp::Equal => hash = joined(hash, self.value_hash(&value)?),
                _ => hash = joined(hash, value.identity_hash()),
            }
        }
        give(hash as u32);
        Ok(())
    }
}
