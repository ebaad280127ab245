use stepflow_express_x::ExpressX;
use stepflow_plugin::Origin;

use crate::{PLAN, Trial, assert_instances, mapping};

#[test]
fn an_extent_includes_subtypes() {
    mapping("MAP m AS e : t.element; FROM x : s.shape; SELECT e.name := x.on.name; END_MAP;")
        .gives("#1=ELEMENT('walls',$) #2=ELEMENT('0',$) #3=ELEMENT('walls',$)");
}

#[test]
fn only_true_conditions_keep_a_tuple() {
    mapping(
        "MAP m AS g : group; FROM l : layer; WHERE named: l.name <> ''; l.tint <> red;
         SELECT name := l.name; END_MAP;",
    )
    .gives("#1=GROUP('walls',$)");
}

#[test]
fn several_targets_refer_to_one_another() {
    mapping(
        "MAP m AS n, o : t.tag; g : t.group; FROM l : s.layer; WHERE l.name = '0';
         SELECT n.item := g; o.item := g; name := l.name; END_MAP;",
    )
    .gives("#1=TAG(#3) #2=TAG(#3) #3=GROUP('0',$)");
}

#[test]
fn a_complex_target_is_one_instance() {
    mapping(
        "MAP m AS c : t.painted & t.element; FROM l : s.layer; WHERE l.tint = green;
         SELECT c.name := l.name; c.tint := l.tint; END_MAP;",
    )
    .gives("#1=(ELEMENT($)NAMED('walls')PAINTED(.GREEN.))");
}

#[test]
fn a_group_picks_among_attributes_of_one_name() {
    mapping(
        r"MAP m AS e : t.signed; SELECT e\named.name := 'inherited'; e\signed.name := 'own'; END_MAP;",
    )
    .gives("#1=SIGNED('inherited',$,'own')");
}

#[test]
fn tuples_with_one_key_make_one_instance() {
    mapping(
        "MAP m AS g : t.group; FROM l : s.layer; IDENTIFIED_BY called : l.name;
         SELECT g.name := called; END_MAP;",
    )
    .gives("#1=GROUP('walls',$) #2=GROUP('0',$)");
}

#[test]
fn tuples_that_disagree_leave_the_value_unset() {
    let trial = mapping(
        "MAP m AS p : t.painted; FROM l : s.layer; IDENTIFIED_BY l.name; SELECT p.tint := l.tint; END_MAP;",
    );
    let outcome = trial.on("#1=LAYER('a',.RED.);#2=LAYER('a',.GREEN.);#3=LAYER('a',.RED.);#4=LAYER('b',$);#5=LAYER('b',.RED.);");
    assert_eq!(outcome.codes(), ["mapping.disagreement"]);
    assert_eq!(trial.places(&outcome.diagnostics[0]), "l.tint | #1");
    assert_instances(outcome, "#1=PAINTED($,$) #2=PAINTED($,.RED.)");
}

#[test]
fn classes_are_made_in_their_order_with_unset_values_last() {
    mapping(
        "MAP m AS p : t.point; FROM q : s.pt; ORDERED_BY -q.x, q.y; SELECT x := q.x; y := q.y; END_MAP;
         MAP n AS p : t.painted; FROM l : s.layer; ORDERED_BY l.tint; SELECT tint := l.tint; END_MAP;",
    )
    .gives(
        "#1=POINT(4.0,0.0) #2=POINT(4.0,3.0) #3=POINT(0.0,0.0)
         #4=PAINTED($,.RED.) #5=PAINTED($,.GREEN.) #6=PAINTED($,$)",
    );
}

#[test]
fn locals_serve_conditions_and_may_be_assigned() {
    mapping(
        "MAP m AS r : t.row; FROM p : s.poly;
         LOCAL n : INTEGER := SIZEOF(p.pts); sum : REAL := 0; END_LOCAL; WHERE n > 2;
         FOR EACH q IN p.pts INDEXING i; SELECT sum := sum + q.x; r.numbers[i] := sum; END_MAP;",
    )
    .gives("#1=ROW((0.0,4.0,8.0))");
}

