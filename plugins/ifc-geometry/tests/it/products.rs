use std::f64::consts::PI;
use std::rc::Rc;

use stepflow_ifc_geometry::Form;

use crate::support::{assert_at, cuboid, item, model, product};

const BLOCK: &str = "{#5 Block @<0,0,0>,1,2,3}";

fn units(units: &str) -> String {
    format!("{{Project 'id',$,$,$,$,$,$,$,{{UnitAssignment ({units})}}}}")
}

fn converted(quantity: &str, factor: f64, base: &str) -> String {
    let base = format!("{{SIUnit *,.{quantity}.,{base}}}");
    units(&format!(
        "{{ConversionBasedUnit $,.{quantity}.,'unit',{{MeasureWithUnit IFCREAL({factor}),{base}}}}}"
    ))
}

fn map(items: &str) -> String {
    format!("{{RepresentationMap @<0,0,0>,{{ShapeRepresentation $,'Body',$,({items})}}}}")
}

fn style(colour: &str) -> String {
    format!("({{SurfaceStyle $,.BOTH.,({{SurfaceStyleRendering {{ColourRgb $,{colour}}},0.25}})}})")
}

#[test]
fn every_length_is_scaled_once() {
    let points = "{CartesianPointList3D ((0,0,0),(1000,0,0),(0,1000,0),(0,0,1000)),$}";
    let set = format!("{{TriangulatedFaceSet {points},$,$,((1,3,2),(1,2,4),(2,3,4),(3,1,4)),$}}");
    let mapped = format!(
        "{{MappedItem {},{{CartesianTransformationOperator3D $,$,<0,1000,0>,2,$}}}}",
        map(&set)
    );
    let text = product("{LocalPlacement $,@<1000,0,0>}", &mapped);
    for (units, k) in [
        (units("{SIUnit *,.LENGTHUNIT.,.MILLI.,.METRE.}"), 1.0),
        (converted("LENGTHUNIT", 304.8, ".MILLI.,.METRE."), 304.8),
    ] {
        model(&(units + &text)).has_box([k, k, 0.0], [3.0 * k, 3.0 * k, 2.0 * k]);
    }
}

#[test]
fn angles_are_in_their_unit_or_else_in_the_one_that_makes_sense() {
    let arc = |end: f64| {
        product(
            "$",
            &format!(
                "{{TrimmedCurve {{Circle @<0,0,0>,2}},(IFCPARAMETERVALUE(0.)),(IFCPARAMETERVALUE({end})),.T.,.PARAMETER.}}"
            ),
        )
    };
    model(&(converted("PLANEANGLEUNIT", 0.01745, "$,.RADIAN.") + &arc(90.0)))
        .runs([2.0, 0.0, 0.0], [0.0, 2.0, 0.0]);
    model(&arc(PI)).has_length(2.0 * PI);
    model(&arc(180.0)).has_length(2.0 * PI);
}

#[test]
fn far_coordinates_keep_their_millimetres_in_single_precision() {
    let (low, high) =
        ([4_500_000.001, 5_400_000.002, 300.0], [4_500_001.003, 5_400_001.004, 301.0]);
    let made = item(&cuboid(low, high));
    let part = &made.has_box(low, high).shape.parts[0];
    let Form::Mesh(mesh) = &*part.form else { panic!("no mesh") };
    assert_at(part.transform.transform_point3(mesh.bounds().min.as_vec3().as_dvec3()), low);
}

#[test]
fn placements_add_up() {
    let above = "{LocalPlacement $,{Axis2Placement3D <10,0,0>,[0,0,1],[0,1,5]}}";
    model(&product(&format!("{{LocalPlacement {above},@<1,0,0>}}"), BLOCK))
        .has_box([8.0, 1.0, 0.0], [10.0, 2.0, 3.0]);
}

