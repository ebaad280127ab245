//! Any bytes are read as DXF, and go on to a drawing and to SVG and DXF. That DXF can be read again.

#![no_main]

use stepflow_dxf::Dxf;
use stepflow_dxf_drawing::DxfDrawing;
use stepflow_fuzz::{quoted_in_tests, sample, text_target};
use stepflow_plugin::Tolerance;
use stepflow_plugin::testing::Bench;
use stepflow_schemas::text;
use stepflow_svg::Svg;

/// A circle, with extended data.
const BINARY: &[u8] = b"AutoCAD Binary DXF\r\n\x1A\0\0\0SECTION\0\x02\0ENTITIES\0\0\0CIRCLE\0\
    \x28\0\0\0\0\0\0\0\x04\x40\xE9\x03APP\0\xEC\x03\x02\xAB\x01\0\0ENDSEC\0\0\0EOF\0";

thread_local! {
    static BENCH: Bench = (Bench::new().schema(text("dxf")).schema(text("drawing")))
        .option("max-expansion", 5000_i64)
        .option("max-hatch-lines", 5000_i64)
        .tolerance(Tolerance::Recover);
}

text_target!(seeds(), try_file);

fn try_file(bytes: &[u8]) {
    let bench = BENCH.with(Bench::clone);
    let Some(read) = bench.read::<Dxf>("a.dxf", bytes).output else { return };
    let Some(drawing) = bench.map::<DxfDrawing>(&[&read]).output else { return };
    bench.write::<Svg>(&drawing, "b.svg");
    if let Some(mut files) = bench.write::<Dxf>(&drawing, "b.dxf").output {
        let written = files.remove("b.dxf").unwrap();
        bench.tolerance(Tolerance::Lenient).read::<Dxf>("b.dxf", written).unwrap();
    }
}

fn seeds() -> Vec<Vec<u8>> {
    let tests = ["plugins/dxf", "plugins/dxf-drawing"].into_iter().flat_map(quoted_in_tests);
    let files = tests.map(|test| test.iter().filter_map(|it| section(it)).collect::<String>());
    let files = files.map(|sections| sections + "0\nEOF\n");
    let files = files.chain([sample("examples/drawing-to-step/plan.dxf")]);
    files.map(String::into_bytes).chain([BINARY.into()]).collect()
}

/// The tests write groups as `0=LINE|8=Walls`, or as `BLOCKS, 0 BLOCK, 2 Door`.
fn section(shorthand: &str) -> Option<String> {
    let groups = shorthand.replace('|', ", ").replace(['=', '\n'], " ");
    let (first, _) = groups.split_once(", ")?;
    let name = match first {
        "HEADER" | "TABLES" | "BLOCKS" | "ENTITIES" | "OBJECTS" => first,
        _ if first.starts_with("0 ") => "ENTITIES",
        _ => return None,
    };
    let groups = format!("0 SECTION, 2 {name}, {groups}, 0 ENDSEC");
    let pairs = groups.split(", ").filter_map(|group| group.trim_start().split_once(' '));
    let pairs = pairs.filter(|(code, _)| code.parse::<u16>().is_ok());
    Some(pairs.map(|(code, value)| [code, "\n", value, "\n"].concat()).collect())
}
