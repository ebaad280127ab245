//! Type checks. They refuse only what no value could make right.

use stepflow_diagnostic::Diagnostic;
use stepflow_dictionary::{AttributeId, EntityId, Underlying};
use stepflow_express::ast::{Name, Span};

use super::Compiler;
use crate::run::SIMPLE_TYPES;
use crate::{EntityRef, Node, Ty, Value};

/// The sorts of value between which no operator or assignment converts.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Sort {
    Any,
    Number,
    Logical,
    /// An enumeration item may stand for its name, and a name for the item.
    Text,
    Binary,
    Instance,
    Aggregate,
}

impl<'m> Compiler<'_, 'm> {
    pub(super) fn sort(&self, ty: &Ty) -> Sort {
        match self.ev.concrete(ty) {
            Ty::Integer | Ty::Real | Ty::Number => Sort::Number,
            Ty::Logical => Sort::Logical,
            Ty::Text => Sort::Text,
            Ty::Binary => Sort::Binary,
            Ty::Entity(_) => Sort::Instance,
            Ty::Aggregate(..) => Sort::Aggregate,
            Ty::Defined(schema, id) if !self.ev.dictionary(schema).is_select(id) => Sort::Text,
            Ty::Defined(..) | Ty::Unknown => Sort::Any,
        }
    }

    /// A select's choices. Any other type is its own only choice.
    fn choices(&self, ty: &Ty) -> Vec<Ty> {
        match self.ev.concrete(ty) {
            Ty::Defined(schema, id) if self.ev.dictionary(schema).is_select(id) => {
                let choices = self.ev.dictionary(schema).choices(id).into_iter();
                choices.map(|choice| self.ev.concrete(&Ty::new(schema, choice))).collect()
            }
            concrete => vec![concrete],
        }
    }

    /// Whether some value of one type is of the other. With `copies`, an instance of one schema
    /// may stand for one of another.
    pub fn may_fit(&self, found: &Ty, wanted: &Ty, copies: bool) -> bool {
        self.fits_within(found, wanted, copies, 4)
    }

    /// `depth` ends the walk through a select that has a list of itself among its choices.
    fn fits_within(&self, found: &Ty, wanted: &Ty, copies: bool, depth: u32) -> bool {
        if found == wanted || depth == 0 {
            return true;
        }
        let (found, wanted) = (self.choices(found), self.choices(wanted));
        let fits = |found: &Ty, wanted: &Ty| match (found, wanted) {
            (Ty::Unknown, _) | (_, Ty::Unknown) => true,
            (Ty::Entity(a), Ty::Entity(b)) if a.schema != b.schema => copies,
            (Ty::Entity(a), Ty::Entity(b)) => self.may_meet(*a, b.id),
            (Ty::Aggregate(_, a), Ty::Aggregate(_, b)) => self.fits_within(a, b, copies, depth - 1),
            _ => self.sort(found) == self.sort(wanted),
        };
        found.is_empty()
            || found.iter().any(|found| wanted.iter().any(|wanted| fits(found, wanted)))
    }

    /// Whether one instance, complex if need be, can be of both entities.
    fn may_meet(&self, a: EntityRef, b: EntityId) -> bool {
        let dictionary = self.ev.dictionary(a.schema);
        let is_kin = |entity, of| {
            dictionary.ancestors(entity).iter().any(|&above| dictionary.is_a(of, above))
        };
        let mut bridges = dictionary.entities().filter(|(_, entity)| entity.supertypes.len() > 1);
        is_kin(a.id, b)
            || bridges
                .any(|(bridge, _)| dictionary.is_a(bridge, a.id) && dictionary.is_a(bridge, b))
    }

    pub(super) fn expect(&mut self, span: Span, found: &Ty, wanted: &Ty) {
        if self.checks_types() && !self.may_fit(found, wanted, false) {
            self.misfit(span, found, wanted);
        }
    }

    /// Reports a value that cannot be of the type that is wanted.
    pub fn misfit(&mut self, span: Span, found: &Ty, wanted: &Ty) {
        let message = format!(
            "this is `{}`, where `{}` is wanted",
            self.ev.spell(found),
            self.ev.spell(wanted)
        );
        let mut fault = Diagnostic::error("express.type", message);
        let hint = match (self.sort(found), self.sort(wanted)) {
            _ if self.may_fit(found, wanted, true) => Some(
                "an instance of one schema is not of another: \
                 call the map that makes its counterpart",
            ),
            (Sort::Aggregate, Sort::Aggregate) => None,
            (Sort::Aggregate, _) => Some("take one member, as in `x[1]`"),
            (_, Sort::Aggregate) => Some("make an aggregate of it, as in `[x]`"),
            (Sort::Number, Sort::Text) => Some("`FORMAT(x, '')` gives the text of a number"),
            (Sort::Text, Sort::Number) => Some("`VALUE(x)` gives the number that a text spells"),
            _ => None,
        };
        fault.hint = hint.map(String::from);
        self.report(span, fault);
    }

    /// An attribute of a subtype will do: other instances give `?` for it.
    pub(super) fn attribute_type(&mut self, owner: &Ty, name: &Name) -> Ty {
        if let Ty::Entity(entity) = self.ev.concrete(owner)
            && let Some(ty) = self.inherited_type(entity, name)
        {
            self.ev.may_read[usize::from(entity.schema.0)] = true;
            return ty;
        }
        if !self.checks_types() {
            return Ty::Unknown;
        }
        let choices = self.choices(owner);
        if choices.contains(&Ty::Unknown) {
            for schema in self.ev.schema_ids() {
                let mut attributes = self.ev.dictionary(schema).definitions().attributes.iter();
                self.ev.may_read[usize::from(schema.0)] |= attributes.any(|it| name.is(&it.name));
            }
            return Ty::Unknown;
        }
        let family = self.family(&choices);
        let types: Vec<_> =
            family.iter().filter_map(|&entity| self.inherited_type(entity, name)).collect();
        family.iter().for_each(|entity| self.ev.may_read[usize::from(entity.schema.0)] = true);
        match &types[..] {
            [first, rest @ ..] if rest.iter().all(|other| other == first) => return first.clone(),
            [] => self.no_such_attribute(owner, &family, name),
            _ => {}
        }
        Ty::Unknown
    }

    fn inherited_type(&self, entity: EntityRef, name: &Name) -> Option<Ty> {
        let dictionary = self.ev.dictionary(entity.schema);
        let attribute = dictionary.attribute_named(entity.id, &name.text)?;
        Some(self.ev.attribute_type(
            entity.schema,
            dictionary.in_force(attribute, dictionary.ancestors(entity.id)),
        ))
    }

    /// The entities among `choices`, and all their subtypes.
    fn family(&self, choices: &[Ty]) -> Vec<EntityRef> {
        let heads: Vec<_> = choices
            .iter()
            .filter_map(|ty| if let Ty::Entity(it) = ty { Some(*it) } else { None })
            .collect();
        let Some(&EntityRef { schema, .. }) = heads.first() else { return heads };
        let dictionary = self.ev.dictionary(schema);
        let all = dictionary.entities().map(|(id, _)| EntityRef { schema, id });
        all.filter(|entity| heads.iter().any(|head| dictionary.is_a(entity.id, head.id))).collect()
    }

    fn no_such_attribute(&mut self, owner: &Ty, family: &[EntityRef], name: &Name) {
        let message = format!("`{}` has no attribute `{name}`", self.ev.spell(owner));
        let mut fault = Diagnostic::error("express.unknown-attribute", message);
        if self.sort(owner) == Sort::Aggregate {
            fault = fault.hint(format!("`x::{name}` gives that attribute of each member"));
        }
        let known = family.iter().flat_map(|entity| {
            let dictionary = self.ev.dictionary(entity.schema);
            dictionary.declared_by(dictionary.ancestors(entity.id)).map(|id| &dictionary[id].name)
        });
        let fault = fault.suggest(&name.text, known);
        self.report(name.span, fault);
    }

    /// The attribute through which instances of an entity refer to others.
    pub(super) fn explicit_attribute(
        &mut self,
        entity: EntityRef,
        name: &Name,
    ) -> Option<AttributeId> {
        let dictionary = self.ev.dictionary(entity.schema);
        let found = dictionary.attribute_named(entity.id, &name.text);
        match found {
            None => self.no_such_attribute(&Ty::Entity(entity), &[entity], name),
            Some(id) if !dictionary[id].kind.is_explicit() => {
                let message = format!("`{name}` is not an explicit attribute");
                self.report(name.span, Diagnostic::error("express.wrong-kind", message));
            }
            _ => {}
        }
        found
    }

    /// Warns of a literal that is compared with `TYPEOF` and can never be in it.
    pub(super) fn check_type_names(&mut self, names: &Node<'m>) {
        let Some(literal) = names.literal().filter(|_| self.checks_types() && !self.is_partial())
        else {
            return;
        };
        let mut known: Vec<String> = SIMPLE_TYPES.iter().map(|&name| name.into()).collect();
        literal.for_each_leaf(&mut |name| {
            let Some(name) = name.text().filter(|name| !self.is_type_name(name)) else { return };
            for dictionary in self.ev.schema_ids().map(|schema| self.ev.dictionary(schema)) {
                let types = dictionary.types().map(|(_, ty)| &ty.name);
                let all = dictionary.entities().map(|(_, entity)| &entity.name).chain(types);
                known.extend(
                    all.map(|name| format!("{}.{name}", dictionary.name()).to_ascii_uppercase()),
                );
            }
            let fault = Diagnostic::warning(
                "express.unknown-type-name",
                format!("TYPEOF never gives '{name}'"),
            )
            .hint("write the schema and the type, as in 'SCHEMA.TYPE'");
            self.report(names.at.span, fault.suggest(name, &known));
        });
    }

    fn is_type_name(&self, name: &str) -> bool {
        let Some((qualifier, name)) = name.rsplit_once('.') else {
            return SIMPLE_TYPES.iter().any(|simple| simple.eq_ignore_ascii_case(name));
        };
        let all = || self.ev.schema_ids().map(|schema| self.ev.dictionary(schema));
        let is_named = all().any(|it| it.name().eq_ignore_ascii_case(qualifier));
        let mut meant = all().filter(|it| !is_named || it.name().eq_ignore_ascii_case(qualifier));
        meant.any(|it| it.entity_named(name).is_some() || it.type_named(name).is_some())
    }

    /// Whether an item that is written bare is one of an enumeration's.
    pub fn check_item(&mut self, value: &Node<'m>, wanted: &Ty) {
        let (Some(Value::Item(name, _)), Ty::Defined(schema, id)) =
            (value.literal(), self.ev.concrete(wanted))
        else {
            return;
        };
        let dictionary = self.ev.dictionary(schema);
        if let Underlying::Enumeration(items) = dictionary.fundamental(id)
            && self.checks_types()
            && !items.iter().any(|item| item.eq_ignore_ascii_case(name))
        {
            let message = format!("`{}` has no item `{name}`", dictionary[id].name);
            self.report(
                value.at.span,
                Diagnostic::error("express.unknown-name", message).suggest(name, items),
            );
        }
    }
}
