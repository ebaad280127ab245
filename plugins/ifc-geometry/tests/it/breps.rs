use std::f64::consts::{FRAC_1_SQRT_2, PI};

use crate::support::{Made, item, model, product};

const CUBE: [[usize; 4]; 6] =
    [[0, 2, 3, 1], [4, 5, 7, 6], [0, 1, 5, 4], [2, 6, 7, 3], [0, 4, 6, 2], [1, 3, 7, 5]];

/// The faces of a cube, each with points of its own. Those that are `turned` face inward.
pub fn cube_faces(low: f64, high: f64, turned: impl Fn(usize) -> bool) -> Vec<String> {
    let point = |corner: usize| {
        let [x, y, z] = [1, 2, 4].map(|bit| if corner & bit == 0 { low } else { high });
        format!("<{x},{y},{z}>")
    };
    let face = |(at, corners): (usize, [usize; 4])| {
        let sense = if turned(at) { ".F." } else { ".T." };
        format!(
            "{{Face ({{FaceOuterBound {{PolyLoop ({})}},{sense}}})}}",
            corners.map(point).join(",")
        )
    };
    CUBE.into_iter().enumerate().map(face).collect()
}

fn shell(low: f64, high: f64, turned: impl Fn(usize) -> bool) -> String {
    format!("{{ClosedShell ({})}}", cube_faces(low, high, turned).join(","))
}

#[test]
fn a_faceted_solid_faces_outward_whatever_the_file_says() {
    for turned in [0b000000, 0b111111, 0b000101] {
        item(&format!("{{FacetedBrep {}}}", shell(0.0, 2.0, |face| turned >> face & 1 == 1)))
            .has_volume(8.0);
    }
}

#[test]
fn a_void_faces_inward() {
    let [outer, void] = [shell(0.0, 3.0, |_| false), shell(1.0, 2.0, |_| false)];
    item(&format!("{{FacetedBrepWithVoids {outer},({void})}}")).has_volume(26.0);
}

#[test]
fn surface_models_stay_open() {
    let faces = cube_faces(0.0, 2.0, |_| false)[1..].join(",");
    item(&format!("{{ShellBasedSurfaceModel ({{OpenShell ({faces})}})}}")).has_area(20.0);
    item(&format!("{{FaceBasedSurfaceModel ({{ConnectedFaceSet ({faces})}})}}")).has_area(20.0);
}

#[test]
fn face_sets_follow_their_indices() {
    let points = "{CartesianPointList3D ((9,9,9),(0,0,0),(1,0,0),(0,2,0),(0,0,3)),$}";
    item(&format!(
        "{{TriangulatedFaceSet {points},$,$,((1,3,2),(1,2,4),(2,3,4),(3,1,4)),(2,3,4,5)}}"
    ))
    .has_volume(1.0)
    .has_box([0.0; 3], [1.0, 2.0, 3.0]);
    let points =
        "{CartesianPointList3D ((0,0,0),(4,0,0),(4,4,0),(0,4,0),(1,1,0),(2,1,0),(1,3,0)),$}";
    item(&format!(
        "{{PolygonalFaceSet {points},$,({{IndexedPolygonalFaceWithVoids (1,2,3,4),((5,6,7))}}),$}}"
    ))
    .has_area(15.0);
}

#[test]
fn terrain_leaves_out_its_holes() {
    let points = "{CartesianPointList3D ((0,0,0),(4,0,0),(4,4,0),(0,2,0)),$}";
    item(&format!("{{TriangulatedIrregularNetwork {points},$,.F.,((1,2,3),(1,3,4)),$,(0,-1)}}"))
        .has_area(8.0);
}

fn bound(edges: &[(u32, bool)]) -> String {
    let oriented = |(edge, ahead): &(u32, bool)| {
        format!("{{OrientedEdge *,*,#{edge},.{}.}}", if *ahead { 'T' } else { 'F' })
    };
    format!(
        "{{FaceBound {{EdgeLoop ({})}},.T.}}",
        edges.iter().map(oriented).collect::<Vec<_>>().join(",")
    )
}

/// The edge `#id` round the Z axis, with the vertex `#id+1`.
fn rim(id: u32, radius: f64, z: f64) -> String {
    let vertex = id + 1;
    format!(
        "{{#{id} EdgeCurve {{#{vertex} VertexPoint <{radius},0,{z}>}},#{vertex},{{Circle @<0,0,{z}>,{radius}}},.T.}}"
    )
}

fn advanced(edges: &str, faces: &[(String, &str)]) -> Made {
    let faces: Vec<_> = faces
        .iter()
        .map(|(bounds, surface)| format!("{{AdvancedFace ({bounds}),{surface},.T.}}"))
        .collect();
    let brep = format!("{{AdvancedBrep {{ClosedShell ({})}}}}", faces.join(","));
    model(&(product("$", &brep) + edges))
}

