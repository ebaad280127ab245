use stepflow_plugin::{Effect, Origin};

use crate::{assert_instances, mapping};

/// Each expression, with `l` the first layer and `p` its polyline, gives these numbers.
#[track_caller]
fn assert_numbers(cases: &[(&str, &str)]) {
    for (expression, expected) in cases {
        let trial = mapping(&format!(
            "MAP m AS r : t.row; FROM l : s.layer; p : s.poly; WHERE p.on :=: l; p.closed;
             SELECT r.numbers := {expression}; END_MAP;"
        ));
        let output = trial.run().unwrap().to_string().replace(".0", "");
        assert_eq!(output.trim(), format!("#1=ROW({expected})"), "{expression}");
    }
}

#[test]
fn for_keeps_order_and_leaves_out_what_is_unset() {
    assert_numbers(&[
        ("FOR EACH q IN p.pts RETURN q.x + q.y", "(0,4,7)"),
        ("FOR EACH q IN p.pts WHERE q.x > 0; RETURN q.y", "(0,3)"),
        ("FOR EACH q IN p.pts INDEXING i RETURN IF i <> 2 THEN i END_IF", "(1,3)"),
        ("FOR EACH q IN ? RETURN 1", "$"),
        ("FOR i := 3 TO 1 BY -1 RETURN i * i", "(9,4,1)"),
    ]);
}

#[test]
fn if_and_case_give_nothing_when_no_branch_fits() {
    assert_numbers(&[
        (
            "[IF FALSE THEN 1 ELSIF TRUE 2 ELSE 3 END_IF, IF UNKNOWN THEN 1 ELSIF ? THEN 2 ELSE 3 END_IF]",
            "(2,3)",
        ),
        ("IF FALSE THEN [1] END_IF", "$"),
        ("[CASE l.tint OF green, red : 1; red : 2; OTHERWISE : 3 END_CASE]", "(1)"),
        ("[CASE l.tint OF s.colour.blue : 1; OTHERWISE : 3; END_CASE]", "(3)"),
        ("CASE l.name OF 'x' : [1]; END_CASE", "$"),
    ]);
}

#[test]
fn paths_go_forward_and_back() {
    assert_numbers(&[
        ("p::pts::x", "(0,4,4)"),
        ("p::pts{pt | pt.y > 0}::y", "(3)"),
        ("l::shapes{poly}::corners", "(3)"),
        ("l<-on{poly | poly.closed}::pts::y", "(0,0,3)"),
        ("[SIZEOF(l<-{shape}), SIZEOF(p.pts<-pts{poly}), SIZEOF(l<-on{poly | FALSE})]", "(2,2,0)"),
        ("[IF p.corners<-1 THEN 1 ELSE 0 END_IF]", "(0)"),
    ]);
}

#[test]
fn extents_keep_the_order_of_the_file() {
    assert_numbers(&[
        ("[EXTENT('CAD.PT')[2].x, SIZEOF(EXTENT('CAD.SHAPE'))]", "(4,3)"),
        ("QUERY(q <* EXTENT('s.pt') | q.x = 4)::y", "(0,3)"),
        ("[SIZEOF(USEDIN(l, 'CAD.SHAPE.ON'))]", "(2)"),
    ]);
}

#[test]
fn the_functions_of_a_schema_can_be_called() {
    assert_numbers(&[("[twice(4), s.twice(p.corners)]", "(8,6)")]);
}

#[test]
fn values_take_the_type_of_their_attribute() {
    let cases = [
        ("'a'", "LABEL('a')"),
        ("2", "AMOUNT(2)"),
        ("q.x", "DISTANCE(0.0)"),
        ("angle(q.x)", "ANGLE(0.0)"),
        ("t.hue.red", "HUE(.RED.)"),
        ("s.colour.green", "HUE(.GREEN.)"),
        ("s.colour.blue", "LABEL('BLUE')"),
    ];
    for (value, expected) in cases {
        mapping(&format!(
            "MAP m AS n : t.note; FROM q : s.pt; WHERE q.x = 0; SELECT content := {value}; END_MAP;"
        ))
        .gives(&format!("#1=NOTE({expected})"));
    }
    mapping("MAP m AS p : t.painted; g : t.group; SELECT tint := 'Grey'; members := [p, ?, p]; END_MAP;")
        .gives("#1=PAINTED($,.GREY.) #2=GROUP($,(#1))");
}

