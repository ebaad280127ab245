//! `TYPEOF`, and tests on it that never build its strings.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use stepflow_dictionary::{AggregateKind, Dictionary, Type, TypeId, Underlying};

use crate::code::TypeTest;
use crate::types::keyword;
use crate::{Aggregate, Evaluator, LayoutId, Logical, SchemaId, Tag, Value};

/// The names that `TYPEOF` gives without a schema.
pub(crate) static SIMPLE_TYPES: [&str; 11] = [
    "INTEGER", "REAL", "NUMBER", "BOOLEAN", "LOGICAL", "STRING", "BINARY", "ARRAY", "LIST", "SET",
    "BAG",
];

#[derive(Default)]
pub(crate) struct TypeNames<'m> {
    known: FxHashMap<Sort, Rc<Names<'m>>>,
    sets: FxHashMap<Sort, Value<'m>>,
    /// For each entity and type, by name, the selects that list it.
    selects: FxHashMap<SchemaId, FxHashMap<&'m str, Vec<TypeId>>>,
}

/// All that the types of a value depend on.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Sort {
    Instance(LayoutId),
    Other(Tag, &'static [&'static str]),
}

struct Names<'m> {
    schema: Option<SchemaId>,
    declared: Vec<&'m str>,
    simple: &'static [&'static str],
}

impl<'m> Evaluator<'m> {
    /// For an instance of a kind that the test has met.
    #[inline(always)]
    pub(super) fn known_answer(&self, test: &TypeTest<'m>, subject: &Value<'m>) -> Option<Logical> {
        test.answers.with(self.layout_of(subject)?, |answer| {
            if let Value::Logical(it, _) = answer { Some(*it) } else { None }
        })?
    }

    pub(super) fn type_test(
        &mut self,
        test: &TypeTest<'m>,
        subject: &Value<'m>,
        wanted: Value<'m>,
    ) -> Value<'m> {
        let layout = self.layout_of(subject).filter(|_| test.names.literal().is_some());
        if let Some(answer) = layout.and_then(|layout| test.answers.get(layout)) {
            return answer;
        }
        let names = self.names_of(subject);
        let is_among = |name: &Value| name.text().is_some_and(|name| self.is_among(name, &names));
        let answer = match (&wanted, test.is_intersection) {
            (Value::Indeterminate, true) => wanted,
            (Value::Indeterminate, false) => Logical::Unknown.into(),
            (_, false) => is_among(&wanted).into(),
            (_, true) => {
                let mut common = Aggregate::new(AggregateKind::Set, Vec::new());
                wanted.members().iter().filter(|n| is_among(n)).for_each(|n| common.add(n.clone()));
                common.into()
            }
        };
        match layout {
            Some(layout) => test.answers.keep(layout, answer),
            None => answer,
        }
    }

    pub(super) fn type_of(&mut self, value: &Value<'m>) -> Value<'m> {
        let sort = self.sort_of(value);
        if let Some(known) = self.type_names.sets.get(&sort) {
            return known.clone();
        }
        let names = self.names_of(value);
        let schema = names.schema.map_or("", |schema| self.dictionary(schema).name());
        let declared = names
            .declared
            .iter()
            .map(|name| format!("{schema}.{name}").to_ascii_uppercase().into());
        let all = declared.chain(names.simple.iter().map(|&name| name.into())).collect();
        let set = Aggregate::new(AggregateKind::Set, all).into();
        self.type_names.sets.entry(sort).or_insert(set).clone()
    }

    /// Long forms often keep the names of the schemas that they were made from. So a qualifier
    /// rules a type out only if it names another schema of this evaluation.
    fn is_among(&self, name: &str, names: &Names) -> bool {
        let Some((qualifier, name)) = name.rsplit_once('.') else {
            return names.simple.iter().any(|simple| simple.eq_ignore_ascii_case(name));
        };
        let is_named = |schema| self.dictionary(schema).name().eq_ignore_ascii_case(qualifier);
        names.declared.iter().any(|declared| declared.eq_ignore_ascii_case(name))
            && (names.schema.is_some_and(is_named) || !self.schema_ids().any(is_named))
    }

    fn sort_of(&self, value: &Value<'m>) -> Sort {
        if let Some(layout) = self.layout_of(value) {
            return Sort::Instance(layout);
        }
        let simple: &[&str] = match value {
            Value::Integer(..) => &SIMPLE_TYPES[..3],
            Value::Real(..) => &SIMPLE_TYPES[1..3],
            Value::Logical(Logical::Unknown, _) => &["LOGICAL"],
            Value::Logical(..) => &["BOOLEAN", "LOGICAL"],
            Value::Text(..) => &["STRING"],
            Value::Binary(..) => &["BINARY"],
            Value::Aggregate(aggregate) => {
                let name = SIMPLE_TYPES.iter().find(|&&name| name == keyword(aggregate.form.kind));
                name.map_or(&["LIST"], std::slice::from_ref)
            }
            _ => &[],
        };
        Sort::Other(value.tag(), simple)
    }

    fn names_of(&mut self, value: &Value<'m>) -> Rc<Names<'m>> {
        let sort = self.sort_of(value);
        if let Some(known) = self.type_names.known.get(&sort) {
            return known.clone();
        }
        let mut names = match sort {
            Sort::Instance(layout) => {
                let layout = self.layout(layout);
                let dictionary = layout.dictionary;
                let declared =
                    layout.ancestors.iter().rev().map(|&id| &*dictionary[id].name).collect();
                Names { schema: Some(layout.schema), declared, simple: &[] }
            }
            Sort::Other(tag, simple) => Names {
                schema: tag.get().map(|(schema, _)| schema),
                declared: self.renamings(tag).collect(),
                simple,
            },
        };
        if let Some(schema) = names.schema {
            self.add_selects(schema, &mut names.declared);
        }
        self.type_names.known.entry(sort).or_insert(Rc::new(names)).clone()
    }

    fn add_selects(&mut self, schema: SchemaId, names: &mut Vec<&'m str>) {
        let dictionary = self.dictionary(schema);
        let selects =
            self.type_names.selects.entry(schema).or_insert_with(|| selects_by_choice(dictionary));
        let (mut next, mut found) = (0, Vec::new());
        while let Some(name) = names.get(next) {
            next += 1;
            for &select in selects.get(name).into_iter().flatten() {
                if !found.contains(&select) {
                    found.push(select);
                    names.push(&dictionary[select].name);
                }
            }
        }
    }
}

fn selects_by_choice(dictionary: &Dictionary) -> FxHashMap<&str, Vec<TypeId>> {
    let mut selects = FxHashMap::<_, Vec<_>>::default();
    for (select, _) in dictionary.types() {
        let Underlying::Select(choices) = dictionary.fundamental(select) else { continue };
        for choice in choices {
            let name = match *choice {
                Type::Entity(id) => &dictionary[id].name,
                Type::Defined(id) => &dictionary[id].name,
                _ => continue,
            };
            selects.entry(name.as_str()).or_default().push(select);
        }
    }
    selects
}
