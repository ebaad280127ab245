//! The names within strings that `TYPEOF` and `USEDIN` work with. A slip in one is legal, and
//! silently turns a rule off.

use stepflow_diagnostic::Diagnostic;
use stepflow_dictionary::Type;

use super::checker::Checker;
use crate::DeclId;
use crate::ast::{BuiltIn, Expr, ExprKind, Name};
use crate::resolve::{Wanted, no_such_attribute};

impl Checker<'_> {
    /// `'SCHEMA.TYPE' IN TYPEOF(..)`
    pub fn type_test(&mut self, name: &Expr, aggregate: &Expr) {
        if matches!(aggregate.kind, ExprKind::BuiltIn(BuiltIn::TypeOf, _))
            && let Some(text) = name.constant_string()
            && let Some((schema, ty)) = text.split_once('.')
        {
            self.named_in_string(name, schema, ty);
        }
    }

    /// The type of the instances that play the role `'SCHEMA.ENTITY.ATTRIBUTE'`.
    pub fn role(&mut self, role: &Expr) -> Type {
        let text = role.constant_string().unwrap_or_default();
        let [schema, entity, attribute] = text.split('.').collect::<Vec<_>>()[..] else {
            return Type::GenericEntity;
        };
        let declared = self.named_in_string(role, schema, entity);
        let entity = declared.and_then(|id| self.resolved.entity_id(id));
        let Some(entity) = entity.filter(|&it| !self.resolved.lacks_supertype(it)) else {
            return Type::GenericEntity;
        };
        if self.dictionary.attribute_named(entity, attribute).is_none() {
            let name = Name { text: attribute.into(), span: role.span };
            let cause = no_such_attribute(self.dictionary, entity, &name);
            self.never_matches(role, &cause.message, cause.hint);
        }
        Type::Entity(entity)
    }

    /// A schema that is not loaded may well be, once this one is used: that is no fault.
    fn named_in_string(&mut self, string: &Expr, schema: &str, name: &str) -> Option<DeclId> {
        let library = &self.resolved.library;
        let home = library.schema_named(schema)?;
        let found = library.lookup(home, name);
        if found.is_none() && !library.may_lack(home, name) {
            let is_type = |id| (Wanted::NAMED_TYPE.fits)(library.declaration(id));
            let alike = library
                .names(home)
                .filter(|it| it.0.len().abs_diff(name.len()) <= 2 && is_type(it.1));
            let hint =
                stepflow_diagnostic::did_you_mean(name, alike.map(|it| it.0.to_ascii_uppercase()));
            let cause = format!("`{}` has no `{name}`", library.schema(home).name);
            self.never_matches(string, &cause, hint);
        }
        found
    }

    fn never_matches(&mut self, string: &Expr, cause: &str, hint: Option<String>) {
        let mut warning = Diagnostic::warning(
            "express.never-matches",
            format!("this string never matches: {cause}"),
        );
        warning.hint = hint;
        self.report(string.span, warning);
    }
}
