//! Files in a shorthand, and models by attribute name.

use stepflow_dxf::Dxf;
use stepflow_plugin::testing::{Bench, Built, Outcome};
use stepflow_plugin::{Instance, Model, Value};

pub const PLAN: &[u8] = include_bytes!("../../../../examples/drawing-to-step/plan.dxf");

pub fn bench() -> Bench {
    thread_local!(static BENCH: Bench = Bench::new().schema(stepflow_schemas::text("dxf")));
    BENCH.with(Bench::clone)
}

/// `0=LINE|8=Walls` as the lines of a file.
pub fn lines(groups: &str) -> String {
    let groups = groups.split('|').filter_map(|group| group.trim_start().split_once('='));
    groups.map(|(code, value)| format!("{code:>3}\n{value}\n")).collect()
}

/// A whole file, from the name and the groups of each section.
pub fn file(sections: &[(&str, &str)]) -> String {
    let section =
        |(name, groups): &(&str, &str)| lines(&format!("0=SECTION|2={name}|{groups}|0=ENDSEC"));
    sections.iter().map(section).chain([lines("0=EOF")]).collect()
}

pub fn with_entities(groups: &str) -> String {
    file(&[("HEADER", "9=$ACADVER|1=AC1009"), ("ENTITIES", groups)])
}

pub fn attempt(bytes: impl Into<Vec<u8>>) -> Outcome<Built> {
    bench().read::<Dxf>("a.dxf", bytes)
}

pub struct Read(pub Model);

impl From<Outcome<Built>> for Read {
    #[track_caller]
    fn from(outcome: Outcome<Built>) -> Self {
        Self(bench().open(&outcome.unwrap()))
    }
}

#[track_caller]
pub fn read(bytes: impl Into<Vec<u8>>) -> Read {
    attempt(bytes).into()
}

impl Read {
    /// What `entity.attribute.attribute` leads to, for each instance of the entity. An instance
    /// at the end is shown as its entity.
    #[track_caller]
    pub fn all(&self, path: &str) -> Vec<String> {
        let path: Vec<_> = path.split('.').collect();
        let entity = self.0.dictionary().unwrap().entity_named(path[0]).unwrap();
        self.0.instances_of(entity).map(|instance| self.inside(instance, &path[1..])).collect()
    }

    #[track_caller]
    pub fn one(&self, path: &str) -> String {
        let [one] = self.all(path).try_into().unwrap();
        one
    }

    fn inside(&self, instance: Instance, path: &[&str]) -> String {
        let dictionary = self.0.dictionary().unwrap();
        let entity = instance.kind().entity().unwrap();
        let Some((name, rest)) = path.split_first() else {
            return dictionary[entity].name.to_lowercase();
        };
        dictionary
            .attribute_named(entity, name)
            .map_or("-".into(), |attribute| self.show(instance.get(attribute), rest))
    }

    fn show(&self, value: Value, path: &[&str]) -> String {
        match value.untyped() {
            Value::Reference(id) => self.inside(self.0.get(id).unwrap(), path),
            Value::List(members) => {
                let members: Vec<_> = members.map(|member| self.show(member, path)).collect();
                format!("({})", members.join(" "))
            }
            Value::Text(text) | Value::Item(text) => text.into(),
            Value::Real(real) => real.to_string(),
            other => other.to_string(),
        }
    }
}