#[test]
fn a_grid_placement_is_where_its_offset_axes_cross() {
    let axes = "({#7 GridAxis $,{Polyline (<0,0>,<20,0>)},.T.}),({#8 GridAxis $,{TrimmedCurve {Circle @<0,0,0>,6},(<0,-6>),(<0,6>),.T.,.CARTESIAN.},.T.})";
    let grid = format!("{{Grid 'id',$,$,$,$,{{LocalPlacement $,@<100,0,0>}},$,{axes},$,$}}");
    let text =
        product("{GridPlacement $,{VirtualGridIntersection (#7,#8),(3,1,2)},$}", BLOCK) + &grid;
    assert_at(model(&text).shape.placement.translation, [104.0, 3.0, 2.0]);
}

#[test]
fn mapped_items_share_a_form_and_face_outward_when_mirrored() {
    let mirror = "{CartesianTransformationOperator3D [-1,0,0],[0,1,0],<-1,0,0>,$,[0,0,1]}";
    let same = "{CartesianTransformationOperator3D $,$,<0,0,0>,$,$}";
    let source = map(BLOCK).replacen('{', "{#9 ", 1);
    let made = item(&format!("{{MappedItem {source},{mirror}}},{{MappedItem #9,{same}}}"));
    let [one, other] =
        &made.has_volume(12.0).has_box([-2.0, 0.0, 0.0], [1.0, 2.0, 3.0]).shape.parts[..]
    else {
        panic!()
    };
    assert!(one.key.is_some() && one.key == other.key && Rc::ptr_eq(&one.form, &other.form));
}

#[test]
fn a_sheared_part_gets_a_form_of_its_own() {
    let turned = format!(
        "{{MappedItem {},{{CartesianTransformationOperator3D [1,1,0],$,<0,0,0>,$,$}}}}",
        map(BLOCK)
    );
    let made = item(&format!(
        "{{MappedItem {},{{CartesianTransformationOperator3DnonUniform $,$,<0,0,0>,2,$,1,1}}}}",
        map(&turned)
    ));
    assert_eq!(made.has_volume(12.0).shape.parts[0].key, None);
}

#[test]
fn the_style_of_an_item_comes_before_that_of_the_material() {
    let shown = format!("({{StyledRepresentation $,$,$,({{StyledItem $,{},$}})}})", style("0,0,1"));
    let layers = "{MaterialLayerSet ({MaterialLayer {#8 Material 'brick'},1}),$}";
    let text = product("$", &format!("{BLOCK},{{Block @<5,0,0>,1,1,1}}"))
        + &format!("{{StyledItem #5,{},$}}", style("1,0,0"))
        + &format!(
            "{{MaterialDefinitionRepresentation $,$,{shown},#8}}{{RelAssociatesMaterial 'id',$,$,$,(#1),{layers}}}"
        );
    let colours: Vec<_> = model(&text).shape.parts.iter().map(|part| part.colour).collect();
    assert_eq!(colours, [Some([1.0, 0.0, 0.0, 0.75]), Some([0.0, 0.0, 1.0, 0.75])]);
}

#[test]
fn faces_of_one_colour_make_a_part() {
    let set = "{#5 TriangulatedFaceSet {CartesianPointList3D ((0,0,0),(1,0,0),(1,1,0),(0,1,0)),$},$,$,((1,2,3),(1,3,4)),$}";
    let made = model(
        &(product("$", set) + "{IndexedColourMap #5,$,{ColourRgbList ((1,0,0),(0,1,0))},(2,1)}"),
    );
    let colours: Vec<_> = made.has_area(1.0).shape.parts.iter().map(|part| part.colour).collect();
    assert_eq!(colours, [Some([1.0, 0.0, 0.0, 1.0]), Some([0.0, 1.0, 0.0, 1.0])]);
}

#[test]
fn the_body_is_shown_rather_than_the_axis() {
    let axis = "{ShapeRepresentation $,'Axis','Curve2D',({Polyline (<0,0>,<1,0>)})}";
    let with = |others: &str| {
        model(&format!(
            "{{#1 Wall 'id',$,$,$,$,$,{{ProductDefinitionShape $,$,({axis}{others})}}}}"
        ))
    };
    with("").has_length(1.0);
    assert!(
        with(&format!(",{{ShapeRepresentation $,'Body',$,({BLOCK})}}"))
            .has_volume(6.0)
            .line
            .is_empty()
    );
}
