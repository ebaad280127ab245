use stepflow_drawing::{Colour, DatumKind, ItemKind, Subject};
use stepflow_plugin::Attachment;

use crate::support::*;

#[test]
fn inches_stay_inches() {
    let outcome = attempt(&["HEADER, 9 $INSUNITS, 70 1", "ENTITIES, 0 POINT, 10 12, 20 1"]);
    assert!(outcome.diagnostics.is_empty());
    let drawing = read(outcome).drawing;
    assert_eq!(drawing.unit.as_ref().unwrap().metres, 0.0254);
    near(drawing.bounds.unwrap()[1], [12.0, 1.0]);
}

#[test]
fn a_missing_unit_is_reported_and_can_be_given() {
    assert_eq!(attempt(&["ENTITIES"]).codes(), ["dxf-drawing.no-unit"]);
    let given = |unit| attempt_with(&bench().option("unit", unit), &["ENTITIES"]);
    assert_eq!(read(given("metre")).drawing.unit.as_ref().unwrap().metres, 1.0);
    assert!(given("milimetre").error().hint.as_ref().unwrap().contains("millimetre"));
}

#[test]
fn a_layer_has_its_pen_and_its_state() {
    let tables = "TABLES, 0 TABLE, 2 LTYPE, 0 LTYPE, 2 Dashed, 49 5, 49 -2, 0 ENDTAB,
        0 TABLE, 2 LAYER, 0 LAYER, 2 Wall, 70 5, 62 -30, 6 DASHED, 370 35, 290 0, 0 ENDTAB";
    let layer = item_with(&[tables], "0 POINT, 8 WALL").layer.clone();
    assert_eq!(
        [layer.visible, layer.frozen, layer.locked, layer.plotted],
        [false, true, true, false]
    );
    assert_eq!((layer.pen.colour.unwrap().rgb(), layer.pen.weight), ([255, 127, 0], Some(0.35)));
    assert_eq!(layer.pen.line_type.as_ref().unwrap().pattern, [5.0, -2.0]);
}

#[test]
fn the_palette_has_its_usual_colours() {
    let colours = [11, 23, 60, 160, 245].map(|number| Colour::numbered(number).unwrap().rgb());
    assert_eq!(
        colours,
        [[255, 127, 127], [165, 103, 82], [191, 255, 0], [0, 63, 255], [127, 63, 79]]
    );
}

#[test]
fn paper_space_is_a_sheet_with_its_views() {
    let drawing = document(&["ENTITIES, 0 POINT, 0 TEXT, 67 1, 1 Title,
        0 VIEWPORT, 67 1, 40 400, 41 300, 45 300, 68 1, 69 1,
        0 VIEWPORT, 67 1, 10 100, 20 80, 40 60, 41 40, 68 2, 69 2, 12 1000, 22 0, 17 0, 27 500, 45 4000, 51 90"])
    .drawing;
    assert_eq!([drawing.items.len(), drawing.sheets[0].items.len()], [1, 2]);
    let view = inner!(drawing.sheets[0].items[1].kind, ItemKind::Viewport).placement();
    near(view.transform_point2([0.0, -500.0].into()), [100.0, 80.0]);
    near(view.transform_vector2([100.0, 0.0].into()), [0.0, 1.0]);
}

#[test]
fn groups_and_extended_data_name_their_items() {
    let document = document(&[
        "ENTITIES, 0 POINT, 5 A, 0 POINT, 5 B, 1001 GIS, 1000 pipe, 1010 1, 1020 2.5, 1030 0, 1071 7",
        "OBJECTS, 0 DICTIONARY, 5 1, 3 ACAD_GROUP, 350 2, 0 DICTIONARY, 5 2, 3 Pumps, 350 3, 0 GROUP, 5 3, 340 B",
    ]);
    let (second, data) = (&document.drawing.items[1], &document.extended_data[0]);
    assert_eq!((&*document.groups[0].name, &document.groups[0].members[0]), ("Pumps", second));
    assert_eq!(data.subject, Subject::Item(second.clone()));
    let data: Vec<_> = data.data.iter().map(|datum| (datum.kind, &*datum.content)).collect();
    assert_eq!(
        data,
        [
            (DatumKind::Words, "pipe"),
            (DatumKind::Triple, "1.0 2.5 0.0"),
            (DatumKind::LongInteger, "7")
        ]
    );
}

#[test]
fn a_draw_order_is_followed() {
    let drawing = document(&[
        "TABLES, 0 TABLE, 2 BLOCK_RECORD, 0 BLOCK_RECORD, 5 1F, 2 *Model_Space, 0 ENDTAB",
        "ENTITIES, 0 POINT, 5 A, 0 TEXT, 5 B, 1 below",
        "OBJECTS, 0 SORTENTSTABLE, 100 AcDbSortentsTable, 330 1F, 331 A, 5 C",
    ])
    .drawing;
    assert!(drawing.items[0].text().is_some());
}

#[test]
fn a_georeference_finds_its_code() {
    let xml = r#"<Dictionary><Alias id="6737" type="Datum"><Namespace>EPSG Code</Namespace></Alias><Alias id="5186" type="CoordinateSystem"><Namespace>EPSG Code</Namespace></Alias>"#;
    for crs in [xml, "EPSG:5186"] {
        let drawing =
            document(&[&format!("OBJECTS, 0 GEODATA, 11 200000, 21 600000, 301 {crs}")]).drawing;
        let place = drawing.georeference.as_ref().unwrap();
        assert_eq!((place.epsg, place.map_point.y), (Some(5186), 600_000.0));
    }
}

#[test]
fn a_glossary_translates_texts_and_layers() {
    let bytes = "\u{feff}ko\ten\r\n거실\tLiving room\r\n벽\tWall\r\n".into();
    let bench = bench().option("glossary", Attachment { name: "words.tsv".into(), bytes });
    let document = read(attempt_with(
        &bench,
        &["HEADER, 9 $ACADVER, 1 AC1032", "ENTITIES, 0 TEXT, 8 벽, 1 거실"],
    ));
    let contents: Vec<_> = document.translations.iter().map(|each| &*each.content).collect();
    assert_eq!(
        (document.drawing.language.as_deref(), &contents[..]),
        (Some("ko"), &["Living room", "Wall"][..])
    );
}
