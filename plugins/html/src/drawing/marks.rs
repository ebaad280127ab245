//! The marks of a plotted page, in the form in which they serialise.

use rustc_hash::FxHashMap;
use serde::Serialize;
use stepflow_drawing::{DVec2, Emphasis, ItemKind, Layer, Shared};
use stepflow_plot::geometry::Step;
use stepflow_plot::{self as plot, Paint, Tint};
use stepflow_plugin::Origin;

#[derive(Serialize)]
pub struct Page<'p> {
    size: [f64; 2],
    placement: [f64; 6],
    inks: Vec<Ink>,
    symbols: Vec<Vec<Mark<'p>>>,
    marks: Vec<Mark<'p>>,
}

#[derive(Serialize)]
struct Mark<'p> {
    layer: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    item: Option<u64>,
    #[serde(flatten)]
    figure: Figure<'p>,
}

#[derive(Serialize)]
#[serde(tag = "is", rename_all = "camelCase")]
enum Figure<'p> {
    Stroke { path: Path, ink: usize },
    Fill { path: Path, rule: &'static str, paint: Filling, opacity: f32 },
    Text { transform: [f64; 6], anchor: f32, opacity: f32, runs: Vec<Run<'p>> },
    Symbol { symbol: usize, transform: [f64; 6] },
    Group { viewport: bool, clip: Option<Path>, marks: Vec<Mark<'p>> },
}

/// The verbs, the first point, and the others as seen from there: so few digits are enough.
#[derive(Serialize, Default)]
struct Path(String, [f64; 2], Vec<f32>);

#[derive(Serialize)]
struct Ink {
    colour: String,
    opacity: f32,
    width: f32,
    dashes: Vec<f32>,
    square: bool,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Filling {
    Even(String),
    Blend { radial: bool, transform: [f64; 6], stops: Vec<(f64, String)> },
}

#[derive(Serialize)]
struct Run<'p> {
    content: &'p str,
    family: Option<&'p str>,
    size: f32,
    width: f32,
    spacing: f32,
    colour: String,
    emphases: Vec<&'static str>,
}

pub struct Encoder<'d> {
    layers: FxHashMap<&'d Shared<Layer>, usize>,
    inks: Vec<Ink>,
    ink_numbers: FxHashMap<(Tint, bool, Vec<u64>), usize>,
}

impl<'d> Encoder<'d> {
    pub fn new(layers: &'d [Shared<Layer>]) -> Self {
        let layers = layers.iter().zip(0..).collect();
        Self { layers, inks: Vec::new(), ink_numbers: FxHashMap::default() }
    }

    pub fn page(mut self, page: &plot::Page) -> Page<'_> {
        let symbols = page.symbols.iter().map(|symbol| self.marks(&symbol.marks, false)).collect();
        let marks = self.marks(&page.marks, true);
        let (size, placement) = (page.size.to_array(), page.placement.to_cols_array());
        Page { size, placement, inks: self.inks, symbols, marks }
    }

    /// Only the marks that a click can select name their items.
    fn marks<'p>(&mut self, marks: &'p [plot::Mark], selectable: bool) -> Vec<Mark<'p>> {
        let encode = |mark: &'p plot::Mark| Mark {
            layer: self.layers.get(&mark.layer).copied().unwrap_or_default(),
            item: match mark.origin {
                Some(Origin::Instance { id, .. }) if selectable => Some(id),
                _ => None,
            },
            figure: self.figure(&mark.figure),
        };
        marks.iter().map(encode).collect()
    }

    fn figure<'p>(&mut self, figure: &'p plot::Figure) -> Figure<'p> {
        match figure {
            plot::Figure::Stroke(line, ink) => {
                Figure::Stroke { path: path(line), ink: self.ink(ink) }
            }
            plot::Figure::Fill(fill) => Figure::Fill {
                path: path(&fill.path),
                rule: if fill.even_odd { "evenodd" } else { "nonzero" },
                paint: filling(&fill.paint),
                opacity: fill.opacity as f32,
            },
            plot::Figure::Text(phrase) => Figure::Text {
                transform: phrase.transform.to_cols_array(),
                anchor: phrase.alignment.share() as f32,
                opacity: phrase.opacity as f32,
                runs: phrase.runs.iter().map(|each| run(each, phrase.tint)).collect(),
            },
            &plot::Figure::Symbol(symbol, transform) => {
                Figure::Symbol { symbol, transform: transform.to_cols_array() }
            }
            plot::Figure::Group(group) => {
                let viewport = matches!(group.item.kind, ItemKind::Viewport(_));
                let marks = self.marks(&group.marks, viewport);
                Figure::Group { viewport, clip: group.clip.as_ref().map(path), marks }
            }
        }
    }

    fn ink(&mut self, ink: &plot::Ink) -> usize {
        let numbers = [&ink.opacity, &ink.width].into_iter().chain(&ink.dashes);
        let key = (ink.tint, ink.square, numbers.map(|number| number.to_bits()).collect());
        *self.ink_numbers.entry(key).or_insert_with(|| {
            self.inks.push(Ink {
                colour: colour(ink.tint),
                opacity: ink.opacity as f32,
                width: ink.width as f32,
                dashes: ink.dashes.iter().map(|&length| length as f32).collect(),
                square: ink.square,
            });
            self.inks.len() - 1
        })
    }
}

pub fn colour(tint: Tint) -> String {
    match tint {
        Tint::Foreground => "foreground".into(),
        Tint::Paper => "paper".into(),
        Tint::Rgb([red, green, blue]) => format!("#{red:02x}{green:02x}{blue:02x}"),
    }
}

fn path(path: &plot::geometry::Path) -> Path {
    let Some(&Step::Move(first)) = path.steps.first() else { return Path::default() };
    let (mut verbs, mut offsets) = (String::new(), Vec::new());
    for step in &path.steps[1..] {
        let (verb, points): (_, &[DVec2]) = match step {
            Step::Move(point) => ('M', std::slice::from_ref(point)),
            Step::Line(point) => ('L', std::slice::from_ref(point)),
            Step::Cubic(points) => ('C', points),
            Step::Close => ('Z', &[]),
        };
        verbs.push(verb);
        offsets.extend(points.iter().flat_map(|&point| (point - first).as_vec2().to_array()));
    }
    Path(verbs, ((first * 1e9).round() / 1e9).to_array(), offsets)
}

fn filling(paint: &Paint) -> Filling {
    match paint {
        &Paint::Even(tint) => Filling::Even(colour(tint)),
        Paint::Blend(blend) => Filling::Blend {
            radial: blend.radial,
            transform: blend.transform.to_cols_array(),
            stops: blend.stops.iter().map(|&(offset, tint)| (offset, colour(tint))).collect(),
        },
    }
}

fn run(run: &plot::text::Run, tint: Tint) -> Run<'_> {
    let word = |emphasis: &Emphasis| match emphasis {
        Emphasis::Bold => "bold",
        Emphasis::Italic => "italic",
        Emphasis::Underlined => "underlined",
        Emphasis::Overlined => "overlined",
        Emphasis::Struck => "struck",
    };
    Run {
        content: &run.content,
        family: run.family.as_deref(),
        size: run.size as f32,
        width: run.width as f32,
        spacing: run.spacing as f32,
        colour: colour(run.colour.map_or(tint, Tint::from)),
        emphases: run.emphases.iter().map(word).collect(),
    }
}
