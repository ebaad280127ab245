use stepflow_ifc_geometry::{Reason, Settings};

use crate::support::{assert_near, item, made, model, product};

const BLOCK: &str = "{Block @<0,0,0>,1,2,3}";
const SAME: &str = "{CartesianTransformationOperator3D $,$,<0,0,0>,$,$}";

#[test]
fn a_faulty_item_is_reported_and_the_rest_converts() {
    let bad = |attribute: &str| Reason::BadValue(attribute.into());
    let circle = "{CircleProfileDef .AREA.,$,$,1}";
    let own_map = format!(
        "{{#7 MappedItem {{RepresentationMap @<0,0,0>,{{ShapeRepresentation $,$,$,(#7)}}}},{SAME}}}"
    );
    for (faulty, reason) in [
        ("#999", Reason::MissingInstance),
        ("{ExtrudedAreaSolid #999,$,[0,0,1],1}", Reason::MissingInstance),
        (&format!("{{ExtrudedAreaSolid {circle},$,[0,0,0],1}}"), bad("ExtrudedDirection")),
        (&format!("{{ExtrudedAreaSolid {circle},$,[0,0,1],1.E308}}"), bad("Depth")),
        (&format!("{{ExtrudedAreaSolid {circle},$,[0,0,1],0}}"), Reason::Degenerate),
        ("{Block @<1.E20,0,0>,1.E20,1.E20,1.E20}", Reason::OutOfRange),
        (
            "{TriangulatedFaceSet {CartesianPointList3D ((0,0,0)),$},$,$,((0,1,2)),$}",
            bad("CoordIndex"),
        ),
        ("{BSplineCurveWithKnots 3,(<0,0>,<1,1>),$,$,$,(999999999,1),(1,0),$}", bad("Knots")),
        ("{Line <0,0>,{Vector [1,0],1}}", Reason::Unbounded),
        ("{TextLiteral 'a',@<0,0,0>,.LEFT.}", Reason::Unsupported),
        ("{#7 TrimmedCurve #7,(<0,0>),(<1,0>),.T.,$}", Reason::Cycle),
        ("{#7 BooleanResult .UNION.,#7,#7}", Reason::Cycle),
        ("{#7 CsgSolid #7}", Reason::Cycle),
        (&own_map, Reason::Cycle),
    ] {
        let made = item(&format!("{faulty},{BLOCK}"));
        assert_eq!(made.reasons().first(), Some(&reason), "{faulty}");
        assert_near(made.mesh.volume(), 6.0);
    }
}

#[test]
fn a_placement_relative_to_itself_is_a_cycle() {
    let made = model(&product("{#7 LocalPlacement {LocalPlacement #7,@<1,0,0>},@<1,0,0>}", BLOCK));
    assert_eq!((made.reasons(), made.shape.parts.len()), (vec![Reason::Cycle], 0));
}

#[test]
fn a_place_far_beyond_its_curve_is_refused() {
    let point = "{PointByDistanceExpression IFCLENGTHMEASURE(1.E7),$,$,$,{Polyline (<0,0>,<9,0>)}}";
    let made = model(&product(
        &format!("{{LinearPlacement $,{{Axis2PlacementLinear {point},$,$}},$}}"),
        BLOCK,
    ));
    assert_eq!(made.reasons(), [Reason::BadValue("DistanceAlong".into())]);
}

#[test]
fn nesting_has_a_limit() {
    let deep = (0..300).fold(BLOCK.to_owned(), |inner, _| format!("{{CsgSolid {inner}}}"));
    assert_eq!(item(&deep).reasons(), [Reason::TooDeep]);
}

#[test]
fn maps_that_double_at_each_level_end_at_the_limit_of_points() {
    let doubled = (10..70).fold(BLOCK.to_owned(), |inner, id| {
        let map =
            format!("{{#{id} RepresentationMap @<0,0,0>,{{ShapeRepresentation $,$,$,({inner})}}}}");
        format!("{{MappedItem {map},{SAME}}},{{MappedItem #{id},{SAME}}}")
    });
    let made = made(
        "IFC4X3_ADD2",
        &product("$", &doubled),
        Settings { max_points: 100_000, ..Settings::default() },
    );
    assert_eq!(made.reasons(), [Reason::TooManyPoints]);
}
