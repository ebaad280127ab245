//! Gives boxes their places and lines their routes.
//!
//! `dagre` arranges boxes and labels in columns. A line runs level through each column and bends
//! only in the gaps between them, so it never crosses a box or a label.

use std::collections::BTreeMap;

use dagre::graph::{Graph, GraphOptions};
use dagre::layout::types::LabelPos;
use dagre::{EdgeLabel, LayoutOptions, NodeLabel, RankDir};

use crate::chart::{Chart, Edge, Line, Node, Symbol, text_width};

const BOX_HEIGHT: f64 = 28.0;
/// A label stands above its line, which passes through the middle of this.
const LABEL_HEIGHT: f64 = 24.0;
/// Between two lines that meet one side of a box.
const PORT_PITCH: f64 = 9.0;
const MOST_BOX_HEIGHT: f64 = 100.0;

pub struct Page {
    pub chart: Chart,
    /// One for each node.
    pub frames: Vec<Frame>,
    /// One for each edge.
    pub routes: Vec<Route>,
    pub width: f64,
    pub height: f64,
}

#[derive(Debug, Clone, Copy)]
pub struct Frame {
    pub left: f64,
    pub middle: f64,
    pub width: f64,
    pub height: f64,
}

pub struct Route {
    /// At least two. A curve joins each to the next.
    pub runs: Vec<Run>,
    /// The start of the label's baseline, if it were on the line.
    pub label_at: (f64, f64),
}

/// A level stretch of a line, in the direction of travel.
#[derive(Debug, Clone, Copy)]
pub struct Run {
    pub from: f64,
    pub to: f64,
    pub y: f64,
}

pub fn lay_out(chart: Chart) -> Page {
    let graph = arrange(&chart);
    let nodes: Vec<_> =
        (0..chart.nodes.len()).filter_map(|it| graph.node(&it.to_string())).collect();
    let edges = chart.edges.iter().enumerate().filter_map(|(number, edge)| {
        graph.edge(&edge.from.to_string(), &edge.to.to_string(), Some(&number.to_string()))
    });
    let edges: Vec<_> = edges.collect();
    let columns = Columns::of(&nodes, &edges);
    let frame = |node: &&NodeLabel| Frame {
        left: columns.extent(node.x.unwrap_or(0.0)).0,
        middle: node.y.unwrap_or(0.0),
        width: node.width,
        height: node.height,
    };
    let frames: Vec<_> = nodes.iter().map(frame).collect();
    let end = |node: usize| (frames[node], columns.extent(nodes[node].x.unwrap_or(0.0)));
    let route = |(edge, placed): (&Edge, _)| route(end(edge.from), end(edge.to), placed, &columns);
    let mut routes: Vec<_> = chart.edges.iter().zip(edges).map(route).collect();
    spread_ports(&chart, &frames, &mut routes);

    let runs = routes.iter().flat_map(|route| &route.runs).map(|run| (run.from.max(run.to), run.y));
    let corners = frames.iter().map(|it| (it.left + it.width, it.middle + it.height / 2.0));
    let (width, height) =
        corners.chain(runs).fold((0.0, 0.0), |(w, h), (x, y)| (x.max(w), y.max(h)));
    Page { chart, frames, routes, width, height }
}

fn arrange(chart: &Chart) -> Graph<NodeLabel, EdgeLabel> {
    let mut graph =
        Graph::with_options(GraphOptions { directed: true, multigraph: true, compound: true });
    for (number, node) in chart.nodes.iter().enumerate() {
        let leaving = chart.edges.iter().filter(|edge| edge.from == number).count();
        let arriving = chart.edges.iter().filter(|edge| edge.to == number).count();
        let (width, height) = size(node, leaving.max(arriving));
        graph.set_node(
            number.to_string(),
            Some(NodeLabel { width, height, ..NodeLabel::default() }),
        );
    }
    for (number, edge) in chart.edges.iter().enumerate() {
        let mut label = EdgeLabel { labelpos: LabelPos::Center, ..EdgeLabel::default() };
        if !edge.label.is_empty() {
            (label.width, label.height) = (text_width(&edge.label), LABEL_HEIGHT);
        }
        label.weight = if edge.line == Line::Thick { 3 } else { 1 };
        graph.set_edge(
            edge.from.to_string(),
            edge.to.to_string(),
            Some(label),
            Some(&number.to_string()),
        );
    }
    let options = LayoutOptions {
        rankdir: RankDir::LR,
        nodesep: 10.0,
        edgesep: 8.0,
        ranksep: 80.0,
        ..LayoutOptions::default()
    };
    dagre::layout(&mut graph, Some(options));
    graph
}

