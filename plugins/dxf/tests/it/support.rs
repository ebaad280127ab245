//! Files in a shorthand, and models by attribute name.

use std::collections::BTreeSet;
use std::fmt::Debug;

use proptest::test_runner::{Config, RngSeed};
use stepflow_drawing::Document;
use stepflow_dxf::Dxf;
use stepflow_dxf_drawing::DxfDrawing;
use stepflow_plugin::testing::{Bench, Built, Outcome};
use stepflow_plugin::{Instance, Model, Tolerance, Value};
use stepflow_schemas::text;

pub const PLAN: &[u8] = include_bytes!("../../../../examples/drawing-to-step/plan.dxf");

pub fn bench() -> Bench {
    thread_local!(static BENCH: Bench = Bench::new().schema(text("dxf")).schema(text("drawing")));
    BENCH.with(Bench::clone)
}

/// `0=LINE|8=Walls` as the lines of a file.
pub fn lines(groups: &str) -> String {
    let groups = groups.split('|').filter_map(|group| group.trim_start().split_once('='));
    groups.map(|(code, value)| format!("{code:>3}\n{value}\n")).collect()
}

/// A whole file, from the name and the groups of each section.
pub fn file(sections: &[(&str, &str)]) -> String {
    let section =
        |(name, groups): &(&str, &str)| lines(&format!("0=SECTION|2={name}|{groups}|0=ENDSEC"));
    sections.iter().map(section).chain([lines("0=EOF")]).collect()
}

pub fn with_entities(groups: &str) -> String {
    file(&[("HEADER", "9=$ACADVER|1=AC1009"), ("ENTITIES", groups)])
}

pub fn attempt(bytes: impl Into<Vec<u8>>) -> Outcome<Built> {
    bench().read::<Dxf>("a.dxf", bytes)
}

pub struct Read(pub Model);

impl From<Outcome<Built>> for Read {
    #[track_caller]
    fn from(outcome: Outcome<Built>) -> Self {
        Self(bench().open(&outcome.unwrap()))
    }
}

#[track_caller]
pub fn read(bytes: impl Into<Vec<u8>>) -> Read {
    attempt(bytes).into()
}

impl Read {
    /// What `entity.attribute.attribute` leads to, for each instance of the entity. An instance
    /// at the end is shown as its entity.
    #[track_caller]
    pub fn all(&self, path: &str) -> Vec<String> {
        let path: Vec<_> = path.split('.').collect();
        let entity = self.0.dictionary().unwrap().entity_named(path[0]).unwrap();
        self.0.instances_of(entity).map(|instance| self.inside(instance, &path[1..])).collect()
    }

    #[track_caller]
    pub fn one(&self, path: &str) -> String {
        let [one] = self.all(path).try_into().unwrap();
        one
    }

    fn inside(&self, instance: Instance, path: &[&str]) -> String {
        let dictionary = self.0.dictionary().unwrap();
        let entity = instance.kind().entity().unwrap();
        let Some((name, rest)) = path.split_first() else {
            return dictionary[entity].name.to_lowercase();
        };
        dictionary
            .attribute_named(entity, name)
            .map_or("-".into(), |attribute| self.show(instance.get(attribute), rest))
    }

    fn show(&self, value: Value, path: &[&str]) -> String {
        match value.untyped() {
            Value::Reference(id) => self.inside(self.0.get(id).unwrap(), path),
            Value::List(members) => {
                let members: Vec<_> = members.map(|member| self.show(member, path)).collect();
                format!("({})", members.join(" "))
            }
            Value::Text(text) | Value::Item(text) => text.into(),
            Value::Real(real) => real.to_string(),
            other => other.to_string(),
        }
    }
}

/// What a file means.
#[track_caller]
pub fn document(bytes: impl Into<Vec<u8>>) -> Document {
    let mapped = bench().map::<DxfDrawing>(&[&attempt(bytes).unwrap()]).unwrap();
    Document::read(&bench().open(&mapped)).unwrap()
}

pub fn write_as(bench: &Bench, document: &Document) -> Outcome<Vec<u8>> {
    let model = bench.build("drawing", |output| document.write(output));
    bench.write::<Dxf>(&model, "a.dxf").map(|mut files| files.remove("a.dxf").unwrap())
}

/// Compares the debug forms, with numbers rounded.
#[track_caller]
pub fn assert_same(before: &impl Debug, after: &impl Debug) {
    let round = |word: &str| match word.parse::<f64>() {
        Ok(number) => ((number * 1e5).round() / 1e5 + 0.0).to_string(),
        Err(_) => word.into(),
    };
    let [before, after] = [format!("{before:?}"), format!("{after:?}")]
        .map(|text| text.split([' ', ',', '(', ')', '[', ']']).map(round).collect::<Vec<_>>());
    let same = before.iter().zip(&after).take_while(|(before, after)| before == after).count();
    let around =
        |words: &[String]| words[same.saturating_sub(30)..words.len().min(same + 10)].join(" ");
    assert_eq!(around(&before), around(&after));
}

/// Checks what CAD programs insist on: each handle once and below the seed, each reference to
/// something, and an owner for everything.
#[track_caller]
pub fn audit_handles(bytes: &[u8]) {
    let text = String::from_utf8_lossy(bytes);
    let lines: Vec<_> = text.lines().collect();
    let groups: Vec<(u16, &str)> =
        lines.chunks(2).map(|pair| (pair[0].trim().parse().unwrap(), pair[1])).collect();
    let handles = |codes: fn(u16) -> bool| {
        let written = groups.iter().filter(move |group| codes(group.0));
        written.map(|group| u64::from_str_radix(group.1, 16).unwrap()).collect::<Vec<_>>()
    };
    let own = handles(|code| matches!(code, 5 | 105));
    let (seed, known) = (own[0], own[1..].iter().collect::<BTreeSet<_>>());
    assert_eq!(known.len(), own.len() - 1, "a handle is repeated");
    assert!(known.iter().all(|&&handle| (1..seed).contains(&handle)));
    for reference in handles(|code| matches!(code, 330..=369 | 390 | 1005)) {
        assert!(
            reference == 0 || known.contains(&reference),
            "nothing has the handle {reference:X}"
        );
    }
    for record in groups.chunk_by(|_, next| next.0 != 0) {
        let has = |code| record.iter().any(|group| group.0 == code);
        let is_bare = ["SECTION", "ENDSEC", "ENDTAB", "CLASS", "EOF"].contains(&record[0].1);
        assert!(is_bare || (has(5) || has(105)) && has(330), "{record:?}");
    }
}

/// Also checks that each name has its record.
#[track_caller]
pub fn audit(bytes: &[u8]) {
    audit_handles(bytes);
    let strict = bench().tolerance(Tolerance::Strict).read::<Dxf>("a.dxf", bytes);
    assert!(!Read::from(strict).all("table_record.implied").contains(&"T".into()));
}

pub fn seeded(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        max_shrink_iters: 0,
        ..Config::default()
    }
}
