//! The codes in texts: `%%d` anywhere, and `\P`, `{\H2x;...}` and their like in MTEXT.

use std::mem;

use stepflow_drawing::TextStyle;
use stepflow_drawing::cad::TOLERANCE_SYMBOLS;
use stepflow_drawing::{Colour, Emphasis, Horizontal, Paragraph, Shared, Stacking, Text, TextRun};

use crate::styles::{family_of, numbered, slant};

/// Each paragraph has a copy of them.
const MOST_TAB_STOPS: usize = 64;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Dialect {
    Line,
    Paragraphs,
}

/// Sets the content of a text and, if it has any formatting, its paragraphs.
pub fn decode(coded: &str, dialect: Dialect, text: &mut Text) {
    if !coded.contains(['%', '\\', '{', '}', '\r', '\n']) {
        text.content = coded.into();
        return;
    }
    let paragraphs = Decoder::new(coded, dialect, text).run();
    text.content = words_of(&paragraphs);
    text.paragraphs = (!paragraphs.iter().all(is_plain)).then_some(paragraphs);
}

/// The words of an MTEXT string.
pub fn plain(coded: &str) -> String {
    let mut text = Text::new("", Shared::new(TextStyle::named("")), 1.0);
    decode(coded, Dialect::Paragraphs, &mut text);
    text.content
}

fn words_of(paragraphs: &[Paragraph]) -> String {
    let mut words = String::new();
    for (index, paragraph) in paragraphs.iter().enumerate() {
        words.extend((index > 0).then_some('\n'));
        for run in &paragraph.runs {
            words.push_str(&run.content);
            if let Some(lower) = &run.lower {
                words.extend((!run.content.is_empty() && !lower.is_empty()).then_some('/'));
                words.push_str(lower);
            }
        }
    }
    words
}

fn is_plain(paragraph: &Paragraph) -> bool {
    let runs = paragraph
        .runs
        .iter()
        .map(|run| TextRun { content: run.content.clone(), ..TextRun::default() });
    *paragraph == Paragraph { runs: runs.collect(), ..Paragraph::default() }
}

#[derive(Clone, Default)]
struct Format {
    /// With no content.
    run: TextRun,
    has_tolerance_symbols: bool,
}

struct Decoder<'t> {
    rest: &'t str,
    dialect: Dialect,
    text: &'t Text,
    format: Format,
    /// The formats outside each open brace.
    outer: Vec<Format>,
    /// The characters since the format last changed.
    pending: String,
    paragraph: Paragraph,
    finished: Vec<Paragraph>,
}

impl<'t> Decoder<'t> {
    fn new(rest: &'t str, dialect: Dialect, text: &'t Text) -> Self {
        let (format, outer, pending, paragraph, finished) = Default::default();
        Self { rest, dialect, text, format, outer, pending, paragraph, finished }
    }

    fn run(mut self) -> Vec<Paragraph> {
        while let Some(character) = self.next() {
            match (character, self.dialect) {
                ('%', _) if self.rest.starts_with('%') => self.percent_code(),
                ('\r', _) => {}
                ('\n', Dialect::Line) => self.pending.push(' '),
                ('\n', _) => self.end_paragraph(),
                ('\\', Dialect::Paragraphs) => self.backslash_code(),
                ('{', Dialect::Paragraphs) => self.outer.push(self.format.clone()),
                ('}', Dialect::Paragraphs) => {
                    self.end_run();
                    self.format = self.outer.pop().unwrap_or_else(|| self.format.clone());
                }
                _ if self.format.has_tolerance_symbols => {
                    self.pending.push(TOLERANCE_SYMBOLS.meaning(character).unwrap_or(character));
                }
                _ => self.pending.push(character),
            }
        }
        self.end_paragraph();
        self.finished
    }

    fn next(&mut self) -> Option<char> {
        let character = self.rest.chars().next()?;
        self.rest = &self.rest[character.len_utf8()..];
        Some(character)
    }

