use std::f64::consts::{FRAC_1_SQRT_2, FRAC_PI_2, PI};

use stepflow_drawing::{Curve, ItemKind};
use stepflow_plot::geometry::Evaluator;

use crate::support::*;

#[test]
fn a_mirrored_arc_keeps_its_side() {
    let arc =
        inner!(curve(&format!("0 ARC, 10 5, 20 1, 40 2, 50 0, 51 90, {MIRRORED}")), Curve::Arc);
    near(arc.centre, [-5.0, 1.0]);
    close(arc.start_angle, FRAC_PI_2);
    close(arc.end_angle, PI);
}

#[test]
fn a_mirrored_circle_is_below_the_plane() {
    let item = item(&format!("0 CIRCLE, 10 5, 20 1, 30 3, 40 2, {MIRRORED}"));
    assert_eq!(item.elevation, Some(-3.0));
    near(inner!(inner!(item.kind, ItemKind::Stroke).curve, Curve::Circle).centre, [-5.0, 1.0]);
}

#[test]
fn a_tilted_circle_is_an_ellipse_and_a_loss() {
    let circle = "0 CIRCLE, 10 0, 20 0, 40 2, 210 0, 220 -0.8, 230 0.6";
    let ellipse = inner!(curve(circle), Curve::Ellipse);
    near([ellipse.major_radius, ellipse.minor_radius].into(), [2.0, 1.2]);
    assert_eq!(attempt(&[&format!("ENTITIES, {circle}")]).lost("CIRCLE"), 1);
}

#[test]
fn an_upright_arc_is_as_long_as_its_shadow() {
    let points = trace(&curve("0 ARC, 10 0, 20 0, 40 2, 50 270, 51 90, 210 0, 220 -1, 230 0"));
    assert_eq!(points.len(), 3);
    near(points[1], [2.0, 0.0]);
}

#[test]
fn a_mirrored_ellipse_turns_the_other_way() {
    let quarter = format!("0 ELLIPSE, 10 1, 20 0, 11 4, 21 0, 40 0.5, 41 0, 42 {FRAC_PI_2}");
    assert!(passes(&trace(&curve(&quarter)), [1.0, 2.0]));
    let mirrored = trace(&curve(&format!("{quarter}, {MIRRORED}")));
    assert!(passes(&mirrored, [1.0, -2.0]) && passes(&mirrored, [5.0, 0.0]));
    assert!(!passes(&mirrored, [-3.0, 0.0]));
}

#[test]
fn bulges_lie_on_the_right_side() {
    let polyline =
        "0 LWPOLYLINE, 70 1, 10 0, 20 0, 42 -1, 10 4, 20 0, 10 4, 20 -6, 10 0, 20 -6, 42 1";
    let points = trace(&curve(polyline));
    assert!(passes(&points, [2.0, 2.0]), "a negative bulge turns clockwise");
    assert!(passes(&points, [3.0, -3.0]), "the closing segment has the last bulge");
    let mirrored = trace(&curve(&format!("{polyline}, {MIRRORED}")));
    assert!(passes(&mirrored, [-2.0, 2.0]) && passes(&mirrored, [-3.0, -3.0]));
}

#[test]
fn widths_are_one_number_where_they_can_be() {
    let even = inner!(curve("0 LWPOLYLINE, 43 0.5, 10 0, 20 0, 10 1, 20 0"), Curve::Polyline);
    assert_eq!((even.width, even.widths), (Some(0.5), None));
    let tapered = "0 POLYLINE, 66 1, 40 2, 41 2, 0 VERTEX, 10 0, 20 0, 0 VERTEX, 10 1, 20 0, 41 0,
        0 VERTEX, 10 2, 20 0, 0 SEQEND";
    assert_eq!(
        inner!(curve(tapered), Curve::Polyline).widths.unwrap()[..2],
        [[2.0; 2], [2.0, 0.0]]
    );
}

#[test]
fn a_tilt_narrows_only_the_segments_that_run_across_it() {
    let tilted =
        curve("0 LWPOLYLINE, 43 1, 10 0, 20 0, 10 9, 20 0, 10 9, 20 9, 210 0, 220 -0.8, 230 0.6");
    let widths = inner!(tilted, Curve::Polyline).widths.unwrap();
    near([widths[0][0], widths[1][0]].into(), [0.6, 1.0]);
}

#[test]
fn the_frame_of_a_smoothed_polyline_is_not_drawn() {
    let smoothed =
        "0 POLYLINE, 66 1, 70 4, 0 VERTEX, 10 9, 20 9, 70 16, 0 VERTEX, 10 0, 20 0, 70 8,
        0 VERTEX, 10 1, 20 0, 70 8, 0 SEQEND";
    assert_eq!(trace(&curve(smoothed)), [[0.0, 0.0].into(), [1.0, 0.0].into()]);
}

