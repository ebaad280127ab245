//! The writers, given scenes that no IFC file made.

use super::glb::Glb;
use crate::exchange::exchange_file;
use crate::harness::{Folder, Run};

/// An element `#1`, and a tetrahedron `#2` with a volume of 1 m³.
const BASICS: &str = "#1=ELEMENT('Rock',$,'Rock 1',$,$,$,$,$,$);
    #2=MESH((0.,0.,0.,1.,0.,0.,0.,2.,0.,0.,0.,3.),(0,2,1,0,1,3,0,3,2,1,2,3));";

fn scene(data: &str) -> Folder {
    let folder = Folder::new();
    folder.write("in.stp", exchange_file("SCENE", &format!("{BASICS}\n{data}")));
    folder
}

#[track_caller]
fn glb(data: &str, arguments: &str) -> Glb {
    let folder = scene(data);
    folder.run(&format!("convert in.stp out.glb --strict {arguments}")).succeeds();
    Glb::parse(&folder.bytes("out.glb"))
}

#[test]
fn faces_point_outward_whatever_the_placement() {
    for (axes, volume, far_corner) in [
        ("0.,1.,0.,-1.,0.,0.,0.,0.,1.", 1.0, [5.0, 1.0, 3.0]),
        ("1.,0.,0.,0.,-1.,0.,0.,0.,2.", 2.0, [6.0, 0.0, 6.0]),
        ("1.,0.,0.,1.,1.,0.,0.,0.,-1.", 1.0, [7.0, 2.0, 0.0]),
    ] {
        let solid = glb(&format!("#3=SHAPE(#1,#2,({axes},5.,0.,0.),$);"), "").solid("Rock 1");
        assert_eq!((solid.volume(), solid.bounds()[1]), (volume, far_corner), "{axes}");
    }
}

#[test]
fn a_line_of_two_hundred_kilometres_keeps_its_millimetres() {
    let points: Vec<_> = (0..=200).map(|km| format!("{km}000.001,0.,0.")).collect();
    let data = format!("#3=SHAPE(#1,#4,$,$);#4=POLYLINE(({}));", points.join(","));
    let segments = glb(&data, "").solid("Rock 1").segments;
    assert_eq!(segments.len(), 400);
    assert!(segments.iter().all(|point| (point[0] % 1000.0 - 0.001).abs() < 0.0003));
}

#[test]
fn normals_are_sharp_at_edges() {
    let glb = glb("#3=SHAPE(#1,#2,$,$);", "--with gltf.normals=true");
    let normals = glb.array(&glb.list("meshes")[0]["primitives"][0]["attributes"]["NORMAL"]);
    assert_eq!((normals.len(), &normals[..3]), (12 * 3, &[0.0, -1.0, 0.0][..]));
    assert_eq!(glb.solid("Rock 1").volume(), 1.0);
}

#[test]
fn a_scene_without_shapes_has_no_empty_arrays() {
    let glb = glb("", "");
    let keys: Vec<_> = glb.json.as_object().unwrap().keys().collect();
    assert_eq!(keys, ["asset", "nodes", "scene", "scenes"]);
}

#[test]
fn gltf_has_its_buffer_beside_it() {
    let folder = scene("#3=SHAPE(#1,#2,$,$);");
    folder.run("convert in.stp 돌.gltf").succeeds();
    let buffer = &folder.json("돌.gltf")["buffers"][0];
    assert_eq!(buffer["uri"], "%EB%8F%8C.bin");
    assert_eq!(buffer["byteLength"], folder.bytes("돌.bin").len());
}

#[test]
fn obj_numbers_its_points_across_shapes() {
    let folder = scene(
        "#3=SHAPE(#1,#2,(-1.,0.,0.,0.,1.,0.,0.,0.,1.,4500000.001,0.,0.),#4);
         #4=COLOUR(1.,0.,0.,0.5,'red glass');
         #5=SHAPE(#1,#6,$,$);
         #6=POLYLINE((0.,0.,0.,0.,1.,2.));",
    );
    folder.run("convert in.stp out.obj").succeeds();
    let expected = "# Metres, Y up; mtllib out.mtl; o Rock/Rock_1; usemtl red_glass_ff000080; \
        v 4500000.001 0 0; v 4499999.001 0 0; v 4500000.001 0 -2; v 4500000.001 3 0; \
        f 1 2 3; f 1 4 2; f 1 3 4; f 2 4 3; usemtl colour_bfbfbfff; v 0 0 0; v 0 2 -1; l 5 6; ";
    assert_eq!(folder.read("out.obj").replace('\n', "; "), expected);
    let glass = "newmtl red_glass_ff000080\nKd 1.0000 0.0000 0.0000\nd 0.5000";
    assert!(folder.read("out.mtl").contains(glass));
}

#[test]
fn a_malformed_scene_is_an_error_at_its_place() {
    for (data, says) in [
        ("#3=SHAPE(#1,#4,$,$);#4=MESH((0.,0.,0.,1.,1.,1.),(0,1,2));", "the geometry #4"),
        ("#3=SHAPE(#1,#4,$,$);#4=POLYLINE((0.,0.,0.,1.));", "the geometry #4"),
        ("#3=SHAPE(#1,#2,(1.,0.),$);", "the shape #3"),
        ("#3=SHAPE(#2,#2,$,$);", "the shape #3"),
    ] {
        scene(data).run("convert in.stp out.glb").exits(1).says(says).says("in.stp");
    }
}

#[test]
fn a_circular_property_set_is_an_error() {
    let data =
        "#3=ITEM('Task',$,$,(#4),$,$,$,$,$);#4=PROPERTY('Loop',#5,$,$);#5=PROPERTY_SET($,$,(#4));";
    scene(data).run("convert in.stp out.json").exits(1).says("#5 is circular");
}

#[test]
fn files_beside_an_output_have_its_stem_whatever_that_is() {
    let folder = scene("#3=SHAPE(#1,#2,$,$);");
    let convert = |name| Run::of(folder.command("convert in.stp").arg(name)).succeeds();
    convert("my house.obj").says("obj.library-name");
    assert!(folder.read("my house.obj").contains("\nmtllib my house.mtl\n"));
    convert("my house.gltf");
    assert!(folder.has("my house.mtl") && folder.has("my house.bin"));
}
