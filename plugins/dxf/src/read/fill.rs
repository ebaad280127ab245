//! Sends each group of a record to its slot, in the record's instance or in one of its parts.

use stepflow_plugin::{AttributeId, EntityId, Id, ListOf, ModelBuilder, Origin};

use super::forms::{Arity, Domain, Field, Form, Forms, Route};
use super::group::{APPLICATION, Code, Datum, Group, Scanned, find, holds_handle};
use super::instances::{self, Content, Entry, GroupValue, Tally};
use super::links::Links;
use super::outline::{Outline, id};
use super::remarks::End;
use super::strings::Strings;
use super::xdata;

const VARIABLE: Code = 9;
const SUBCLASS: Code = 100;
const BRACE: Code = 102;

pub struct Filler<'a> {
    forms: &'a Forms<'a>,
    strings: &'a Strings,
    links: Links<'a>,
    output: &'a mut ModelBuilder,
    origin: Origin,
    /// The record, then the parts that are open in it. They share the next two stacks.
    frames: Vec<Frame<'a>>,
    entries: Vec<Entry<'a>>,
    tallies: Vec<Tally>,
    subclass: Scope<'a>,
    brace: Option<Scope<'a>>,
    others: Vec<Group<'a>>,
}

#[derive(Clone, Copy)]
struct Frame<'a> {
    form: &'a Form<'a>,
    end: End,
    slot_in_parent: usize,
    first_entry: usize,
    first_tally: usize,
}

/// A marker that the following groups are under.
#[derive(Clone, Copy, Default)]
struct Scope<'a> {
    name: &'a [u8],
    /// The marker, until a group that has no slot takes it along to `others`.
    unlisted: Option<Group<'a>>,
}

impl<'a> Scope<'a> {
    fn new(marker: Group<'a>) -> Self {
        Self { name: marker.datum.word(), unlisted: Some(marker) }
    }
}

impl<'a> Filler<'a> {
    pub fn new(
        forms: &'a Forms,
        strings: &'a Strings,
        links: Links<'a>,
        output: &'a mut ModelBuilder,
    ) -> Self {
        Self {
            forms,
            strings,
            links,
            output,
            origin: Origin::Byte(0),
            frames: Vec::new(),
            entries: Vec::new(),
            tallies: Vec::new(),
            subclass: Scope::default(),
            brace: None,
            others: Vec::new(),
        }
    }

    pub fn fill_file(mut self, name: &str, scanned: &Scanned<'a>, outline: &Outline) {
        let names = &self.forms.names;
        self.output.number_from(id(scanned.records.len()));
        for (record, entity) in outline.kept() {
            let groups = scanned.groups_of(record);
            self.open_record(entity, scanned.records[record].origin);
            self.take_record(entity, groups);
            if let Some(slot) = self.forms.get(entity).contents {
                for &nested in outline.contents.get(&record).into_iter().flatten() {
                    self.enter(slot, 0, Content::Instance(id(nested)));
                }
            }
            if entity == names.block_definition.into() {
                let entry = find(groups, 2).and_then(|name| self.links.table_entry(name));
                self.supply(names.block_definition.table_entry, entry.map(id));
            }
            self.close_record(id(record), record >= outline.first_implied);
        }
        while let Some(implied) = self.links.implied.pop_front() {
            self.open_record(implied.entity, implied.origin);
            self.take(Group::text(2, implied.name));
            self.close_record(implied.id, true);
        }
        self.add_file(name, outline);
    }

    fn add_file(&mut self, name: &str, outline: &Outline) {
        let file = self.forms.names.dxf_file;
        let ids = |records: &[usize]| records.iter().copied().map(id).collect::<Vec<_>>();
        self.output.set_origin(Origin::Byte(0));
        (self.output.add(file))
            .set(file.name, name)
            .set(file.encoding, self.strings.encoding_name())
            .set(file.header, id(outline.header))
            .set(file.classes, ids(&outline.classes))
            .set(file.tables, ids(&outline.tables))
            .set(file.blocks, ids(&outline.blocks))
            .set(file.model_space, id(outline.model_space))
            .set(file.paper_space, id(outline.paper_space))
            .set(file.objects, ids(&outline.objects))
            .set(file.other_sections, ids(&outline.other_sections))
            .finish();
    }

    fn open_record(&mut self, entity: EntityId, origin: Origin) {
        (self.origin, self.subclass, self.brace) = (origin, Scope::default(), None);
        self.output.set_origin(origin);
        self.open(self.forms.get(entity), End::WithRecord, 0);
    }

