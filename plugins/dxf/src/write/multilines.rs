//! MLINE, and the styles that give it its lines, caps and fill.

use stepflow_drawing::{Colour, Curve, DVec2, Item, ItemKind, Line, Multiline, Part, Pen, Segment};
use stepflow_plugin::Loss;

use super::groups::{Groups, Handle, Xyz, flags};
use super::items::Entity;
use super::scribe::{STANDARD, Scribe};

const BY_LAYER: i32 = 256;

// Of a style. The caps are those of the start: the end's bits are four places higher.
const FILLED: i32 = 1;
const MITRES: i32 = 2;
const SQUARE_CAP: i32 = 16;
const INNER_ARCS: i32 = 32;
const ROUND_CAP: i32 = 64;

/// A corner of the path.
struct Joint {
    position: DVec2,
    direction: DVec2,
    /// To where a line at the offset 1 turns.
    mitre: DVec2,
}

/// What a picture shows of the style.
#[derive(Default)]
struct Look<'p> {
    flags: i32,
    fill: Option<Colour>,
    /// From the left.
    lines: Vec<Strand<'p>>,
}

/// One of the parallel lines.
struct Strand<'p> {
    offset: f64,
    pen: Option<&'p Pen>,
    /// For each joint, how far from it the pieces on the way to the next start and end.
    cuts: Vec<Vec<f64>>,
}

impl Scribe<'_> {
    pub fn multiline(&mut self, multiline: &Multiline, picture: &[Part], entity: &mut Entity) {
        let joints = joints(multiline);
        let Some(look) = Look::of(multiline, &joints, picture) else {
            let reason = "no style draws its picture, so it is written as a block";
            return self.insert_picture(picture, Loss::approximated("multiline", reason), entity);
        };
        let (name, style) = self.multiline_style(&multiline.style_name, &look);
        let lift = entity.lift();
        self.open("MLINE", "AcDbMline", entity);
        let out = entity.out.put(2, &name).put(340, style).fixed("40=1.0|70=1");
        out.put(71, flags([(1, true), (2, multiline.closed)]))
            .put(72, joints.len())
            .put(73, look.lines.len());
        out.put(10, lift(joints[0].position)).fixed("210=0.0|220=0.0|230=1.0");
        for (at, &Joint { position, direction, mitre }) in joints.iter().enumerate() {
            out.put(11, lift(position))
                .put(12, Xyz(direction, 0.0))
                .put(13, Xyz(mitre.normalize(), 0.0));
            let has_leg = multiline.closed || at + 1 < joints.len();
            for Strand { offset, cuts, .. } in &look.lines {
                let cuts = match &cuts[at][..] {
                    [] if has_leg => &[0.0, 0.0],
                    [] => &[0.0][..],
                    cuts => cuts,
                };
                out.put(74, 1 + cuts.len()).put(41, offset * mitre.length());
                out.put_all(41, cuts.iter().copied()).put(75, 0);
            }
        }
        self.close(entity, None);
    }

    /// Every file must have one of this name.
    pub fn standard_multiline_style(&mut self) {
        let entries = &self.dictionaries.multiline_styles.entries;
        if !entries.iter().any(|(name, _)| name.eq_ignore_ascii_case(STANDARD)) {
            let lines = [0.5, -0.5].map(|offset| Strand { offset, pen: None, cuts: Vec::new() });
            self.multiline_style(STANDARD, &Look { lines: lines.into(), ..Look::default() });
        }
    }

    /// A scaled multiline has a style of its own, since the drawing keeps only its offsets.
    fn multiline_style(&mut self, wanted: &str, look: &Look) -> (String, Handle) {
        let mut body = Groups::default();
        body.put(70, look.flags)
            .put(3, "")
            .put(62, self.style_colour(look.fill, BY_LAYER))
            .fixed("51=90.0|52=90.0")
            .put(71, look.lines.len());
        for Strand { offset, pen, .. } in &look.lines {
            let line_type = pen.and_then(|pen| pen.line_type.as_ref());
            body.put(49, (offset * 1e9).round() / 1e9)
                .put(62, self.style_colour(pen.and_then(|pen| pen.colour), BY_LAYER));
            body.put(6, line_type.map_or("BYLAYER", |line_type| &self.line_types[line_type].name));
        }
        let key = format!("{wanted}\n{}", body.as_str());
        if let Some(known) = self.multiline_styles.get(&key) {
            return known.clone();
        }
        let styles = &mut self.dictionaries.multiline_styles;
        let (name, handle, dictionary) =
            (styles.names.claim(wanted), self.handles.take(), styles.handle);
        styles.entries.push((name.clone(), handle));
        self.object("MLINESTYLE", handle, dictionary)
            .put(100, "AcDbMlineStyle")
            .put(2, &name)
            .append(&body);
        self.multiline_styles.insert(key, (name.clone(), handle));
        (name, handle)
    }
}

