//! Steps are counted, not timed: ten times the size may take twelve times as many.

use crate::mapping;

/// `size` layers, each with a polyline of one point of its own.
fn plan(size: u64) -> String {
    let three = |n: u64| {
        let (layer, point) = (3 * n + 1, 3 * n + 2);
        format!(
            "#{layer}=LAYER('{n}',$);#{point}=PT({n}.,0.);#{}=POLY(#{layer},(#{point}),.T.);",
            3 * n + 3
        )
    };
    (0..size).map(three).collect()
}

#[track_caller]
fn assert_linear(declarations: &str) {
    let trial = mapping(declarations);
    let [small, large] = [60, 600].map(|size| {
        let outcome = trial.on(&plan(size));
        let steps = outcome.counts["evaluation steps"];
        assert_eq!(
            outcome.unwrap().to_string().matches("ELEMENT").count() as u64,
            size,
            "{declarations}"
        );
        steps
    });
    assert!(large <= 12 * small, "{small} steps, then {large}: {declarations}");
}

#[test]
fn sources_are_joined_by_their_keys() {
    for binding in [
        "l : s.layer; q : s.pt; WHERE l.name = FORMAT(q.x, '1I');",
        "l : s.layer; q : s.pt; WHERE (q.y = 0) AND (q.x = VALUE(l.name));",
        "l : s.layer; q : s.pt; LOCAL n : REAL := q.x; END_LOCAL; WHERE n = VALUE(l.name);",
        "l : s.layer; p : s.poly; WHERE p.on :=: l;",
        "l : s.layer; p : s.poly; WHERE p.on = l;",
        "q : s.pt; p : s.poly; WHERE q IN p.pts;",
        "p : s.poly; q : s.pt; WHERE q IN p.pts;",
        "l : s.layer; q : s.pt; p : s.poly; WHERE p.on :=: l; q IN p.pts;",
    ] {
        assert_linear(&format!("MAP m AS e : t.element; FROM {binding} SELECT END_MAP;"));
    }
}

#[test]
fn searches_within_a_map_use_an_index() {
    for search in [
        "QUERY(p <* EXTENT('CAD.POLY') | p.on.name = l.name)",
        "FOR EACH p IN EXTENT('CAD.POLY') WHERE p.on :=: l; RETURN p",
        "USEDIN(l, 'CAD.SHAPE.ON')",
        "l<-on{poly}",
        "l.shapes",
        "pairs(l, _)",
    ] {
        assert_linear(&format!(
            "MAP m AS e : t.element; FROM l : s.layer; WHERE SIZEOF({search}) = 1; SELECT END_MAP;
             VIEW pairs : INTEGER; FROM p : s.poly; IDENTIFIED_BY p.on; p; RETURN 1 END_VIEW;"
        ));
    }
}

#[test]
fn what_depends_only_on_the_key_is_computed_once_for_a_class() {
    let members =
        "MAP members AS e : t.element; FROM p : s.poly; IDENTIFIED_BY p.closed; p; SELECT END_MAP;";
    for body in [
        "IDENTIFIED_BY p.closed; SELECT g.members := members(P.Closed, _);",
        "IDENTIFIED_BY k : p.closed; SELECT g.members := members(k, _); g.name := FORMAT(p.closed AND EXISTS(p), '');",
        "LOCAL all : SET OF t.element := members(p.closed, _); END_LOCAL; IDENTIFIED_BY p.closed; SELECT g.members := all;",
        "IDENTIFIED_BY p.closed; FOR EACH e IN members(p.closed, _) INDEXING i; SELECT g.members[i] := e;",
    ] {
        assert_linear(&format!(
            "{members} MAP groups AS g : t.group; FROM p : s.poly; {body} END_MAP;"
        ));
    }
}

#[test]
fn without_a_key_every_pair_is_tried() {
    mapping(
        "MAP m AS p : t.point; FROM a : s.pt; b : s.pt; WHERE a.x + a.y < b.x + b.y;
         SELECT x := a.x + a.y; y := b.x + b.y; END_MAP;",
    )
    .gives("#1=POINT(0.0,4.0) #2=POINT(0.0,7.0) #3=POINT(4.0,7.0)");
}
