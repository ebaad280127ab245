//! Any bytes are read as Part 21. Shards change nothing, and what was read can be written and read again.

#![no_main]

use stepflow_fuzz::{exchange_files, text_target};
use stepflow_part21::Part21;
use stepflow_plugin::Tolerance;
use stepflow_plugin::testing::{Bench, Built};

text_target!(exchange_files(), try_file);

fn try_file(bytes: &[u8]) {
    let read = |bench: Bench, bytes: &[u8]| bench.read::<Part21>("a.stp", bytes).output;
    let shown = |model: &Option<Built>| model.as_ref().map(Built::to_string);
    let tolerances = [Tolerance::Strict, Tolerance::Lenient, Tolerance::Recover];
    let bench = Bench::new().tolerance(tolerances[bytes.len() % 3]);

    let model = read(bench.clone(), bytes);
    let in_shards = read(bench.option("shard-bytes", 16 + bytes.len() as i64 / 5), bytes);
    assert_eq!(shown(&model), shown(&in_shards));

    let written = model.as_ref().map(|model| Bench::new().write::<Part21>(model, "b.stp"));
    if let Some(files) = written.filter(|it| it.losses.is_empty()).and_then(|it| it.output) {
        assert_eq!(shown(&model), shown(&read(Bench::new(), &files["b.stp"])));
    }
}
