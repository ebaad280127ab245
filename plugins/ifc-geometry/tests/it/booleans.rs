use std::f64::consts::PI;

use stepflow_ifc_geometry::{Reason, Settings};

use crate::breps::cube_faces;
use crate::support::{assert_near, cuboid, element, item, made, model, opening, product};

fn wall() -> String {
    product("$", &cuboid([0.0; 3], [10.0, 1.0, 4.0]))
}

#[test]
fn primitives_have_their_volumes() {
    item("{Block @<1,0,0>,1,2,3}").has_volume(6.0).has_box([1.0, 0.0, 0.0], [2.0, 2.0, 3.0]);
    item("{RectangularPyramid @<0,0,0>,1,2,3}").has_volume(2.0).has_box([0.0; 3], [1.0, 2.0, 3.0]);
    item("{RightCircularCylinder @<0,0,0>,3,2}").has_volume(12.0 * PI);
    item("{RightCircularCone @<0,0,0>,3,2}").has_volume(4.0 * PI);
    item("{CsgSolid {Sphere @<0,0,0>,0.5}}").has_volume(PI / 6.0).has_area(PI);
}

#[test]
fn each_operator_works_on_boxes_that_overlap_touch_or_are_the_same() {
    for (corner, volumes) in [
        ("1,1,1", [15.0, 1.0, 7.0]),
        ("1,0,0", [12.0, 4.0, 4.0]),
        ("2,1,0", [16.0, 0.0, 8.0]),
        ("0,0,0", [8.0, 8.0, 0.0]),
    ] {
        for (operator, volume) in ["UNION", "INTERSECTION", "DIFFERENCE"].into_iter().zip(volumes) {
            let made = item(&format!(
                "{{BooleanResult .{operator}.,{{Block @<0,0,0>,2,2,2}},{{Block @<{corner}>,2,2,2}}}}"
            ));
            if volume == 0.0 {
                assert!(made.shape.parts.is_empty());
            } else {
                made.has_volume(volume);
            }
        }
    }
}

#[test]
fn crossed_cylinders_share_a_steinmetz_solid() {
    let across = "{RightCircularCylinder {Axis2Placement3D <-2,0,0>,[1,0,0],$},4,1}";
    item(&format!(
        "{{BooleanResult .INTERSECTION.,{{RightCircularCylinder @<0,0,-2>,4,1}},{across}}}"
    ))
    .has_volume(16.0 / 3.0)
    .has_area(16.0);
}

#[test]
fn a_half_space_takes_the_side_that_its_flag_says() {
    let clipped = |flag| {
        item(&format!(
            "{{BooleanClippingResult .DIFFERENCE.,{{Block @<0,0,0>,2,2,4}},{{HalfSpaceSolid {{Plane @<0,0,1>}},{flag}}}}}"
        ))
    };
    clipped(".F.").has_volume(4.0).has_box([0.0; 3], [2.0, 2.0, 1.0]);
    clipped(".T.").has_volume(12.0);
}

#[test]
fn a_bounded_half_space_cuts_only_inside_its_polygon() {
    let plane = "{Plane {Axis2Placement3D <0,0,2>,[-1,0,1],$}}";
    let half = format!(
        "{{PolygonalBoundedHalfSpace {plane},.F.,@<0,0,9>,{{Polyline (<0,0>,<1,0>,<1,2>,<0,2>,<0,0>)}}}}"
    );
    item(&format!("{{BooleanClippingResult .DIFFERENCE.,{{Block @<0,0,0>,2,2,4}},{half}}}"))
        .has_volume(13.0);
}

#[test]
fn a_chain_of_results_may_be_longer_than_the_nesting_limit() {
    let notch = |solid, at: u32| {
        format!("{{BooleanResult .DIFFERENCE.,{solid},{{Block @<{},0,1>,1,1,1}}}}", 2 * at)
    };
    item(&(0..300).fold("{Block @<0,0,0>,600,1,2}".to_owned(), notch)).has_volume(900.0);
}

#[test]
fn a_flush_opening_leaves_no_skin_and_few_triangles() {
    for short in [0.0, 1e-9, 2e-5, -2e-5] {
        let made =
            model(&(wall() + &opening(2, &cuboid([1.0, short, 1.0], [3.0, 1.0 - short, 3.0]))));
        assert_eq!(made.has_volume(36.0).has_area(108.0).mesh.triangles.len(), 32);
    }
}

#[test]
fn openings_may_overlap_touch_and_repeat() {
    let spans = [(1.0, 3.0), (2.0, 4.0), (4.0, 5.0), (4.0, 5.0)];
    let doors = (2..)
        .zip(spans)
        .map(|(id, (from, to))| opening(id, &cuboid([from, -1.0, 0.0], [to, 2.0, 2.0])));
    model(&(wall() + &doors.collect::<String>())).has_volume(32.0).has_area(96.0);
}

#[test]
fn a_shaft_through_a_slab_is_a_hole_in_its_profile() {
    let shaft = "{ExtrudedAreaSolid {CircleProfileDef .AREA.,$,$,0.4},@<5,0.5,4>,[0,0,-1],4}";
    // The budget shows that no boolean was needed.
    let settings = Settings { boolean_budget: 0, ..Settings::default() };
    made("IFC4X3_ADD2", &(wall() + &opening(2, shaft)), settings).has_volume(40.0 - 0.64 * PI);
}

#[test]
fn a_wall_that_is_not_manifold_is_cut() {
    // It lacks its bottom, and has a face twice and another inside out.
    let faces = cube_faces(0.0, 4.0, |face| face == 2);
    let wall = format!("{{FacetedBrep {{ClosedShell ({},{})}}}}", faces[1..].join(","), faces[5]);
    model(&(product("$", &wall) + &opening(2, &cuboid([1.0, -1.0, 1.0], [2.0, 5.0, 2.0]))))
        .has_area(96.0 - 2.0 + 16.0);
}

#[test]
fn the_openings_of_a_whole_are_cut_from_its_parts() {
    let hole =
        element(3, "OpeningElement", "{LocalPlacement $,@<1,0,1>}", &cuboid([0.0; 3], [2.0; 3]));
    let whole = format!(
        "{{RelAggregates 'id',$,$,$,{{#2 Wall 'id',$,$,$,$,$,$}},(#1)}}{{RelVoidsElement 'id',$,$,$,#2,{hole}}}"
    );
    model(&(wall() + &whole)).has_volume(36.0);
}

#[test]
fn past_its_budget_an_element_is_reported_and_kept_uncut() {
    let text = wall() + &opening(2, &cuboid([1.0, 0.0, 1.0], [3.0, 1.0, 3.0]));
    let made = made("IFC4X3_ADD2", &text, Settings { boolean_budget: 500, ..Settings::default() });
    assert_eq!(made.reasons(), [Reason::BooleanBudget]);
    assert_near(made.mesh.volume(), 40.0);
}
