//! What refers to entities: groups, and the ties of annotations.

use rustc_hash::{FxHashMap, FxHashSet};
use stepflow_drawing::cad::SNAPS;
use stepflow_drawing::{
    AnnotationKind, Curve, DVec2, Document, ExtendedData, Item, ItemKind, Shared, Snap, Subject,
    Tie, Translation,
};
use stepflow_plugin::{Context, Loss};

use super::catalog::Handles;
use super::groups::{Handle, Xyz};
use super::scribe::Scribe;

const NOT_IN_A_SPACE: &str = "DXF can only refer to what is directly in a space";

struct Referent {
    handle: Handle,
    /// The objects that follow it when it changes.
    reactors: Vec<Handle>,
    is_written: bool,
}

#[derive(Default)]
pub struct Relations<'d> {
    /// The items that are referred to, and so get their handles beforehand.
    referents: FxHashMap<Shared<Item>, Referent>,
    groups: Vec<(Handle, Vec<Handle>)>,
    /// By annotation: its DIMASSOC or, for a leader, itself.
    ties: FxHashMap<Shared<Item>, (Handle, Vec<&'d Tie>)>,
    pub data: FxHashMap<Subject, Vec<&'d Shared<ExtendedData>>>,
    pub translations: FxHashMap<Subject, Vec<&'d Shared<Translation>>>,
}

impl<'d> Relations<'d> {
    pub fn new(context: &Context, document: &'d Document, handles: &mut Handles) -> Self {
        let mut relations = Self::default();
        for data in &document.extended_data {
            relations.data.entry(data.subject.clone()).or_default().push(data);
        }
        for translation in &document.translations {
            relations
                .translations
                .entry(translation.subject.clone())
                .or_default()
                .push(translation);
        }
        // Multileaders refer to them.
        for definition in document.blocks.iter().flat_map(|block| &block.definitions) {
            relations.referent(&definition.text, handles);
        }
        if !document.groups.is_empty() || !document.ties.is_empty() {
            let placed = placed_items(document);
            relations.gather_groups(context, document, &placed, handles);
            relations.gather_ties(context, document, &placed, handles);
        }
        relations
    }

    /// Makes an object a reactor of an item, and gives the item's handle.
    pub fn watch(&mut self, item: &Shared<Item>, reactor: Handle, handles: &mut Handles) -> Handle {
        let referent = self.referent(item, handles);
        if referent.reactors.last() != Some(&reactor) {
            referent.reactors.push(reactor);
        }
        referent.handle
    }

    /// The handle and the reactors of an item that is referred to, the first time it is written.
    pub fn claim(&mut self, item: &Shared<Item>) -> Option<(Handle, Vec<Handle>)> {
        let referent = self.referents.get_mut(item).filter(|referent| !referent.is_written)?;
        referent.is_written = true;
        Some((referent.handle, std::mem::take(&mut referent.reactors)))
    }

    /// The ties of an annotation, the first time it is written.
    pub fn take_ties(&mut self, annotation: &Shared<Item>) -> Option<(Handle, Vec<&'d Tie>)> {
        self.ties.remove(annotation)
    }

    pub fn handle_of(&self, item: &Shared<Item>) -> Option<Handle> {
        self.referents.get(item).map(|referent| referent.handle)
    }

    fn referent(&mut self, item: &Shared<Item>, handles: &mut Handles) -> &mut Referent {
        let new = || Referent { handle: handles.take(), reactors: Vec::new(), is_written: false };
        self.referents.entry(item.clone()).or_insert_with(new)
    }

    fn gather_groups(
        &mut self,
        context: &Context,
        document: &Document,
        placed: &FxHashSet<&Shared<Item>>,
        handles: &mut Handles,
    ) {
        for group in &document.groups {
            let handle = handles.take();
            let members = group.members.iter().filter(|member| placed.contains(member));
            let members: Vec<_> =
                members.map(|member| self.watch(member, handle, handles)).collect();
            if let lost @ 1.. = (group.members.len() - members.len()) as u64 {
                lose(
                    context,
                    Loss::dropped("member of a group", NOT_IN_A_SPACE).times(lost),
                    group,
                );
            }
            self.groups.push((handle, members));
        }
    }

    fn gather_ties(
        &mut self,
        context: &Context,
        document: &'d Document,
        placed: &FxHashSet<&Shared<Item>>,
        handles: &mut Handles,
    ) {
        for tie in &document.ties {
            let kind = match &tie.annotation.kind {
                ItemKind::Annotation(annotation) => Some(&annotation.kind),
                _ => None,
            };
            let is_leader = match (kind, tie.snap) {
                _ if !placed.contains(&tie.item) || !placed.contains(&tie.annotation) => {
                    lose(context, Loss::dropped("tie", NOT_IN_A_SPACE), tie);
                    continue;
                }
                (Some(AnnotationKind::Leader(leader)), Snap::Note) if leader.style.is_some() => {
                    true
                }
                (Some(AnnotationKind::Dimension(_)), _) => false,
                _ => {
                    let reason = "only the points of dimensions and the notes of leaders stay tied";
                    lose(context, Loss::dropped("tie", reason), tie);
                    continue;
                }
            };
            let own = self.referent(&tie.annotation, handles).handle;
            let new = || (if is_leader { own } else { handles.take() }, Vec::new());
            let (reactor, ties) = self.ties.entry(tie.annotation.clone()).or_insert_with(new);
            let reactor = *reactor;
            ties.push(tie);
            self.watch(&tie.item, reactor, handles);
            if !is_leader {
                self.watch(&tie.annotation, reactor, handles);
            }
        }
    }
}

