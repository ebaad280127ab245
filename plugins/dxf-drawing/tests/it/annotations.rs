use std::f64::consts::PI;

use stepflow_drawing::{Annotation, AnnotationKind, ArrowShape, Curve, Dimension, ItemKind};
use stepflow_drawing::{PartRole, Snap};

use crate::support::*;

const STYLE: &str = "TABLES, 0 TABLE, 2 DIMSTYLE, 0 DIMSTYLE, 2 Standard, 40 2, 41 1, 42 0.5, 44 1,
    73 0, 77 1, 78 8, 140 1, 147 0.25, 271 2, 0 ENDTAB";
const LEVEL: &str = "0 DIMENSION, 70 0, 10 0, 20 10, 13 0, 23 0, 14 30.5, 24 4";

fn annotation(groups: &str) -> Annotation {
    item_with(&[STYLE], groups).annotation().unwrap().clone()
}

fn dimension(annotation: &Annotation) -> Dimension {
    inner!(annotation.kind, AnnotationKind::Dimension)
}

fn parts(annotation: &Annotation, role: PartRole) -> Vec<&ItemKind> {
    annotation.picture.iter().filter(|part| part.role == role).map(|part| &part.item.kind).collect()
}

fn curves(annotation: &Annotation, role: PartRole) -> Vec<Curve> {
    parts(annotation, role).into_iter().map(|kind| inner!(*kind, ItemKind::Stroke).curve).collect()
}

fn wording(annotation: &Annotation) -> String {
    let texts = parts(annotation, PartRole::Wording).into_iter();
    texts.map(|kind| inner!(*kind, ItemKind::Text).content).collect::<Vec<_>>().join("|")
}

fn varied(variables: &str) -> Annotation {
    annotation(&format!("{LEVEL}, 1001 ACAD, 1000 DSTYLE, 1002 {{, {variables}, 1002 }}"))
}

#[test]
fn a_dimension_with_no_picture_is_drawn_from_its_style() {
    let level = annotation(LEVEL);
    let extension = inner!(curves(&level, PartRole::ExtensionLine)[1], Curve::Line);
    near(extension.start, [30.5, 5.0]);
    near(extension.finish, [30.5, 12.0]);
    let line = inner!(curves(&level, PartRole::DimensionLine)[0], Curve::Line);
    near(line.start, [2.0, 10.0]);
    near(line.finish, [28.5, 10.0]);
    near(inner!(*parts(&level, PartRole::Terminator)[1], ItemKind::Face).corners[0], [30.5, 10.0]);
    near(dimension(&level).text_position, [15.25, 11.5]);
}

#[test]
fn each_kind_measures_and_says_its_value() {
    let kinds = [
        ("70 0, 50 90, 10 9, 13 0, 23 0, 14 3, 24 4", 4.0, "4"),
        ("70 1, 10 0, 20 9, 13 0, 23 0, 14 3, 24 4", 5.0, "5"),
        ("70 2, 13 0, 23 0, 14 9, 24 0, 15 0, 25 0, 10 9, 20 9, 16 -5, 26 1", 0.75 * PI, "135°"),
        ("70 3, 10 0, 20 0, 15 6, 25 8", 10.0, "Ø10"),
        ("70 4, 10 0, 20 0, 15 6, 25 8", 10.0, "R10"),
        ("70 5, 15 0, 25 0, 13 9, 23 0, 14 0, 24 9, 10 -5, 20 -5", 1.5 * PI, "270°"),
        ("70 70, 10 1, 20 1, 13 8, 23 3, 14 8, 24 20", 7.0, "7"),
        ("70 6, 10 1, 20 1, 13 8, 23 3, 14 20, 24 3", 2.0, "2"),
    ];
    let kinds =
        kinds.map(|(groups, value, words)| (format!("0 DIMENSION, {groups}"), value, words));
    let arc = "0 ARC_DIMENSION, 70 5, 15 0, 25 0, 13 2, 23 0, 14 0, 24 2, 10 9, 20 9";
    for (groups, value, words) in kinds.into_iter().chain([(arc.into(), PI, "⌒3.14")]) {
        let annotation = annotation(&groups);
        close(dimension(&annotation).measurement, value);
        assert_eq!(wording(&annotation), words);
    }
}

#[test]
fn the_style_writes_the_value() {
    for (variables, words) in [
        ("1070 277, 1070 4", "2'-6 1/2\""),
        ("1070 277, 1070 3", "2'-6.5\""),
        ("1070 271, 1070 0", "31"),
        ("1070 144, 1040 0.01, 1070 278, 1070 44, 1070 271, 1070 3", "0,305"),
        ("1070 45, 1040 25, 1070 3, 1000 L=<> mm", "L=25 mm"),
        ("1070 71, 1070 1, 1070 47, 1040 0.1, 1070 48, 1040 0.1", "30.5±0.1"),
        ("1070 72, 1070 1, 1070 47, 1040 0.5, 1070 48, 1040 0.25", "31/30.25"),
    ] {
        let annotation = varied(variables);
        assert_eq!(wording(&annotation), words);
        assert_eq!(dimension(&annotation).style.varies.as_ref().unwrap().name, "Standard");
    }
}

#[test]
fn a_centred_text_breaks_the_line() {
    assert_eq!(curves(&varied("1070 77, 1070 0"), PartRole::DimensionLine).len(), 2);
}

#[test]
fn the_author_may_add_to_the_value_or_replace_it() {
    let added = annotation(&format!("{LEVEL}, 1 %%c<> typ."));
    assert_eq!(wording(&added), "Ø30.5 typ.");
    assert_eq!((&*dimension(&added).prefix, &*dimension(&added).suffix), ("Ø", " typ."));
    let blank = annotation(&format!("{LEVEL}, 1  "));
    assert_eq!((&*wording(&blank), dimension(&blank).shows_value), ("", false));
}

