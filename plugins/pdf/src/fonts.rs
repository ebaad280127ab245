//! Finds a font for each character.

use std::collections::{BTreeMap, BTreeSet};

use stepflow_plot::{Figure, Mark, Page};
use stepflow_plugin::{Attachment, Context, Diagnostic, Font, Loss, Result, Tolerance};
use ttf_parser::Face;

/// As wide as the font that text is laid out for.
const LATIN: [&str; 4] = ["Arial", "Liberation Sans", "Arimo", "Helvetica"];
const KOREAN: [&str; 4] =
    ["Malgun Gothic", "Apple SD Gothic Neo", "Noto Sans CJK KR", "NanumGothic"];
const JAPANESE: [&str; 4] = ["Yu Gothic", "Hiragino Sans", "Noto Sans CJK JP", "IPAexGothic"];
const CHINESE: [&str; 4] = ["Microsoft YaHei", "PingFang SC", "Noto Sans CJK SC", "SimHei"];

const INSTALL: &str = "install a font that has them, such as Noto Sans CJK (`fonts-noto-cjk`), \
    or name a font file in the option `font`";

/// The characters of each family. `None` is for text that names none.
type Needs<'p> = BTreeMap<Option<&'p str>, BTreeSet<char>>;

#[derive(Default)]
pub struct Fonts {
    pub loaded: Vec<Font>,
    /// The families that the machine has, as positions in `loaded`.
    pub named: BTreeMap<String, usize>,
    /// For all other characters, in order.
    pub fallbacks: Vec<usize>,
}

pub fn from_file(file: Attachment) -> Result<Font> {
    let font = Font { family: file.name, bytes: file.bytes, index: 0 };
    face(&font)?;
    Ok(font)
}

pub fn face(font: &Font) -> Result<Face<'_>> {
    let has_outlines = |face: &Face| face.tables().glyf.is_some() || face.tables().cff.is_some();
    Face::parse(&font.bytes, font.index).ok().filter(has_outlines).ok_or_else(|| {
        Diagnostic::error("pdf.font", format!("`{}` is not a font with outlines", font.family))
            .hint("give a TrueType or OpenType file: `.ttf`, `.otf` or `.ttc`")
    })
}

impl Fonts {
    pub fn find(
        context: &Context,
        pages: &[Page],
        given: Option<Font>,
        language: Option<&str>,
    ) -> Result<Self> {
        let mut needs = Needs::new();
        for page in pages {
            gather(&page.marks, &mut needs);
            page.symbols.iter().for_each(|symbol| gather(&symbol.marks, &mut needs));
        }
        let mut fonts = Self::default();
        if given.is_none() {
            fonts.find_named(context, &mut needs)?;
        }
        let wanted: BTreeSet<char> = needs.into_values().flatten().collect();
        let (families, mut missing) = (preferred(&wanted, language), wanted.clone());
        let mut candidate = given;
        while !missing.is_empty() {
            let is_given = candidate.is_some();
            let from_machine = || context.font_covering(&String::from_iter(&missing), &families);
            let Some(font) = candidate.take().or_else(from_machine) else { break };
            if remove_covered(&font, &mut missing)? {
                let position = fonts.load(font);
                fonts.fallbacks.push(position);
            } else if !is_given {
                break;
            }
        }
        fonts
            .fallbacks
            .extend((fonts.fallbacks.is_empty() && !fonts.loaded.is_empty()).then_some(0));
        report_missing(context, &wanted, &missing)?;
        Ok(fonts)
    }

    /// Loads the families that the machine has, and takes what they cover out of `needs`.
    fn find_named(&mut self, context: &Context, needs: &mut Needs) -> Result<()> {
        // The host always answers with some font. A Latin letter keeps that one small.
        let ask = |families: &[String]| context.font_covering("A", families);
        let mut unasked = None;
        for (family, characters) in needs {
            let Some(family) = *family else { continue };
            let usual = unasked.get_or_insert_with(|| ask(&[]).map(|font| font.family));
            let is_it = |font: &Font| {
                font.family.eq_ignore_ascii_case(family) || Some(&font.family) != usual.as_ref()
            };
            if let Some(font) = ask(&[family.into()]).filter(is_it) {
                remove_covered(&font, characters)?;
                let position = self.load(font);
                self.named.insert(family.into(), position);
            } else {
                let reason = "this machine does not have it, so another stands in";
                context.lose(Loss::approximated(format!("font {family}"), reason));
            }
        }
        Ok(())
    }

    fn load(&mut self, font: Font) -> usize {
        let is_same =
            |other: &Font| other.family == font.family && other.bytes.len() == font.bytes.len();
        self.loaded.iter().position(is_same).unwrap_or_else(|| {
            self.loaded.push(font);
            self.loaded.len() - 1
        })
    }
}

fn gather<'p>(marks: &'p [Mark], needs: &mut Needs<'p>) {
    for mark in marks {
        match &mark.figure {
            Figure::Group(group) => gather(&group.marks, needs),
            Figure::Text(phrase) => {
                for run in &phrase.runs {
                    needs
                        .entry(run.family.as_deref())
                        .or_default()
                        .extend(run.content.chars().map(printable));
                }
            }
            _ => {}
        }
    }
}

pub fn printable(character: char) -> char {
    if character.is_control() || character == '\u{a0}' { ' ' } else { character }
}

/// Says whether the font has any of them.
fn remove_covered(font: &Font, characters: &mut BTreeSet<char>) -> Result<bool> {
    let (face, before) = (face(font)?, characters.len());
    characters.retain(|&character| face.glyph_index(character).is_none());
    Ok(characters.len() < before)
}

/// The same Han character is drawn differently in each country.
fn preferred(characters: &BTreeSet<char>, language: Option<&str>) -> Vec<String> {
    let speaks = |tag: &str| language.is_some_and(|language| language.starts_with(tag));
    let asian = if speaks("ko") || characters.range('가'..='힣').next().is_some() {
        KOREAN
    } else if speaks("ja") || characters.range('ぁ'..='ヿ').next().is_some() {
        JAPANESE
    } else {
        CHINESE
    };
    LATIN.into_iter().chain(asian).map(String::from).collect()
}

/// A few signs are a loss. A whole script is an error, since the page could not be read.
fn report_missing(
    context: &Context,
    wanted: &BTreeSet<char>,
    missing: &BTreeSet<char>,
) -> Result<()> {
    let letters = |characters: &BTreeSet<char>| {
        let is_ascii_there = !missing.iter().any(char::is_ascii_alphanumeric);
        characters
            .iter()
            .filter(|c| c.is_alphanumeric() && !(is_ascii_there && c.is_ascii()))
            .count()
    };
    let sample: String = missing.iter().filter(|c| !c.is_whitespace()).take(12).collect();
    if sample.is_empty() {
        return Ok(());
    }
    let message = format!("no font has the characters `{sample}`");
    if 2 * letters(missing) > letters(wanted) && context.tolerance() != Tolerance::Recover {
        return Err(Diagnostic::error("pdf.no-font", message).hint(INSTALL));
    }
    context.report(Diagnostic::warning("pdf.no-glyph", message).hint(INSTALL));
    context.lose(Loss::dropped("character", "no font has it").times(missing.len() as u64));
    Ok(())
}
