//! What is written is whole, and means what the drawing meant.

use stepflow_drawing::{BlockInsert, DVec2, Document, Drawing, Item, ItemKind, Outline, Shared};
use stepflow_encoding::EUC_KR;

use crate::support::{
    PLAN, Read, assert_same, audit, bench, document, file, lines, read, with_entities, write_as,
};

#[track_caller]
fn written(document: &Document) -> Vec<u8> {
    let bytes = write_as(&bench(), document).unwrap();
    audit(&bytes);
    bytes
}

/// Takes a file through a drawing and back, and checks that it still means the same.
#[track_caller]
fn round_trip(file: String) -> Read {
    let tables = lines(
        "0=SECTION|2=TABLES|0=LAYER|2=0|6=Continuous|0=STYLE|5=99|2=Standard|3=arial.ttf|\
         0=DIMSTYLE|2=Standard|340=99|0=ENDSEC",
    );
    survives(document(tables + &file))
}

#[track_caller]
fn survives(before: Document) -> Read {
    let bytes = written(&before);
    let after = document(bytes.clone());
    assert_same(&before.drawing.items, &after.drawing.items);
    assert_same(&before.groups, &after.groups);
    assert_same(&before.ties, &after.ties);
    assert_same(&before.extended_data, &after.extended_data);
    assert_same(&before.translations, &after.translations);
    assert_same(&before.drawing.georeference, &after.drawing.georeference);
    read(bytes)
}

#[test]
fn the_example_survives_with_nothing_lost() {
    let before = document(PLAN);
    assert_eq!(write_as(&bench(), &before).losses, []);
    assert_same(&before.drawing, &document(written(&before)).drawing);
    assert_eq!(survives(before).all("dimension.picture").len(), 7);
}

#[test]
fn an_empty_drawing_has_all_that_cad_programs_insist_on() {
    let model = read(written(&document(with_entities(""))));
    assert_eq!(
        model.all("symbol_table.name").join(" "),
        "VPORT LTYPE LAYER STYLE VIEW UCS APPID DIMSTYLE BLOCK_RECORD"
    );
    assert_eq!(
        model.all("table_record.name").join(" "),
        "*Active ByBlock ByLayer Continuous 0 Standard ACAD Standard *Model_Space *Paper_Space \
         *Model_Space *Paper_Space"
    );
    assert_eq!(model.all("layout.block.table_entry.shown_in.name"), ["Model", "Layout1"]);
    assert_eq!(
        model.all("dictionary.entries.name")[0],
        "(ACAD_GROUP ACAD_LAYOUT ACAD_MLEADERSTYLE ACAD_MLINESTYLE ACAD_PLOTSETTINGS \
         ACAD_PLOTSTYLENAME)"
    );
}

#[test]
fn r2000_gets_the_code_page_that_fits_or_escapes() {
    let (plan, old) = (document(PLAN), bench().option("version", "2000"));
    let outcome = write_as(&old, &plan);
    assert!(outcome.lost("colour") > 0);
    let bytes = outcome.unwrap();
    audit(&bytes);
    assert!(EUC_KR.decode(&bytes).0.contains("거실"));
    assert_eq!(read(bytes).one("header_section.code_page"), "ANSI_949");

    let bytes = write_as(&old.clone().option("code-page", "cp1252"), &plan).unwrap();
    assert!(String::from_utf8_lossy(&bytes).contains(r"\U+AC70\U+C2E4"));
    assert!(read(bytes).all("text.content").contains(&"주방".into()));

    assert_eq!(write_as(&old.option("code-page", "utf-8"), &plan).error().code, "dxf.code-page");
}