#[test]
fn the_parts_of_a_given_picture_get_their_roles() {
    let picture = "BLOCKS, 0 BLOCK, 2 *D1, 0 LINE, 10 0, 20 1, 11 0, 21 12, 0 LINE, 10 2, 20 10, 11 28, 21 10,
        0 LINE, 10 -1, 20 9, 11 1, 21 11, 0 MTEXT, 1 30.5, 0 POINT, 8 Defpoints, 0 ENDBLK";
    let document = document(&[STYLE, picture, &format!("ENTITIES, {LEVEL}, 2 *D1")]);
    let roles =
        document.drawing.items[0].annotation().unwrap().picture.iter().map(|part| part.role);
    let expected =
        [PartRole::ExtensionLine, PartRole::DimensionLine, PartRole::Terminator, PartRole::Wording];
    assert_eq!(roles.collect::<Vec<_>>(), expected);
    assert!(document.blocks.is_empty());
}

#[test]
fn dimensions_and_leaders_are_tied_to_their_items() {
    let document = document(&[
        &format!("ENTITIES, 0 POINT, 5 A, {LEVEL}, 5 B, 0 LEADER, 10 0, 20 0, 10 5, 20 5, 340 A"),
        "OBJECTS, 0 DIMASSOC, 100 AcDbDimAssoc, 330 B, 90 2, 1 AcDbOsnapPointRef, 72 1, 331 A",
    ]);
    let (items, ties) = (&document.drawing.items, &document.ties);
    assert_eq!(
        [&ties[0].annotation, &ties[0].item, &ties[1].annotation],
        [&items[1], &items[0], &items[2]]
    );
    assert_eq!([ties[0].snap, ties[1].snap], [Snap::EndPoint, Snap::Note]);
    near(ties[0].position, [30.5, 4.0]);
}

#[test]
fn a_leader_runs_on_under_its_text() {
    let hooked = annotation("0 LEADER, 73 0, 75 1, 41 6, 10 0, 20 0, 10 5, 20 5, 10 7, 20 5");
    let leader = inner!(hooked.kind, AnnotationKind::Leader);
    near(leader.paths[0][3], [13.5, 5.0]);
    assert_eq!(
        (leader.arrow, parts(&hooked, PartRole::Terminator).len()),
        (ArrowShape::FilledArrow, 1)
    );
}

#[test]
fn a_multileader_has_its_lines_and_its_note() {
    let note = annotation(
        "0 MULTILEADER, 300 CONTEXT_DATA{, 41 2, 140 1, 304 Weld, 12 13, 22 6, 302 LEADER{, 10 10, 20 5,
         11 1, 21 0, 40 2, 304 LEADER_LINE{, 10 0, 20 0, 305 }, 304 LEADER_LINE{, 10 0, 20 9, 305 }, 303 }, 301 }",
    );
    assert_eq!((&*wording(&note), parts(&note, PartRole::Terminator).len()), ("Weld", 2));
    near(inner!(note.kind, AnnotationKind::Leader).paths[1][2], [12.0, 5.0]);
}

#[test]
fn the_frame_of_a_note_belongs_to_its_text() {
    let note = annotation("0 MULTILEADER, 300 CONTEXT_DATA{, 41 2, 304 Weld, 301 }, 292 1");
    assert_eq!(note.picture.len(), 1);
    assert!(note.picture[0].item.text().unwrap().text_box.as_ref().unwrap().framed);
}

#[test]
fn a_tolerance_has_a_box_per_compartment() {
    let frame = annotation(r"0 TOLERANCE, 1 {\Fgdt;j}%%v{\Fgdt;n}0.1%%v%%vA^J{\Fgdt;f}%%v0.2");
    assert_eq!(
        inner!(frame.kind, AnnotationKind::Tolerance).rows,
        [vec!["⌖", "⌀0.1", "A"], vec!["∥", "0.2"]]
    );
    let boxes = curves(&frame, PartRole::Other);
    assert_eq!(boxes.len(), 5);
    near(trace(&boxes[3])[0], [0.0, -6.0]);
}

#[test]
fn a_multiline_follows_its_mitres() {
    let vertex = |at: &str, mitre: &str, reach: f64| {
        format!(
            "{at}, 12 1, 22 0, {mitre}, 74 2, 41 {reach}, 41 0, 75 0, 74 2, 41 -{reach}, 41 0, 75 0"
        )
    };
    let ends =
        [vertex("11 0, 21 0", "13 0, 23 1", 1.0), vertex("11 9, 21 0", "13 -0.6, 23 0.8", 1.25)];
    let wall = annotation(&format!("0 MLINE, {}", ends.join(", ")));
    assert_eq!(inner!(wall.kind, AnnotationKind::Multiline).offsets, [1.0, -1.0]);
    near(trace(&curves(&wall, PartRole::Other)[1])[1], [8.25, 1.0]);
}

#[test]
fn a_table_with_no_picture_is_a_grid() {
    let table = annotation(
        "0 ACAD_TABLE, 100 AcDbBlockReference, 10 1, 20 1, 100 AcDbTable, 141 4, 141 2, 142 10, 142 20,
         171 1, 175 2, 1 Doors, 171 1, 173 1, 171 1, 1 D1, 171 1, 1 900",
    );
    assert_eq!(inner!(table.kind, AnnotationKind::Table).cells, [["Doors", ""], ["D1", "900"]]);
    near(trace(&curves(&table, PartRole::Other)[0])[1], [31.0, -3.0]);
    assert_eq!(wording(&table), "Doors|D1|900");
}
