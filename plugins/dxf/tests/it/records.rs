//! Each group ends up in the right attribute.

use stepflow_dxf::Dxf;
use stepflow_plugin::Origin;
use stepflow_plugin::testing::Bench;

use crate::support::{Read, attempt, file, read, with_entities};

#[test]
fn absent_groups_get_their_defaults() {
    let model = read(with_entities("0=ARC|10=1|20=2|40=3|230=-1|0=INSERT|2=Door|42=-2"));
    assert_eq!(model.one("arc.centre"), "(1 2 0)");
    assert_eq!(model.one("arc.extrusion"), "(0 0 -1)");
    assert_eq!(model.one("arc.colour"), "256");
    assert_eq!(model.one("arc.linetype"), "$");
    assert_eq!(model.one("block_reference.extrusion"), "(0 0 1)");
    assert_eq!(model.one("block_reference.x_scale"), "1");
    assert_eq!(model.one("block_reference.y_scale"), "-2");
}

#[test]
fn names_find_their_records_in_any_case_or_imply_them() {
    let tables = "0=TABLE|2=LAYER|0=LAYER|2=Walls|62=1|0=ENDTAB";
    let entities = "0=LINE|8=WALLS|0=LINE|8=New|0=LINE|8=new|0=LINE|0=INSERT|2=Gone";
    let outcome = attempt(file(&[("TABLES", tables), ("ENTITIES", entities)]));
    assert!(outcome.codes().contains(&"dxf.missing-block"));
    let model = Read::from(outcome);
    assert_eq!(model.all("line.layer.name"), ["Walls", "New", "New", "0"]);
    assert_eq!(model.all("line.layer.implied"), ["F", "T", "T", "T"]);
    assert_eq!(model.all("line.layer.colour"), ["1", "7", "7", "7"]);
    assert_eq!(model.one("symbol_table.records.name"), "(Walls)");
}

#[test]
fn bulges_and_widths_go_with_their_vertices() {
    let model =
        read(with_entities("0=LWPOLYLINE|90=3|70=1|10=0|20=0|10=4|20=0|42=-1|10=4|20=3|42=0.5"));
    assert_eq!(model.one("lwpolyline.vertices"), "((0 0) (4 0) (4 3))");
    assert_eq!(model.one("lwpolyline.bulges"), "(0 -1 0.5)");
    assert_eq!(model.one("lwpolyline.start_widths"), "()");
    assert_eq!(model.one("lwpolyline.other_groups"), "$");
}

#[test]
fn followers_belong_to_their_leader_even_without_seqend() {
    let model = read(with_entities(
        "0=POLYLINE|66=1|0=VERTEX|10=1|0=VERTEX|10=2|0=INSERT|2=T|66=1|0=ATTRIB|2=NO|1=7|73=9|\
         74=2|0=SEQEND|0=POINT",
    ));
    assert_eq!(model.one("dxf_file.model_space.entities"), "(polyline block_reference point)");
    assert_eq!(model.one("polyline.vertices.position"), "((1 0 0) (2 0 0))");
    assert_eq!(model.one("block_reference.attributes.content"), "(7)");
    assert_eq!(model.one("attribute.vertical_alignment"), "2");
}

#[test]
fn paper_space_is_kept_apart() {
    let model = read(file(&[
        ("TABLES", "0=TABLE|2=BLOCK_RECORD|0=BLOCK_RECORD|5=A|2=*Paper_Space0|0=ENDTAB"),
        ("BLOCKS", "0=BLOCK|2=$MODEL_SPACE|0=ENDBLK|0=BLOCK|2=*PAPER_SPACE0|0=TEXT|0=ENDBLK"),
        ("ENTITIES", "0=LINE|0=CIRCLE|67=1|0=POINT|330=A|67=1"),
        ("OBJECTS", "0=LAYOUT|100=AcDbPlotSettings|1=Setup|70=688|100=AcDbLayout|1=A3|70=1|330=A"),
    ]));
    assert_eq!(model.one("dxf_file.model_space.name"), "$MODEL_SPACE");
    assert_eq!(model.one("dxf_file.model_space.entities"), "(line)");
    assert_eq!(model.one("dxf_file.paper_space.entities"), "(circle)");
    assert_eq!(model.one("layout.name"), "A3");
    assert_eq!(model.one("layout.plot_flags"), "688");
    assert_eq!(model.one("layout.block.entities"), "(text point)");
}

#[test]
fn hatch_boundaries_nest() {
    let model = read(with_entities(
        "0=CIRCLE|5=B|0=HATCH|10=0|20=0|30=5|2=ANSI31|91=2|\
         92=1|93=3|72=1|10=0|20=0|11=4|21=0|72=2|10=2|20=0|40=2|50=0|51=180|73=0|\
         72=4|94=1|73=0|74=0|95=2|96=2|40=0|40=1|10=7|20=8|10=9|20=9|97=0|97=1|330=B|\
         92=2|72=1|73=1|93=2|10=1|20=1|42=1|10=2|20=1|42=1|97=0|\
         75=1|76=1|78=1|53=45|43=0|44=0|45=-2|46=2|79=2|49=3|49=-1|98=1|10=6|20=6",
    ));
    assert_eq!(model.one("hatch.paths"), "(edge_path polyline_path)");
    assert_eq!(model.one("hatch.paths.sources"), "((circle) ())");
    assert_eq!(model.one("edge_path.edges"), "(line_edge arc_edge spline_edge)");
    assert_eq!(model.one("arc_edge.counterclockwise"), "F");
    assert_eq!(model.one("spline_edge.control_points"), "((7 8) (9 9))");
    assert_eq!(model.one("polyline_path.bulges"), "(1 1)");
    assert_eq!(model.one("hatch.island_style"), "1");
    assert_eq!(model.one("hatch.pattern_lines.dashes"), "((3 -1))");
    assert_eq!(model.one("hatch.seeds"), "((6 6))");
}

