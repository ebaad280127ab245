//! A schema as it is stored, and what is learnt from it: the dictionary and the keys.

use std::sync::Arc;

use stepflow_diagnostic::{Diagnostic, Result, SourceFile};
use stepflow_dictionary::{AttributeId, Dictionary, EntityId, Type, Underlying};
use stepflow_express::ast::{AttributeRef, UniqueRule};
use stepflow_express::{Resolved, resolve};
use stepflow_model::{Instance, Model, Store};

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Schema {
    /// As the model gives it.
    pub name: String,
    /// Its own file, then all that it imports. None if only its name is known.
    pub files: Vec<SourceFile>,
}

/// All that a revision holds.
#[derive(Debug, Clone)]
pub struct Contents {
    pub store: Arc<Store>,
    pub schema: Option<Schema>,
}

/// Empty if the schema's text is not known.
#[derive(Default)]
pub struct Compiled {
    pub dictionary: Option<Arc<Dictionary>>,
    pub keys: Vec<Key>,
}

/// A `UNIQUE` rule.
pub struct Key {
    /// The same in every edition of the schema: `PRODUCT.ID`.
    pub name: String,
    pub entity: EntityId,
    pub attributes: Vec<AttributeId>,
}

impl Schema {
    /// What the files are called does not count.
    pub(crate) fn has_text_of(&self, other: &Self) -> bool {
        self.files.iter().map(|file| &file.text).eq(other.files.iter().map(|file| &file.text))
    }
}

impl Compiled {
    pub fn new(schema: Option<&Schema>) -> Result<Self> {
        let Some(Schema { name, files }) = schema.filter(|it| !it.files.is_empty()) else {
            return Ok(Self::default());
        };
        let resolved = resolve(&name.replace('-', "_"), files).map_err(|faults| {
            let cause = faults.into_iter().find(Diagnostic::is_error).map(|it| it.message);
            let message = format!("the schema `{name}` has errors: {}", cause.unwrap_or_default());
            Diagnostic::error("schema.faulty", message).hint("`stepflow schema check` lists them")
        })?;
        let dictionary = Dictionary::new(resolved.dictionary().definitions().clone());
        let keys = dictionary.entities().flat_map(|(id, _)| keys_of(&resolved, id)).collect();
        Ok(Self { dictionary: Some(Arc::new(dictionary)), keys })
    }

    pub fn bind(&self, store: &Arc<Store>) -> Model {
        Model::new(store.clone(), self.dictionary.clone(), 0)
    }
}

fn keys_of(schema: &Resolved, entity: EntityId) -> Vec<Key> {
    let Some((scope, syntax)) = schema.entity(entity) else { return Vec::new() };
    let dictionary = schema.dictionary();
    let attribute = |written: &AttributeRef| {
        let group = written.entity.iter().flat_map(|name| schema.lookup(scope, &name.text));
        let owner = { group }.find_map(|it| schema.entity_id(it));
        dictionary.attribute_named(owner.unwrap_or(entity), &written.attribute.text)
    };
    let key = |rule: &UniqueRule| {
        let attributes: Vec<_> = rule.attributes.iter().map(attribute).collect::<Option<_>>()?;
        let names: Vec<_> = attributes.iter().map(|&id| dictionary[id].name.as_str()).collect();
        let name = format!("{}.{}", dictionary[entity].name, names.join("+")).to_uppercase();
        Some(Key { name, entity, attributes })
    };
    syntax.unique_rules.iter().filter_map(key).collect()
}

/// What a type comes to through its renamings, unless that is an enumeration or a select.
pub fn concrete<'d>(dictionary: &'d Dictionary, domain: &'d Type) -> &'d Type {
    match domain {
        Type::Defined(id) if let Underlying::Concrete(plain) = dictionary.fundamental(*id) => plain,
        _ => domain,
    }
}

/// A name for each value of an instance, none of them twice: that of its attribute, or its
/// position from 1 where the schema has none.
pub fn value_names(instance: Instance) -> Vec<String> {
    let slots = instance.kind().slots();
    let mut names: Vec<String> = Vec::new();
    for at in 0..instance.values().len() {
        let slot = slots.get(at).filter(|slot| slot.attribute != AttributeId::ABSENT);
        names.push(match slot.and_then(|it| Some((it, instance.model().dictionary().ok()?))) {
            Some((slot, dictionary)) => distinct_name(dictionary, slot.in_force, &names),
            None => (at + 1).to_string(),
        });
    }
    names
}

/// Two supertypes may each bring an attribute of one name. The later is then `entity.name`.
pub fn distinct_name(dictionary: &Dictionary, attribute: AttributeId, taken: &[String]) -> String {
    let attribute = &dictionary[attribute];
    match taken.iter().any(|name| name.eq_ignore_ascii_case(&attribute.name)) {
        true => format!("{}.{}", dictionary[attribute.owner].name, attribute.name),
        false => attribute.name.clone(),
    }
}
