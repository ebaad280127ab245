use std::f64::consts::PI;

use stepflow_ifc_geometry::Settings;

use crate::support::{Made, item, made, product};

/// What rounding a right angle to the radius 1 adds or takes.
const FILLET: f64 = 1.0 - PI / 4.0;

/// Its volume is the area of the profile.
fn slice(profile: &str) -> String {
    format!("{{ExtrudedAreaSolid {profile},$,[0,0,1],1}}")
}

fn standard(name: &str, values: &str) -> Made {
    item(&slice(&format!("{{{name}ProfileDef .AREA.,$,$,{values}}}")))
}

#[test]
fn standard_profiles_have_their_areas_and_are_centred() {
    for (name, values, area, [x, y]) in [
        ("Rectangle", "4,2", 8.0, [2.0, 1.0]),
        ("RoundedRectangle", "4,2,1", 8.0 - 4.0 * FILLET, [2.0, 1.0]),
        ("RectangleHollow", "8,6,1,1,2", 24.0 - 12.0 * FILLET, [4.0, 3.0]),
        ("Circle", "2", 4.0 * PI, [2.0, 2.0]),
        ("CircleHollow", "2,1", 3.0 * PI, [2.0, 2.0]),
        ("Ellipse", "3,2", 6.0 * PI, [3.0, 2.0]),
        ("Trapezium", "4,2,2,1", 6.0, [2.0, 1.0]),
        ("IShape", "10,20,2,2,1,$,$", 72.0 + 4.0 * FILLET, [5.0, 10.0]),
        ("AsymmetricIShape", "10,20,2,2,$,6,3,$,$,$,$,$", 68.0, [5.0, 10.0]),
        ("LShape", "10,6,2,2,1,$", 28.0 + 2.0 * FILLET, [3.0, 5.0]),
        ("TShape", "10,8,2,2,1,$,$,$,$", 32.0 + 2.0 * FILLET, [4.0, 5.0]),
        ("UShape", "10,6,2,1,1,$,$", 28.0 + 2.0 * FILLET, [3.0, 5.0]),
        ("CShape", "10,6,1,3,$", 24.0, [3.0, 5.0]),
        ("ZShape", "10,6,2,1,$,$", 28.0, [5.0, 5.0]),
    ] {
        println!("{name}");
        standard(name, values).has_volume(area).has_box([-x, -y, 0.0], [x, y, 1.0]);
    }
}

#[test]
fn a_sloped_flange_is_thicker_at_its_root() {
    // The flange is 2 thick at x = 0, and its free part is centred on x = 1.
    standard("UShape", &format!("20,10,2,2,$,$,{}", 0.1f64.atan()))
        .has_volume(40.0 + 2.0 * 8.0 * 1.9);
}

#[test]
fn the_profiles_of_ifc2x3_are_read_by_their_own_names() {
    let old = |profile| made("IFC2X3", &product("$", &slice(profile)), Settings::default());
    old("{AsymmetricIShapeProfileDef .AREA.,$,$,10,20,2,2,$,6,3,$,$}").has_volume(68.0);
    old("{CraneRailFShapeProfileDef .AREA.,$,$,10,6,$,3,2,2,1,2,$}").has_volume(36.0);
}

#[test]
fn an_outline_that_is_open_and_repeats_points_is_closed_and_cleaned() {
    let outline = "{Polyline (<0,0>,<0,0>,<0,2>,<3,2>,<3,2>,<3,0>)}";
    let made = item(&slice(&format!("{{ArbitraryClosedProfileDef .AREA.,$,{outline}}}")));
    assert_eq!(made.has_volume(6.0).mesh.triangles.len(), 12);
}

#[test]
fn voids_stay_open() {
    let profile = "{ArbitraryProfileDefWithVoids .AREA.,$,{Circle @<0,0,0>,3},\
                   ({Circle @<1.5,0,0>,1},{Polyline (<-2,0>,<-1,0>,<-1,1>,<-2,1>)})}";
    item(&slice(profile)).has_volume(8.0 * PI - 1.0);
}

#[test]
fn a_centre_line_is_thickened_with_mitres() {
    item(&slice("{CenterLineProfileDef .AREA.,$,{Polyline (<0,0>,<4,0>,<4,3>)},1}"))
        .has_volume(7.0);
}

#[test]
fn derived_mirrored_and_composite_profiles_face_outward() {
    let parent = "{RectangleProfileDef .AREA.,$,{Axis2Placement2D <2,0>,$},2,2}";
    let scale = "{CartesianTransformationOperator2DnonUniform $,$,<0,0>,2,3}";
    let scaled = format!("{{DerivedProfileDef .AREA.,$,{parent},{scale},$}}");
    let mirrored = format!("{{MirroredProfileDef .AREA.,$,{parent},*,$}}");
    item(&slice(&format!("{{CompositeProfileDef .AREA.,$,({scaled},{mirrored}),$}}")))
        .has_volume(28.0)
        .has_box([-3.0, -3.0, 0.0], [6.0, 3.0, 1.0]);
}