#[test]
fn a_part_with_an_end_keeps_its_codes_to_itself() {
    let model = read(with_entities(
        "0=MULTILEADER|100=AcDbMLeader|300=CONTEXT_DATA{|41=2.5|304=Note|42=9|302=LEADER{|10=5|\
         20=5|\
         304=LEADER_LINE{|10=1|20=1|305=}|303=}|301=}|41=8|42=4|\
         0=MTEXT|41=50|1=a|101=Embedded Object|41=12|71=2|72=3",
    ));
    assert_eq!(model.one("multileader.geometry.content"), "Note");
    assert_eq!(model.one("multileader.geometry.branches.lines.vertices"), "((((1 1 0))))");
    assert_eq!(model.one("multileader.arrowhead_size"), "4");
    assert_eq!(model.one("mtext.attachment"), "1");
    assert_eq!(model.one("mtext.columns.count"), "3");
}

#[test]
fn extended_data_is_kept_and_understood() {
    let model = read(with_entities(
        "0=DIMENSION|1001=ACAD|1000=DSTYLE|1002={|1070=140|1040=3.5|1070=271|1070=0|1002=}|\
         1001=GIS|1071=42|\
         0=VIEWPORT|1001=ACAD|1000=MVIEW|1002={|1070=16|1010=0|1020=0|1030=0|1010=0|1020=0|1030=1|\
         1040=30|1040=900|1040=7|1040=8|1040=50|1002={|1003=Grid|1002=}|1002=}",
    ));
    assert_eq!(model.one("dimension.overrides.dimtxt"), "3.5");
    assert_eq!(model.one("dimension.overrides.dimdec"), "0");
    assert_eq!(model.one("dimension.extended_data.application"), "(ACAD GIS)");
    assert_eq!(model.one("viewport.view_height"), "900");
    assert_eq!(model.one("viewport.view_centre"), "(7 8)");
    assert_eq!(model.one("viewport.frozen_layers.name"), "(Grid)");
}

#[test]
fn what_has_no_attribute_is_kept_with_its_marker() {
    let model = read(file(&[
        ("HEADER", "9=$INSUNITS|70=4|9=$USERI1|70=9"),
        (
            "ENTITIES",
            "0=3DSOLID|102={X|330=F|102=}|100=AcDbEntity|8=0|100=AcDbModelerGeometry|70=1",
        ),
    ]));
    assert_eq!(model.one("header_section.units"), "4");
    assert_eq!(model.one("header_section.other_groups.data"), "($USERI1 9)");
    assert_eq!(model.one("other_graphic.record_type"), "3DSOLID");
    assert_eq!(model.one("other_graphic.other_groups.data"), "({X F } AcDbModelerGeometry 1)");
}

#[test]
fn instances_know_their_line() {
    let model = read(with_entities("0=POINT|10=1|0=LINE")).0;
    let line = model.dictionary().unwrap().entity_named("line").unwrap();
    assert_eq!(model.instances_of(line).next().unwrap().record().origin(), Some(Origin::Line(19)));
}

#[test]
fn binary_files_read_like_text() {
    for (code_size, ending) in [(1, "\r\n"), (2, "\r\n"), (1, "\n")] {
        let mut bytes = format!("AutoCAD Binary DXF{ending}\x1a\0").into_bytes();
        let groups: [(u16, &[u8]); 10] = [
            (0, b"SECTION\0"),
            (2, b"ENTITIES\0"),
            (0, b"CIRCLE\0"),
            (40, &2.5_f64.to_le_bytes()),
            (62, &(-3_i16).to_le_bytes()),
            (1001, b"APP\0"),
            (1004, &[2, 0xab, 0x01]),
            (1071, &70000_i32.to_le_bytes()),
            (0, b"ENDSEC\0"),
            (0, b"EOF\0"),
        ];
        for (code, value) in groups {
            let is_escaped = code_size == 1 && code >= 255;
            bytes.extend(is_escaped.then_some(255));
            bytes.extend(&code.to_le_bytes()[..if is_escaped { 2 } else { code_size }]);
            bytes.extend(value);
        }
        assert_eq!(attempt(&bytes[..50]).error().code, "dxf.truncated");
        let model = read(bytes);
        assert_eq!(model.one("circle.radius"), "2.5");
        assert_eq!(model.one("circle.colour"), "-3");
        assert_eq!(model.one("circle.extended_data.data"), "((AB01 70000))");
    }
}

#[test]
fn an_edited_schema_teaches_the_reader() {
    let light = "ENTITY light SUBTYPE OF (graphic); -- [LIGHT]\n  intensity : REAL; -- [40]\n\
         END_ENTITY;\nEND_SCHEMA;";
    let schema = stepflow_schemas::text("dxf").replace("END_SCHEMA;", light);
    let bench = Bench::new().given_schema(&schema);
    let built = bench.read::<Dxf>("a.dxf", with_entities("0=LIGHT|40=0.75")).unwrap();
    assert_eq!(Read(bench.open(&built)).one("light.intensity"), "0.75");

    let bench = Bench::new().given_schema(&schema.replace("[40]", "[40 per]"));
    assert_eq!(bench.read::<Dxf>("a.dxf", with_entities("")).error().code, "dxf.remark");
}
