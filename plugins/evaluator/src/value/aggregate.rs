use std::cell::{Cell, OnceCell};
use std::mem;
use std::ops::Deref;

use hashbrown::HashTable;
use rustc_hash::FxHashMap;
use stepflow_dictionary::{self as dictionary, AggregateKind};

use super::{Bulk, Value};
use crate::Tag;

/// Up to this size, searching the members is as quick as hashing.
const FEW: usize = 16;

/// The kind of an aggregate, with its declared bounds.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Form {
    /// `Any` for what `[..]` and `FOR` give: in order, and of the kind of whatever it meets.
    pub kind: AggregateKind,
    pub(crate) lower: i32,
    pub(crate) upper: Option<i32>,
}

impl From<AggregateKind> for Form {
    fn from(kind: AggregateKind) -> Self {
        Self::bounded(kind, None, None)
    }
}

impl From<&dictionary::Aggregate> for Form {
    fn from(declared: &dictionary::Aggregate) -> Self {
        Self::bounded(declared.kind, declared.lower, declared.upper)
    }
}

impl Form {
    pub(crate) fn bounded(kind: AggregateKind, lower: Option<i64>, upper: Option<i64>) -> Self {
        let narrow = |bound: Option<i64>| i32::try_from(bound?).ok();
        let lower = narrow(lower).unwrap_or((kind == AggregateKind::Array).into());
        Self { kind, lower, upper: narrow(upper) }
    }

    pub(crate) fn first_index(self) -> i64 {
        if self.kind == AggregateKind::Array { self.lower.into() } else { 1 }
    }

    pub(crate) fn is_ordered(self) -> bool {
        !matches!(self.kind, AggregateKind::Set | AggregateKind::Bag)
    }
}

/// Members in the order of their arrival, sets and bags too: results never depend on hashing.
#[derive(Clone)]
pub struct Aggregate<'m> {
    pub(crate) form: Form,
    pub(crate) tag: Tag,
    pub(crate) bulk: Bulk,
    members: Vec<Value<'m>>,
    was_searched: Cell<bool>,
    /// Positions by value, for a large aggregate that is searched more than once.
    index: OnceCell<Box<HashTable<u32>>>,
}

impl<'m> Deref for Aggregate<'m> {
    type Target = [Value<'m>];

    #[inline]
    fn deref(&self) -> &[Value<'m>] {
        &self.members
    }
}

impl<'m> Aggregate<'m> {
    /// Takes the members as they are, even if a set repeats one.
    #[inline]
    pub fn new(form: impl Into<Form>, members: Vec<Value<'m>>) -> Self {
        Self {
            form: form.into(),
            tag: Tag::NONE,
            bulk: Bulk::of_all(&members),
            members,
            was_searched: Cell::new(false),
            index: OnceCell::new(),
        }
    }

    pub fn form(&self) -> Form {
        self.form
    }

    /// Where the member with an index of EXPRESS stands, or would stand.
    #[inline]
    pub fn position(&self, index: i64) -> Option<usize> {
        usize::try_from(index.checked_sub(self.form.first_index())?).ok()
    }

    pub(crate) fn has(&self, wanted: &Value<'m>) -> bool {
        if self.len() <= FEW || !self.was_searched.replace(true) {
            return self.contains(wanted);
        }
        let index = self.index.get_or_init(|| {
            let mut index = Box::new(HashTable::with_capacity(self.len()));
            (0..self.len()).for_each(|position| note(&mut index, self, position));
            index
        });
        index.find(wanted.identity_hash(), |&at| self[at as usize] == *wanted).is_some()
    }

    /// Appends a member, unless this is a set that has it.
    pub(crate) fn add(&mut self, member: Value<'m>) {
        if self.form.kind == AggregateKind::Set && self.has(&member) {
            return;
        }
        self.bulk.add(&member);
        self.members.push(member);
        if let Some(index) = self.index.get_mut() {
            note(index, &self.members, self.members.len() - 1);
        }
    }

    pub(crate) fn insert(&mut self, position: usize, member: Value<'m>) {
        self.index.take();
        self.bulk.add(&member);
        self.members.insert(position, member);
    }

    pub(crate) fn remove(&mut self, position: usize) {
        self.index.take();
        self.bulk.remove(&self.members.remove(position));
    }

    /// Gives the member that stood there. Any gap before it is filled with `?`.
    pub fn replace(&mut self, position: usize, member: Value<'m>) -> Value<'m> {
        self.index.take();
        while self.len() <= position {
            self.insert(self.len(), Value::Indeterminate);
        }
        self.bulk.add(&member);
        let former = mem::replace(&mut self.members[position], member);
        self.bulk.remove(&former);
        former
    }

    /// The set of its members. In a set of a select, those of different types are different.
    #[must_use]
    pub fn distinct(&self, is_of_select: bool) -> Self {
        let mut set = self.clone();
        for member in set.members.iter_mut().filter(|_| is_of_select) {
            member.set_tag(member.tag().chosen());
        }
        set.reshape(AggregateKind::Set.into());
        set
    }

    pub(crate) fn reshape(&mut self, form: Form) {
        let becomes_set = form.kind == AggregateKind::Set && self.form.kind != form.kind;
        self.form = form;
        if becomes_set && self.len() > 1 {
            let members = mem::take(&mut self.members);
            (self.bulk, self.index) = Default::default();
            self.members.reserve(members.len());
            members.into_iter().for_each(|member| self.add(member));
        }
    }

    /// The members that `other` has too, or those that it lacks. Each of its members counts once.
    pub(crate) fn matched_by(&self, other: &Self, keep_matched: bool) -> Vec<Value<'m>> {
        if self.form.kind == AggregateKind::Set || self.len() == 1 {
            return self.iter().filter(|m| other.has(m) == keep_matched).cloned().collect();
        }
        #[expect(
            clippy::mutable_key_type,
            reason = "the caches in a value are no part of its hash"
        )]
        let mut unmatched = FxHashMap::<&Value<'m>, u32>::default();
        other.iter().for_each(|member| *unmatched.entry(member).or_default() += 1);
        let mut kept = Vec::new();
        for member in self.iter() {
            let left = unmatched.get_mut(member).filter(|left| **left > 0);
            if left.map(|left| *left -= 1).is_some() == keep_matched {
                kept.push(member.clone());
            }
        }
        kept
    }

    pub(crate) fn is_subset_of(&self, other: &Self) -> bool {
        self.matched_by(other, false).is_empty()
    }
}

fn note(index: &mut HashTable<u32>, members: &[Value], position: usize) {
    let hash = |&at: &u32| members[at as usize].identity_hash();
    let is_equal = |&at: &u32| members[at as usize] == members[position];
    index.entry(hash(&(position as u32)), is_equal, hash).or_insert(position as u32);
}
