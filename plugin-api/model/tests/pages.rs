//! What goes into pages comes out of them, and no bytes make them panic.

use std::sync::Arc;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use stepflow_diagnostic::Origin;
use stepflow_model::{
    Id, MAX_NESTING, Model, Page, PageWriter, Part, Source, Store, Value, ValueWriter,
};

/// A value that owns its parts. Reals are held as bits, so that every one equals itself.
#[derive(Debug, Clone, PartialEq)]
enum Owned {
    Unset,
    Derived,
    Integer(i64),
    Real(u64),
    Text(String),
    Binary(String),
    Item(String),
    Reference(u64),
    List(Vec<Owned>),
    Typed(String, Box<Owned>),
}

impl Owned {
    fn write(&self, out: &mut ValueWriter) {
        match self {
            Self::Unset => out.unset(),
            Self::Derived => out.derived(),
            Self::Integer(integer) => out.integer(*integer),
            Self::Real(bits) => out.real(f64::from_bits(*bits)),
            Self::Text(text) => out.text(text),
            Self::Binary(digits) => out.binary(digits),
            Self::Item(item) => out.item(item),
            Self::Reference(id) => out.reference(Id(*id)),
            Self::List(members) => {
                let list = out.open_list();
                members.iter().for_each(|member| member.write(out));
                out.close_list(list, members.len());
            }
            Self::Typed(name, inner) => {
                out.type_name(name);
                inner.write(out);
            }
        }
    }

    fn read(value: Value) -> Self {
        match value {
            Value::Unset => Self::Unset,
            Value::Derived => Self::Derived,
            Value::Integer(integer) => Self::Integer(integer),
            Value::Real(real) => Self::Real(real.to_bits()),
            Value::Text(text) => Self::Text(text.into()),
            Value::Binary(digits) => Self::Binary(digits.into()),
            Value::Item(item) => Self::Item(item.into()),
            Value::Reference(id) => Self::Reference(id.0),
            Value::List(members) => Self::List(members.map(Self::read).collect()),
            Value::Typed(typed) => {
                Self::Typed(typed.name().into(), Self::read(typed.value()).into())
            }
        }
    }
}

type Row = (u64, Vec<Owned>, Option<Origin>);

fn value() -> impl Strategy<Value = Owned> {
    let whole = (-9..9).prop_map(|whole: i32| f64::from(whole).to_bits());
    let leaf = prop_oneof![
        Just(Owned::Unset),
        Just(Owned::Derived),
        any::<i64>().prop_map(Owned::Integer),
        prop_oneof![any::<u64>(), whole, Just((-0.0_f64).to_bits())].prop_map(Owned::Real),
        ".{0,90}".prop_map(Owned::Text),
        "0[0-9A-F]{0,6}".prop_map(Owned::Binary),
        "[A-C]".prop_map(Owned::Item),
        any::<u64>().prop_map(Owned::Reference),
    ];
    leaf.prop_recursive(4, 40, 12, |inner| {
        let typed =
            ("[D-F]", inner.clone()).prop_map(|(name, value)| Owned::Typed(name, value.into()));
        prop_oneof![vec(inner, 0..12).prop_map(Owned::List), typed]
    })
}

fn rows() -> impl Strategy<Value = Vec<Row>> {
    let origin = prop_oneof![
        any::<u64>().prop_map(Origin::Byte),
        any::<u64>().prop_map(Origin::Line),
        any::<(u32, u64)>().prop_map(|(input, id)| Origin::Instance { input, id }),
    ];
    vec((any::<u64>(), vec(value(), 0..4), proptest::option::of(origin)), 0..8)
}

/// A row with two values becomes a complex instance.
fn page_of(rows: &[Row]) -> Vec<u8> {
    let mut writer = PageWriter::default();
    let parts = ["A", "B"].map(|entity| Part { entity: entity.into(), value_count: 1 });
    for (id, values, origin) in rows {
        values.iter().for_each(|value| value.write(writer.values()));
        match values.len() {
            2 => writer.end_complex(Id(*id), &parts, *origin),
            count => writer.end_simple(Id(*id), "simple", count, *origin),
        }
    }
    writer.take()
}

fn rows_of(page: &Page) -> Vec<Row> {
    page.records()
        .map(|it| (it.id().0, it.values().map(Owned::read).collect(), it.origin()))
        .collect()
}

