//! Draws pages, one below another.

use std::fmt::{self, Formatter};

use crate::chart::{Chart, Edge, Line, Node, Symbol, text_width};
use crate::layout::{Frame, Page, Route};

const MARGIN: f64 = 24.0;
const TITLE_HEIGHT: f64 = 36.0;
const END_RADIUS: f64 = 3.5;

const STYLE: &str = "\
text { font: 12px Helvetica, Arial, 'Liberation Sans', sans-serif; fill: #111 }
rect, circle { fill: #fff; stroke: #111 }
path { fill: none; stroke: #111 }
.title { font-size: 16px; font-weight: bold }
.name { text-anchor: middle }
.aside { text-anchor: middle; fill: #555 }
.entity { fill: #e8f0fa }
.focus { fill: #ffe9a8; stroke-width: 2 }
.type { fill: #f1f7ec }
.dashed { stroke-dasharray: 5 3 }
.thick { stroke-width: 3 }
.paper { stroke: none }
.rule { stroke: #bbb }";

pub struct Document<'a>(pub &'a [Page]);

impl fmt::Display for Document<'_> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let page_width = |page: &Page| page.width.max(1.5 * text_width(&page.chart.title));
        let page_height = |page: &Page| (page.height + TITLE_HEIGHT + 2.0 * MARGIN).ceil();
        let width = self.0.iter().map(page_width).fold(0.0, f64::max).ceil() + 2.0 * MARGIN;
        let height: f64 = self.0.iter().map(page_height).sum();
        let size = format!(r#"width="{width}" height="{height}""#);
        writeln!(
            f,
            r#"<svg xmlns="http://www.w3.org/2000/svg" {size} viewBox="0 0 {width} {height}">"#
        )?;
        writeln!(f, "<style>\n{STYLE}\n</style>\n<rect class=\"paper\" {size}/>")?;
        let mut top = 0.0;
        for (page, number) in self.0.iter().zip(1..) {
            if number > 1 {
                writeln!(f, r#"<path class="rule" d="M0 {top}H{width}"/>"#)?;
            }
            let origin = top + MARGIN + TITLE_HEIGHT;
            writeln!(f, r#"<g id="page-{number}" transform="translate({MARGIN} {origin})">"#)?;
            draw_page(f, page)?;
            writeln!(f, "</g>")?;
            top += page_height(page);
        }
        writeln!(f, "</svg>")
    }
}

fn draw_page(f: &mut Formatter, page: &Page) -> fmt::Result {
    text(f, "title", (0.0, 12.0 - TITLE_HEIGHT), &page.chart.title)?;
    for (edge, route) in page.chart.edges.iter().zip(&page.routes) {
        draw_edge(f, &page.chart, edge, route)?;
    }
    page.chart
        .nodes
        .iter()
        .zip(&page.frames)
        .try_for_each(|(node, &frame)| draw_node(f, node, frame))
}

fn draw_edge(f: &mut Formatter, chart: &Chart, edge: &Edge, route: &Route) -> fmt::Result {
    let class = match edge.line {
        Line::Normal => "",
        Line::Dashed => r#" class="dashed""#,
        Line::Thick => r#" class="thick""#,
    };
    let mut at = route.runs[0];
    let mut heading = 1.0;
    write!(f, r#"<path{class} d="M{:.1} {:.1}H{:.1}"#, at.from, at.y, at.to)?;
    for &run in &route.runs[1..] {
        let middle = at.to.midpoint(run.from);
        write!(
            f,
            "C{middle:.1} {:.1} {middle:.1} {y:.1} {:.1} {y:.1}H{:.1}",
            at.y,
            run.from,
            run.to,
            y = run.y
        )?;
        (heading, at) = ((run.from - at.to).signum(), run);
    }
    writeln!(f, r#""/>"#)?;
    if chart.nodes[edge.to].symbol != Symbol::Fork {
        let x = at.to - heading * END_RADIUS;
        writeln!(f, r#"<circle cx="{x:.1}" cy="{:.1}" r="{END_RADIUS}"/>"#, at.y)?;
    }
    if edge.label.is_empty() {
        return Ok(());
    }
    text(f, "label", (route.label_at.0, route.label_at.1 - 5.0), &edge.label)
}

fn draw_node(f: &mut Formatter, node: &Node, frame: Frame) -> fmt::Result {
    let (right, top) = (frame.left + frame.width, frame.middle - frame.height / 2.0);
    let centre = frame.left.midpoint(right);
    let name = |f: &mut Formatter| text(f, "name", (centre, frame.middle + 4.0), &node.label);
    let bar = |f: &mut Formatter, class: &str, x: f64| {
        writeln!(f, r#"<path class="{class}" d="M{x:.1} {top:.1}v{:.1}"/>"#, frame.height)
    };
    match node.symbol {
        Symbol::Entity | Symbol::Schema => rectangle(f, "entity", frame, 0.0)?,
        Symbol::Focus => rectangle(f, "focus", frame, 0.0)?,
        Symbol::DefinedType => rectangle(f, "type dashed", frame, 0.0)?,
        Symbol::SimpleType => {
            rectangle(f, "simple", frame, 0.0)?;
            bar(f, "simple", right - 6.0)?;
        }
        Symbol::Enumeration | Symbol::Select => {
            rectangle(f, "type dashed", frame, 0.0)?;
            bar(
                f,
                "dashed",
                if node.symbol == Symbol::Select { frame.left + 6.0 } else { right - 6.0 },
            )?;
        }
        Symbol::Fork => rectangle(f, "fork", frame, 8.0)?,
        Symbol::OnPage(page) => {
            writeln!(f, r##"<a href="#page-{page}">"##)?;
            rectangle(f, "reference", frame, 14.0)?;
            name(f)?;
            return writeln!(f, "</a>");
        }
        Symbol::Used | Symbol::Referenced => {
            rectangle(
                f,
                if node.symbol == Symbol::Used { "used" } else { "referenced dashed" },
                frame,
                0.0,
            )?;
            rectangle(f, "reference", Frame { height: 32.0, ..frame }, 16.0)?;
            let (schema, declaration) =
                node.label.split_at(node.label.find('.').map_or(0, |dot| dot + 1));
            text(f, "aside", (centre, frame.middle - 3.0), schema)?;
            return text(f, "name", (centre, frame.middle + 11.0), declaration);
        }
    }
    name(f)
}

fn rectangle(f: &mut Formatter, class: &str, frame: Frame, radius: f64) -> fmt::Result {
    let Frame { left, middle, width, height } = frame;
    let top = middle - height / 2.0;
    writeln!(
        f,
        "<rect class=\"{class}\" x=\"{left:.1}\" y=\"{top:.1}\" \
         width=\"{width}\" height=\"{height}\" rx=\"{radius}\"/>"
    )
}

fn text(f: &mut Formatter, class: &str, (x, y): (f64, f64), text: &str) -> fmt::Result {
    // EXPRESS names need no escape, but the mark of an `AND` does.
    writeln!(
        f,
        r#"<text class="{class}" x="{x:.1}" y="{y:.1}">{}</text>"#,
        text.replace('&', "&amp;")
    )
}
