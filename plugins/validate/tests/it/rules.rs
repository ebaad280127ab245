use stepflow_plugin::testing::Bench;
use stepflow_plugin::{Origin, Place};

use crate::{assert_findings, bench, findings, validate};

fn walls() -> Bench {
    bench(
        "TYPE span = REAL; WHERE positive : SELF > 0.0; END_TYPE;
         TYPE gap = span; WHERE SELF < 1.0; END_TYPE;
         TYPE measure = SELECT (span, wall); END_TYPE;
         TYPE flat = measure; WHERE no_wall : NOT ('SITE.WALL' IN TYPEOF(SELF)); END_TYPE;
         TYPE remark = SELECT (flat); END_TYPE;
         ENTITY wall; low, high : OPTIONAL REAL; WHERE upright : low <= high; END_ENTITY;
         ENTITY parapet SUBTYPE OF (wall); DERIVE height : gap := high - low; END_ENTITY;
         ENTITY joint; gaps : LIST OF gap; note : OPTIONAL remark; END_ENTITY;
         RULE grounded FOR (wall); WHERE wr1 : SIZEOF(QUERY(w <* wall | w.low < 0.0)) = 0; END_RULE;",
    )
}

#[test]
fn rules_of_entities_are_inherited_and_give_their_values() {
    let outcome = validate(&walls(), "#4=WALL(3.,2.);");
    let finding = outcome.error();
    assert_eq!(finding.message, "the rule wall.upright is broken");
    assert_eq!(
        finding.hint.as_deref(),
        Some("it says: low <= high\nfor #4, low is 3.0\nfor #4, high is 2.0")
    );
    assert!(matches!(
        finding.places[..],
        [Place::Input(Origin::Instance { id: 4, .. }), Place::Source { .. }]
    ));
    assert_eq!(findings(&walls(), "#4=PARAPET(3.,2.);"), "rule rule");
}

#[test]
fn rules_of_types_reach_into_aggregates_selects_and_derived_attributes() {
    assert_findings(
        &walls(),
        &[
            ("#1=JOINT((0.5,0.1),SPAN(2.));#2=PARAPET(1.,1.5);", ""),
            ("#1=JOINT((0.5,-1.,2.),$);", "rule rule"),
            ("#1=JOINT((),SPAN(0.));", "rule"),
            ("#1=JOINT((),#2);#2=WALL($,$);", "rule"),
            ("#1=PARAPET(1.,3.);", "rule"),
        ],
    );
    let outcome = validate(&walls(), "#1=JOINT((2.),$);");
    assert_eq!(outcome.error().message, "the rule gap.1 on joint.gaps is broken");
}

#[test]
fn a_global_rule_points_at_an_instance_that_breaks_it() {
    let outcome = validate(&walls(), "#1=WALL(0.,1.);#2=WALL(-1.,1.);");
    assert_eq!(outcome.error().message, "the rule grounded.wr1 is broken");
    assert_eq!(outcome.error().places[0], Origin::Instance { input: 0, id: 2 }.into());
}

#[test]
fn checks_are_counted_by_their_outcome() {
    let counts = validate(&walls(), "#1=WALL(0.,1.);#2=WALL(1.,$);#3=WALL(2.,1.);").counts;
    let of = |outcome: &str| counts[&format!("rule checks {outcome}")];
    assert_eq!(["passed", "unknown", "failed", "not evaluated"].map(of), [2, 1, 1, 0]);
    assert_eq!(counts["rules in the schema"], 5);
}

#[test]
fn a_rule_that_cannot_be_evaluated_does_not_pass() {
    let bench = bench(
        "ENTITY a; n : INTEGER; WHERE wr1 : endless(n); END_ENTITY;
         FUNCTION endless(n : INTEGER) : BOOLEAN; RETURN (endless(n + 1)); END_FUNCTION;",
    );
    let outcome = validate(&bench.option("max-depth", 20_i64), "#1=A(1);");
    assert_eq!(outcome.error().message, "the rule a.wr1 could not be evaluated");
    assert!(outcome.error().hint.as_ref().unwrap().contains("max-depth"));
    assert_eq!(
        (outcome.counts["rule checks passed"], outcome.counts["rule checks not evaluated"]),
        (0, 1)
    );
}

#[test]
fn levels_are_checked_apart() {
    let only = |level: &str| {
        findings(&walls().option("only", vec![level.to_string()]), "#1=WALL(3.,2.);#2=JOINT($,$);")
    };
    assert_eq!(["syntax", "structure", "rules"].map(only), ["", "required", "rule"]);
}

#[test]
fn a_schema_without_rules_is_pointed_out() {
    assert_eq!(validate(&bench("ENTITY a; END_ENTITY;"), "#1=A();").codes(), ["validate.no-rules"]);
}

#[test]
fn rules_that_never_run_can_be_compiled() {
    let bench = bench("ENTITY a; END_ENTITY; ENTITY b; WHERE wr1 : missing > 0; END_ENTITY;");
    assert_eq!(findings(&bench, "#1=A();"), "");
    assert!(
        validate(&bench.option("compile-all", true), "#1=A();").error().message.contains("missing")
    );
}