    /// After the first `%`.
    fn percent_code(&mut self) {
        let code = &self.rest[1..];
        if let Some(number) =
            code.get(..3).filter(|digits| digits.bytes().all(|b| b.is_ascii_digit()))
        {
            self.pending.extend(number.parse().ok().and_then(numbered_character));
            self.rest = &code[3..];
            return;
        }
        let is_line = self.dialect == Dialect::Line;
        match code.bytes().next().map(|letter| letter.to_ascii_lowercase()) {
            Some(b'c') => self.pending.push('Ø'),
            Some(b'd') => self.pending.push('°'),
            Some(b'p') => self.pending.push('±'),
            Some(b'%') => self.pending.push('%'),
            Some(b'u') if is_line => self.toggle(Emphasis::Underlined),
            Some(b'o') if is_line => self.toggle(Emphasis::Overlined),
            Some(b'k') if is_line => self.toggle(Emphasis::Struck),
            _ => return self.pending.push('%'),
        }
        self.rest = &code[1..];
    }

    fn backslash_code(&mut self) {
        match self.next() {
            Some(escaped @ ('\\' | '{' | '}')) => self.pending.push(escaped),
            Some('~') => self.pending.push('\u{a0}'),
            Some('P' | 'X') => self.end_paragraph(),
            Some('N') => {
                self.end_paragraph();
                self.paragraph.starts_column = true;
            }
            Some(code @ ('L' | 'l')) => self.emphasise(Emphasis::Underlined, code == 'L'),
            Some(code @ ('O' | 'o')) => self.emphasise(Emphasis::Overlined, code == 'O'),
            Some(code @ ('K' | 'k')) => self.emphasise(Emphasis::Struck, code == 'K'),
            Some(code @ ('A' | 'C' | 'c' | 'H' | 'W' | 'T' | 'Q')) => self.numeric_code(code),
            Some(code @ ('F' | 'f')) => self.font(code == 'f'),
            Some('S') => self.stack(),
            Some('p') => self.paragraph_code(),
            other => self.pending.extend(['\\'].into_iter().chain(other)),
        }
    }