fn size(node: &Node, lines: usize) -> (f64, f64) {
    let height = ((lines + 1) as f64 * PORT_PITCH).clamp(BOX_HEIGHT, MOST_BOX_HEIGHT);
    match node.symbol {
        Symbol::Fork => (16.0, 16.0),
        Symbol::Used | Symbol::Referenced => {
            let width = node.label.split('.').map(text_width).fold(0.0, f64::max);
            (width + 28.0, height.max(40.0))
        }
        _ => (text_width(&node.label) + 24.0, height),
    }
}

/// The width of each column, by its rounded centre.
struct Columns(BTreeMap<i64, f64>);

impl Columns {
    fn of(nodes: &[&NodeLabel], edges: &[&EdgeLabel]) -> Self {
        let mut widths = BTreeMap::new();
        let boxes = nodes.iter().map(|node| (node.x, node.width));
        for (x, width) in boxes.chain(edges.iter().map(|edge| (edge.x, edge.width))) {
            if let Some(x) = x {
                let widest = widths.entry(x.round() as i64).or_insert(0.0);
                *widest = width.max(*widest);
            }
        }
        Self(widths)
    }

    /// The left and right of the column whose centre is `x`.
    fn extent(&self, x: f64) -> (f64, f64) {
        let half = self.0.get(&(x.round() as i64)).map_or(0.0, |width| width / 2.0);
        (x - half, x + half)
    }
}

/// A box, with the left and right of its column.
type End = (Frame, (f64, f64));

fn route(from: End, to: End, placed: &EdgeLabel, columns: &Columns) -> Route {
    let goes_right = from.0.left < to.0.left;
    let run = |(left, right), y| {
        if goes_right { Run { from: left, to: right, y } } else { Run { from: right, to: left, y } }
    };
    let on_right = |(frame, column): End| run((frame.left + frame.width, column.1), frame.middle);
    let on_left = |(frame, _): End| run((frame.left, frame.left), frame.middle);
    let (first, last) =
        if goes_right { (on_right(from), on_left(to)) } else { (on_left(from), on_right(to)) };
    let between = placed.points.get(1..placed.points.len().saturating_sub(1)).unwrap_or_default();
    let between = between.iter().map(|point| run(columns.extent(point.x), point.y));
    Route {
        runs: [first].into_iter().chain(between).chain([last]).collect(),
        label_at: (columns.extent(placed.x.unwrap_or(0.0)).0, placed.y.unwrap_or(0.0)),
    }
}

/// Lets the lines on each side of a box meet it apart, in the order in which they come.
fn spread_ports(chart: &Chart, frames: &[Frame], routes: &mut [Route]) {
    let mut sides = BTreeMap::<_, Vec<_>>::new();
    for (number, (edge, route)) in chart.edges.iter().zip(&*routes).enumerate() {
        let last = route.runs.len() - 1;
        for (node, run, neighbour) in [(edge.from, 0, 1), (edge.to, last, last - 1)] {
            let Run { from: x, y, .. } = route.runs[neighbour];
            sides.entry((node, x > frames[node].left)).or_default().push((y, number, run));
        }
    }
    for ((node, _), mut ports) in sides {
        if chart.nodes[node].symbol == Symbol::Fork {
            continue;
        }
        ports.sort_by(|a, b| a.0.total_cmp(&b.0));
        let pitch = PORT_PITCH.min(frames[node].height / (ports.len() + 1) as f64);
        let top = frames[node].middle - pitch * (ports.len() - 1) as f64 / 2.0;
        for (position, (_, route, run)) in ports.into_iter().enumerate() {
            routes[route].runs[run].y = top + pitch * position as f64;
        }
    }
}
