use stepflow_drawing::{BlockInsert, Curve, ItemKind, PenAspect};

use crate::support::*;

const FLAG: &str =
    "BLOCKS, 0 BLOCK, 2 Flag, 10 1, 20 1, 0 LINE, 10 1, 20 1, 11 2, 21 3, 31 4, 0 ENDBLK";

fn insert(groups: &str) -> BlockInsert {
    inner!(item_with(&[FLAG], &format!("0 INSERT, 2 Flag, {groups}")).kind, ItemKind::BlockInsert)
}

#[track_caller]
fn tip_lands(insert: &BlockInsert, expected: [f64; 2]) {
    let line = inner!(inner!(insert.block.items[0].kind, ItemKind::Stroke).curve, Curve::Line);
    near(insert.placement().transform_point2(line.finish), expected);
}

/// Block `n` has two inserts of block `n - 1`.
fn tower(height: usize, placement: &str) -> String {
    let storey = |n| {
        format!(
            "0 BLOCK, 2 B{n}, 0 INSERT, 2 B{0}, {placement}, 0 INSERT, 2 B{0}, 50 {n}, 0 ENDBLK",
            n - 1
        )
    };
    let storeys: Vec<_> = (1..height).map(storey).collect();
    format!("BLOCKS, 0 BLOCK, 2 B0, 0 POINT, 0 ENDBLK, {}", storeys.join(", "))
}

#[test]
fn the_base_point_lands_on_the_position() {
    tip_lands(&insert("10 10, 20 20"), [11.0, 22.0]);
    tip_lands(&insert("10 10, 20 20, 41 -2, 42 3, 50 90"), [4.0, 18.0]);
}

#[test]
fn a_mirrored_insert_keeps_its_block() {
    let mirrored = insert(&format!("10 10, 20 20, 41 2, 50 90, {MIRRORED}"));
    assert_eq!(mirrored.block.name, "Flag");
    tip_lands(&mirrored, [-8.0, 22.0]);
}

#[test]
fn a_tilted_insert_shows_the_depth_of_its_block() {
    let upright = insert("10 10, 210 0, 220 -1, 230 0");
    assert_eq!(upright.block.name, "Flag_tilted");
    tip_lands(&upright, [11.0, -4.0]);
}

#[test]
fn an_array_is_spaced_along_its_rotated_axes() {
    let array = insert("41 5, 50 90, 70 3, 71 2, 44 10, 45 7");
    assert_eq!(array.counts(), [3, 2]);
    near(array.cell_offset(2, 1), [-7.0, 20.0]);
    near(insert(&format!("70 3, 44 10, {MIRRORED}")).cell_offset(2, 0), [-20.0, 0.0]);
}

#[test]
fn a_title_block_keeps_its_attributes_and_their_definitions() {
    let title = item_with(
        &[
            "BLOCKS, 0 BLOCK, 2 Title, 0 ATTDEF, 1 -, 2 NAME, 3 Who?, 40 1, 0 TEXT, 1 Name:, 40 1, 0 ENDBLK",
        ],
        "0 INSERT, 66 1, 2 Title, 0 ATTRIB, 10 5, 1 Quay, 2 NAME, 40 1, 0 ATTRIB, 1 7, 2 KEY, 70 1, 0 SEQEND",
    );
    let BlockInsert { block, attributes, .. } = inner!(title.kind, ItemKind::BlockInsert);
    let values =
        attributes.iter().map(|a| (&*a.tag, &*a.text.text().unwrap().content, a.text.visible));
    assert_eq!(values.collect::<Vec<_>>(), [("NAME", "Quay", true), ("KEY", "7", false)]);
    assert_eq!((block.items.len(), &*block.definitions[0].prompt), (1, "Who?"));
}

#[test]
fn by_block_stays_open() {
    let pen = item("0 POINT, 62 0, 6 ByBlock, 370 -2").pen.clone();
    assert_eq!(pen.from_insert, [PenAspect::Colour, PenAspect::Weight, PenAspect::LineType]);
    assert_eq!((pen.colour, pen.weight, pen.line_type.clone()), (None, None, None));
}

#[test]
fn a_clip_is_in_the_coordinates_of_the_block() {
    let to_block = "40 0.5, 40 0, 40 0, 40 -5, 40 0, 40 0.5, 40 0, 40 0, 40 0, 40 0, 40 1, 40 0";
    let objects = format!(
        "OBJECTS, 0 DICTIONARY, 5 A, 3 ACAD_FILTER, 360 B, 0 DICTIONARY, 5 B, 3 SPATIAL, 360 C,
         0 SPATIAL_FILTER, 5 C, 70 2, 10 10, 20 0, 10 14, 20 2, 71 1, {to_block}, {to_block}"
    );
    let clipped =
        item_with(&[FLAG, &objects], "0 INSERT, 102 {ACAD_XDICTIONARY, 360 A, 102 }, 2 Flag");
    let clip = inner!(clipped.kind, ItemKind::BlockInsert).clip.unwrap();
    near(trace(&clip.edges[0].curve)[2], [2.0, 1.0]);
}

#[test]
fn an_inverted_clip_is_a_hole() {
    let objects = "OBJECTS, 0 DICTIONARY, 5 A, 3 ACAD_FILTER, 360 B, 0 DICTIONARY, 5 B, 3 SPATIAL, 360 C,
        0 SPATIAL_FILTER, 5 C, 102 {ACAD_XDICTIONARY, 360 D, 102 }, 10 0, 20 0, 10 9, 20 0, 10 9, 20 9,
        0 DICTIONARY, 5 D, 3 ACAD_XREC_ROUNDTRIP, 360 E, 0 XRECORD, 5 E, 100 AcDbXrecord,
        102 ACAD_INVERTEDCLIP_ROUNDTRIP, 10 2, 20 2, 30 0, 10 4, 20 5, 30 0, 102 MORE, 10 7, 20 7";
    let clipped =
        item_with(&[FLAG, objects], "0 INSERT, 102 {ACAD_XDICTIONARY, 360 A, 102 }, 2 Flag");
    let edges = inner!(clipped.kind, ItemKind::BlockInsert).clip.unwrap().edges;
    near(trace(&edges[0].curve)[3], [0.0, 9.0]);
    near(trace(&edges[1].curve)[3], [2.0, 5.0]);
}

#[test]
fn a_cycle_is_cut_and_reported() {
    let outcome = attempt(&[
        "BLOCKS, 0 BLOCK, 2 A, 0 INSERT, 2 B, 0 ENDBLK, 0 BLOCK, 2 B, 0 POINT, 0 INSERT, 2 A, 0 ENDBLK",
        "ENTITIES, 0 INSERT, 2 A",
    ]);
    assert!(outcome.codes().contains(&"dxf-drawing.cycle"));
    assert_eq!(outcome.lost("INSERT"), 1);
    assert!(read(outcome).blocks.iter().all(|block| block.items.len() == 1));
}

#[test]
fn nesting_has_a_limit_in_whatever_order_blocks_come() {
    assert_eq!(document(&[&tower(64, "10 1")]).blocks.len(), 64);
    for entities in ["ENTITIES", "ENTITIES, 0 INSERT, 2 B64"] {
        let outcome = attempt(&[&tower(65, "10 1"), entities]);
        assert!(outcome.error().hint.as_ref().unwrap().contains("max-nesting"));
    }
}

#[test]
fn copies_have_a_limit() {
    let tilted = tower(40, "210 1, 220 2, 230 3");
    let outcome = attempt_with(&bench().option("max-expansion", 500), &[&tilted]);
    assert!(outcome.error().hint.as_ref().unwrap().contains("max-expansion"));
}
