use stepflow_evaluator::{Value, Verdict};
use stepflow_model::{self as model, Id};

use crate::with_evaluator;

const PROBE: &str = "ENTITY probe; b : bin; p, q, o : point;";

fn shown(verdict: Verdict) -> String {
    let Verdict::Broken(witnesses) = verdict else { return format!("{verdict:?}") };
    witnesses.iter().map(|it| format!("{} is {}", it.text, it.value)).collect::<Vec<_>>().join(", ")
}

#[test]
fn a_broken_rule_gives_the_values_that_broke_it() {
    let probe = format!(
        "{PROBE} WHERE p.dim = 2; p.at[3] > 0; flat : (p.dim = 3) OR (b.wide > 5); END_ENTITY;"
    );
    with_evaluator(&probe, |ev, model| {
        let probe = model.get(Id(5)).unwrap();
        let rules = ev.entity_rules(probe.kind().entity().unwrap()).unwrap();
        let verdicts: Vec<_> =
            rules.iter().map(|rule| shown(ev.check(rule, Value::Stored(probe)).unwrap())).collect();
        assert_eq!(verdicts, ["Holds", "Unknown", "p.dim is 2, b.wide is 3.0"]);
        assert_eq!(rules[2].clause.label, Some("flat"));
    });
}

#[test]
fn a_type_judges_its_values() {
    with_evaluator(&format!("{PROBE} END_ENTITY;"), |ev, model| {
        let size = model.dictionary().unwrap().type_named("size").unwrap();
        let (rules, value) =
            (ev.type_rules(size).unwrap(), ev.typed_value(model::Value::Real(-1.0), size));
        assert_eq!(shown(ev.check(&rules[0], value).unwrap()), "SELF is -1.0");
    });
}

#[test]
fn a_global_rule_has_a_verdict_for_each_clause() {
    let rule = "RULE few FOR (point); LOCAL n : INTEGER; END_LOCAL; n := SIZEOF(point);
        WHERE n = 3; 1 / (n - 3) > 0; SIZEOF(QUERY(p <* point | p.name = 'o')) = 0; END_RULE;";
    with_evaluator(&format!("{PROBE} END_ENTITY; {rule}"), |ev, _| {
        let rules = ev.global_rules().unwrap();
        let verdicts = ev.check_global(&rules[0]).unwrap().into_iter();
        let verdicts: Vec<_> =
            verdicts.map(|it| it.map_or_else(|fault| fault.message, shown)).collect();
        assert_eq!(
            verdicts,
            ["Holds", "division by zero", "QUERY(p <* point | p.name = 'o') is [#3=ORIGIN]"]
        );
    });
}

#[test]
fn compiling_all_finds_what_no_data_would_reach() {
    let function = "FUNCTION f : INTEGER; RETURN (missing); END_FUNCTION;";
    let faults =
        with_evaluator(&format!("{PROBE} END_ENTITY; {function}"), |ev, _| ev.compile_all());
    assert_eq!(Vec::from_iter(faults.iter().map(|fault| &*fault.code)), ["express.unknown-name"]);
}