#[test]
fn a_source_may_qualify_in_several_partitions() {
    mapping(
        "MAP m AS e : t.element;
         PARTITION all; FROM p : s.poly; SELECT e.name := 'any';
         PARTITION closed; FROM p : s.poly; WHERE p.closed; SELECT e.name := 'closed'; END_MAP;",
    )
    .gives("#1=ELEMENT('any',$) #2=ELEMENT('any',$) #3=ELEMENT('closed',$)");
}

#[test]
fn return_makes_nothing_and_stands_for_its_value() {
    mapping(
        "MAP tags AS n : t.tag; FROM p : s.poly; SELECT n.item := any_shape(p); END_MAP;
         MAP any_shape AS e : t.element;
         PARTITION closed_ones; FROM p : s.poly; WHERE p.closed; RETURN e@slabs(p);
         PARTITION the_rest; FROM p : s.poly; WHERE NOT p.closed; SELECT e.name := 'line'; END_MAP;
         MAP slabs AS e : t.slab; FROM p : s.poly; WHERE p.closed; SELECT e.name := 'slab'; END_MAP;",
    )
    .gives("#1=TAG(#2) #2=SLAB('slab',$,$) #3=TAG(#4) #4=ELEMENT('line',$)");
}

#[test]
fn a_loop_makes_an_instance_for_each_index() {
    mapping(
        "MAP m AS v : AGGREGATE OF t.vertex; e : t.element; FROM p : s.poly; WHERE p.closed;
         FOR EACH q IN p.pts INDEXING i;
         SELECT v[i].x := q.x; v[i].owner := e; v[i].next := v[i + 1]; e.name := FORMAT(SIZEOF(v), '');
         END_MAP;",
    )
    .gives("#1=ELEMENT('3',$) #2=VERTEX(0.0,#1,#3) #3=VERTEX(4.0,#1,#4) #4=VERTEX(4.0,#1,$)");
}

#[test]
fn loops_count_follow_one_another_and_step_together() {
    mapping(
        "MAP m AS v : AGGREGATE OF t.vertex; r : t.row;
         FOR i := 1 TO 9 BY 1 WHILE i < 3; SELECT v[i].x := i;
         FOR EACH a IN [1, 2, 3] AND b IN [10, 20] INDEXING i; SELECT r.numbers[i] := a + NVL(b, 0);
         FOR i := 3 TO 9 UNTIL TRUE; SELECT v[i].x := -i;
         END_MAP;",
    )
    .gives("#1=ROW((11.0,22.0,3.0)) #2=VERTEX(1.0,$,$) #3=VERTEX(2.0,$,$) #4=VERTEX(-3.0,$,$)");
}

#[test]
fn what_no_turn_changes_is_assigned_even_without_a_turn() {
    mapping(
        "MAP m AS g : t.group; e : AGGREGATE OF t.element;
         FOR EACH n IN [] INDEXING i; SELECT e[i].name := n; g.name := 'empty'; g.members := e; END_MAP;",
    )
    .gives("#1=GROUP('empty',())");
}

const SUBTYPES: &str = "
    MAP shapes AS e : t.element; FROM x : s.shape; SELECT e.name := 'shape'; END_MAP;
    MAP lines AS e : t.element; SUBTYPE OF (shapes); WHERE 'CAD.POLY' IN TYPEOF(x);
      SELECT e.name := 'line'; END_MAP;
    MAP slabs AS e : t.slab; SUBTYPE OF (shapes); WHERE EXISTS(x.pts); SELECT e.name := 'slab'; END_MAP;
    MAP roofs AS e : t.roof; n : t.tag; SUBTYPE OF (slabs); WHERE x.closed; SELECT n.item := e; END_MAP;";