    fn take_record(&mut self, entity: EntityId, groups: &[Group<'a>]) {
        let names = &self.forms.names;
        let own = groups.iter().position(|group| group.code == APPLICATION);
        let (own, extended) = groups.split_at(own.unwrap_or(groups.len()));
        let is_header = entity == names.header_section.into();
        self.route(own[0]);
        for &group in own.iter().skip(if is_header { 2 } else { 1 }) {
            match group.code {
                VARIABLE if is_header => self.subclass = Scope::new(group),
                SUBCLASS => {
                    (self.subclass, self.brace) = (Scope::new(group), None);
                    self.route(group);
                }
                BRACE => self.take_brace(group),
                _ => self.take(group),
            }
        }
        self.close_parts(0);
        if !extended.is_empty() {
            self.brace = None;
            self.take_extended_data(entity, extended);
        }
    }

    fn take_brace(&mut self, group: Group<'a>) {
        match (group.datum.word(), self.brace) {
            ([b'{', ..], None) => self.brace = Some(Scope::new(group)),
            (b"}", Some(scope)) => {
                self.others.extend(scope.unlisted.is_none().then_some(group));
                self.brace = None;
            }
            _ => self.take(group),
        }
    }

    fn take_extended_data(&mut self, entity: EntityId, extended: &[Group<'a>]) {
        let names = &self.forms.names;
        for (application, groups) in xdata::applications(extended) {
            let data = self.add_groups(groups, Some(application));
            self.supply(names.dxf_record.extended_data, Some(data));
        }
        if entity == names.viewport.into() {
            xdata::viewport_view(extended).for_each(|group| _ = self.route(group));
        } else if let Some(slot) = self.forms.get(entity).slot(names.annotation.overrides)
            && let Some(overrides) = xdata::dimension_overrides(extended)
        {
            self.open(self.forms.get(names.dimension_variables), End::WithRecord, slot);
            overrides.for_each(|group| _ = self.route(group));
            self.close_parts(0);
        }
    }

    #[inline]
    fn take(&mut self, group: Group<'a>) {
        if !self.route(group) {
            self.others.extend(self.subclass.unlisted.take());
            self.others.extend(self.brace.as_mut().and_then(|brace| brace.unlisted.take()));
            self.others.push(group);
        }
    }

    /// Gives a group to the innermost frame that has a place for it, if any has.
    fn route(&mut self, group: Group<'a>) -> bool {
        if let Some(ended) = self.frames.iter().rposition(|frame| frame.end == End::At(group.code))
        {
            self.close_parts(ended - 1);
            return true;
        }
        for depth in (0..self.frames.len()).rev() {
            let frame = self.frames[depth];
            if let Some(route) = self.free_route(frame, group.code) {
                self.close_parts(depth);
                return self.follow(frame, route, group);
            }
            if self.brace.is_none() && frame.form.counts.contains(&group.code) {
                self.close_parts(depth);
                return true;
            }
            if frame.end != End::Open {
                break;
            }
        }
        false
    }

    #[inline]
    fn free_route(&self, frame: Frame, code: Code) -> Option<Route> {
        let tally = |slot: usize| self.tallies[frame.first_tally + slot];
        frame.form.routes(code).copied().find(|&Route { slot, axis, .. }| {
            let field = &frame.form.fields[slot];
            let has_room = match field.arity {
                Arity::Required | Arity::Optional => tally(slot)[axis] == 0,
                Arity::List => axis == 0 || tally(slot)[axis] < tally(slot)[0],
                Arity::Per(leader) => tally(leader)[0] > 0,
                Arity::Joined { .. } => true,
                Arity::Derived => false,
            };
            has_room && self.is_in_scope(field)
        })
    }

    #[inline]
    fn is_in_scope(&self, field: &Field) -> bool {
        if field.scopes.is_empty() {
            return self.brace.is_none();
        }
        let current = self.brace.as_ref().unwrap_or(&self.subclass).name;
        field.scopes.iter().any(|scope| scope.as_bytes().eq_ignore_ascii_case(current))
    }

    /// Says whether the slot keeps all that the group holds.
    #[inline]
    fn follow(
        &mut self,
        frame: Frame<'a>,
        Route { slot, axis, .. }: Route,
        group: Group<'a>,
    ) -> bool {
        let field = &frame.form.fields[slot];
        self.tallies[frame.first_tally + slot][axis] += 1;
        let content = match field.domain {
            Domain::Part(entity, end) => return self.open_part(entity, end, slot, group),
            Domain::Reference(entity) => match self.resolve(entity, group) {
                Some(id) => Content::Instance(id),
                None => return group.datum.word().iter().all(|&digit| digit == b'0'),
            },
            Domain::Text => Content::Datum(group.datum),
            _ if group.datum.number().is_some() => Content::Datum(group.datum),
            _ => return false,
        };
        let index = match field.arity {
            Arity::Per(leader) => self.tallies[frame.first_tally + leader][0] as usize - 1,
            _ => axis,
        };
        self.enter(slot, index, content);
        true
    }

    fn resolve(&mut self, entity: EntityId, group: Group<'a>) -> Option<Id> {
        if holds_handle(group.code) {
            self.links.by_handle(entity, group.datum)
        } else {
            self.links.by_name(entity, group.datum.word(), self.origin, self.output)
        }
    }

    fn open_part(&mut self, entity: EntityId, end: End, slot: usize, opening: Group<'a>) -> bool {
        let Some(form) = self.forms.of_part(entity, opening.datum) else { return false };
        let frame = self.open(form, end, slot);
        let is_value = |route: &Route| !matches!(form.fields[route.slot].domain, Domain::Part(..));
        let route = self.free_route(frame, opening.code).filter(is_value);
        route.is_none_or(|route| self.follow(frame, route, opening))
    }

    fn open(&mut self, form: &'a Form, end: End, slot_in_parent: usize) -> Frame<'a> {
        let (first_entry, first_tally) = (self.entries.len(), self.tallies.len());
        let frame = Frame { form, end, slot_in_parent, first_entry, first_tally };
        self.frames.push(frame);
        self.tallies.resize(first_tally + form.fields.len(), Tally::default());
        frame
    }

    /// Closes the frames inside the one at `depth`.
    #[inline]
    fn close_parts(&mut self, depth: usize) {
        while let Some(&part) = self.frames[depth + 1..].last() {
            let id = self.output.reserve();
            self.close(part, id);
            self.enter(part.slot_in_parent, 0, Content::Instance(id));
        }
    }

    fn close_record(&mut self, id: Id, is_implied: bool) {
        let (names, frame) = (&self.forms.names, self.frames[0]);
        if !self.others.is_empty() {
            let others = std::mem::take(&mut self.others);
            let list = self.add_groups(&others, None);
            self.supply(names.dxf_record.other_groups, Some(list));
            self.others = others;
            self.others.clear();
        }
        if is_implied && let Some(slot) = frame.form.slot(names.table_record.implied) {
            self.enter(slot, 0, Content::Datum(Datum::Integer(1)));
        }
        self.close(frame, id);
    }

    fn close(&mut self, frame: Frame<'a>, id: Id) {
        let Frame { form, first_entry, first_tally, .. } = frame;
        self.enter_default_names(frame);
        let page = self.output.next_record();
        let (entries, tallies) = (&mut self.entries[first_entry..], &self.tallies[first_tally..]);
        instances::write(form, entries, tallies, self.strings, page.values());
        let name = &self.forms.dictionary[form.entity].name;
        page.end_simple(id, name, form.fields.len(), Some(self.origin));
        self.frames.pop();
        self.entries.truncate(first_entry);
        self.tallies.truncate(first_tally);
    }

    fn enter_default_names(&mut self, frame: Frame<'a>) {
        for (slot, field) in frame.form.fields.iter().enumerate() {
            if let (Domain::Reference(entity), Arity::Required) = (field.domain, field.arity)
                && !self.entries[frame.first_entry..].iter().any(|entry| entry.slot == slot)
                && let Some(id) =
                    self.links.by_name(entity, field.default.as_bytes(), self.origin, self.output)
            {
                self.enter(slot, 0, Content::Instance(id));
            }
        }
    }

    #[inline]
    fn enter(&mut self, slot: usize, index: usize, content: Content<'a>) {
        self.entries.push(Entry { slot, index, content });
    }

    /// Gives the record an instance for an attribute that has no group code.
    fn supply(&mut self, attribute: AttributeId, instance: Option<Id>) {
        if let (Some(slot), Some(id)) = (self.frames[0].form.slot(attribute), instance) {
            self.enter(slot, 0, Content::Instance(id));
        }
    }

    fn add_groups(&mut self, groups: &[Group], application: Option<Datum>) -> Id {
        let (list, data) = (self.forms.names.group_list, self.forms.names.application_data);
        let instance = match application {
            Some(name) => {
                self.output.add(data).set(data.application, self.strings.decode(name.word()))
            }
            None => self.output.add(list),
        };
        let values = groups.iter().map(|group| GroupValue(group.datum, self.strings));
        instance
            .set(list.codes, ListOf(groups.iter().map(|group| group.code)))
            .set(list.data, ListOf(values))
            .finish()
    }
}
