//! Drawings as AP202, KCDS-STEP and SXF, and back.

use std::collections::HashMap;
use std::fs;

use crate::harness::{Folder, in_repository};

/// A line and an arc in a block, inserted mirrored on a red layer.
const MIRRORED_DOOR: &str = "
    0 SECTION 2 HEADER 9 $INSUNITS 70 1 0 ENDSEC
    0 SECTION 2 TABLES 0 TABLE 2 LAYER 0 LAYER 2 doors 62 1 0 ENDTAB 0 ENDSEC
    0 SECTION 2 BLOCKS 0 BLOCK 2 door 10 0 20 0
      0 LINE 10 1 20 0 11 1 21 9
      0 ARC 10 3 20 2 40 5 50 0 51 90
    0 ENDBLK 0 ENDSEC
    0 SECTION 2 ENTITIES 0 INSERT 8 doors 2 door 10 20 20 30 41 -2 42 2 0 ENDSEC 0 EOF";

const DIMENSION: &str = "0 DIMENSION 70 0 10 40 20 10 11 20 21 12 13 0 23 0 14 40 24 0";

/// The text of a Part 21 file, which has an instance on each line.
struct Instances(String);

impl Instances {
    fn records(&self) -> HashMap<&str, &str> {
        self.0.lines().filter_map(|line| line.strip_suffix(';')?.split_once('=')).collect()
    }

    /// The instances that contain `text` once their references are written out in place.
    fn with(&self, text: &str) -> Vec<String> {
        let records = self.records();
        let all = records.values().map(|record| written_out(record, &records, 4));
        all.filter(|it| it.contains(text)).collect()
    }

    #[track_caller]
    fn has(&self, text: &str) -> &Self {
        assert!(!self.with(text).is_empty(), "no {text} in:\n{}", self.0);
        self
    }

    /// How many are of that entity, alone or as one part.
    fn count(&self, entity: &str) -> usize {
        ["=", "=(", ")"].iter().map(|it| self.0.matches(&format!("{it}{entity}(")).count()).sum()
    }
}

fn written_out(record: &str, records: &HashMap<&str, &str>, depth: usize) -> String {
    let pieces = record.split_inclusive([',', '(', ')']).map(|piece| {
        let (name, end) = piece.split_at(piece.trim_end_matches([',', ')']).len());
        match records.get(name) {
            Some(inner) if depth > 0 => written_out(inner, records, depth - 1) + end,
            _ => piece.into(),
        }
    });
    pieces.collect()
}

/// A folder with `in.dxf`, whose group codes and values are parted by spaces here.
fn drawing(groups: &str) -> Folder {
    let folder = Folder::new();
    folder.write("in.dxf", groups.split_whitespace().flat_map(|it| [it, "\n"]).collect::<String>());
    folder
}

fn entities(groups: &str) -> Folder {
    drawing(&format!("0 SECTION 2 ENTITIES {groups} 0 ENDSEC 0 EOF"))
}

fn plan() -> Folder {
    let folder = Folder::new();
    folder.write("in.dxf", fs::read(in_repository("examples/drawing-to-step/plan.dxf")).unwrap());
    folder
}

#[track_caller]
fn converted(folder: &Folder, arguments: &str) -> Instances {
    folder.run(&format!("convert {arguments}")).succeeds();
    Instances(folder.read(arguments.split(' ').nth(1).unwrap()))
}

#[test]
fn a_mirrored_insert_places_a_reflected_subfigure() {
    let folder = drawing(MIRRORED_DOOR);
    converted(&folder, "in.dxf out.stp")
        .has("DRAUGHTING_SUBFIGURE_REPRESENTATION('door (mirrored)'")
        .has("POLYLINE('',(CARTESIAN_POINT('',(-1.,0.)),CARTESIAN_POINT('',(-1.,9.))))")
        .has("(CARTESIAN_POINT('',(-8.,2.)),PARAMETER_VALUE(3.141592653589793)),")
        .has("PARAMETER_VALUE(1.5707963267948966)),.F.,.PARAMETER.)")
        .has("SYMBOL_TARGET('',AXIS2_PLACEMENT_2D('',CARTESIAN_POINT('',(20.,30.)),$),2.,2.)")
        .has("CONVERSION_BASED_UNIT('inch',LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE(0.0254),");

    let back = converted(&folder, "out.stp back.stp --to drawing");
    back.has("(20.,30.),0.,-2.,2.,").has("LENGTH_UNIT('inch',0.0254)");
    assert_eq!(back.count("BLOCK"), 1);
}

#[test]
fn what_a_block_inherits_is_worked_out_for_other_programs() {
    let step = converted(&drawing(MIRRORED_DOOR), "in.dxf out.stp");
    assert_eq!(step.count("CURVE_STYLE"), 1);
    step.has(".METRE.))),DRAUGHTING_PRE_DEFINED_COLOUR('red'))");
}

