use stepflow_plugin::Origin;
use stepflow_plugin::testing::{Bench, Built, Outcome};

use super::*;

fn bench() -> Bench {
    Bench::new().schema(include_str!("../sdk/schemas/scene.exp"))
}

fn read(unit: &str, body: &str) -> Outcome<Built> {
    let text = format!("<LandXML><Units><Metric linearUnit='{unit}'/></Units>\n{body}</LandXML>");
    bench().read::<LandXml>("a.xml", text)
}

fn course(pieces: &str, profile: &str) -> Vec<DVec3> {
    let body = format!(
        "<Alignments><Alignment><CoordGeom>{pieces}</CoordGeom>{profile}</Alignment></Alignments>"
    );
    let model = bench().open(&read("meter", &body).unwrap());
    let polyline = Scene::bind(model.dictionary().unwrap()).unwrap().polyline;
    let numbers = model.instances_of(polyline).next().unwrap().get(polyline.coordinates).members();
    let numbers: Vec<_> = numbers.map(|number| number.real().unwrap()).collect();
    numbers.chunks(3).map(DVec3::from_slice).collect()
}

#[track_caller]
fn assert_near(point: DVec3, expected: [f64; 3]) {
    assert!(point.distance(expected.into()) < 1e-4, "{point} is not {expected:?}");
}

const POINTS: &str =
    "<Pnts><P id='a'>0 0 100</P><P id='b'>200 0 100</P><P id='c'>0 300 100</P></Pnts>";

fn surface(faces: &str) -> String {
    format!(
        "<Surfaces><Surface><Definition>{POINTS}\n\
         <Faces>{faces}</Faces></Definition></Surface></Surfaces>"
    )
}

#[test]
fn a_surface_is_in_metres_with_east_first_and_faces_up() {
    let model = read("centimeter", &surface("<F>a b c</F><F i='1'>a b c</F>")).unwrap().to_string();
    assert!(model.contains("MESH((0.0,0.0,1.0,0.0,2.0,1.0,3.0,0.0,1.0),(0,2,1))"), "{model}");
}

#[test]
fn a_face_with_a_missing_point_is_an_error_at_its_line() {
    assert_eq!(read("meter", &surface("<F>a b d</F>")).error().places, [Origin::Line(3).into()]);
}

#[test]
fn a_clockwise_arc_goes_the_long_way_if_it_must() {
    let points = course(
        "<Curve rot='cw'><Start>0 50</Start><Center>0 0</Center><End>50 0</End></Curve>",
        "",
    );
    assert_eq!(points.len(), 237);
    assert_near(points[236], [0.0, 50.0, 0.0]);
    assert!(points[1].y < 0.0);
}

#[test]
fn a_clothoid_ends_where_the_series_of_fresnel_says() {
    let spiral =
        "<Spiral length='100' radiusStart='INF' radiusEnd='200' rot='ccw' spiType='clothoid'>
        <Start>0 0</Start><PI>0 66.9</PI></Spiral>";
    assert_near(*course(spiral, "").last().unwrap(), [99.376_81, 8.296_20, 0.0]);
}

#[test]
fn a_crest_lies_below_its_break() {
    let profile = "<Profile><ProfAlign><PVI>0 10</PVI><ParaCurve length='80'>100 14</ParaCurve>
        <PVI>200 12</PVI></ProfAlign></Profile>";
    let points = course("<Line><Start>0 0</Start><End>0 200</End></Line>", profile);
    assert_near(points[50], [50.0, 0.0, 12.0]);
    assert_near(points[100], [100.0, 0.0, 14.0 - 0.06 * 80.0 / 8.0]);
}

#[test]
fn what_is_not_read_is_a_loss() {
    assert_eq!(read("meter", "<Parcels/><PipeNetworks/>").losses.len(), 2);
}
