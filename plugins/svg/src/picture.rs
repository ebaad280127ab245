//! Spells a page out.

use stepflow_drawing::{AnnotationKind, DVec2, ItemKind, Layer, Shared};
use stepflow_plot::geometry::Path;
use stepflow_plot::{Blend, Figure, Fill, Group, Ink, Mark, Page, Paint, Tint};
use stepflow_plugin::OutputFile;

use crate::Paper;
use crate::layers::by_layer;
use crate::markup::{Content, Markup, Rgb};
use crate::text::FALLBACK_FONTS;

const CHUNK_BYTES: usize = 64 << 10;
/// XML parsers refuse very long attributes, so strokes are joined only up to here.
const JOINED_STEPS: usize = 2000;

pub struct Picture<'f> {
    pub out: Markup,
    file: &'f mut OutputFile,
    paper: [u8; 3],
    /// How many gradients and clips have been given an id.
    definitions: usize,
}

pub fn write(page: &Page, title: &str, paper: Paper, file: &mut OutputFile) {
    let [paper, foreground] = paper.colours();
    let mut picture = Picture { out: Markup::default(), file, paper, definitions: 0 };
    picture.head(page, title, foreground);
    if !page.symbols.is_empty() {
        picture.out.tag("defs").open();
        for (index, symbol) in page.symbols.iter().enumerate() {
            picture
                .out
                .tag("g")
                .set("id", ("block", index))
                .set("data-block", &symbol.block.name)
                .open();
            picture.layers(&symbol.marks, Some(&symbol.layer));
            picture.out.close("g");
        }
        picture.out.close("defs");
    }
    picture.layers(&page.marks, None);
    picture.out.close("svg");
    picture.send();
}

/// A tint as SVG writes it.
pub struct Colour(Option<Rgb>);

impl Content for Colour {
    fn write(&self, out: &mut String) {
        match &self.0 {
            Some(rgb) => rgb.write(out),
            None => out.push_str("currentColor"),
        }
    }
}

