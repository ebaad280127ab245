//! Whether a value is of its type, as an exchange file would spell it.

mod repeats;
mod selects;

use stepflow_plugin::dictionary::{Aggregate, AggregateKind, Type, TypeId, Underlying, Width};
use stepflow_plugin::model::List;
use stepflow_plugin::{Dictionary, Id, Instance, Model, Value, did_you_mean};

use crate::finding::{brief, entity_names, is_within, range};
use crate::ifc;
use repeats::Repeats;
pub use selects::renamings;
use selects::{Candidate, Selects};

/// What is wrong with a value.
pub struct Mismatch {
    pub code: &'static str,
    /// Follows the name of the attribute.
    pub complaint: String,
    /// Follows the number of the instance.
    pub particulars: String,
}

/// Goes through values and their types side by side.
pub struct Walker<'m> {
    model: &'m Model,
    dictionary: &'m Dictionary,
    selects: Selects<'m>,
    repeats: Repeats<'m>,
    global_id: Option<TypeId>,
    /// The first of each code since these were last taken.
    pub mismatches: Vec<Mismatch>,
    /// Each value that was met under a defined type, if these are asked for.
    pub defined: Option<Vec<(TypeId, Value<'m>)>>,
}

pub const INTEGER_FOR_REAL: &str = "validate.integer-for-real";

impl<'m> Walker<'m> {
    pub fn new(model: &'m Model, dictionary: &'m Dictionary, lists_defined: bool) -> Self {
        Self {
            model,
            dictionary,
            selects: Selects::new(dictionary),
            repeats: Repeats::default(),
            global_id: dictionary.type_named(ifc::GLOBAL_ID_TYPE),
            mismatches: Vec::new(),
            defined: lists_defined.then(Vec::new),
        }
    }

    pub fn check(&mut self, value: Value<'m>, ty: &Type) {
        self.walk(value, ty, ty);
    }

    /// For a redeclared attribute. Its values are spelled as the first declaration has them,
    /// so they have type names even where the redeclaration leaves no choice.
    pub fn check_narrowed(&mut self, value: Value<'m>, ty: &Type) {
        match (value, ty) {
            (Value::List(members), Type::Aggregate(aggregate)) => {
                self.aggregate(members, aggregate);
                members.for_each(|member| self.check_narrowed(member, &aggregate.member));
            }
            (Value::Unset, _) => {}
            (Value::Typed(typed), _) if !self.selects.is_select(ty) => {
                let named = self.dictionary.type_named(typed.name());
                match ty {
                    Type::Defined(id)
                        if !named.is_some_and(|named| self.selects.renames(named, *id)) =>
                    {
                        self.wrong_type(value, ty);
                    }
                    _ => self.check(typed.value(), ty),
                }
            }
            _ => self.check(value, ty),
        }
    }

    /// `declared` is the type as the schema names it, and `ty` what it comes to.
    #[inline]
    fn walk(&mut self, value: Value<'m>, ty: &Type, declared: &Type) {
        match (ty, value) {
            (Type::Real | Type::Number, Value::Real(real)) if real.is_finite() => {}
            (Type::Integer | Type::Number, Value::Integer(_))
            | (Type::Boolean, Value::Item("T" | "F"))
            | (Type::Logical, Value::Item("T" | "F" | "U"))
            | (Type::String(None), Value::Text(_))
            | (Type::Binary(None), Value::Binary(_))
            | (Type::Generic, _) => {}
            (Type::Entity(entity), Value::Reference(id)) => {
                if self.target(id).is_some_and(|target| !target.is_a(*entity)) {
                    self.wrong_type(value, declared);
                }
            }
            (Type::GenericEntity, Value::Reference(id)) => drop(self.target(id)),
            (Type::Defined(id), _) if value.is_set() => self.defined_type(value, *id),
            (Type::Aggregate(aggregate), Value::List(members)) => {
                self.aggregate(members, aggregate);
                let is_due = |member: &Value| {
                    !(aggregate.optional_members && matches!(member, Value::Unset))
                };
                members.filter(is_due).for_each(|member| self.check(member, &aggregate.member));
            }
            (Type::String(Some(width)), Value::Text(text)) => {
                self.width(value, text.chars().count(), *width, "characters");
            }
            (Type::Binary(Some(width)), Value::Binary(digits)) => {
                let unused = digits.bytes().next().map_or(0, |digit| usize::from(digit & 3));
                let bits = (4 * digits.len()).saturating_sub(4 + unused);
                self.width(value, bits, *width, "bits");
            }
            (Type::Real, Value::Integer(integer)) => self.mismatch(INTEGER_FOR_REAL, || {
                (
                    "must be a real, not an integer".into(),
                    format!("has {integer}: write `{integer}.`"),
                )
            }),
            _ => self.wrong_type(value, declared),
        }
    }

    fn defined_type(&mut self, value: Value<'m>, declared: TypeId) {
        if Some(declared) == self.global_id {
            self.global_id(value);
        }
        let mut last = declared;
        for id in renamings(self.dictionary, declared) {
            self.meet(id, value);
            last = id;
        }
        match (&self.dictionary[last].underlying, value) {
            (Underlying::Concrete(Type::Defined(_)), _) => {}
            (Underlying::Concrete(ty), _) => self.walk(value, ty, &Type::Defined(declared)),
            (Underlying::Enumeration(items), Value::Item(item)) => {
                if !items.iter().any(|known| known.eq_ignore_ascii_case(item)) {
                    let name = &self.dictionary[declared].name;
                    self.mismatch("validate.enumeration", || {
                        let advice = did_you_mean(item, items).unwrap_or_else(|| {
                            format!("the items are {}", brief(items.join(", ")))
                        });
                        (
                            format!("must be an item of {name}, not {value}"),
                            format!("has it: {advice}"),
                        )
                    });
                }
            }
            (Underlying::Select(_), Value::Reference(_) | Value::Typed(_)) => {
                self.select(value, last, declared);
            }
            _ => self.wrong_type(value, &Type::Defined(declared)),
        }
    }