#[test]
fn a_bulge_becomes_an_arc_on_its_side_and_comes_back() {
    let folder = entities("0 LWPOLYLINE 70 0 43 0.5 10 0 20 0 42 -1 10 4 20 0 10 4 20 3");
    converted(&folder, "in.dxf out.stp")
        .has("CIRCLE('',AXIS2_PLACEMENT_2D('',CARTESIAN_POINT('',(2.,0.)),$),2.)")
        .has("(CARTESIAN_POINT('',(4.,0.)),PARAMETER_VALUE(0.)),.F.,.CARTESIAN.)")
        .has("PROPERTY_DEFINITION('width','0.5',");
    converted(&folder, "out.stp back.stp --to drawing")
        .has("POLYLINE(((0.,0.),(4.,0.),(4.,3.)),.F.,(-1.,0.,0.),0.5,");
}

#[test]
fn a_text_stands_on_its_baseline_with_all_four_characteristics() {
    let folder = entities("0 TEXT 1 room 10 0 20 0 11 7 21 9 40 2 72 1 73 3");
    converted(&folder, "in.dxf out.stp")
        .has("'room',AXIS2_PLACEMENT_2D('',CARTESIAN_POINT('',(7.,7.)),$),'baseline centre'")
        .has("(BOX_HEIGHT(2.),BOX_WIDTH(2.),BOX_SLANT_ANGLE(0.),BOX_ROTATE_ANGLE(0.))");
    converted(&folder, "out.stp back.stp --to drawing").has("(7.,9.),.CENTRE.,.TOP.,2.,0.,1.,");
}

#[test]
fn a_dimension_is_a_callout_of_curves_terminators_and_text() {
    let folder = entities(DIMENSION);
    let step = converted(&folder, "in.dxf out.stp");
    let kinds = [
        "DIMENSION_CURVE",
        "PROJECTION_CURVE",
        "DIMENSION_CURVE_TERMINATOR",
        "ANNOTATION_TEXT_OCCURRENCE",
    ];
    assert_eq!(kinds.map(|kind| step.count(kind)), [1, 2, 2, 1]);
    step.has("LINEAR_DIMENSION()").has("PROPERTY_DEFINITION('measurement','40.0',");
    converted(&folder, "out.stp back.stp --to drawing").has("(0.,0.),(40.,0.),(40.,10.),0.,$)");
}

#[test]
fn a_knot_repeats_no_more_often_than_the_standard_allows() {
    let folder = entities(
        "0 SPLINE 71 1 40 0 40 0 40 1 40 1 40 2 40 2 10 0 20 0 10 1 20 1 10 1 20 1 10 2 20 0",
    );
    converted(&folder, "in.dxf out.stp --strict")
        .has("CARTESIAN_POINT('',(0.,0.)),CARTESIAN_POINT('',(1.,1.)),CARTESIAN_POINT('',(2.,0.)))")
        .has("(2,1,2),(0.,1.,2.)");
}

#[test]
fn the_plan_comes_back_whole_and_without_a_loss() {
    let folder = plan();
    let original = converted(&folder, "in.dxf direct.stp --to drawing");
    for target in ["ap202", "kcds"] {
        folder.run(&format!("convert in.dxf out.stp --to {target} --strict")).succeeds();
        folder.run("validate out.stp").succeeds();
        let back = converted(&folder, "out.stp back.stp --to drawing --strict");
        folder.run("validate back.stp").succeeds();
        let kinds = "LAYER SHEET VIEWPORT BLOCK BLOCK_INSERT ATTRIBUTE ATTRIBUTE_DEFINITION STROKE \
                     HATCH TEXT LINEAR_DIMENSION LEADER TIE GROUP EXTENDED_DATA";
        for kind in kinds.split_whitespace() {
            assert!(original.count(kind) > 0, "the plan has no {kind}");
            assert_eq!(back.count(kind), original.count(kind), "{kind} through {target}");
        }
    }
}

#[test]
fn a_file_of_another_program_is_read_from_its_geometry() {
    let folder = Folder::new();
    folder.write("in.stp", include_str!("step_drawings/foreign.stp"));
    converted(&folder, "in.stp out.stp --to drawing")
        .has("LENGTH_UNIT('centimetre',0.01)")
        .has("BLOCK('flange',")
        .has("ARC((0.,0.),5.,1.5707963267948966,3.141592653589793)")
        .has("ELLIPSE((0.,0.),3.,2.,1.5707963267948966,$,$)")
        .has("40.,'40 typ.','',.F.,(100.,51.),.T.,$,(0.,10.),(40.,2.),(0.,10.),0.,$)")
        .has("PEN(COLOUR(255,128,0,.F.,$),LINE_TYPE('dashed',$,(6.,-1.5)),0.5,$,(),0.1)")
        .has("LAYER('sizes',PEN(COLOUR(0,0,0,.T.,7),$,$,$,(),1.),.F.,")
        .has("(110.,55.),(20.,10.),(100.,50.),0.1,0.,");
    folder.run("validate out.stp").succeeds();
}

