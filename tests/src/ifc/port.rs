//! The quay of `examples/port`, with and without its schema.

use serde_json::json;

use super::glb::Glb;
use super::sample::named;
use crate::harness::Folder;

/// A base of 20 × 14 × 1 m, 13 m of walls round six cells, and six slits of 1 × 0.6 × 5 m.
const CAISSON_VOLUME: f64 = 971.8;

#[track_caller]
fn assert_has_the_shapes(glb: &Glb) {
    let caisson = glb.solid("케이슨 2");
    assert_eq!(caisson.bounds(), [[20.0, -1.0, -12.0], [40.0, 13.0, 2.0]]);
    assert_eq!(caisson.volume(), CAISSON_VOLUME);
    assert!(glb.solid("방충재 6").volume() > 0.0 && glb.solid("계선주 4").volume() > 0.0);
}

#[test]
fn with_its_schema_the_quay_keeps_shapes_and_attributes_by_name() {
    let folder = Folder::with_example("port");
    folder
        .run("convert quay.ifc quay.glb --schema ifc4x3_port.exp")
        .succeeds()
        .says("`gltf.properties` keeps them");
    let glb = Glb::parse(&folder.bytes("quay.glb"));
    assert_has_the_shapes(&glb);
    assert_eq!(glb.node("케이슨 1")["extras"]["type"], "IfcCaisson");

    folder
        .run("convert quay.ifc quay.json --schema ifc4x3_port.exp")
        .succeeds()
        .says("only its bounding box");
    let document = folder.json("quay.json");
    let caisson = named(&document, "케이슨 3");
    assert_eq!(caisson["attributes"]["Front"], "SLIT");
    assert_eq!(caisson["attributes"]["TowingDraught"], 8.6);
    assert_eq!(caisson["attributeUnits"], json!({"TowingDraught": "m"}));
    assert_eq!(
        caisson["properties"]["케이슨 제원"],
        json!({"설계 수심": 12.0, "속채움재": "모래", "소파 구조": true, "거치일": "2025-06-12"})
    );
    assert_eq!(caisson["materials"][0]["name"], "해양 콘크리트");
    assert_eq!(caisson["classifications"][0]["code"], "Q-110");
    assert_eq!(named(&document, "방충재 3")["attributes"]["Protects"]["name"], "케이슨 2");
}

#[test]
fn without_its_schema_the_quay_keeps_its_shapes() {
    let folder = Folder::with_example("port");
    folder.run("convert quay.ifc quay.glb").succeeds().says("IFCCAISSON").says("--schema");
    assert_has_the_shapes(&Glb::parse(&folder.bytes("quay.glb")));

    folder.run("convert quay.ifc quay.json").succeeds();
    let document = folder.json("quay.json");
    let caisson = named(&document, "케이슨 3");
    assert_eq!(caisson["attributes"]["Attribute11"], 8.6);
    assert_eq!(caisson["properties"]["케이슨 제원"]["속채움재"], "모래");
    assert_eq!(named(&document, "1번 안벽")["children"].as_array().unwrap().len(), 15);
}

#[test]
fn the_pipeline_validates_the_quay_and_writes_both_files() {
    let folder = Folder::with_example("port");
    folder.run("run pipeline.toml --report report.json").succeeds();
    let losses = &folder.json("report.json")["summary"]["losses"];
    assert!(losses[0]["plugin"] == "json" && losses[1].is_null(), "{losses}");
    let glb = Glb::parse(&folder.bytes("out/quay.glb"));
    assert_eq!(glb.node("계선주 1")["extras"]["attributes"]["SafeWorkingLoad"], 1500.0);
    assert_eq!(glb.json["scenes"][0]["extras"]["georeference"]["crs"], "EPSG:5187");
    assert_eq!(folder.json("out/quay.json")["groups"][0]["members"][9]["name"], "계선주 4");
}

#[test]
fn the_scene_of_the_quay_is_valid() {
    let folder = Folder::with_example("port");
    let pipeline =
        folder.read("pipeline.toml") + "[[step]]\ncheck = \"validate\"\nfrom = \"scene\"";
    folder.write("pipeline.toml", pipeline).run("run pipeline.toml").succeeds();
}
