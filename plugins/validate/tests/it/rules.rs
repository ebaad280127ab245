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
         RULE grounded FOR (wall); WHERE wr1 : SIZEOF(QUERY(w <* wall | w.low < 0.0)) = 0; \
         END_RULE;",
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
fn an_endless_rule_is_given_up_but_still_counted() {
    let bench = bench(
        "ENTITY a; WHERE wr1 : endless(SELF); END_ENTITY;
         FUNCTION endless(x : a) : BOOLEAN; REPEAT WHILE TRUE; ; END_REPEAT; RETURN (TRUE); \
         END_FUNCTION;",
    );
    let instances: String = (1..=50).map(|number| format!("#{number}=A();")).collect();
    let outcome = validate(&bench.option("max-steps", 1_000_000_i64), &instances);
    let hints = outcome.diagnostics.iter().filter_map(|finding| finding.hint.as_ref());
    assert_eq!(hints.filter(|hint| hint.contains("given up")).count(), 47);
    assert_eq!(outcome.counts["rule checks not evaluated"], 50);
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

#[test]
fn letter_case_counts_unless_the_type_is_named_as_caseless() {
    let bench = bench(
        "TYPE side = STRING; WHERE SELF IN ['top']; END_TYPE; ENTITY a; s : side; END_ENTITY;",
    );
    assert_eq!(findings(&bench, "#1=A('TOP');"), "rule");
    let bench = bench.option("caseless-types", vec!["Side".to_string()]);
    assert_findings(&bench, &[("#1=A('TOP');", ""), ("#1=A('TIP');", "rule")]);
}

#[test]
fn a_rule_on_every_item_with_every_context_takes_linear_time() {
    let bench = bench(
        "ENTITY floor; height : INTEGER; INVERSE rooms : SET OF room FOR place; END_ENTITY;
         ENTITY room; place : floor; things : SET OF thing; END_ENTITY;
         ENTITY thing; height : INTEGER; parts : SET OF thing; END_ENTITY;
         FUNCTION stands_on(t : thing; f : floor) : BOOLEAN;
           IF SIZEOF(USEDIN(t, 'SITE.ROOM.THINGS') * f.rooms) > 0 THEN RETURN (TRUE); END_IF;
           RETURN (SIZEOF(QUERY(whole <* USEDIN(t, 'SITE.THING.PARTS') | stands_on(whole, f))) > 0);
         END_FUNCTION;
         RULE fits FOR (thing, floor); WHERE wr1 :
           SIZEOF(QUERY(t <* thing | SIZEOF(QUERY(f <* floor | stands_on(t, \
           f) AND (t.height > f.height))) > 0)) = 0;
         END_RULE;",
    );
    let floors = |tall: u32| {
        let floor = |n: u32| {
            let height = if n == tall { 9 } else { 1 };
            format!(
                "#{n}1=FLOOR(3);#{n}2=ROOM(#{n}1,(#{n}3));#{n}3=THING(1,(#{n}4));\
                 #{n}4=THING({height},());"
            )
        };
        (1..=300).map(floor).collect::<String>()
    };
    let bench = bench.option("max-steps", 30_000_i64);
    assert_eq!(findings(&bench, &floors(0)), "");
    let outcome = validate(&bench, &floors(123));
    assert_eq!(outcome.codes(), ["validate.rule"]);
    assert_eq!(outcome.error().places[0], Origin::Instance { input: 0, id: 1234 }.into());
}
