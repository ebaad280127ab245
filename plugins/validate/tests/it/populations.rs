use stepflow_plugin::Checker;
use stepflow_plugin::testing::Bench;
use stepflow_validate::Validate;

use crate::{assert_findings, bench, validate};

const UNITS: &str = "
    ENTITY unit ABSTRACT SUPERTYPE OF (ONEOF (metric, imperial) ANDOR ONEOF (size, mass));
      name : STRING;
    END_ENTITY;
    ENTITY metric SUBTYPE OF (unit); power : INTEGER; END_ENTITY;
    ENTITY imperial SUBTYPE OF (unit); END_ENTITY;
    ENTITY size SUBTYPE OF (unit); END_ENTITY;
    ENTITY mass SUBTYPE OF (unit); END_ENTITY;
    ENTITY tool; END_ENTITY;";

#[test]
fn entities_must_exist_and_be_instantiable() {
    assert_findings(
        &bench(UNITS),
        &[("#1=UNIT('m');", "abstract"), ("#1=(TOOL()X());", "unknown-entity")],
    );
    let hint = validate(&bench(UNITS), "#1=METRIK();").error().hint.clone();
    assert_eq!(hint.as_deref(), Some("did you mean `metric`?"));
}

#[test]
fn complex_instances() {
    assert_findings(
        &bench(UNITS),
        &[
            ("#1=(METRIC(3)SIZE()UNIT('km'));", ""),
            ("#1=(METRIC('3')SIZE()UNIT('km'));", "type"),
            ("#1=(SIZE()METRIC(3)UNIT('km'));", "complex-instance"),
            ("#1=(METRIC(3)SIZE());", "complex-instance"),
            ("#1=(METRIC()SIZE()UNIT('km'));", "complex-instance"),
            ("#1=(METRIC(3)SIZE(1)UNIT('km'));", "complex-instance"),
            ("#1=(SIZE()TOOL()UNIT('km'));", "complex-instance"),
            ("#1=(MASS()SIZE()UNIT('km'));", "subtypes"),
        ],
    );
}

#[test]
fn subtype_constraints() {
    let subtypes = "ENTITY s; END_ENTITY; ENTITY a SUBTYPE OF (s); END_ENTITY;
        ENTITY b SUBTYPE OF (s); END_ENTITY; ENTITY c SUBTYPE OF (s); END_ENTITY;";
    let constrained = |body| {
        bench(&format!("{subtypes} SUBTYPE_CONSTRAINT k FOR s; {body}; END_SUBTYPE_CONSTRAINT;"))
    };
    assert_findings(
        &constrained("ONEOF (a, a AND b, b AND c)"),
        &[
            ("#1=S();#2=A();#3=(A()B()S());#4=(B()C()S());", ""),
            ("#1=B();", "subtypes"),
            ("#1=(A()C()S());", "subtypes"),
            ("#1=(A()B()C()S());", "subtypes"),
        ],
    );
    assert_findings(
        &constrained("TOTAL_OVER (a, b)"),
        &[("#1=A();#2=(B()C()S());", ""), ("#1=S();", "subtypes"), ("#1=C();", "subtypes")],
    );
}

#[test]
fn inverse_cardinalities() {
    let bench = bench(
        "ENTITY door; INVERSE wall : wall FOR doors; END_ENTITY;
         ENTITY pane; INVERSE uses : BAG [0:2] OF wall FOR panes; END_ENTITY;
         ENTITY wall; doors : LIST OF door; panes : LIST OF pane; END_ENTITY;",
    );
    assert_findings(
        &bench,
        &[
            ("#1=DOOR();#2=PANE();#3=WALL((#1,#1),(#2,#2));", ""),
            ("#1=DOOR();", "inverse"),
            ("#2=PANE();#3=WALL((),(#2,#2,#2));", "inverse"),
        ],
    );
    let outcome = validate(&bench, "#1=DOOR();#2=WALL((#1),());#3=WALL((#1),());");
    assert_eq!(outcome.error().hint.as_deref(), Some("#1 has 2: #2, #3"));
}

#[test]
fn uniqueness() {
    let bench = bench(
        "ENTITY room; floor : INTEGER; name : OPTIONAL STRING; UNIQUE ur1 : floor, name; END_ENTITY;
         ENTITY hall SUBTYPE OF (room); DERIVE level : INTEGER := ABS(floor); UNIQUE level; \
         END_ENTITY;",
    );
    assert_findings(
        &bench,
        &[
            ("#1=ROOM(1,'a');#2=ROOM(1,'b');#3=ROOM(2,'a');#4=ROOM(1,$);#5=ROOM(1,$);", ""),
            ("#1=HALL(1,'a');#2=HALL(-1,'a');", "unique"),
        ],
    );
    let outcome = validate(&bench, "#1=ROOM(1,'a');#2=HALL(1,'a');");
    assert!(outcome.error().message.contains("room.ur1"));
    assert_eq!(outcome.error().hint.as_deref(), Some("#1 and #2 have 1 and 'a'"));
}

#[test]
fn bounds_may_depend_on_the_instance() {
    let bench =
        bench("ENTITY grid; n : INTEGER; rows : LIST [1:n] OF ARRAY [0:n] OF INTEGER; END_ENTITY;");
    assert_findings(
        &bench,
        &[
            ("#1=GRID(1,((1,2)));", ""),
            ("#1=GRID(1,((1,2),(3,4)));", "bounds"),
            ("#1=GRID(2,((1,2)));", "bounds"),
        ],
    );
}

#[test]
fn shards_find_each_fault_once() {
    let bench = bench("ENTITY a; x : INTEGER; WHERE x > 0; END_ENTITY;");
    let value = |number| if number % 10_000 == 0 { "$" } else { "1" };
    let instances: String =
        (1..=30_000).map(|number| format!("#{number}=A({});", value(number))).collect();
    let outcome = validate(&bench, &format!("{instances}#30001=B();"));
    assert_eq!(
        outcome.codes(),
        [&["validate.unknown-entity"][..], &["validate.required"; 3]].concat()
    );
    assert_eq!(outcome.counts["instances checked"], 30_001);
    assert_eq!(outcome.counts["rule checks passed"], 29_997);
}

#[test]
fn an_unknown_level_is_refused_at_once() {
    let outcome = Bench::new().option("only", vec!["rule".to_string()]).prepare(Validate::prepare);
    assert_eq!(outcome.error().hint.as_deref(), Some("did you mean `rules`?"));
}
