//! Small DXF files, and what they map to.

use stepflow_drawing::{Curve, DAffine2, DVec2, Document, Item, ItemKind, Shared};
use stepflow_dxf::Dxf;
use stepflow_dxf_drawing::DxfDrawing;
use stepflow_plot::geometry::Tracer;
use stepflow_plugin::testing::{Bench, Built, Outcome};

/// The extrusion of an entity that was mirrored in three dimensions.
pub const MIRRORED: &str = "210 0, 220 0, 230 -1";

pub fn bench() -> Bench {
    thread_local! {
        static BENCH: Bench = ["dxf", "drawing"].map(stepflow_schemas::text).into_iter().fold(Bench::new(), Bench::schema);
    }
    BENCH.with(Bench::clone)
}

/// Each section is its name and its groups: `"ENTITIES, 0 POINT, 10 1"`.
pub fn attempt_with(mapping: &Bench, sections: &[&str]) -> Outcome<Built> {
    let mut file = String::new();
    for section in sections {
        let groups = format!("0 SECTION, 2 {}, 0 ENDSEC", section.replace('\n', " "));
        for group in groups.split(", ").map(str::trim_start).filter(|group| !group.is_empty()) {
            file.extend([&group.replacen(' ', "\n", 1), "\n"]);
        }
    }
    mapping.map::<DxfDrawing>(&[&bench().read::<Dxf>("a.dxf", file + "0\nEOF\n").unwrap()])
}

pub fn attempt(sections: &[&str]) -> Outcome<Built> {
    attempt_with(&bench(), sections)
}

#[track_caller]
pub fn read(outcome: Outcome<Built>) -> Document {
    Document::read(&bench().open(&outcome.unwrap())).unwrap()
}

#[track_caller]
pub fn document(sections: &[&str]) -> Document {
    read(attempt(sections))
}

/// The only item of a file with these other sections and these entities.
#[track_caller]
pub fn item_with(sections: &[&str], entities: &str) -> Shared<Item> {
    let document = document(&[sections, &[&format!("ENTITIES, {entities}")]].concat());
    assert_eq!(document.drawing.items.len(), 1);
    document.drawing.items[0].clone()
}

#[track_caller]
pub fn item(entities: &str) -> Shared<Item> {
    item_with(&[], entities)
}

#[track_caller]
pub fn curve(entities: &str) -> Curve {
    inner!(item(entities).kind, ItemKind::Stroke).curve
}

pub fn trace(curve: &Curve) -> Vec<DVec2> {
    Tracer::new(DAffine2::IDENTITY).curve(curve).finish().flattened(1e-5).concat()
}

pub fn passes(chain: &[DVec2], point: [f64; 2]) -> bool {
    chain.windows(2).any(|chord| {
        let (along, to_point) = (chord[1] - chord[0], DVec2::from(point) - chord[0]);
        let share = (to_point.dot(along) / along.length_squared()).clamp(0.0, 1.0);
        to_point.distance(along * share) < 5e-3
    })
}

#[track_caller]
pub fn near(actual: DVec2, expected: [f64; 2]) {
    assert!(actual.abs_diff_eq(expected.into(), 1e-6), "{actual} is not {expected:?}");
}

#[track_caller]
pub fn close(actual: f64, expected: f64) {
    assert!((actual - expected).abs() < 1e-6, "{actual} is not {expected}");
}

/// A copy of what a variant holds.
macro_rules! inner {
    ($value:expr, $variant:path) => {
        match &$value {
            $variant(inner) => inner.clone(),
            other => panic!("expected {}, and got {other:?}", stringify!($variant)),
        }
    };
}
pub(crate) use inner;
