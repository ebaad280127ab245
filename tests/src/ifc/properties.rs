//! Properties, materials, classifications, units and georeferencing.

use serde_json::{Value, json};

use super::sample::{Sample, WALL, named};

fn wall_with(data: &str) -> Value {
    let (document, losses) = Sample::new(&format!("{WALL}\n{data}")).json_and_losses();
    assert_eq!(losses.len(), data.matches("LAYERSETUSAGE").count(), "{losses:?}");
    named(&document, "Wall").clone()
}

#[test]
fn every_kind_of_property_has_its_value_and_its_unit() {
    let wall = wall_with(
        "#200=IFCRELDEFINESBYPROPERTIES(@,$,$,(#100),IFCPROPERTYSETDEFINITIONSET((#201,#202)));
         #201=IFCPROPERTYSET(@,'Set',$,(#210,#211,#212,#213,#214,#215,#216,#217));
         #202=IFCELEMENTQUANTITY(@,'Quantities',$,$,(#220));
         #210=IFCPROPERTYSINGLEVALUE('Width','Finished',IFCPOSITIVELENGTHMEASURE(200.),$);
         #211=IFCPROPERTYSINGLEVALUE('Empty',$,$,$);
         #212=IFCPROPERTYSINGLEVALUE('Tested',$,IFCLOGICAL(.U.),$);
         #213=IFCPROPERTYENUMERATEDVALUE('Status',$,(IFCLABEL('NEW')),$);
         #214=IFCPROPERTYLISTVALUE('Spans',$,(IFCLENGTHMEASURE(1.),IFCLENGTHMEASURE(2.)),#230);
         #215=IFCPROPERTYBOUNDEDVALUE('Gap',$,IFCLENGTHMEASURE(9.),IFCLENGTHMEASURE(3.),$,$);
         #216=IFCCOMPLEXPROPERTY('Core',$,'Layer',(#210));
         #217=IFCPROPERTYSINGLEVALUE('Density',$,IFCMASSDENSITYMEASURE(2400.),#231);
         #220=IFCQUANTITYLENGTH('Height',$,$,3000.,$);
         #230=IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.);
         #231=IFCDERIVEDUNIT((#232,#233),.MASSDENSITYUNIT.,$);
         #232=IFCDERIVEDUNITELEMENT(#234,1);
         #233=IFCDERIVEDUNITELEMENT(#230,-3);
         #234=IFCSIUNIT(*,.MASSUNIT.,.KILO.,.GRAM.);",
    );
    let set = json!({
        "Width": 200.0, "Empty": null, "Tested": "UNKNOWN", "Status": ["NEW"], "Spans": [1.0, 2.0],
        "Gap": {"type": "IfcPropertyBoundedValue", "UpperBoundValue": 9.0, "LowerBoundValue": 3.0},
        "Core": {"type": "IfcComplexProperty", "Width": 200.0}, "Density": 2400.0,
    });
    assert_eq!(wall["properties"], json!({"Set": set, "Quantities": {"Height": 3000.0}}));
    let units = json!({"Width": "mm", "Spans": "m", "Gap": "mm", "Density": "kg·m⁻³"});
    assert_eq!(wall["units"], json!({"Set": units, "Quantities": {"Height": "mm"}}));
    assert_eq!(wall["descriptions"], json!({"Set": {"Width": "Finished"}}));
}

#[test]
fn an_element_overrides_its_type_property_by_property() {
    let wall = wall_with(
        "#200=IFCWALLTYPE(@,'Type',$,$,(#201),$,$,$,.STANDARD.);
         #201=IFCPROPERTYSET(@,'Set',$,(#202,#203));
         #202=IFCPROPERTYSINGLEVALUE('Fire',$,IFCLABEL('F30'),$);
         #203=IFCPROPERTYSINGLEVALUE('External',$,IFCBOOLEAN(.F.),$);
         #204=IFCRELDEFINESBYTYPE(@,$,$,(#100),#200);
         #205=IFCPROPERTYSET(@,'Set',$,(#206));
         #206=IFCPROPERTYSINGLEVALUE('Fire',$,IFCLABEL('F90'),$);
         #207=IFCRELDEFINESBYPROPERTIES(@,$,$,(#100),#205);",
    );
    assert_eq!(wall["properties"], json!({"Set": {"Fire": "F90", "External": false}}));
    assert_eq!(wall["definedBy"]["name"], "Type");
}

#[test]
fn differing_properties_of_one_name_are_all_kept() {
    let wall = wall_with(
        "#200=IFCRELDEFINESBYPROPERTIES(@,$,$,(#100),#201);
         #201=IFCPROPERTYSET(@,'Set',$,(#202,#203,#204,#205));
         #202=IFCPROPERTYSINGLEVALUE('Fire',$,IFCLABEL('F30'),$);
         #203=IFCPROPERTYSINGLEVALUE('Fire (2)',$,IFCLABEL('F60'),$);
         #204=IFCPROPERTYSINGLEVALUE('Fire',$,IFCLABEL('F90'),$);
         #205=IFCPROPERTYSINGLEVALUE('Fire',$,IFCLABEL('F90'),$);",
    );
    let set = json!({"Fire": "F90", "Fire (2)": "F60", "Fire (3)": "F30"});
    assert_eq!(wall["properties"], json!({ "Set": set }));
}

