//! One value, in the type of the attribute that holds it.

use stepflow_evaluator::{Aggregate, At, Evaluator, LayoutId, Logical, Value, digits_of_bits};
use stepflow_plugin::Origin;
use stepflow_plugin::dictionary::{self, AggregateKind, Type, TypeId, Underlying};
use stepflow_plugin::model::ValueWriter;

use super::{Numbers, State};

pub struct Encoder<'a, 'm> {
    pub ev: &'a mut Evaluator<'m>,
    pub out: &'a mut ValueWriter,
    pub state: &'a mut State<'m>,
    pub numbers: Numbers<'a>,
    /// `None` for a value that is being copied.
    pub at: Option<At<'m>>,
    pub origin: Option<Origin>,
}

impl<'m> Encoder<'_, 'm> {
    /// Whether it wrote a value. It writes none for `?`, nor for a misfit, which it notes.
    pub fn encode(&mut self, value: &Value<'m>, ty: &'m Type) -> bool {
        match (value, ty) {
            // A BOOLEAN has no third value.
            (Value::Indeterminate, _) | (Value::Logical(Logical::Unknown, _), Type::Boolean) => {
                return false;
            }
            (_, Type::Defined(id)) => return self.encode_defined(value, *id),
            (Value::Aggregate(members), Type::Aggregate(declared)) => {
                self.encode_members(members, declared);
            }
            (Value::Aggregate(members), Type::Generic) => self.encode_all(members, ty, true),
            // Between editions of a schema, an attribute may come to hold several, or only one.
            (Value::Aggregate(members), _) if self.at.is_none() && members.len() == 1 => {
                return self.encode(&members[0], ty);
            }
            (_, Type::Aggregate(declared)) if self.at.is_none() => {
                self.encode_all(std::slice::from_ref(value), &declared.member, false);
            }
            (_, Type::Entity(entity)) if value.is_instance() => {
                return self.encode_instance(value, &mut |this, layout| {
                    this.ev.layout(layout).ancestors.contains(entity)
                });
            }
            (_, Type::Generic | Type::GenericEntity) if value.is_instance() => {
                return self.encode_instance(value, &mut |_, _| true);
            }
            _ => return self.encode_simple(value, ty) || self.misfit(value),
        }
        true
    }

    fn encode_simple(&mut self, value: &Value<'m>, ty: &Type) -> bool {
        match (value, ty) {
            (&Value::Real(real, _), Type::Real | Type::Number | Type::Generic) => {
                self.out.real(real);
            }
            (&Value::Integer(whole, _), Type::Real) => self.out.real(whole as f64),
            (_, Type::Integer | Type::Number | Type::Generic) if value.real().is_some() => {
                return value.integer().map(|whole| self.out.integer(whole)).is_some();
            }
            (Value::Text(text, _), Type::String(_) | Type::Generic) => self.out.text(text),
            (Value::Item(item, _), Type::String(_)) => self.out.text(&item.to_ascii_uppercase()),
            (Value::Item(item, _), Type::Generic) => self.out.item(item),
            (Value::Binary(bits, _), Type::Binary(_) | Type::Generic) => {
                self.out.binary(&digits_of_bits(bits));
            }
            (Value::Logical(logical, _), Type::Boolean | Type::Logical | Type::Generic) => {
                match logical {
                    Logical::True => self.out.item("T"),
                    Logical::False => self.out.item("F"),
                    Logical::Unknown => self.out.item("U"),
                }
            }
            _ => return false,
        }
        true
    }

    fn misfit(&mut self, value: &Value<'m>) -> bool {
        self.state.misfits.push(value.clone());
        false
    }

    fn encode_defined(&mut self, value: &Value<'m>, id: TypeId) -> bool {
        let dictionary = self.state.dictionary;
        match dictionary.fundamental(id) {
            Underlying::Concrete(Type::Defined(_)) => self.misfit(value),
            Underlying::Concrete(ty) => self.encode(value, ty),
            Underlying::Enumeration(items) => match item_among(value, items) {
                Some(item) => {
                    self.out.item(item);
                    true
                }
                None => self.misfit(value),
            },
            Underlying::Select(_) if value.is_instance() => self
                .encode_instance(value, &mut |this, layout| {
                    this.state.choices.offers(this.ev, id, layout)
                }),
            Underlying::Select(_) => {
                let Some(choice) =
                    self.state.choices.choose(self.ev, dictionary, id, value, self.at)
                else {
                    return self.misfit(value);
                };
                self.out.type_name(&dictionary[choice].name);
                if !self.encode_defined(value, choice) {
                    self.out.unset();
                }
                true
            }
        }
    }

    fn encode_members(&mut self, members: &Aggregate<'m>, declared: &'m dictionary::Aggregate) {
        let keeps_gaps = declared.kind == AggregateKind::Array;
        if declared.kind == AggregateKind::Set
            && members.len() > 1
            && members.form().kind != AggregateKind::Set
        {
            let is_of_select =
                matches!(declared.member, Type::Defined(id) if self.state.dictionary.is_select(id));
            return self.encode_all(&members.distinct(is_of_select), &declared.member, false);
        }
        self.encode_all(members, &declared.member, keeps_gaps);
    }

    fn encode_all(&mut self, members: &[Value<'m>], ty: &'m Type, keeps_gaps: bool) {
        let (list, mut count) = (self.out.open_list(), 0);
        for member in members {
            if self.encode(member, ty) {
                count += 1;
            } else if keeps_gaps {
                self.out.unset();
                count += 1;
            }
        }
        self.out.close_list(list, count);
    }

    fn encode_instance(
        &mut self,
        value: &Value<'m>,
        is_allowed: &mut dyn FnMut(&mut Self, LayoutId) -> bool,
    ) -> bool {
        let replacement = self.state.copies.replacement(value);
        let instance = replacement.as_ref().unwrap_or(value);
        // A map has dropped it, and answers for the loss.
        let Some(layout) = self.ev.layout_of(instance) else { return false };
        let Some(layout) = self.state.target_layout(self.ev, layout) else {
            return self.misfit(value);
        };
        if !is_allowed(self, layout) {
            return self.misfit(value);
        }
        let id = match instance {
            Value::Made(made) => (self.numbers)(*made),
            Value::Built(built) => self.state.refer_to(built, self.at, self.origin),
            Value::Stored(stored) => self.state.refer_to_copy(*stored),
            _ => return false,
        };
        self.out.reference(id);
        true
    }
}

/// A text stands for the item of its name.
pub fn item_among<'i>(value: &Value, items: &'i [String]) -> Option<&'i String> {
    let name = if let Value::Item(name, _) = value { name } else { value.text()? };
    items.iter().find(|item| item.eq_ignore_ascii_case(name))
}
