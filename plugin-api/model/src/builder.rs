use std::ops::Range;
use std::sync::Arc;

use stepflow_diagnostic::{Diagnostic, Origin, Result};
use stepflow_dictionary::{AttributeId, AttributeKind, Dictionary, EntityId, Slot};

use crate::{Encode, Id, PageWriter, Part, Signature};

/// Where a [`ModelBuilder`] sends the model.
pub trait Sink {
    fn push_page(&mut self, page: Vec<u8>);

    fn set_header(&mut self, page: Vec<u8>);

    fn set_schema(&mut self, name: &str);

    fn define_schema(&mut self, text: &str) -> Result<()>;

    /// The dictionary of the schema that the step declared or set, if the host has it.
    fn dictionary(&self) -> Option<Arc<Dictionary>>;
}

/// Makes a model, and sends each page off as it fills.
pub struct ModelBuilder {
    sink: Box<dyn Sink>,
    dictionary: Option<Arc<Dictionary>>,
    page: PageWriter,
    next_id: u64,
    origin: Option<Origin>,
    /// For each slot of the instance in the making, where its value was put aside.
    placed: Vec<Range<usize>>,
    aside: Vec<u8>,
}

/// A combination of entities to make instances of, laid out once.
#[derive(Debug, Clone)]
pub struct Shape {
    form: Form,
    slots: Vec<Slot>,
}

#[derive(Debug, Clone)]
enum Form {
    Simple(EntityId),
    Complex(Vec<Part>),
}

impl Shape {
    /// Simple if one of the entities inherits from all the others, and complex if not.
    pub fn new(dictionary: &Dictionary, entities: &[EntityId]) -> Self {
        let ancestors = dictionary.ancestors_of_all(entities);
        let covers_all =
            |&&entity: &&EntityId| dictionary.ancestors(entity).len() == ancestors.len();
        if let Some(&leaf) = entities.iter().find(covers_all) {
            return Self { form: Form::Simple(leaf), slots: dictionary.slots(leaf).to_vec() };
        }
        let mut alphabetical: Vec<_> =
            ancestors.iter().map(|&id| (dictionary[id].name.to_ascii_uppercase(), id)).collect();
        alphabetical.sort();
        let (mut parts, mut slots) = (Vec::new(), Vec::new());
        for (entity, id) in alphabetical {
            let before = slots.len();
            slots.extend(dictionary.slots_of_part(id, &ancestors));
            parts.push(Part { entity, value_count: (slots.len() - before) as u32 });
        }
        Self { form: Form::Complex(parts), slots }
    }

    pub fn slots(&self) -> &[Slot] {
        &self.slots
    }

    pub fn signature(&self, dictionary: &Dictionary) -> Signature {
        match &self.form {
            Form::Simple(entity) => {
                Signature::Simple(dictionary[*entity].name.to_ascii_uppercase())
            }
            Form::Complex(parts) => Signature::Complex(parts.clone()),
        }
    }
}

impl ModelBuilder {
    #[doc(hidden)]
    pub fn new(sink: Box<dyn Sink>) -> Self {
        Self {
            sink,
            dictionary: None,
            page: PageWriter::default(),
            next_id: 1,
            origin: None,
            placed: Vec::new(),
            aside: Vec::new(),
        }
    }

    /// Names the schema, for a reader that learns it from the file.
    pub fn set_schema(&mut self, name: &str) {
        self.sink.set_schema(name);
        self.dictionary = None;
    }

    /// Gives the model a schema that is made from the data, such as a table's headers, as EXPRESS
    /// text. The rest of the job knows it under its name.
    pub fn define_schema(&mut self, text: &str) -> Result<()> {
        self.dictionary = None;
        self.sink.define_schema(text)
    }

    /// Gives the model the entities of a Part 21 header section.
    pub fn set_header(&mut self, mut header: PageWriter) {
        self.sink.set_header(header.take());
    }

    /// The dictionary of the model's schema. Call it before adding instances.
    pub fn dictionary(&mut self) -> Result<Arc<Dictionary>> {
        if self.dictionary.is_none() {
            self.dictionary = self.sink.dictionary();
        }
        self.dictionary.clone().ok_or_else(|| {
            Diagnostic::error("schema.missing", "the schema of the output is not loaded")
        })
    }

    /// Says where the instances that are added from now on come from.
    pub fn set_origin(&mut self, origin: impl Into<Origin>) {
        self.origin = Some(origin.into());
    }

