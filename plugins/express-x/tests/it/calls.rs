use crate::{assert_instances, mapping};

const GROUPS: &str = "MAP layers AS g : t.group; n : t.tag; FROM l : s.layer; WHERE l.name <> '0';
    IDENTIFIED_BY l.name; SELECT g.name := l.name; n.item := g; END_MAP;";

#[test]
fn a_call_by_key_gives_the_instance_or_nothing() {
    let caller =
        "MAP m AS e : t.element; FROM p : s.poly; SELECT e.parent := g@layers(p.on.name); END_MAP;";
    mapping(&format!("{caller} {GROUPS}"))
        .gives("#1=ELEMENT($,#2) #2=GROUP('walls',$) #3=TAG(#2) #4=ELEMENT($,$)");
    mapping(&format!("{GROUPS} {caller}"))
        .gives("#1=GROUP('walls',$) #2=TAG(#1) #3=ELEMENT($,#1) #4=ELEMENT($,$)");
}

#[test]
fn the_attributes_of_a_result_can_be_read() {
    let caller =
        "MAP m AS e : t.element; SELECT e.name := n@layers('walls').item.name + '!'; END_MAP;";
    mapping(&format!("{caller} {GROUPS}"))
        .gives("#1=ELEMENT('walls!',$) #2=GROUP('walls',$) #3=TAG(#2)");
}

const RING: &str = "#1=LINK('a',#2);#2=LINK('b',#1);";

#[test]
fn references_may_run_in_a_cycle_even_through_locals() {
    let trial = mapping(
        "MAP m AS e : t.element; FROM k : s.link; LOCAL next : t.element := m(k.next.name); END_LOCAL;
         IDENTIFIED_BY k.name; SELECT e.parent := next; END_MAP;",
    );
    assert_instances(trial.on(RING), "#1=ELEMENT($,#2) #2=ELEMENT($,#1)");
}

#[test]
fn unfinished_instances_are_read_attribute_by_attribute() {
    let trial = mapping(
        "MAP m AS p : t.point; FROM k : s.link; SELECT p.x := m(k.next).y; p.y := INSTANCE_NUMBER(k); END_MAP;",
    );
    assert_instances(trial.on(RING), "#1=POINT(2.0,1.0) #2=POINT(1.0,2.0)");
}

#[test]
fn a_value_that_depends_on_itself_is_an_error() {
    let trial = mapping(
        "MAP m AS e : t.element; FROM k : s.link; SELECT e.name := m(k.next).name; END_MAP;",
    );
    assert_eq!(trial.on(RING).error().code, "mapping.cycle");
}

#[test]
fn a_long_chain_of_calls_takes_no_stack() {
    let chain: String = (1..5000).map(|n| format!("#{n}=LINK('',#{});", n + 1)).collect();
    let trial =
        mapping("MAP m AS e : t.element; FROM k : s.link; SELECT e.parent := m(k.next); END_MAP;");
    let output = trial.on(&format!("{chain}#5000=LINK('',$);")).unwrap();
    assert_eq!(output.to_string().lines().nth(4998), Some("#4999=ELEMENT($,#5000)"));
}

const PARTITIONED: &str = "MAP m AS e : t.element;
    PARTITION layers; FROM l : s.layer; WHERE l.name = '0'; SELECT e.name := 'layer';
    PARTITION shapes; FROM x : s.shape; WHERE x.on.name = '0'; SELECT e.name := 'shape';
    PARTITION polys; FROM p : s.poly; WHERE NOT p.closed; SELECT e.name := 'poly'; END_MAP;";

#[test]
fn a_partition_is_chosen_by_name_or_by_type() {
    let caller = r"MAP n AS g : t.group; FROM p : s.poly; WHERE NOT p.closed;
        SELECT g.members := [m\polys(p), m(p.on)]; END_MAP;";
    let outcome = mapping(&format!("{PARTITIONED} {caller}")).run();
    assert_eq!(outcome.diagnostics, []);
    assert_instances(
        outcome,
        "#1=ELEMENT('layer',$) #2=ELEMENT('shape',$) #3=ELEMENT('poly',$) #4=GROUP($,(#3,#1))",
    );
}

#[test]
fn among_partitions_that_fit_the_first_is_taken_with_a_warning() {
    let caller =
        "MAP n AS g : t.tag; FROM p : s.poly; WHERE NOT p.closed; SELECT g.item := m(p); END_MAP;";
    let outcome = mapping(&format!("{PARTITIONED} {caller}")).run();
    assert_eq!(outcome.codes(), ["mapping.ambiguous-call"]);
    assert!(outcome.unwrap().to_string().contains("#4=TAG(#2)"));
}

