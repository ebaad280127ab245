use stepflow_express::ast::{Declaration, Expr, ExprKind, LoopControl, Map, MapBody, ViewBody};
use stepflow_express::{outline, parse};

use crate::source;
use crate::syntax::{assert_refused, structure};

fn mapping(body: &str) -> String {
    format!("SCHEMA_MAP m; REFERENCE FROM s : cad AS SOURCE; {body} END_SCHEMA_MAP;")
}

fn declaration(text: &str) -> Declaration {
    parse(&source(text)).unwrap().remove(0).declarations.remove(0)
}

fn map(body: &str) -> Map {
    let Declaration::Map(map) = declaration(&mapping(body)) else { panic!("not a map") };
    map
}

fn returned(expression: &str) -> (Expr, String) {
    let body = format!("MAP a AS x : e; RETURN {expression}; END_MAP;");
    let MapBody::Return(value) = map(&body).partitions.remove(0).body else { panic!("no RETURN") };
    (value, mapping(&body))
}

#[test]
fn a_map_has_targets_a_binding_and_loops() {
    let map = map("MAP corners AS v, w : AGGREGATE [1:?] OF t.vertex; target : t.a & t.b;
          FROM source : s.poly; l : layer;
          LOCAL n : INTEGER := 1; END_LOCAL;
          WHERE wr1 : source.closed; n > 0;
          IDENTIFIED_BY key : l.name; n;
          ORDERED_BY l.name, n;
          FOR EACH p IN source.pts AND q IN l.pts INDEXING i; SELECT v[i]\\vertex.x := p.x;
          FOR i := 1 TO n; SELECT w[i].x := 0; n := 2;
        END_MAP;");
    let targets = map.targets.iter().map(|it| (&*it.name.text, it.is_aggregate, it.entities.len()));
    assert_eq!(Vec::from_iter(targets), [("v", true, 1), ("w", true, 1), ("target", false, 2)]);
    let it = &map.partitions[0].binding;
    let counts = [it.from.len(), it.locals.len(), it.conditions.len(), it.identified_by.len()];
    assert_eq!((counts, it.ordered_by.len()), ([2, 1, 2, 2], 2));
    let MapBody::Project(loops) = &map.partitions[0].body else { panic!("no SELECT") };
    let Some(LoopControl::Each { sources, index }) = &loops[0].control else { panic!("no EACH") };
    assert_eq!((sources.len(), index.is_some(), loops[1].assignments.len()), (2, true, 2));
}

#[test]
fn dependent_maps_have_partitions_and_simple_parameters() {
    let map = map("DEPENDENT_MAP unit AS u : t.unit;
          PARTITION a : FROM x, y : REAL; WHERE x > y; SELECT partition := x;
          PARTITION b; FROM x : STRING; SELECT u.name := x;
        END_DEPENDENT_MAP;");
    let partitions =
        map.partitions.iter().map(|it| (it.name.clone().unwrap().text, it.binding.from.len()));
    assert!(map.is_dependent);
    assert_eq!(Vec::from_iter(partitions), [("a".into(), 2), ("b".into(), 1)]);
}

#[test]
fn a_subtype_map_names_its_supertype() {
    let map = map("MAP b AS e : slab; SUBTYPE OF (other.a); WHERE x.closed; SELECT END_MAP;");
    assert_eq!(map.subtype_of.unwrap().to_string(), "other.a");
}

#[test]
fn a_view_may_return_values() {
    let text = mapping("VIEW v : STRING; FROM x : s.shape; RETURN x.name END_VIEW;");
    let Declaration::View(view) = declaration(&text) else { panic!("not a view") };
    assert!(view.result.is_some() && matches!(view.partitions[0].body, ViewBody::Return(_)));
}

#[test]
fn calls_have_a_target_a_partition_and_wildcards() {
    let ExprKind::Call(call) = returned(r"g@other.layers\named(_, 1)").0.kind else {
        panic!("no call")
    };
    assert_eq!(call.callee.to_string(), "other.layers");
    assert_eq!(
        (call.target.unwrap().text, call.partition.unwrap().text),
        ("g".into(), "named".into())
    );
    assert_eq!(call.arguments[0].kind, ExprKind::Wildcard);
}

#[test]
fn the_new_expressions_nest_as_they_should() {
    for (written, expected) in [
        ("l<-on{poly | poly.closed}::pts", "<<l<-on{poly | <poly.closed>}>::pts>"),
        ("l<-{s.poly}[1]", "<<l<-{s.poly}>[1]>"),
        ("a<-b", "<a<<-b>>"),
        ("g@m(x).name", "<<g@m(x)>.name>"),
        ("FOR EACH v IN a WHERE v; RETURN v + 1", "<FOR EACH v IN a WHERE v; RETURN <v + 1>>"),
        ("FOR i := 1 TO n RETURN i", "<FOR i := 1 TO n RETURN i>"),
        (
            "IF a THEN 1 ELSIF b 2 ELSIF c THEN 3 END_IF + 4",
            "<<IF a THEN 1 ELSIF b 2 ELSIF c THEN 3 END_IF> + 4>",
        ),
        (
            "CASE a OF 1, 2 : b; OTHERWISE : c END_CASE",
            "<CASE a OF 1, 2 : b; OTHERWISE : c END_CASE>",
        ),
    ] {
        let (value, text) = returned(written);
        assert_eq!(structure(&value, &text), expected);
    }
}

#[test]
fn clauses_out_of_order_are_explained() {
    let text = mapping("MAP a AS x : e; FROM y : f; WHERE TRUE; LOCAL END_LOCAL; SELECT END_MAP;");
    assert_refused(&text, "[LOCAL] .. in the order FROM, LOCAL, WHERE");
}

#[test]
fn the_dialect_of_1996_is_recognised() {
    for body in [
        "GLOBAL DECLARE s INSTANCE OF SOURCE_SCHEMA cad; END_GLOBAL;",
        "VIEW g : t::group; FROM (l : s::layer) WHEN TRUE; BEGIN_VIEW END_VIEW;",
    ] {
        let text = format!("SCHEMA_MAP m; {body} END_SCHEMA_MAP;");
        assert_refused(&text, "express.old-dialect .. docs/mappings.md");
        assert_eq!(outline(&source(&text)).unwrap_err().code, "express.old-dialect");
    }
}