#[test]
fn a_solid_is_not_a_bow_tie() {
    let solid = item("0 SOLID, 10 0, 20 0, 11 1, 21 0, 12 0, 22 1, 13 1, 23 1");
    near(inner!(solid.kind, ItemKind::Face).corners[2], [1.0, 1.0]);
    let triangle = item("0 SOLID, 10 0, 20 0, 11 1, 21 0, 12 0, 22 1, 13 0, 23 1");
    assert_eq!(inner!(triangle.kind, ItemKind::Face).corners.len(), 3);
}

#[test]
fn weights_make_a_spline_a_circle() {
    let points = trace(&curve(&format!(
        "0 SPLINE, 71 2, 40 0, 40 0, 40 0, 40 1, 40 1, 40 1, 41 1, 41 {FRAC_1_SQRT_2}, 41 1,
         10 1, 20 0, 10 1, 20 1, 10 0, 20 1"
    )));
    assert!(points.len() > 9 && points.iter().all(|point| (point.length() - 1.0).abs() < 1e-4));
}

#[test]
fn a_repeated_knot_keeps_its_kink() {
    let kinked = curve(
        "0 SPLINE, 71 2, 40 0, 40 0, 40 0, 40 1, 40 1, 40 2, 40 2, 40 2,
         10 0, 20 0, 10 1, 20 0, 10 2, 20 0, 10 2, 20 1, 10 2, 20 2",
    );
    assert_eq!(inner!(kinked, Curve::Spline).multiplicities, [3, 2, 3]);
    assert!(passes(&trace(&kinked), [2.0, 0.0]));
}

#[test]
fn fit_points_give_the_natural_spline_through_them() {
    let spline = inner!(curve("0 SPLINE, 11 0, 21 0, 11 3, 21 4, 11 6, 21 0"), Curve::Spline);
    assert_eq!(spline.knots, [0.0, 5.0, 10.0]);
    let evaluator = Evaluator::new(&spline).unwrap();
    near(evaluator.point(3, 1.0), [3.0, 4.0]);
    // With free ends, y = 6t - 2t³ on the first span.
    near(evaluator.point(3, 0.5), [1.5, 2.75]);
}

#[test]
fn fit_points_follow_their_tangents_and_close_smoothly() {
    let square = "0 SPLINE, 11 1, 21 0, 11 0, 21 1, 11 -1, 21 0, 11 0, 21 -1";
    let open = inner!(curve(&format!("{square}, 12 5, 22 0")), Curve::Spline);
    near((open.control_points[1] - open.control_points[0]).normalize(), [1.0, 0.0]);
    let closed = inner!(curve(&format!("{square}, 70 1")), Curve::Spline);
    assert!(closed.closed);
    near((closed.control_points[1] - closed.control_points[0]).normalize(), [0.0, 1.0]);
}

#[test]
fn faulty_knots_are_replaced_and_reported() {
    let outcome = attempt(&["ENTITIES, 0 SPLINE, 40 1, 40 0, 10 0, 20 0, 10 1, 20 1, 10 2, 20 0"]);
    assert_eq!(outcome.lost("SPLINE"), 1);
    let stroke = inner!(read(outcome).drawing.items[0].kind, ItemKind::Stroke);
    assert!(passes(&trace(&stroke.curve), [1.0, 0.5]));
}

#[test]
fn construction_lines_run_both_ways() {
    let ray = inner!(curve("0 XLINE, 10 1, 20 2, 11 0, 21 5"), Curve::Ray);
    assert_eq!((ray.direction, ray.both_ways), ([0.0, 1.0].into(), true));
}

#[test]
fn numbers_out_of_range_cost_only_their_entity() {
    for number in ["1e16", "-1e30"] {
        let outcome = attempt(&[&format!("ENTITIES, 0 CIRCLE, 40 {number}, 0 POINT, 10 1")]);
        assert!(outcome.codes().contains(&"dxf-drawing.number"));
        assert_eq!(outcome.lost("CIRCLE"), 1);
        assert_eq!(read(outcome).drawing.items.len(), 1);
    }
}

#[test]
fn what_a_drawing_lacks_is_a_loss_with_its_place() {
    let outcome = attempt(&["ENTITIES, 0 3DSOLID, 0 3DSOLID, 0 3DFACE, 0 CIRCLE, 40 0, 0 NOVELTY"]);
    assert_eq!(
        ["3DSOLID", "3DFACE", "CIRCLE", "NOVELTY"].map(|kind| outcome.lost(kind)),
        [2, 1, 1, 1]
    );
    assert!(outcome.losses.iter().all(|loss| loss.origin.is_some()));
}