fn joints(multiline: &Multiline) -> Vec<Joint> {
    let (points, count) = (&multiline.points, multiline.points.len());
    let leg = |at: usize| {
        let exists = multiline.closed || at + 1 < count;
        exists.then(|| (points[(at + 1) % count] - points[at]).try_normalize()).flatten()
    };
    let joint = |at: usize| {
        let (before, after) = (leg((at + count - 1) % count), leg(at));
        let direction = after.or(before).unwrap_or(DVec2::X);
        let bisector = (before.unwrap_or(direction) + direction).normalize_or(direction);
        Joint { position: points[at], direction, mitre: bisector.perp() / bisector.dot(direction) }
    };
    (0..count).map(joint).collect()
}

impl Joint {
    fn corner(&self, offset: f64) -> DVec2 {
        self.position + self.mitre * offset
    }
}

impl<'p> Look<'p> {
    /// `None` if the picture has something that no style would draw.
    fn of(multiline: &Multiline, joints: &[Joint], picture: &'p [Part]) -> Option<Self> {
        let strand = |&offset| Strand { offset, pen: None, cuts: vec![Vec::new(); joints.len()] };
        let mut look =
            Self { lines: multiline.offsets.iter().map(strand).collect(), ..Self::default() };
        look.lines.sort_by(|a, b| b.offset.total_cmp(&a.offset));
        let widest = multiline.offsets.iter().map(|offset| offset.abs()).reduce(f64::max)?;
        let legs =
            joints.len().checked_sub(usize::from(!multiline.closed)).filter(|&legs| legs > 0)?;
        let mut path = Path { joints, legs, tolerance: 1e-5 * widest.max(1e-3), last_leg: 0 };
        for Part { item, .. } in picture {
            if let ItemKind::Hatch(_) = item.kind {
                (look.flags, look.fill) = (look.flags | FILLED, item.pen.colour);
                continue;
            }
            for segment in segments(item)? {
                match path.add_piece(&segment, &mut look.lines) {
                    Some(line) => look.lines[line].pen = Some(&item.pen),
                    None => look.flags |= path.cap_or_mitre(&segment, &look.lines)?,
                }
            }
        }
        look.lines
            .iter_mut()
            .flat_map(|line| &mut line.cuts)
            .for_each(|cuts| cuts.sort_by(f64::total_cmp));
        Some(look)
    }
}

/// Tells what the segments of a picture are.
struct Path<'j> {
    joints: &'j [Joint],
    legs: usize,
    tolerance: f64,
    /// Where the search starts, since the segments mostly come in order.
    last_leg: usize,
}

impl Path<'_> {
    /// Adds it to the line that it is a piece of, and gives that line.
    fn add_piece(&mut self, segment: &Segment, lines: &mut [Strand]) -> Option<usize> {
        let (joints, tolerance) = (self.joints, self.tolerance);
        let legs = (0..self.legs)
            .map(|step| (self.last_leg + step) % self.legs)
            .filter(|_| segment.bulge == 0.0);
        let (leg, line, cuts) = legs
            .flat_map(|leg| (0..lines.len()).map(move |line| (leg, line)))
            .find_map(|(leg, line)| {
                let (joint, offset) = (&joints[leg], lines[line].offset);
                let [start, end, corner] = [
                    segment.start,
                    segment.finish,
                    joints[(leg + 1) % joints.len()].corner(offset),
                ]
                .map(|point| {
                    (joint.direction * DVec2::new(1.0, -1.0)).rotate(point - joint.corner(offset))
                });
                let is_on = |point: DVec2| {
                    point.y.abs() <= tolerance
                        && (point.x - corner.x / 2.0).abs() <= corner.x.abs() / 2.0 + tolerance
                };
                // A piece that runs up to the next joint has no end of its own.
                let cuts =
                    [Some(start.x), Some(end.x).filter(|_| end.distance(corner) > tolerance)];
                (is_on(start) && is_on(end)).then_some((leg, line, cuts))
            })?;
        self.last_leg = leg;
        lines[line].cuts[leg].extend(cuts.into_iter().flatten());
        Some(line)
    }

    /// The flag of the style that draws it across the lines.
    fn cap_or_mitre(&self, segment: &Segment, lines: &[Strand]) -> Option<i32> {
        let line_at = |joint: &Joint, point: DVec2| {
            lines
                .iter()
                .position(|line| point.distance(joint.corner(line.offset)) <= self.tolerance)
        };
        let (at, outermost) = (0..).zip(self.joints).find_map(|(at, joint)| {
            Some((at, line_at(joint, segment.start)?.min(line_at(joint, segment.finish)?)))
        })?;
        let cap = match (segment.bulge != 0.0, outermost) {
            (false, _) => SQUARE_CAP,
            (true, 0) => ROUND_CAP,
            (true, _) => INNER_ARCS,
        };
        Some(match at {
            0 if self.legs < self.joints.len() => cap,
            _ if at == self.legs => cap << 4,
            _ => MITRES,
        })
    }
}

fn segments(item: &Item) -> Option<Vec<Segment>> {
    let ItemKind::Stroke(stroke) = &item.kind else { return None };
    match &stroke.curve {
        &Curve::Line(Line { start, finish }) => {
            Some(vec![Segment { start, finish, bulge: 0.0, widths: [0.0; 2] }])
        }
        Curve::Polyline(polyline) => Some(polyline.segments().collect()),
        _ => None,
    }
}
