use crate::assert_values;

#[test]
fn arithmetic() {
    assert_values(
        "",
        &[
            (
                "[1 + 2 * 3, 7 / 2, 2 ** 10, 2 ** -1, 1.5 + 1, -b.wide]",
                "[7, 3.5, 1024, 0.5, 2.5, -3.0]",
            ),
            ("[7 DIV 2, -7 DIV 2, 7 MOD 3, -7 MOD 3, 7 MOD -3]", "[3, -4, 1, 2, -2]"),
            (
                "[1 + ?, ABS(-3), SQRT(4), SQRT(-1), LOG(0), LOG2(8), EXP(0)]",
                "[?, 3, 2.0, ?, ?, 3.0, 1.0]",
            ),
            (
                "[ATAN(1, 0) = PI / 2, ATAN(1, -1) = -PI / 4, ACOS(1), SIN(0), ODD(3), ODD(?)]",
                "[TRUE, TRUE, 0.0, 0.0, TRUE, UNKNOWN]",
            ),
            ("b.wide / 0", "division by zero"),
            ("9223372036854775807 + 1", "the result is too large"),
            ("p.name + 1", "this operator does not apply to 'a' and 1"),
        ],
    );
}

#[test]
fn logic_has_three_values() {
    assert_values(
        "",
        &[
            (
                "[TRUE AND UNKNOWN, FALSE AND ?, TRUE OR ?, FALSE OR ?, NOT ?]",
                "[UNKNOWN, FALSE, TRUE, UNKNOWN, UNKNOWN]",
            ),
            (
                "[TRUE XOR FALSE, TRUE XOR TRUE, TRUE XOR UNKNOWN, FALSE < UNKNOWN]",
                "[TRUE, FALSE, UNKNOWN, TRUE]",
            ),
            (
                "[1 = 1.0, 1 < ?, ? = ?, 'a' < 'b', {1 <= 1 < 2}, {1 < 1 < 2}, {? < 3 < 2}]",
                "[TRUE, UNKNOWN, UNKNOWN, TRUE, TRUE, FALSE, UNKNOWN]",
            ),
            (
                "[b.look = smooth, b.look < polished, b.look > finish.rough, b.look IN [rough]]",
                "[TRUE, TRUE, TRUE, FALSE]",
            ),
            (
                "[NVL(?, 2), NVL(1, 1 / 0), EXISTS(b.next), EXISTS(b.grid[2])]",
                "[2, 1, TRUE, FALSE]",
            ),
        ],
    );
}

#[test]
fn texts_and_binaries() {
    assert_values(
        "CONSTANT w : STRING := '가나다'; END_CONSTANT;",
        &[
            (
                "[w[2], w[2:3], w[4], w[0], LENGTH(w), p.name + 'b']",
                "['나', '나다', ?, ?, 3, 'ab']",
            ),
            ("[b.mask, b.mask + %1, b.mask[2:3], BLENGTH(b.mask)]", "[%101, %1011, %01, 3]"),
            ("[VALUE('12'), VALUE(' -1.5E2'), VALUE('x'), VALUE('inf')]", "[12, -150.0, ?, ?]"),
        ],
    );
}

#[test]
fn like() {
    assert_values(
        "",
        &[
            (
                "['Ab1' LIKE '^@#', 'ab1' LIKE '^@#', 'abc' LIKE 'a*c', 'abc' LIKE 'a&', 'a' LIKE '??']",
                "[TRUE, FALSE, TRUE, TRUE, FALSE]",
            ),
            (
                r"['one two' LIKE '$ two', 'one two' LIKE '$', '*' LIKE '\*', 'a' LIKE '\*', 'a' LIKE '!#', '1' LIKE '!#']",
                "[TRUE, FALSE, TRUE, FALSE, TRUE, FALSE]",
            ),
            (
                "'aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa' LIKE '*a*a*a*a*a*a*a*a*a*a*a*a*a*a*a*a*b'",
                "FALSE",
            ),
        ],
    );
}

