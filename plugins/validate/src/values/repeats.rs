//! Finds a member that an aggregate has twice.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;
use stepflow_plugin::Value;
use stepflow_plugin::model::List;

/// Room for the members with their hashes, kept from one aggregate to the next.
#[derive(Default)]
pub struct Repeats<'m>(Vec<(u64, Value<'m>)>);

impl<'m> Repeats<'m> {
    pub fn find(&mut self, members: List<'m>) -> Option<Value<'m>> {
        if members.len() < 2 {
            return None;
        }
        self.0.clear();
        self.0
            .extend(members.filter(|member| member.is_set()).map(|member| (hash(member), member)));
        self.0.sort_unstable_by_key(|&(hash, _)| hash);
        self.0.chunk_by(|a, b| a.0 == b.0).find_map(|alike| {
            let mut repeated = (1..alike.len()).filter(|&at| alike[..at].contains(&alike[at]));
            repeated.next().map(|at| alike[at].1)
        })
    }
}

fn hash(value: Value) -> u64 {
    match value.untyped() {
        Value::Reference(id) => id.0,
        Value::Integer(integer) => integer as u64,
        // Adding zero makes a negative zero positive.
        Value::Real(real) => (real + 0.0).to_bits(),
        Value::Text(text) | Value::Binary(text) | Value::Item(text) => FxBuildHasher.hash_one(text),
        Value::List(members) => {
            members.fold(0, |so_far, member| FxBuildHasher.hash_one((so_far, hash(member))))
        }
        Value::Unset | Value::Derived | Value::Typed(_) => 0,
    }
}