impl Picture<'_> {
    pub fn colour(&self, tint: Tint) -> Colour {
        Colour(match tint {
            Tint::Foreground => None,
            Tint::Paper => Some(Rgb(self.paper)),
            Tint::Rgb(rgb) => Some(Rgb(rgb)),
        })
    }

    fn head(&mut self, page: &Page, title: &str, foreground: [u8; 3]) {
        let (to_drawing, DVec2 { x: width, y: height }) = (page.placement.inverse(), page.size);
        self.out.0.push_str("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n");
        (self.out.tag("svg").set("xmlns", "http://www.w3.org/2000/svg"))
            .set("xmlns:xlink", "http://www.w3.org/1999/xlink")
            .set("width", (width, "mm"))
            .set("height", (height, "mm"))
            .set("viewBox", ("0 0 ", page.size))
            .set(
                "data-origin",
                format!("{} {}", to_drawing.translation.x, to_drawing.translation.y),
            )
            .set("data-unit", to_drawing.x_axis.x.to_string())
            .set("color", Rgb(foreground))
            .set("fill", "none")
            .set("stroke-linecap", "round")
            .set("stroke-linejoin", "round")
            .set("font-family", FALLBACK_FONTS)
            .set("text-rendering", "geometricPrecision")
            .open();
        if !title.is_empty() {
            self.out.tag("title").then(title).close("title");
        }
        self.out
            .tag("rect")
            .set("width", width)
            .set("height", height)
            .set("fill", Rgb(self.paper))
            .end();
    }

    /// Marks that are on the layer of what holds them need no group.
    fn layers(&mut self, marks: &[Mark], outer: Option<&Shared<Layer>>) {
        for marks in by_layer(marks) {
            let layer = Some(&marks[0].layer).filter(|&layer| Some(layer) != outer);
            if let Some(layer) = layer {
                self.out.tag("g").set("data-layer", &layer.name).open();
            }
            self.marks(&marks);
            if layer.is_some() {
                self.out.close("g");
            }
        }
    }

    fn marks(&mut self, marks: &[&Mark]) {
        let mut rest = marks.iter().peekable();
        while let Some(mark) = rest.next() {
            match &mark.figure {
                Figure::Stroke(first, ink) => {
                    let (mut paths, mut steps) = (vec![first], first.steps.len());
                    while let Some(Mark { figure: Figure::Stroke(path, next), .. }) = rest.peek()
                        && next == ink
                        && steps < JOINED_STEPS
                    {
                        paths.push(path);
                        steps += path.steps.len();
                        rest.next();
                    }
                    self.stroke(&paths, ink);
                }
                Figure::Fill(fill) => self.fill(fill),
                Figure::Text(phrase) => self.text(phrase),
                Figure::Symbol(index, transform) => {
                    self.out
                        .tag("use")
                        .set("xlink:href", ("#block", index))
                        .set("transform", transform)
                        .end();
                }
                Figure::Group(group) => self.group(group, &mark.layer),
            }
            if self.out.0.len() > CHUNK_BYTES {
                self.send();
            }
        }
    }

    fn stroke(&mut self, paths: &[&Path], ink: &Ink) {
        let colour = self.colour(ink.tint);
        (self.out.tag("path").set("stroke", colour).set("stroke-width", ink.width))
            .set_if(ink.opacity < 1.0, "stroke-opacity", ink.opacity)
            .set_if(!ink.dashes.is_empty(), "stroke-dasharray", &ink.dashes[..])
            .set_if(ink.square, "stroke-linecap", "butt")
            .set_if(ink.square, "stroke-linejoin", "miter")
            .set("d", paths)
            .end();
    }

    fn fill(&mut self, fill: &Fill) {
        match &fill.paint {
            &Paint::Even(tint) => {
                let colour = self.colour(tint);
                self.out.tag("path").set("fill", colour)
            }
            Paint::Blend(blend) => {
                let id = self.gradient(blend);
                self.out.tag("path").set("fill", (("url(#", id), ")"))
            }
        }
        .set_if(fill.opacity < 1.0, "fill-opacity", fill.opacity)
        .set_if(fill.even_odd, "fill-rule", "evenodd")
        .set("d", &fill.path)
        .end();
    }

    fn gradient(&mut self, blend: &Blend) -> (&'static str, usize) {
        let id = self.new_id("gradient");
        let (name, geometry): (_, &[_]) = match blend.radial {
            true => ("radialGradient", &[("cx", "0"), ("cy", "0"), ("r", "1")]),
            false => ("linearGradient", &[("x2", "1")]),
        };
        self.out.tag(name).set("id", id).set("gradientUnits", "userSpaceOnUse");
        for (attribute, value) in geometry {
            self.out.set(attribute, value);
        }
        self.out.set("gradientTransform", blend.transform).open();
        for &(offset, tint) in &blend.stops {
            let colour = self.colour(tint);
            self.out.tag("stop").set("offset", offset).set("stop-color", colour).end();
        }
        self.out.close(name);
        id
    }

    fn group(&mut self, group: &Group, layer: &Shared<Layer>) {
        let class = match &group.item.kind {
            ItemKind::Annotation(annotation) => match annotation.kind {
                AnnotationKind::Dimension(_) => "dimension",
                AnnotationKind::Leader(_) => "leader",
                AnnotationKind::Tolerance(_) => "tolerance",
                AnnotationKind::Multiline(_) => "multiline",
                AnnotationKind::Table(_) => "table",
            },
            ItemKind::Viewport(_) => "viewport",
            _ if group.marks.len() == 1 && group.clip.is_none() => {
                return self.layers(&group.marks, Some(layer));
            }
            _ => "insert",
        };
        let mut id = ("", 0);
        if let Some(clip) = &group.clip {
            id = self.new_id("clip");
            self.out.tag("clipPath").set("id", id).open();
            self.out.tag("path").set("clip-rule", "evenodd").set("d", clip).end();
            self.out.close("clipPath");
        }
        self.out
            .tag("g")
            .set("class", class)
            .set_if(group.clip.is_some(), "clip-path", (("url(#", id), ")"))
            .open();
        self.layers(&group.marks, Some(layer));
        self.out.close("g");
    }

    fn new_id(&mut self, stem: &'static str) -> (&'static str, usize) {
        self.definitions += 1;
        (stem, self.definitions)
    }

    fn send(&mut self) {
        self.file.push(&self.out.0);
        self.out.0.clear();
    }
}
