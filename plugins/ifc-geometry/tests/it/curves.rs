use std::f64::consts::{FRAC_1_SQRT_2, FRAC_PI_2, PI};

use crate::support::item;

const CIRCLE: &str = "{Circle @<0,0,0>,2}";

fn trimmed(basis: &str, from: &str, to: &str, sense: &str) -> String {
    format!("{{TrimmedCurve {basis},({from}),({to}),{sense},.UNSPECIFIED.}}")
}

#[test]
fn a_trimmed_circle_goes_the_way_of_its_sense() {
    let arc = |sense| item(&trimmed(CIRCLE, "<0,-2>", "IFCPARAMETERVALUE(0.)", sense));
    arc(".T.").has_length(PI).runs([0.0, -2.0, 0.0], [2.0, 0.0, 0.0]);
    arc(".F.").has_length(3.0 * PI).runs([0.0, -2.0, 0.0], [2.0, 0.0, 0.0]);
    item(&trimmed(CIRCLE, "<0,2>", "<0,2>", ".T.")).has_length(4.0 * PI);
}

#[test]
fn the_parameter_of_a_line_counts_its_vector() {
    item(&trimmed(
        "{Line <1,0>,{Vector [0,5],2}}",
        "IFCPARAMETERVALUE(1.)",
        "IFCPARAMETERVALUE(3.)",
        ".T.",
    ))
    .runs([1.0, 2.0, 0.0], [1.0, 6.0, 0.0]);
}

#[test]
fn an_ellipse_is_trimmed_at_points() {
    item(&trimmed("{Ellipse @<0,0,0>,5,3}", "<3,2.4>", "<-5,0>", ".T."))
        .runs([3.0, 2.4, 0.0], [-5.0, 0.0, 0.0]);
}

#[test]
fn an_indexed_curve_has_arcs_through_three_points() {
    let points = "{CartesianPointList2D ((0,0),(3,0),(4,-1),(3,-2)),$}";
    item(&format!("{{IndexedPolyCurve {points},(IFCLINEINDEX((1,2)),IFCARCINDEX((2,3,4))),.F.}}"))
        .has_length(3.0 + PI)
        .runs([0.0; 3], [3.0, -2.0, 0.0]);
}

#[test]
fn a_segment_with_the_wrong_sense_is_turned() {
    let segments = ["<0,0>,<3,0>", "<3,4>,<3,0>"]
        .map(|ends| format!("{{CompositeCurveSegment .CONTINUOUS.,.T.,{{Polyline ({ends})}}}}"));
    item(&format!("{{CompositeCurve ({}),.F.}}", segments.join(",")))
        .has_length(7.0)
        .runs([0.0; 3], [3.0, 4.0, 0.0]);
}

#[test]
fn a_rational_spline_is_an_exact_arc() {
    let made = item(&format!(
        "{{RationalBSplineCurveWithKnots 2,(<1,0>,<1,1>,<0,1>),.UNSPECIFIED.,.F.,.F.,(3,3),(0,1),.UNSPECIFIED.,(1,{FRAC_1_SQRT_2},1)}}"
    ));
    assert!(
        made.has_length(FRAC_PI_2).line.iter().all(|point| (point.length() - 1.0).abs() < 1e-12)
    );
}

#[test]
fn an_offset_curve_lies_to_the_left() {
    item(&format!("{{OffsetCurve2D {},0.5,.F.}}", trimmed(CIRCLE, "<2,0>", "<-2,0>", ".T.")))
        .has_length(1.5 * PI);
    let offset =
        |at, left| format!("{{PointByDistanceExpression IFCLENGTHMEASURE({at}.),{left},1,$,#9}}");
    item(&format!(
        "{{OffsetCurveByDistances {{#9 Polyline (<0,0,0>,<10,0,0>)}},({},{}),$}}",
        offset(2, 1),
        offset(6, 4)
    ))
    .has_length(11.0)
    .runs([0.0, 1.0, 1.0], [10.0, 4.0, 1.0]);
}

#[test]
fn a_line_on_a_cylinder_is_a_helix() {
    item("{Pcurve {CylindricalSurface @<0,0,0>,1},{Polyline (<0,0>,<12,5>)}}").has_length(13.0);
}
