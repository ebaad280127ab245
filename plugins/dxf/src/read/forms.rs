//! For each entity of the schema, which group goes where: its dictionary joined with its remarks.

use std::cell::OnceCell;

use rustc_hash::FxHashMap;
use stepflow_plugin::dictionary::{AttributeKind, Type, Underlying};
use stepflow_plugin::{AttributeId, Dictionary, EntityId, Result, SourceFile};

use super::group::{Code, Datum};
use super::remarks::{self, AttributeRemark, Choice, End, Remarks};
use super::vocabulary::Vocabulary;

pub struct Forms<'s> {
    pub names: Vocabulary,
    pub dictionary: &'s Dictionary,
    forms: Vec<Form<'s>>,
    by_record_type: FxHashMap<&'s [u8], EntityId>,
}

pub struct Form<'s> {
    pub entity: EntityId,
    /// In the order of the entity's slots.
    pub fields: Vec<Field<'s>>,
    pub counts: Vec<Code>,
    pub contents: Option<usize>,
    /// By code, then in the order in which they are tried.
    routes: Vec<Route>,
    /// For each code up to the greatest, where its routes start.
    first_routes: OnceCell<Vec<u16>>,
    choice: Option<Choice>,
}

pub struct Field<'s> {
    pub attribute: AttributeId,
    pub domain: Domain,
    pub arity: Arity,
    pub scopes: Vec<&'s str>,
    pub default: &'s str,
    pub default_numbers: [f64; 3],
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Domain {
    Real,
    Integer,
    Boolean,
    Text,
    /// With its number of coordinates.
    Point(usize),
    Reference(EntityId),
    Part(EntityId, End),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Arity {
    Required,
    Optional,
    List,
    /// A list that goes with the list in another slot.
    Per(usize),
    /// One text from many groups.
    Joined {
        is_optional: bool,
    },
    Derived,
}

#[derive(Debug, Clone, Copy)]
pub struct Route {
    code: Code,
    pub slot: usize,
    pub axis: usize,
}

impl<'s> Forms<'s> {
    pub fn new(dictionary: &'s Dictionary, sources: &'s [SourceFile]) -> Result<Self> {
        let names = Vocabulary::bind(dictionary)?;
        let remarks = remarks::parse(sources)?;
        let mut forms =
            Self { names, dictionary, forms: vec![], by_record_type: FxHashMap::default() };
        for (id, entity) in dictionary.entities() {
            forms.forms.push(forms.form(id, &remarks));
            let own = remarks.get(&entity.name.to_ascii_lowercase());
            let types = own.into_iter().flat_map(|remark| &remark.record_types);
            forms.by_record_type.extend(types.map(|&name| (name.as_bytes(), id)));
        }
        Ok(forms)
    }

    pub fn get(&self, entity: impl Into<EntityId>) -> &Form<'s> {
        &self.forms[entity.into().index()]
    }

    pub fn of_record_type(&self, name: Datum) -> Option<EntityId> {
        let known = |name: &[u8]| self.by_record_type.get(name).copied();
        known(name.word()).or_else(|| known(&name.word().to_ascii_uppercase()))
    }

    pub fn is_a(&self, entity: EntityId, supertype: impl Into<EntityId>) -> bool {
        self.dictionary.ancestors(entity).contains(&supertype.into())
    }

    /// The form of a part: of the entity itself, or of the subtype that the opening group chooses.
    pub fn of_part(&self, entity: EntityId, opening: Datum) -> Option<&Form<'s>> {
        if !self.dictionary[entity].is_abstract {
            return Some(self.get(entity));
        }
        let value = opening.integer()?;
        let is_chosen = |form: &&Form| match form.choice {
            Some(Choice::Equal(wanted)) => value == wanted,
            Some(Choice::Bit(bit)) => value & bit != 0,
            None => false,
        };
        let fits = |form: &&Form| {
            self.is_a(form.entity, entity) && !self.dictionary[form.entity].is_abstract
        };
        let forms = self.forms.iter();
        (forms.clone().filter(is_chosen).find(fits))
            .or_else(|| forms.filter(|form| form.choice.is_none()).find(fits))
    }

    fn form(&self, entity: EntityId, remarks: &Remarks<'s>) -> Form<'s> {
        let dictionary = self.dictionary;
        let remark_of =
            |entity: EntityId| remarks.get(&dictionary[entity].name.to_ascii_lowercase());
        let inherited = dictionary.ancestors(entity).iter().filter_map(|&id| remark_of(id));
        let mut form = Form {
            entity,
            fields: Vec::new(),
            counts: inherited.flat_map(|remark| remark.counts.iter().copied()).collect(),
            contents: None,
            routes: Vec::new(),
            first_routes: OnceCell::new(),
            choice: remark_of(entity).and_then(|remark| remark.choice),
        };
        let none = AttributeRemark::default();
        for slot in dictionary.slots(entity) {
            let attribute = &dictionary[slot.attribute];
            let mut siblings =
                remark_of(attribute.owner).into_iter().flat_map(|owner| &owner.attributes);
            let remark = siblings.find(|(name, _)| name.eq_ignore_ascii_case(&attribute.name));
            let remark = remark.map_or(&none, |(_, remark)| remark);
            let field = self.field(slot.attribute, slot.in_force, remark, &form);
            form.add(field, remark);
        }
        // A scope makes a route more particular, and so does a place in a subtype.
        let fields = &form.fields;
        form.routes.sort_by_key(|route| {
            let field = &fields[route.slot];
            let depth = dictionary.ancestors(dictionary[field.attribute].owner).len();
            (route.code, field.scopes.is_empty(), usize::MAX - depth)
        });
        form
    }

    fn field(
        &self,
        attribute: AttributeId,
        in_force: AttributeId,
        remark: &AttributeRemark<'s>,
        form: &Form,
    ) -> Field<'s> {
        let declared = &self.dictionary[in_force];
        let is_optional = declared.kind == AttributeKind::Optional;
        let leader =
            remark.per.and_then(|code| form.routes.iter().find(|route| route.code == code));
        let (member, arity) = match &declared.domain {
            single if !declared.kind.is_explicit() => (single, Arity::Derived),
            Type::Aggregate(list) => {
                (&list.member, leader.map_or(Arity::List, |route| Arity::Per(route.slot)))
            }
            single if remark.is_joined => (single, Arity::Joined { is_optional }),
            single if is_optional => (single, Arity::Optional),
            single => (single, Arity::Required),
        };
        let mut numbers =
            remark.default.split_whitespace().map(|word| fast_float2::parse(word).unwrap_or(0.0));
        Field {
            attribute,
            domain: self.domain(member, remark.end),
            arity,
            scopes: remark.scopes.clone(),
            default: remark.default,
            default_numbers: [(); 3].map(|()| numbers.next().unwrap_or(0.0)),
        }
    }

    fn domain(&self, ty: &Type, end: Option<End>) -> Domain {
        match ty {
            Type::Real | Type::Number => Domain::Real,
            Type::Integer => Domain::Integer,
            Type::Boolean | Type::Logical => Domain::Boolean,
            Type::Aggregate(point) => Domain::Point(if point.upper == Some(2) { 2 } else { 3 }),
            Type::Entity(entity) if end.is_none() && self.is_a(*entity, self.names.dxf_object) => {
                Domain::Reference(*entity)
            }
            Type::Entity(entity) => Domain::Part(*entity, end.unwrap_or(End::Open)),
            Type::Defined(id) => match self.dictionary.fundamental(*id) {
                Underlying::Concrete(ty) if !matches!(ty, Type::Defined(_)) => self.domain(ty, end),
                _ => Domain::Text,
            },
            _ => Domain::Text,
        }
    }
}

impl<'s> Form<'s> {
    #[inline]
    pub fn routes(&self, code: Code) -> impl Iterator<Item = &Route> {
        let search = |code| self.routes.partition_point(|route| route.code < code);
        let known = self.first_routes.get_or_init(|| {
            let greatest = self.routes.last().map_or(0, |route| route.code);
            (0..=greatest).map(|code| search(code) as u16).collect()
        });
        let first = known.get(code as usize).map_or_else(|| search(code), |&first| first.into());
        self.routes[first..].iter().take_while(move |route| route.code == code)
    }

    pub fn slot(&self, attribute: AttributeId) -> Option<usize> {
        self.fields.iter().position(|field| field.attribute == attribute)
    }

    fn add(&mut self, field: Field<'s>, remark: &AttributeRemark) {
        let slot = self.fields.len();
        let axes = if let Domain::Point(axes) = field.domain { axes } else { 1 };
        for &first in &remark.codes {
            let route = |axis| Route { code: first.saturating_add(10 * axis as Code), slot, axis };
            self.routes.extend((0..axes).map(route));
        }
        self.contents = self.contents.or(remark.holds_contents.then_some(slot));
        self.fields.push(field);
    }
}