    /// Up to the next semicolon that is not escaped.
    fn argument(&mut self) -> &'t str {
        let rest = self.rest;
        let end = rest.match_indices(';').map(|(at, _)| at).find(|&at| !rest[..at].ends_with('\\'));
        self.rest = end.map_or("", |end| &rest[end + 1..]);
        &rest[..end.unwrap_or(rest.len())]
    }

    /// The semicolon after a number may be missing.
    fn numeric_code(&mut self, code: char) {
        let (number, rest) = leading_number(self.rest);
        let relative = rest.strip_prefix(['x', 'X']);
        let rest = relative.unwrap_or(rest);
        self.rest = rest.strip_prefix(';').unwrap_or(rest);
        let Some(number) = number.filter(|number| number.abs() < 1e12) else { return };
        self.end_run();
        let (run, text) = (&mut self.format.run, self.text);
        let set = |value: &mut Option<f64>, usual: f64| {
            let new = number * if relative.is_some() { value.unwrap_or(usual) } else { 1.0 };
            if (1e-9..1e12).contains(&new) {
                *value = Some(new).filter(|new| (new / usual - 1.0).abs() > 1e-4);
            }
        };
        match code {
            'C' => run.colour = numbered(number as i64),
            'c' => {
                run.colour =
                    Some(Colour::from_rgb([0, 8, 16].map(|at| (number as i64 >> at) as u8)));
            }
            'H' => set(&mut run.height, text.height),
            'W' => set(&mut run.width_factor, text.width_factor),
            'T' => set(&mut run.tracking, 1.0),
            'Q' => run.slant = Some(slant(number)).filter(|&slant| slant != text.slant),
            _ => {}
        }
    }

    /// `\fArial|b1|i0;` names a family, and `\Fromans.shx;` a file.
    fn font(&mut self, names_family: bool) {
        let mut parts = self.argument().split('|');
        let name = parts.next().unwrap_or_default().trim();
        let traits: Vec<_> = parts.collect();
        self.emphasise(Emphasis::Bold, traits.contains(&"b1"));
        self.emphasise(Emphasis::Italic, traits.contains(&"i1"));
        let lower = name.to_lowercase();
        let is_symbols = matches!(lower.trim_end_matches(".shx"), "gdt" | "amgdt");
        let is_family = names_family && !is_symbols && !name.is_empty() && !lower.contains(".shx");
        let family = family_of(name).or(is_family.then(|| name.into()));
        self.format.run.family =
            family.filter(|family| Some(family) != self.text.style.family.as_ref());
        self.format.has_tolerance_symbols = is_symbols;
    }

    /// `\S1/2;`, `\S1#2;` or `\S+0.1^-0.2;`
    fn stack(&mut self) {
        let argument = self.argument();
        let is_divider = |&(at, _): &(usize, &str)| !argument[..at].ends_with('\\');
        let unescaped = |part: &str| {
            let mut text = Text::new("", self.text.style.clone(), 1.0);
            decode(&part.replace('\\', ""), Dialect::Line, &mut text);
            text.content
        };
        let Some((at, divider)) = argument.match_indices(['/', '#', '^']).find(is_divider) else {
            return self.pending.push_str(&unescaped(argument));
        };
        let run = TextRun {
            content: unescaped(&argument[..at]),
            lower: Some(unescaped(argument[at + 1..].trim_start())),
            stacking: Some(match divider {
                "/" => Stacking::OverABar,
                "#" => Stacking::OverASlash,
                _ => Stacking::WithoutABar,
            }),
            ..self.format.run.clone()
        };
        self.end_run();
        self.paragraph.runs.push(run);
    }

    /// `\pxi-3,l3,qc,t4,8;` Lengths are in heights of the text, and all after `t` are tab stops.
    /// The commas may be missing.
    fn paragraph_code(&mut self) {
        let argument = self.argument();
        let (settings, tabs) =
            argument.split_once('t').map_or((argument, None), |(s, t)| (s, Some(t)));
        let length = |text: &str| {
            let number = leading_number(text).0.filter(|number| number.abs() < 1e6);
            number.map(|number| number * self.text.height)
        };
        let paragraph = &mut self.paragraph;
        let mut letters = settings.char_indices();
        while let Some((at, letter)) = letters.next() {
            let indent = || length(&settings[at + 1..]).unwrap_or(0.0);
            match letter {
                'i' => paragraph.first_indent = indent(),
                'l' => paragraph.left_indent = indent(),
                'r' => paragraph.right_indent = indent(),
                'q' => {
                    let alignment = match letters.next() {
                        Some((_, 'c')) => Horizontal::Centre,
                        Some((_, 'r')) => Horizontal::Right,
                        Some((_, '*')) | None => self.text.horizontal,
                        Some(_) => Horizontal::Left,
                    };
                    paragraph.alignment = (alignment != self.text.horizontal).then_some(alignment);
                }
                _ => {}
            }
        }
        if let Some(tabs) = tabs {
            let stops = tabs.split(',').map(|stop| stop.trim_start_matches(['c', 'r', 'D', '.']));
            paragraph.tab_stops = stops.filter_map(length).take(MOST_TAB_STOPS).collect();
        }
    }

    fn toggle(&mut self, emphasis: Emphasis) {
        self.emphasise(emphasis, !self.format.run.emphases.contains(&emphasis));
    }

    fn emphasise(&mut self, emphasis: Emphasis, on: bool) {
        self.end_run();
        self.format.run.emphases.retain(|&other| other != emphasis);
        self.format.run.emphases.extend(on.then_some(emphasis));
    }

    fn end_run(&mut self) {
        if self.pending.is_empty() {
            return;
        }
        let content = mem::take(&mut self.pending);
        if let Some(last) = self.paragraph.runs.last_mut() {
            let before = mem::take(&mut last.content);
            let goes_on = *last == self.format.run;
            last.content = before;
            if goes_on {
                return last.content.push_str(&content);
            }
        }
        self.paragraph.runs.push(TextRun { content, ..self.format.run.clone() });
    }

    /// The next one keeps its indents and its alignment.
    fn end_paragraph(&mut self) {
        self.end_run();
        let runs = mem::take(&mut self.paragraph.runs);
        self.finished.push(Paragraph { runs, ..self.paragraph.clone() });
        self.paragraph.starts_column = false;
    }
}

/// With what follows it.
fn leading_number(text: &str) -> (Option<f64>, &str) {
    let rest =
        text.trim_start_matches(|c: char| c.is_ascii_digit() || matches!(c, '.' | '-' | '+'));
    (text[..text.len() - rest.len()].parse().ok(), rest)
}

/// The standard fonts of CAD programs have three symbols after the tilde.
fn numbered_character(number: u32) -> Option<char> {
    match number {
        127 => Some('°'),
        128 => Some('±'),
        129 => Some('Ø'),
        _ => char::from_u32(number).filter(|character| !character.is_control()),
    }
}
