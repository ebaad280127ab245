use glam::DVec2;
use stepflow_drawing::{AnnotationKind, Curve, Hatch, ItemKind, Multiline, Outline, PartRole, Pen};
use stepflow_drawing::{Polyline, Shared};

use super::sketch::{Sketch, annotation};
use crate::conversion::Conversion;
use crate::graphic::{Graphic, Mapped, NO_SIZE};
use crate::record::Record;
use crate::styles::numbered;

const CLOSED: i64 = 2;
const NO_CAP: [i64; 2] = [4, 8];

// Of the style. The caps are those of the start: the end's bits are four places higher.
const FILLED: i64 = 1;
const MITRES: i64 = 2;
const SQUARE_CAP: i64 = 16;
const INNER_ARCS: i64 = 32;
const ROUND_CAP: i64 = 64;

/// One of the parallel lines.
struct Strand {
    /// Where it crosses the mitre of each vertex.
    corners: Vec<DVec2>,
    /// What is left of each segment, if the author has cut any.
    pieces: Option<Vec<[DVec2; 2]>>,
    offset: f64,
    pen: Shared<Pen>,
}

impl<'m> Conversion<'m> {
    pub fn multiline(&mut self, graphic: &Graphic<'m>) -> Mapped<ItemKind> {
        let (names, of_style) = (self.dxf.mline, self.dxf.mline_style);
        let vertices: Vec<_> = graphic.follow_all(names.vertices).collect();
        let [first, _, ..] = vertices[..] else { return Err(NO_SIZE) };
        let (closed, style) = (graphic.has_bits(names.flags, CLOSED), graphic.follow(names.style));
        let count = first.count(self.dxf.mline_vertex.elements);
        let mut strands: Vec<_> =
            (0..count).map(|index| self.strand(graphic, &vertices, index)).collect();
        let multiline = Multiline {
            style_name: graphic.text(names.style_name).into(),
            points: vertices
                .iter()
                .map(|v| graphic.project(v.xyz(self.dxf.mline_vertex.position)))
                .collect(),
            closed,
            offsets: strands.iter().map(|strand| strand.offset).collect(),
        };
        strands.sort_by(|a, b| a.offset.total_cmp(&b.offset));
        let flags = style.map_or(0, |style| style.integer(of_style.flags));
        let mut sketch = Sketch::new(&mut self.styles, graphic);
        if let ([right, .., left], true) = (&strands[..], flags & FILLED != 0) {
            sketch.colour(style.and_then(|style| numbered(style.integer(of_style.fill_colour))));
            sketch.add(PartRole::Other, fill(right, left, closed));
        }
        for strand in &strands {
            sketch.pen = strand.pen.clone();
            match &strand.pieces {
                Some(pieces) => {
                    pieces.iter().for_each(|&[a, b]| sketch.line(PartRole::Other, a, b));
                }
                None => sketch.chain(PartRole::Other, strand.corners.clone(), closed),
            }
        }
        sketch.colour(None);
        for at in 0..vertices.len() {
            let end = [0, vertices.len() - 1].iter().position(|&end| end == at).filter(|_| !closed);
            match end {
                Some(end) if graphic.has_bits(names.flags, NO_CAP[end]) => {}
                Some(end) => draw_across(&mut sketch, &strands, at, flags >> (4 * end)),
                None if flags & MITRES != 0 => draw_across(&mut sketch, &strands, at, SQUARE_CAP),
                None => {}
            }
        }
        Ok(annotation(sketch.into_parts(), AnnotationKind::Multiline(multiline)))
    }

    fn strand(&mut self, graphic: &Graphic<'m>, vertices: &[Record], index: usize) -> Strand {
        let (dxf, names) = (self.dxf, self.dxf.mline_vertex);
        let distances = |vertex: &Record| {
            let element = vertex.follow_all(names.elements).nth(index);
            element.map(|each| each.reals(dxf.mline_parameters.distances)).unwrap_or_default()
        };
        let distances: Vec<_> = vertices.iter().map(distances).collect();
        let aside =
            |at: usize| vertices[at].xyz(names.miter) * distances[at].first().unwrap_or(&0.0);
        let corner = |at: usize| graphic.project(vertices[at].xyz(names.position) + aside(at));
        let corners: Vec<_> = (0..vertices.len()).map(corner).collect();
        let direction = |at: usize| graphic.project_vector(vertices[at].xyz(names.direction));
        let is_cut = distances.iter().any(|each| each.iter().skip(1).any(|&cut| cut != 0.0));
        let segments = vertices.len() - usize::from(!graphic.has_bits(dxf.mline.flags, CLOSED));
        let pieces = (0..segments).flat_map(|at| {
            let cuts = distances[at].iter().skip(1).map(|&cut| corners[at] + direction(at) * cut);
            let ends: Vec<_> = cuts.chain([corners[(at + 1) % corners.len()]]).collect();
            ends.as_chunks().0.to_vec()
        });
        let style = graphic.follow(dxf.mline.style);
        let element = style.and_then(|style| style.follow_all(dxf.mline_style.elements).nth(index));
        let mut pen = Pen::clone(&graphic.pen);
        self.styles.set_line_type(
            &mut pen,
            element.and_then(|each| each.follow(dxf.mline_element.linetype)),
        );
        let colour = element.and_then(|each| numbered(each.integer(dxf.mline_element.colour)));
        Strand {
            pieces: is_cut.then(|| pieces.collect()),
            offset: direction(0).perp_dot(graphic.project_vector(aside(0))),
            pen: self.styles.recoloured(&pen, colour),
            corners,
        }
    }
}

fn fill(right: &Strand, left: &Strand, closed: bool) -> ItemKind {
    let rings = if closed {
        vec![right.corners.clone(), left.corners.clone()]
    } else {
        vec![right.corners.iter().chain(left.corners.iter().rev()).copied().collect()]
    };
    ItemKind::Hatch(Hatch {
        outlines: rings.into_iter().map(Outline::polygon).collect(),
        ..Hatch::default()
    })
}

/// A cap or a mitre. The strands are in order from the right.
fn draw_across(sketch: &mut Sketch, strands: &[Strand], vertex: usize, caps: i64) {
    let pairs = strands.iter().zip(strands.iter().rev()).take(strands.len() / 2);
    for (depth, (right, left)) in pairs.enumerate() {
        let ends = [right.corners[vertex], left.corners[vertex]];
        if depth == 0 && caps & SQUARE_CAP != 0 {
            sketch.line(PartRole::Other, ends[0], ends[1]);
        }
        if caps & (if depth == 0 { ROUND_CAP } else { INNER_ARCS }) != 0 {
            let bulges = Some(vec![if vertex == 0 { -1.0 } else { 1.0 }, 0.0]);
            let arc = Polyline { points: ends.into(), bulges, ..Polyline::default() };
            sketch.add(PartRole::Other, Curve::Polyline(arc));
        }
    }
}
