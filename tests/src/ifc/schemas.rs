//! Which schema a file is read with.

use super::sample::{BOX, Sample, WALL, named};
use crate::exchange::exchange_file;
use crate::harness::in_repository;

const PIER: &str = "SCHEMA harbour; USE FROM IFC4;
    ENTITY IfcPier SUBTYPE OF (IfcElement); Berths : IfcInteger; END_ENTITY; END_SCHEMA;";

#[test]
fn the_nearest_schema_is_used_with_a_note() {
    for (declared, nearest) in [
        ("IFC4X3", "IFC4X3_ADD2"),
        ("IFC4X3_RC2", "IFC4X3_ADD2"),
        ("IFC4X3_ADD1", "IFC4X3_ADD2"),
        ("IFC4X1", "IFC4X3_ADD2"),
        ("IFC2X_FINAL", "IFC2X3"),
        ("IFC4_ADD2_TC1", "IFC4"),
        ("HARBOUR_IFC4", "IFC4"),
        ("HARBOUR", "IFC4X3_ADD2"),
    ] {
        let (document, run) = Sample::of_schema(declared, WALL).json("");
        run.says("ifc.nearest-schema").says(declared).says("--schema");
        assert_eq!(document["schema"], nearest);
        assert_eq!(named(&document, "Wall")["bounds"]["max"][2], 3.0);
    }
}

#[test]
fn an_exact_name_needs_no_note_in_any_letter_case() {
    let (document, run) = Sample::of_schema("Ifc4x3_Add2", WALL).json("");
    assert_eq!(document["schema"], "IFC4X3_ADD2");
    assert!(!run.stderr.contains("ifc."), "{}", run.stderr);
}

#[test]
fn a_given_extension_is_used_though_the_file_names_the_standard() {
    let sample = Sample::new("#100=IFCPIER(@,'Pier',$,$,#10,#20,$,2);");
    sample.0.write("harbour.exp", PIER);
    let (document, run) = sample.json("--schema harbour.exp");
    run.says("ifc.given-schema");
    assert_eq!(named(&document, "Pier")["attributes"]["Berths"], 2);
}

#[test]
fn a_given_extension_of_another_edition_is_not_used() {
    let sample = Sample::of_schema("IFC4X3_ADD2", WALL);
    sample.0.write("harbour.exp", PIER);
    let (document, run) = sample.json("--schema harbour.exp");
    run.says("ifc.other-edition");
    assert_eq!(document["schema"], "IFC4X3_ADD2");
}

#[test]
fn an_attribute_in_the_middle_of_a_supertype_needs_no_code() {
    let standard = std::fs::read_to_string(in_repository("schemas/ifc/ifc4.exp")).unwrap();
    let placement = "  ObjectPlacement : OPTIONAL";
    let long_form = standard.replace(placement, &format!("  Berth : IfcLabel;\n{placement}"));
    let sample = Sample::new("#100=IFCWALL(@,'Wall',$,$,'B7',#10,#20,$,$);");
    sample.0.write("vendor.exp", long_form);
    assert_eq!(sample.glb("--schema vendor.exp").0.solid("Wall").bounds(), BOX);
    assert_eq!(named(&sample.json("--schema vendor.exp").0, "Wall")["attributes"]["Berth"], "B7");

    let (glb, run) = sample.glb("");
    run.says("ifc-scene.attribute-count").says("--schema");
    assert_eq!(glb.solid("Wall").bounds(), BOX);
}

#[test]
fn a_file_of_another_standard_gives_an_empty_scene_with_a_warning() {
    let sample = Sample::new("");
    sample.0.write("in.ifc", exchange_file("AUTOMOTIVE_DESIGN", "#1=DIRECTION('',(1.,0.));"));
    let (glb, run) = sample.glb("");
    run.says("ifc-scene.empty");
    assert!(glb.list("nodes").is_empty());
}
