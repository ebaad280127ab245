use std::f64::consts::{PI, TAU};

use stepflow_ifc_geometry::{DVec3, Settings};
use stepflow_plugin::testing::Bench;

use crate::support::{Made, assert_at, item, made_on, model, product};

fn segment(place: &str, start: f64, length: f64, parent: &str) -> String {
    format!(
        "{{CurveSegment .CONTINUOUS.,{place},IFCLENGTHMEASURE({start}),IFCLENGTHMEASURE({length}),{parent}}}"
    )
}

/// An alignment without a representation. Each layout has one segment.
fn designed(layouts: &[(&str, &str, &str)]) -> Made {
    let layout = |(id, (kind, own, values)): (u32, &(&str, &str, &str))| {
        let segment = format!(
            "{{AlignmentSegment 'id',$,$,$,$,$,$,{{Alignment{kind}Segment $,$,{values}}}}}"
        );
        format!(
            "{{RelNests 'id',$,$,$,#1,({{#{id} Alignment{kind} 'id',$,$,$,$,$,${own}}})}}\
             {{RelNests 'id',$,$,$,#{id},({segment})}}"
        )
    };
    model(
        &("{#1 Alignment 'id',$,$,$,$,$,$,$}".to_owned()
            + &(2..).zip(layouts).map(layout).collect::<String>()),
    )
}

/// Where a curve of length 100 ends, from small steps along its curvature.
fn end_of(curvature: impl Fn(f64) -> f64) -> [f64; 3] {
    const STEPS: u32 = 20_000;
    let (mut point, mut heading, step) = (DVec3::ZERO, 0.0, 100.0 / f64::from(STEPS));
    for at in 0..STEPS {
        let turn = curvature((f64::from(at) + 0.5) / f64::from(STEPS)) * step;
        let (sin, cos) = f64::sin_cos(heading + turn / 2.0);
        (point, heading) = (point + DVec3::new(cos, sin, 0.0) * step, heading + turn);
    }
    point.to_array()
}

#[test]
fn each_transition_ends_where_its_curvature_leads_as_a_curve_and_as_a_design() {
    type Progress = fn(f64) -> f64;
    // From straight to a radius of 200, over a length of 100.
    let term = |factor: f64, power: i32| {
        (200.0 * 100f64.powi(power) / factor.abs())
            .powf(1.0 / f64::from(power + 1))
            .copysign(factor)
    };
    let seventh = [term(-20.0, 7), term(70.0, 6), term(-84.0, 5), term(35.0, 4)]
        .map(|a| a.to_string())
        .join(",");
    let transitions: [(_, _, Progress); 5] = [
        ("CLOTHOID", format!("{{Clothoid $,{}}}", term(1.0, 1)), |s| s),
        (
            "BLOSSCURVE",
            format!("{{ThirdOrderPolynomialSpiral $,{},{},$,$}}", term(-2.0, 3), term(3.0, 2)),
            |s| 3.0 * s * s - 2.0 * s.powi(3),
        ),
        ("COSINECURVE", "{CosineSpiral $,-400,400}".into(), |s| (1.0 - (PI * s).cos()) / 2.0),
        ("SINECURVE", format!("{{SineSpiral $,{},{},$}}", -200.0 * TAU, term(1.0, 1)), |s| {
            s - (TAU * s).sin() / TAU
        }),
        ("VIENNESEBEND", format!("{{SeventhOrderPolynomialSpiral $,{seventh},$,$,$,$}}"), |s| {
            35.0 * s.powi(4) - 84.0 * s.powi(5) + 70.0 * s.powi(6) - 20.0 * s.powi(7)
        }),
    ];
    for (kind, spiral, progress) in transitions {
        let end = end_of(|s| progress(s) / 200.0);
        item(&segment("@<0,0,0>", 0.0, 100.0, &spiral)).runs([0.0; 3], end);
        designed(&[("Horizontal", "", &format!("<0,0>,0,0,200,100,$,.{kind}."))])
            .runs([0.0; 3], end);
    }
    let helmert = |s: f64| if s < 0.5 { 2.0 * s * s } else { 1.0 - 2.0 * (1.0 - s).powi(2) };
    designed(&[("Horizontal", "", "<0,0>,0,0,-200,100,$,.HELMERTCURVE.")])
        .runs([0.0; 3], end_of(|s| -helmert(s) / 200.0));
}

#[test]
fn a_cubic_is_a_cubic() {
    let made = designed(&[("Horizontal", "", "<0,0>,0,0,200,100,$,.CUBIC.")]);
    assert!(
        made.has_length(100.0).line.iter().all(|p| (p.y - p.x.powi(3) / 120_000.0).abs() < 1e-9)
    );
}

#[test]
fn a_segment_of_negative_length_runs_against_its_parent() {
    item(&segment("@<5,0,0>", 7.0, -100.0, "{Circle @<9,9,0>,200}"))
        .runs([5.0, 0.0, 0.0], [5.0 + 200.0 * 0.5f64.sin(), 200.0 * (0.5f64.cos() - 1.0), 0.0]);
}

#[test]
fn a_design_has_heights_and_cant() {
    let plan = ("Horizontal", "", "<0,0>,0,0,0,100,$,.LINE.");
    let cant = ("Cant", ",1.5", "0,100,0,0.1,0,0,.LINEARTRANSITION.");
    designed(&[plan, ("Vertical", "", "0,100,10,0.02,0.04,$,.PARABOLICARC."), cant])
        .runs([0.0, 0.0, 10.0], [100.0, 0.0, 13.05]);
    let crest = designed(&[plan, ("Vertical", "", "0,100,0,0.75,-0.75,$,.CIRCULARARC.")]);
    let radius = 50.0 / 0.6;
    assert!(
        crest
            .line
            .iter()
            .all(|p| (p.distance(DVec3::new(50.0, 0.0, -0.8 * radius)) - radius).abs() < 1e-6)
    );
}

