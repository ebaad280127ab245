use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;
use stepflow_part21::Part21;
use stepflow_plugin::model::{Part, ValueWriter};
use stepflow_plugin::testing::{Bench, Built};
use stepflow_plugin::{Encode, Id, Tolerance, Typed};

use crate::{file, read, read_with, write};

#[derive(Debug, Clone)]
enum Made {
    Unset,
    Derived,
    Integer(i64),
    Real(f64),
    Text(String),
    Binary(String),
    Item(String),
    Reference(u64),
    List(Vec<Made>),
    Typed(String, Box<Made>),
}

impl Encode for Made {
    fn encode(&self, out: &mut ValueWriter) {
        match self {
            Self::Unset => out.unset(),
            Self::Derived => out.derived(),
            Self::Integer(integer) => out.integer(*integer),
            Self::Real(real) => out.real(*real),
            Self::Text(text) => out.text(text),
            Self::Binary(digits) => out.binary(digits),
            Self::Item(item) => out.item(item),
            Self::Reference(number) => out.reference(Id(*number)),
            Self::List(members) => members.encode(out),
            Self::Typed(name, value) => Typed(name, &**value).encode(out),
        }
    }
}

const NAME: &str = "[A-Z][A-Z0-9_]{0,5}";

/// Pieces that mean something else inside a string or a comment than outside.
const PIECES: [&str; 16] = [
    "'",
    "''",
    "\\",
    r"\S\",
    r"\X2\",
    r"\X0\",
    "/*",
    "*/",
    "/",
    ");",
    "#9=A(",
    "\n",
    "é",
    "00E9",
    "ENDSEC;",
    "END-ISO-10303-21;",
];

fn awkward_text() -> impl Strategy<Value = String> {
    vec(select(&PIECES), 0..6).prop_map(|pieces| pieces.concat())
}

fn value() -> impl Strategy<Value = Made> {
    use proptest::num::f64::{NEGATIVE, NORMAL, POSITIVE, SUBNORMAL, ZERO};
    let leaf = prop_oneof![
        Just(Made::Unset),
        Just(Made::Derived),
        any::<i64>().prop_map(Made::Integer),
        (POSITIVE | NEGATIVE | NORMAL | SUBNORMAL | ZERO).prop_map(Made::Real),
        (-99_999..99_999).prop_map(|tenths| Made::Real(f64::from(tenths) / 10.0)),
        vec(any::<char>(), 0..6).prop_map(|text| Made::Text(text.into_iter().collect())),
        awkward_text().prop_map(Made::Text),
        "[0-3][0-9A-F]{1,3}".prop_map(Made::Binary),
        NAME.prop_map(Made::Item),
        any::<u64>().prop_map(Made::Reference),
    ];
    leaf.prop_recursive(3, 12, 4, |inner| {
        prop_oneof![
            vec(inner.clone(), 0..4).prop_map(Made::List),
            (NAME, inner).prop_map(|(name, value)| Made::Typed(name, Box::new(value))),
        ]
    })
}

/// An instance with one part is simple.
fn model() -> impl Strategy<Value = Built> {
    vec(vec((NAME, vec(value(), 0..4)), 1..3), 0..6).prop_map(|instances| {
        Bench::new().build("plan", |output| {
            for (number, made) in (1..).zip(&instances) {
                let (page, mut parts) = (output.next_record(), Vec::new());
                for (entity, values) in made {
                    values.iter().for_each(|value| value.encode(page.values()));
                    parts.push(Part { entity: entity.clone(), value_count: values.len() as u32 });
                }
                match made.as_slice() {
                    [(entity, values)] => page.end_simple(Id(number), entity, values.len(), None),
                    _ => page.end_complex(Id(number), &parts, None),
                }
            }
            Ok(())
        })
    })
}