    fn select(&mut self, value: Value<'m>, select: TypeId, declared: TypeId) {
        let candidate = match value {
            Value::Typed(typed) => self.dictionary.type_named(typed.name()).map(Candidate::Typed),
            _ => match value.reference().and_then(|id| self.target(id)) {
                Some(target) => Some(Candidate::Instance(target.kind())),
                None => return,
            },
        };
        let Some(route) = candidate.and_then(|candidate| self.selects.route(select, candidate))
        else {
            return self.wrong_type(value, &Type::Defined(declared));
        };
        if let Some(defined) = &mut self.defined {
            defined.extend(route.iter().map(|&nested| (nested, value)));
        }
        if let (Value::Typed(typed), Some(Candidate::Typed(id))) = (value, candidate) {
            self.check(typed.value(), &Type::Defined(id));
        }
    }

    /// All but the types of the members.
    #[inline]
    fn aggregate(&mut self, members: List<'m>, aggregate: &Aggregate) {
        let (least, most) = sizes(aggregate.kind, aggregate.lower, aggregate.upper);
        let count = members.len();
        if !is_within(count, least, most) {
            self.mismatch("validate.bounds", || {
                let complaint =
                    format!("has the wrong number of members: it takes {}", range(least, most));
                (complaint, format!("has {count}: {}", brief(members)))
            });
        }
        if (aggregate.unique_members || aggregate.kind == AggregateKind::Set)
            && let Some(repeated) = self.repeats.find(members)
        {
            self.mismatch("validate.repeated-member", || {
                ("must not hold a member twice".into(), format!("repeats {}", brief(repeated)))
            });
        }
    }

    fn global_id(&mut self, value: Value) {
        if value.text().is_some_and(|text| !ifc::has_global_id_digits(text)) {
            self.mismatch("validate.global-id", || {
                let form = "it starts with 0 to 3, and goes on with letters, digits, `_` and `$`";
                ("must be 128 bits in base 64".into(), format!("has {}: {form}", brief(value)))
            });
        }
    }

    fn width(&mut self, value: Value, length: usize, width: Width, unit: &str) {
        let most = i64::from(width.most);
        let least = if width.is_fixed { most } else { 0 };
        if !is_within(length, least, Some(most)) {
            self.mismatch("validate.width", || {
                let complaint = format!("must have {} {unit}", range(least, Some(most)));
                (complaint, format!("has {length}: {}", brief(value)))
            });
        }
    }

    /// `None` also for an instance of an unknown entity: that is reported once, where it stands.
    #[inline]
    fn target(&mut self, id: Id) -> Option<Instance<'m>> {
        let target = self.model.get(id);
        if target.is_none() {
            self.mismatch("validate.dangling-reference", || {
                ("refers to an instance that does not exist".into(), format!("refers to {id}"))
            });
        }
        target.filter(|target| !target.kind().ancestors().is_empty())
    }

    #[inline]
    fn meet(&mut self, id: TypeId, value: Value<'m>) {
        if let Some(defined) = &mut self.defined {
            defined.push((id, value));
        }
    }

    #[cold]
    fn wrong_type(&mut self, value: Value, declared: &Type) {
        let Self { model, dictionary, .. } = *self;
        let is_select = self.selects.is_select(declared);
        let advice = match value {
            Value::Typed(_) if !is_select => ": only the value of a select has a type name",
            Value::Typed(_) | Value::Reference(_) | Value::Unset | Value::Derived => "",
            _ if is_select => ": the value of a select needs its type name, as in `LABEL('a')`",
            _ => "",
        };
        let code = if matches!(value, Value::Reference(_)) {
            "validate.reference-type"
        } else {
            "validate.type"
        };
        self.mismatch(code, || {
            let found = describe(value, model, dictionary);
            let complaint = format!("must be {}, not {found}", dictionary.display(declared));
            (complaint, format!("has {}{advice}", brief(value)))
        });
    }

    #[cold]
    fn mismatch(&mut self, code: &'static str, words: impl FnOnce() -> (String, String)) {
        if self.mismatches.iter().all(|known| known.code != code) {
            let (complaint, particulars) = words();
            self.mismatches.push(Mismatch { code, complaint, particulars });
        }
    }
}

/// The least and the most members that an aggregate with these bounds can have.
pub fn sizes(kind: AggregateKind, lower: Option<i64>, upper: Option<i64>) -> (i64, Option<i64>) {
    match (kind, lower, upper) {
        (AggregateKind::Array, Some(first), Some(last)) => {
            let size = last.saturating_sub(first).saturating_add(1);
            (size, Some(size))
        }
        (AggregateKind::Array, ..) => (0, None),
        _ => (lower.unwrap_or(0), upper),
    }
}

fn describe(value: Value, model: &Model, dictionary: &Dictionary) -> String {
    match value {
        Value::Integer(_) => "an integer".into(),
        Value::Real(real) if real.is_finite() => "a real".into(),
        Value::Text(_) => "a string".into(),
        Value::Binary(_) => "a binary".into(),
        Value::List(_) => "an aggregate".into(),
        Value::Typed(typed) => format!("{}(...)", typed.name()),
        Value::Reference(id) => {
            model.get(id).map_or("a reference".into(), |target| entity_names(dictionary, target))
        }
        Value::Unset | Value::Derived | Value::Real(_) | Value::Item(_) => format!("`{value}`"),
    }
}
