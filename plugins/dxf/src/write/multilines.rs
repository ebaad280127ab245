//! MLINE, and the styles that give it its lines, caps and fill.

use stepflow_drawing::{
    Colour, Curve, DVec2, Item, ItemKind, Multiline, Part, Pen, Polyline, Shared,
};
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
    /// With their offsets, from the left.
    lines: Vec<(f64, &'p Pen)>,
}

impl Scribe<'_> {
    pub fn multiline(&mut self, multiline: &Multiline, picture: &[Part], entity: &mut Entity) {
        let joints = joints(multiline);
        let Some(look) = Look::of(multiline, &joints, picture) else {
            let reason = "its lines are cut or uneven, so it is written as a block";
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
        for Joint { position, direction, mitre } in joints {
            out.put(11, lift(position))
                .put(12, Xyz(direction, 0.0))
                .put(13, Xyz(mitre.normalize(), 0.0));
            for (offset, _) in &look.lines {
                out.put(74, 2).put(41, offset * mitre.length()).fixed("41=0.0|75=0");
            }
        }
        self.close(entity, None);
    }

    /// Every file must have one of this name.
    pub fn standard_multiline_style(&mut self) {
        let entries = &self.dictionaries.multiline_styles.entries;
        if !entries.iter().any(|(name, _)| name.eq_ignore_ascii_case(STANDARD)) {
            let pen = Pen::default();
            self.multiline_style(
                STANDARD,
                &Look { lines: vec![(0.5, &pen), (-0.5, &pen)], ..Look::default() },
            );
        }
    }

    /// A scaled multiline has a style of its own, since the drawing keeps only its offsets.
    fn multiline_style(&mut self, wanted: &str, look: &Look) -> (String, Handle) {
        let mut number = |colour: Option<Colour>| {
            colour.map_or(BY_LAYER, |colour| self.palette.nearest(colour).0.into())
        };
        let mut body = Groups::default();
        body.put(70, look.flags)
            .put(3, "")
            .put(62, number(look.fill))
            .fixed("51=90.0|52=90.0")
            .put(71, look.lines.len());
        for (offset, pen) in &look.lines {
            let line_type = pen
                .line_type
                .as_ref()
                .map_or("BYLAYER", |line_type| &self.line_types[line_type].name);
            body.put(49, (offset * 1e9).round() / 1e9)
                .put(62, number(pen.colour))
                .put(6, line_type);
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

impl<'p> Look<'p> {
    /// `None` if the picture has something that no style would draw.
    fn of(multiline: &Multiline, joints: &[Joint], picture: &'p [Part]) -> Option<Self> {
        let mut offsets = multiline.offsets.clone();
        offsets.sort_by(|a, b| b.total_cmp(a));
        let (&left, last) =
            (offsets.first()?, joints.len().checked_sub(1).filter(|&last| last > 0)?);
        let tolerance = 1e-6 * (left.abs() + offsets[offsets.len() - 1].abs()).max(1e-3);
        let is_at = |point: DVec2, joint: &Joint, offset: f64| {
            point.distance(joint.position + joint.mitre * offset) <= tolerance
        };
        let (mut look, mut pens) = (Self::default(), vec![None; offsets.len()]);
        for Part { item, .. } in picture {
            if let ItemKind::Hatch(_) = item.kind {
                (look.flags, look.fill) = (look.flags | FILLED, item.pen.colour);
                continue;
            }
            let (points, is_curved) = chain(item)?;
            let runs_at = |offset| {
                points.len() == joints.len()
                    && points.iter().zip(joints).all(|(&point, joint)| is_at(point, joint, offset))
            };
            if let Some(line) =
                (0..offsets.len()).find(|&line| pens[line].is_none() && runs_at(offsets[line]))
            {
                pens[line] = Some(&*item.pen);
                continue;
            }
            let crosses = |joint: &Joint| {
                points
                    .iter()
                    .all(|&point| offsets.iter().any(|&offset| is_at(point, joint, offset)))
            };
            let at = joints.iter().position(crosses)?;
            let is_outer = points.iter().any(|&point| is_at(point, &joints[at], left));
            let cap = match (is_curved, is_outer) {
                (false, _) => SQUARE_CAP,
                (true, true) => ROUND_CAP,
                (true, false) => INNER_ARCS,
            };
            look.flags |= match at {
                0 if !multiline.closed => cap,
                _ if at == last && !multiline.closed => cap << 4,
                _ => MITRES,
            };
        }
        look.lines = offsets
            .into_iter()
            .zip(pens)
            .map(|(offset, pen)| Some((offset, pen?)))
            .collect::<Option<_>>()?;
        Some(look)
    }
}

/// The points of a line or a polyline, and whether it has arcs.
fn chain(item: &Shared<Item>) -> Option<(Vec<DVec2>, bool)> {
    let ItemKind::Stroke(stroke) = &item.kind else { return None };
    match &stroke.curve {
        Curve::Line(line) => Some((vec![line.start, line.finish], false)),
        Curve::Polyline(Polyline { points, bulges, .. }) => {
            Some((points.clone(), bulges.is_some()))
        }
        _ => None,
    }
}
