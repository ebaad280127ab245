use std::f64::consts::PI;

use stepflow_drawing::{DAffine2, DVec2, GradientShape, Hatch, ItemKind};
use stepflow_plot::geometry::Tracer;

use crate::support::*;

fn hatch(groups: &str) -> Hatch {
    inner!(item(&format!("0 HATCH, {groups}")).kind, ItemKind::Hatch)
}

fn border(hatch: &Hatch) -> Vec<DVec2> {
    Tracer::new(DAffine2::IDENTITY).outline(&hatch.outlines[0]).finish().flattened(1e-5).concat()
}

fn area(ring: &[DVec2]) -> f64 {
    ring.windows(2).map(|edge| edge[0].perp_dot(edge[1])).sum::<f64>().abs() / 2.0
}

fn square(flags: u8, half: u8) -> String {
    format!(
        "92 {flags}, 72 0, 73 1, 93 4, 10 -{half}, 20 -{half}, 10 {half}, 20 -{half}, 10 {half}, 20 {half}, 10 -{half}, 20 {half}, 97 0"
    )
}

#[test]
fn a_clockwise_arc_edge_is_the_short_arc() {
    let quarter = hatch(
        "70 1, 91 1, 92 1, 93 3, 72 1, 10 0, 20 0, 11 0, 21 2,
         72 2, 10 0, 20 0, 40 2, 50 270, 51 360, 73 0, 72 1, 10 2, 20 0, 11 0, 21 0",
    );
    assert_eq!(quarter.outlines[0].edges.len(), 1, "lines and arcs become one polyline");
    assert!((area(&border(&quarter)) - PI).abs() < 1e-2);
    assert!(passes(&border(&quarter), [1.2, 1.6]));
}

#[test]
fn a_clockwise_ellipse_edge_has_true_angles() {
    let sector = hatch(
        "70 1, 91 1, 92 1, 93 2, 72 3, 10 0, 20 0, 11 4, 21 0, 40 0.75, 50 315, 51 360, 73 0,
         72 1, 10 4, 20 0, 11 0, 21 0",
    );
    let border = border(&sector);
    near(border[0], [2.4, 2.4]);
    assert!((area(&border) - 6.0 * 0.6_f64.acos()).abs() < 1e-2);
}

#[test]
fn an_edge_that_runs_backward_is_turned() {
    let triangle = hatch(
        "70 1, 91 1, 92 1, 93 3, 72 1, 10 0, 20 0, 11 4, 21 0, 72 1, 10 0, 20 3, 11 4, 21 0,
         72 1, 10 0, 20 3, 11 0, 21 0",
    );
    close(area(&border(&triangle)), 6.0);
}

#[test]
fn the_style_says_which_islands_stay_open() {
    let paths = [square(3, 9), square(18, 6), square(2, 3)].join(", ");
    let outlines = |style| hatch(&format!("70 1, 91 3, {paths}, 75 {style}")).outlines.len();
    assert_eq!([0, 1, 2].map(outlines), [3, 2, 1]);
}

#[test]
fn a_pattern_is_mirrored_with_its_hatch() {
    let lines = "78 1, 53 45, 43 1, 44 0, 45 -1, 46 1, 79 2, 49 2, 49 -1";
    let mirrored =
        hatch(&format!("{MIRRORED}, 2 ANSI31, 70 0, 91 1, {}, 75 0, {lines}", square(3, 5)));
    let family = &mirrored.pattern.unwrap().families[0];
    close(family.direction, 0.75 * PI);
    near(family.origin, [-1.0, 0.0]);
    near(family.offset, [1.0, 1.0]);
    assert_eq!(family.dashes, [2.0, -1.0]);
}

#[test]
fn a_gradient_has_its_shape_and_colours() {
    let stops = "453 2, 463 0, 63 1, 463 1, 63 5, 421 66051";
    let groups = format!("70 1, 91 1, {}, 75 0, 450 1, {stops}, 470 INVSPHERICAL", square(3, 5));
    let gradient = hatch(&groups).gradient.unwrap();
    assert_eq!((gradient.shape, gradient.inverted), (GradientShape::Spherical, true));
    assert_eq!([gradient.first.rgb(), gradient.second.rgb()], [[255, 0, 0], [1, 2, 3]]);
}

#[test]
fn a_wipeout_is_measured_in_pixels_from_the_top() {
    let wipeout = item(
        "0 WIPEOUT, 10 10, 20 20, 11 4, 21 0, 12 0, 22 2, 13 1, 23 1, 14 -0.5, 24 -0.5, 14 0.5, 24 0",
    );
    let corners = inner!(wipeout.kind, ItemKind::Mask).corners;
    near(corners[0], [10.0, 22.0]);
    near(corners[2], [14.0, 21.0]);
}
