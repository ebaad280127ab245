//! Drawings as SVG pictures.

use crate::harness::{Folder, Run};

/// Makes the page 104 mm wide at a scale of 1, with the drawing's origin at (2, 102).
const FRAME: &str = "0 LINE, 8 frame, 10 0, 20 0, 11 100, 21 100";
const AT_FULL_SIZE: &str = "--with svg.size=104";

/// Sections are parted by ` | `, and groups by `, `.
pub fn dxf_file(sections: &str) -> String {
    let groups = format!(
        "0 SECTION, 2 HEADER, 9 $ACADVER, 1 AC1032, 9 $INSUNITS, 70 4 | {sections}, 0 ENDSEC, 0 EOF"
    );
    let groups = groups.replace('\n', " ").replace(" | ", ", 0 ENDSEC, 0 SECTION, 2 ");
    let lines = groups.split(", ").map(|group| group.trim_start().replacen(' ', "\n", 1) + "\n");
    lines.collect()
}

fn try_convert(sections: &str, options: &str) -> (Folder, Run) {
    let folder = Folder::new();
    let run =
        folder.write("a.dxf", dxf_file(sections)).run(&format!("convert a.dxf a.svg {options}"));
    (folder, run)
}

#[track_caller]
fn picture(sections: &str, options: &str) -> String {
    let (folder, run) = try_convert(sections, options);
    run.succeeds();
    folder.read("a.svg")
}

/// The values of an attribute, in order.
fn values<'s>(svg: &'s str, name: &str) -> Vec<&'s str> {
    svg.split(&format!(" {name}=\"")).skip(1).map(|rest| &rest[..rest.find('"').unwrap()]).collect()
}

#[track_caller]
fn assert_has(svg: &str, part: &str) {
    assert!(svg.contains(part), "expected {part:?} in:\n{svg}");
}

#[test]
fn the_example_has_its_layers_blocks_and_words() {
    let folder = Folder::with_example("drawing-to-step");
    folder.run("convert plan.dxf plan.svg").succeeds().says("1 × sheet");
    let svg = folder.read("plan.svg");
    for part in ["data-block=\"문\"", "<use ", ">거실<", "class=\"dimension\"", ">10200</text>"]
    {
        assert_has(&svg, part);
    }
}

#[test]
fn a_sheet_is_as_large_as_its_paper_and_shows_the_model() {
    let folder = Folder::with_example("drawing-to-step");
    folder.run("convert plan.dxf plan.svg --with svg.sheet=평면도").succeeds();
    let svg = folder.read("plan.svg");
    assert_has(&svg, "width=\"420mm\" height=\"297mm\"");
    assert_has(&svg[svg.find("class=\"viewport\" clip-path").unwrap()..], ">거실<");
    assert_has(&svg, "stroke-dasharray");
    folder.run("convert plan.dxf x.svg --with svg.sheet=B").exits(1).says("`model`, `평면도`");
}

#[test]
fn markup_in_names_and_texts_stays_text() {
    let evil = "</script><img src=x onerror=\"alert(1)\">&";
    let svg = picture(
        &format!(
            "BLOCKS, 0 BLOCK, 2 {evil}, 0 MTEXT, 1 \\f');{evil};\\f'){evil};x\u{1}, 0 ENDBLK
             | ENTITIES, 0 TEXT, 8 {evil}, 1 {evil}, 0 INSERT, 2 {evil}"
        ),
        "",
    );
    assert!(!svg.contains("<img") && !svg.contains("</script") && !svg.contains('\u{1}'), "{svg}");
    assert_has(&svg, ">&lt;/script&gt;&lt;img src=x onerror=&quot;alert(1)&quot;&gt;&amp;</text>");
    assert!(values(&svg, "font-family").iter().all(|family| !family.contains(['(', ')', ';'])));
}

