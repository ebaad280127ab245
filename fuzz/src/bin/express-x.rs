//! Any text is checked as a mapping between the schemas of the mapper's tests, and run if it is sound.

#![no_main]

use stepflow_express::{UnitKind, compile, outline};
use stepflow_express_x::ExpressX;
use stepflow_fuzz::{exchange_file, quoted_in_tests, text_target};
use stepflow_part21::Part21;
use stepflow_plugin::testing::{Bench, Built};
use stepflow_plugin::{Mapper, Mapping, SourceFile};

const CAD: &str = include_str!("../../../plugins/express-x/tests/it/cad.exp");
const BIM: &str = include_str!("../../../plugins/express-x/tests/it/bim.exp");
const PLAN: &str = include_str!("../../../plugins/express-x/tests/it/plan.txt");

thread_local! {
    static BENCH: Bench = ["max-steps", "max-size", "max-calls"]
        .into_iter()
        .fold(bench(), |bench, limit| bench.option(limit, 2000_i64));
    static INPUT: Built = bench().read::<Part21>("a.stp", exchange_file("CAD", PLAN)).unwrap();
}

text_target!(seeds(), try_mapping);

fn bench() -> Bench {
    Bench::new().schema(CAD).schema(BIM).output_schema("bim")
}

fn try_mapping(bytes: &[u8]) {
    let source = SourceFile::new("a.xpx", String::from_utf8_lossy(bytes));
    let Ok(units) = outline(&source) else { return };
    let mut bench = BENCH.with(Bench::clone);
    if units[0].kind == UnitKind::SchemaView {
        // The host refuses a faulty schema, but a bench panics. A view must not stay on it either.
        let sources = [source.clone(), SourceFile::new("cad", CAD), SourceFile::new("bim", BIM)];
        if compile(&units[0].name, &sources).definitions.is_none() {
            return;
        }
        bench = bench.schema(CAD);
    }
    let bench = bench.option("mapping", Mapping { sources: vec![source] });
    if bench.prepare(ExpressX::prepare).output.is_some() {
        INPUT.with(|input| bench.map::<ExpressX>(&[input]));
    }
}

fn seeds() -> Vec<String> {
    let head = "REFERENCE FROM s : cad AS SOURCE; REFERENCE FROM t : bim AS TARGET;";
    let mapping = |body: &str| format!("SCHEMA_MAP m; {head} {body} END_SCHEMA_MAP;");
    let seed = |text: String| match text {
        _ if text.contains("END_SCHEMA") => Some(text),
        _ if text.contains("END_MAP") => Some(mapping(&text)),
        _ if text.contains("END_VIEW") => {
            Some(format!("SCHEMA_VIEW v; REFERENCE FROM cad; {text} END_SCHEMA_VIEW;"))
        }
        _ if text.contains('(') && !text.contains(['\n', '#', ';']) => Some(mapping(&format!(
            "MAP m AS n : t.note; FROM l : s.layer; WHERE EXISTS({text}); SELECT END_MAP;"
        ))),
        _ => None,
    };
    let quoted = ["plugins/express-x", "plugins/evaluator"].into_iter().flat_map(quoted_in_tests);
    quoted.flatten().filter_map(seed).collect()
}
