//! The tree, and the options that select from it.

use super::sample::{Sample, named, outline};

const HOUSE: &str = "
    #100=IFCBUILDINGSTOREY(@,'Storey',$,$,#10,$,$,$,$);
    #101=IFCSPACE(@,'Room',$,$,#10,#20,$,$,$,$);
    #102=IFCFURNITURE(@,'Desk',$,$,#10,#20,$,$);
    #103=IFCWALLSTANDARDCASE(@,'Wall',$,$,#10,#20,$,$);
    #104=IFCSTAIR(@,'Stair',$,$,#10,$,$,$);
    #105=IFCSTAIRFLIGHT(@,'Upper',$,$,#10,#20,$,$,$,$,$,$);
    #106=IFCSTAIRFLIGHT(@,'Lower',$,$,#10,#20,$,$,$,$,$,$);
    #107=IFCGROUP(@,'Fittings',$,$);
    #108=IFCTASK(@,'Build',$,$,$,$,$,$,.F.,$,$,$);
    #200=IFCRELAGGREGATES(@,$,$,#1,(#100));
    #201=IFCRELAGGREGATES(@,$,$,#100,(#101));
    #202=IFCRELCONTAINEDINSPATIALSTRUCTURE(@,$,$,(#102),#101);
    #203=IFCRELCONTAINEDINSPATIALSTRUCTURE(@,$,$,(#103,#104),#100);
    #204=IFCRELNESTS(@,$,$,#104,(#106,#105));
    #205=IFCRELASSIGNSTOGROUP(@,$,$,(#102,#104),$,#107);
    #206=IFCRELCONNECTSELEMENTS(@,$,$,$,#103,#104);";

#[test]
fn relationships_make_the_tree_the_groups_and_the_relations() {
    let (document, losses) = Sample::new(HOUSE).json_and_losses();
    assert_eq!(losses, ["shape of a space"]);
    assert_eq!(outline(&document["tree"]), "Project(Storey(Room(Desk) Wall Stair(Lower Upper)))");
    assert_eq!(outline(&document["groups"][0]["members"]), "Desk Stair");
    assert_eq!(outline(&document["others"]), "Build");
    let [relation] = &document["relations"].as_array().unwrap()[..] else { panic!("{document:#}") };
    assert_eq!(relation["attributes"]["RelatedElement"]["name"], "Stair");
}

#[test]
fn include_keeps_subtypes_parts_and_holders() {
    let (document, _) = Sample::new(HOUSE).json("--with ifc-scene.include=ifcwall,IfcStair");
    assert_eq!(outline(&document["tree"]), "Project(Storey(Wall Stair(Lower Upper)))");
    assert_eq!(outline(&document["groups"][0]["members"]), "Stair");
}

#[test]
fn exclude_takes_the_parts_along_but_not_the_contents() {
    let options = "--with ifc-scene.exclude=IfcStair,IfcSpace --with ifc-scene.spaces=true";
    let (document, _) = Sample::new(HOUSE).json(options);
    assert_eq!(outline(&document["tree"]), "Project(Storey(Room(Desk) Wall))");
    assert!(named(&document, "Room")["bounds"].is_null());
    assert_eq!(document["relations"].as_array().unwrap().len(), 0);
}

#[test]
fn a_misspelt_entity_gets_a_suggestion() {
    Sample::new(HOUSE).json("--with ifc-scene.exclude=IfcStiar").1.says("`IfcStair`");
}

#[test]
fn spaces_have_shapes_on_request() {
    let sample = Sample::new(HOUSE);
    assert!(sample.glb("").0.solid("Room").is_empty());
    assert_eq!(sample.glb("--with ifc-scene.spaces=true").0.solid("Room").volume(), 6.0);
    assert_eq!(sample.glb("--with ifc-scene.include=IfcSpace").0.solid("Room").volume(), 6.0);
}

#[test]
fn a_circle_of_aggregates_loses_one_link_and_no_element() {
    let (document, run) = Sample::new(
        "#100=IFCWALL(@,'A',$,$,#10,#20,$,$);
         #101=IFCWALL(@,'B',$,$,#10,#20,$,$);
         #200=IFCRELAGGREGATES(@,$,$,#100,(#101));
         #201=IFCRELAGGREGATES(@,$,$,#101,(#100));",
    )
    .json("--with ifc-scene.exclude=IfcSlab");
    run.says("circular");
    assert_eq!(outline(&document["tree"]), "Project A(B)");
}

#[test]
fn an_element_that_aggregates_itself_is_named_and_kept() {
    let data = "#100=IFCWALL(@,'A',$,$,#10,#20,$,$);\n#200=IFCRELAGGREGATES(@,$,$,#100,(#100));";
    let (document, run) = Sample::new(data).json("");
    run.says("makes an item a part of itself").says("#200=");
    assert_eq!(outline(&document["tree"]), "Project A");
}

#[test]
fn unknown_entities_take_the_parts_that_relationships_give_them() {
    let (document, _) = Sample::new(
        "#100=IFCBASIN(@,'Basin',$,$,$,$);
         #101=IFCPIER(@,'Pier',$,$,#10,#20);
         #102=IFCPIERTYPE(@,'Open',$,$,(#103));
         #103=IFCPROPERTYSET(@,'Deck',$,(#104));
         #104=IFCPROPERTYSINGLEVALUE('Piles',$,IFCINTEGER(40),$);
         #200=IFCRELAGGREGATES(@,$,$,#1,(#100));
         #201=IFCRELCONTAINEDINSPATIALSTRUCTURE(@,$,$,(#101),#100);
         #202=IFCRELDEFINESBYTYPE(@,$,$,(#101),#102);",
    )
    .json("");
    assert_eq!(outline(&document["tree"]), "Project(Basin(Pier))");
    assert_eq!(named(&document, "Pier")["properties"]["Deck"]["Piles"], 40);
}

#[test]
fn a_subtype_of_a_relationship_keeps_its_own_attributes() {
    let by_factor = "#205=IFCRELASSIGNSTOGROUPBYFACTOR(@,$,$,(#102),$,#107,0.5);";
    let (document, _) = Sample::new(&format!("{HOUSE}\n{by_factor}")).json("");
    assert_eq!(outline(&document["groups"][0]["members"]), "Desk");
    assert_eq!(document["relations"][0]["attributes"]["Factor"], 0.5);
}

#[test]
fn an_unknown_entity_with_a_shape_may_have_any_identifier() {
    let (glb, _) = Sample::new("#100=PIER('pier-7',$,'Pier',$,$,#10,#20);").glb("");
    assert_eq!(glb.solid("Pier").volume(), 6.0);
}

#[test]
fn a_selection_without_shapes_gets_a_note() {
    Sample::new(HOUSE).glb("--with ifc-scene.include=IfcRoof").1.says("ifc-scene.no-shapes");
}

#[test]
fn the_tree_stands_without_shapes_and_properties() {
    let options = "--with ifc-scene.shapes=false --with ifc-scene.properties=false";
    let (document, _) = Sample::new(HOUSE).json(options);
    let keys: Vec<_> = named(&document, "Wall").as_object().unwrap().keys().collect();
    assert_eq!(keys, ["guid", "name", "type"]);
    assert_eq!(document["relations"].as_array().unwrap().len(), 0);
}