fn placed_items(document: &Document) -> FxHashSet<&Shared<Item>> {
    let sheets = document.drawing.sheets.iter().flat_map(|sheet| &sheet.items);
    let blocks = document.blocks.iter().flat_map(|block| &block.items);
    document.drawing.items.iter().chain(sheets).chain(blocks).collect()
}

fn lose<T>(context: &Context, loss: Loss, subject: &Shared<T>) {
    context.lose(loss.at(subject.origin()));
}

impl Scribe<'_> {
    pub fn groups(&mut self) {
        let listed = std::mem::take(&mut self.relations.groups);
        for (group, (handle, members)) in self.document.groups.iter().zip(listed) {
            if members.is_empty() {
                self.lose(Loss::dropped("group", "it has no members"), group.origin());
                continue;
            }
            let dictionary = &mut self.dictionaries.groups;
            let is_unnamed = group.name.is_empty() || group.name.starts_with('*');
            let name = if is_unnamed {
                format!("*A{}", dictionary.entries.len() + 1)
            } else {
                dictionary.names.claim(&group.name)
            };
            dictionary.entries.push((name, handle));
            (self.object("GROUP", handle, self.dictionaries.groups.handle).put(100, "AcDbGroup"))
                .put(300, group.description.as_deref().unwrap_or_default())
                .put(70, is_unnamed)
                .put(71, group.selectable)
                .put_all(340, members);
        }
    }

    /// The DIMASSOC of a dimension. Each of its `points` holds on to the items whose ties are nearest.
    pub fn association(
        &mut self,
        [handle, dictionary, dimension]: [Handle; 3],
        ties: &[&Tie],
        points: &[DVec2],
    ) {
        let mut held = vec![Vec::new(); points.len()];
        for &tie in ties {
            let distance = |&at: &usize| points[at].distance(tie.position).to_bits();
            held[(0..points.len()).min_by_key(distance).unwrap_or(0)].push(tie);
        }
        self.extension_dictionary(dictionary, dimension, "ACAD_DIMASSOC", handle);
        let bits = held.iter().rfold(0, |bits, ties| 2 * bits + i32::from(!ties.is_empty()));
        self.object("DIMASSOC", handle, dictionary).put(100, "AcDbDimAssoc").put(330, dimension);
        self.objects.put(90, bits).fixed("70=0|71=0");
        for (ties, &point) in held.iter().zip(points) {
            let Some(tie) = ties.first() else { continue };
            let crossing = ties.get(1).filter(|_| tie.snap == Snap::Intersection);
            let snap = if tie.snap == Snap::Intersection && crossing.is_none() {
                Snap::Nearest
            } else {
                tie.snap
            };
            let out = self
                .objects
                .put(1, "AcDbOsnapPointRef")
                .put(72, SNAPS.code(snap).or(SNAPS.code(Snap::Nearest)));
            out.put(331, self.relations.handle_of(&tie.item)).fixed("73=2|91=0");
            if let Some(crossing) = crossing {
                out.put(332, self.relations.handle_of(&crossing.item)).fixed("74=2|92=0");
            }
            out.put(40, parameter(&tie.item, point)).put(10, Xyz(point, 0.0)).put(75, 0);
            if let lost @ 1.. = ties.len() as u64 - 1 - u64::from(crossing.is_some()) {
                let loss = Loss::dropped("tie", "its point of the dimension has another");
                self.lose(loss.times(lost), tie.annotation.origin());
            }
        }
    }
}

/// Where a point lies on an item: from 0 to 1 along a line, and by vertices along a polyline.
fn parameter(item: &Item, point: DVec2) -> f64 {
    let along = |start: DVec2, finish: DVec2| {
        let share =
            ((point - start).dot(finish - start) / start.distance_squared(finish)).clamp(0.0, 1.0);
        (share, point.distance(start.lerp(finish, share)))
    };
    let ItemKind::Stroke(stroke) = &item.kind else { return 0.0 };
    match &stroke.curve {
        Curve::Line(line) => along(line.start, line.finish).0,
        Curve::Polyline(polyline) => {
            let each = polyline.segments().map(|segment| along(segment.start, segment.finish));
            let nearest = (0..).zip(each).min_by(|a, b| a.1.1.total_cmp(&b.1.1));
            nearest.map_or(0.0, |(index, (share, _))| f64::from(index) + share)
        }
        _ => 0.0,
    }
}
