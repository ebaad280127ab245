//! The format codes of TEXT and MTEXT.

use std::fmt::Write;

use stepflow_drawing::{Emphasis, Horizontal, Paragraph, Stacking, Text, TextRun};

use super::groups::degrees;
use super::scribe::Scribe;

/// With the letter that switches each.
const LINES: [(Emphasis, char, char); 3] = [
    (Emphasis::Underlined, 'u', 'L'),
    (Emphasis::Overlined, 'o', 'O'),
    (Emphasis::Struck, 'k', 'K'),
];

/// The content of a TEXT.
pub fn line(text: &Text) -> String {
    let Some([paragraph]) = text.paragraphs.as_deref() else {
        return literal(&text.content).replace('\n', " ");
    };
    let (mut line, mut previous) = (String::new(), &[][..]);
    for run in &paragraph.runs {
        for (emphasis, letter, _) in LINES {
            if run.emphases.contains(&emphasis) != previous.contains(&emphasis) {
                line.extend(['%', '%', letter]);
            }
        }
        line.push_str(&literal(&run.content));
        line.extend(run.lower.iter().flat_map(|lower| ["/", lower]));
        previous = &run.emphases;
    }
    line
}

/// Characters as MTEXT has them.
pub fn escaped(content: &str) -> String {
    let content = content.replace('\\', r"\\").replace('{', r"\{").replace('}', r"\}");
    signs(&content).replace('\n', r"\P").replace('\u{a0}', r"\~")
}

/// Characters as TEXT has them. A backslash must not start an escape, or stand before one.
fn literal(content: &str) -> String {
    let is_ambiguous = |after: &str| {
        matches!(after.as_bytes(), [b'U' | b'u' | b'M', b'+', ..] | [0x80..=0xff, ..])
    };
    if content.split('\\').skip(1).any(is_ambiguous) {
        return signs(&content.replace('\\', r"\U+005C"));
    }
    signs(content)
}

/// Fonts for CAD have the diameter sign only under its code.
fn signs(content: &str) -> String {
    let has_code = content.contains("%%") || content.contains("%⌀");
    if has_code { content.replace('%', "%%%") } else { content.into() }.replace('⌀', "%%c")
}

impl Scribe<'_> {
    /// The content of an MTEXT.
    pub fn formatted(&mut self, text: &Text) -> String {
        let mut codes = String::new();
        let width_factor = Some(text.width_factor).filter(|&own| own != text.style.width_factor);
        number('W', width_factor, &mut codes);
        number(
            'Q',
            Some(text.slant).filter(|&own| own != text.style.slant).map(degrees),
            &mut codes,
        );
        let Some(paragraphs) = &text.paragraphs else { return codes + &escaped(&text.content) };

        let mut in_force = paragraph_codes(&Paragraph::default(), text.height);
        for (index, paragraph) in paragraphs.iter().enumerate() {
            if index > 0 {
                codes.push_str(if paragraph.starts_column { r"\N" } else { r"\P" });
            }
            let wanted = paragraph_codes(paragraph, text.height);
            if wanted != in_force {
                codes.push_str(&wanted);
                in_force = wanted;
            }
            for run in &paragraph.runs {
                match self.run_codes(run, text) {
                    format if format.is_empty() => codes.push_str(&run_content(run)),
                    format => codes.extend(["{", &format, &run_content(run), "}"]),
                }
            }
        }
        codes
    }

    fn run_codes(&mut self, run: &TextRun, text: &Text) -> String {
        let (mut codes, style) = (String::new(), &text.style);
        let has = |emphasis| run.emphases.contains(&emphasis);
        if run.family.is_some() || has(Emphasis::Bold) || has(Emphasis::Italic) {
            let family = run.family.as_ref().or(style.family.as_ref());
            let family = family.map_or("Arial".into(), |family| family.replace([';', '|'], " "));
            let [bold, italic] = [Emphasis::Bold, Emphasis::Italic].map(|face| u8::from(has(face)));
            _ = write!(codes, "\\f{family}|b{bold}|i{italic};");
        }
        number('H', run.height, &mut codes);
        number('W', run.width_factor, &mut codes);
        number('Q', run.slant.map(degrees), &mut codes);
        number('T', run.tracking, &mut codes);
        match run.colour.map(|colour| self.colour(colour, None)) {
            // Here blue is the highest byte.
            Some((_, Some(rgb))) => _ = write!(codes, "\\c{};", rgb.swap_bytes() >> 8),
            Some((number, None)) => _ = write!(codes, "\\C{number};"),
            None => {}
        }
        codes.extend(LINES.iter().filter(|line| has(line.0)).flat_map(|line| ['\\', line.2]));
        codes
    }
}

fn run_content(run: &TextRun) -> String {
    let Some((stacking, lower)) = run.stacking.zip(run.lower.as_ref()) else {
        return escaped(&run.content);
    };
    let divider = match stacking {
        Stacking::OverABar => '/',
        Stacking::OverASlash => '#',
        Stacking::WithoutABar => '^',
    };
    let part = |part: &str| -> String {
        let guarded = |c| r"/#^;\".contains(c).then_some('\\').into_iter().chain([c]);
        part.chars().flat_map(guarded).collect()
    };
    format!("\\S{}{divider}{};", part(&run.content), part(lower))
}

/// Indents and tab stops count in heights of the text.
fn paragraph_codes(paragraph: &Paragraph, height: f64) -> String {
    let share = |length: f64| short(length / height);
    let [first, left, right] =
        [paragraph.first_indent, paragraph.left_indent, paragraph.right_indent].map(share);
    let alignment = match paragraph.alignment {
        None => '*',
        Some(Horizontal::Left) => 'l',
        Some(Horizontal::Centre) => 'c',
        Some(Horizontal::Right) => 'r',
    };
    let stops: Vec<_> = paragraph.tab_stops.iter().map(|&stop| share(stop)).collect();
    let stops = if stops.is_empty() { "z".into() } else { stops.join(",") };
    format!("\\pxi{first},l{left},r{right},q{alignment},t{stops};")
}

fn number(letter: char, value: Option<f64>, codes: &mut String) {
    if let Some(value) = value {
        _ = write!(codes, "\\{letter}{};", short(value));
    }
}

/// Without an exponent, and without the noise of a division.
fn short(value: f64) -> String {
    let rounded = (value * 1e9).round() / 1e9;
    if rounded.is_finite() { rounded + 0.0 } else { 0.0 }.to_string()
}
