//! Shapes on their way from IFC to glTF. The geometry itself has its own tests.

use serde_json::json;

use super::sample::{BOX, Sample, WALL, guid};

#[test]
fn an_element_is_a_node_with_its_guid_and_type() {
    let (glb, _) = Sample::new(WALL).glb("--strict");
    assert_eq!(glb.node("Wall")["extras"], json!({"type": "IfcWall", "guid": guid(100)}));
    assert_eq!((glb.solid("Wall").bounds(), glb.solid("Wall").volume()), (BOX, 6.0));
}

#[test]
fn a_missing_instance_costs_one_element_and_names_it() {
    let sample = Sample::new(&format!(
        "{WALL}
         #101=IFCWALL(@,'Unplaced',$,$,#999,#20,$,$);
         #102=IFCWALL(@,'Hollow',$,$,#10,#103,$,$);
         #103=IFCPRODUCTDEFINITIONSHAPE($,$,(#104));
         #104=IFCSHAPEREPRESENTATION(#5,'Body','SweptSolid',(#105));
         #105=IFCEXTRUDEDAREASOLID(#998,#11,#13,3000.);"
    ));
    let (glb, run) = sample.glb("");
    run.says(&guid(101)).says("#999").says(&guid(102)).says("#105");
    assert!(glb.solid("Unplaced").is_empty() && glb.solid("Hollow").is_empty());
    assert_eq!(glb.solid("Wall").bounds(), BOX);
    sample.0.run("convert in.ifc strict.glb --strict").exits(1);
}

#[test]
fn far_coordinates_keep_their_millimetres() {
    let (glb, _) = Sample::new(
        "#100=IFCWALL(@,'Placed',$,$,#101,#20,$,$);
         #101=IFCLOCALPLACEMENT($,#102);
         #102=IFCAXIS2PLACEMENT3D(#103,$,$);
         #103=IFCCARTESIANPOINT((4500000001.,5400000003.,7.));
         #110=IFCWALL(@,'Modelled',$,$,#10,#111,$,$);
         #111=IFCPRODUCTDEFINITIONSHAPE($,$,(#112));
         #112=IFCSHAPEREPRESENTATION(#5,'Body','SweptSolid',(#113));
         #113=IFCEXTRUDEDAREASOLID(#23,#102,#13,3000.);",
    )
    .glb("");
    let expected = [[4499999.501, 5399999.003, 0.007], [4500000.501, 5400001.003, 3.007]];
    assert_eq!(["Placed", "Modelled"].map(|name| glb.solid(name).bounds()), [expected; 2]);
}

#[test]
fn equal_shapes_are_one_mesh_across_shards_and_threads_change_nothing() {
    let wall = |at: u32| {
        let [wall, shape, body, solid] = [0, 1, 2, 3].map(|offset| 100 + 4 * at + offset);
        format!(
            "#{wall}=IFCWALL(@,'Wall {at}',$,$,#10,#{shape},$,$);
             #{shape}=IFCPRODUCTDEFINITIONSHAPE($,$,(#{body}));
             #{body}=IFCSHAPEREPRESENTATION(#5,'Body','SweptSolid',(#{solid}));
             #{solid}=IFCEXTRUDEDAREASOLID(#23,#11,#13,3000.);\n"
        )
    };
    let sample = Sample::new(&(0..200).map(wall).collect::<String>());
    let (glb, _) = sample.glb("");
    assert_eq!((glb.list("meshes").len(), glb.solid("Wall 199").bounds()), (1, BOX));
    sample.0.run("convert in.ifc serial.glb --jobs 1").succeeds();
    assert!(sample.0.bytes("serial.glb") == sample.0.bytes("out.glb"));
}

#[test]
fn openings_are_cut_and_have_shapes_on_request() {
    let sample = Sample::new(&format!(
        "{WALL}
         #101=IFCOPENINGELEMENT(@,'Hole',$,$,#10,#102,$,$);
         #102=IFCPRODUCTDEFINITIONSHAPE($,$,(#103));
         #103=IFCSHAPEREPRESENTATION(#5,'Body','SweptSolid',(#104));
         #104=IFCEXTRUDEDAREASOLID(#105,#11,#13,2000.);
         #105=IFCRECTANGLEPROFILEDEF(.AREA.,$,$,2000.,1000.);
         #106=IFCRELVOIDSELEMENT(@,$,$,#100,#101);"
    ));
    let (glb, _) = sample.glb("");
    assert_eq!((glb.solid("Wall").volume(), glb.solid("Hole").is_empty()), (4.0, true));
    let (glb, _) = sample.glb("--with ifc-scene.openings=true");
    assert_eq!((glb.solid("Wall").volume(), glb.solid("Hole").volume()), (4.0, 4.0));
}

#[test]
fn a_style_comes_before_the_colour_of_the_entity() {
    let window = "#100=IFCWINDOW(@,'Window',$,$,#10,#20,$,$,$,$,$,$);";
    assert_eq!(Sample::new(window).glb("").0.list("materials")[0]["alphaMode"], "BLEND");
    let (glb, _) = Sample::new(&format!(
        "{window}
         #200=IFCSTYLEDITEM(#22,(#201),$);
         #201=IFCSURFACESTYLE($,.BOTH.,(#202));
         #202=IFCSURFACESTYLESHADING(#203,$);
         #203=IFCCOLOURRGB($,1.,0.5,0.);"
    ))
    .glb("");
    let linear = &glb.list("materials")[0]["pbrMetallicRoughness"]["baseColorFactor"];
    assert_eq!(*linear, json!([1.0, 0.21404114, 0.0, 1.0]));
}

#[test]
fn the_tolerance_decides_the_number_of_facets() {
    let sample = Sample::new(&format!("{WALL}\n#23=IFCCIRCLEPROFILEDEF(.AREA.,$,$,5000.);"));
    let facets = |tolerance: &str| {
        let (glb, _) = sample.glb(&format!("--with ifc-scene.tolerance={tolerance}"));
        glb.solid("Wall").triangles.len()
    };
    assert!(facets("0.001") > 2 * facets("0.02"));
    let refused = sample.0.run("convert in.ifc out.glb --with ifc-scene.tolerance=0");
    refused.exits(2).says("`tolerance` must be above 0");
}

#[test]
fn a_representation_of_the_wrong_entity_is_reported() {
    let (_, run) = Sample::new(&format!("{WALL}\n#101=IFCWALL(@,'Odd',$,$,#10,#11,$,$);")).glb("");
    run.says(&guid(101)).says("its representation is of the wrong entity");
}

#[test]
fn a_world_coordinate_system_off_the_origin_is_a_loss() {
    let says_so = |system: &str| {
        let context = "#5=IFCGEOMETRICREPRESENTATIONCONTEXT($,'Model',3,1.E-05,#200,$);";
        let parts = "#201=IFCCARTESIANPOINT((5000.,0.,0.));\n#202=IFCDIRECTION((-1.,0.,0.));";
        let data = format!("{WALL}\n{context}\n#200=IFCAXIS2PLACEMENT3D({system});\n{parts}");
        Sample::new(&data).glb("").1.stderr.contains("WorldCoordinateSystem")
    };
    assert_eq!(["#12,#13,$", "#201,$,$", "#12,#13,#202"].map(says_so), [false, true, true]);
}
