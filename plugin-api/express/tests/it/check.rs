use stepflow_express::{check, longform};

use crate::syntax::EVERYTHING;
use crate::{assert_reports, source};

const PORT: &str = "
TYPE state = ENUMERATION OF (open, closed); END_TYPE;
TYPE tide = ENUMERATION OF (ebb, flood); END_TYPE;
TYPE served = SELECT (berth, ship); END_TYPE;
ENTITY berth;
  name : STRING (20); depth : REAL; now : state; ships : SET [1:9] OF ship; note : OPTIONAL STRING;
DERIVE half : REAL := depth / 2;
END_ENTITY;
ENTITY quay SUBTYPE OF (berth); cranes : INTEGER; END_ENTITY;
ENTITY ship; tonnage : REAL; END_ENTITY;
FUNCTION twice (x : REAL) : REAL; RETURN (2 * x); END_FUNCTION;";

#[track_caller]
fn assert_checks(declarations: &str, expected: &[&str]) {
    let text = format!("SCHEMA s; {declarations} {PORT} END_SCHEMA;");
    assert_reports(&check(&["s"], &[source(&text)]), &text, expected);
}

fn subtype(body: &str) -> String {
    format!("ENTITY e SUBTYPE OF (berth); {body} END_ENTITY;")
}

#[test]
fn the_whole_language_passes() {
    assert_eq!(check(&["s"], &[source(EVERYTHING)]), []);
}

#[test]
fn all_faults_come_in_one_run_in_the_order_of_the_text() {
    assert_checks(
        "ENTITY a SUBTYPE OF (b); x : shipp; WHERE 1 + 'one' > 0; END_ENTITY;
         ENTITY b SUBTYPE OF (a); END_ENTITY;
         ENTITY c SUBTYPE OF (berth); SELF\\berth.depth : STRING; END_ENTITY;
         TYPE t = LIST OF u; END_TYPE; TYPE u = t; END_TYPE;
         CONSTANT k : INTEGER := k + 1; END_CONSTANT;",
        &[
            "express.cycle [a] .. a → b → a",
            "express.unknown-name [shipp] .. did you mean `ship`?",
            "express.type [1 + 'one']",
            "express.redeclaration [STRING]",
            "express.cycle [t] .. t → u → t",
            "express.cycle [k]",
        ],
    );
}

#[test]
fn faults_in_expressions() {
    for (condition, expected) in [
        ("dpeth > 0", "Error .. [dpeth] .. did you mean `depth`?"),
        ("SELF.nmae = ''", "Error .. [nmae] .. did you mean `name`?"),
        ("SIZEOF(QUERY(s <* ships | s.tonage > 1)) = 0", "Error .. did you mean `tonnage`?"),
        ("now = clsoed", "Error .. did you mean `closed`?"),
        ("now = state.shut", "Error .. `state` has no item `shut`"),
        ("twise(depth) > 0", "Error .. did you mean `twice`?"),
        ("twice(1, 2) > 0", "Error .. takes 1 argument, not 2 .. `twice(x)`"),
        ("twice(name) > 0", "Error .. [name] expected `REAL`, found `STRING(20)`"),
        ("ship(1, 2) IN ships", "Error .. `ship(tonnage)`"),
        ("depth", "Error .. expected a logical value, found `REAL`"),
        ("name > 3", "Error .. cannot be compared"),
        ("3 IN ships", "Error .. cannot be compared"),
        ("SIZEOF(depth) = 1", "Error .. expected an aggregate"),
        ("depth[1] = 1", "Error .. [depth]"),
        ("depth.x = 1", "Error .. expected an instance"),
        ("SIZEOF(ship) = 1", "Error .. only in a RULE"),
        ("now = flood", "Error .. no item in common"),
        ("SELF.cranes > 0", "Warning .. `SELF\\quay.cranes`"),
        ("now = 'open'", "Warning .. without quotes"),
        ("SELF\\ship.tonnage > 0", "Warning .. never a `ship`"),
        ("'S.QUAI' IN TYPEOF(SELF)", "Warning .. never matches .. did you mean `QUAY`?"),
        ("SIZEOF(USEDIN(SELF, 'S.BERTH.' + 'SHIP')) = 0", "Warning .. did you mean `ships`?"),
    ] {
        assert_checks(&subtype(&format!("WHERE {condition};")), &[expected]);
    }
}

#[test]
fn a_value_may_be_of_a_subtype_or_of_any_choice() {
    assert_checks("ENTITY e; b : berth; x : served; WHERE b.cranes > x.tonnage; END_ENTITY;", &[]);
    assert_checks("ENTITY e; x : served; WHERE x.dept > 0; END_ENTITY;", &["no choice .. `depth`"]);
}

