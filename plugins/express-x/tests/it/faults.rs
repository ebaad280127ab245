//! Faults that only data can show.

use stepflow_plugin::Tolerance;

use crate::{Trial, assert_instances, mapping};

#[track_caller]
fn assert_fails(trial: &Trial, words: &str, places: &str) {
    let outcome = trial.run();
    let error = outcome.error();
    let said = format!("{}: {}", error.message, error.hint.clone().unwrap_or_default());
    assert!(said.contains(words), "{said}");
    assert_eq!(trial.places(error), places);
}

#[test]
fn a_fault_names_the_expression_and_the_source_instance() {
    let body = "SELECT x := 1; y := 1 / (q.y - 3); END_MAP;";
    assert_fails(
        &mapping(&format!("MAP m AS p : t.point; FROM q : s.pt; {body}")),
        "by zero",
        "1 / (q.y - 3) | #6",
    );
    assert_fails(
        &mapping("MAP m AS p : t.point; FROM q : s.pt; WHERE 1 / (q.y - 3) > 9; SELECT END_MAP;"),
        "by zero",
        "1 / (q.y - 3) | #6",
    );
}

const NO_BLUE: &str = "MAP m AS p : t.painted; FROM l : s.layer; WHERE l.name = '0';
    SELECT tint := NVL(l.tint, blue); END_MAP;";

#[test]
fn a_value_that_its_attribute_cannot_hold_is_an_error_or_a_loss() {
    let mut trial = mapping(NO_BLUE);
    assert_fails(&trial, "`painted.tint` is `hue`, and cannot hold BLUE", "NVL(l.tint, blue) | #2");
    trial.bench = trial.bench.tolerance(Tolerance::Recover);
    let outcome = trial.run();
    assert_eq!(outcome.lost("painted.tint"), 1);
    assert_instances(outcome, "#1=PAINTED($,$)");
}

#[test]
fn required_attributes_that_stay_unset_are_counted() {
    let trial = mapping(
        "MAP m AS p : t.point; FROM q : s.pt; SELECT x := IF q.x = 0 THEN 0 END_IF; END_MAP;",
    );
    let outcome = trial.run();
    let warnings: Vec<_> = outcome
        .diagnostics
        .iter()
        .map(|it| format!("{} at {}", it.message, trial.places(it)))
        .collect();
    assert_eq!(
        warnings,
        [
            "`point.x` is required, but is unset in 2 instances at IF q.x = 0 THEN 0 END_IF | #5",
            "`point.y` is required, but is unset in 3 instances at p | #4"
        ]
    );
    outcome.unwrap();
}

#[test]
fn rules_judge_the_whole_result() {
    let with_rule = |condition: &str| {
        mapping(&format!(
            "MAP m AS g : t.group; FROM l : s.layer;
               SELECT name := l.name; members := FOR EACH x IN l.shapes RETURN element('', ?); END_MAP;
             RULE r FOR (group, element); WHERE sound : {condition}; END_RULE;"
        ))
    };
    with_rule("SIZEOF(QUERY(e <* element | SIZEOF(USEDIN(e, 'BIM.GROUP.MEMBERS')) = 1)) = 3")
        .run()
        .unwrap();
    let unused = "SIZEOF(QUERY(g <* group | SIZEOF(g.members) = 0)) = 0";
    assert_fails(&with_rule(unused), "breaks the rule `r.sound`", &format!("{unused} | #3"));
}

#[test]
fn the_whole_target_cannot_be_asked_for_while_it_grows() {
    let trial = mapping("MAP m AS g : t.group; SELECT members := EXTENT('BIM.ELEMENT'); END_MAP;");
    assert_fails(&trial, "not all instances", "EXTENT('BIM.ELEMENT')");
}

#[test]
fn what_would_never_end_names_its_limit() {
    let runaway = |declarations: &str, option: &str| {
        let caller = "MAP m AS e : t.element; SELECT parent := f(1); END_MAP;";
        let outcome = mapping(&format!("{caller} {declarations}")).option(option, 40).run();
        assert!(outcome.error().hint.as_ref().unwrap().contains(option), "{:?}", outcome.error());
    };
    let function = |body| {
        format!(
            "FUNCTION f(n : INTEGER) : t.named; LOCAL w : STRING := 'w'; END_LOCAL; {body} END_FUNCTION;"
        )
    };
    runaway(&function("RETURN (f(n + 1));"), "max-depth");
    runaway(&function("REPEAT WHILE TRUE; n := n; END_REPEAT;"), "max-steps");
    runaway(&function("REPEAT WHILE TRUE; w := w + w; END_REPEAT;"), "max-size");
    let dependent = |body| {
        format!("DEPENDENT_MAP f AS e : t.element; FROM n : INTEGER; {body} END_DEPENDENT_MAP;")
    };
    runaway(&dependent("SELECT parent := f(n + 1);"), "max-calls");
    runaway(&dependent("RETURN f(n + 1);"), "max-depth");
}