#[test]
fn an_edited_copy_of_the_mapping_works_from_any_folder() {
    let mapping = fs::read_to_string(in_repository("schemas/drawing-to-ap202.xpx")).unwrap();
    let edited = mapping.replace("'1';", "'C';\n  default_weight : REAL := 0.7;");
    let folder = entities("0 LINE 10 0 20 0 11 1 21 1");
    folder.write("mine/copy.xpx", edited);
    converted(&folder, "in.dxf out.stp --mapping mine/copy.xpx")
        .has("DRAUGHTING_DRAWING_REVISION('C',")
        .has("POSITIVE_LENGTH_MEASURE(0.7)");
}

fn in_two_languages() -> Folder {
    let folder =
        entities("0 LINE 8 벽 62 30 10 0 20 0 11 3 21 4 0 TEXT 8 벽 1 거실 10 0 20 0 40 2");
    folder.write("words.tsv", "ko\ten\n벽\twalls\n거실\tliving room\n");
    folder.run("convert in.dxf out.stp --to kcds --with dxf-drawing.glossary=words.tsv").succeeds();
    folder
}

#[test]
fn kcds_has_layers_colour_numbers_and_two_languages() {
    let folder = in_two_languages();
    Instances(folder.read("out.stp"))
        .has(r"KCDS_CURVE('\X2\BCBD\X0\')")
        .has("KCDS_PRE_DEFINED_COLOUR(30)")
        .has("('name','walls',ATTRIBUTE_VALUE_ROLE('alternate language',$),(PRESENTATION_LAYER_")
        .has("('literal','living room',")
        .has("ATTRIBUTE_LANGUAGE_ASSIGNMENT(LANGUAGE('en',''),'attribute_value',");
    folder.run("validate out.stp").succeeds();
    converted(&folder, "out.stp back.stp --to drawing")
        .has("$),'en','walls')")
        .has("'en','living room')");
}

#[test]
fn kcds_lets_only_the_name_or_description_of_a_layer_be_translated() {
    let folder = in_two_languages();
    folder.write("bad.stp", folder.read("out.stp").replace("'name','walls'", "'items','walls'"));
    folder.run("validate bad.stp").exits(1).says("restrict_multi_language_for_presentation_layer");
}

#[test]
fn the_route_of_the_paper_runs() {
    let folder = Folder::with_example("dxf-step-to-kcds");
    folder.write("in.dxf", drawing(&MIRRORED_DOOR.replace("-2", "2")).bytes("in.dxf"));
    folder.run("run pipeline.toml --set drawing=in.dxf").succeeds();
    Instances(folder.read("out/in.kcds.stp"))
        .has("DRAUGHTING_SUBFIGURE_REPRESENTATION('door',")
        .has("(PARAMETER_VALUE(0.)),(PARAMETER_VALUE(1.5707963267948966)),.T.,.PARAMETER.)")
        .has("PRESENTATION_LAYER_ASSIGNMENT('doors',");

    folder.run("convert in.dxf dxf.stp --to dxf-step").succeeds();
    converted(&folder, "dxf.stp kcds.stp --mapping dxf-to-kcds.xpx").has("KCDS_CURVE('0')");
}

#[test]
fn sxf_is_in_millimetres_with_its_own_names() {
    let folder = drawing(MIRRORED_DOOR);
    let step =
        converted(&folder, "in.dxf out.p21 --to sxf --with express-x.constants=paper_scale=0.1");
    step.has("DRAUGHTING_SUBFIGURE_REPRESENTATION('$$SXF_P_door (mirrored)'")
        .has("CARTESIAN_POINT('',(508.,762.)),$),2.,2.)")
        .has(",$),0.1,0.1)")
        .has("DRAWING_SHEET_REVISION('A1_horizontal'");
    assert_eq!(
        [step.count("DRAUGHTING_SUBFIGURE_REPRESENTATION"), step.count("SHAPE_ASPECT")],
        [2, 0]
    );
    assert!(folder.read("out.p21").contains("'SCADEC level2 AP202_mode'"));
}

#[test]
fn an_sxf_dimension_measures_the_same_when_it_is_read() {
    let folder = entities(DIMENSION);
    converted(&folder, "in.dxf out.p21 --to sxf")
        .has("REPRESENTATION_ITEM('$$SXF_arw_2')")
        .has("DIMENSION_CALLOUT_RELATIONSHIP('primary'");
    converted(&folder, "out.p21 back.stp --to drawing").has("),40.,'40");
}

#[test]
fn an_sxf_spline_is_the_same_curve_in_cubic_pieces() {
    let folder =
        entities("0 SPLINE 71 2 40 0 40 0 40 0 40 1 40 1 40 1 10 0 20 0 10 9 20 27 10 27 20 0");
    let step = converted(&folder, "in.dxf out.p21 --to sxf");
    let curve = step.with("BEZIER_CURVE('',3,").into_iter().min_by_key(String::len).unwrap();
    let numbers = curve.split(['(', ')', ',']).filter_map(|it| it.parse::<f64>().ok()).skip(1);
    let rounded: Vec<_> = numbers.map(|it| (it * 1e9).round() / 1e9).collect();
    assert_eq!(rounded, [0.0, 0.0, 6.0, 18.0, 15.0, 18.0, 27.0, 0.0]);
}