fn pages(each: &[&[(u64, &[u64])]]) -> Vec<Page> {
    let row = |&(id, targets): &(u64, &[u64])| {
        let references = targets.iter().copied().map(Owned::Reference).collect();
        (id, vec![Owned::List(references)], Some(Origin::Line(id)))
    };
    each.iter()
        .map(|rows| Page::verified(page_of(&rows.iter().map(row).collect::<Vec<_>>())).unwrap())
        .collect()
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_page_gives_back_what_was_written(rows in rows()) {
        prop_assert_eq!(rows_of(&Page::verified(page_of(&rows)).unwrap()), rows);
    }

    #[test]
    fn values_are_found_by_position_in_any_order(values in vec(value(), 0..80), asked in vec((1..40_u64, 0..90_usize), 200)) {
        let rows: Vec<_> = (1..40).map(|id| (id, values[values.len().min(id as usize)..].to_vec(), None)).collect();
        let store = Store::new(None, None, vec![Page::verified(page_of(&rows)).unwrap()]).unwrap();
        let model = Model::new(Arc::new(store), None, 0);
        for (id, position) in asked {
            let expected = rows[id as usize - 1].1.get(position).unwrap_or(&Owned::Unset);
            prop_assert_eq!(&Owned::read(model.get(Id(id)).unwrap().value_at(position)), expected);
        }
    }

    #[test]
    fn a_damaged_page_is_refused_or_can_be_read_and_written_again(rows in rows(), damage in vec(any::<(usize, u8)>(), 1..4)) {
        let mut bytes = page_of(&rows);
        let length = bytes.len();
        damage.into_iter().for_each(|(at, byte)| bytes[at % length] = byte);
        if let Ok(page) = Page::verified(bytes) {
            let read = rows_of(&page);
            prop_assert_eq!(Page::verified(page_of(&read)).unwrap().records().len(), read.len());
        }
    }
}

#[test]
fn names_that_differ_in_one_letter_stay_apart() {
    for length in 1..40 {
        let name = |at| format!("{}B{}", "A".repeat(at), "A".repeat(length - 1 - at));
        let items = (0..length).chain(0..length).map(|at| Owned::Item(name(at))).collect();
        let rows = [(1, vec![Owned::List(items)], None)];
        assert_eq!(rows_of(&Page::verified(page_of(&rows)).unwrap()), rows);
    }
}

#[test]
fn nesting_has_a_limit() {
    let nested = |depth| (0..depth).fold(Owned::Unset, |inner, _| Owned::List(vec![inner]));
    assert!(Page::verified(page_of(&[(1, vec![nested(MAX_NESTING)], None)])).is_ok());
    assert!(Page::verified(page_of(&[(1, vec![nested(MAX_NESTING + 1)], None)])).is_err());
}

#[test]
fn instances_and_their_referrers_are_found_whether_numbers_are_close_or_far_apart() {
    for far in [4, u64::MAX] {
        let store = Store::new(
            None,
            None,
            pages(&[&[(1, &[far, far, 77]), (2, &[])], &[(far, &[2]), (3, &[far])]]),
        );
        let model = Model::new(Arc::new(store.unwrap()), None, 0);
        assert_eq!(model.get(Id(far)).unwrap().record().to_string(), "SIMPLE((#2))");
        assert!(model.get(Id(77)).is_none());
        assert_eq!(model.referrers(Id(far)).map(|it| it.id()).collect::<Vec<_>>(), [Id(1), Id(3)]);
    }
}

#[test]
fn the_last_instance_with_a_number_keeps_it() {
    let repeated = || pages(&[&[(1, &[2]), (2, &[])], &[(1, &[]), (2, &[])]]);
    assert_eq!(Store::new(None, None, repeated()).unwrap_err().id, Id(1));

    let (store, duplicates) = Store::renumbering(None, None, repeated());
    let changes: Vec<_> =
        duplicates.iter().map(|it| (it.id.0, it.renumbered.0, it.are_equal)).collect();
    assert_eq!(changes, [(1, 3, false), (2, 4, true)]);
    assert_eq!(store.record(Id(1)).unwrap().to_string(), "SIMPLE(())");
    assert_eq!(store.referrers(Id(2)), [Id(3)]);
    assert_eq!(store.into_origins().of(Id(3)), Some(Origin::Line(1)));
}
