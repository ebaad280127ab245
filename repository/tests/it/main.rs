//! Properties of the repository, on generated models.

mod merging;
mod round_trip;

use std::sync::Arc;

use proptest::prelude::ProptestConfig;
use proptest::test_runner::RngSeed;
use stepflow_model::{Encode, Id, Model, Page, PageWriter, Part, Store, Typed, Value, ValueWriter};
use stepflow_repository::{Contents, Repository, Saved, Schema, Submission};
use tempfile::TempDir;

#[derive(Debug, Clone)]
enum Made {
    Plain(Value<'static>),
    Text(String),
    List(Vec<Made>),
    Typed(&'static str, Box<Made>),
}

/// With several entities, each has one of the values.
#[derive(Debug, Clone)]
struct Row {
    id: u64,
    entities: Vec<&'static str>,
    values: Vec<Made>,
}

impl Encode for Made {
    fn encode(&self, out: &mut ValueWriter) {
        match self {
            Self::Plain(value) => value.encode(out),
            Self::Text(text) => text.encode(out),
            Self::List(members) => members.encode(out),
            Self::Typed(name, inner) => Typed(name, &**inner).encode(out),
        }
    }
}

fn seeded(cases: u32) -> ProptestConfig {
    let rng_seed = RngSeed::Fixed(241);
    ProptestConfig { cases, rng_seed, failure_persistence: None, ..ProptestConfig::default() }
}

fn page(rows: &[Row]) -> Page {
    let mut page = PageWriter::default();
    for Row { id, entities, values } in rows {
        values.iter().for_each(|value| value.encode(page.values()));
        let part = |entity: &&str| Part { entity: entity.to_string(), value_count: 1 };
        match entities.as_slice() {
            [entity] => page.end_simple(Id(*id), entity, values.len(), None),
            _ => page.end_complex(Id(*id), &Vec::from_iter(entities.iter().map(part)), None),
        }
    }
    Page::verified(page.take()).unwrap()
}

fn contents(schema: Option<Schema>, header: &[Row], rows: &[Row]) -> Contents {
    let (name, pages) = (schema.as_ref().map(|it| it.name.clone()), rows.chunks(1000).map(page));
    let store = Store::new(name, Some(page(header)), pages.collect()).unwrap();
    Contents { store: Arc::new(store), schema }
}

fn model(contents: &Contents) -> Model {
    Model::new(contents.store.clone(), None, 0)
}

/// Equal only for equal models: it shows every digit of a real, and the sign of a zero.
fn dump(contents: &Contents) -> Vec<String> {
    let model = model(contents);
    let records = model.header().chain(model.instances().map(|it| it.record()));
    let lines = records.map(|it| format!("{} {:?} {:?}", it.id(), it.signature(), it.values()));
    lines.chain([format!("{:?} {:?}", model.schema_name(), contents.schema)]).collect()
}

/// A transaction that is never committed, which spares the tests the waits for the disk.
struct Scratch {
    repository: Repository,
    _folder: TempDir,
}

impl Scratch {
    fn new() -> Self {
        let folder = TempDir::new().unwrap();
        let repository = Repository::open_to_write(&folder.path().join("a.db")).unwrap();
        Self { repository, _folder: folder }
    }

    fn save(&self, contents: &Contents, merges: bool) -> Saved {
        let (name, contents, source) = ("a".into(), contents.clone(), "a.stp".into());
        let submission = Submission {
            name,
            contents,
            merges,
            updates_schema: false,
            source,
            message: None,
            time: 0,
        };
        self.repository.save(&submission).unwrap()
    }

    fn load(&self, number: Option<i64>) -> Contents {
        self.repository.contents(&self.repository.revision(None, number).unwrap()).unwrap()
    }
}
