//! Files that are untidy, broken, or not DXF at all.

use proptest::prelude::*;
use proptest::sample::Index;
use stepflow_dxf::Dxf;
use stepflow_plugin::testing::{Built, Outcome};
use stepflow_plugin::{Origin, Severity, Tolerance};

use crate::support::{PLAN, Read, attempt, bench, file, lines, read, seeded, with_entities};

fn attempt_as(tolerance: Tolerance, bytes: impl Into<Vec<u8>>) -> Outcome<Built> {
    bench().tolerance(tolerance).read::<Dxf>("a.dxf", bytes)
}

#[test]
fn other_files_are_named_for_what_they_are() {
    let cases: [(&[u8], &str); 6] = [
        (b"", "empty"),
        (b" \r\n", "empty"),
        (b"AC1032\0\0\0\0\0", "DWG"),
        (b"ISO-10303-21;", "STEP"),
        (b"<!DOCTYPE html>", "HTML"),
        (b"0\n1\n2\n", "not a DXF"),
    ];
    for (bytes, name) in cases {
        let outcome = attempt(bytes);
        assert_eq!(outcome.diagnostics.len(), 1);
        assert!(outcome.error().message.contains(name), "{}", outcome.error());
    }
}

#[test]
fn untidy_files_are_read_with_notes() {
    let untidy = lines("999=by hand|0=SECTION|2=ENTITIES|0=LINE|5=A|0=LINE|5=A|0=LINE|5=|0=ENDSEC");
    let outcome = attempt(untidy.clone());
    let codes =
        ["dxf.comment", "dxf.no-eof", "dxf.no-header", "dxf.missing-handle", "dxf.repeated-handle"];
    assert_eq!(outcome.codes(), codes);
    assert!(outcome.diagnostics.iter().all(|note| note.severity == Severity::Note));
    assert_eq!(Read::from(outcome).all("line").len(), 3);
    assert_eq!(attempt_as(Tolerance::Strict, untidy).error().code, "dxf.no-eof");
}

#[test]
fn a_truncated_file_fails_with_its_place_or_is_recovered() {
    let cut = lines("0=SECTION|2=ENTITIES|0=POINT|10=1|0=LINE|10=12");
    let outcome = attempt(cut.clone());
    assert_eq!(
        outcome.error().message,
        "the file is truncated: it ends inside the section `ENTITIES`"
    );
    assert_eq!(outcome.error().places, [Origin::Line(12).into()]);

    let recovered = attempt_as(Tolerance::Recover, cut);
    assert_eq!(recovered.lost("the rest of the file"), 1);
    assert_eq!(Read::from(recovered).one("dxf_file.model_space.entities"), "(point)");
}

#[test]
fn no_cut_before_the_last_section_ends_goes_unnoticed() {
    let whole = with_entities("0=TEXT|10=1.5|1=abc");
    for length in 1..whole.rfind("ENDSEC").unwrap() + 6 {
        let code = attempt(&whole[..length]).error().code.clone();
        assert_eq!(code, if length < 3 { "dxf.empty" } else { "dxf.truncated" }, "at {length}");
    }
}

#[test]
fn lines_out_of_step_fail_or_cost_one_entity() {
    let text = with_entities("0=POINT|0=LINE|8=Walls|10=1.5|20=2|0=CIRCLE").replace("Walls\n", "");
    assert_eq!(attempt(text.clone()).error().code, "dxf.group-code");
    let recovered = attempt_as(Tolerance::Recover, text);
    assert_eq!(recovered.lost("LINE"), 1);
    assert_eq!(Read::from(recovered).one("dxf_file.model_space.entities"), "(point circle)");
}

#[test]
fn numbers_that_are_none_cost_their_entity() {
    for number in ["nan", "-inf", "1e308", "1.#QNAN", "-nan(ind)"] {
        let outcome = attempt(with_entities(&format!("0=CIRCLE|40={number}|0=POINT")));
        assert_eq!((outcome.codes(), outcome.lost("CIRCLE")), (vec!["dxf.not-finite"], 1));
    }
    let text = with_entities("0=CIRCLE|40=wide");
    assert_eq!(attempt(text.clone()).error().places, [Origin::Line(18).into()]);
    assert_eq!(attempt_as(Tolerance::Recover, text).lost("CIRCLE"), 1);
}

#[test]
fn the_slips_of_home_made_writers_are_understood() {
    let model = read(with_entities("0=circle |40=2,5|62=1.0|39=|0=TEXT|1=two\nlines|40=+3"));
    assert_eq!(model.one("circle.radius"), "2.5");
    assert_eq!(model.one("circle.colour"), "1");
    assert_eq!(model.one("text.content"), "two\nlines");
    assert_eq!(model.one("text.height"), "3");

    let unclosed = file(&[("BLOCKS", "0=BLOCK|2=A|0=LINE|0=BLOCK|2=B"), ("ENTITIES", "0=POINT")]);
    let model = read(unclosed.replacen("  0\nENDSEC\n", "", 1));
    assert_eq!(model.all("block_definition.entities"), ["(line)", "()", "(point)", "()"]);
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn a_mutated_file_never_panics_and_leaves_no_loose_ends(
        copies in prop::collection::vec(any::<(Index, Index)>(), 0..200),
        noise in prop::collection::vec(any::<(Index, u8)>(), 0..8),
        cut in any::<Option<Index>>(),
    ) {
        let mut lines: Vec<_> = PLAN.split_inclusive(|&byte| byte == b'\n').collect();
        for (from, to) in copies {
            let (from, to) = (from.index(lines.len() / 2), to.index(lines.len() / 2));
            lines.copy_within(2 * from..2 * from + 2, 2 * to.max(1));
        }
        let mut bytes = lines.concat();
        for (at, byte) in noise {
            *at.get_mut(&mut bytes[16..]) = byte;
        }
        bytes.truncate(cut.map_or(usize::MAX, |cut| 16 + cut.index(bytes.len())));

        let model = Read::from(attempt_as(Tolerance::Recover, bytes)).0;
        for value in model.instances().flat_map(|instance| instance.values()) {
            value.for_each_reference(&mut |id| assert!(model.get(id).is_some()));
        }
    }
}