#[test]
fn all_seven_kinds_of_dimension_stay_dimensions() {
    let model = round_trip(with_entities(
        "0=DIMENSION|70=0|10=40|20=10|13=0|14=40|24=5|1=about <> mm|\
         0=DIMENSION|70=1|10=22|20=46|13=0|14=30|24=40|1001=ACAD|1000=DSTYLE|1002={|1070=140|\
         1040=3.5|1002=}|\
         0=DIMENSION|70=5|10=7|20=7|13=10|14=0|24=10|15=0|\
         0=DIMENSION|70=3|10=-5|15=5|0=DIMENSION|70=4|10=0|15=3|25=4|\
         0=DIMENSION|70=70|10=0|13=12|23=3|14=12|24=20|\
         0=ARC_DIMENSION|70=8|10=9|20=9|13=10|14=0|24=10|15=0",
    ));
    assert_eq!(model.all("dimension.flags"), ["32", "33", "37", "35", "36", "102", "40"]);
    assert_eq!(model.all("dimension.measurement")[..2], ["40", "50"]);
    assert_eq!(model.all("dimension.overrides.dimtxt")[..2], ["$", "3.5"]);
    assert!(!model.all("dimension.picture.entities").contains(&"()".into()));
}

#[test]
fn ties_groups_clips_and_places_survive() {
    let model = round_trip(file(&[
        ("BLOCKS", "0=BLOCK|2=B|0=CIRCLE|40=9|0=ENDBLK"),
        (
            "ENTITIES",
            "0=LINE|5=A|11=40|1001=STEPFLOW_TRANSLATION|1000=en|1000=Wall|\
             1001=GIS|1002={|1010=1|1020=2|1030=3|1004=AB|1070=-4|1002=}|\
             0=DIMENSION|5=B|10=40|20=10|14=40|0=INSERT|102={ACAD_XDICTIONARY|360=D|102=}|2=B|\
             10=5|41=-2",
        ),
        (
            "OBJECTS",
            "0=DICTIONARY|3=ACAD_GROUP|350=1|0=DICTIONARY|5=1|3=Walls|350=2|\
             0=GROUP|5=2|340=A|340=B|\
             0=DIMASSOC|100=AcDbDimAssoc|330=B|90=2|1=Ref|72=1|331=A|\
             0=DICTIONARY|5=D|3=ACAD_FILTER|360=E|0=DICTIONARY|5=E|3=SPATIAL|360=F|\
             0=SPATIAL_FILTER|5=F|10=0|20=0|10=4|20=0|10=0|20=4|\
             0=GEODATA|10=1|20=2|11=200000|21=500000|301=EPSG:5186",
        ),
    ]));
    assert_eq!(
        model.one("group.members.reactors"),
        "((group dimension_association) (group dimension_association))"
    );
    assert_eq!(model.one("dimension_association.snaps.parameter"), "(1)");
    assert_eq!(model.one("spatial_filter.boundary"), "((0 0) (4 0) (0 4))");
}

#[test]
fn a_clip_round_a_hole_is_an_inverted_clip() {
    let mut document =
        document(file(&[("BLOCKS", "0=BLOCK|2=B|0=CIRCLE|40=9"), ("ENTITIES", "0=INSERT|2=B")]));
    let triangle =
        |side| Outline::polygon(vec![DVec2::ZERO, DVec2::X * side, DVec2::Y * side]).edges;
    let clip = Some(Outline { edges: [triangle(9.0), triangle(2.0)].concat() });
    let insert = BlockInsert { clip, ..BlockInsert::new(document.blocks[0].clone(), DVec2::ZERO) };
    let item =
        Item { kind: ItemKind::BlockInsert(insert), ..Item::clone(&document.drawing.items[0]) };
    document.drawing = Shared::new(Drawing {
        items: vec![Shared::new(item)],
        ..Drawing::clone(&document.drawing)
    });
    let record = read(written(&document))
        .one("spatial_filter.extension_dictionary.entries.item.other_groups.data");
    assert!(record.contains("ACAD_INVERTEDCLIP_ROUNDTRIP 0 0 0 2 0 0 0 2 0 ACAD_"), "{record}");
}

