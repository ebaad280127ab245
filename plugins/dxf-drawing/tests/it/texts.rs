use std::f64::consts::{FRAC_PI_2, PI};

use stepflow_drawing::{Emphasis, Horizontal, Stacking, Text, TextLine, Vertical};

use crate::support::*;

fn text(groups: &str) -> Text {
    item(groups).text().unwrap().clone()
}

fn mtext(content: &str) -> Text {
    text(&format!("0 MTEXT, 40 3, 1 {content}"))
}

fn lines(text: &Text) -> &[TextLine] {
    text.lines.as_ref().unwrap()
}

#[test]
fn percent_codes_are_their_characters() {
    assert_eq!(
        text("0 TEXT, 1 %%c20 %%P0.5 45%%d 5%%% %%065 50% %%z").content,
        "Ø20 ±0.5 45° 5% A 50% %%z"
    );
    let underlined = text(r"0 TEXT, 1 a%%ub%%u\P{c}");
    assert_eq!(underlined.content, r"ab\P{c}");
    assert_eq!(underlined.paragraphs.unwrap()[0].runs[1].emphases, [Emphasis::Underlined]);
}

#[test]
fn an_aligned_text_stands_at_its_second_point() {
    let centred = text("0 TEXT, 1 HH, 40 2, 10 0, 20 0, 11 10, 21 5, 72 1, 73 2");
    assert_eq!((centred.horizontal, centred.vertical), (Horizontal::Centre, Vertical::Middle));
    let line = &lines(&centred)[0];
    near(line.start, [10.0 - line.width / 2.0, 4.0]);
    near(text("0 TEXT, 1 a, 10 1, 20 2, 11 9, 21 9").position, [1.0, 2.0]);
}

#[test]
fn a_fitted_text_spans_its_two_points() {
    let fitted = text("0 TEXT, 1 Fitted, 40 1, 10 1, 20 1, 11 1, 21 9, 72 5");
    close(fitted.rotation, FRAC_PI_2);
    close(lines(&fitted)[0].width, 8.0);
}

#[test]
fn mirroring_adds_up() {
    let mirrored = text(&format!("0 TEXT, 1 a, 10 5, 20 1, 50 30, {MIRRORED}"));
    near(mirrored.position, [-5.0, 1.0]);
    close(mirrored.rotation, -PI / 6.0);
    assert!(mirrored.mirrored);
    assert!(!text(&format!("0 TEXT, 1 a, 71 2, {MIRRORED}")).mirrored);
    near(text("0 TEXT, 1 a, 71 4").placement().transform_vector2([1.0, 1.0].into()), [1.0, -1.0]);
}

#[test]
fn mtext_is_in_world_coordinates() {
    let flipped = text(&format!("0 MTEXT, 1 a, 10 5, 20 1, {MIRRORED}"));
    near(flipped.placement().transform_point2([1.0, 1.0].into()), [6.0, 0.0]);
    close(text("0 MTEXT, 1 a, 50 10, 11 0, 21 2").rotation, FRAC_PI_2);
    close(text("0 MTEXT, 1 a, 50 90").rotation, FRAC_PI_2);
}

#[test]
fn plain_paragraphs_need_no_runs() {
    let plain = mtext(r"{\A1;one\Ptwo^Jthree} \\ \{x\}\~");
    assert_eq!((&*plain.content, &plain.paragraphs), ("one\ntwo\nthree \\ {x}\u{a0}", &None));
    assert_eq!(
        lines(&plain).iter().map(|line| line.start.y).collect::<Vec<_>>(),
        [-3.0, -8.0, -13.0]
    );
}

#[test]
fn formats_end_with_their_braces() {
    let runs = mtext(r"a{\fNoto Sans|b1|i0;\H2x;\C1;b{\H0.25x;\c255;c}}\Ld")
        .paragraphs
        .unwrap()
        .remove(0)
        .runs;
    assert_eq!(
        runs.iter().map(|run| run.height).collect::<Vec<_>>(),
        [None, Some(6.0), Some(1.5), None]
    );
    assert_eq!(
        (runs[1].family.as_deref(), &runs[1].emphases[..]),
        (Some("Noto Sans"), &[Emphasis::Bold][..])
    );
    assert_eq!([1, 2].map(|run| runs[run].colour.unwrap().rgb()), [[255, 0, 0]; 2]);
    assert_eq!(runs[3].emphases, [Emphasis::Underlined]);
}

#[test]
fn stacks_have_two_parts() {
    let stacked = mtext(r"3\S1/2;\S+0.1^ -0.2;m\S2^ ;");
    assert_eq!(stacked.content, "31/2+0.1/-0.2m2");
    let runs = &stacked.paragraphs.as_ref().unwrap()[0].runs;
    assert_eq!(
        [runs[1].stacking, runs[2].stacking],
        [Some(Stacking::OverABar), Some(Stacking::WithoutABar)]
    );
    let [whole, upper, lower] = [0, 1, 2].map(|at| lines(&stacked)[at].start.y);
    assert!(lower < whole && whole < upper);
}

#[test]
fn a_list_hangs_at_its_indent() {
    let list = text(r"0 MTEXT, 40 1, 41 12, 1 \pxi-3,l4t4;-^Ifirst second third");
    let starts: Vec<_> =
        lines(&list).iter().map(|line| (&*line.content, line.start.x.round())).collect();
    assert_eq!(starts, [("-", 1.0), ("first second", 4.0), ("third", 4.0)]);
}

#[test]
fn a_box_is_aligned_as_a_whole() {
    let corner = text(r"0 MTEXT, 40 3, 41 50, 71 9, 1 long line\Pa");
    for line in lines(&corner) {
        close(line.start.x + line.width, 0.0);
    }
    close(lines(&corner)[1].start.y, 0.0);
}

#[test]
fn lines_flow_into_columns() {
    let columns = "101 Embedded Object, 41 3, 71 1, 72 2, 44 10, 45 2";
    let flowed = text(&format!(r"0 MTEXT, 40 1, 1 a\Pb\Pc, {columns}"));
    near(lines(&flowed)[2].start, [12.0, -1.0]);
}

#[test]
fn broken_codes_lose_no_words() {
    for (coded, words) in
        [("a}}b{{", "ab"), (r"\H0;\Wx;a\", r"a\"), (r"C:\dir", r"C:\dir"), (r"a\Sb", "ab")]
    {
        assert_eq!(mtext(coded).content, words);
    }
}