#[test]
fn layer_0_and_by_block_inherit_through_nested_inserts() {
    let svg = picture(
        "TABLES, 0 TABLE, 2 LAYER, 0 LAYER, 2 red, 62 1, 0 LAYER, 2 blue, 62 5, 0 ENDTAB
         | BLOCKS, 0 BLOCK, 2 inner, 0 LINE, 11 1, 0 LINE, 62 0, 370 -2, 11 2, 0 LINE, 8 blue, \
         11 3, 0 ENDBLK,
         0 BLOCK, 2 outer, 0 INSERT, 2 inner, 62 0, 370 -2, 0 ENDBLK
         | ENTITIES, 0 INSERT, 2 outer, 8 red, 62 3, 370 70",
        "",
    );
    assert_eq!(values(&svg, "stroke"), ["#ff0000", "#00ff00", "#0000ff"]);
    assert_eq!(values(&svg, "stroke-width"), ["0.25", "0.7", "0.25"]);
}

#[test]
fn inserts_share_a_definition_and_scaling_leaves_pens_alone() {
    let svg = picture(
        &format!(
            "BLOCKS, 0 BLOCK, 2 b, 0 LINE, 11 2, 0 ENDBLK | ENTITIES, {FRAME}, 0 INSERT, 2 b, \
             10 10, 20 10,
             0 INSERT, 2 b, 10 20, 20 10, 50 90, 0 INSERT, 2 b, 10 30, 20 10, 41 10, 70 2, 44 30"
        ),
        AT_FULL_SIZE,
    );
    assert_eq!(values(&svg, "d")[..2], ["M-1 0L1 0", "M-10 0L10 0"]);
    let places =
        ["translate(13 92)", "matrix(0 -1 1 0 22 91)", "translate(42 92)", "translate(72 92)"];
    assert_eq!(values(&svg, "transform"), places);
}

#[test]
fn far_coordinates_keep_their_millimetres() {
    let svg = picture(
        "ENTITIES, 0 LINE, 10 45000000, 20 3900000, 11 45000100, 21 3900100,
         0 LINE, 10 45000050.001, 20 3900050, 11 45000050.002, 21 3900050",
        AT_FULL_SIZE,
    );
    assert_has(&svg, "M52.001 52L52.002 52");
    assert_eq!(values(&svg, "data-origin"), ["44999998 3900102"]);
}

#[test]
fn line_types_scale_with_the_drawing() {
    let svg = picture(
        &format!(
            "TABLES, 0 TABLE, 2 LTYPE, 0 LTYPE, 2 chain, 49 4, 49 -1, 49 0, 49 -1, 0 ENDTAB
             | ENTITIES, {FRAME}, 6 chain, 48 2"
        ),
        "--with svg.size=52",
    );
    assert_eq!(values(&svg, "stroke-dasharray"), ["4 1 0 1"]);
}

fn hatch(lines: &str) -> String {
    let square = |low: u8, high: u8| {
        format!(
            "92 2, 73 1, 10 {low}, 20 {low}, 10 {high}, 20 {low}, 10 {high}, 20 {high}, \
             10 {low}, 20 {high}"
        )
    };
    format!(
        "ENTITIES, 0 HATCH, 70 0, 91 2, {}, {}, 75 0, 53 0, {lines}",
        square(0, 100),
        square(40, 60)
    )
}

#[test]
fn hatch_lines_leave_an_island_open() {
    let svg = picture(&hatch("44 10, 46 40"), AT_FULL_SIZE);
    assert_eq!(values(&svg, "d"), ["M2 92L102 92M2 52L42 52M62 52L102 52M2 12L102 12"]);
}

#[test]
fn the_dashes_of_a_hatch_keep_their_phase() {
    let svg = picture(&hatch("43 -5, 44 10, 46 400, 49 20, 49 -10"), AT_FULL_SIZE);
    assert_eq!(values(&svg, "d"), ["M2 92L17 92", "M27 92L102 92"]);
    assert_eq!(values(&svg, "stroke-dasharray"), ["20 10"]);
}

#[test]
fn endless_hatch_lines_become_a_tint() {
    try_convert(&hatch("46 1e-9"), "").1.succeeds().says("run together");
    let (folder, run) = try_convert(&hatch("46 1"), "--with svg.max-hatch-lines=50");
    run.succeeds().says("max-hatch-lines");
    assert_has(&folder.read("a.svg"), "fill-opacity");
}

