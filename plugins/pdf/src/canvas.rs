//! Marks as the operators of a content stream. Lengths stay in millimetres, with y down.

use pdf_writer::types::{LineCapStyle, LineJoinStyle};
use pdf_writer::{Content, Name, Settings};
use stepflow_drawing::{DAffine2, DVec2, Layer, Shared};
use stepflow_plot::geometry::{Path, Step};
use stepflow_plot::{Figure, Fill, Group, Ink, Mark, Paint, Tint};

use crate::embedding::Subsets;
use crate::resources::{Kind, Objects, Resources, rgb};

/// What all streams of a file add to.
pub struct Store<'f> {
    pub objects: Objects,
    pub resources: Resources,
    pub subsets: Subsets<'f>,
}

pub struct Canvas<'s, 'f> {
    pub content: Content,
    pub store: &'s mut Store<'f>,
    /// The number in the file of the page's first symbol.
    first_symbol: usize,
    layer: Option<Shared<Layer>>,
    state: State,
}

/// What is known to be in force. A symbol starts with whatever its user had.
#[derive(Clone, Default)]
struct State {
    stroke: Option<Tint>,
    fill: Option<Tint>,
    opacity: Option<u8>,
    width: Option<f32>,
    dashes: Option<Vec<f32>>,
    square: Option<bool>,
}

/// Says whether that is a change.
fn set<T: PartialEq>(known: &mut Option<T>, wanted: T) -> bool {
    let is_change = known.as_ref() != Some(&wanted);
    *known = Some(wanted);
    is_change
}

impl<'s, 'f> Canvas<'s, 'f> {
    pub fn new(store: &'s mut Store<'f>, first_symbol: usize) -> Self {
        let content = Content::with_settings(Settings { pretty: false });
        Self { content, store, first_symbol, layer: None, state: State::default() }
    }

    pub fn paint(mut self, marks: &[Mark]) -> Vec<u8> {
        self.marks(marks);
        self.enter(None);
        self.content.finish().into_vec()
    }

    pub fn ink(&mut self, ink: &Ink) {
        let (content, state) = (&mut self.content, &mut self.state);
        if set(&mut state.stroke, ink.tint) {
            let [red, green, blue] = rgb(ink.tint);
            content.set_stroke_rgb(red, green, blue);
        }
        if set(&mut state.width, length(ink.width)) {
            content.set_line_width(length(ink.width));
        }
        if set(&mut state.dashes, ink.dashes.iter().copied().map(length).collect()) {
            content.set_dash_pattern(ink.dashes.iter().copied().map(length), 0.0);
        }
        match (set(&mut state.square, ink.square), ink.square) {
            (true, true) => {
                content.set_line_cap(LineCapStyle::ButtCap).set_line_join(LineJoinStyle::MiterJoin)
            }
            (true, false) => {
                content.set_line_cap(LineCapStyle::RoundCap).set_line_join(LineJoinStyle::RoundJoin)
            }
            (false, _) => content,
        };
        self.opacity(ink.opacity);
    }

    pub fn tint(&mut self, tint: Tint, opacity: f64) {
        if set(&mut self.state.fill, tint) {
            let [red, green, blue] = rgb(tint);
            self.content.set_fill_rgb(red, green, blue);
        }
        self.opacity(opacity);
    }

    pub fn path(&mut self, path: &Path) {
        for step in &path.steps {
            match *step {
                Step::Move(DVec2 { x, y }) => self.content.move_to(length(x), length(y)),
                Step::Line(DVec2 { x, y }) => self.content.line_to(length(x), length(y)),
                Step::Cubic(points) => {
                    let [[a, b], [c, d], [x, y]] = points.map(|point| point.to_array().map(length));
                    self.content.cubic_to(a, b, c, d, x, y)
                }
                Step::Close => self.content.close_path(),
            };
        }
    }

    fn marks(&mut self, marks: &[Mark]) {
        for mark in marks {
            // As in CAD programs, what a block holds is switched by its own layers.
            let places = matches!(mark.figure, Figure::Symbol(..) | Figure::Group(_));
            self.enter(Some(&mark.layer).filter(|_| !places));
            match &mark.figure {
                Figure::Stroke(path, ink) => {
                    self.ink(ink);
                    self.path(path);
                    self.content.stroke();
                }
                Figure::Fill(fill) => self.fill(fill),
                Figure::Text(phrase) => self.phrase(phrase),
                Figure::Symbol(index, transform) => {
                    let name = Kind::Symbol.name(self.first_symbol + index);
                    self.content
                        .save_state()
                        .transform(matrix(*transform))
                        .x_object(Name(&name))
                        .restore_state();
                }
                Figure::Group(group) => self.group(group),
            }
        }
    }

    fn group(&mut self, group: &Group) {
        let Some(clip) = &group.clip else { return self.marks(&group.marks) };
        if clip.is_empty() {
            return;
        }
        let outside = self.state.clone();
        self.content.save_state();
        self.path(clip);
        self.content.clip_even_odd().end_path();
        self.marks(&group.marks);
        self.enter(None);
        self.content.restore_state();
        self.state = outside;
    }

    fn fill(&mut self, fill: &Fill) {
        match &fill.paint {
            Paint::Even(tint) => {
                self.tint(*tint, fill.opacity);
                self.path(&fill.path);
                if fill.even_odd {
                    self.content.fill_even_odd()
                } else {
                    self.content.fill_nonzero()
                };
            }
            Paint::Blend(blend) => {
                let name = Kind::Shading
                    .name(self.store.resources.shading(blend, &mut self.store.objects));
                self.opacity(fill.opacity);
                self.content.save_state();
                self.path(&fill.path);
                if fill.even_odd {
                    self.content.clip_even_odd()
                } else {
                    self.content.clip_nonzero()
                };
                self.content
                    .end_path()
                    .transform(matrix(blend.transform))
                    .shading(Name(&name))
                    .restore_state();
            }
        }
    }

    fn opacity(&mut self, opacity: f64) {
        let opacity = (opacity * 255.0).round() as u8;
        if set(&mut self.state.opacity, opacity) {
            self.store.resources.opacities.insert(opacity);
            self.content.set_parameters(Name(&Kind::Opacity.name(opacity.into())));
        }
    }

    /// Marks what follows as the content of a layer, or of none.
    fn enter(&mut self, layer: Option<&Shared<Layer>>) {
        if self.layer.as_ref() == layer {
            return;
        }
        if std::mem::replace(&mut self.layer, layer.cloned()).is_some() {
            self.content.end_marked_content();
        }
        if let Some(layer) = layer {
            let name = Kind::Layer.name(self.store.resources.layer(layer, &mut self.store.objects));
            self.content
                .begin_marked_content_with_properties(Name(b"OC"))
                .properties_named(Name(&name));
        }
    }
}

/// To a thousandth of a millimetre, which keeps the file small.
pub fn length(millimetres: f64) -> f32 {
    rounded(millimetres, 1e3)
}

pub fn matrix(transform: DAffine2) -> [f32; 6] {
    let [a, b, c, d, x, y] = transform.to_cols_array();
    let [a, b, c, d] = [a, b, c, d].map(|factor| rounded(factor, 1e7));
    [a, b, c, d, length(x), length(y)]
}

/// Viewers take no number beyond the range of their integers.
fn rounded(number: f64, steps: f64) -> f32 {
    if number.is_nan() { 0.0 } else { ((number.clamp(-1e9, 1e9) * steps).round() / steps) as f32 }
}
