use crate::assert_values;

#[test]
fn loops_and_branches() {
    let functions = "
      FUNCTION turns(first, last, step : NUMBER) : LIST OF NUMBER;
        LOCAL seen : LIST OF NUMBER := []; END_LOCAL;
        REPEAT i := first TO last BY step WHILE i <> 20 UNTIL i = 10;
          CASE i OF 3, 4 : SKIP; 7 : ESCAPE; OTHERWISE : BEGIN seen := seen + i; END; END_CASE;
        END_REPEAT;
        RETURN (seen);
      END_FUNCTION;
      FUNCTION branch(c : LOGICAL) : STRING; IF c THEN RETURN ('then'); ELSE RETURN ('else'); END_IF; END_FUNCTION;";
    assert_values(
        functions,
        &[
            (
                "[turns(1, 9, 1), turns(9, 12, 1), turns(22, 0, -1)]",
                "[[1, 2, 5, 6], [9, 10], [22, 21]]",
            ),
            ("[turns(2, 1, 1), turns(1, ?, 1), turns(0.5, 1.5, 0.5)]", "[[], [], [0.5, 1.0, 1.5]]"),
            ("turns(1, 2, 0)", "a loop cannot count in steps of 0"),
            ("[branch(TRUE), branch(UNKNOWN)]", "['then', 'else']"),
        ],
    );
}

#[test]
fn variables_take_their_declared_kind() {
    let functions = "
      FUNCTION as_set(s : SET OF GENERIC) : SET OF GENERIC; RETURN (s + 1); END_FUNCTION;
      FUNCTION from_index(low : INTEGER) : INTEGER;
        LOCAL a : ARRAY [low : low + 1] OF INTEGER := [5, 6]; END_LOCAL; RETURN (a[low + 1]);
      END_FUNCTION;
      FUNCTION rows : LIST OF LIST OF INTEGER;
        LOCAL all : LIST OF LIST OF INTEGER := []; row : LIST OF INTEGER := [1, 2]; END_LOCAL;
        all := all + row; all[1][2] := 9; RETURN (all + row);
      END_FUNCTION;";
    assert_values(
        functions,
        &[("[as_set([1, 2, 2]), from_index(-4), rows]", "[[1, 2], 6, [[1, 9], [1, 2]]]")],
    );
}

#[test]
fn changing_an_instance_changes_a_copy() {
    let functions = "
      FUNCTION moved(p : point) : point; ALIAS x FOR p.at[1]; x := x + 10; END_ALIAS; RETURN (p); END_FUNCTION;
      FUNCTION from_nothing : point; LOCAL p : point; END_LOCAL; p.at[2] := 1; RETURN (p); END_FUNCTION;";
    assert_values(
        functions,
        &[("[moved(p).at, p.at, from_nothing.at]", "[[11.0, 2.0], [1.0, 2.0], [?, 1]]")],
    );
}

#[test]
fn procedures_and_nested_algorithms() {
    let functions = "
      CONSTANT start : LIST OF INTEGER := [base, 2]; base : INTEGER := 1; END_CONSTANT;
      FUNCTION edited(n : INTEGER) : LIST OF INTEGER;
        FUNCTION scaled(m : INTEGER) : INTEGER; RETURN (m * n); END_FUNCTION;
        PROCEDURE rotate(VAR l : LIST OF INTEGER); INSERT(l, l[1], SIZEOF(l)); REMOVE(l, 1); END_PROCEDURE;
        LOCAL l : LIST OF INTEGER := start; END_LOCAL;
        INSERT(l, scaled(5), 0); rotate(l); RETURN (l);
      END_FUNCTION;";
    assert_values(
        functions,
        &[("[edited(2), edited(3), start]", "[[1, 2, 10], [1, 2, 15], [1, 2]]")],
    );
}

#[test]
fn costly_calls_are_cached() {
    let fibonacci = "FUNCTION f(n : INTEGER) : INTEGER;
        IF n < 2 THEN RETURN (n); END_IF; RETURN (f(n - 1) + f(n - 2)); END_FUNCTION;";
    assert_values(fibonacci, &[("f(35)", "9227465")]);
}

