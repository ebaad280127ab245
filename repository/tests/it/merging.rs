//! Merges and differences of generated graphs, with keys through references and with cycles.

use std::collections::BTreeSet;

use proptest::collection::vec;
use proptest::prelude::*;
use stepflow_diagnostic::SourceFile;
use stepflow_model::{Id, Value};
use stepflow_repository::{Contents, Schema, Tally, difference};

use crate::{Made, Row, Scratch, contents, dump, model, seeded};

const SCHEMA: &str = "SCHEMA web;
    ENTITY node; n : INTEGER; next : OPTIONAL node; others : SET OF node; END_ENTITY;
    ENTITY named SUBTYPE OF (node); UNIQUE n; END_ENTITY;
    ENTITY child SUBTYPE OF (node); UNIQUE n, next; END_ENTITY;
    ENTITY owned SUBTYPE OF (node); INVERSE owner : SET [0:1] OF node FOR next; END_ENTITY;
    END_SCHEMA;";

/// Its entity, a small number, and the positions of those that it refers to.
type Node = (usize, i64, Option<usize>, Vec<usize>);
type Web = Vec<Node>;

fn web() -> impl Strategy<Value = Web> {
    let others = prop_oneof![3 => Just(Vec::new()), 1 => vec(0..12_usize, 0..3)];
    vec((0..5_usize, 0..2_i64, proptest::option::of(0..12_usize), others), 1..12)
}

/// No two nodes have one key, but two webs share many.
fn of_web(web: &Web, number: impl Fn(usize) -> u64) -> Contents {
    let reference = |at: usize| Made::Plain(Value::Reference(Id(number(at % web.len()))));
    let row = |(at, (entity, n, next, others)): (usize, &Node)| {
        let entity = ["NAMED", "CHILD", "OWNED", "NODE", "NODE"][*entity];
        let n = if ["NAMED", "CHILD"].contains(&entity) { at as i64 } else { *n };
        let others = BTreeSet::from_iter(others.iter().map(|it| it % web.len()));
        let others = Made::List(others.into_iter().map(reference).collect());
        let values = vec![
            Made::Plain(Value::Integer(n)),
            next.map_or(Made::Plain(Value::Unset), reference),
            others,
        ];
        Row { id: number(at), entities: vec![entity], values }
    };
    let schema = Schema { name: "web".into(), files: vec![SourceFile::new("web.exp", SCHEMA)] };
    contents(Some(schema), &[], &Vec::from_iter(web.iter().enumerate().map(row)))
}

fn tally(old: &Contents, new: &Contents) -> Tally {
    difference(old, new, |difference| difference.tally()).unwrap()
}

proptest! {
    #![proptest_config(seeded(1000))]

    #[test]
    fn numbers_make_no_difference(web in web()) {
        let (old, new) = (of_web(&web, |at| at as u64), of_web(&web, |at| 12 - at as u64));
        prop_assert_eq!(tally(&old, &new), Tally::default());
        let scratch = Scratch::new();
        scratch.save(&old, false);
        prop_assert!(!scratch.save(&new, true).is_new);
    }

    #[test]
    fn a_merge_keeps_what_has_a_key_and_a_second_adds_nothing(old in web(), new in web()) {
        let [old, new] = [old, new].map(|web| of_web(&web, |at| at as u64));
        let scratch = Scratch::new();
        scratch.save(&old, false);
        scratch.save(&new, true);
        let merged = scratch.load(None);
        let (before, after) = (model(&old), model(&merged));
        for named in before.instances().filter(|it| it.kind().signature().to_string() == "NAMED") {
            prop_assert_eq!(after.get(named.id()).unwrap().values().next(), named.values().next());
        }
        let names = |contents| -> BTreeSet<i64> {
            let model = model(contents);
            let named = model.instances_where(|kind| kind.signature().to_string() == "NAMED");
            named.filter_map(|it| it.values().next()?.integer()).collect()
        };
        prop_assert_eq!(names(&merged), &names(&old) | &names(&new));
        for instance in after.instances() {
            let values = Value::List(instance.values());
            values.for_each_reference(&mut |id| assert!(after.get(id).is_some()));
        }
        let Tally { added, removed, .. } = tally(&old, &merged);
        prop_assert_eq!(before.instance_count() + added - removed, after.instance_count());

        scratch.save(&new, true);
        prop_assert_eq!(dump(&scratch.load(None)), dump(&merged));
        prop_assert_eq!(dump(&scratch.load(Some(1))), dump(&old));
    }
}

#[test]
fn a_long_ring_needs_neither_a_deep_stack_nor_much_time() {
    let ring: Web = (0..100_000).map(|at| (3, i64::from(at == 0), Some(at + 1), vec![])).collect();
    let (old, new) = (of_web(&ring, |at| at as u64), of_web(&ring, |at| at as u64 + 5));
    assert_eq!(tally(&old, &new), Tally::default());
}

#[test]
fn new_instances_fill_the_gaps_when_no_higher_number_is_left() {
    let named = |instances: &[(u64, i64)]| {
        let row = |&(id, n): &(u64, i64)| {
            let [n, next] = [Value::Integer(n), Value::Unset].map(Made::Plain);
            Row { id, entities: vec!["NAMED"], values: vec![n, next, Made::List(Vec::new())] }
        };
        let schema = Schema { name: "web".into(), files: vec![SourceFile::new("web.exp", SCHEMA)] };
        contents(Some(schema), &[], &Vec::from_iter(instances.iter().map(row)))
    };
    let scratch = Scratch::new();
    scratch.save(&named(&[(1, 1), (u64::MAX - 1, 2)]), false);
    scratch.save(&named(&[(1, 3), (2, 4), (3, 5)]), true);
    let numbers = Vec::from_iter(model(&scratch.load(None)).instances().map(|it| it.id().0));
    assert_eq!(numbers, [1, u64::MAX - 1, u64::MAX, 2, 3]);
}