/// Northward for 100, rising by 3 in 4.
fn ramp() -> String {
    let line = "{Line <0,0>,{Vector [1,0],1}}";
    let plan = segment("{Axis2Placement2D <0,0>,[0,1]}", 0.0, 100.0, line);
    let profile = segment("{Axis2Placement2D <0,10>,[4,3]}", 0.0, 125.0, line);
    format!("{{GradientCurve ({profile}),.F.,{{CompositeCurve ({plan}),.F.}},$}}")
}

fn placed_on(curve: &str, offsets: &str, directions: &str) -> Made {
    let point = format!("{{PointByDistanceExpression IFCLENGTHMEASURE(40.),{offsets},{curve}}}");
    model(&product(
        &format!("{{LinearPlacement $,{{Axis2PlacementLinear {point},{directions}}},$}}"),
        "{Block @<0,0,0>,1,1,1}",
    ))
}

#[test]
fn a_linear_placement_measures_in_plan_and_follows_the_slope() {
    item(&ramp()).runs([0.0, 0.0, 10.0], [0.0, 100.0, 85.0]);
    let placement = placed_on(&ramp(), "2,5,$", "$,$").shape.placement;
    assert_at(placement.translation, [-2.0, 37.0, 44.0]);
    assert_at(placement.x_axis, [0.0, 0.8, 0.6]);
}

#[test]
fn the_directions_of_a_linear_placement_may_be_relative_or_absolute() {
    for (directions, x) in [
        ("[0,0,1],[1,0,0]", [0.0, 0.8, 0.6]),
        ("[0,0,1],$", [0.0, 1.0, 0.0]),
        ("$,[0,-4,-3]", [0.0, -0.8, -0.6]),
    ] {
        assert_at(placed_on(&ramp(), "$,$,$", directions).shape.placement.x_axis, x);
    }
}

#[test]
fn a_linear_placement_that_cannot_be_measured_takes_the_position_that_is_given() {
    let made = model(&product("{LinearPlacement $,#999,@<7,8,9>}", "{Block @<0,0,0>,1,1,1}"));
    made.has_box([7.0, 8.0, 9.0], [8.0, 9.0, 10.0]);
}

#[test]
fn a_linear_placement_leans_with_the_cant() {
    let (level, roll) = ("{Polyline (<0,0,0>,<80,0,0>)}", 0.2f64);
    let rise = segment("@<0,0,0>", 0.0, 80.0, "{Clothoid $,500}");
    let end = format!("{{Axis2Placement3D <80,0.1,0>,[0,{},{}],$}}", -roll.sin(), roll.cos());
    let placement = placed_on(
        &format!("{{SegmentedReferenceCurve ({rise}),.F.,{level},{end}}}"),
        "$,$,$",
        "$,$",
    )
    .shape
    .placement;
    assert_at(placement.translation, [40.0, 0.0, 0.05]);
    assert_at(placement.y_axis, [0.0, 0.1f64.cos(), 0.1f64.sin()]);
}

#[test]
fn the_alignments_of_ifc4x1_are_read_where_the_schema_has_them() {
    let schema = "SCHEMA early;
        ENTITY IfcAlignment; Axis : IfcAlignmentCurve; END_ENTITY;
        ENTITY IfcCartesianPoint; Coordinates : LIST OF REAL; END_ENTITY;
        ENTITY IfcAlignmentCurve; Horizontal : IfcAlignment2DHorizontal; Vertical : IfcAlignment2DVertical; END_ENTITY;
        ENTITY IfcAlignment2DHorizontal; Segments : LIST OF IfcAlignment2DHorizontalSegment; END_ENTITY;
        ENTITY IfcAlignment2DHorizontalSegment; CurveGeometry : IfcCurveSegment2D; END_ENTITY;
        ENTITY IfcCurveSegment2D; StartPoint : IfcCartesianPoint; StartDirection, SegmentLength : REAL; END_ENTITY;
        ENTITY IfcCircularArcSegment2D SUBTYPE OF (IfcCurveSegment2D); Radius : REAL; IsCCW : BOOLEAN; END_ENTITY;
        ENTITY IfcAlignment2DVertical; Segments : LIST OF IfcAlignment2DVerticalSegment; END_ENTITY;
        ENTITY IfcAlignment2DVerticalSegment; StartDistAlong, HorizontalLength, StartHeight, StartGradient : REAL; END_ENTITY;
        ENTITY IfcAlignment2DVerSegParabolicArc SUBTYPE OF (IfcAlignment2DVerticalSegment);
          ParabolaConstant : REAL; IsConvex : BOOLEAN; END_ENTITY;
        END_SCHEMA;";
    let text = "{#1 Alignment {AlignmentCurve \
        {Alignment2DHorizontal ({Alignment2DHorizontalSegment {CircularArcSegment2D <0,0>,0,100,200,.F.}})},\
        {Alignment2DVertical ({Alignment2DVerSegParabolicArc 0,100,10,0,1000,.T.})}}}";
    let [x, y, _] = end_of(|_| -1.0 / 200.0);
    made_on(&Bench::new().schema(schema), "EARLY", text, Settings::default())
        .runs([0.0, 0.0, 10.0], [x, y, 5.0]);
}