#[test]
fn a_wildcard_gives_all_that_match_the_other_arguments() {
    mapping(
        "MAP groups AS g : t.group; FROM l : s.layer; SELECT g.members := placed(_, l); END_MAP;
         MAP placed AS e : t.element; FROM x : s.shape; l : s.layer; WHERE x.on :=: l;
           SELECT e.name := FORMAT(SIZEOF(placed(_, _)), ''); END_MAP;",
    )
    .gives(
        "#1=GROUP($,(#2,#4)) #2=ELEMENT('3',$) #3=ELEMENT('3',$) #4=ELEMENT('3',$)
         #5=GROUP($,(#3)) #6=GROUP($,())",
    );
}

#[test]
fn a_map_may_ask_for_all_its_own_instances() {
    mapping("MAP m AS g : t.group; FROM p : s.poly; SELECT g.members := m(_); END_MAP;")
        .gives("#1=GROUP($,(#1,#2)) #2=GROUP($,(#1,#2))");
}

#[test]
fn a_call_gives_the_whole_of_an_aggregate_target() {
    mapping(
        "MAP m AS e : t.slab; FROM p : s.poly; WHERE NOT p.closed; SELECT e.outline := corners(p); END_MAP;
         MAP corners AS c : AGGREGATE OF t.point; FROM p : s.poly; WHERE NOT p.closed;
           FOR EACH q IN p.pts INDEXING i; SELECT c[i].x := q.x; c[i].y := i; END_MAP;",
    )
    .gives("#1=SLAB($,$,(#2,#3)) #2=POINT(0.0,1.0) #3=POINT(4.0,2.0)");
}

#[test]
fn a_dependent_map_runs_once_for_equal_arguments() {
    mapping(
        "MAP m AS a, b, c : t.note; SELECT a.content := units('m', 1); b.content := units('m', 1.0);
           c.content := units('mm', 0.001); END_MAP;
         DEPENDENT_MAP units AS u : t.unit; FROM name : STRING; scale : REAL;
           SELECT u.name := name; u.scale := scale; END_DEPENDENT_MAP;
         DEPENDENT_MAP never AS u : t.unit; FROM l : s.layer; SELECT u.name := l.name; END_DEPENDENT_MAP;",
    )
    .gives("#1=NOTE(#4) #2=NOTE(#4) #3=NOTE(#5) #4=UNIT('m',1.0) #5=UNIT('mm',0.001)");
}

#[test]
fn conditions_pick_the_partition_of_a_dependent_map() {
    mapping(
        "MAP m AS g : t.group; SELECT g.members := [sized(20), sized(2), sized(-1), sized('text')]; END_MAP;
         DEPENDENT_MAP sized AS e : t.element;
           PARTITION large : FROM n : INTEGER; WHERE n > 9; SELECT name := 'large';
           PARTITION small; FROM n : INTEGER; WHERE n > 0; SELECT name := 'small';
           PARTITION word : FROM w : STRING; SELECT name := w; END_DEPENDENT_MAP;
         DEPENDENT_MAP huge AS e : t.slab; SUBTYPE OF (sized);
           PARTITION large : FROM m : INTEGER; WHERE m > 19; SELECT outline := []; END_DEPENDENT_MAP;",
    )
    .gives("#1=GROUP($,(#2,#3,#4)) #2=SLAB('large',$,()) #3=ELEMENT('small',$) #4=ELEMENT('text',$)");
}

#[test]
fn arguments_of_different_types_in_a_select_are_different() {
    mapping(
        "MAP m AS r : t.row; SELECT numbers := [INSTANCE_NUMBER(n(angle(1))), INSTANCE_NUMBER(n(t.distance(1)))]; END_MAP;
         DEPENDENT_MAP n AS o : t.note; FROM v : t.measure; SELECT content := v; END_DEPENDENT_MAP;",
    )
    .gives("#1=ROW((2.0,3.0)) #2=NOTE(ANGLE(1.0)) #3=NOTE(DISTANCE(1.0))");
}

#[test]
fn a_local_makes_nothing_for_a_tuple_that_is_refused() {
    mapping(
        "MAP m AS n : t.note; FROM l : s.layer; LOCAL u : t.unit := units(l.name); END_LOCAL;
           WHERE l.name = '0'; SELECT content := u; END_MAP;
         DEPENDENT_MAP units AS u : t.unit; FROM n : STRING; SELECT name := n; scale := 1; END_DEPENDENT_MAP;",
    )
    .gives("#1=NOTE(#2) #2=UNIT('0',1.0)");
}
