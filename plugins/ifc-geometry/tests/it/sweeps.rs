use std::f64::consts::{FRAC_PI_2, PI, TAU};

use crate::support::item;

const SQUARE: &str = "{RectangleProfileDef .AREA.,$,$,2,2}";
const STRIP: &str = "{RectangleProfileDef .AREA.,$,$,2,1}";
const ELBOW: &str = "{Polyline (<0,0,0>,<10,0,0>,<10,10,0>)}";

#[test]
fn an_extrusion_may_lean_and_go_down() {
    item(&format!("{{ExtrudedAreaSolid {SQUARE},@<0,0,4>,[3,0,-4],5}}"))
        .has_volume(16.0)
        .has_box([-1.0, -1.0, 0.0], [4.0, 1.0, 4.0]);
}

#[test]
fn a_tapered_extrusion_is_a_frustum() {
    let [wide, narrow] = [2, 1].map(|radius| format!("{{CircleProfileDef .AREA.,$,$,{radius}}}"));
    item(&format!("{{ExtrudedAreaSolidTapered {wide},$,[0,0,1],3,{narrow}}}")).has_volume(7.0 * PI);
}

#[test]
fn a_revolved_solid_has_the_volume_of_its_centroids_path() {
    let turned = |angle| {
        item(&format!(
            "{{RevolvedAreaSolid {SQUARE},$,{{Axis1Placement <5,0,0>,[0,1,0]}},{angle}}}"
        ))
    };
    turned(FRAC_PI_2).has_volume(10.0 * PI).has_box([-1.0, -1.0, 0.0], [5.0, 1.0, 6.0]);
    turned(TAU).has_volume(40.0 * PI).has_area(80.0 * PI);
}

#[test]
fn a_revolved_solid_tapers_evenly() {
    item(&format!(
        "{{RevolvedAreaSolidTapered {SQUARE},$,{{Axis1Placement <5,0,0>,[0,1,0]}},1,{STRIP}}}"
    ))
    .has_volume(15.0);
}

#[test]
fn a_disk_keeps_its_section_round_a_mitre() {
    item(&format!("{{SweptDiskSolid {ELBOW},1,0.5,$,$}}"))
        .has_volume(15.0 * PI)
        .has_box([0.0, -1.0, -1.0], [11.0, 10.0, 1.0]);
}

#[test]
fn a_disk_is_swept_between_its_parameters() {
    item(&format!("{{SweptDiskSolid {ELBOW},1,$,0.5,1.2}}")).has_volume(7.0 * PI);
}

#[test]
fn a_disk_on_a_closed_curve_has_no_ends() {
    item("{SweptDiskSolid {Circle @<0,0,0>,3},1,$,$,$}")
        .has_volume(6.0 * PI * PI)
        .has_area(12.0 * PI * PI);
}

#[test]
fn a_polygonal_disk_rounds_its_corners() {
    item(&format!("{{SweptDiskSolidPolygonal {ELBOW},1,$,$,$,2}}")).has_volume(PI * (16.0 + PI));
}

#[test]
fn a_profile_points_its_x_axis_at_the_reference() {
    let plane = "{Plane @<0,0,0>}";
    for (entity, reference) in [("FixedReference", "[0,0,1]"), ("SurfaceCurve", plane)] {
        item(&format!(
            "{{{entity}SweptAreaSolid {STRIP},$,{ELBOW},IFCLENGTHMEASURE(2.),$,{reference}}}"
        ))
        .has_volume(36.0)
        .has_box([2.0, -0.5, -1.0], [10.5, 10.0, 1.0]);
    }
}

fn stations(distances: [f64; 2]) -> String {
    let at = |d| {
        format!(
            "{{Axis2PlacementLinear {{PointByDistanceExpression IFCLENGTHMEASURE({d}),$,$,$,#9}},$,$}}"
        )
    };
    distances.map(at).join(",")
}

#[test]
fn a_sectioned_solid_blends_along_its_curve() {
    let (arc, at) = ("{#9 Circle @<0,0,0>,20}", stations([0.0, 30.0]));
    item(&format!("{{SectionedSolidHorizontal {arc},({SQUARE},{STRIP}),({at})}}")).has_volume(90.0);
}

#[test]
fn a_sectioned_surface_branches_by_tags() {
    let (line, at) = ("{#9 Polyline (<0,0,0>,<20,0,0>)}", stations([5.0, 15.0]));
    let narrow = "{OpenCrossProfileDef .CURVE.,$,.T.,(3),(0),('axis','edge'),$}";
    let wide = "{OpenCrossProfileDef .CURVE.,$,.T.,(3,2),(0,0),('axis','edge','bay'),$}";
    item(&format!("{{SectionedSurface {line},({at}),({narrow},{wide})}}"))
        .has_area(40.0)
        .has_box([5.0, 0.0, 0.0], [15.0, 5.0, 0.0]);
}

#[test]
fn a_sectioned_spine_passes_through_its_sections() {
    let spine = "{CompositeCurve ({CompositeCurveSegment .CONTINUOUS.,.T.,{Polyline (<0,0,0>,<0,0,6>)}}),.F.}";
    item(&format!("{{SectionedSpine {spine},({SQUARE},{STRIP}),(@<0,0,0>,@<0,0,6>)}}"))
        .has_volume(18.0);
}

#[test]
fn swept_and_bounded_surfaces_are_sheets() {
    let open = "{ArbitraryOpenProfileDef .CURVE.,$,{Polyline (<1,0>,<1,3>)}}";
    item(&format!("{{SurfaceOfLinearExtrusion {open},$,[0,0,1],2}}")).has_area(6.0);
    item(&format!("{{SurfaceOfRevolution {open},$,{{Axis1Placement <0,0,0>,[0,1,0]}}}}"))
        .has_area(6.0 * PI);
    item("{RectangularTrimmedSurface {CylindricalSurface @<0,0,0>,2},6,0,1,3,.T.,.T.}")
        .has_area(6.0 * (TAU - 5.0));
    item("{CurveBoundedPlane {Plane @<0,0,5>},{Circle @<0,0,0>,2},({Circle @<0,0,0>,1})}")
        .has_area(3.0 * PI)
        .has_box([-2.0, -2.0, 5.0], [2.0, 2.0, 5.0]);
}
