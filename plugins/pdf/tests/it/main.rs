mod font;

use stepflow_dxf::Dxf;
use stepflow_dxf_drawing::DxfDrawing;
use stepflow_pdf::Pdf;
use stepflow_plugin::testing::{Bench, Files, Outcome};
use stepflow_plugin::{Attachment, Tolerance};
use stepflow_schemas::text;

const PLAN: &str = include_str!("../../../../examples/drawing-to-step/plan.dxf");

fn bench() -> Bench {
    Bench::new().schema(text("dxf")).schema(text("drawing"))
}

fn with_every_glyph() -> Bench {
    bench().font(font::covering(PLAN.chars().chain(['±'])))
}

fn print(bench: &Bench, dxf: &str) -> Outcome<Files> {
    let drawing = bench.map::<DxfDrawing>(&[&bench.read::<Dxf>("a.dxf", dxf).unwrap()]).unwrap();
    bench.write::<Pdf>(&drawing, "a.pdf")
}

fn entities(groups: &str) -> String {
    format!("0 SECTION 2 ENTITIES {groups} 0 ENDSEC 0 EOF").replace(' ', "\n")
}

/// The file, followed by each of its streams inflated, with all white space as single spaces.
fn inflated(outcome: Outcome<Files>) -> String {
    let mut bytes = outcome.unwrap().remove("a.pdf").unwrap();
    let starts = (0..bytes.len()).filter(|&at| bytes[at..].starts_with(b"\nstream\n"));
    let streams = starts
        .flat_map(|at| miniz_oxide::inflate::decompress_to_vec_zlib(&bytes[at + 8..]).unwrap());
    bytes.extend(streams.collect::<Vec<_>>());
    String::from_utf8_lossy(&bytes).split_whitespace().collect::<Vec<_>>().join(" ")
}

#[track_caller]
fn assert_has(pdf: &str, parts: &[&str]) {
    for part in parts {
        assert!(pdf.contains(part), "no {part:?} in {}", pdf.replace(|c: char| !c.is_ascii(), ""));
    }
}

#[test]
fn a_sheet_is_a_page_of_its_paper_with_weights_and_layers() {
    let pdf = inflated(print(&with_every_glyph(), PLAN));
    // A3, the weights of the walls and of the border, and the layer 벽.
    assert_has(
        &pdf,
        &["/MediaBox[0 0 1190.551 841.89]", "0.5 w", "0.7 w", "/Type/OCG/Name<FEFFBCBD>"],
    );
    assert_eq!(pdf.matches("/MediaBox").count(), 1);
    assert_eq!(pdf.matches(" BDC").count(), pdf.matches(" EMC").count());
}

#[test]
fn text_is_searchable_and_only_its_glyphs_are_embedded() {
    let pdf = inflated(print(&with_every_glyph(), &entities("0 TEXT 40 1 1 거실거")));
    assert_has(
        &pdf,
        &["<0001> <AC70> <0002> <C2E4> endbfchar", "/W[0[1000 1000 1000]]", "/FontFile2"],
    );
}

#[test]
fn the_option_chooses_the_pages() {
    let pages = |names: &[&str]| {
        let names: Vec<_> = names.iter().copied().map(String::from).collect();
        print(&with_every_glyph().option("sheets", names), PLAN)
    };
    assert_eq!(inflated(pages(&["model", "평면도"])).matches("/MediaBox").count(), 2);
    assert_eq!(pages(&["roof"]).error().code, "plot.no-sheet");
}

#[test]
fn a_model_that_no_sheet_shows_gets_a_page() {
    let pdf = inflated(print(&bench(), &entities("0 CIRCLE 40 5 0 LINE 67 1 11 9 21 9")));
    assert_eq!(pdf.matches("/MediaBox").count(), 2);
}

#[test]
fn what_lies_outside_all_viewports_is_a_loss_or_gets_a_page() {
    let sheet = "0 VIEWPORT 67 1 69 1 0 VIEWPORT 67 1 68 2 69 2 40 9 41 9 45 9 0 CIRCLE 67 1 40 9";
    let (near, far) = ("0 CIRCLE 40 1", "0 CIRCLE 10 99 40 1");
    let mostly_seen = print(&bench(), &entities(&[near, near, far, sheet].join(" ")));
    assert_eq!(mostly_seen.lost("item of the model space"), 1);
    assert_eq!(inflated(mostly_seen).matches("/MediaBox").count(), 1);
    let mostly_unseen = print(&bench(), &entities(&[near, far, far, sheet].join(" ")));
    assert_eq!(inflated(mostly_unseen).matches("/MediaBox").count(), 2);
}

#[test]
fn a_missing_script_is_an_error_that_says_what_to_install() {
    for bench in [bench(), bench().font(font::covering(' '..='~'))] {
        let outcome = print(&bench, PLAN);
        assert_eq!(outcome.error().code, "pdf.no-font");
        assert!(outcome.error().hint.as_ref().unwrap().contains("fonts-noto-cjk"));
        assert!(print(&bench.tolerance(Tolerance::Recover), PLAN).lost("character") > 10);
    }
}

#[test]
fn a_missing_sign_or_family_is_a_loss() {
    let outcome = print(&bench().font(font::covering(PLAN.chars())), PLAN);
    assert_eq!((outcome.lost("character"), outcome.lost("font Malgun Gothic")), (1, 1));
    assert_eq!(outcome.codes(), ["pdf.no-glyph"]);
}

#[test]
fn a_font_file_takes_the_place_of_the_machines() {
    let with_font = |bytes| {
        print(
            &bench().option("font", Attachment { name: "mine.ttf".into(), bytes }),
            &entities("0 TEXT 40 1 1 図"),
        )
    };
    assert_has(&inflated(with_font(font::covering(['図']).bytes)), &["+mine.ttf", "<0001> <56F3>"]);
    assert_eq!(with_font(b"not a font".into()).error().code, "pdf.font");
}

#[test]
fn gradients_and_transparency_stay_vector() {
    let hatch = "0 HATCH 440 33554483 70 1 92 2 10 0 20 0 10 9 20 0 10 0 20 9 75 0 450 1 463 0 \
         63 1 463 1 63 5 470 LINEAR";
    let pdf = inflated(print(&bench(), &entities(hatch)));
    assert_has(&pdf, &["/C0[1 0 0]/C1[0 0 1]", "/S0 sh", "/ca 0.2"]);
}