const PLANE: &str = "{Plane @<0,0,0>}";

#[test]
fn a_cylinder_needs_no_seam_but_may_have_one() {
    let edges = rim(10, 2.0, 0.0)
        + &rim(20, 2.0, 3.0)
        + "{#30 EdgeCurve #11,#21,{Line <2,0,0>,{Vector [0,0,1],1}},.T.}";
    let seamless = bound(&[(10, true)]) + "," + &bound(&[(20, false)]);
    let seamed = bound(&[(10, true), (30, true), (20, false), (30, false)]);
    let profile = "{ArbitraryClosedProfileDef .CURVE.,$,{Circle @<0,0,0>,2}}";
    let extruded = format!("{{SurfaceOfLinearExtrusion {profile},$,[0,0,1],3}}");
    for surface in ["{CylindricalSurface @<0,0,0>,2}", &extruded] {
        for side in [&seamless, &seamed] {
            let faces = [
                (side.clone(), surface),
                (bound(&[(10, false)]), PLANE),
                (bound(&[(20, true)]), PLANE),
            ];
            advanced(&edges, &faces).has_volume(12.0 * PI).has_area(20.0 * PI);
        }
    }
}

#[test]
fn curved_faces_that_disagree_are_turned_outward() {
    let (edges, side) = (
        rim(10, 2.0, 0.0) + &rim(20, 2.0, 3.0),
        bound(&[(10, true)]) + "," + &bound(&[(20, false)]),
    );
    let faces = [
        (side, "{CylindricalSurface @<0,0,0>,2}"),
        (bound(&[(10, true)]), PLANE),
        (bound(&[(20, true)]), PLANE),
    ];
    advanced(&edges, &faces).has_volume(12.0 * PI);
}

#[test]
fn a_dome_lies_on_the_left_of_its_rim() {
    let dome = |up| {
        [(bound(&[(10, up)]), "{SphericalSurface @<0,0,0>,0.5}"), (bound(&[(10, !up)]), PLANE)]
    };
    let edge = rim(10, 0.4, 0.3);
    let cap = PI * 0.04 * (1.5 - 0.2) / 3.0;
    assert!((advanced(&edge, &dome(true)).mesh.volume() / cap - 1.0).abs() < 0.01);
    advanced(&edge, &dome(false)).has_volume(PI / 6.0 - cap);
}

#[test]
fn a_cone_closes_at_its_tip() {
    let profile = "{ArbitraryOpenProfileDef .CURVE.,$,{Polyline (<2,0,0>,<0,0,3>)}}";
    let surface = format!("{{SurfaceOfRevolution {profile},$,{{Axis1Placement <0,0,0>,[0,0,1]}}}}");
    let edges = rim(10, 2.0, 0.0)
        + "{#30 EdgeCurve #11,{VertexPoint <0,0,3>},{Polyline (<2,0,0>,<0,0,3>)},.T.}";
    for side in [bound(&[(10, true)]), bound(&[(10, true), (30, true), (30, false)])] {
        advanced(&edges, &[(side, &surface), (bound(&[(10, false)]), PLANE)]).has_volume(4.0 * PI);
    }
}

#[test]
fn half_a_torus_lies_between_two_rims() {
    let top = bound(&[(10, true)]) + "," + &bound(&[(20, false)]);
    let base = bound(&[(10, false)]) + "," + &bound(&[(20, true)]);
    let made = advanced(
        &(rim(10, 1.5, 0.0) + &rim(20, 0.5, 0.0)),
        &[(top, "{ToroidalSurface @<0,0,0>,1,0.5}"), (base, PLANE)],
    );
    made.has_volume(PI * PI / 4.0).has_box([-1.5, -1.5, 0.0], [1.5, 1.5, 0.5]);
}

#[test]
fn a_rational_surface_is_an_exact_quarter_cylinder() {
    let (rows, w) = ("((<1,0,0>,<1,0,2>),(<1,1,0>,<1,1,2>),(<0,1,0>,<0,1,2>))", FRAC_1_SQRT_2);
    let knots = "(3,3),(2,2),(0,1),(0,1),.UNSPECIFIED.";
    item(&format!("{{RationalBSplineSurfaceWithKnots 2,1,{rows},.UNSPECIFIED.,.F.,.F.,.F.,{knots},((1,1),({w},{w}),(1,1))}}"))
        .has_area(PI);
}

#[test]
fn a_twisted_surface_is_divided_though_its_lines_are_straight() {
    let (rows, knots) = ("((<0,0,0>,<0,1,0>),(<1,0,0>,<1,1,1>))", "(2,2),(2,2),(0,1),(0,1),$");
    // The integral of √(1 + x² + y²) over the unit square.
    item(&format!("{{BSplineSurfaceWithKnots 1,1,{rows},$,.F.,.F.,.F.,{knots}}}"))
        .has_area(1.28079);
}
