//! Which of a select's choices a value is.

use rustc_hash::FxHashMap;
use stepflow_evaluator::{At, Evaluator, LayoutId, Logical, Tag, Value};
use stepflow_plugin::dictionary::{Type, TypeId, Underlying};
use stepflow_plugin::{Diagnostic, Dictionary};

use super::encode::item_among;

#[derive(Default)]
pub struct Choices {
    for_instances: FxHashMap<(TypeId, LayoutId), bool>,
    for_values: FxHashMap<(TypeId, Tag, u8), Vec<TypeId>>,
    guesses: Vec<Diagnostic>,
}

impl Choices {
    pub fn offers(&mut self, ev: &Evaluator, select: TypeId, layout: LayoutId) -> bool {
        *self.for_instances.entry((select, layout)).or_insert_with(|| {
            let layout = ev.layout(layout);
            let fits = |choice: &&Type| match choice {
                Type::Entity(entity) => layout.ancestors.contains(entity),
                _ => false,
            };
            layout.dictionary.choices(select).iter().any(fits)
        })
    }

    /// The value's own type if the select has one of that name, or else the first that can hold it.
    pub fn choose<'m>(
        &mut self,
        ev: &Evaluator<'m>,
        dictionary: &Dictionary,
        select: TypeId,
        value: &Value<'m>,
        at: Option<At<'m>>,
    ) -> Option<TypeId> {
        let key = (select, value.tag(), sort(value));
        let candidates = self.for_values.entry(key).or_insert_with(|| {
            let (candidates, guess) = candidates(ev, dictionary, select, value);
            self.guesses.extend(guess.map(|warning| at.into_iter().fold(warning, Diagnostic::at)));
            candidates
        });
        candidates.iter().copied().find(|&choice| match dictionary.fundamental(choice) {
            Underlying::Enumeration(items) => item_among(value, items).is_some(),
            Underlying::Concrete(Type::Boolean) => {
                !matches!(value, Value::Logical(Logical::Unknown, _))
            }
            _ => true,
        })
    }

    pub fn guesses(&self) -> impl Iterator<Item = &Diagnostic> {
        self.guesses.iter()
    }
}

/// The best first, with a warning if the second is as good.
fn candidates<'m>(
    ev: &Evaluator<'m>,
    dictionary: &Dictionary,
    select: TypeId,
    value: &Value<'m>,
) -> (Vec<TypeId>, Option<Diagnostic>) {
    let defined = |choice: &Type| if let Type::Defined(id) = choice { Some(*id) } else { None };
    let mut all: Vec<_> = dictionary.choices(select).into_iter().filter_map(defined).collect();
    let mut named = ev.renamings(value.tag()).filter_map(|name| dictionary.type_named(name));
    if let Some(own) = named.find(|own| all.contains(own)) {
        return (vec![own], None);
    }
    let fitness = |choice: &TypeId| fitness(dictionary, *choice, value);
    all.retain(|choice| fitness(choice).is_some());
    all.sort_by_key(fitness);
    let [first, second, ..] = all[..] else { return (all, None) };
    let is_enumeration = matches!(dictionary.fundamental(first), Underlying::Enumeration(_));
    let guess = (fitness(&first) == fitness(&second) && !is_enumeration).then(|| {
        let (select, first) = (&dictionary[select].name, &dictionary[first].name);
        let message = format!(
            "`{select}` has several types for {value}: such values are written as `{first}`"
        );
        let hint = format!("name the type, as in `{first}(x)`");
        Diagnostic::warning("mapping.ambiguous-type", message).hint(hint)
    });
    (all, guess)
}

fn sort(value: &Value) -> u8 {
    match value {
        Value::Integer(..) => 0,
        Value::Real(..) => 1,
        Value::Text(..) => 2,
        Value::Item(..) => 3,
        Value::Logical(..) => 4,
        Value::Binary(..) => 5,
        _ => 6,
    }
}

/// How well a type suits values of this sort: 0 is best.
fn fitness(dictionary: &Dictionary, choice: TypeId, value: &Value) -> Option<u8> {
    match (dictionary.fundamental(choice), value) {
        (Underlying::Enumeration(_), Value::Item(..)) => Some(0),
        (Underlying::Enumeration(_), Value::Text(..)) => Some(1),
        (Underlying::Concrete(ty), _) => match (ty, value) {
            (Type::Integer, Value::Integer(..))
            | (Type::Real, Value::Real(..))
            | (Type::String(_), Value::Text(..))
            | (Type::Binary(_), Value::Binary(..))
            | (Type::Boolean, Value::Logical(..))
            | (Type::Aggregate(_), Value::Aggregate(_)) => Some(0),
            (Type::Number, Value::Integer(..) | Value::Real(..))
            | (Type::Logical, Value::Logical(..))
            | (Type::String(_), Value::Item(..)) => Some(1),
            (Type::Real, Value::Integer(..)) => Some(2),
            _ => None,
        },
        _ => None,
    }
}
