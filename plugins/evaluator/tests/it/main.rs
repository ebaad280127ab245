mod algorithms;
mod expressions;
mod rules;

use stepflow_evaluator::{Evaluator, Limits, Schema, Value};
use stepflow_model::{Id, Model};
use stepflow_part21::Part21;
use stepflow_plugin::testing::Bench;

const SITE: &str = "
  TYPE size = REAL; WHERE positive : SELF > 0; END_TYPE;
  TYPE depth = size; END_TYPE;
  TYPE finish = ENUMERATION OF (rough, smooth, polished); END_TYPE;
  TYPE anything = SELECT (size, depth, item); END_TYPE;
  ENTITY item; name : STRING; INVERSE holders : SET OF bin FOR items; END_ENTITY;
  ENTITY point SUBTYPE OF (item); at : LIST [1:3] OF REAL; DERIVE dim : INTEGER := SIZEOF(at); END_ENTITY;
  ENTITY origin SUBTYPE OF (point); DERIVE SELF\\point.at : LIST [1:3] OF REAL := [0, 0]; END_ENTITY;
  ENTITY bin; items : SET OF item; extra : anything; wide : size; look : finish; mask : BINARY;
    grid : ARRAY [0:1] OF INTEGER; next : OPTIONAL bin; END_ENTITY;";

const DATA: &str = "#1=POINT('a',(1.,2.));#2=POINT('a',(1.,2.));#3=ORIGIN('o',*);
  #4=BIN((#1,#2,#3),DEPTH(2.),3.,.SMOOTH.,\"15\",(7,8),#4);#5=PROBE(#4,#1,#2,#3);";

const RUNS: usize = 40;

/// Runs `work` on a schema with these further declarations, and a model of it.
fn with_evaluator<T>(
    declarations: &str,
    work: impl for<'m> FnOnce(&mut Evaluator<'m>, &'m Model) -> T,
) -> T {
    let bench = Bench::new().schema(&format!("SCHEMA site; {SITE} {declarations} END_SCHEMA;"));
    let file = format!(
        "ISO-10303-21;HEADER;FILE_SCHEMA(('SITE'));ENDSEC;DATA;{DATA}ENDSEC;END-ISO-10303-21;"
    );
    let model = bench.open(&bench.read::<Part21>("a.stp", file).unwrap());
    let context = bench.context();
    let schema =
        Schema::new(model.dictionary().unwrap().clone(), move || context.schema_sources("site"));
    let limits = Limits { depth: 40, steps: 100_000, size: 10_000 };
    work(&mut Evaluator::for_model(&schema, &model, limits), &model)
}

/// Each expression, in an entity whose `b` is the bin and `p`, `q` and `o` its points, shows as the
/// text beside it. A fault shows as its message. So it does after many runs, when calls are inlined.
#[track_caller]
fn assert_values(declarations: &str, cases: &[(&str, &str)]) {
    let rules: String = cases.iter().map(|(expression, _)| format!("{expression};")).collect();
    let probe =
        format!("{declarations} ENTITY probe; b : bin; p, q, o : point; WHERE {rules} END_ENTITY;");
    let wrong = with_evaluator(&probe, |ev, model| {
        let probe = model.get(Id(5)).unwrap();
        let rules = ev.entity_rules(probe.kind().entity().unwrap()).unwrap();
        let mut shown = |rule| match ev.evaluate(rule, Value::Stored(probe)) {
            Ok(value) => value.to_string(),
            Err(fault) => fault.message,
        };
        let runs = rules.iter().zip(cases).flat_map(|case| std::iter::repeat_n(case, RUNS));
        let runs = runs.map(|(rule, case)| (shown(rule), case));
        let wrong = runs.filter(|(shown, (_, expected))| shown != expected);
        wrong
            .map(|(shown, (text, expected))| format!("{text} is {shown}, not {expected}"))
            .collect::<Vec<_>>()
    });
    assert!(wrong.is_empty(), "{wrong:#?}");
}
