//! What is saved is loaded again, whatever is saved after it.

use proptest::collection::{btree_map, vec};
use proptest::prelude::*;
use proptest::sample::select;
use stepflow_model::{Id, MAX_NESTING, Value};
use stepflow_repository::Schema;

use crate::{Made, Row, Scratch, contents, dump, seeded};

fn value() -> impl Strategy<Value = Made> {
    let edges = [0.0, -0.0, 1.0, 1e21, 1e-7, 5e-324, f64::MAX, f64::NEG_INFINITY, f64::NAN];
    let reals = prop_oneof![any::<u64>().prop_map(f64::from_bits), select(edges.to_vec())];
    let plain = prop_oneof![
        select(vec![Value::Unset, Value::Derived, Value::Integer(i64::MIN)]),
        any::<i64>().prop_map(Value::Integer),
        reals.prop_map(Value::Real),
        select(vec!["0", "23F", "0FF00"]).prop_map(Value::Binary),
        select(vec!["T", "U", "REF"]).prop_map(Value::Item),
        prop_oneof![0..20_u64, any::<u64>()].prop_map(|id| Value::Reference(Id(id))),
    ];
    let text = r#"(?s).{0,12}|["\\\x00\]{},:]{0,4}"#.prop_map(Made::Text);
    prop_oneof![4 => plain.prop_map(Made::Plain), 1 => text].prop_recursive(4, 24, 6, |inner| {
        let typed = inner.clone().prop_map(|value| Made::Typed("LABEL", Box::new(value)));
        prop_oneof![vec(inner, 0..6).prop_map(Made::List), typed]
    })
}

/// In any order of their numbers.
fn rows(most: usize) -> impl Strategy<Value = Vec<Row>> {
    let kind = prop_oneof![
        (select(vec![vec!["A"], vec!["!B"], vec!["A+B"]]), vec(value(), 0..4)),
        (Just(vec!["A", "B"]), vec(value(), 2)),
    ];
    let row = |(id, (entities, values))| Row { id, entities, values };
    let rows = btree_map(prop_oneof![5 => 0..20_u64, 1 => any::<u64>()], kind, 0..most);
    rows.prop_map(move |rows| Vec::from_iter(rows.into_iter().map(row))).prop_shuffle()
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn every_revision_comes_out_as_it_went_in(
        edits in vec((rows(3), rows(10), any::<u16>(), select(vec![None, Some("s")])), 1..5),
    ) {
        let (scratch, mut rows, mut history) = (Scratch::new(), Vec::<Row>::new(), Vec::new());
        for (header, new, kept, schema) in edits {
            rows.retain(|row| (kept >> (row.id % 16)) & 1 == 1);
            rows.retain(|row| new.iter().all(|it| it.id != row.id));
            rows.extend(new);
            let schema = schema.map(|name| Schema { name: name.into(), files: Vec::new() });
            let model = contents(schema, &header, &rows);
            let is_new = history.last() != Some(&dump(&model));
            prop_assert_eq!(scratch.save(&model, false).is_new, is_new);
            prop_assert!(!scratch.save(&model, false).is_new);
            history.extend(is_new.then(|| dump(&model)));
        }
        for (number, saved) in (1..).zip(history) {
            prop_assert_eq!(dump(&scratch.load(Some(number))), saved);
        }
    }
}

#[test]
fn the_deepest_value_and_many_pages_come_out_too() {
    let deep =
        (0..MAX_NESTING).fold(Made::Plain(Value::Integer(1)), |inner, _| Made::List(vec![inner]));
    let row =
        |at: u64| Row { id: at * 7919 % 10_007, entities: vec!["A"], values: vec![deep.clone()] };
    let (scratch, model) =
        (Scratch::new(), contents(None, &[], &Vec::from_iter((0..10_000).map(row))));
    scratch.save(&model, false);
    assert_eq!(dump(&scratch.load(None)), dump(&model));
}