#[test]
fn what_runs_away_is_stopped_and_spoils_nothing() {
    let functions = "
      FUNCTION deep(n : INTEGER) : INTEGER; RETURN (deep(n + 1)); END_FUNCTION;
      FUNCTION grown(way : INTEGER) : GENERIC;
        LOCAL x : GENERIC := []; END_LOCAL;
        REPEAT WHILE TRUE; CASE way OF 1 : x := [x]; 2 : x := [x, x]; END_CASE; END_REPEAT;
      END_FUNCTION;";
    assert_values(
        functions,
        &[
            ("deep(1)", "calls nest more than 40 deep"),
            ("grown(0)", "this takes more than 100000 steps"),
            ("grown(1)", "a value is nested more than 60 deep"),
            ("grown(2)", "a value has more than 10000 members or bytes"),
            ("[0 : 1000000000000]", "a value has more than 10000 members or bytes"),
            ("p.dim", "2"),
        ],
    );
}

#[test]
fn a_function_leaves_its_arguments_alone() {
    let functions = "
      FUNCTION swapped(a, b : GENERIC) : LIST OF GENERIC;
        LOCAL kept : GENERIC; END_LOCAL;
        IF EXISTS(kept) THEN RETURN ([]); END_IF;
        kept := a; a := b; b := kept; RETURN ([a, b]);
      END_FUNCTION;
      FUNCTION as_real(r : REAL) : REAL; RETURN (r); END_FUNCTION;
      FUNCTION longer(l : LIST OF INTEGER) : LIST OF INTEGER; l := l + 0; RETURN (l); END_FUNCTION;
      FUNCTION all(n : INTEGER; l : LIST OF INTEGER) : LIST OF GENERIC;
        l := longer(l) + l;
        RETURN ([swapped(n, l), swapped(n, n), as_real(n), as_real(1), longer(l), n, l]);
      END_FUNCTION;";
    assert_values(
        functions,
        &[("all(7, [1])", "[[[1, 0, 1], 7], [7, 7], 7.0, 1.0, [1, 0, 1, 0], 7, [1, 0, 1]]")],
    );
}

#[test]
fn an_operand_is_read_before_a_nested_function_changes_it() {
    let functions = "
      FUNCTION sum(n : INTEGER) : INTEGER;
        FUNCTION raised : INTEGER; n := n + 10; RETURN (n); END_FUNCTION;
        RETURN (n + raised + n);
      END_FUNCTION;";
    assert_values(functions, &[("sum(1)", "23")]);
}

#[test]
fn a_condition_holds_exactly_where_its_value_is_true() {
    let forms = ["a AND b", "a OR b", "NOT (a AND b)", "NOT (a OR NOT b)", "NOT a AND (b OR a)"];
    for form in forms {
        let functions = format!(
            "FUNCTION value_of(a, b : LOGICAL) : LOGICAL; RETURN ({form}); END_FUNCTION;
            FUNCTION agrees(a, b : LOGICAL) : BOOLEAN;
              LOCAL ways : INTEGER := 0; result : LOGICAL := {form}; END_LOCAL;
              IF {form} THEN ways := ways + 1; END_IF;
              IF value_of(a, b) THEN ways := ways + 1; END_IF;
              IF NOT ({form}) THEN ways := ways - 1; END_IF;
              IF NOT value_of(a, b) THEN ways := ways - 1; END_IF;
              RETURN (((ways = 2) = (result = TRUE)) AND ((ways = -2) = (result = FALSE)));
            END_FUNCTION;"
        );
        let all = "[TRUE, UNKNOWN, FALSE]";
        let odd = format!("QUERY(a <* {all} | SIZEOF(QUERY(b <* {all} | agrees(a, b))) < 3)");
        assert_values(&functions, &[(&odd, "[]")]);
    }
}