#[test]
fn faults_in_statements() {
    for (statement, expected) in [
        ("n := 'one';", "['one'] expected `INTEGER`"),
        ("m := 1;", "[m] .. did you mean `n`?"),
        ("REPEAT i := 1 TO 2; i := 3; END_REPEAT;", "express.not-assignable [i]"),
        ("REPEAT i := 1 TO 2; ; END_REPEAT; n := i;", "express.unknown-name [i]"),
        ("ESCAPE;", "not within a REPEAT"),
        ("RETURN;", "must return a value"),
        ("RETURN ([1]);", "expected `INTEGER`"),
        ("twice(1);", "is a function, not a procedure"),
        ("INSERT(n, 1, 0);", "expected an aggregate"),
        ("IF SELF = n THEN ; END_IF;", "no `SELF` here"),
        ("CASE n OF 'a' : ; END_CASE;", "cannot be compared"),
    ] {
        let function =
            format!("FUNCTION f (n : INTEGER) : INTEGER; {statement} RETURN (n); END_FUNCTION;");
        assert_checks(&function, &[&format!("Error .. {expected}")]);
    }
}

#[test]
fn redeclarations_may_only_narrow() {
    let narrower = "SELF\\berth.depth : INTEGER; SELF\\berth.note : STRING (5);
                    SELF\\berth.ships : SET [2:3] OF ship; DERIVE SELF\\berth.now : state := open;";
    assert_checks(&subtype(narrower), &[]);
    for (redeclaration, expected) in [
        ("berth.depth : NUMBER", "not a specialization"),
        ("berth.name : STRING (21)", "not a specialization"),
        ("berth.ships : SET [0:9] OF ship", "not a specialization"),
        ("berth.ships : LIST [1:9] OF ship", "not a specialization"),
        ("berth.ships : SET [1:9] OF served", "not a specialization"),
        ("berth.depth : OPTIONAL REAL", "is mandatory in `berth`, and cannot become optional"),
        ("berth.half : REAL", "is derived in `berth`"),
        ("berth.dept : REAL", "did you mean `depth`?"),
        ("ship.tonnage : REAL", "`ship` is not a supertype of `e`"),
    ] {
        assert_checks(
            &subtype(&format!("SELF\\{redeclaration};")),
            &[&format!("Error .. {expected}")],
        );
    }
}

#[test]
fn faults_in_declarations() {
    for (declaration, expected) in [
        ("ENTITY SHIP; tonnage : REAL; END_ENTITY;", "Error .. declared twice"),
        ("ENTITY e; a, A : REAL; END_ENTITY;", "Error .. [A] `A` appears twice"),
        ("ENTITY e; a, b : nothing; END_ENTITY;", "Error .. [nothing]"),
        ("ENTITY e SUBTYPE OF (state); END_ENTITY;", "Error .. is a type, not an entity"),
        ("ENTITY e; a : LIST [3:2] OF REAL; END_ENTITY;", "Error express.bounds"),
        ("ENTITY e; a : REAL; UNIQUE b; END_ENTITY;", "Error .. no attribute `b`"),
        (
            "ENTITY e; INVERSE a : SET OF berth FOR ships; END_ENTITY;",
            "Error .. cannot refer to `e`",
        ),
        ("ENTITY e; INVERSE a : berth FOR half; END_ENTITY;", "Error .. not an explicit"),
        ("ENTITY e; DERIVE a : REAL := b; b : REAL := SELF.a; END_ENTITY;", "Error .. a → b → a"),
        ("ENTITY e SUPERTYPE OF (ONEOF (shp)); END_ENTITY;", "Error .. did you mean `ship`?"),
        ("ENTITY e SUPERTYPE OF (ship); END_ENTITY;", "Warning .. not a subtype of `e`"),
        ("ENTITY e SUBTYPE OF (ship); tonnage : REAL; END_ENTITY;", "Warning .. hides"),
        ("ENTITY e; length : REAL; END_ENTITY;", "Warning express.reserved-word"),
        ("TYPE t = SELECT (t, ship); END_TYPE;", "Warning express.cycle"),
        ("TYPE t = ENUMERATION OF (a, a); END_TYPE;", "Warning express.duplicate"),
    ] {
        assert_checks(declaration, &[expected]);
    }
}

#[test]
fn a_word_in_the_wrong_place_gives_errors_or_a_long_form_that_parses() {
    let words: Vec<_> = EVERYTHING.split(' ').collect();
    for position in (0..words.len()).step_by(3) {
        let mut changed = words.clone();
        changed[position] = ["shape", "side", "quad", "corners", "marked", ""][position / 3 % 6];
        let sources = [source(&changed.join(" "))];
        let has_errors = check(&["s"], &sources).iter().any(|it| it.is_error());
        match longform("s", &sources) {
            Ok(text) => assert!(stepflow_express::parse(&source(&text)).is_ok(), "{text}"),
            Err(_) => assert!(has_errors),
        }
    }
}
