//! The boxes and lines of one page, before they have places.

#[derive(Debug, Default)]
pub struct Chart {
    pub title: String,
    pub nodes: Vec<Node>,
    pub edges: Vec<Edge>,
}

#[derive(Debug)]
pub struct Node {
    pub symbol: Symbol,
    pub label: String,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Symbol {
    Entity,
    /// The entity whose neighbourhood is shown.
    Focus,
    SimpleType,
    DefinedType,
    Enumeration,
    Select,
    Schema,
    /// A declaration of another schema, by `USE FROM`.
    Used,
    /// A declaration of another schema, by `REFERENCE FROM`.
    Referenced,
    /// A declaration that is drawn on the page with this number.
    OnPage(usize),
    /// Where the lines to the subtypes of a `ONEOF` or an `AND` part.
    Fork,
}

/// Its ends are indexes into [`Chart::nodes`].
#[derive(Debug)]
pub struct Edge {
    pub from: usize,
    pub to: usize,
    pub line: Line,
    pub label: String,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Line {
    Normal,
    /// An optional attribute, or `REFERENCE FROM` between schemas.
    Dashed,
    /// From a supertype to a subtype, or from a type to its extension.
    Thick,
}

impl Chart {
    pub fn add(&mut self, symbol: Symbol, label: impl Into<String>) -> usize {
        self.nodes.push(Node { symbol, label: label.into() });
        self.nodes.len() - 1
    }

    pub fn connect(&mut self, from: usize, to: usize, line: Line, label: impl Into<String>) {
        self.edges.push(Edge { from, to, line, label: label.into() });
    }
}

/// A generous estimate for 12 px Helvetica and its like, since the viewer chooses the font.
pub fn text_width(text: &str) -> f64 {
    let width = |c| match c {
        'i' | 'j' | 'l' | 'f' | 't' | 'r' | 'I' | ' ' | '.' | ',' | ':' | '(' | ')' | '[' | ']' => {
            4.2
        }
        'm' | 'w' | 'M' | 'W' => 10.8,
        'A'..='Z' => 8.8,
        _ => 7.0,
    };
    text.chars().map(width).sum::<f64>().ceil()
}