#[test]
fn layers_and_nested_classifications_are_flattened() {
    let wall = wall_with(
        "#200=IFCRELASSOCIATESMATERIAL(@,$,$,(#100),#201);
         #201=IFCMATERIALLAYERSETUSAGE(#202,.AXIS2.,.POSITIVE.,0.,$);
         #202=IFCMATERIALLAYERSET((#203,#204),$,$);
         #203=IFCMATERIALLAYER(#205,300.,$,'Core',$,$,$);
         #204=IFCMATERIALLAYER($,40.,.T.,'Air',$,$,$);
         #205=IFCMATERIAL('Brick',$,$);
         #210=IFCRELASSOCIATESCLASSIFICATION(@,$,$,(#100),#211);
         #211=IFCCLASSIFICATIONREFERENCE($,'21.1','Outer walls',#212,$,$);
         #212=IFCCLASSIFICATIONREFERENCE($,'21','Walls',#213,$,$);
         #213=IFCCLASSIFICATION($,$,$,'Elements',$,$,$);",
    );
    let brick = json!({"name": "Brick", "part": "Core", "thickness": 0.3});
    assert_eq!(wall["materials"], json!([brick, {"name": null, "part": "Air", "thickness": 0.04}]));
    let class = json!({"system": "Elements", "code": "21.1", "name": "Outer walls"});
    assert_eq!(wall["classifications"], json!([class]));
}

#[test]
fn missing_and_circular_properties_are_losses_and_the_rest_is_kept() {
    let (document, run) = Sample::new(&format!(
        "{WALL}
         #200=IFCRELDEFINESBYPROPERTIES(@,$,$,(#100,#998),#201);
         #201=IFCPROPERTYSET(@,'Set',$,(#999,#202));
         #202=IFCCOMPLEXPROPERTY('Loop',$,'',(#202,#203));
         #203=IFCPROPERTYSINGLEVALUE('Kept',$,IFCINTEGER(1),$);"
    ))
    .json("");
    run.says("the file lacks").says("circle");
    assert_eq!(named(&document, "Wall")["properties"]["Set"]["Loop"]["Kept"], 1);
}

#[test]
fn the_georeference_is_in_metres_and_degrees() {
    let (document, _) = Sample::new(
        "#100=IFCSITE(@,'Site',$,$,#10,$,$,$,(35,6,0),(-129,-3,0,0),4500.,$,$);
         #200=IFCMAPCONVERSION(#5,#201,183500.,275200.,4.5,0.,1.,0.001);
         #201=IFCPROJECTEDCRS('EPSG:5187',$,$,$,$,$,#202);
         #202=IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.);",
    )
    .json("--strict");
    let found = &document["georeference"];
    assert_eq!(found["crs"], "EPSG:5187");
    assert_eq!(found["mapOrigin"], json!([183500.0, 275200.0, 4.5]));
    let figures =
        ["rotation", "scale", "latitude", "longitude", "elevation"].map(|key| &found[key]);
    assert_eq!(json!(figures), json!([90.0, 1.0, 35.1, -129.05, 4.5]));
    assert_eq!(document["units"], json!({"length": {"symbol": "mm", "si": 0.001}}));
}

#[test]
fn ifc2x3_has_its_map_conversion_in_a_property_set() {
    let (document, _) = Sample::of_schema(
        "IFC2X3",
        "#200=IFCRELDEFINESBYPROPERTIES(@,$,$,(#1),#201);
         #201=IFCPROPERTYSET(@,'ePSet_MapConversion',$,(#202,#203));
         #202=IFCPROPERTYSINGLEVALUE('Eastings',$,IFCLENGTHMEASURE(5000.),$);
         #203=IFCPROPERTYSINGLEVALUE('Northings',$,IFCLENGTHMEASURE(7000.),$);",
    )
    .json("");
    assert_eq!(document["georeference"]["mapOrigin"], json!([5.0, 7.0, 0.0]));
}

#[test]
fn feet_scale_the_shapes_once_and_leave_the_values() {
    let (document, losses) = Sample::new(
        "#3=IFCCONVERSIONBASEDUNIT(#200,.LENGTHUNIT.,'FOOT',#201);
         #100=IFCDOOR(@,'Door',$,$,#10,#20,$,7.,$,$,$,$);
         #200=IFCDIMENSIONALEXPONENTS(1,0,0,0,0,0,0);
         #201=IFCMEASUREWITHUNIT(IFCRATIOMEASURE(0.3048),#202);
         #202=IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.);",
    )
    .json_and_losses();
    assert!(losses.is_empty(), "{losses:?}");
    let door = named(&document, "Door");
    assert_eq!(door["bounds"]["max"], json!([152.4, 304.8, 914.4]));
    assert_eq!(door["attributes"]["OverallHeight"], 7.0);
    assert_eq!(door["attributeUnits"]["OverallHeight"], "ft");
}

#[test]
fn a_missing_length_unit_is_reported() {
    let sample = Sample::new(&format!("#2=IFCUNITASSIGNMENT(());\n{WALL}"));
    let (document, run) = sample.json("");
    run.says("ifc-scene.no-length-unit");
    assert_eq!(named(&document, "Wall")["bounds"]["max"][2], 3000.0);
}

#[test]
fn what_a_scene_has_no_place_for_is_a_loss() {
    let (_, losses) = Sample::new(&format!(
        "{WALL}
         #200=IFCPROPERTYSET(@,'Stray',$,(#201));
         #201=IFCPROPERTYSINGLEVALUE('A',$,IFCLABEL('a'),$);
         #202=IFCPRESENTATIONLAYERASSIGNMENT('Walls',$,(#21),$);"
    ))
    .json_and_losses();
    assert_eq!(losses.join(" ").to_lowercase(), "ifcpresentationlayerassignment ifcpropertyset");
}