#[test]
fn the_deepest_subtype_map_wins_then_the_first() {
    mapping(SUBTYPES)
        .gives("#1=ROOF('slab',$,$) #2=TAG(#1) #3=ELEMENT('line',$) #4=ELEMENT('shape',$)");
}

#[test]
fn nested_queries_leave_locals_and_the_targets_of_subtypes_alone() {
    let nested = "SIZEOF(QUERY(a <* p.pts | SIZEOF(QUERY(b <* p.pts | b.x = a.x)) > 1))";
    mapping(&format!(
        "MAP m AS c : t.point; FROM p : s.poly;
           LOCAL late : REAL := {nested}; early : REAL := SIZEOF(p.pts); END_LOCAL; WHERE early = 3;
           SELECT c.x := late + early; c.y := {nested}; END_MAP;
         MAP n AS e : t.slab; g : t.tag; SUBTYPE OF (m); WHERE TRUE; SELECT outline := [c]; item := e; END_MAP;"
    ))
    .gives("#1=POINT(5.0,2.0) #2=SLAB($,$,(#1)) #3=TAG(#2)");
}

#[test]
fn a_subtype_map_can_be_called_by_its_own_name() {
    let caller = "MAP all AS g : t.group;
        SELECT g.members := FOR EACH x IN EXTENT('CAD.SHAPE') RETURN slabs(x); END_MAP;";
    mapping(&format!("{SUBTYPES} {caller}")).gives(
        "#1=ROOF('slab',$,$) #2=TAG(#1) #3=ELEMENT('line',$) #4=ELEMENT('shape',$) #5=GROUP($,(#1))",
    );
}

#[test]
fn a_subtype_map_may_refine_one_partition() {
    mapping(
        "MAP m AS e : t.element; PARTITION layers; FROM l : s.layer; WHERE l.name = '0'; SELECT name := l.name;
           PARTITION polys; FROM p : s.poly; SELECT name := 'poly'; END_MAP;
         MAP n AS e : t.painted; SUBTYPE OF (m); PARTITION polys; WHERE p.closed; SELECT tint := grey; END_MAP;",
    )
    .gives("#1=ELEMENT('0',$) #2=(ELEMENT($)NAMED('poly')PAINTED(.GREY.)) #3=ELEMENT('poly',$)");
}

#[test]
fn several_source_models_are_joined() {
    let trial = Trial::of(
        "SCHEMA_MAP m; REFERENCE FROM old : cad AS SOURCE; REFERENCE FROM new : cad AS SOURCE;
         REFERENCE FROM bim (painted AS coat) AS TARGET;
         MAP m AS p : coat; FROM a : old.layer; b : new.layer; WHERE a.name = b.name;
         SELECT name := a.name; tint := b.tint; END_MAP; END_SCHEMA_MAP;",
    );
    let inputs = [&trial.read("CAD", PLAN), &trial.read("CAD", "#1=LAYER('0',.RED.);")];
    assert_instances(trial.bench.map::<ExpressX>(&inputs), "#1=PAINTED('0',.RED.)");
}

#[test]
fn each_instance_has_the_origin_of_its_source_or_its_caller() {
    let trial = mapping(
        "MAP m AS n : t.note; e : t.slab; FROM p : s.poly; WHERE NOT p.closed;
           SELECT n.content := units('m'); e.outline := [corner(p.pts[2]), t.point(1, 1)]; END_MAP;
         DEPENDENT_MAP units AS u : t.unit; FROM n : STRING; SELECT name := n; scale := 1; END_DEPENDENT_MAP;
         DEPENDENT_MAP corner AS c : t.point; FROM q : s.pt; RETURN t.point(q.x, q.y); END_DEPENDENT_MAP;",
    );
    let model = trial.bench.open(&trial.run().unwrap());
    let origins: Vec<_> = model.instances().map(|instance| instance.record().origin()).collect();
    assert_eq!(origins, [8, 8, 5, 8, 8].map(|id| Some(Origin::Instance { input: 0, id })));
}