#[test]
fn format() {
    assert_values(
        "",
        &[
            (
                "[FORMAT(25, '+6I'), FORMAT(25, '+06I'), FORMAT(-2.5, '3I'), FORMAT(3.14159, '7.2F')]",
                "['   +25', '+00025', ' -3', '   3.14']",
            ),
            (
                "[FORMAT(25, '10.3E'), FORMAT(0.00125, '8.1E'), FORMAT(-0.001, '4.1F'), FORMAT(0.125, '4.2F')]",
                "[' 2.500E+01', ' 1.3E-03', ' 0.0', '0.13']",
            ),
            (
                "[FORMAT(25, '###'), FORMAT(-25, '(###)'), FORMAT(25, '(###)'), FORMAT(-12345, '##')]",
                "[' 25', '( 25)', '  25 ', '-12345']",
            ),
            (
                "[FORMAT(5432.109, '###,###.##'), FORMAT(5432.109, '###.###,##')]",
                "['  5,432.11', '  5.432,11']",
            ),
            (
                "[FORMAT(0.1, ''), FORMAT(3, ''), FORMAT(b.look, ''), FORMAT(TRUE, ''), FORMAT(?, '')]",
                "['0.1', '3', 'smooth', 'true', ?]",
            ),
            ("FORMAT(1, 'wide')", "FORMAT does not apply to 1 and 'wide'"),
        ],
    );
}

#[test]
fn aggregates() {
    assert_values(
        "",
        &[
            (
                "[[0 : 3, 1], 0 + p.at + 3, [1, 1, 2] - 1, [1, 1, 2] * [1, 1, 1]]",
                "[[0, 0, 0, 1], [0, 1.0, 2.0, 3], [1, 2], [1, 1]]",
            ),
            (
                "[SIZEOF(b.items + p), b.items - [p, q], b.items * [o, o], [p] <= b.items, [p] >= b.items]",
                "[3, [#3=ORIGIN], [#3=ORIGIN], TRUE, FALSE]",
            ),
            ("[b.grid[0], LOINDEX(b.grid), HIINDEX(b.grid), HIBOUND(b.grid)]", "[7, 0, 1, 1]"),
            (
                "[LOBOUND(p.at), HIBOUND(p.at), HIINDEX(p.at), HIBOUND(b.items), SIZEOF(?)]",
                "[1, 3, 2, ?, ?]",
            ),
            (
                "[b.items = [o, q, p], p.at = [2, 1], 2 IN p.at, ? IN p.at]",
                "[TRUE, FALSE, TRUE, UNKNOWN]",
            ),
            ("QUERY(i <* b.items | i.at[1] > 0)", "[#1=POINT, #2=POINT]"),
        ],
    );
}

#[test]
fn instances_are_equal_by_value_or_the_same() {
    assert_values(
        "",
        &[
            (
                "[p = q, p :=: q, p = o, b = b.next, q IN [p], VALUE_IN([p], q)]",
                "[TRUE, FALSE, FALSE, TRUE, FALSE, TRUE]",
            ),
            (
                "[VALUE_UNIQUE(b.items), VALUE_UNIQUE([p, o]), VALUE_UNIQUE([1, ?])]",
                "[FALSE, TRUE, UNKNOWN]",
            ),
            (
                "[p = item('a') || point([1, 2]), p = point('b', [1, 2]), (item('x') || point([1])).dim]",
                "[TRUE, FALSE, 1]",
            ),
        ],
    );
}

#[test]
fn attributes_may_be_derived_inverse_or_absent() {
    assert_values(
        "",
        &[
            (
                r"[p.dim, o.at, p\item.name, p\origin.name, EXISTS(p\origin), b.extra.name]",
                "[2, [0, 0], 'a', ?, FALSE, ?]",
            ),
            (
                "[p.holders, USEDIN(p, 'SITE.BIN.ITEMS'), USEDIN(b, ''), USEDIN(p, 'SITE.BIN.NEXT')]",
                "[[#4=BIN], [#4=BIN], [#4=BIN, #5=PROBE], []]",
            ),
            ("ROLESOF(p)", "['SITE.BIN.ITEMS', 'SITE.PROBE.P']"),
        ],
    );
}

#[test]
fn type_of_names_supertypes_and_selects() {
    assert_values(
        "",
        &[
            ("TYPEOF(p)", "['SITE.POINT', 'SITE.ITEM', 'SITE.ANYTHING']"),
            ("TYPEOF(b.extra)", "['SITE.DEPTH', 'SITE.SIZE', 'SITE.ANYTHING', 'REAL', 'NUMBER']"),
            (
                "[TYPEOF(?), TYPEOF(1), TYPEOF(b.items), TYPEOF(b.look)]",
                "[[], ['INTEGER', 'REAL', 'NUMBER'], ['SET'], ['SITE.FINISH']]",
            ),
            (
                "['SITE.' + 'ITEM' IN TYPEOF(o), 'MODULE.ITEM' IN TYPEOF(o), 'ITEM' IN TYPEOF(o), 'SITE.SIZE' IN TYPEOF(b.wide)]",
                "[TRUE, TRUE, FALSE, TRUE]",
            ),
            ("TYPEOF(o) * ['SITE.BIN', 'SITE.POINT']", "['SITE.POINT']"),
        ],
    );
}