#[test]
fn equal_numbers_of_different_types_are_different_members_of_a_set() {
    mapping("MAP m AS n : t.notes; SELECT all := [angle(1), t.distance(1), angle(1), amount(1)] - amount(1); END_MAP;")
        .gives("#1=NOTES((ANGLE(1.0),DISTANCE(1.0)))");
}

#[test]
fn a_guess_among_the_types_of_a_select_is_reported() {
    let outcome = mapping("MAP m AS n : t.note; SELECT content := 1.5; END_MAP;").run();
    assert_eq!(outcome.codes(), ["mapping.ambiguous-type"]);
    assert_instances(outcome, "#1=NOTE(ANGLE(1.5))");
}

#[test]
fn a_constructed_instance_is_written_once_if_it_is_used() {
    mapping(
        "CONSTANT origin : t.point := point(0, 0); unused : t.point := point(9, 9); END_CONSTANT;
         FUNCTION plain : t.element; RETURN (element('e', ?)); END_FUNCTION;
         MAP m AS e : t.slab; SELECT outline := [origin, point(0, 0), origin]; parent := plain || painted(red); END_MAP;",
    )
    .gives("#1=SLAB($,#2,(#3,#4,#3)) #2=(ELEMENT($)NAMED('e')PAINTED(.RED.)) #3=POINT(0.0,0.0) #4=POINT(0.0,0.0)");
}

#[test]
fn constants_are_parameters() {
    let trial = || {
        mapping(
            "CONSTANT scale : REAL := 1; twice_that : REAL := 2 * scale; word : STRING := 'm'; END_CONSTANT;
             MAP m AS u : t.unit; SELECT u.name := word + ' ' + TIMESTAMP(); u.scale := twice_that; END_MAP;",
        )
    };
    let with = |settings: &[&str]| {
        trial().option("constants", Vec::from_iter(settings.iter().map(|it| it.to_string())))
    };
    trial().gives("#1=UNIT('m 1970-01-01T00:00:00',2.0)");
    with(&["Scale=3", "word='k m'"]).gives("#1=UNIT('k m 1970-01-01T00:00:00',6.0)");
    assert_eq!(with(&["scale=big"]).check().error().message, "`big` is not a value of `REAL`");
    assert_eq!(with(&["scal=2"]).check().error().hint.as_deref(), Some("did you mean `scale`?"));
}

#[test]
fn a_mapping_reports_its_losses_at_their_sources() {
    let outcome = mapping(
        "MAP m AS e : t.element; PARTITION open; FROM p : s.poly; WHERE NOT p.closed; RETURN DROPPED('line', 'no area');
         PARTITION closed; FROM p : s.poly; WHERE p.closed; SELECT name := APPROXIMATED('box', 'slab', 'boxed'); END_MAP;",
    )
    .run();
    let own =
        outcome.losses[..2].iter().map(|loss| (loss.effect, &*loss.kind, loss.origin.unwrap()));
    let at = |id| Origin::Instance { input: 0, id };
    assert_eq!(
        Vec::from_iter(own),
        [(Effect::Dropped, "line", at(8)), (Effect::Approximated, "slab", at(7))]
    );
    assert_instances(outcome, "#1=ELEMENT('box',$)");
}

#[test]
fn a_loss_in_a_condition_is_at_the_instance_that_is_tested() {
    let trial = mapping(
        "MAP m AS e : t.element; FROM p : s.poly; WHERE p.closed OR DROPPED('line', 'no area'); SELECT END_MAP;",
    );
    assert_eq!(trial.run().losses[0].origin, Some(Origin::Instance { input: 0, id: 8 }));
}

#[test]
fn types_that_no_map_takes_or_reads_are_lost() {
    let outcome =
        mapping("MAP m AS e : t.element; FROM p : s.poly; SELECT name := p.on.name; END_MAP;")
            .run();
    let lost: Vec<_> = outcome.losses.iter().map(|loss| (&*loss.kind, loss.count)).collect();
    assert_eq!(lost, [("PT", 3), ("SHAPE", 1)]);
}