/// Often sound, and often not.
fn awkward_file() -> impl Strategy<Value = Vec<u8>> {
    vec((awkward_text(), awkward_text(), 0..8), 1..5).prop_map(|texts| {
        let instances = (1..).zip(texts).map(|(number, (text, comment, dice))| {
            let text = if dice == 0 { text } else { text.replace('\'', "''") };
            format!("#{number}=A('{text}');/*{}*/", comment.replace("*/", "* /"))
        });
        file(instances.collect::<String>())
    })
}

fn in_shards(shard_bytes: i64, tolerance: Tolerance, bytes: &[u8]) -> Option<String> {
    let bench = Bench::new().option("shard-bytes", shard_bytes).tolerance(tolerance);
    bench.read::<Part21>("a.stp", bytes).output.map(|model| model.to_string())
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(21),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_model_survives_writing_and_reading(model in model(), shard_bytes in 1..200_i64) {
        let text = write(&Bench::new(), &model);
        prop_assert!(text.is_ascii());
        let again = in_shards(shard_bytes, Tolerance::Strict, text.as_bytes());
        prop_assert_eq!(again, Some(model.to_string()));
    }

    #[test]
    fn a_decimal_is_read_as_the_nearest_real(texts in vec("[-+]?[0-9]{1,10}\\.[0-9]{0,12}", 100)) {
        let model = read(file(format!("#1=A({});", texts.join(",")))).unwrap();
        let model = Bench::new().open(&model);
        let read = model.get(Id(1)).unwrap().values().map(|it| it.real().unwrap().to_bits());
        let nearest = texts.iter().map(|text| text.parse::<f64>().unwrap().to_bits());
        prop_assert_eq!(read.collect::<Vec<_>>(), nearest.collect::<Vec<_>>());
    }

    #[test]
    fn the_size_of_shards_does_not_matter(bytes in awkward_file(), shard_bytes in 1..40_i64) {
        for tolerance in [Tolerance::Lenient, Tolerance::Recover] {
            let whole = read_with(tolerance, bytes.as_slice()).output.map(|it| it.to_string());
            prop_assert_eq!(in_shards(shard_bytes, tolerance, &bytes), whole);
        }
    }

    #[test]
    fn damage_gives_a_model_or_an_error(
        model in model(),
        changes in vec((any::<Index>(), select(b"'\\/*();=#,.$\"\n\0\xFFE-".as_slice())), 0..4),
        cut in any::<Option<Index>>(),
    ) {
        let mut bytes = write(&Bench::new(), &model).into_bytes();
        for (at, byte) in changes {
            *at.get_mut(&mut bytes) = byte;
        }
        bytes.truncate(cut.map_or(usize::MAX, |cut| cut.index(bytes.len())));
        let outcome = read(bytes.as_slice());
        prop_assert_ne!(outcome.output.is_some(), outcome.diagnostics.iter().any(|d| d.is_error()));
        let whole = outcome.output.map(|model| model.to_string());
        prop_assert_eq!(&in_shards(7, Tolerance::Lenient, &bytes), &whole);
        let recovered = in_shards(7, Tolerance::Recover, &bytes);
        prop_assert!(whole.is_none() || recovered == whole);
    }
}

#[test]
fn the_guess_of_an_encoding_does_not_depend_on_the_size_of_shards() {
    let bytes = file([&b"#1=A('\xB5');"[..], &[0xC7; 61], b";#2=B(2);"].concat());
    let whole = in_shards(1 << 20, Tolerance::Recover, &bytes);
    assert!(whole.is_some());
    for shard_bytes in 1..100 {
        assert_eq!(in_shards(shard_bytes, Tolerance::Recover, &bytes), whole, "{shard_bytes}");
    }
}

#[test]
fn a_large_file_is_read_in_shards() {
    let bench = Bench::new().option("shard-bytes", 16_i64);
    let built =
        bench.read::<Part21>("a.stp", file("#1=A(');',1);#2=B(2);#3=C(3);#4=D(4);")).unwrap();
    assert_eq!(bench.open(&built).page_count(), 2);
}
