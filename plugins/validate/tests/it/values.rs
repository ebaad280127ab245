use stepflow_plugin::{Origin, Severity, Tolerance};

use crate::{assert_findings, bench, findings, validate};

const TYPES: &str = "
    TYPE span = REAL; END_TYPE;
    TYPE gap = span; END_TYPE;
    TYPE label = STRING(4); END_TYPE;
    TYPE pair = ARRAY [0:1] OF INTEGER; END_TYPE;
    TYPE side = ENUMERATION OF (left, right); END_TYPE;
    TYPE measure = SELECT (span, pair); END_TYPE;
    TYPE anything = SELECT (measure, side, part); END_TYPE;
    ENTITY part; END_ENTITY;
    ENTITY bolt SUBTYPE OF (part); END_ENTITY;
    ENTITY tool; END_ENTITY;";

#[track_caller]
fn assert_values(domain: &str, cases: &[(&str, &str)]) {
    let bench = bench(&format!("{TYPES} ENTITY holder; held : {domain}; END_ENTITY;"));
    for (value, expected) in cases {
        let instances = format!("#1=PART();#2=BOLT();#3=TOOL();#9=HOLDER({value});");
        assert_eq!(findings(&bench, &instances), *expected, "{value} as {domain}");
    }
}

#[test]
fn simple_types() {
    assert_values("INTEGER", &[("1", ""), ("1.", "type"), ("'1'", "type"), ("(1)", "type")]);
    assert_values("gap", &[("1.", ""), ("1", "integer-for-real"), ("GAP(1.)", "type")]);
    assert_values("NUMBER", &[("1", ""), ("1.", ""), (".T.", "type")]);
    assert_values("BOOLEAN", &[(".F.", ""), (".U.", "type")]);
    assert_values("LOGICAL", &[(".U.", ""), (".TRUE.", "type")]);
    assert_values("side", &[(".LEFT.", ""), (".UP.", "enumeration"), ("'LEFT'", "type")]);
}

#[test]
fn widths_count_characters_and_bits() {
    assert_values("label", &[(r"'\X2\D55CAE00D55CAE00\X0\'", ""), ("'abcde'", "width")]);
    assert_values("STRING(2) FIXED", &[("'ab'", ""), ("'a'", "width")]);
    assert_values("BINARY(6) FIXED", &[("\"23F\"", ""), ("\"03F\"", "width")]);
}

#[test]
fn missing_values() {
    assert_values(
        "span",
        &[("$", "required"), ("*", "derived"), ("", "value-count"), ("1.,2.", "value-count")],
    );
    assert_values("OPTIONAL span", &[("$", ""), ("*", "derived")]);
    assert_values("LIST OF span", &[("()", ""), ("(1.,$)", "type")]);
    assert_values("ARRAY [1:2] OF OPTIONAL span", &[("(1.,$)", ""), ("(1.)", "bounds")]);
}

#[test]
fn references() {
    assert_values(
        "part",
        &[("#1", ""), ("#2", ""), ("#3", "reference-type"), ("#4", "dangling-reference")],
    );
}

#[test]
fn selects() {
    assert_values(
        "anything",
        &[
            ("#2", ""),
            ("SPAN(1.)", ""),
            ("GAP(1.)", ""),
            ("PAIR((1,2))", ""),
            ("SIDE(.LEFT.)", ""),
            ("#3", "reference-type"),
            ("#4", "dangling-reference"),
            ("1.", "type"),
            ("LABEL('a')", "type"),
            ("NOTHING(1)", "type"),
            ("MEASURE(SPAN(1.))", "type"),
            ("SPAN('1')", "type"),
            ("PAIR((1))", "bounds"),
        ],
    );
}

#[test]
fn aggregates() {
    assert_values(
        "LIST [1:2] OF LIST [2:2] OF INTEGER",
        &[("((1,1))", ""), ("()", "bounds"), ("((1))", "bounds")],
    );
    assert_values("SET OF part", &[("(#1,#2)", ""), ("(#1,#2,#1)", "repeated-member")]);
    assert_values("BAG OF part", &[("(#1,#1)", "")]);
    assert_values("LIST OF UNIQUE REAL", &[("(1.,2.)", ""), ("(0.,-0.)", "repeated-member")]);
    assert_values(
        "SET OF measure",
        &[("(SPAN(1.),GAP(1.))", ""), ("(PAIR((1,2)),PAIR((1,2)))", "repeated-member")],
    );
}

#[test]
fn redeclarations_narrow_and_derive() {
    let bench = bench(&format!(
        "{TYPES} ENTITY base; a : OPTIONAL anything; b : REAL; END_ENTITY;
         ENTITY sized SUBTYPE OF (base); SELF\\base.a : span; DERIVE SELF\\base.b : REAL := 1.0; \
         END_ENTITY;"
    ));
    assert_findings(
        &bench,
        &[
            ("#1=SIZED(SPAN(1.),*);", ""),
            ("#1=SIZED(1.,*);", "type"),
            ("#1=SIZED(SIDE(.LEFT.),*);", "type"),
            ("#1=SIZED($,*);", "required"),
            ("#1=SIZED(SPAN(1.),1.);", "derived"),
        ],
    );
}

#[test]
fn a_finding_names_the_attribute_the_instance_and_the_value() {
    let bench = bench(&format!("{TYPES} ENTITY holder; held : part; END_ENTITY;"));
    let outcome = validate(&bench, "#3=TOOL();#9=HOLDER(#3);");
    assert_eq!(outcome.error().message, "holder.held must be part, not tool");
    assert_eq!(outcome.error().hint.as_deref(), Some("#9 has #3"));
    assert_eq!(outcome.error().places, [Origin::Instance { input: 0, id: 9 }.into()]);
}

#[test]
fn an_integer_for_a_real_does_not_stop_a_conversion() {
    let bench = bench("ENTITY a; x : REAL; END_ENTITY;").tolerance(Tolerance::Lenient);
    assert_eq!(validate(&bench, "#1=A(1);").diagnostics.pop().unwrap().severity, Severity::Warning);
}

#[test]
fn a_global_id_of_ifc_has_its_own_digits() {
    assert_findings(
        &bench(
            "TYPE IfcGloballyUniqueId = STRING(22) FIXED; END_TYPE; ENTITY a; \
             id : IfcGloballyUniqueId; END_ENTITY;",
        ),
        &[
            ("#1=A('3abcdefghij_$ABCDE0189');", ""),
            ("#1=A('4abcdefghij_$ABCDE0189');", "global-id"),
            ("#1=A('3abcdefghij+/ABCDE0189');", "global-id"),
            ("#1=A('3abc');", "width"),
        ],
    );
}