#[test]
fn formatted_and_mirrored_texts_survive() {
    let long = "가^ 나 ".repeat(90);
    let model = round_trip(with_entities(&format!(
        r"0=MTEXT|40=2|41=50|1=\pxi-1,l2,qc,t4;a{{\H2x;\C1;\Lb}}\P\S1/2;\S+1^ -2;\{{\\\}}|
          0=MTEXT|40=2|10=3|11=0|21=1|230=-1|1={long}|90=1|63=2|45=1.25|
          0=TEXT|40=2|1=%%u50%%%%%%%%u %%c8|72=1|73=2|11=5|21=6|71=2|50=30|
          0=TEXT|40=2|1=fit|72=5|10=0|11=30|21=40"
    )));
    assert_eq!(model.all("mtext.extrusion"), ["(0 0 1)", "(0 0 -1)"]);
}

#[test]
fn a_smoothed_polyline_keeps_its_frame() {
    let model = round_trip(with_entities(
        "0=POLYLINE|70=4|0=VERTEX|70=16|0=VERTEX|70=8|0=VERTEX|70=8|10=2|20=1|0=VERTEX|70=8|10=4|\
         0=VERTEX|70=16|10=2|20=2|0=VERTEX|70=16|10=4|0=SEQEND",
    ));
    assert_eq!(model.one("polyline.vertices.flags"), "(16 8 8 8 16 16)");
}

#[test]
fn clockwise_edges_keep_their_side() {
    let model = round_trip(with_entities(
        "0=HATCH|70=1|92=1|72=3|10=0|20=0|11=4|21=0|40=0.5|50=200|51=315|73=0|\
         72=2|10=0|20=0|40=2|50=315|51=405|73=0|72=1|10=1.4|20=-1.4|11=-3.2|21=1.2",
    ));
    assert_eq!(model.one("ellipse_edge.start_angle"), "200");
    assert_eq!(model.all("conic_edge.counterclockwise"), ["F", "F"]);
}

#[test]
fn other_annotations_stay_what_they_are() {
    let model = round_trip(file(&[
        ("BLOCKS", "0=BLOCK|2=*T1|0=LINE|11=20|0=MTEXT|10=1|20=-1|40=2|1=Area|0=ENDBLK"),
        (
            "ENTITIES",
            r"0=MULTILEADER|300=CONTEXT_DATA{|41=2|140=3|304=Note|12=16|22=11|302=LEADER{|
              10=10|20=10|40=5|304=LEADER_LINE{|10=0|20=0|305=}|303=}|301=}|
              0=TOLERANCE|10=5|1={\Fgdt;j}%%v0.1%%vA|
              0=MLINE|2=WALL|340=A|11=0|21=0|12=1|22=0|13=0|23=1|
              74=4|41=1|41=0|41=3|41=5|74=2|41=-1|41=0|
              11=9|21=0|12=1|22=0|13=0|23=1|74=2|41=1|41=0|74=2|41=-1|41=0|
              0=ACAD_TABLE|2=*T1|10=7|20=8|100=AcDbTable|11=0|21=1|141=5|142=20|171=1|1=Area|
              0=WIPEOUT|11=4|22=4|13=1|23=1|14=-0.5|24=0.5|14=0.5|24=0.5|14=0|24=-0.5",
        ),
        ("OBJECTS", "0=MLINESTYLE|5=A|2=WALL|70=80|62=256|49=1|62=1|49=-1|62=256"),
    ]));
    assert_eq!(
        model.one("dxf_file.model_space.entities"),
        "(multileader tolerance mline table wipeout)"
    );
    assert_eq!(model.one("mline.style.flags"), "80");
    assert_eq!(model.one("table.grid.cells.content"), "(Area)");
}

#[test]
fn forbidden_and_clashing_names_are_mended_with_a_loss() {
    let outcome = write_as(&bench(), &document(with_entities("0=POINT|8=a/b|0=POINT|8=A:B")));
    assert_eq!(outcome.lost("name"), 2);
    assert_eq!(read(outcome.unwrap()).all("point.layer.name"), ["a_b", "A_B_2"]);
}
