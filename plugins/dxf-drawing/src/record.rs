//! Typed access to the instances of a `dxf` model.

use std::cell::Cell;

use glam::{DVec2, DVec3};
use stepflow_plugin::{AttributeId, EntityId, Id, Instance, Model, Origin, Value};

use crate::vocabulary::Dxf;

/// Beyond this a double cannot tell whole units apart, and products of it overflow.
const LARGEST: f64 = 1e15;

pub struct Source<'m> {
    pub model: &'m Model,
    pub dxf: Dxf,
    /// The first number that was read and is not usable. It reads as 0.
    pub unusable: Cell<Option<f64>>,
}

/// What is unset reads as zero or empty.
#[derive(Clone, Copy)]
pub struct Record<'m> {
    instance: Instance<'m>,
    source: &'m Source<'m>,
}

impl<'m> Source<'m> {
    pub fn all(&'m self, entity: impl Into<EntityId>) -> impl Iterator<Item = Record<'m>> {
        self.model.instances_of(entity.into()).map(|instance| Record { instance, source: self })
    }

    fn real(&self, value: Value) -> Option<f64> {
        let real = value.real()?;
        if real.abs() <= LARGEST {
            return Some(real);
        }
        self.unusable.update(|first| first.or(Some(real)));
        Some(0.0)
    }

    fn point(&self, value: Value) -> DVec3 {
        let mut coordinates = value.members().map(|member| self.real(member));
        DVec3::from_array(std::array::from_fn(|_| coordinates.next().flatten().unwrap_or(0.0)))
    }
}

impl<'m> Record<'m> {
    pub fn id(self) -> Id {
        self.instance.id()
    }

    pub fn origin(self) -> Origin {
        self.instance.into()
    }

    pub fn is_a(self, entity: impl Into<EntityId>) -> bool {
        self.instance.is_a(entity)
    }

    pub fn has(self, attribute: AttributeId) -> bool {
        self.instance.get(attribute).is_set()
    }

    pub fn real(self, attribute: AttributeId) -> f64 {
        self.source.real(self.instance.get(attribute)).unwrap_or(0.0)
    }

    /// `None` if it is unset, zero or negative.
    pub fn positive(self, attribute: AttributeId) -> Option<f64> {
        Some(self.real(attribute)).filter(|&real| real > 0.0)
    }

    /// Of an angle that is given in degrees.
    pub fn radians(self, attribute: AttributeId) -> f64 {
        self.real(attribute).to_radians()
    }

    pub fn integer(self, attribute: AttributeId) -> i64 {
        self.instance.get(attribute).integer().unwrap_or(0)
    }

    pub fn has_bits(self, attribute: AttributeId, bits: i64) -> bool {
        self.integer(attribute) & bits != 0
    }

    pub fn flag(self, attribute: AttributeId) -> bool {
        self.instance.get(attribute).boolean().unwrap_or(false)
    }

    pub fn text(self, attribute: AttributeId) -> &'m str {
        self.instance.get(attribute).text().unwrap_or_default()
    }

    /// `None` if it is empty.
    pub fn words(self, attribute: AttributeId) -> Option<String> {
        Some(self.text(attribute)).filter(|text| !text.is_empty()).map(String::from)
    }

    pub fn xyz(self, attribute: AttributeId) -> DVec3 {
        self.source.point(self.instance.get(attribute))
    }

    pub fn xy(self, attribute: AttributeId) -> DVec2 {
        self.xyz(attribute).truncate()
    }

    /// Of the members of a list.
    pub fn count(self, attribute: AttributeId) -> usize {
        self.instance.get(attribute).members().len()
    }

    pub fn reals(self, attribute: AttributeId) -> Vec<f64> {
        let members = self.instance.get(attribute).members();
        members.map(|member| self.source.real(member).unwrap_or(0.0)).collect()
    }

    pub fn points(self, attribute: AttributeId) -> impl Iterator<Item = DVec3> {
        self.instance.get(attribute).members().map(|member| self.source.point(member))
    }

    pub fn follow(self, attribute: AttributeId) -> Option<Self> {
        self.instance.follow(attribute).map(|instance| Self { instance, ..self })
    }

    pub fn follow_all(self, attribute: AttributeId) -> impl Iterator<Item = Self> {
        self.instance.follow_all(attribute).map(move |instance| Self { instance, ..self })
    }

    /// Of a table record or a block.
    pub fn name(self) -> &'m str {
        self.text(self.source.dxf.table_record.name)
    }

    /// What the file calls it: `LINE`.
    pub fn record_type(self) -> String {
        let dxf = &self.source.dxf;
        let renamed: [(EntityId, &str); 5] = [
            (dxf.other_graphic.into(), self.text(dxf.other_graphic.record_type)),
            (dxf.other_object.into(), self.text(dxf.other_object.record_type)),
            (dxf.table.into(), "ACAD_TABLE"),
            (dxf.block_reference.into(), "INSERT"),
            (dxf.face.into(), "3DFACE"),
        ];
        match renamed.into_iter().find(|&(entity, _)| self.is_a(entity)) {
            Some((_, name)) => name.into(),
            None => self.instance.kind().signature().to_string(),
        }
    }

    /// The codes and values of a group list.
    pub fn groups(self) -> impl Iterator<Item = (i64, Value<'m>)> {
        let list = self.source.dxf.group_list;
        let codes = self.instance.get(list.codes).members().filter_map(Value::integer);
        codes.zip(self.instance.get(list.data).members().map(Value::untyped))
    }

    /// The values with this code in an application's extended data.
    pub fn extended(self, application: &str, code: i64) -> impl Iterator<Item = Value<'m>> {
        let dxf = &self.source.dxf;
        self.follow_all(dxf.dxf_record.extended_data)
            .filter(|data| {
                data.text(dxf.application_data.application).eq_ignore_ascii_case(application)
            })
            .flat_map(Self::groups)
            .filter_map(move |(given, value)| (given == code).then_some(value))
    }

    /// The entries of a dictionary.
    pub fn entries(self) -> impl Iterator<Item = (&'m str, Self)> {
        let Dxf { dictionary, dictionary_entry: entry, .. } = &self.source.dxf;
        let entries = self.follow_all(dictionary.entries);
        entries.filter_map(|each| Some((each.text(entry.name), each.follow(entry.item)?)))
    }

    pub fn entry(self, name: &str) -> Option<Self> {
        self.entries().find(|(key, _)| key.eq_ignore_ascii_case(name)).map(|(_, item)| item)
    }
}
