//! Any bytes are pushed as a page, as a plugin could. If they are accepted, all of them can be read.

#![no_main]

use std::sync::Arc;

use libfuzzer_sys::fuzz_target;
use stepflow_fuzz::{exchange_files, plant};
use stepflow_part21::Part21;
use stepflow_plugin::model::{Page, PageWriter, Signature, Store};
use stepflow_plugin::testing::Bench;
use stepflow_plugin::{Encode, Model};

fuzz_target!(init: plant("pages", seeds()), |bytes: &[u8]| try_page(bytes));

fn try_page(bytes: &[u8]) {
    let Ok(page) = Page::verified(bytes.into()) else { return };
    let count = page.records().len();
    let (store, _) = Store::renumbering(None, None, vec![page]);
    let model = Model::new(Arc::new(store), None, 0);
    for instance in model.instances() {
        let record = instance.record();
        assert_eq!(model.get(instance.id()).unwrap().record().to_string(), record.to_string());
        record.origin();
        model.referrers(instance.id()).count();
    }
    assert_eq!(Page::verified(page_of(&model)).unwrap().records().len(), count);
}

fn page_of(model: &Model) -> Vec<u8> {
    let mut page = PageWriter::default();
    for record in model.instances().map(|instance| instance.record()) {
        record.values().for_each(|value| value.encode(page.values()));
        match record.signature() {
            Signature::Simple(entity) => {
                page.end_simple(record.id(), entity, record.values().len(), record.origin());
            }
            Signature::Complex(parts) => page.end_complex(record.id(), parts, record.origin()),
        }
    }
    page.take()
}

fn seeds() -> Vec<Vec<u8>> {
    let bench = Bench::new();
    let read = |file: String| bench.read::<Part21>("a.stp", file).output;
    exchange_files().into_iter().filter_map(read).map(|it| page_of(&bench.open(&it))).collect()
}