#[test]
fn a_layer_is_split_only_where_a_fill_lies_between() {
    let layers = |middle: &str| {
        let svg = picture(
            &format!("ENTITIES, 0 LINE, 8 a, 11 9, {middle}, 8 b, 0 LINE, 8 a, 11 9, 21 9"),
            "",
        );
        values(&svg, "data-layer").concat()
    };
    assert_eq!(layers("0 LINE, 11 5, 21 9"), "ab");
    assert_eq!(layers("0 SOLID, 11 5, 21 0, 12 5, 22 9"), "aba");
}

#[test]
fn hidden_layers_are_a_loss_unless_asked_for() {
    let file = format!(
        "TABLES, 0 TABLE, 2 LAYER, 0 LAYER, 2 off, 62 -1, 0 ENDTAB | ENTITIES, {FRAME}, \
         0 POINT, 8 off"
    );
    try_convert(&file, "").1.succeeds().says("1 × hidden item");
    assert_eq!(
        values(&picture(&file, "--with svg.hidden-layers=true"), "data-layer"),
        ["frame", "off"]
    );
}

#[test]
fn lines_show_on_both_papers() {
    let file = "ENTITIES, 0 LINE, 11 1, 420 16777215";
    assert_eq!(values(&picture(file, ""), "stroke"), ["currentColor"]);
    let dark = picture(file, "--with svg.background=dark");
    assert_eq!([values(&dark, "color"), values(&dark, "stroke")], [["#ffffff"]; 2]);
}

#[test]
fn a_stray_item_does_not_shrink_the_drawing_to_a_speck() {
    let file = format!("ENTITIES, {}, 0 POINT, 10 1e6", [FRAME; 60].join(", "));
    let (folder, run) = try_convert(&file, AT_FULL_SIZE);
    run.succeeds().says("1 × stray item");
    assert_eq!(values(&folder.read("a.svg"), "data-unit"), ["1"]);
    assert_eq!(
        values(&picture(&file, "--with svg.size=104 --with svg.strays=true"), "data-unit"),
        ["10000"]
    );
}

#[test]
fn a_number_that_is_none_gets_a_finding() {
    for number in ["NaN", "1e308"] {
        let (folder, run) = try_convert(&format!("ENTITIES, {FRAME}, 0 CIRCLE, 40 {number}"), "");
        run.succeeds().says(number);
        assert!(!folder.read("a.svg").contains("Z\""));
    }
}

#[test]
fn what_is_hidden_takes_no_room() {
    let svg = picture(
        &format!(
            "TABLES, 0 TABLE, 2 LAYER, 0 LAYER, 2 off, 62 -1, 0 ENDTAB | BLOCKS, 0 BLOCK, 2 b, \
             0 POINT, 0 ENDBLK
             | ENTITIES, {FRAME}, 0 INSERT, 8 off, 2 b, 10 500"
        ),
        AT_FULL_SIZE,
    );
    assert_eq!(values(&svg, "viewBox"), ["0 0 104 104"]);
}

#[test]
fn a_faulty_drawing_model_is_refused_at_its_line() {
    let (folder, _) = try_convert("BLOCKS, 0 BLOCK, 2 b, 0 ENDBLK | ENTITIES, 0 INSERT, 2 b", "");
    folder.run("convert a.dxf a.stp --to drawing").succeeds();
    let model = folder.read("a.stp");
    let insert = model.lines().find_map(|line| line.split_once("=BLOCK_INSERT")).unwrap().0;
    for (block, fault) in [
        (format!("BLOCK('b',({insert})"), "is part of itself"),
        ("BLOCK($,()".into(), "`block.name` is unset"),
    ] {
        folder.write("b.stp", model.replace("BLOCK('b',()", &block));
        folder.run("convert b.stp b.svg").exits(1).says(fault).says("b.stp:");
    }
}

#[test]
fn what_has_the_size_of_a_paper_is_plotted_at_full_size() {
    let in_millimetres = |length: u32| {
        let svg = picture(&format!("ENTITIES, 0 LINE, 11 {length}"), "");
        values(&svg, "width")[0].to_owned()
    };
    assert_eq!([800, 80_000].map(in_millimetres), ["832mm", "420mm"]);
}