    /// Goes on numbering at `next`. Shards keep their numbers apart with this.
    pub fn number_from(&mut self, next: Id) {
        self.next_id = next.0;
    }

    /// A number for an instance that is referred to before it is added.
    pub fn reserve(&mut self) -> Id {
        self.next_id += 1;
        Id(self.next_id - 1)
    }

    /// Starts an instance. Attributes can be set in any order; the others stay unset.
    ///
    /// # Panics
    /// If [`dictionary`](Self::dictionary), which `entity` must come from, has not succeeded.
    pub fn add(&mut self, entity: impl Into<EntityId>) -> InstanceBuilder<'_> {
        self.start(Target::Entity(entity.into()))
    }

    /// Like [`add`](Self::add), for an instance that may be complex.
    pub fn add_shaped<'b>(&'b mut self, shape: &'b Shape) -> InstanceBuilder<'b> {
        self.start(Target::Shape(shape))
    }

    /// The page to write one record to, for code that works by position or without a schema.
    #[inline]
    pub fn next_record(&mut self) -> &mut PageWriter {
        if self.page.is_full() {
            self.sink.push_page(self.page.take());
        }
        &mut self.page
    }

    /// Sends the last page.
    #[doc(hidden)]
    pub fn finish(mut self) {
        if !self.page.is_empty() {
            self.sink.push_page(self.page.take());
        }
    }

    fn start<'b>(&'b mut self, target: Target<'b>) -> InstanceBuilder<'b> {
        self.page.abandon_record();
        let start = self.next_record().values().bytes.len();
        let Self { page, next_id, origin, placed, aside, .. } = self;
        let dictionary = self.dictionary.as_deref().expect("ask for the dictionary before adding");
        let slots = match target {
            Target::Entity(entity) => dictionary.slots(entity),
            Target::Shape(shape) => shape.slots(),
        };
        placed.clear();
        placed.resize(slots.len(), 0..0);
        let origin = *origin;
        InstanceBuilder { dictionary, target, slots, page, start, placed, aside, next_id, origin }
    }
}

#[derive(Clone, Copy)]
enum Target<'b> {
    Entity(EntityId),
    Shape(&'b Shape),
}

/// An instance in the making.
#[must_use = "the instance is added by `finish`"]
pub struct InstanceBuilder<'b> {
    dictionary: &'b Dictionary,
    target: Target<'b>,
    slots: &'b [Slot],
    page: &'b mut PageWriter,
    start: usize,
    placed: &'b mut [Range<usize>],
    aside: &'b mut Vec<u8>,
    next_id: &'b mut u64,
    origin: Option<Origin>,
}

impl InstanceBuilder<'_> {
    /// # Panics
    /// If the instance has no such explicit attribute.
    #[inline]
    pub fn set(mut self, attribute: AttributeId, value: impl Encode) -> Self {
        self.put(attribute, &value);
        self
    }

    /// [`set`](Self::set), for loops and for helpers that fill in some of the attributes.
    pub fn put(&mut self, attribute: AttributeId, value: &dyn Encode) {
        let position = self.slots.iter().position(|slot| slot.attribute == attribute);
        let position = position.expect("set only attributes that the entity has");
        let values = self.page.values();
        let from = values.bytes.len() - self.start;
        value.encode(values);
        self.placed[position] = from..values.bytes.len() - self.start;
    }

    /// Adds the instance under the next number.
    pub fn finish(self) -> Id {
        let id = Id(*self.next_id);
        *self.next_id += 1;
        self.finish_as(id);
        id
    }

    /// Adds the instance under a number that was reserved or kept from the input.
    pub fn finish_as(self, id: Id) {
        let values = self.page.values();
        self.aside.clear();
        self.aside.extend_from_slice(&values.bytes[self.start..]);
        values.bytes.truncate(self.start);
        for (slot, range) in self.slots.iter().zip(self.placed) {
            match self.dictionary[slot.in_force].kind {
                AttributeKind::Derived => values.derived(),
                _ if range.start == range.end => values.unset(),
                _ => values.bytes.extend_from_slice(&self.aside[range.clone()]),
            }
        }
        match self.target {
            Target::Entity(entity) | Target::Shape(&Shape { form: Form::Simple(entity), .. }) => {
                let name = &self.dictionary[entity].name;
                self.page.end_simple(id, name, self.slots.len(), self.origin);
            }
            Target::Shape(Shape { form: Form::Complex(parts), .. }) => {
                self.page.end_complex(id, parts, self.origin);
            }
        }
    }
}
