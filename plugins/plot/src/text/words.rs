//! Cuts runs into the bits between which a line may break, and measures them.

use stepflow_drawing::{Emphasis, Stacking, Text, TextRun};

use super::Run;
use super::metrics::{CAPITAL, advance, breaks_anywhere};

/// The em of a text with Asian characters, in heights: in a plotter's font, and in an outline font.
const WIDE_EMS: [f64; 2] = [1.1, 1.25];
/// The room before a stack, in heights.
pub(super) const STACK_LEAD: f64 = 0.3;
const BOLD_WIDTH: f64 = 1.06;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Sort {
    Letters,
    /// A line may break on both sides of it.
    Ideograph,
    Space,
    Tab,
    Stack,
}

/// A run's format, with the text's filled in.
pub(super) struct Format<'t> {
    pub run: &'t TextRun,
    text: &'t Text,
    pub height: f64,
    pub width_factor: f64,
    pub slant: f64,
    em: f64,
}

#[derive(Clone, Copy)]
pub(super) struct Word<'t> {
    pub format: &'t Format<'t>,
    pub content: &'t str,
    pub sort: Sort,
    pub width: f64,
}

impl<'t> Format<'t> {
    pub fn new(run: &'t TextRun, text: &'t Text, is_asian: bool) -> Self {
        let height = run.height.unwrap_or(text.height);
        let has_outlines = run.family.is_some() || text.style.family.is_some();
        Self {
            run,
            text,
            height,
            width_factor: run.width_factor.unwrap_or(text.width_factor),
            slant: run.slant.unwrap_or(text.slant),
            em: if is_asian {
                height * WIDE_EMS[usize::from(has_outlines)]
            } else {
                height / CAPITAL
            },
        }
    }

    pub fn words(&'t self) -> Vec<Word<'t>> {
        let word = |content, sort| Word { format: self, content, sort, width: self.width(content) };
        let mut rest = self.run.content.as_str();
        if let Some(lower) = &self.run.lower {
            let (upper, lower) = (self.width(rest), self.width(lower));
            let side_by_side = self.run.stacking == Some(Stacking::OverASlash);
            let width =
                if side_by_side { upper + lower + self.height / 2.0 } else { upper.max(lower) };
            return vec![Word {
                width: width + STACK_LEAD * self.height,
                ..word(rest, Sort::Stack)
            }];
        }
        let mut words = Vec::new();
        while let Some(first) = rest.chars().next() {
            let end = match sort_of(first) {
                Sort::Letters => rest.find(|c| sort_of(c) != Sort::Letters).unwrap_or(rest.len()),
                _ => first.len_utf8(),
            };
            words.push(word(&rest[..end], sort_of(first)));
            rest = &rest[end..];
        }
        words
    }

    /// With the width factor.
    pub fn width(&self, content: &str) -> f64 {
        let ems: f64 = content.chars().map(|character| advance(character) + self.spacing()).sum();
        let weight = if self.run.emphases.contains(&Emphasis::Bold) { BOLD_WIDTH } else { 1.0 };
        ems * weight * self.em * self.width_factor
    }

    pub fn run_of(&self, content: &str) -> Run {
        let style = &self.text.style;
        let mut emphases = self.run.emphases.clone();
        if self.run.family.is_none() {
            let of_style = [(style.bold, Emphasis::Bold), (style.italic, Emphasis::Italic)];
            emphases
                .extend(of_style.into_iter().filter_map(|(on, emphasis)| on.then_some(emphasis)));
        }
        Run {
            content: content.into(),
            family: self.run.family.as_ref().or(style.family.as_ref()).cloned(),
            size: self.em,
            width: self.width(content) / self.width_factor,
            spacing: self.spacing(),
            emphases,
            colour: self.run.colour,
        }
    }

    fn spacing(&self) -> f64 {
        self.run.tracking.map_or(0.0, |tracking| (tracking - 1.0) * advance('n'))
    }
}

fn sort_of(character: char) -> Sort {
    match character {
        ' ' => Sort::Space,
        '\t' => Sort::Tab,
        _ if breaks_anywhere(character) => Sort::Ideograph,
        _ => Sort::Letters,
    }
}
